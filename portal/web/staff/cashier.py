"""The cashier's pages."""

import sqlalchemy as sa
from flask import Blueprint, abort, render_template, request
from flask.typing import ResponseReturnValue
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
from portal.web.context import archive, db, user
from portal.web.downloads import send_bytes
from portal.web.forms import done, tidy, typed_day, whole_number
from portal.web.language import say
from portal.web.paging import paginate
from portal.web.permissions import allow

blueprint = Blueprint("cashier", __name__, url_prefix="/staff")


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
    channel = Channel.TRANSFER if request.form.get("channel") == Channel.TRANSFER else Channel.COUNTER
    paying.confirm_by_hand(db(), service.find_invoice(db(), code) or abort(404), channel, user())
    return done(Message("The payment of invoice %(code)s is recorded.", code=code))


@blueprint.route("/payments/statement", methods=["GET", "POST"])
@allow(Role.CASHIER)
def statement() -> ResponseReturnValue:
    if request.method == "GET":
        return render_template("staff/cashier/statement.html", results=None)
    with originals.scratch_folder(archive()) as folder:
        request.files["statement"].save(folder / "statement")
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
    service.mark_refunded(
        db(), db().get(Refund, refund_id) or abort(404), user().id, tidy(request.form.get("note"))[:500]
    )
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
    form, problem = request.form, None
    if request.method == "POST":
        try:
            tariffs.publish(
                db(),
                user().id,
                typed_day(form.get("valid_from")),
                {charge.value: whole_number(form.get(charge), labels.CHARGE[charge], most=10**8) for charge in Charge},
                form.getlist("examples"),
                whole_number(form.get("student_percent"), Message("Share that students pay (per cent)"), most=100),
                whole_number(form.get("rare_multiple"), Message("Multiple for rare records"), 1, 100),
                tidy(form.get("basis"))[:300],
            )
            return done(Message("Saved."))
        except Problem as refusal:
            problem = say(refusal.message)
    dated = db().scalars(sa.select(Tariff).order_by(Tariff.valid_from.desc(), Tariff.id.desc()).limit(30)).all()
    return render_template("staff/cashier/tariff.html", tariff=tariffs.in_force(db()), dated=dated, problem=problem)
