"""The public tariff, a reader's receipts and ways to pay, and the routes that VNPay calls."""

from flask import Blueprint, abort, flash, redirect, render_template, request, url_for
from flask.typing import ResponseReturnValue

from indexer.messages import Message
from portal.accounts.models import Role
from portal.fees import invoices, receipts, tariff, vnpay
from portal.fees import queries as fee_queries
from portal.fees.bank import vietqr
from portal.fees.models import Invoice, InvoiceState
from portal.requests.correspondence import printed_forms
from portal.requests.models import Request
from portal.requests.orders import missing_files
from portal.requests.payments import invoice_loading, vnpay_payments
from portal.web import staff_limits
from portal.web.context import archive, db, user
from portal.web.downloads import send_bytes, send_pdf, send_receipt
from portal.web.language import language, say
from portal.web.middleware.slow_pages import slow
from portal.web.permissions import Who, allow
from portal.web.qr import qr_picture

blueprint = Blueprint("payment", __name__)


def _own_invoice(code: str, *or_role: Role) -> tuple[Invoice, Request]:
    """Return an invoice and its request. Answer 404 unless it is the user's own, or they have one of these roles."""
    invoice = invoices.find_invoice(db(), code) or abort(404)
    asked = db().get_one(Request, invoice.request_id)
    is_their_work = user().has_role(*or_role) and staff_limits.may_reach(user(), "cashier.invoice")
    return (invoice, asked) if asked.reader_id == user().id or is_their_work else abort(404)


@blueprint.get("/fees")
@allow(Who.ANYONE)
def fees() -> ResponseReturnValue:
    """Show the tariff that is in force."""
    return render_template("reader/payment/fees.html", tariff=tariff.in_force(db()))


@blueprint.get("/invoices/<code>/receipt.pdf")
@allow(Who.SIGNED_IN)
@slow
def receipt(code: str) -> ResponseReturnValue:
    """Send an invoice's receipt as a PDF. A payment with no numbered receipt gets a plain one."""
    invoice, asked = _own_invoice(code, Role.CASHIER)
    if numbered := receipts.of_invoice(db(), invoice):
        return send_receipt(numbered)
    payment = fee_queries.find_settling_payment(db(), invoice) or abort(404)
    return send_pdf(f"{invoice.code}.pdf", *printed_forms.receipt(db(), asked, payment))


@blueprint.get("/invoices/<code>/qr.png")
@allow(Who.SIGNED_IN)
def transfer_picture(code: str) -> ResponseReturnValue:
    """Send an invoice's VietQR code as a PNG, to save on a phone and open in its banking app."""
    _own_invoice(code)
    invoice = invoice_loading.invoice_for_payment(db(), code) or abort(404)
    text = vietqr.for_invoice(archive().settings, invoice)
    if text is None or not invoices.is_payable(invoice) or missing_files.blocks_payment(invoice):
        abort(404)
    return send_bytes(qr_picture(text), f"{invoice.code}.png")


@blueprint.post("/invoices/<code>/vnpay")
@allow(Who.SIGNED_IN)
def vnpay_start(code: str) -> ResponseReturnValue:
    """Record an attempt to pay an invoice, and send the browser to VNPay."""
    _own_invoice(code)
    invoice = invoice_loading.invoice_for_payment(db(), code) or abort(404)
    settings = archive().settings
    attempt = vnpay_payments.start(db(), invoice)
    db().commit()
    back = f"{settings.base_url}/payments/vnpay/return"
    return redirect(vnpay.payment_address(settings, invoice, back, request.remote_addr or "", language(), attempt), 303)


@blueprint.get("/payments/vnpay/return")
@allow(Who.SIGNED_IN)
def vnpay_return() -> ResponseReturnValue:
    """Take the reader back from VNPay to their request.

    What the browser reports is not trusted as a payment. It only makes us ask VNPay now.
    """
    invoice, asked = _own_invoice(vnpay.invoice_code(request.args))
    attempt = vnpay_payments.find(db(), request.args.get("vnp_TxnRef", ""))
    if attempt in invoice.open_attempts and attempt and attempt.last_answer is None:
        vnpay_payments.ask_soon(db(), attempt)
        db().commit()
    if invoice.state == InvoiceState.OPEN:
        was_debited = request.args.get("vnp_ResponseCode") in ("00", "07")
        waiting = Message("We are waiting for VNPay to confirm your payment. Please do not pay again.")
        flash(say(waiting if was_debited else Message("The payment was not completed.")), "warning")
    return redirect(url_for("requests.show", code=asked.code))


@blueprint.get("/payments/vnpay/ipn")
@allow(Who.MACHINES)
def vnpay_ipn() -> ResponseReturnValue:
    """Record the outcome of a payment, which VNPay's server reports here.

    If the commit fails, VNPay gets an error and calls again.
    """
    code = vnpay_payments.take_vnpay_notice(db(), request.args)
    db().commit()
    return {"RspCode": code, "Message": vnpay_payments.VNPAY_ANSWERS[code]}
