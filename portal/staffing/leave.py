"""Records leave, and who covers for it. The work keeps its owner, so nothing has to be handed back."""

from collections.abc import Sequence
from datetime import date

import sqlalchemy as sa

from indexer.messages import BadInput, Conflict, Message
from portal import clock
from portal.accounts import service as accounts
from portal.accounts.models import AccountState, Role, User
from portal.archive import Db
from portal.audit import service as audit
from portal.notices import service as notices
from portal.staffing.models import Leave

PAGE = "/staff/leave"
_LONGEST_DAYS = 366


def is_today() -> sa.ColumnElement[bool]:
    """Return an SQL condition for the leave that includes today."""
    return (Leave.first_day <= clock.today()) & (Leave.last_day >= clock.today())


def cover_today(db: Db, user: User) -> User | None:
    """Return who covers for the user today, or None if they are not on leave or their cover has lapsed."""
    found = db.scalar(sa.select(Leave).where(Leave.user_id == user.id, is_today()))
    return found.cover if found and can_cover(found.cover, user) else None


def current_and_coming(db: Db) -> Sequence[Leave]:
    """Return everybody's leave that has not ended, the earliest first."""
    return db.scalars(sa.select(Leave).where(Leave.last_day >= clock.today()).order_by(Leave.first_day, Leave.id)).all()


def colleagues(db: Db) -> list[User]:
    """Return the staff who can take leave or cover for it: all but the state agency's officers."""
    return [one for one in accounts.active_staff(db) if not one.has_role(Role.AGENCY)]


def may_arrange(actor: User, user_id: int) -> bool:
    """Return True if the actor may record or end this user's leave: their own, or anyone's as head or administrator."""
    return actor.id == user_id or actor.has_role(Role.HEAD, Role.ADMINISTRATOR)


def record(db: Db, actor: User, user_id: int, cover_id: int, first_day: date, last_day: date) -> None:
    """Record a period of leave with its cover, and tell the cover. Covering gives nobody a right that they lacked."""
    staff = {one.id: one for one in colleagues(db)}
    user, cover = staff.get(user_id), staff.get(cover_id)
    if user is None or not may_arrange(actor, user_id):
        raise BadInput(Message("Only the head or an administrator can record a colleague's leave."))
    if cover is None or not can_cover(cover, user):
        raise BadInput(Message("Choose another colleague, who shares a role with them and has no narrower limits."))
    if not max(first_day, clock.today()) <= last_day or (last_day - first_day).days >= _LONGEST_DAYS:
        raise BadInput(Message("Leave ends today or later, not before it starts, and lasts at most a year."))
    db.take_lock("leave")
    clashes = Leave.user_id.in_([user.id, cover.id]) | (Leave.cover_id == user.id)
    overlapping = sa.select(Leave).where(clashes, Leave.first_day <= last_day, Leave.last_day >= first_day)
    if clash := db.scalar(overlapping.where(Leave.last_day >= clock.today()).limit(1)):
        raise Conflict(Message("That clashes with other leave. %(leave)s", leave=describe(clash)))
    recorded = Leave(user=user, cover=cover, first_day=first_day, last_day=last_day)
    db.add(recorded)
    audit.log(db, "leave.recorded", actor.id, f"user {user.id}", f"user {cover.id}")
    notices.notify(db, cover, describe(recorded), PAGE)


def can_cover(cover: User, user: User) -> bool:
    """Return True if `cover` is at work, shares a role with the user, and has no narrower limits."""
    limits = ((set[object](cover.areas), set[object](user.areas)), ({*cover.fonds_ids}, {*user.fonds_ids}))
    reaches_as_far = all(not covers or (owns and owns <= covers) for covers, owns in limits)
    return cover.state == AccountState.ACTIVE and cover.id != user.id and cover.has_role(*user.roles) and reaches_as_far


def end(db: Db, actor: User, ended: Leave) -> None:
    """Delete a period of leave, so that its cover ends at once."""
    if not may_arrange(actor, ended.user_id):
        raise BadInput(Message("Only the head or an administrator can record a colleague's leave."))
    db.execute(sa.delete(Leave).filter_by(id=ended.id))
    audit.log(db, "leave.ended", actor.id, f"user {ended.user_id}")


def describe(one: Leave) -> Message:
    """Say who covers for whom, and when, or that the cover has lapsed."""
    away = {
        "name": one.user.official_name,
        "first": clock.format_day(one.first_day),
        "last": clock.format_day(one.last_day),
    }
    if not can_cover(one.cover, one.user):
        return Message("%(name)s is away from %(first)s to %(last)s, and nobody covers.", **away)
    return Message("%(cover)s covers for %(name)s from %(first)s to %(last)s.", cover=one.cover.official_name, **away)
