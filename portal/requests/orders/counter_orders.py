"""Requests that staff enter: for a visitor, from a letter, or from the national portal."""

import re
from collections.abc import Sequence
from dataclasses import replace

import sqlalchemy as sa

from indexer.messages import BadInput, Conflict, Message
from portal.accounts import identifiers
from portal.accounts import service as accounts
from portal.accounts.models import ORDINARY_CATEGORY, AccountState, User
from portal.archive import Db
from portal.audit import service as audit
from portal.fees.models import InvoiceState
from portal.fees.pricing import Wanted
from portal.requests import lifecycle, numbering, request_actions
from portal.requests.correspondence import notifications
from portal.requests.decisions import deciding
from portal.requests.fulfilment import grants
from portal.requests.lifecycle import Step
from portal.requests.models import WORK_KIND, ActingFor, Event, Item, Request, Slip, State, Way
from portal.requests.orders import ordering
from portal.requests.readers import feedback
from portal.staffing import owners


def plain_outside_code(typed: str) -> str:
    """Normalise a code of the national portal: upper case, no spaces, and plain hyphens."""
    return re.sub("[‐‑–—]", "-", "".join(typed.split())).upper()


def entered_with(db: Db, key: str) -> Request | None:
    """Return the request that the form with this key has already entered, or None.

    It also takes a lock, so that two submissions of one form wait for each other.
    """
    db.take_lock("counter")
    return db.scalar(sa.select(Request).where(Request.entry_key == key))


def accounts_with_same_id_number(db: Db, given: accounts.Particulars) -> Sequence[User]:
    """Return up to ten accounts that have the identification number that a visitor gave."""
    number = identifiers.checked_id_number(given.id_number, personal=given.id_is_personal)
    return db.scalars(accounts.search(db, number).limit(10)).all()


def quote(db: Db, reader: User, answers: ordering.Answers, chosen: Sequence[Wanted]) -> ordering.Quote:
    """Check and price an order that staff enter. Raises a Problem if a chosen record cannot be ordered."""
    answers.pages = {one.record.code: one.pages for one in chosen if one.pages}
    ordering.check_service(db, reader, answers)
    counted = {one.record.id: one.counted_pages for one in chosen}
    offer = ordering.quote(db, reader, answers, [one.record for one in chosen], counted)
    if record := next((record for record, cause in offer.left_out if cause == ordering.ALREADY_ASKED), None):
        earlier = ", ".join(item.request.code for item in grants.open_items(db, reader, record))
        raise Conflict(
            Message("The reader has asked for %(code)s already: %(earlier)s.", code=record.code, earlier=earlier)
        )
    if offer.wanted:  # the rest of a dossier is ordered, and its published part is read for nothing
        offer.left_out = [(record, cause) for record, cause in offer.left_out if cause != ordering.IS_PUBLISHED]
    offer.require_all()
    if not offer.wanted and not answers.kind.has_a_brief:
        raise BadInput(Message("Choose at least one record."))
    return offer


def enter(db: Db, reader: User, answers: ordering.Answers, chosen: Sequence[Wanted], entry: ordering.Entry) -> Request:
    """Send a request on a reader's behalf.

    Staff have seen the person's papers, so an account that still waits is issued.
    """
    lifecycle.refuse_own_request(entry.officer, reader.id)
    if entry.way == Way.PORTAL:
        entry = replace(entry, outside_code=plain_outside_code(entry.outside_code))
        _check_portal_code(db, entry.outside_code)
    if reader.state == AccountState.PENDING:
        accounts.set_state(db, entry.officer, reader, AccountState.ACTIVE, quietly=True)
    request = ordering.send(db, reader, answers, quote(db, reader, answers, chosen), entry)
    if needs_a_password(request) and not reader.login:
        cannot = Message(
            "This is delivered online, so the reader needs a phone number or an e-mail address to sign in with. "
            "If they have an account, add one under “Accounts”."
        )
        raise BadInput(cannot)
    request.accepted_category = answers.category
    return request


def needs_a_password(request: Request) -> bool:
    """Return True if the result would be online, and the reader has no way to sign in."""
    return not request.reader.has_credentials and not all(map(lifecycle.is_on_paper, request.items))


