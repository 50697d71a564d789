"""The life of a requested item, as one table. Nothing else writes an item's state."""

from collections.abc import Collection, Iterable, Sequence
from datetime import date
from enum import Enum, auto
from typing import Any

import sqlalchemy as sa
from sqlalchemy.orm import joinedload, selectinload

from indexer.enums import Access
from indexer.messages import BadInput, Conflict, Message
from portal import clock
from portal.accounts.models import User
from portal.archive import Db
from portal.catalogue.models import Record
from portal.copies.models import Kind
from portal.fees import ledger, pricing
from portal.fees.models import Invoice
from portal.requests.correspondence.notifications import about as about
from portal.requests.correspondence.notifications import path_of as path_of
from portal.requests.correspondence.notifications import tell as tell
from portal.requests.models import WORK_KIND, Delivery, Event, Item, Request, State
from portal.requests.payments import invoice_adjustments
from portal.requests.working_days import Calendar
from portal.staffing import owners


class Step(Enum):
    """Something that happens to an item and changes its state. `TRANSITIONS` says from which state to which."""

    REFER = auto()
    APPROVE = auto()
    REFUSE = auto()
    CANCEL = auto()
    LAPSE = auto()
    SETTLE = auto()
    DELIVER = auto()
    SET_ASIDE = auto()
    HAND_OVER = auto()
    WITHHOLD = auto()
    RENEW = auto()
    REMAKE = auto()
    EXPIRE = auto()
    UNSETTLE = auto()
    ANSWER = auto()


UNDECIDED = (State.SUBMITTED, State.REFERRED)
UNFINISHED = (*UNDECIDED, State.APPROVED, State.PAID, State.TO_HAND_OVER)
# Made for the reader, whether or not they have had it yet.
MADE = (State.READY, State.TO_HAND_OVER, State.HANDED_OVER, State.EXPIRED)
LOST = (State.REFUSED, State.CANCELLED, State.WITHHELD)

# For each step: the states that allow it, and the state that it leads to.
TRANSITIONS: dict[Step, tuple[tuple[State, ...], State]] = {
    Step.REFER: ((State.SUBMITTED,), State.REFERRED),
    Step.APPROVE: (UNDECIDED, State.APPROVED),
    Step.REFUSE: (UNDECIDED, State.REFUSED),
    Step.CANCEL: ((*UNDECIDED, State.APPROVED), State.CANCELLED),
    Step.LAPSE: ((State.APPROVED,), State.LAPSED),
    # It is paid for, or owes nothing. A transfer made in time may reach the cashier after the order has lapsed.
    Step.SETTLE: ((State.APPROVED, State.LAPSED), State.PAID),
    Step.DELIVER: ((State.PAID,), State.READY),
    # It is on paper, and waits to be collected or posted.
    Step.SET_ASIDE: ((State.PAID,), State.TO_HAND_OVER),
    Step.HAND_OVER: ((State.TO_HAND_OVER,), State.HANDED_OVER),
    Step.WITHHOLD: ((State.APPROVED, State.PAID, *MADE), State.WITHHELD),
    # Paid for, but the approval ran out or the file was replaced: it is decided again, and not charged again.
    Step.RENEW: ((State.PAID, State.TO_HAND_OVER), State.SUBMITTED),
    # What was made has been revoked, or holds a record or a page that has since been restricted.
    Step.REMAKE: (MADE, State.PAID),
    Step.EXPIRE: ((State.READY,), State.EXPIRED),
    # Its payment was recorded by mistake, and has been reversed.
    Step.UNSETTLE: ((State.PAID, State.READY, State.TO_HAND_OVER), State.APPROVED),
    Step.ANSWER: ((State.SUBMITTED,), State.ANSWERED),
}

