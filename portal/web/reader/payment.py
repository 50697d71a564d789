"""Fees as readers meet them, and VNPay's calls."""

import sqlalchemy as sa
from flask import Blueprint, abort, flash, redirect, render_template, request, url_for
from flask.typing import ResponseReturnValue

from indexer.messages import Message, Problem
from portal.accounts.models import Role
from portal.fees import service, tariff, vnpay
from portal.fees.models import Invoice, Outcome, Payment
from portal.requests import papers, remittances
from portal.requests.models import Request
from portal.web.context import archive, db, user
from portal.web.downloads import send_paper
from portal.web.language import language, say
from portal.web.permissions import Who, allow

blueprint = Blueprint("payment", __name__)


def _own(code: str, *or_role: Role) -> tuple[Invoice, Request]:
    invoice = service.find_invoice(db(), code) or abort(404)
    asked = db().get_one(Request, invoice.request_id)
    return (invoice, asked) if asked.reader_id == user().id or user().has_role(*or_role) else abort(404)


@blueprint.get("/fees")
@allow(Who.ANYONE)
def fees() -> ResponseReturnValue:
    return render_template("reader/payment/fees.html", tariff=tariff.in_force(db()))


@blueprint.get("/invoices/<code>/receipt.pdf")
@allow(Who.SIGNED_IN)
def receipt(code: str) -> ResponseReturnValue:
    invoice, asked = _own(code, Role.CASHIER)
    settled = sa.select(Payment).where(Payment.invoice_id == invoice.id, Payment.outcome == Outcome.SETTLED)
    return send_paper(f"{invoice.code}.pdf", *papers.receipt(db(), asked, db().scalar(settled) or abort(404)))


@blueprint.post("/invoices/<code>/vnpay")
@allow(Who.SIGNED_IN)
def vnpay_start(code: str) -> ResponseReturnValue:
    (invoice, _asked), settings = _own(code), archive().settings
    if not vnpay.is_configured(settings) or not service.is_payable(invoice):
        raise Problem(Message("Invoice %(code)s is no longer waiting for payment. Nothing was recorded.", code=code))
    back = f"{settings.base_url}/payments/vnpay/return"
    return redirect(vnpay.payment_address(settings, invoice, back, request.remote_addr or "", language()), 303)


@blueprint.get("/payments/vnpay/return")
@allow(Who.SIGNED_IN)
def vnpay_return() -> ResponseReturnValue:
    """The browser's word settles nothing."""
    invoice, asked = _own(vnpay.invoice_code(request.args))
    if service.is_payable(invoice):
        went_well = request.args.get("vnp_ResponseCode") == "00"
        waiting = Message("We are waiting for VNPay to confirm your payment. Please do not pay again.")
        flash(say(waiting if went_well else Message("The payment was not completed.")), "warning")
    return redirect(url_for("requests.show", code=asked.code))


@blueprint.get("/payments/vnpay/ipn")
@allow(Who.MACHINES)
def vnpay_ipn() -> ResponseReturnValue:
    """If the commit fails, VNPay gets an error and calls again."""
    code = remittances.take_vnpay_notice(db(), request.args)
    db().commit()
    return {"RspCode": code, "Message": remittances.VNPAY_ANSWERS[code]}
