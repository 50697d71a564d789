"""A reader's own requests."""

from functools import partial

from flask import Blueprint, abort, flash, redirect, render_template, request, url_for
from flask.typing import ResponseReturnValue

from indexer.messages import Message, Problem
from portal.accounts import service as accounts
from portal.accounts.models import ORDINARY_CATEGORY
from portal.catalogue.models import Standing
from portal.copies import fonts_and_signer
from portal.copies import register as copies
from portal.fees import invoices as fees
from portal.fees import vnpay
from portal.fees.bank import vietqr
from portal.fees.models import Invoice
from portal.jobs import service as jobs
from portal.notices import queries as notice_queries
from portal.requests import lifecycle, request_actions
from portal.requests import queries as request_queries
from portal.requests.correspondence import notifications, printed_forms, ready_notice
from portal.requests.decisions import auto_approval, evidence_access
from portal.requests.fulfilment import dip_offers, progress, remakes_and_refunds, stopped_items
from portal.requests.models import Request, State, Upload
from portal.requests.orders import attachments, missing_files, reordering
from portal.requests.readers import feedback
from portal.web.context import archive, db, user
from portal.web.downloads import send_bytes, send_pdf, send_slip
from portal.web.forms import back, commit_and_redirect, valid_or_abort
from portal.web.language import say
from portal.web.message_form import MessageForm
from portal.web.middleware.slow_pages import slow
from portal.web.paging import paginate
from portal.web.permissions import Who, allow
from portal.web.qr import qr_code

blueprint = Blueprint("requests", __name__)
blueprint.add_app_template_filter(progress.step_reached, "step_reached")
blueprint.add_app_template_filter(request_actions.shown_state)
blueprint.add_app_template_filter(stopped_items.shown_states)
blueprint.add_app_template_filter(ready_notice.timeline_of)
blueprint.add_app_template_filter(lifecycle.public_lines)
blueprint.add_app_template_filter(lifecycle.public_reason)
blueprint.add_app_template_test(copies.can_be_fetched, "deliverable")
blueprint.add_app_template_global(lambda invoice: vietqr.transfer_note(archive().settings, invoice), "transfer_note")
blueprint.add_app_template_test(fees.is_payable, "payable")


def _own_request(code: str) -> Request:
    found = lifecycle.find(db(), code)
    return found if found and found.reader_id == user().id else abort(404)


def _transfer_code(invoice: Invoice) -> str | None:
    text = vietqr.for_invoice(archive().settings, invoice)
    return text and qr_code(text)


@blueprint.get("/requests")
@allow(Who.SIGNED_IN)
def listing() -> ResponseReturnValue:
    """List the reader's requests."""
    page = paginate(request_queries.requests_sent_by(user()), 20)
    return render_template("reader/requests/listing.html", page=page)


@blueprint.get("/requests/<code>")
@allow(Who.SIGNED_IN)
def show(code: str) -> ResponseReturnValue:
    """Show one of the reader's requests, after bringing it up to date, and mark its notices as seen.

    A link from an e-mail may carry `?confirm=`, which also confirms the reader's address.
    """
    found = _own_request(code)
    if token := request.args.get("confirm"):
        accounts.confirm_email_by_token(db(), user(), token)
        db().commit()
        return redirect(url_for(".show", code=code))
    remakes_and_refunds.bring_up_to_date(db(), found)
    notice_queries.mark_seen_for_page(db(), user(), lifecycle.path_of(found))
    db().commit()
    return render_template(
        "reader/requests/show.html",
        asked=found,
        copies=stopped_items.current_copies(found),
        refunds=fees.refunds_of(db(), found.id),
        cancellable=found.items_in(*request_actions.CANCELLABLE),
        transfer_code=_transfer_code,
        is_being_approved=bool(auto_approval.covered(found, Standing.CHARGED)) and jobs.is_under_way(db(), code),
        is_at_the_desk=bool(
            found.items_in(State.PAID) and found.kind.is_signed and fonts_and_signer.desks_in_charge(db())
        ),
        is_delayed=bool(found.items_in(State.PAID, State.SUBMITTED)) and jobs.is_delayed(db(), code),
        payment_obstacle=lambda invoice: missing_files.blocks_payment(invoice) and missing_files.DO_NOT_PAY,
        can_rate=feedback.can_be_rated(found) and not feedback.rating_of(db(), found),
        status_key=notifications.status_key(db(), found),
        has_vnpay=partial(vnpay.is_offered, archive().settings),
    )


