"""Where limits meet links, shared files, owners and cover: nothing leaks, and no work is left with nobody."""

from datetime import timedelta

import lxml.html
import pytest
import sqlalchemy as sa

from indexer.messages import BadInput, Conflict
from portal import clock
from portal.access import closed_pages, staff_restrictions
from portal.accounts.models import AccountState, Area
from portal.notices.models import Notice
from portal.operations import doctor
from portal.page_text import correcting
from portal.reports import service as reports
from portal.requests.lifecycle import Step
from portal.requests.models import WORK_KIND
from portal.staffing import leave, limits, owners
from tests.support import records
from tests.support.site import make_user, submit, words_of


@pytest.fixture
def own_dossier(db):
    return records.dossier(db, "G7.01", "Hồ sơ của tôi", parent=records.fonds(db, "G7", "Phông của tôi"))


@pytest.fixture
def limited(db, own_dossier):
    return make_user(db, "archivist", fonds_ids=[own_dossier.fonds_id])


@pytest.fixture
def twins(db, own_dossier, limited):
    pair, content = (records.document(db, parent=own_dossier), records.document(db)), records.pdf_of(["a"])
    for record in pair:
        records.attach(db, record, "a.pdf", content, "application/pdf", pages=1)
        staff_restrictions.set_access(db, [record], None, limited.id, "")
    db.commit()
    return pair


def link_to(db, target, parent):
    return records.document(db, "Liên kết", parent=parent, link_id=target.id, link_key="k")


def withdraw(db, office, record):
    staff_restrictions.set_withdrawn(db, record, True, office.head.id, "Lý do")
    db.commit()
    office.work()


def paid_for(office, record, by):
    asked = office.ask("plain", record)
    office.decide(asked, by=by)
    office.pay(asked)
    office.work()
    return asked


def notices_of(db, user):
    return db.scalars(sa.select(Notice.path).filter_by(user_id=user.id)).all()


def test_a_linked_file_of_another_fonds_shows_no_neighbour_and_no_closed_page(
    db, office, signed_in, limited, own_dossier
):
    target, mine = (
        records.document(db, pages=[name, "kín"], parent=one) for name, one in [("a", None), ("b", own_dossier)]
    )
    neighbour = records.document(db, "Hàng xóm bị rút", pages=["x"])
    withdraw(db, office, neighbour)
    link_to(db, target, own_dossier)
    for record in (target, mine):
        closed_pages.change(db, record.files[0], {2}, set(), office.archivist.id, "Lý do", True)
    db.commit()
    client, linked, own = signed_in(limited), *(f"/staff/preview/{one.files[0].id}" for one in (target, mine))
    viewer = client.get(linked)
    assert (viewer.status_code, neighbour.code in viewer.text) == (200, False)
    assert neighbour.code in signed_in(office.archivist).get(linked).text
    # The notice has no watermark, so it is the same for two people. A page is not.
    colleague = signed_in(make_user(db, "archivist", fonds_ids=limited.fonds_ids, full_name="Vũ Thị Lan"))
    pictures = [[one.get(f"{file}/content?page=2").data for one in (client, colleague)] for file in (linked, own)]
    assert [first == second for first, second in pictures] == [True, False]


@pytest.mark.database
def test_a_search_does_not_count_words_in_a_restricted_file_of_another_fonds(db, signed_in, limited, own_dossier):
    for access, words in (("conditional", "Tèo bị kỷ luật"), ("open", "Tèo được khen")):
        link_to(db, records.document(db, access=access, pages=[words]), own_dossier)
    records.index(db)
    client = signed_in(limited)
    pages = [client.get("/staff/records", query_string={"q": f'"{q}"'}) for q in ("bị kỷ luật", "được khen")]
    assert [lxml.html.fromstring(one.text).xpath("//main//h2/text()") for one in pages] == [
        ["0 kết quả"],
        ["1 kết quả"],
    ]


@pytest.mark.database
def test_a_stopped_request_that_its_owner_can_no_longer_open_has_no_owner(db, office, signed_in, limited, twins):
    asked = paid_for(office, twins[0], limited)
    withdraw(db, office, twins[1])
    assert owners.of_many(db, WORK_KIND, [asked.id]) == {}
    assert asked.code in signed_in(office.archivist).get("/staff/home").text
    assert ["/staff/?list=stopped" in notices_of(db, one) for one in (limited, office.archivist)] == [False, True]


def test_an_undecided_request_that_leaves_its_owners_fonds_has_no_owner(db, office, signed_in, limited, twins):
    asked = office.ask("view", twins[0])
    signed_in(limited).post(f"/staff/requests/{asked.code}/take-up")
    office.sweep()
    assert owners.of_many(db, WORK_KIND, [asked.id])[asked.id].owner.id == limited.id
    withdraw(db, office, twins[1])
    office.sweep()
    assert owners.of_many(db, WORK_KIND, [asked.id]) == {}


