"""The consent of the state agency or the private owner, before a conditional record is released (Art. 36.1.d)."""

from collections.abc import Collection, Sequence

import sqlalchemy as sa

from indexer.messages import BadInput, Conflict, Message
from portal.accounts import service as accounts
from portal.accounts.models import Role, User
from portal.archive import Db
from portal.audit import service as audit
from portal.notices import service as notices
from portal.requests import lifecycle
from portal.requests.decisions import delegation, fonds_limits
from portal.requests.models import Consent, Item, Request, State


def officers(db: Db) -> Sequence[User]:
    """Return the active agency officers, who can be asked for consent."""
    staff = accounts.active_staff(db)
    return [one for one in staff if one.has_role(Role.AGENCY)]


def items_needing_consent(request: Request) -> list[Item]:
    """Return the request's referred items that are conditional, and so may need consent."""
    return [item for item in request.items_in(State.REFERRED) if lifecycle.needs_approver(item)]


def obstacle(db: Db, item: Item, by_letter: bool = False) -> Message | None:
    """Return why the state of the item's consent prevents its approval, or None.

    Until the head has recorded a mandate, consent need not be asked for, and a decision that comes as an official
    letter stands in for an answer.
    """
    if not lifecycle.needs_approver(item):
        return None
    if item.consent == Consent.GIVEN:
        is_stale = item.consent_edition != _edition(item)
        return Message("The file was replaced after consent was sought. Ask again.") if is_stale else None
    if item.consent == Consent.REFUSED:
        return Message("The agency or the owner has refused its consent.")
    is_needed = delegation.in_force(db) is not None
    if item.consent == Consent.ASKED and (is_needed or not by_letter):
        return Message("The agency has not answered yet.")
    return (
        Message("Ask for the consent of the agency or the owner first, or record their letter.") if is_needed else None
    )


def _edition(item: Item) -> str:
    return item.record.edition if item.record else ""


def _lock_chosen(db: Db, request_id: int, item_ids: Collection[int], actor: User) -> tuple[Request, list[Item]]:
    request = lifecycle.lock_to_decide(db, request_id, actor)
    if not item_ids:
        raise BadInput(Message("Choose at least one record."))
    items = [item for item in items_needing_consent(request) if item.id in item_ids]
    if len(items) != len(set(item_ids)):
        raise Conflict(lifecycle.JUST_DEALT_WITH)
    return request, items


def _named(officer: User) -> str:
    return ", ".join(filter(None, (officer.official_name, officer.workplace)))


def ask(db: Db, request_id: int, item_ids: Collection[int], actor: User, officer_id: int | None) -> None:
    """Ask an agency officer for consent to these items."""
    request, items = _lock_chosen(db, request_id, item_ids, actor)
    officer = next((one for one in officers(db) if one.id == officer_id and one.id != request.reader_id), None)
    if officer is None:
        raise BadInput(Message("Choose the officer to ask."))
    if any(item.consent == Consent.REFUSED for item in items):
        raise Conflict(Message("Consent was refused. Only an official letter can change that."))
    for item in items:
        item.consent, item.consent_officer_id, item.consent_note = Consent.ASKED, officer.id, _named(officer)
        item.consent_edition, item.consent_terms = _edition(item), ""
        audit.log(db, "consent.asked", actor.id, request.code, officer.full_name, item.record_id)
    asking = lifecycle.about(request, Message("The archive asks for your agency's consent."))
    notices.notify(db, officer, asking, "/staff/consents")


def _open_to(officer: User) -> tuple[sa.ColumnElement[bool], ...]:
    return Item.consent_officer_id == officer.id, Item.consent == Consent.ASKED, Item.state == State.REFERRED


def referred_to(officer: User) -> sa.Select[Request]:
    """Select the requests that wait for this officer's consent, the most urgent first."""
    waiting = sa.select(Item.request_id).where(*_open_to(officer))
    return (
        sa.select(Request)
        .where(Request.id.in_(waiting))
        .options(*lifecycle.WITH_RECORDS)
        .order_by(Request.due_on, Request.id)
    )


def items_for(officer: User, request: Request) -> list[Item]:
    """Return the request's items that wait for this officer's consent, without those that were hidden since."""
    return [
        item
        for item in request.items_in(State.REFERRED)
        if (item.consent_officer_id, item.consent) == (officer.id, Consent.ASKED)
        and (item.record is None or item.record.visible)
    ]


def records_open_to(db: Db, officer: User) -> set[int]:
    """Return the ids of the records whose files the officer may look at, until they have answered."""
    items = db.scalars(sa.select(Item).where(*_open_to(officer)).options(sa.orm.joinedload(Item.record)))
    return {item.record.link_id or item.record.id for item in items if item.record and item.record.visible}


def answer(db: Db, request_id: int, item_ids: Collection[int], officer: User, consent: Consent, remark: str) -> None:
    """Record an officer's consent or refusal. The `remark` is the conditions of use, or the reason for refusing."""
    request, items = _lock_chosen(db, request_id, item_ids, officer)
    if not set(items) <= set(items_for(officer, request)):
        raise Conflict(lifecycle.JUST_DEALT_WITH)
    if consent == Consent.REFUSED and not remark:
        raise BadInput(Message("Give the reason for the refusal."))
    _record_answer(db, request, items, officer, consent, ": ".join(filter(None, (_named(officer), remark))), remark)


def record_letter(
    db: Db, request_id: int, item_ids: Collection[int], actor: User, consent: Consent, letter: str, terms: str = ""
) -> None:
    """Record a consent or a refusal that came as an official letter.

    It takes the place of any earlier answer, and its `terms` that of the earlier conditions.
    """
    request, items = _lock_chosen(db, request_id, item_ids, actor)
    for item in items:
        item.consent_edition = _edition(item)
    _record_answer(db, request, items, actor, consent, letter, terms)


def _record_answer(
    db: Db, request: Request, items: Sequence[Item], actor: User, consent: Consent, note: str, terms: str
) -> None:
    for item in items:
        item.consent, item.consent_note = consent, note
        item.consent_terms = terms if consent == Consent.GIVEN else ""
        audit.log(db, f"consent.{consent}", actor.id, request.code, note, item.record_id)
    answered = lifecycle.about(request, Message("The agency or the owner has answered. It awaits your decision."))
    notices.notify_staff(
        db, Role.APPROVER, answered, f"/staff{lifecycle.path_of(request)}", fonds_limits.check_for(db, request)
    )
