"""A reader whom only the post can reach."""

import io

import pytest

from portal.access import staff_restrictions as access
from portal.fees.models import Channel
from portal.requests.decisions import delegation
from portal.requests.lifecycle import Step
from portal.requests.payments import paying
from tests.support.counter_screen import CASH, LATER, SERVE, enter, entered
from tests.support.orders import photo
from tests.support.records import document
from tests.support.site import submit, text_of_file, words_of

BY_POST = {"way": "post", "delivery": "post", "address": "Xã Mẫu"}


def is_listed(clerk, asked):
    return asked.code in clerk.get("/staff/?list=write").text


@pytest.mark.parametrize("phone", ["", "0912000111"])  # and no gateway for texts
def test_a_fee_that_the_head_approved_waits_in_a_list_until_its_notice_is_sent(phone, db, office, clerk, signed_in):
    delegation.choose(db, office.head, [], "", None)
    enter(clerk, record=document(db, pages=["a"]).id, phone=phone, **BY_POST)
    (asked,), head = entered(db), signed_in(office.head)
    office.work()
    assert not is_listed(clerk, asked)
    submit(head, head.get("/staff/"), "Duyệt", request=asked.id)
    assert is_listed(clerk, asked)
    submit(clerk, clerk.get(f"/staff/requests/{asked.code}"), "Đã báo cho độc giả")
    assert not is_listed(clerk, asked)


def test_a_refusal_is_not_said_to_have_reached_them(db, clerk):
    enter(clerk, LATER, record=document(db, pages=["a"]).id, **BY_POST)
    (asked,) = entered(db)
    page = submit(clerk, clerk.get(f"/staff/requests/{asked.code}"), "Từ chối", rest="REFUSE", text="Không đủ giấy tờ")
    assert ("gửi cho độc giả" in words_of(page), is_listed(clerk, asked)) == (True, True)


@pytest.mark.parametrize("typed", [{}, BY_POST | {"email": "khach@example.org"}])
def test_nothing_is_owed_by_post_to_a_visitor_or_to_a_reader_with_mail(typed, db, clerk):
    enter(clerk, record=document(db, pages=["a"]).id, **typed)
    assert not is_listed(clerk, entered(db)[0])


def test_whoever_has_paid_has_heard_of_the_fee(db, clerk):
    submit(clerk, enter(clerk, record=document(db, pages=["a"]).id, **BY_POST), CASH)
    assert not is_listed(clerk, entered(db)[0])


def test_a_letter_is_found_by_its_number(db, clerk):
    enter(clerk, LATER, way="post", outside_code="12/CV-Hội", record=document(db, pages=["a"]).id)
    assert entered(db)[0].code in clerk.post("/staff/", data={"q": "12/CV-Hội"}).text


def test_what_was_found_is_ordered_on_the_terms_of_the_search(db, clerk):
    terms = BY_POST | {"acting_for": "relative", "principal": "Trần Thị Mẫu", "category": "02", "purpose": "02"}
    enter(clerk, LATER, kind="search", subject="Hồ sơ của mẹ", **terms)
    (asked,) = entered(db)
    clerk.post(f"/staff/answers/{asked.code}", data={"act": "records", "record": document(db, pages=["a"]).id})
    assert is_listed(clerk, asked)
    submit(clerk, submit(clerk, clerk.get(f"/staff/requests/{asked.code}"), "tại quầy"), SERVE)
    order = entered(db)[1]
    assert {name: getattr(order, "accepted_category" if name == "category" else name) for name in terms} == terms


def test_the_agencys_conditions_reach_whoever_decides_and_the_readers_papers(db, office, clerk, signed_in):
    page = enter(clerk, record=document(db, pages=["a"], access="conditional").id, **BY_POST)
    (asked,) = entered(db)
    screen, approver = f"/staff/requests/{asked.code}", signed_in(office.approver)
    submit(clerk, clerk.get(screen), "Trình", text="Đề nghị cho")
    letter = {"consent": "given", "remark": "CV 12", "letter_file": (io.BytesIO(photo()), "a.png")}
    clerk.post(f"/staff/consents/{asked.code}", data={"item": asked.items[0].id, "terms": "Cấm sao lại", **letter})
    assert "Cấm sao lại" in words_of(approver.get(screen))
    submit(approver, approver.get(screen), "Duyệt")
    for paper in ("notice", "form"):
        assert "Cấm sao lại" in text_of_file(clerk.get(f"{screen}/{paper}.pdf").data)
    assert "Cấm sao lại" in words_of(submit(clerk, clerk.get(page.request.full_path), CASH))


@pytest.mark.parametrize("news", ["another fee", "a slip", "a refusal"])
@pytest.mark.parametrize("then", ["paid", "cancelled"])
def test_news_that_was_never_sent_outlasts_the_end_of_the_first_fee(news, then, db, office, clerk):
    enter(clerk, LATER, record=[document(db, pages=[word]).id for word in "ab"], **BY_POST)
    (asked,) = entered(db)
    screen = f"/staff/requests/{asked.code}"
    first = office.decide(asked, items=asked.items[:1]).invoices[0]
    submit(clerk, clerk.get(screen), "Đã báo cho độc giả")
    if news == "a slip":
        submit(clerk, clerk.get(screen), "Gửi phiếu", text="Thiếu giấy ủy quyền")
    else:
        office.decide(asked, Step.REFUSE if news == "a refusal" else Step.APPROVE, items=asked.items[1:])
    if then == "paid":
        paying.confirm_by_hand(db, first, Channel.COUNTER, office.cashier)
        db.commit()
    else:
        submit(clerk, clerk.get(screen), "Hủy yêu cầu", reason="Nhập nhầm")
    assert is_listed(clerk, asked) == ((news, then) != ("another fee", "cancelled"))


def test_they_are_told_of_a_refund_by_letter(db, office, clerk):
    record = document(db, pages=["a"])
    submit(clerk, enter(clerk, record=record.id, **BY_POST), CASH)
    access.set_withdrawn(db, record, True, None, "")
    office.sweep()
    (asked,) = entered(db)
    notice = f"/staff/requests/{asked.code}/notice.pdf"
    assert (is_listed(clerk, asked), notice in clerk.get(f"/staff/requests/{asked.code}").text) == (True, True)
    assert "hoàn lại" in text_of_file(clerk.get(notice).data)


def test_what_was_found_for_a_request_from_the_portal_needs_no_code_of_the_portal(db, clerk):
    enter(clerk, LATER, kind="search", subject="Hồ sơ của mẹ", way="portal", outside_code="H26-1")
    (asked,) = entered(db)
    clerk.post(f"/staff/answers/{asked.code}", data={"act": "records", "record": document(db, pages=["a"]).id})
    submit(clerk, submit(clerk, clerk.get(f"/staff/requests/{asked.code}"), "tại quầy"), SERVE)
    assert len(entered(db)) == 2
