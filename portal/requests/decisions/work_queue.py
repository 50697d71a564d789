"""The lists of work that wait for staff, the most urgent first."""

from collections.abc import Mapping, Sequence
from datetime import date
from typing import NamedTuple

import sqlalchemy as sa
from sqlalchemy.orm import joinedload, selectinload

from indexer.enums import Access
from indexer.messages import Message
from portal import clock, labels
from portal.access import policy
from portal.accounts import service as accounts
from portal.accounts.models import Area, Role, User
from portal.archive import Db, session_of
from portal.catalogue.models import Record
from portal.copies.models import Kind
from portal.requests.decisions import fonds_limits
from portal.requests.models import RESULTS, WORK_KIND, Item, Request, State, Way
from portal.requests.orders.counter_orders import plain_outside_code
from portal.staffing import owners

LISTS = {
    "decide": Message("To decide"),
    "approve": Message("With the approver"),
    "results": Message("Results to prepare"),
    "stopped": Message("To remake or refund"),
    "hand-over": Message("To be handed over"),
    "write": Message("Letters to send"),
    "reader": Message("Waiting for the reader"),
    "messages": Message("Messages"),
    "open": Message("All unfinished"),
    "all": Message("All"),
}
FILTERS: dict[str, tuple[Message, Mapping[str, Message]]] = {
    "kind": (Message("Form"), labels.KIND),
    "access": (Message("Access"), {access: labels.ACCESS[access] for access in ("open", "conditional")}),
    "way": (Message("How it came"), labels.WAY),
    "due": (Message("Due"), {"today": Message("Today or earlier"), "overdue": Message("Overdue")}),
    "owner": (
        Message("Owner"),
        {
            "me": Message("Mine"),
            "nobody": Message("No owner"),
            "others": Message("Colleagues'"),
            "unreachable": Message("Outside every archivist's limits"),
        },
    ),
}
# Its deadline is running.
RUNNING = Request.answered_at.is_(None) & Request.paused_on.is_(None)
_TITLES_SHOWN = 3


def _with_items_in(state: State, *more: sa.ColumnElement[bool]) -> sa.ColumnElement[bool]:
    return Request.id.in_(sa.select(Item.request_id).where(Item.state == state, *more))


def _with_result(*conditions: sa.ColumnElement[bool]) -> sa.ColumnElement[bool]:
    return Request.id.in_(sa.select(RESULTS.c.request_id).where(*conditions))


_AWAITS_A_RESULT = _with_items_in(State.PAID, Item.record_id.is_(None)) & (Request.kind != Kind.SEARCH)
_CONDITIONS = {
    "decide": _with_items_in(State.SUBMITTED) & Request.paused_on.is_(None),
    "approve": _with_items_in(State.REFERRED) | (_AWAITS_A_RESULT & _with_result(RESULTS.c.state == "in_review")),
    "results": _AWAITS_A_RESULT & ~_with_result(RESULTS.c.state == "in_review"),
    "stopped": Request.id.in_(sa.select(Item.request_id).where(Item.awaits_remedy == sa.true())),
    "hand-over": _with_items_in(State.TO_HAND_OVER),
    "write": Request.owes_a_letter == sa.true(),
    "reader": Request.paused_on.is_not(None),
    "messages": Request.awaits_reply == sa.true(),
}
# One list of ids, so that the database starts from its indexes and reads no finished request.
_CONDITIONS["open"] = Request.id.in_(
    sa.union_all(
        sa.select(Request.id).where(Request.answered_at.is_(None)).correlate(None),
        *(
            sa.select(Request.id).where(_CONDITIONS[name]).correlate(None)
            for name in ("stopped", "hand-over", "write", "messages")
        ),
    )
)
_CONDITIONS["all"] = sa.true()
UNFINISHED = _CONDITIONS["open"]


READERS_WAITING = sa.select(Request.reader_id).where(_CONDITIONS["decide"])


def own_list(user: User) -> str:
    """Return the name of the list that this user works from."""
    return "decide" if user.has_role(Role.ARCHIVIST) else "approve"


def waits_for(user: User) -> sa.ColumnElement[bool]:
    """Return an SQL condition for the requests in the list that this user works from."""
    return _CONDITIONS[own_list(user)]


def counts(db: Db) -> dict[str, int]:
    """Return the number of requests in each list, by the list's name."""
    counting = [sa.select(sa.func.count(Request.id)).where(one).scalar_subquery() for one in _CONDITIONS.values()]
    return dict(zip(_CONDITIONS, db.execute(sa.select(*counting)).one(), strict=True))


