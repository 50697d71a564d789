"""The lists of work that wait for staff, the most urgent first."""

import sqlalchemy as sa
from sqlalchemy.orm import joinedload, selectinload

from indexer.messages import Message
from portal.accounts.models import User
from portal.archive import Db
from portal.requests.models import Item, Request, State

LISTS = {
    "decide": Message("To decide"),
    "approve": Message("With the approver"),
    "results": Message("Results to prepare"),
    "hand-over": Message("To be handed over"),
    "messages": Message("Messages"),
    "all": Message("All"),
}


def _with_items_in(state: State, *more: sa.ColumnElement[bool]) -> sa.ColumnElement[bool]:
    return Request.id.in_(sa.select(Item.request_id).where(Item.state == state, *more))


_CONDITIONS = {
    "decide": _with_items_in(State.SUBMITTED),
    "approve": _with_items_in(State.REFERRED),
    "results": _with_items_in(State.PAID, Item.record_id.is_(None)),
    "hand-over": _with_items_in(State.TO_HAND_OVER),
    "messages": Request.awaits_reply == sa.true(),
    "all": sa.true(),
}


def counts(db: Db) -> dict[str, int]:
    counting = [sa.select(sa.func.count(Request.id)).where(one).scalar_subquery() for one in _CONDITIONS.values()]
    return dict(zip(_CONDITIONS, db.execute(sa.select(*counting)).one(), strict=True))


def listed(name: str, readers: sa.Select[User] | None = None, code: str = "") -> sa.Select[Request]:
    found = sa.select(Request).where(_CONDITIONS[name]).options(joinedload(Request.reader), selectinload(Request.items))
    if readers is not None:
        by_reader = Request.reader_id.in_(readers.with_only_columns(User.id).order_by(None))
        found = found.where(sa.or_(Request.code == code.upper(), by_reader))
    return found.order_by(Request.id.desc()) if name == "all" else found.order_by(Request.due_on, Request.id)
