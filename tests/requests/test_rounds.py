"""An open and a conditional item of one request, answered and paid for apart."""

import pytest

from portal.fees import service as fees
from portal.requests import setbacks
from portal.requests.lifecycle import Step
from tests.support.records import document


def first_round(db, office, kind, **more):
    request = office.ask(kind, document(db, pages=["a"]), document(db, access="conditional", pages=["b"]), **more)
    office.decide(request, items=request.items[:1])
    return office.decide(request, Step.REFER, items=request.items[1:])


def second_round(office, request):
    return office.pay(office.decide(request, by=office.approver, items=request.items[1:]))


@pytest.mark.parametrize(
    ("kind", "more", "once"), [("view", {}, 6_000), ("plain", {"delivery": "post", "address": "Số 2"}, 30_000)]
)
def test_a_charge_that_two_open_invoices_both_held_is_refunded_once(db, office, kind, more, once):
    request = second_round(office, first_round(db, office, kind, **more))
    assert [refund.amount for refund in fees.refunds_of(db, request.id)] == [once]
    for item in request.items:
        setbacks.give_up(db, request.id, item.id, office.archivist, "Mất")
    assert sum(refund.amount for refund in fees.refunds_of(db, request.id)) == sum(
        one.total for one in request.invoices
    )


def test_a_hand_over_closes_only_what_the_screen_showed(db, office, signed_in):
    request = office.pay(first_round(db, office, "plain", delivery="counter"))
    shown = {"item": [item.id for item in request.items_in("to_hand_over")]}
    second_round(office, request)
    signed_in(office.archivist).post(f"/staff/requests/{request.code}/hand-over", data=shown)
    assert office.states(request) == ["handed_over", "to_hand_over"]
