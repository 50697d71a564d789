"""A payment and what it releases, in one transaction."""

from collections.abc import Sequence
from datetime import date

import sqlalchemy as sa

from indexer.messages import Message, Problem
from portal import clock
from portal.accounts.models import AccountState, User
from portal.archive import Db
from portal.copies.models import Kind
from portal.fees import service as fees
from portal.fees.models import Channel, Invoice, InvoiceState, Outcome
from portal.jobs import service as jobs
from portal.requests import lifecycle
from portal.requests.lifecycle import Step
from portal.requests.models import Delivery, Item, Request

NOT_ONES_OWN = Message("Nobody confirms their own payment.")


def release(db: Db, request: Request, items: Sequence[Item]) -> None:
    """Start delivering items that are approved and owe nothing."""
    for item in items:
        lifecycle.move(item, Step.SETTLE)
    if request.kind.is_information:
        for item in items:
            jobs.enqueue(db, "draft", request.code, item_id=item.id)
        return
    set_aside(db, request, [item for item in items if lifecycle.is_on_paper(item)])
    order_making(db, request, [item for item in items if not lifecycle.is_on_paper(item)])


def order_making(db: Db, request: Request, items: Sequence[Item]) -> None:
    ids = [item.id for item in items]
    for group in filter(None, [ids] if request.kind == Kind.DIP else [[one] for one in ids]):
        jobs.enqueue(db, "prepare", request.code, request_id=request.id, item_ids=group)


def set_aside(db: Db, request: Request, items: Sequence[Item]) -> None:
    for item in items:
        lifecycle.move(item, Step.SET_ASIDE)
    if items and request.delivery == Delivery.POST:
        lifecycle.tell(db, request, Message("The archive will post it to you."))
    elif items:
        lifecycle.tell(db, request, Message("Please come to the archive's counter, with your identity document."))


def receive(
    db: Db,
    invoice: Invoice,
    channel: Channel,
    reference: str,
    amount: int,
    cashier: User | None = None,
    paid_on: date | None = None,
) -> Outcome | None:
    """None if this very payment is already recorded."""
    request = lifecycle.lock(db, invoice.request_id)
    if cashier and cashier.id == request.reader_id:
        raise Problem(NOT_ONES_OWN)
    if fees.known_payment(db, channel, reference):
        return None
    if invoice.state == InvoiceState.LAPSED and _is_wanted_no_more(db, request, invoice):
        invoice.state = InvoiceState.CANCELLED
    outcome = fees.record_payment(
        db, invoice, channel, reference, amount, paid_on or clock.today(), cashier.id if cashier else None
    )
    if outcome == Outcome.SETTLED:
        lifecycle.tell(db, request, Message("Your payment is confirmed."))
        release(db, request, [item for item in request.items if item.invoice_id == invoice.id])
    else:
        lifecycle.tell(db, request, Message("A payment arrived that we could not use. It will be refunded."))
    return outcome


def _is_wanted_no_more(db: Db, request: Request, lapsed: Invoice) -> bool:
    """Since it lapsed, the reader has closed their account, or has asked again and paid."""
    same_service = Request.reader_id == request.reader_id, Request.kind == request.kind, Request.id > request.id
    paid_again = sa.select(Item.record_id, Item.pages).join(Request).join(Item.invoice)
    served = set(map(tuple, db.execute(paid_again.where(*same_service, Invoice.state == InvoiceState.PAID))))
    return request.reader.state == AccountState.CLOSED or all(
        item.record and (item.record_id, item.pages) in served for item in request.items if item.invoice is lapsed
    )


def by_hand_reference(invoice: Invoice) -> str:
    return f"confirmed {invoice.code}"


def confirm_by_hand(db: Db, invoice: Invoice, channel: Channel, cashier: User) -> None:
    """A cashier has the full amount: in cash, or seen in the archive's bank account."""
    lifecycle.lock_row(db, invoice.request_id)
    if not fees.is_payable(invoice):
        raise Problem(
            Message("Invoice %(code)s is no longer waiting for payment. Nothing was recorded.", code=invoice.code)
        )
    receive(db, invoice, channel, by_hand_reference(invoice), invoice.total, cashier)