_record = joinedload(Item.record)
_WHAT_AN_ITEM_NEEDS = (
    _record.selectinload(Record.files),
    _record.selectinload(Record.restricted_children),
    _record.joinedload(Record.parent).joinedload(Record.parent),
    _record.selectinload(Record.link).selectinload(Record.files),
)
JUST_DEALT_WITH = Message("Somebody has just dealt with this. The page now shows how it stands.")
OWN_REQUEST = Message("Nobody decides their own request.")
OWN_PAYMENT = Message("Nobody confirms their own payment.")
WITH_RECORDS = (
    selectinload(Request.items).options(*_WHAT_AN_ITEM_NEEDS),
    selectinload(Request.invoices),
    joinedload(Request.reader),
)


def find(db: Db, code: str) -> Request | None:
    """Return the request with this code, with its items and their records loaded, or None."""
    return db.scalar(sa.select(Request).where(Request.code == code).options(*WITH_RECORDS))


def lock(db: Db, request_id: int) -> Request:
    """Lock the request until the transaction ends, and read it afresh, with every item and its record."""
    _take_lock(db, request_id)
    return db.scalars(sa.select(Request).where(Request.id == request_id).options(*WITH_RECORDS)).one()


def lock_to_decide(db: Db, request_id: int, actor: User, refusal: Message = OWN_REQUEST) -> Request:
    """Lock and load the request for a member of staff. Raises a Problem with the `refusal` if it is their own."""
    request = lock(db, request_id)
    refuse_own_request(actor, request.reader_id, refusal)
    return request


def lock_for_cashier(db: Db, request_id: int, cashier: User | None, *, with_items: bool = False) -> Request:
    """Lock the request to record money for it. Raises a Problem if it is the cashier's own.

    There is no `cashier` when a bank or VNPay reports the money.
    """
    request = lock(db, request_id) if with_items else lock_row(db, request_id)
    if cashier:
        refuse_own_request(cashier, request.reader_id, OWN_PAYMENT)
    return request


def refuse_own_request(actor: User, reader_id: int, refusal: Message = OWN_REQUEST) -> None:
    """Raise a Problem if a member of staff is the reader of the request that they act on.

    The two locks above call it. Call it directly only for a request that does not exist yet.
    """
    if actor.id == reader_id:
        raise BadInput(refusal)


def record_officer(db: Db, request: Request, actor: User) -> None:
    """Name the actor as the locked request's officer, and make them its owner if it has none."""
    request.officer = actor.official_name
    owners.claim_if_unowned(db, WORK_KIND, request.id, actor)


def lock_row(db: Db, request_id: int) -> Request:
    """Lock the request without loading its items, for a change that looks at none."""
    _take_lock(db, request_id)
    return db.get_one(Request, request_id)


def lock_items(db: Db, request_id: int, item_ids: Collection[int]) -> tuple[Request, Sequence[Item]]:
    """Lock the request and load only these items, so that work on one costs the same in a request of any size."""
    request = lock_row(db, request_id)
    items = sa.select(Item).where(Item.id.in_(item_ids)).order_by(Item.id).options(*_WHAT_AN_ITEM_NEEDS)
    return request, [item for item in db.scalars(items) if item.request_id == request_id]


def _take_lock(db: Db, request_id: int) -> None:
    db.flush()
    db.execute(sa.update(Request).where(Request.id == request_id).values(revision=Request.revision + 1))
    db.expire_all()


def move(item: Item, step: Step) -> None:
    """Put the item in the state that the step leads to. Raises a Problem if its state allows no such step."""
    allowed, target = TRANSITIONS[step]
    if item.state not in allowed:
        raise Conflict(Message("Somebody has just dealt with this. The page now shows how it stands."))
    item.state = target
    if target != State.EXPIRED:  # a remedy that is owed outlasts the period
        item.awaits_remedy = False
    if target not in (State.EXPIRED, State.WITHHELD):
        item.stop_cause = None


def end_undelivered(db: Db, items: Iterable[Item], step: Step) -> None:
    """End items undelivered. What was charged for them alone is no longer due, or is owed back."""
    billed = set()
    for item in items:
        move(item, step)
        if item.invoice:
            billed.add(item.request)
    for request in billed:
        invoice_adjustments.adjust_invoices(db, request)


