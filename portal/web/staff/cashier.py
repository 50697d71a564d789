"""The cashier's pages."""

import sqlalchemy as sa
from flask import Blueprint, abort, render_template, request
from flask.typing import ResponseReturnValue
from flask_wtf.file import FileField
from sqlalchemy.orm import joinedload

from indexer.messages import Message, Problem
from portal import clock, labels, spreadsheets
from portal.accounts.models import Role
from portal.copies import originals
from portal.fees import reconciliation, service, statements
from portal.fees import tariff as tariffs
from portal.fees.models import Channel, Charge, Invoice, InvoiceState, Refund, Tariff
from portal.requests import paying, remittances
from portal.requests.models import Request
from portal.web import fields, forms
from portal.web.context import archive, db, user
from portal.web.downloads import send_bytes
from portal.web.forms import done, tidy, typed_day
from portal.web.paging import paginate
from portal.web.permissions import allow

blueprint = Blueprint("cashier", __name__, url_prefix="/staff")


class ConfirmationForm(forms.Form):
    channel = fields.Fixed([Channel.TRANSFER, Channel.COUNTER])


class StatementForm(forms.Form):
    statement = FileField()


class RefundForm(forms.Form):
    note = forms.remark(Message("Note"))


class TariffForm(forms.Form):
    """It also has a field for each charge's rate, named after the charge."""

    examples = forms.Several(Message("Example"), {charge.value: labels.CHARGE[charge] for charge in Charge})
    student_percent = fields.number(Message("Share that students pay (per cent)"), most=100)
    rare_multiple = fields.number(Message("Multiple for rare records"), 1, 100)
    valid_from = fields.day(Message("In force from"))
    basis = forms.remark(Message("Legal basis"), 300)

    def publish(self) -> None:
        tariffs.publish(
            db(),
            user().id,
            self.valid_from.value,
            {charge.value: self[charge].value for charge in Charge},
            self.examples.data or [],
            self.student_percent.value,
            self.rare_multiple.value,
            self.basis.data,
        )


for _charge in Charge:
    setattr(TariffForm, _charge.value, fields.number(labels.CHARGE[_charge], most=10**8))


def _requests_of(invoices: list[Invoice]) -> dict[int, Request]:
    wanted = sa.select(Request).where(Request.id.in_({invoice.request_id for invoice in invoices}))
    return {asked.id: asked for asked in db().scalars(wanted.options(joinedload(Request.reader)))}


@blueprint.get("/payments")
@allow(Role.CASHIER)
def invoices() -> ResponseReturnValue:
    found = sa.select(Invoice).where(Invoice.state == InvoiceState.OPEN)
    if typed := tidy(request.args.get("q")).upper().replace(" ", ""):
        found = sa.select(Invoice).join(Request).where(sa.or_(Invoice.code == typed, Request.code == typed))
    page = paginate(found.order_by(Invoice.id.desc()))
    return render_template("staff/cashier/invoices.html", page=page, requests=_requests_of(list(page.rows)))


@blueprint.post("/payments/<code>/confirm")
@allow(Role.CASHIER)
def confirm(code: str) -> ResponseReturnValue:
    channel = forms.checked(ConfirmationForm()).channel.data or Channel.COUNTER
    paying.confirm_by_hand(db(), service.find_invoice(db(), code) or abort(404), channel, user())
    return done(Message("The payment of invoice %(code)s is recorded.", code=code))


@blueprint.route("/payments/statement", methods=["GET", "POST"])
@allow(Role.CASHIER)
def statement() -> ResponseReturnValue:
    if request.method == "GET":
        return render_template("staff/cashier/statement.html", results=None)
    uploaded = forms.checked(StatementForm()).statement.data or abort(400)
    with originals.scratch_folder(archive()) as folder:
        uploaded.save(folder / "statement")
        transfers = statements.read_transfers(folder / "statement")
    results = [(transfer, *_take(transfer)) for transfer in transfers]
    return render_template("staff/cashier/statement.html", results=results)


def _take(transfer: statements.Transfer) -> tuple[bool, Message]:
    """Each line in a transaction of its own, so that one that is refused costs no other."""
    try:
        result = remittances.take_transfer(db(), transfer, user())
    except Problem as problem:
        db().rollback()
        return False, problem.message
    db().commit()
    return result


@blueprint.get("/payments/refunds")
@allow(Role.CASHIER)
def refunds() -> ResponseReturnValue:
    page = paginate(sa.select(Refund).where(Refund.done_at.is_(None)).order_by(Refund.id))
    return render_template(
        "staff/cashier/refunds.html", page=page, requests=_requests_of([one.invoice for one in page.rows])
    )


@blueprint.post("/payments/refunds/<int:refund_id>")
@allow(Role.CASHIER)
def refunded(refund_id: int) -> ResponseReturnValue:
    refund = db().get(Refund, refund_id) or abort(404)
    service.mark_refunded(db(), refund, user().id, forms.checked(RefundForm()).note.data)
    return done(Message("Saved."))


@blueprint.get("/payments/day")
@allow(Role.CASHIER)
def daily() -> ResponseReturnValue:
    day = typed_day(request.args["day"]) if request.args.get("day") else clock.today()
    money = reconciliation.of_day(db(), day)
    if "xlsx" in request.args:
        return send_bytes(spreadsheets.workbook([reconciliation.as_sheet(money)]), f"doi-soat-{day}.xlsx")
    return render_template("staff/cashier/daily.html", chosen=day, money=money)


@blueprint.route("/tariff", methods=["GET", "POST"])
@allow(Role.CASHIER, Role.ADMINISTRATOR)
def tariff() -> ResponseReturnValue:
    form = TariffForm()
    if form.validate_on_submit():
        with forms.shown_on(form):
            form.publish()
            return done(Message("Saved."))
    problems = [error for errors in form.errors.values() for error in errors]
    dated = db().scalars(sa.select(Tariff).order_by(Tariff.valid_from.desc(), Tariff.id.desc()).limit(30)).all()
    return render_template("staff/cashier/tariff.html", tariff=tariffs.in_force(db()), dated=dated, problems=problems)
