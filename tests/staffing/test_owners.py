"""Claiming, assigning, cover for leave, internal notes, and what each home shows."""

import lxml.html
import pytest
import sqlalchemy as sa

from portal import clock
from portal.accounts.models import AccountState
from portal.database import Base
from portal.intake.submissions import steps as submissions
from portal.notices.models import Notice
from portal.operations import work_counts
from portal.requests.lifecycle import Step
from portal.requests.models import Upload
from portal.requests.readers import personal_data
from portal.staffing.models import InternalNote, Leave
from tests.support.one_of_everything import Everything
from tests.support.orders import at
from tests.support.records import document
from tests.support.site import make_user, submit, text_of_file, words_of


@pytest.fixture
def settings():
    return {"bank_bin": "970403", "bank_account": "0011012345678"}


@pytest.fixture
def lan(db):
    return make_user(db, "archivist", full_name="Vũ Thị Lan")


@pytest.fixture
def minh(db):
    return make_user(db, "archivist", full_name="Đỗ Văn Minh")


def screen(client, asked):
    return client.get(f"/staff/requests/{asked.code}")


def home_lists(client):
    tables = lxml.html.fromstring(client.get("/staff/home").text).xpath("//main//table")
    return {table.get("aria-label"): table.xpath(".//a[starts-with(., 'YC-')]/text()") for table in tables}


@pytest.mark.database
def test_the_first_to_claim_owns_it_and_a_stale_page_takes_it_from_nobody(db, office, signed_in, lan, minh):
    asked = office.ask("view", document(db))
    first, second = signed_in(lan), signed_in(minh)
    stale = screen(second, asked)
    submit(first, screen(first, asked), "Tôi nhận")
    assert "Người phụ trách: Vũ Thị Lan" in words_of(submit(second, stale, "Tôi nhận"))
    assert "vừa thay đổi" in words_of(submit(second, stale, "Đổi người", owner=minh.id))
    assert (home_lists(first), office.fresh(asked).officer) == ({"Yêu cầu bạn phụ trách": [asked.code]}, "Vũ Thị Lan")
    submit(first, screen(first, asked), "Đổi người", owner=minh.id)
    assert (home_lists(second), office.fresh(asked).officer) == ({"Yêu cầu bạn phụ trách": [asked.code]}, "Đỗ Văn Minh")
    assert db.scalars(sa.select(Notice.path).filter_by(user_id=minh.id)).all() == [f"/staff/requests/{asked.code}"]
    submit(first, screen(first, asked), "Đổi người", owner="")
    assert home_lists(second) == {"Yêu cầu chưa ai nhận": [asked.code]}


def test_only_somebody_who_can_do_the_work_can_be_given_it(db, office, signed_in, lan, minh):
    asked, client = office.ask("view", document(db), reader=minh), signed_in(lan)
    for unfit in (minh, office.cashier, office.reader, make_user(db, "archivist", areas=["intake"])):
        assert "không nhận được" in words_of(submit(client, screen(client, asked), "Đổi người", owner=unfit.id))


@pytest.mark.database
def test_deciding_claims_and_the_work_of_somebody_who_left_has_no_owner(db, office, signed_in, lan, minh):
    asked = office.ask("view", document(db), document(db), document(db))
    office.decide(asked, Step.REFUSE, by=lan, items=asked.items[:1])
    office.decide(asked, Step.REFUSE, by=minh, items=asked.items[1:2])
    client = signed_in(minh)
    assert "Người phụ trách: Vũ Thị Lan" in words_of(screen(client, asked))
    lan.state = AccountState.DISABLED
    db.commit()
    assert home_lists(client) == {"Yêu cầu chưa ai nhận": [asked.code]}
    assert "Người phụ trách: Đỗ Văn Minh" in words_of(submit(client, screen(client, asked), "Tôi nhận"))


def test_the_next_request_is_not_a_colleagues(db, office, signed_in, lan, minh):
    asked = [office.ask("view", document(db, pages=["a"])) for _ in range(3)]
    signed_in(minh).post(f"/staff/requests/{asked[1].code}/take-up")
    client = signed_in(lan)
    onward = submit(client, screen(client, asked[0]), "Duyệt", then_next="on")
    assert onward.request.path == f"/staff/requests/{asked[2].code}"
    submit(client, onward, "Từ chối", rest="REFUSE", text="Trùng")
    assert [office.states(one) for one in asked] == [["approved"], ["submitted"], ["refused"]]


def test_a_cover_has_the_work_and_its_evidence_only_on_the_days_of_leave(db, office, signed_in, lan, minh):
    with at("2027-03-01 09:00"):
        asked, client = office.ask("view", document(db), category="01"), signed_in(lan)
        db.scalars(sa.select(Upload)).one().request_id = asked.id
        db.commit()
        submit(client, screen(client, asked), "Tôi nhận")
        days = {"first_day": "2027-03-02", "last_day": "2027-03-03"}
        submit(client, client.get("/staff/leave"), "Lưu và báo", cover=minh.id, **days)
    evidence = f"/uploads/{db.scalar(sa.select(Upload.id))}"
    for day, is_covering in (("01", False), ("04", False), ("02", True), ("03", True)):
        with at(f"2027-03-{day} 23:00"):
            cover = signed_in(minh)
            assert ("Yêu cầu bạn phụ trách" in home_lists(cover)) == is_covering
            assert cover.get(evidence).status_code == (200 if is_covering else 404)