@blueprint.get("/requests/<code>/revision")
@allow(Who.SIGNED_IN)
def revision(code: str) -> ResponseReturnValue:
    """Return the request's revision number, which its page polls to know when to reload."""
    number = request_queries.find_revision(db(), code, user())
    return abort(404) if number is None else {"revision": number}


@blueprint.get("/requests/<code>/form.pdf")
@allow(Who.SIGNED_IN)
@slow
def form(code: str) -> ResponseReturnValue:
    """Send the request's official form as a PDF."""
    return send_pdf(f"{code}.pdf", *printed_forms.request_form(db(), _own_request(code)))


@blueprint.get("/requests/<code>/slips/<int:slip_id>.pdf")
@allow(Who.SIGNED_IN)
@slow
def slip(code: str, slip_id: int) -> ResponseReturnValue:
    """Send one of the request's slips as a PDF."""
    return send_slip(_own_request(code), slip_id)


@blueprint.post("/requests/<code>/cancel")
@allow(Who.SIGNED_IN)
def cancel(code: str) -> ResponseReturnValue:
    """Cancel what can still be cancelled of the request."""
    request_actions.cancel(db(), _own_request(code).id)
    return commit_and_redirect(Message("Cancelled."))


@blueprint.post("/requests/<code>/again")
@allow(Who.SIGNED_IN)
def ask_again(code: str) -> ResponseReturnValue:
    """Put the request's records back in the basket."""
    reordering.prepare(db(), _own_request(code))
    return commit_and_redirect(Message("The records are in your basket again."), url_for("ordering.basket"))


@blueprint.post("/requests/<code>/as-dip")
@allow(Who.SIGNED_IN)
def ask_for_dip(code: str) -> ResponseReturnValue:
    """Accept the archive's offer of a DIP in place of a copy that could not be made, and start that order."""
    found = _own_request(code)
    dip_offers.take_up(db(), found)
    needs_evidence = found.claimed_category != ORDINARY_CATEGORY
    next_step = url_for("ordering.purpose" if needs_evidence else "ordering.review")
    return commit_and_redirect(Message("The records are in your basket again."), next_step)


@blueprint.post("/requests/<code>/messages")
@allow(Who.SIGNED_IN)
def write(code: str) -> ResponseReturnValue:
    """Send the reader's message to staff, with any file. If the file is refused, the words are still sent."""
    found = _own_request(code)
    message = valid_or_abort(MessageForm())
    refusal = None
    if file := message.evidence.data:
        try:
            attachments.keep(db(), user().id, file.filename, file.stream, found.id)
        except Problem as problem:
            refusal = problem.message
    request_actions.write_message(db(), found.id, user(), message.text.data, is_complete=refusal is None)
    if refusal is None:
        return commit_and_redirect(Message("Your message has been sent."))
    db().commit()
    flash(say(Message("Your words were sent, but not the file. %(cause)s", cause=refusal)), "error")
    return back()


@blueprint.get("/uploads/<int:upload_id>")
@allow(Who.SIGNED_IN)
def upload(upload_id: int) -> ResponseReturnValue:
    """Send an attached file to somebody who may open it, and log that they did."""
    found = db().get(Upload, upload_id)
    if found is None or not evidence_access.may_open(db(), user(), found):
        abort(404)
    content = evidence_access.open_and_log(db(), user(), found)
    db().commit()
    return send_bytes(content, found.name, found.media_type, inline=found.media_type.startswith("image/"))