def _check_portal_code(db: Db, code: str) -> None:
    if not code:
        raise BadInput(Message("Give the portal's code for this request."), "outside_code")
    if code.startswith(("YC-", feedback.PREFIX)) or numbering.normalise_code(code):  # /status could not tell them apart
        raise BadInput(Message("That is one of our own codes. Give the portal's."), "outside_code")
    is_in_force = Request.items.any(Item.state.not_in([State.CANCELLED, State.WITHHELD]))
    same = Request.way == Way.PORTAL, Request.outside_code == code, is_in_force
    if earlier := db.scalar(sa.select(Request.code).where(*same)):
        raise Conflict(Message("That code was entered already, as %(code)s.", code=earlier), "outside_code")


def approve_what_is_open(db: Db, request: Request, actor: User) -> None:
    """Approve the open records of a request, or send them for the head's sign-off.

    A conditional record is left for an opinion.
    """
    open_items = [
        item for item in request.items_in(State.SUBMITTED) if item.record and not lifecycle.needs_approver(item)
    ]
    steps = ((item, deciding.steps_open_to(actor, item)[0]) for item in open_items)
    decisions = [deciding.Decision(item.id, step, edition=item.edition) for item, step in steps if step != Step.REFUSE]
    if decisions:
        deciding.decide(db, request.id, actor, decisions)


def cancellable(request: Request) -> list[Item]:
    """Return the items that staff may cancel. A reader who sent the request online cancels it there."""
    items = request.items_in(*request_actions.CANCELLABLE) if request.way != Way.ONLINE else []
    # An item whose file was replaced after payment waits for a decision again.
    return [one for one in items if not (one.invoice and one.invoice.state == InvoiceState.PAID and one.invoice.fee)]


def cancel(db: Db, request_id: int, actor: User, reason: str) -> None:
    """Cancel the unpaid items of a request that staff entered, and tell the reader."""
    request = lifecycle.lock_to_decide(db, request_id, actor)
    if not (items := cancellable(request)):
        raise Conflict(Message("Nothing in this request can still be cancelled."))
    if not reason:
        raise BadInput(Message("Give the reason. It goes into the audit log."))
    lifecycle.end_undelivered(db, items, Step.CANCEL)
    lifecycle.set_deadline(db, request)
    lifecycle.tell(db, request, Message("The archive has cancelled %(count)s item(s).", count=len(items)))
    notifications.drop_letter_about_the_fee(request)
    audit.log(db, "request.cancelled", actor.id, request.code, reason)


def can_be_erased(request: Request) -> bool:
    """Return True if staff entered the request, and its details can still be erased.

    They cannot once paper was handed over: the register then names this reader.
    """
    return request.way != Way.ONLINE and bool(request.purpose_text) and not request.items_in(State.HANDED_OVER)


def erase(db: Db, request_id: int, actor: User) -> None:
    """Cancel a request that was entered under the wrong reader, and blank its personal details.

    That reader would otherwise read another person's affairs in their account.
    """
    request = lifecycle.lock_to_decide(db, request_id, actor)
    if not can_be_erased(request):
        raise Conflict(lifecycle.JUST_DEALT_WITH)
    if cancellable(request):
        cancel(db, request_id, actor, "Nhập nhầm độc giả")
    if request.items_in(*lifecycle.UNFINISHED):
        raise Conflict(Message("First end and refund what is paid for."))
    request.purpose_text = request.research_topic = request.principal = request.address = ""
    request.outside_code = request.answer = request.category_reason = ""
    request.acting_for, request.brief, request.owes_a_letter = ActingFor.SELF, {"subject": ""}, False
    request.claimed_category, request.accepted_category = ORDINARY_CATEGORY, None
    explained: list[Item | Slip] = [*request.items, *request.slips]
    for one in explained:
        one.reason = ""
    db.execute(sa.update(Event).where(Event.request_id == request_id).values(text=""))
    owners.erase_notes(db, WORK_KIND, [request_id])
    audit.log(db, "request.erased", actor.id, request.code)
