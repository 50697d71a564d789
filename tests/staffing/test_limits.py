"""Staff who are limited to areas of work or to fonds."""

import lxml.html
import pytest
import sqlalchemy as sa

from portal.access import staff_restrictions
from portal.accounts.models import Role
from portal.catalogue.models import Record
from portal.database import Base
from portal.notices.models import Notice
from portal.page_text import correcting
from portal.requests.lifecycle import Step
from portal.requests.models import Upload
from portal.web import staff_limits
from portal.web.permissions import Who, allowed_for
from tests.support import records
from tests.support.one_of_everything import Everything
from tests.support.site import make_user, submit, text_of_file, words_of

WORKERS = ("archivist", "approver", "cashier")


@pytest.fixture
def settings():
    return {"bank_bin": "970403", "bank_account": "0011012345678"}


@pytest.fixture
def own_dossier(db):
    return records.dossier(db, "G7.01", "Hồ sơ của tôi", parent=records.fonds(db, "G7", "Phông của tôi"))


@pytest.fixture
def limited(db, own_dossier):
    return make_user(db, *WORKERS, fonds_ids=[own_dossier.fonds_id])


def staff_calls(app):
    with app.app_context():
        rules = [
            rule
            for rule in app.url_map.iter_rules()
            if not {Who.ANYONE, Who.MACHINES, Who.SIGNED_IN} & set(allowed_for(rule.endpoint))
        ]
    return [(rule, method) for method in ("GET", "POST") for rule in rules if method in rule.methods]


def menu_of(page):
    links = lxml.html.fromstring(page.text).xpath("//nav[@id='menu']//li/a")
    return {link.get("href"): "".join(link.xpath("span/text()")) for link in links}


def test_every_staff_route_says_how_it_keeps_to_limits(app):
    endpoints = {rule.endpoint for rule, _ in staff_calls(app)}
    assert endpoints == {rule.endpoint for rule in app.url_map.iter_rules() if rule.rule.startswith("/staff")}
    assert [one for one in endpoints if staff_limits.reach_of(one) is None] == []
    assert [one for one in staff_limits.ROUTES if "." in one and one not in endpoints] == []
    assert [one for one, reach in staff_limits.ROUTES.items() if reach.check and "." not in one] == []


def test_a_route_that_is_not_listed_is_refused_to_limited_staff(app, db, office, signed_in, limited):
    app.add_url_rule("/staff/forgotten", "forgotten", view := lambda: "secret")
    view.allowed = (Role.ARCHIVIST,)
    people = office.archivist, limited, make_user(db, "archivist", areas=["service"])
    assert [signed_in(one).get("/staff/forgotten").status_code for one in people] == [200, 403, 403]


def all_rows(db):
    db.rollback()
    changing = ("users", "sign_ins", "rate_counts", "facts")
    tables = [table for name, table in Base.metadata.tables.items() if name not in changing]
    return {table.name: sorted(map(repr, db.execute(sa.select(table)))) for table in tables}


@pytest.mark.database
def test_no_staff_route_shows_or_changes_another_fonds(app, db, office, signed_in, limited):
    has = Everything(office)
    withdrawn = records.document(db, "Cầu bị rút", pages=["Họ và tên: Lê Văn Cầu, bị kỷ luật"])
    staff_restrictions.set_withdrawn(db, withdrawn, True, office.archivist.id, "Lý do")
    records.index(db)
    others = db.scalars(sa.select(Record).where(~Record.code.startswith("G7"), Record.level != "fonds")).all()
    marks = {"YC-", "Độc Giả Mẫu", "Long Biên", "Cầu bị rút", "Phông mẫu", has.copy.code, *(one.code for one in others)}
    posted = {
        "code": has.record.code,
        "record": [one.id for one in others],
        "request": has.waiting.id,
        "q": "Mẫu",
        "step": "REFUSE",
        "rest": "REFUSE",
        "text": "x",
        "reason": "x",
        "note": "x",
        "access": "open",
        "action": "withdraw",
        "topic": has.topic.id,
    }
    asked = ("", "?q=cau", "?list=all", "?list=open&owner=others", "?cleared&typing", "?cause=file")
    client, before, faults, opened = signed_in(limited), all_rows(db), [], set()
    for rule, method in staff_calls(app):
        address = has.address(app, rule)
        if method == "POST":
            untopical = {name: value for name, value in posted.items() if name != "topic"}
            answers = [client.post(address, data=data) for data in (posted, untopical)]
        else:
            answers = [client.get(address)]
            answers += [client.get(address + more) for more in asked[1:] if answers[0].status_code == 200]
        for answer in answers:
            if answer.status_code >= 500 or (rule.arguments and answer.status_code not in (403, 404)):
                faults.append((method, address, answer.status_code))
            if answer.status_code == 200:
                opened.add(rule.endpoint)
                faults += [(method, address, mark) for mark in marks if mark in text_of_file(answer.data)]
    assert [fault for fault in faults if "/leave/" not in fault[1]] == []
    assert {"queue.waiting", "curation.find", "register.listing", "text_progress.proposals"} <= opened
    assert [name for name, rows in all_rows(db).items() if rows != before[name]] == []
    assert set(menu_of(client.get("/staff/home")).values()) == {""}
    assert "(0)" in words_of(client.get("/staff/?list=all")) and "(0)" in words_of(client.get("/staff/intake/held"))
    upload = db.scalar(sa.select(Upload).filter_by(request_id=has.waiting.id))
    receipt = f"/invoices/{has.certified.invoices[0].code}/receipt.pdf"
    assert [client.get(one).status_code for one in (f"/uploads/{upload.id}", receipt)] == [404, 404]