def needs_approver(item: Item) -> bool:
    """Return True if the item asks for anything conditional, which an archivist alone cannot approve."""
    if item.record is None:
        return bool(item.request.brief.get("conditional"))
    return any(one.access == Access.CONDITIONAL for one in (item.record, *item.record.restricted_children))


def public_lines(request: Request, invoice: Invoice) -> list[dict[str, Any]]:
    """Return the lines that make up the invoice's fee, without the codes of records that are hidden now."""
    public = {item.record_id for item in request.items if item.record and item.record.visible}
    billed = ledger.billed_lines(invoice).values()
    return [line if public.intersection(line["record_ids"]) else line | {"code": ""} for line in billed]


def public_reason(item: Item) -> str:
    """Return the reason for the item's refusal, or "" if its record is hidden: a reason may describe the record."""
    return item.reason if item.record is None or item.record.visible else ""


def public_terms(request: Request) -> list[str]:
    """Return the conditions to which the agency binds the reader, for what was approved and is still public."""
    approved = (item for item in request.items if item.approved_as and item.state not in LOST)
    shown = (item for item in approved if item.consent_terms and (item.record is None or item.record.visible))
    return [f"{item.record.code}: {item.consent_terms}" if item.record else item.consent_terms for item in shown]


def is_on_paper(item: Item) -> bool:
    """Return True if the item is served at the counter or by post, and not online.

    What is not digitised is served at the counter, whatever delivery was chosen (Art. 32.5).
    """
    return item.request.delivery in (Delivery.COUNTER, Delivery.POST) or bool(item.record and not item.record.content)


def terms(kind: Kind, delivery: Delivery, category: str, copies: int) -> pricing.Terms:
    """Return the pricing terms for this kind of request and this delivery."""
    return pricing.Terms(
        kind, category, delivery in (Delivery.COUNTER, Delivery.POST), delivery == Delivery.POST, copies
    )


def owed_by_the_archive(request: Request) -> list[Item]:
    """Return the items that wait for the archive, and not for the reader to pay or to collect them."""
    to_post = (State.TO_HAND_OVER,) if request.delivery == Delivery.POST else ()
    return request.items_in(*UNDECIDED, State.PAID, *to_post)


def set_deadline(db: Db, request: Request) -> None:
    """Set the request's deadline by what the archive still owes. With nothing left, mark it as answered."""
    if not (waiting := owed_by_the_archive(request)):
        request.answered_at = request.answered_at or clock.now()
        request.paused_on = None
        return
    due_on = min(days_due(db, request, waiting))
    request.due_on = max(due_on, request.extended_to or due_on)
    request.answered_at = None


def days_due(db: Db, request: Request, items: Sequence[Item]) -> list[date]:
    """Return the distinct deadlines of these items. Open and conditional items have different ones."""
    periods = {
        (clock.day_of(item.renewed_at or request.submitted_at), _days_for(db, item) + item.waited_days)
        for item in items
    }
    calendar = Calendar(db)
    return [calendar.after(start, days) for start, days in periods]


def resume(db: Db, request: Request) -> None:
    """Restart a paused deadline, and move it on by the working days that it was paused.

    The reader has completed the request, or staff have decided without that.
    """
    if request.paused_on is None:
        return
    calendar = Calendar(db)
    waited = calendar.between(request.paused_on, clock.today())
    request.paused_on = None
    for item in owed_by_the_archive(request):
        item.waited_days += waited
    request.extended_to = request.extended_to and calendar.after(request.extended_to, waited)
    set_deadline(db, request)


def _days_for(db: Db, item: Item) -> int:
    if item.request.kind.has_a_brief:
        return db.settings.deadline_information
    if needs_approver(item):
        return db.settings.deadline_conditional
    return db.settings.deadline_reading if item.request.kind == Kind.VIEW else db.settings.deadline_copy


def note(db: Db, request: Request, message: Message, text: str = "") -> None:
    """Add an event to the request's timeline, without notifying the reader."""
    db.add(Event(request_id=request.id, message=message, text=text))