def sent_back_to(db: Db, editor: User) -> Sequence[str]:
    """Return the codes of the requests whose results the approver has sent back to this archivist."""
    is_sent_back = _with_result(
        RESULTS.c.state == "editing", RESULTS.c.remark != "", RESULTS.c.edited_by_id == editor.id
    )
    return db.scalars(sa.select(Request.code).where(_AWAITS_A_RESULT, is_sent_back).order_by(Request.due_on)).all()


def listed(name: str, readers: sa.Select[User] | None = None, code: str = "") -> sa.Select[Request]:
    """Select the requests of one list. With `readers`, only theirs and those with this `code`."""
    found = sa.select(Request).where(_CONDITIONS[name]).options(joinedload(Request.reader), selectinload(Request.items))
    if readers is not None:
        by_reader = Request.reader_id.in_(readers.with_only_columns(User.id).order_by(None))
        found = found.where(
            sa.or_(Request.code == code.upper(), Request.outside_code.in_([code, plain_outside_code(code)]), by_reader)
        )
    return found.order_by(Request.id.desc()) if name == "all" else found.order_by(Request.due_on, Request.id)


def narrowed(found: sa.Select[Request], filters: Mapping[str, str], user: User | None = None) -> sa.Select[Request]:
    """Narrow a selection by the names and values of FILTERS. Any other is ignored, and "owner" without a `user`."""
    conditional = sa.select(Item.request_id).join(Record, Item.record).where(Record.access == Access.CONDITIONAL)
    is_conditional = Request.id.in_(conditional) | Request.brief["conditional"].as_boolean().is_(True)
    conditions = {
        **{("kind", kind.value): Request.kind == kind for kind in Kind},
        **{("way", way.value): Request.way == way for way in Way},
        ("access", "conditional"): is_conditional,
        ("access", "open"): ~is_conditional,
        ("due", "today"): RUNNING & (Request.due_on <= clock.today()),
        ("due", "overdue"): RUNNING & (Request.due_on < clock.today()),
    }
    if user and "owner" in filters:
        mine, unowned = owners.is_work_of(user, WORK_KIND, Request.id), owners.has_no_owner(WORK_KIND, Request.id)
        conditions |= {("owner", "me"): mine, ("owner", "nobody"): unowned, ("owner", "others"): ~mine & ~unowned}
        if filters["owner"] == "unreachable":
            conditions["owner", "unreachable"] = _beyond_every_archivist(session_of(user))
    return found.where(*(conditions[chosen] for chosen in filters.items() if chosen in conditions))


def _beyond_every_archivist(db: Db) -> sa.ColumnElement[bool]:
    serving = [one for one in accounts.active_staff(db) if one.has_role(Role.ARCHIVIST) and one.works_in(Area.SERVICE)]
    reaches = {tuple(one.fonds_ids) for one in serving}
    if () in reaches:
        return sa.false()
    return sa.and_(sa.true(), *(~fonds_limits.request_within(Request.id, fonds_ids) for fonds_ids in reaches))


def following(db: Db, found: sa.Select[Request], due_on: date, request_id: int) -> Request | None:
    """Return the request that comes after this one in the list. After the last comes the first."""
    others = found.where(Request.id != request_id).limit(1)
    later = (Request.due_on > due_on) | ((Request.due_on == due_on) & (Request.id > request_id))
    return db.scalar(others.where(later)) or db.scalar(others)


class Glance(NamedTuple):
    """What the list shows of one request's records, and its owner."""

    first: list[Record]
    accesses: set[Access]
    ownership: owners.Ownership | None = None


def glances(db: Db, requests: Sequence[Request]) -> dict[int, Glance]:
    """Return what the list shows of each request, by its id, in three queries however long they are."""
    first_ids = {request.id: [item.record_id for item in request.items[:_TITLES_SHOWN]] for request in requests}
    wanted = sa.select(Record).where(Record.id.in_({one for ids in first_ids.values() for one in ids}), policy.STAFF)
    records = {record.id: record for record in db.scalars(wanted)}
    owned = owners.of_many(db, WORK_KIND, first_ids.keys())
    found = {
        key: Glance([records[one] for one in ids if one in records], set(), owned.get(key))
        for key, ids in first_ids.items()
    }
    accesses = sa.select(Item.request_id, Record.access).join(Record, Item.record).distinct()
    for request_id, access in db.execute(accesses.where(Item.request_id.in_(found), policy.STAFF)):
        found[request_id].accesses.add(access)
    return found
