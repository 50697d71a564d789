import json
import re
import unicodedata

import pyotp
import pytest
import sqlalchemy as sa

from portal.accounts import sign_in
from portal.accounts.models import User
from portal.database import Base
from portal.jobs.service import run_due
from tests.support.orders import at
from tests.support.records import document
from tests.support.site import ID_NUMBER, make_user, words_of

PASSWORD = "Mưa rơi 7 phố!"
REGISTRATION = {
    "full_name": "Độc Giả Mẫu",
    "id_kind": "personal",
    "id_number": "001 099 012 345",
    "email": " DocGia@Example.org",
    "category": "10",
    "password": PASSWORD,
}


@pytest.fixture
def settings(mail_server):
    return mail_server.settings


def with_password(db, *roles, **values):
    user = make_user(db, *roles, **values)
    sign_in.set_password(db, user, PASSWORD)
    db.commit()
    return user


def enter(client, login, password=PASSWORD, to=""):
    return client.post(f"/sign-in?next={to}", data={"login": login, "password": password})


def is_in(client):
    return client.get("/requests").status_code == 200


def everything_stored(db):
    return "".join(str(db.execute(table.select()).all()) for table in Base.metadata.sorted_tables)


def test_a_reader_registers_confirms_and_is_issued_an_account(db, archive, client, signed_in, mail_server):
    client.post("/register", data=REGISTRATION)
    run_due(archive)
    client.post(mail_server.last_link().partition(":8000")[2])
    reader = sign_in.find_user(db, "docgia@example.org")
    assert (reader.state, reader.email_confirmed, reader.password_hash[:10]) == ("pending", True, "$argon2id$")
    staff = signed_in(make_user(db, "archivist"))
    listed = words_of(staff.post("/staff/accounts", data={"q": ID_NUMBER}))
    assert "•••••••••345" in listed
    assert ID_NUMBER not in listed + everything_stored(db)
    staff.post(f"/staff/accounts/{reader.id}", data={"action": "active"})
    run_due(archive)
    assert mail_server.received[-1]["Subject"] == "Tài khoản của bạn đã được cấp"
    enter(client, "DOCGIA@example.org", unicodedata.normalize("NFD", PASSWORD))
    assert is_in(client)


@pytest.mark.parametrize(
    ("change", "error"),
    [
        ({"id_number": "12345"}, "gồm 12 chữ số"),
        ({"email": ""}, "Hãy nhập thư điện tử hoặc số điện thoại"),
        ({"email": "a@b.vn\nBcc: c@d.vn"}, "ghi đầy đủ địa chỉ"),
        ({"phone": "09"}, "ghi đầy đủ số điện thoại"),
        ({"password": "Matkhau@123"}, "quá dễ đoán"),
        ({"full_name": " "}, "Hãy điền mục “Họ và tên”"),
    ],
)
def test_a_mistake_is_named_and_the_other_answers_stay(db, client, change, error):
    page = client.post("/register", data=REGISTRATION | {"workplace": "Trường Mẫu"} | change)
    assert (error in words_of(page), "Trường Mẫu" in page.text) == (True, True)
    assert db.scalar(sa.select(User)) is None


def test_registering_a_known_address_looks_the_same_and_changes_nothing(db, app):
    answers = [
        app.test_client().post("/register", data=REGISTRATION | {"full_name": n}, follow_redirects=True) for n in "AB"
    ]
    assert words_of(answers[0]) == words_of(answers[1])
    assert db.scalars(sa.select(User.full_name)).all() == ["A"]


def test_a_reset_link_works_once_within_an_hour_and_ends_other_sessions(db, archive, client, signed_in, mail_server):
    user = with_password(db)
    with at("2027-03-01 09:00"):
        elsewhere = signed_in(user)
        client.post("/forgot-password", data={"login": user.email})
        run_due(archive)
    link = mail_server.last_link().partition(":8000")[2]
    with at("2027-03-01 10:01"):
        assert client.get(link).status_code == 400
    with at("2027-03-01 09:59"):
        client.post(link, data={"password": "gió thổi qua đồi"})
        assert (client.get(link).status_code, is_in(elsewhere)) == (400, False)
        enter(client, user.email, "gió thổi qua đồi")
        assert is_in(client)


def test_five_failures_lock_an_account_for_fifteen_minutes(db, client):
    user = with_password(db)
    with at("2027-03-01 09:00"):
        wrong = {words_of(enter(client, login, "sai")) for login in [user.email] * 5 + ["ai@example.org"]}
    with at("2027-03-01 09:14"):
        assert {words_of(enter(client, user.email))} == wrong
    with at("2027-03-01 09:15"):
        enter(client, user.email)
        assert is_in(client)


def test_staff_open_an_account_for_a_visitor_with_only_a_phone(db, client, signed_in):
    details = REGISTRATION | {"email": "", "phone": "+84 912.345.678"}
    given = re.search(
        r'id="password">(.+?)<', signed_in(make_user(db, "archivist")).post("/staff/accounts/new", data=details).text
    )[1]
    enter(client, "0912 345 678", given)
    assert client.get("/requests").location == "/account/password"
    client.post("/account/password", data={"current": given, "password": PASSWORD})
    assert is_in(client)


