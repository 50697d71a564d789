"""Payments that a bank or a gateway tells us of."""

from collections.abc import Mapping

from indexer.messages import Message
from portal import labels
from portal.accounts.models import User
from portal.archive import Db
from portal.fees import service as fees
from portal.fees import vnpay
from portal.fees.models import Channel, InvoiceState, Outcome
from portal.fees.statements import Transfer
from portal.requests import lifecycle, paying

VNPAY_ANSWERS = {
    "00": "Confirm Success",
    "01": "Order not found",
    "02": "Order already confirmed",
    "04": "Invalid amount",
    "97": "Invalid checksum",
}


def take_vnpay_notice(db: Db, fields: Mapping[str, str]) -> str:
    """The RspCode to answer with, once the caller has committed."""
    if not vnpay.is_genuine(db.settings, fields):
        return "97"
    if (invoice := fees.find_invoice(db, vnpay.invoice_code(fields))) is None:
        return "01"
    written = fields.get("vnp_Amount", "")
    hundredths = int(written) if written.isascii() and written.isdigit() and len(written) < 16 else 0
    is_right = hundredths == invoice.total * 100
    if (fields["vnp_ResponseCode"], fields.get("vnp_TransactionStatus", "00")) != ("00", "00"):
        return "04" if not is_right else "02" if invoice.state == InvoiceState.PAID else "00"  # no money moved
    if not hundredths or hundredths % 100:
        return "04"
    reference = f"{fields['vnp_TxnRef']} {fields.get('vnp_TransactionNo', '')} {hundredths // 100}"
    outcome = paying.receive(db, invoice, Channel.VNPAY, reference, hundredths // 100, paid_on=vnpay.paid_on(fields))
    return "04" if not is_right else "02" if outcome in (None, Outcome.ALREADY_PAID) else "00"


def take_transfer(db: Db, transfer: Transfer, cashier: User) -> tuple[bool, Message]:
    """Whether one line of a bank statement needs nothing more from the cashier, and what became of it."""
    named = [invoice for code in transfer.invoice_codes if (invoice := fees.find_invoice(db, code))]
    if len(named) != 1:
        return False, Message("It names several invoices") if named else Message("It names no invoice of ours")
    invoice = named[0]
    if lifecycle.lock_row(db, invoice.request_id).reader_id == cashier.id:
        return False, paying.NOT_ONES_OWN
    known = fees.transfer_references(db, invoice)
    if transfer.reference not in known and any(map(transfer.may_repeat, known)):
        return False, Message("Not recorded: it may be a transfer that an earlier statement gave in another layout")
    by_hand = fees.known_payment(db, Channel.TRANSFER, paying.by_hand_reference(invoice))
    if (
        by_hand
        and by_hand.amount == transfer.amount
        and not fees.known_payment(db, Channel.TRANSFER, transfer.reference)
    ):
        by_hand.reference = transfer.reference  # the same money, not a second payment
    outcome = paying.receive(db, invoice, Channel.TRANSFER, transfer.reference, transfer.amount, cashier, transfer.day)
    return outcome in (None, Outcome.SETTLED), labels.OUTCOME[outcome] if outcome else Message("Already recorded")
