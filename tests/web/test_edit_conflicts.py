"""Two colleagues have one form open. The second to save is told, and neither's work is lost."""

from datetime import timedelta

import lxml.html
import pytest
import sqlalchemy as sa
import time_machine

from portal import clock
from portal.access import staff_restrictions as access
from portal.accounts.models import Role
from portal.catalogue import exhibitions
from portal.catalogue import service as catalogue
from portal.fees import tariff
from portal.fees.models import Receipt
from portal.fees.pricing import Wanted
from portal.reports import service as reports
from portal.reports.models import Result
from portal.requests.decisions import consents
from portal.requests.lifecycle import Step
from portal.requests.models import Consent
from portal.website import pages
from portal.website.models import PageKind
from tests.support import records
from tests.support.records import document, find
from tests.support.site import make_user, submit, words_of

pytestmark = pytest.mark.database

SAVE, AGAIN = "Lưu", "Lưu bản đã gộp"
STAFF_ROLES = [role for role in Role if role != Role.AGENCY]


@pytest.fixture
def colleagues(db, office, signed_in):
    return [signed_in(make_user(db, *STAFF_ROLES)) for _ in range(2)]


def collide(colleagues, path, first, second, button=SAVE):
    """Both open the page, and then each saves their changes. Returns the answer to the second."""
    pages = [client.get(path) for client in colleagues]
    assert submit(colleagues[0], pages[0], button, **first).status_code == 200
    return submit(colleagues[1], pages[1], button, **second)


def values_on(client, path):
    forms = lxml.html.fromstring(client.get(path).text).xpath("//main//form")
    return [(name, value.strip()) for form in forms for name, value in form.form_values()]


@pytest.fixture
def asked(db, office):
    for year in (3, 5):
        document(db, f"Thuê đất {year}", pages=[f"Hợp tác xã được miễn tiền thuê đất trong {year} năm đầu."])
    records.index(db)
    return office.serve("extracts", brief={"subject": "thuê đất"})


def result_of(db, asked):
    db.expire_all()
    return db.get(Result, asked.id)


def test_two_edits_of_one_result_are_merged_once_the_second_has_seen_the_first(db, colleagues, asked):
    dropped, kept = (entry.id for entry in result_of(db, asked).entries)
    path = f"/staff/results/{asked.code}"
    conflict = collide(colleagues, path, {"introduction": "Lời của <b>An</b>"}, {f"keep-{dropped}": []})
    assert (conflict.status_code, "Đã lưu" in words_of(conflict)) == (409, False)
    assert "Lời của <b>An</b>" in words_of(conflict)
    assert all(entry.included for entry in result_of(db, asked).entries)
    assert submit(colleagues[1], conflict, AGAIN).request.path == path
    result = result_of(db, asked)
    assert (result.introduction, [one.id for one in result.entries if one.included]) == ("Lời của <b>An</b>", [kept])


def test_where_both_changed_one_text_both_are_shown_and_a_third_change_is_noticed_too(db, colleagues, asked):
    path = f"/staff/results/{asked.code}"
    conflict = collide(colleagues, path, {"introduction": "Lời của An"}, {"introduction": "Lời của Bình"})
    assert all(text in words_of(conflict) for text in ("Lời của An", "Lời của Bình"))
    submit(colleagues[0], colleagues[0].get(path), SAVE, introduction="An sửa lại")
    again = submit(colleagues[1], conflict, AGAIN, introduction="An và Bình")
    assert (again.status_code, result_of(db, asked).introduction) == (409, "An sửa lại")
    submit(colleagues[1], again, AGAIN)
    assert result_of(db, asked).introduction == "An và Bình"


def test_a_record_that_a_colleague_added_stays_in_the_result(db, office, colleagues, asked):
    page, added = colleagues[1].get(f"/staff/results/{asked.code}"), document(db, pages=["Một trang khác hẳn."])
    reports.add_records(db, asked.id, office.archivist, [Wanted(added, "1")])
    db.commit()
    submit(colleagues[1], submit(colleagues[1], page, SAVE, introduction="Lời"), AGAIN)
    result = result_of(db, asked)
    assert (result.introduction, [entry.included for entry in result.entries]) == ("Lời", [True] * 3)


def test_an_approver_does_not_approve_a_result_that_changed_since_they_read_it(db, office, colleagues, asked):
    path, (editor, approver) = f"/staff/results/{asked.code}", colleagues
    submit(editor, editor.get(path), "Trình")
    read = approver.get(path)
    reports.send_back(db, asked.id, office.approver, "Sửa lại")
    db.commit()
    submit(editor, editor.get(path), "Trình", introduction="Lời mới")
    assert "Lời mới" in words_of(submit(approver, read, "Phê duyệt kết quả"))
    assert result_of(db, asked).state == "in_review"


def _topic(office):
    return f"/staff/topics/{catalogue.create_topic(office.db, 'Cầu').id}"


def _exhibit(office):
    exhibitions.add(office.db, topic := catalogue.create_topic(office.db, "Cầu"), heading="Phần một")
    return f"/staff/topics/{topic.id}/exhibition"


def _site_page(office):
    return f"/staff/site/{pages.save(office.db, pages.TypedPage(PageKind.NEWS, 'Tin', 'Lời'), None).id}"


def _receipts(office):
    for _ in range(2):
        office.pay(office.approve(office.ask("plain", document(office.db, pages=["a"]))))
    assert office.db.scalars(sa.select(Receipt.id)).all() == [1, 2]
    return "/staff/payments/receipts"