def test_staff_must_set_a_second_factor_and_each_code_works_once(db, app, client):
    user = with_password(db, "archivist", totp_secret_encrypted="")
    with at("2027-03-01 09:00"):
        enter(client, user.email)
        assert client.get("/staff/").location == "/account/second-factor"
        totp = pyotp.TOTP(re.search(r'id="secret">(\w+)<', client.get("/account/second-factor").text)[1])
        codes = client.post("/account/second-factor", data={"current": PASSWORD, "code": totp.now()}).text
        recovery = re.findall(r"<code>([\w-]+)</code>", codes)
        assert client.get("/staff/").status_code == 200

    def passes(code):
        enter(other := app.test_client(), user.email)
        assert not is_in(other)
        other.post("/sign-in/code", data={"code": code})
        return is_in(other)

    with at("2027-03-01 09:05"):
        assert [passes(code) for code in ("x", totp.now(), totp.now(), recovery[0], recovery[0])] == [
            False,
            True,
            False,
            True,
            False,
        ]


def test_the_right_password_does_not_buy_more_guesses_at_the_code(db, client):
    user = with_password(db, "archivist")
    for _ in range(5):
        enter(client, user.email)
        client.post("/sign-in/code", data={"code": "x"})
    assert enter(client, user.email).status_code == 200
    db.refresh(user)
    assert user.locked_until


def test_staff_are_signed_out_when_idle_and_disabled_when_unused(db, office, signed_in):
    with at("2027-03-01 09:00"):
        staff, reader = signed_in(office.archivist), signed_in(office.reader)
    with at("2027-03-01 09:14"):
        assert is_in(staff)
    with at("2027-03-01 09:30"):
        assert (is_in(staff), is_in(reader)) == (False, True)
    states = []
    for moment in ("2027-04-15 08:00", "2027-04-15 10:00"):
        with at(moment):
            office.sweep()
        states.append((office.archivist.state, office.reader.state))
    assert states == [("active", "active"), ("disabled", "active")]


def test_signing_out_kills_a_copied_cookie_and_next_never_leaves_the_site(db, app, client):
    user = with_password(db)
    for target in ("//other.invalid", "https://other.invalid", "/%5Cother.invalid", "/%09/other.invalid"):
        assert enter(client, user.email, to=target).location == "/requests"
    (copy := app.test_client()).set_cookie("phongdoc", client.get_cookie("phongdoc").value)
    assert is_in(copy)
    client.post("/sign-out")
    assert not is_in(copy)


def test_an_archivist_cannot_take_over_a_staff_account(db, office, signed_in):
    archivist = signed_in(office.archivist)
    assert archivist.post(f"/staff/accounts/{office.approver.id}", data={"action": "password"}).status_code == 303
    archivist.post(f"/staff/accounts/{office.approver.id}/details", data=REGISTRATION)
    db.expire_all()
    assert (office.approver.password_hash, office.approver.email[:3]) == ("", "mau")


def test_a_reader_exports_their_data_and_closes_the_account_once_nothing_is_open(db, client, office, signed_in):
    reader = with_password(db, workplace="Trường Mẫu Riêng")
    request = office.pay(office.approve(office.ask("certified", document(db, pages=["a"]), reader=reader)))
    mine, email = signed_in(reader), reader.email
    exported = json.loads(mine.get("/account/export").data)
    assert (exported["account"]["id_number"], exported["requests"][0]["code"]) == (ID_NUMBER, request.code)
    assert "chưa xong" in words_of(mine.post("/account/close", data={"current": PASSWORD}))
    office.work()
    assert "không đúng" in words_of(mine.post("/account/close", data={"current": "sai"}))
    mine.post("/account/close", data={"current": PASSWORD})
    assert not is_in(mine)
    assert not re.search(f"{email}|Trường Mẫu Riêng", everything_stored(db))
    assert client.get(f"/verify/{office.copies(request)[0].code}").status_code == 200


def test_the_operator_manages_accounts(archive, client, phongdoc):
    add = ("user", "add", "qt@example.org", "--name", "Quản Trị Mẫu", "--role", "administrator", "--password-stdin")
    assert phongdoc(*add, input="yeu qua di\n").exit_code == 1
    assert phongdoc(*add, input=f"{PASSWORD}\r\n").exit_code == 0
    assert enter(client, "qt@example.org").status_code == 303
    phongdoc("user", "roles", "qt@example.org", "--role", "cashier")
    phongdoc("user", "disable", "qt@example.org")
    (listed,) = json.loads(phongdoc("user", "list", "--json").stdout)["users"]
    assert (listed["roles"], listed["state"]) == (["cashier"], "disabled")
    assert "No account signs in as x" in phongdoc("user", "enable", "x").stderr


def test_a_relatives_phone_number_does_not_stop_a_registration(db, client):
    make_user(db, email=None, phone="0912345678")
    given = {"full_name": "Con Mẫu", "id_kind": "personal", "id_number": "001099012346", "category": "10"}
    given |= {"email": "con@example.org", "phone": "0912 345 678", "password": "con meo den tren mai"}
    client.post("/register", data=given)
    assert db.scalars(sa.select(User).where(User.email == "con@example.org")).one().phone is None
