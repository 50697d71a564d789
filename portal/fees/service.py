"""Invoices, the money that arrives for them, and the money that must go back."""

import secrets
from collections.abc import Sequence
from dataclasses import asdict
from datetime import date
from itertools import takewhile
from typing import Any

import sqlalchemy as sa

from indexer.messages import Message, Problem
from portal import clock
from portal.archive import Db
from portal.audit import service as audit
from portal.fees.models import Channel, Invoice, InvoiceState, Outcome, Payment, Refund
from portal.fees.pricing import Line

_TO_REFUND = {
    Outcome.WRONG_AMOUNT: Message("The amount is not the invoice's"),
    Outcome.ALREADY_PAID: Message("The invoice was already paid"),
    Outcome.LATE: Message("Paid after the order ended"),
}


def find_invoice(db: Db, code: str) -> Invoice | None:
    return db.scalar(sa.select(Invoice).where(Invoice.code == code))


def issue_invoice(db: Db, request_id: int, category: str, lines: Sequence[Line], last_day: date) -> Invoice:
    """`last_day` is that of the approval, which the time to pay cannot outlast."""
    total = sum(line.amount for line in lines)
    invoice = Invoice(
        # Banks keep only letters and digits of a transfer's note. Random, so a slip matches no other invoice.
        code=f"PD{secrets.randbelow(10**10):010}",
        request_id=request_id,
        category=category,
        lines=[asdict(line) for line in lines],
        total=total,
        pay_by=min(clock.days_from_today(db.settings.payment_days), last_day),
        state=InvoiceState.OPEN if total else InvoiceState.PAID,
    )
    db.add(invoice)
    db.flush()
    return invoice


def is_payable(invoice: Invoice) -> bool:
    return invoice.state == InvoiceState.OPEN and clock.today() <= invoice.pay_by


def known_payment(db: Db, channel: Channel, reference: str) -> Payment | None:
    return db.scalar(sa.select(Payment).where(Payment.channel == channel, Payment.reference == reference))


def record_payment(
    db: Db, invoice: Invoice, channel: Channel, reference: str, amount: int, paid_on: date, cashier_id: int | None
) -> Outcome:
    """Money is always recorded. What does not settle the invoice is flagged for refund."""
    if amount != invoice.total:
        outcome = Outcome.WRONG_AMOUNT
    elif invoice.state == InvoiceState.PAID:
        outcome = Outcome.ALREADY_PAID
    elif invoice.state == InvoiceState.CANCELLED or paid_on > invoice.pay_by:
        outcome = Outcome.LATE
    else:
        outcome, invoice.state = Outcome.SETTLED, InvoiceState.PAID
    db.add(
        Payment(
            invoice=invoice, channel=channel, reference=reference, amount=amount, outcome=outcome, cashier_id=cashier_id
        )
    )
    audit.log(db, f"payment.{outcome}", cashier_id, invoice.code, f"{amount} đ, {channel}, {reference}")
    if outcome != Outcome.SETTLED:
        flag_refund(db, invoice, amount, _TO_REFUND[outcome])
    else:
        twice = sum(line["amount"] for line in repeated_lines(db, invoice))
        flag_refund(db, invoice, twice, Message("Already paid in another round of this request"))
    return outcome


def repeated_lines(db: Db, invoice: Invoice) -> list[dict[str, Any]]:
    """What is due once a request, but was on two invoices because both were open at the same time."""
    settled = (
        sa.select(Invoice)
        .join(Payment)
        .where(Invoice.request_id == invoice.request_id, Payment.outcome == Outcome.SETTLED)
    )
    earlier = takewhile(lambda other: other is not invoice, db.scalars(settled.order_by(Payment.id)).all())
    paid = {(line["charge"], line["code"]) for other in earlier for line in other.lines}
    return [line for line in invoice.lines if (line["charge"], line["code"]) in paid]


def transfer_references(db: Db, invoice: Invoice) -> Sequence[str]:
    by_transfer = Payment.invoice_id == invoice.id, Payment.channel == Channel.TRANSFER
    return db.scalars(sa.select(Payment.reference).where(*by_transfer)).all()


def flag_refund(db: Db, invoice: Invoice, amount: int, reason: Message) -> None:
    if amount:
        db.add(Refund(invoice=invoice, amount=amount, reason=reason))
        audit.log(db, "refund.flagged", None, invoice.code, f"{amount} đ; {reason}")


def mark_refunded(db: Db, refund: Refund, cashier_id: int, note: str) -> None:
    owed = sa.update(Refund).where(Refund.id == refund.id, Refund.done_at.is_(None))
    if not db.scalar(owed.values(done_at=clock.now(), note=note).returning(Refund.id)):
        raise Problem(Message("This refund is already recorded as made."))
    audit.log(db, "refund.made", cashier_id, refund.invoice.code, f"{refund.amount} đ")


def refunds_of(db: Db, request_id: int) -> Sequence[Refund]:
    return db.scalars(sa.select(Refund).join(Invoice).where(Invoice.request_id == request_id).order_by(Refund.id)).all()