@pytest.mark.parametrize(
    ("address", "first", "second"),
    [
        (lambda office: f"/staff/describe/{document(office.db).code}", {"title": "Tên mới"}, {"issuer": "Sở Mẫu"}),
        (lambda office: f"/staff/records/{records.fonds(office.db).code}", {"text_rule": "nothing"}, {"rare": "on"}),
        (_topic, {"description": "Lời giới thiệu"}, {"title": "Cầu đường"}),
        (_site_page, {"text": "Lời mới"}, {"title": "Tin mới"}),
        (_exhibit, {"text": "Lời dẫn"}, {"heading": "Phần đầu"}),
        (lambda office: f"/staff/accounts/{office.reader.id}/details", {"workplace": "Sở A"}, {"note": "Gọi trước"}),
        (lambda office: f"/staff/accounts/{office.cashier.id}", {"roles": "archivist"}, {}),
        (lambda _office: "/staff/tariff", {"copy_page": "7000"}, {"postage": "9000"}),
        (lambda _office: "/staff/settings/service", {"reading_days": "9"}, {"payment_days": "4"}),
        (lambda _office: "/staff/texts/rules", {"vi": "Giữ trật tự"}, {"en": "Be quiet"}),
        (_receipts, {"number-1": "0001"}, {"number-2": "0002"}),
    ],
)
def test_each_form_that_edits_keeps_both_colleagues_changes(db, office, colleagues, address, first, second):
    path = address(office)
    db.commit()
    reason = {"reason": "Rà soát"} if "describe" in path else {}
    conflict = collide(colleagues, path, first | reason, second | reason)
    assert conflict.status_code == 409
    submit(colleagues[1], conflict, AGAIN)
    now = values_on(colleagues[0], path)
    assert [pair for pair in (first | second).items() if pair not in now] == []


def test_a_closure_is_not_shortened_by_somebody_who_has_not_seen_it(db, colleagues):
    record = document(db)
    closing = [{"action": "close", "until": f"1/1/{year}", "reason": "Theo công văn"} for year in (2090, 2080)]
    conflict = collide(colleagues, f"/staff/records/{record.code}", *closing, button="Áp dụng")
    assert ("01/01/2090" in words_of(conflict), find(db, record.code).closed_until.year) == (True, 2090)
    assert "Theo công văn" in words_of(conflict)


def test_an_action_is_named_and_is_said_to_replace_the_colleagues(db, colleagues):
    record = document(db)
    access.close_until(db, record, clock.days_from_today(2), None, "x")
    db.commit()
    closing, ending = {"action": "close", "until": "1/1/2090", "reason": "a"}, {"action": "reopen", "reason": "b"}
    conflict = collide(colleagues, f"/staff/records/{record.code}", closing, ending, button="Áp dụng")
    chosen = lxml.html.fromstring(colleagues[0].get(f"/staff/records/{record.code}").text)
    words = words_of(conflict)
    assert chosen.xpath("//option[@value='reopen']")[0].text.strip() in words
    assert "sẽ thay thế" in words and AGAIN not in words and "giữ" not in words.split("sẽ thay thế")[1]
    submit(colleagues[1], conflict, "Vẫn thực hiện")
    assert find(db, record.code).visible


def test_a_tariff_for_a_later_day_keeps_both_colleagues_rates(db, colleagues):
    day = {"valid_from": clock.days_from_today(30).isoformat()}
    conflict = collide(colleagues, "/staff/tariff", {"copy_page": "7000"} | day, {"postage": "9000"} | day)
    submit(colleagues[1], conflict, AGAIN)
    with time_machine.travel(clock.now() + timedelta(days=31)):
        rates = tariff.in_force(db).rates
    assert (rates["copy_page"], rates["postage"]) == (7000, 9000)


def test_a_letter_does_not_replace_an_answer_that_came_meanwhile(db, office, colleagues):
    asked = office.decide(office.ask("plain", document(db, pages=["a"], access="conditional")), Step.REFER)
    page = colleagues[0].get(f"/staff/requests/{asked.code}")
    consents.record_letter(db, asked.id, [asked.items[0].id], office.archivist, Consent.REFUSED, "Công văn 7")
    db.commit()
    assert "Công văn 7" in words_of(submit(colleagues[0], page, "Đã đồng ý", remark="Công văn 5"))


def test_saving_twice_or_making_the_same_change_is_no_conflict(db, colleagues):
    path = f"/staff/topics/{catalogue.create_topic(db, 'Cầu').id}"
    db.commit()
    same = {"description": "Dòng một\r\ndòng hai "}
    assert collide(colleagues, path, same, same).status_code == 200


def test_a_conflict_shows_no_password_and_no_secret(db, colleagues):
    typed = {"smtp_host": "thu.example.org", "smtp_password": "bí mật của An"}
    conflict = collide(colleagues, "/staff/settings/mail", typed, {"smtp_password": "bí mật của Bình"})
    assert (conflict.status_code, "bí mật của" in conflict.text) == (409, False)


def test_a_form_with_a_damaged_version_saves_nothing(db, colleagues):
    before = tariff.in_force(db).rates
    submit(colleagues[0], colleagues[0].get("/staff/tariff"), SAVE, copy_page="7000", form_version="x")
    db.rollback()
    assert tariff.in_force(db).rates == before