def test_leave_that_nobody_could_cover_is_refused(db, office, signed_in, lan, minh):
    today, client, head = clock.today().isoformat(), signed_in(lan), signed_in(office.head)

    def record(by, person, cover, last_day=today):
        by.post("/staff/leave", data={"person": person.id, "cover": cover.id, "first_day": today, "last_day": last_day})
        return db.scalar(sa.select(sa.func.count(Leave.id)))

    narrower = make_user(db, "archivist", areas=["intake"])
    assert [record(client, lan, unfit) for unfit in (lan, office.cashier, office.reader, narrower)] == [0] * 4
    assert (record(client, minh, lan), record(client, lan, minh, "2001-01-01"), record(head, lan, minh)) == (0, 0, 1)
    assert (record(head, minh, office.archivist), record(head, office.archivist, lan)) == (1, 1)
    signed_in(minh).post("/staff/leave/1/end")
    assert db.scalar(sa.select(Leave.id)) == 1
    submit(client, client.get("/staff/leave"), "Kết thúc")
    assert db.scalar(sa.select(Leave.id)) is None


@pytest.mark.once
def test_a_note_is_in_no_page_paper_mail_or_export_of_its_reader(app, db, office, signed_in):
    has, staff = Everything(office), signed_in(office.archivist)
    for asked in (has.unpaid, has.certified, has.reading):
        assert "zxqnote <b>" in words_of(submit(staff, screen(staff, asked), "Lưu ghi chú", note="zxqnote <b>"))
    office.work()
    holding = [
        name for name, table in Base.metadata.tables.items() if "zxqnote" in repr(db.execute(table.select()).all())
    ]
    assert holding == ["internal_notes"]
    office.reader.roles, office.reader.is_staff = ["archivist", "approver"], True  # even a reader who is staff
    office.reader.totp_secret_encrypted = office.archivist.totp_secret_encrypted
    db.commit()
    reader = signed_in(office.reader)
    for rule in app.url_map.iter_rules():
        if "GET" in rule.methods and rule.endpoint != "site.choose_language":
            answer = reader.get(has.address(app, rule))
            is_text = answer.mimetype == "application/pdf"
            assert b"zxqnote" not in (text_of_file(answer.data).encode() if is_text else answer.data), rule


def test_notes_go_when_the_reader_closes_their_account(db, office, signed_in):
    asked, staff = office.decide(office.ask("view", document(db)), Step.REFUSE), signed_in(office.archivist)
    submit(staff, screen(staff, asked), "Lưu ghi chú", note="Bà ấy ở xã bên")
    assert db.scalars(sa.select(InternalNote.text)).all() == ["Bà ấy ở xã bên"]
    personal_data.close_account(db, office.reader)
    assert db.scalars(sa.select(InternalNote.text)).all() == []


def test_a_submission_has_an_owner_and_notes_of_its_own(db, office, signed_in):
    asked, submission = office.ask("view", document(db)), submissions.open_submission(db, "Đợt của Sở Mẫu", None)
    db.commit()
    client, address = signed_in(office.archivist), f"/staff/intake/submissions/{submission.id}"
    assert (asked.id, "Đợt của Sở Mẫu" in client.get("/staff/home").text) == (submission.id, False)
    page = submit(client, submit(client, client.get(address), "Tôi nhận"), "Lưu ghi chú", note="Thiếu hộp 3")
    assert "Thiếu hộp 3" in words_of(page) and "Đợt của Sở Mẫu" in client.get("/staff/home").text
    assert "Thiếu hộp 3" not in screen(client, asked).text and "Chưa ai nhận" in words_of(screen(client, asked))


@pytest.mark.database
def test_the_heads_home_has_signatures_overdue_work_takings_and_backups(db, office, signed_in):
    with at("2027-03-01 09:00"):
        paid = office.pay(office.approve(office.ask("certified", document(db, pages=["a"]))))
        office.work()
        late = office.ask("view", document(db))
    with at("2027-03-08 09:00"):
        referred = office.decide(office.ask("view", document(db, access="conditional")), Step.REFER)
        head = signed_in(office.head)
        assert home_lists(head) == {"Chờ bạn ký duyệt": [referred.code], "Quá hạn": [late.code]}
        words, fee = words_of(head.get("/staff/home")), f"{paid.invoices[0].fee:,}".replace(",", ".")
        assert (
            f"{fee} đ Số thu tháng này" in words and " 0 đ Số thu hôm nay" in words and "Chưa có bản sao lưu" in words
        )
        assert referred.code in words_of(head.get("/staff/audit"))
        assert "Số thu" not in words_of(signed_in(office.archivist).get("/staff/home"))


def test_the_shell_has_six_groups_no_public_menu_and_counts_that_stop(db, office, signed_in, monkeypatch):
    monkeypatch.setattr(work_counts, "MOST", 3)
    for _ in range(4):
        office.ask("view", document(db))
    page = lxml.html.fromstring(signed_in(make_user(db, "archivist", "cashier", "administrator")).get("/staff/").text)
    assert len(page.xpath("//nav[@id='menu']/ul")) == 6 and not page.xpath("//a[@href='/search' or @href='/basket']")
    assert page.xpath("//nav[@id='menu']//a[@href='/staff/']/span/text()") == ["2+"]
    assert page.xpath("//thead//th/text()") == ["Hạn giải quyết", "Yêu cầu", "Độc giả", "Dịch vụ", "Người phụ trách"]
