"""Deciding a request from the list, without opening it."""

from indexer.messages import Conflict, Message
from portal.accounts.models import ORDINARY_CATEGORY, AccountState, User
from portal.archive import Db
from portal.copies.models import Kind
from portal.requests import lifecycle
from portal.requests.decisions import deciding
from portal.requests.lifecycle import Step
from portal.requests.models import Request, State


def why_it_must_be_opened(request: Request) -> Message | None:
    """Return why the request must be opened and looked at before it is approved, or None if it need not."""
    if request.reader.state != AccountState.ACTIVE:
        return Message("The reader's account has not been issued.")
    if request.claimed_category != ORDINARY_CATEGORY and not request.accepted_category:
        return Message("Its reader claims a priority.")
    if request.awaits_reply or request.paused_on:
        return Message("It has a message that is not answered.")
    undecided = request.items_in(*lifecycle.UNDECIDED)
    if request.kind == Kind.SEARCH or any(item.is_replaced or lifecycle.needs_approver(item) for item in undecided):
        return Message("It has a conditional or a replaced record, or asks for a search.")
    return None


def decide_unopened(db: Db, request: Request, actor: User, button: Step, reason: str) -> None:
    """Approve or refuse a whole request from the list.

    Where the head signs off in person, to approve is to send it for sign-off.
    """
    if button == Step.APPROVE and (cause := why_it_must_be_opened(request)):
        raise Conflict(cause)
    meant = (Step.APPROVE, Step.REFER) if button == Step.APPROVE else (Step.REFUSE,)
    decisions = [
        deciding.Decision(item.id, step, reason if step == Step.REFUSE else "", edition=item.edition)
        for item in request.items_in(*lifecycle.UNDECIDED)
        for step in deciding.steps_open_to(actor, item)
        if step in meant
    ]
    must_end = request.items_in(State.SUBMITTED) if button == Step.APPROVE else request.items_in(*lifecycle.UNDECIDED)
    if not decisions or {item.id for item in must_end} - {one.item_id for one in decisions}:
        raise Conflict(Message("An item has just been decided by somebody else, or is not yours to decide."))
    deciding.decide(db, request.id, actor, decisions)
