"""The head's sign-off or delegation, the agency's consent, and standing approvals for copies."""

import io
from datetime import date

import lxml.html
import pytest

from indexer.messages import Problem
from portal.access import staff_restrictions as access
from portal.catalogue.models import StandingCopies
from portal.requests.decisions import auto_approval, consents, delegation
from portal.requests.lifecycle import Step
from tests.support import records
from tests.support.orders import at, photo
from tests.support.records import document
from tests.support.site import make_user, submit, words_of


def choose(office, *delegates, last_day=None):
    delegation.choose(office.db, office.head, [one.id for one in delegates], "12/QĐ-LT", last_day)
    office.db.commit()


def authorised_by(office, asked):
    office.pay(asked)
    office.work()
    return office.copies(asked)[0].authorised_by


def test_until_the_head_chooses_an_archivist_approves_and_the_checklist_says_so(db, office, signed_in):
    assert (
        authorised_by(office, office.approve(office.ask("certified", document(db, pages=["a"]))))
        == office.archivist.full_name
    )
    assert "Khi người đứng đầu chưa lựa chọn" in words_of(signed_in(office.administrator).get("/staff/settings"))
    assert office.archivist.full_name in words_of(signed_in(office.approver).get("/staff/register"))


def test_the_head_signs_off_certified_copies_and_nothing_less(db, office, signed_in):
    head, record = signed_in(office.head), document(db, pages=["a"])
    submit(head, head.get("/staff/mandate"), "Lưu", choice="sign off")
    assert office.states(office.approve(office.ask("plain", record))) == ["approved"]
    asked = office.ask("certified", record)
    with pytest.raises(Problem, match="not yours"):
        office.decide(asked)
    db.rollback()
    office.decide(asked, Step.REFER, text="")
    for somebody in (office.archivist, office.approver):
        with pytest.raises(Problem, match="not yours"):
            office.decide(asked, by=somebody)
        db.rollback()
    assert authorised_by(office, office.decide(asked, by=office.head)) == office.head.full_name
    access.set_access(db, [record], "conditional", None, "")
    db.commit()
    assert signed_in(office.reader).get(f"/download/{office.copies(asked)[0].code}/0").status_code == 410


def test_a_delegate_approves_under_the_decision_until_it_runs_out(db, office):
    with at("2027-03-01 09:00"):
        choose(office, office.archivist, last_day=date(2027, 3, 1))
        asked = office.approve(office.ask("certified", document(db, pages=["a"])))
        assert authorised_by(office, asked) == f"{office.archivist.full_name} (được ủy quyền: 12/QĐ-LT)"
    with at("2027-03-02 00:01"), pytest.raises(Problem, match="not yours"):
        office.approve(office.ask("certified", document(db, pages=["b"])))


def test_the_agencys_officer_sees_only_what_was_referred_and_only_until_they_answer(db, office, signed_in):
    choose(office)
    wanted, beside = (document(db, title, pages=["a"], access="conditional") for title in ("Hồ sơ một", "Hồ sơ hai"))
    asked = office.decide(office.ask("plain", wanted, beside), Step.REFER)
    with pytest.raises(Problem, match="consent"):
        office.decide(asked, by=office.head)
    db.rollback()
    officer, other, archivist = (
        signed_in(office.agency),
        signed_in(make_user(db, "agency")),
        signed_in(office.archivist),
    )
    first = asked.items[0]
    submit(
        archivist, archivist.get(f"/staff/requests/{asked.code}"), "Xin ý kiến", item=first.id, officer=office.agency.id
    )
    page, previews = (
        officer.get("/staff/", follow_redirects=True),
        [f"/staff/preview/{one.files[0].id}" for one in (wanted, beside)],
    )
    assert "Hồ sơ một" in page.text
    assert not any(hidden in page.text + officer.get(previews[0]).text for hidden in ("Hồ sơ hai", office.reader.email))
    assert [officer.get(f"{one}/content").status_code for one in previews] == [200, 404]
    assert (other.get(previews[0]).status_code, asked.code in other.get("/staff/consents").text) == (404, False)
    submit(officer, page, "Đồng ý", item=[one.id for one in asked.items])
    assert [one.consent for one in office.fresh(asked).items] == ["asked", None]
    submit(officer, page, "Đồng ý", remark="Không được công bố")
    reader = signed_in(office.reader)
    assert "Không được công bố" not in words_of(reader.get(f"/requests/{asked.code}"))
    assert officer.get(previews[0]).status_code == 404
    assert office.states(office.decide(office.fresh(asked), by=office.head, items=[first])) == ["approved", "referred"]
    assert "Không được công bố" in words_of(reader.get(f"/requests/{asked.code}"))


def test_an_archivist_sees_that_a_referred_item_waits_and_decides_it_only_by_a_letter(db, office, signed_in):
    asked = office.decide(office.ask("plain", document(db, pages=["a"], access="conditional")), Step.REFER)
    for person, is_folded in ((office.archivist, True), (office.approver, False)):
        page = lxml.html.fromstring(signed_in(person).get(f"/staff/requests/{asked.code}").text)
        (button,) = page.xpath("//form[@class='decision']//button[.//*[@data-effect='APPROVE']]")
        assert bool(button.xpath("ancestor::details[not(@open)]")) == is_folded
        assert ("Đang chờ người có thẩm quyền" in page.text_content()) == is_folded