def test_limited_staff_hear_of_a_stop_and_of_a_proposal_in_their_own_fonds(db, office, limited, own_dossier):
    stranger = make_user(db, "archivist", fonds_ids=[records.fonds(db, "G8", "Phông khác").id])
    mine = records.document(db, parent=own_dossier, pages=["a"])
    paid_for(office, mine, limited)
    correcting.propose(db, mine.files[0], 1, "sửa", office.reader)
    withdraw(db, office, mine)
    assert sorted(notices_of(db, limited)) == ["/staff/?list=stopped", "/staff/text/proposals"]
    assert notices_of(db, stranger) == []


def test_only_colleagues_who_can_open_a_request_count_for_its_opinion_and_decision(db, office, limited):
    for one in (office.head, office.approver, office.archivist):
        one.state = AccountState.DISABLED
    actor = make_user(db, "archivist", "approver")
    make_user(db, "archivist", areas=["intake"])
    first, second = (office.ask("view", records.document(db, access="conditional", pages=[one])) for one in "ab")
    office.decide(first, Step.REFER, by=actor)
    assert office.states(first) == ["referred"]
    make_user(db, "approver", areas=["description"])
    make_user(db, "archivist")
    with pytest.raises(Conflict, match="another archivist must give the opinion"):
        office.decide(second, Step.REFER, by=actor)


def test_a_result_is_not_for_an_approver_who_cannot_open_it(db, office, own_dossier):
    asked = office.ask("search", brief={"subject": "x"})
    bounds = {}, {"areas": ["intake"]}, {"fonds_ids": [own_dossier.fonds_id]}
    assert [reports.may_approve(db, asked, make_user(db, "approver", **one)) for one in bounds] == [True, False, False]


@pytest.mark.database
def test_the_head_and_the_administrator_learn_what_limits_leave_with_nobody(db, office, signed_in, own_dossier):
    outside, inside = (office.ask("view", records.document(db, parent=one)) for one in (None, own_dossier))
    head, administrator, warning = signed_in(office.head), signed_in(office.administrator), "không còn ai"
    assert warning not in words_of(head.get("/staff/home")) and outside.code not in head.get("/staff/home").text
    account = administrator.get(f"/staff/accounts/{office.archivist.id}")
    assert warning in words_of(submit(administrator, account, "Lưu phạm vi", fonds="G7"))
    for address in ("/staff/home", "/staff/?list=open&owner=unreachable"):
        assert [one.code in head.get(address).text for one in (outside, inside)] == [True, False]
    assert all(warning in words_of(one.get("/staff/home")) for one in (head, administrator))
    status, message = doctor._database(db.archive)[:2]
    assert status == "warning" and "Serving readers" in message


@pytest.mark.parametrize(("areas", "codes"), [([], ["G7"]), ([Area.INTAKE], [])])
def test_a_limit_that_leaves_a_cashier_no_work_is_refused(db, office, own_dossier, areas, codes):
    with pytest.raises(BadInput, match="cashier"):
        limits.set_limits(db, office.administrator, office.cashier, areas, codes)
    limits.set_limits(db, office.administrator, office.cashier, [Area.SERVICE], [])


@pytest.mark.parametrize("change", [{"state": AccountState.DISABLED}, {"roles": ["cashier"]}, {"areas": ["intake"]}])
def test_a_cover_who_can_no_longer_do_the_work_does_not_count(db, office, signed_in, change):
    away, cover = office.archivist, make_user(db, "archivist", full_name="Vũ Thị Lan")
    asked = office.ask("view", records.document(db))
    signed_in(away).post(f"/staff/requests/{asked.code}/take-up")
    leave.record(db, away, away.id, cover.id, clock.today(), clock.today() + timedelta(9))
    assert leave.cover_today(db, away) is cover
    for name, value in change.items():
        setattr(cover, name, value)
    db.commit()
    assert (leave.cover_today(db, away), owners.of_many(db, WORK_KIND, [asked.id])[asked.id].cover) == (None, None)
    home = words_of(signed_in(office.head).get("/staff/home"))
    assert "không có ai làm thay" in home and "Vũ Thị Lan" not in home


def test_a_records_page_has_readers_only_for_service_and_no_form_that_is_refused(db, office, signed_in):
    record = records.document(db, pages=["a"])
    asked = office.serve("view", record)
    staff_restrictions.set_access(db, [record], None, office.archivist.id, "Đã rà soát")
    db.commit()
    seen = {}
    for area in Area:
        client = signed_in(make_user(db, "archivist", "approver", areas=[area.value]))
        page = client.get(f"/staff/records/{record.code}")
        main = lxml.html.fromstring(page.text).find(".//main")
        seen[area.value] = asked.code in page.text, "Đã rà soát" in page.text, bool(main.xpath(".//form"))
        assert 403 not in {client.get(one).status_code for one in main.xpath(".//a/@href[starts-with(., '/staff')]")}
        assert area == Area.SERVICE or office.reader.full_name not in page.text
    assert seen == {"service": (True, True, False), "intake": (False, True, False), "description": (False, True, True)}