@pytest.mark.once
def test_limited_staff_open_every_page_of_their_own_fonds(app, db, office, signed_in):
    has = Everything(office)
    free, tied = (signed_in(make_user(db, *WORKERS, fonds_ids=ids)) for ids in ([], [has.record.fonds_id]))
    for rule, method in staff_calls(app):
        if method == "GET" and staff_limits.reach_of(rule.endpoint).check:
            address = has.address(app, rule)
            assert tied.get(address).status_code == free.get(address).status_code, address


@pytest.mark.database
def test_lists_searches_and_counts_have_their_own_fonds_only(db, office, signed_in, limited, own_dossier):
    mine, other = (records.document(db, "Cầu đá", pages=["a"], parent=one) for one in (own_dossier, None))
    held = [records.document(db, "Cầu gỗ", access="held", parent=one) for one in (own_dossier, None)]
    for record in (mine, other):
        correcting.propose(db, record.files[0], 1, "sửa", office.reader)
    records.index(db)
    outside, mixed = office.ask("view", other), office.ask("plain", mine, other)
    first, second, search = (
        office.ask("view", mine),
        office.ask("certified", mine),
        office.ask("search", brief={"subject": "x"}),
    )
    client = signed_in(limited)
    queue = client.get("/staff/")
    assert [one.code in queue.text for one in (first, second, outside, mixed, search)] == [True] * 2 + [False] * 3
    assert {to: count for to, count in menu_of(queue).items() if count} == {
        "/staff/": "2",
        "/staff/intake/held": "1",
        "/staff/text/proposals": "1",
    }
    found = client.get("/staff/records?q=cau").text
    assert [one.code in found for one in (mine, held[0], other, held[1])] == [True, True, False, False]
    onward = submit(client, client.get(f"/staff/requests/{first.code}"), "Duyệt", then_next="on")
    assert (office.states(first), onward.request.path) == (["approved"], f"/staff/requests/{second.code}")
    client.post("/staff/intake/held", data={"all": "1", "access": "open", "reason": "Rà soát"})
    assert [records.find(db, one.code).access for one in held] == ["open", "held"]


def test_their_restriction_still_reaches_another_fonds_with_the_same_file(db, signed_in, limited, own_dossier):
    mine, twin = records.document(db, parent=own_dossier), records.document(db)
    for record in (mine, twin):
        file = records.attach(db, record, "a.pdf", records.pdf_of(["a"]), "application/pdf", pages=1)
        staff_restrictions.set_access(db, [record], None, limited.id, "")
    db.commit()
    client = signed_in(limited)
    assert client.get(f"/staff/preview/{mine.files[0].id}/text/1").status_code == 404  # the text is the twin's too
    page = client.post(
        f"/staff/access/{mine.code}", data={"action": "conditional", "reason": "x"}, follow_redirects=True
    )
    assert (records.find(db, twin.code).visible, twin.code in page.text) == (False, False)
    keeper_of_twin = signed_in(make_user(db, *WORKERS, fonds_ids=[twin.fonds_id]))
    releasing = keeper_of_twin.post(f"/staff/access/{twin.code}", data={"action": "open", "reason": "x"})
    assert (releasing.status_code, keeper_of_twin.get(f"/staff/preview/{file.id}").status_code) == (404, 404)


@pytest.mark.parametrize(
    ("area", "opens"),
    [
        ("service", {"/staff/", "/staff/counter", "/staff/payments", "/staff/accounts"}),
        ("intake", {"/staff/intake/submissions", "/staff/intake/disposal"}),
        ("description", {"/staff/topics", "/staff/text", "/staff/corrections"}),
    ],
)
def test_an_area_opens_its_own_pages_and_its_menu_has_no_other(db, signed_in, area, opens):
    pages = "/ /counter /payments /accounts /intake/submissions /intake/disposal /topics /text /corrections"
    client = signed_in(make_user(db, *WORKERS, areas=[area]))
    assert {f"/staff{page}" for page in pages.split() if client.get(f"/staff{page}").status_code == 200} == opens
    assert {client.get(link).status_code for link in menu_of(client.get("/staff/", follow_redirects=True))} == {200}


def test_notices_of_a_request_go_only_to_those_who_may_open_it(db, office, limited, own_dossier):
    describer = make_user(db, "approver", areas=["description"])
    asked = [office.ask("view", records.document(db, access="conditional", parent=one)) for one in (own_dossier, None)]
    for one in asked:
        office.decide(one, Step.REFER)
    told = [db.scalars(sa.select(Notice.path).filter_by(user_id=one.id)).all() for one in (limited, describer)]
    assert told == [[f"/staff/requests/{asked[0].code}"], []]


def test_the_administrator_sets_limits_and_work_out_of_reach_is_released(db, office, signed_in, own_dossier):
    asked = office.ask("view", records.document(db))
    archivist, administrator = signed_in(office.archivist), signed_in(office.administrator)
    archivist.post(f"/staff/requests/{asked.code}/take-up")
    account = f"/staff/accounts/{office.archivist.id}"
    mistyped = submit(administrator, administrator.get(account), "Lưu phạm vi", fonds="G7, G8")
    assert "mang mã G8" in words_of(mistyped) and archivist.get(f"/staff/requests/{asked.code}").status_code == 200
    submit(administrator, administrator.get(account), "Lưu phạm vi", fonds="G7", areas=["service"])
    assert archivist.get(f"/staff/requests/{asked.code}").status_code == 404
    assert asked.code in signed_in(office.head).get("/staff/?list=open&owner=nobody").text
    administrator.post(f"/staff/accounts/{office.head.id}/limits", data={"areas": "intake"})
    administrator.post(f"{account}/roles", data={"roles": ["administrator"]})
    db.expire_all()
    assert (office.head.is_limited, office.archivist.is_limited) == (False, False)