def test_a_refusal_of_consent_holds_until_a_letter_changes_it(db, office, signed_in):
    asked = office.decide(office.ask("plain", document(db, pages=["a"], access="conditional")), Step.REFER)
    ids, archivist = [asked.items[0].id], signed_in(office.archivist)
    consents.ask(db, asked.id, ids, office.archivist, office.agency.id)
    consents.answer(db, asked.id, ids, office.agency, "refused", "Đời tư")
    db.commit()
    for way in ({"by": office.approver}, {"letter": "5/CV"}):
        with pytest.raises(Problem, match="refused its consent"):
            office.decide(asked, **way)
        db.rollback()
    letter = {"item": ids, "remark": "9/CV", "letter_file": (io.BytesIO(photo()), "cv.png")}
    submit(archivist, archivist.get(f"/staff/requests/{asked.code}"), "Đã đồng ý", **letter)
    assert office.states(office.decide(asked, by=office.approver)) == ["approved"]


def test_a_standing_approval_covers_a_copy_only_after_its_trial_has_passed(db, office):
    good, broken, conditional = document(db, pages=["a"]), document(db), document(db, pages=["a"], access="conditional")
    records.attach(db, broken, "a.pdf", b"%PDF-1.4 broken", "application/pdf", pages=1)
    auto_approval.record_for_copies(db, good.fonds, StandingCopies.CERTIFIED, office.approver)
    asked = office.ask("certified", good, broken, conditional)
    assert office.states(asked) == ["submitted"] * 3
    office.work()
    assert office.states(asked) == ["approved", "submitted", "submitted"]
    assert authorised_by(office, asked) == f"Phê duyệt trước: {office.approver.full_name}"


def test_a_standing_approval_for_certified_copies_ends_with_its_recorders_authority(db, office):
    record = document(db, pages=["a"])
    with pytest.raises(Problem, match="may authorise"):
        auto_approval.record_for_copies(db, record.fonds, StandingCopies.CERTIFIED, office.administrator)
    auto_approval.record_for_copies(db, record.fonds, StandingCopies.CERTIFIED, office.approver)
    choose(office)
    certified, plain = office.ask("certified", record), office.ask("plain", record)
    office.work()
    assert office.states(certified) + office.states(plain) == ["submitted", "approved"]


def referred_and_asked(db, office):
    asked = office.decide(office.ask("plain", document(db, pages=["a"], access="conditional")), Step.REFER)
    consents.ask(db, asked.id, [asked.items[0].id], office.archivist, office.agency.id)
    return office.fresh(asked)


def test_under_a_mandate_a_letter_does_not_stand_in_for_consent_and_the_head_hears_of_it(db, office, signed_in):
    choose(office)
    asked = referred_and_asked(db, office)
    with pytest.raises(Problem, match="not answered"):
        office.decide(asked, letter="5/CV")
    db.rollback()
    consents.answer(db, asked.id, [asked.items[0].id], office.agency, "given", "")
    db.commit()
    assert (
        authorised_by(office, office.decide(asked, letter="5/CV")) == f"5/CV (ghi nhận: {office.archivist.full_name})"
    )
    assert office.archivist.full_name in signed_in(office.head).get("/account/notices").text


def test_consent_is_for_the_file_that_the_agency_saw(db, office):
    asked = referred_and_asked(db, office)
    consents.answer(db, asked.id, [asked.items[0].id], office.agency, "given", "")
    records.attach(db, asked.items[0].record, "b.pdf", records.pdf_of(["khác"]), "application/pdf", pages=1)
    with pytest.raises(Problem, match="replaced after consent"):
        office.decide(office.fresh(asked), by=office.approver)


@pytest.mark.parametrize("terms", ["", "Chỉ dùng để nghiên cứu"])
def test_the_conditions_that_a_reader_sees_are_those_of_the_latest_consent(db, office, signed_in, terms):
    asked, archivist = referred_and_asked(db, office), signed_in(office.archivist)
    consents.answer(db, asked.id, [asked.items[0].id], office.agency, "given", "Không được công bố")
    db.commit()
    letter = {"item": asked.items[0].id, "remark": "9/CV", "letter_file": (io.BytesIO(photo()), "cv.png")}
    submit(archivist, archivist.get(f"/staff/requests/{asked.code}"), "Đã đồng ý", terms=terms, **letter)
    office.decide(office.fresh(asked), by=office.approver)
    shown = words_of(signed_in(office.reader).get(f"/requests/{asked.code}"))
    assert ("Không được công bố" in shown, "Chỉ dùng để nghiên cứu" in shown) == (False, bool(terms))


def test_the_conditions_for_information_are_shown_too(db, office, signed_in):
    asked = office.decide(office.ask("catalogue", brief={"subject": "cầu", "conditional": True}), Step.REFER)
    consents.record_letter(db, asked.id, [asked.items[0].id], office.archivist, "given", "9/CV", "Không công bố")
    db.commit()
    office.decide(office.fresh(asked), by=office.approver)
    assert "Không công bố" in words_of(signed_in(office.reader).get(f"/requests/{asked.code}"))
