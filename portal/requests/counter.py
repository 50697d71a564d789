"""Requests that staff enter: for a visitor, from a letter, or from the national portal."""

import re
from collections.abc import Sequence
from dataclasses import replace

import sqlalchemy as sa

from indexer.messages import Message, Problem
from portal.accounts import identity
from portal.accounts import service as accounts
from portal.accounts.models import AccountState, User
from portal.archive import Db
from portal.fees.pricing import Wanted
from portal.requests import deciding, lifecycle, ordering
from portal.requests.lifecycle import Step
from portal.requests.models import Request, State, Way


def plain_outside_code(typed: str) -> str:
    return re.sub("[‐‑–—]", "-", "".join(typed.split())).upper()


def entered_with(db: Db, key: str) -> Request | None:
    """Also makes two sendings of one form wait for each other."""
    db.wait_for_turn("counter")
    return db.scalar(sa.select(Request).where(Request.entry_key == key))


def same_number(db: Db, given: accounts.Particulars) -> Sequence[User]:
    number = identity.checked_id_number(given.id_number, personal=given.id_is_personal)
    return db.scalars(accounts.search(db, number).limit(10)).all()


def quote(db: Db, reader: User, answers: ordering.Answers, chosen: Sequence[Wanted]) -> ordering.Quote:
    answers.pages = {one.record.code: one.pages for one in chosen if one.pages}
    ordering.check_service(db, reader, answers)
    offer = ordering.quote(db, reader, answers, [one.record for one in chosen])
    offer.require_all()
    if not offer.wanted and not answers.kind.has_a_brief:
        raise Problem(Message("Choose at least one record."))
    return offer


def enter(db: Db, reader: User, answers: ordering.Answers, chosen: Sequence[Wanted], entry: ordering.Entry) -> Request:
    """Staff have seen the person's papers, so an account that still waits is issued."""
    if reader.id == entry.officer.id:
        raise Problem(Message("Nobody decides their own request."))
    entry = replace(entry, outside_code=plain_outside_code(entry.outside_code))
    if entry.way == Way.PORTAL:
        _check_portal_code(db, entry.outside_code)
    if reader.state == AccountState.PENDING:
        accounts.set_state(db, entry.officer, reader, AccountState.ACTIVE, quietly=True)
    request = ordering.send(db, reader, answers, quote(db, reader, answers, chosen), entry)
    if needs_a_password(request) and not reader.login:
        cannot = Message(
            "This is delivered online, so the reader needs a phone number or an e-mail address to sign in with."
        )
        raise Problem(cannot)
    request.accepted_category = answers.category
    counted = {one.record.id: one.counted_pages for one in chosen}
    for item in request.items:
        item.counted_pages = counted.get(item.record_id or 0)
    return request


def needs_a_password(request: Request) -> bool:
    """Its result would be online, where the reader could not get at it."""
    return not request.reader.has_a_way_in and not all(map(lifecycle.is_on_paper, request.items))


def _check_portal_code(db: Db, code: str) -> None:
    if not code:
        raise Problem(Message("Give the portal's code for this request."), "outside_code")
    if earlier := db.scalar(sa.select(Request.code).where(Request.way == Way.PORTAL, Request.outside_code == code)):
        raise Problem(Message("That code was entered already, as %(code)s.", code=earlier), "outside_code")


def approve_what_is_open(db: Db, request: Request, actor: User) -> None:
    """Or sends it for the head's sign-off. A conditional record is left for an opinion."""
    open_items = [
        item for item in request.items_in(State.SUBMITTED) if item.record and not lifecycle.needs_approver(item)
    ]
    steps = ((item, deciding.steps_open_to(actor, item)[0]) for item in open_items)
    if decisions := [
        deciding.Decision(item.id, step, edition=item.edition) for item, step in steps if step != Step.REFUSE
    ]:
        deciding.decide(db, request.id, actor, decisions)
