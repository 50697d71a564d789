"""Gives a piece of work an owner, and keeps staff's internal notes on it."""

from collections.abc import Callable, Collection, Sequence
from typing import NamedTuple

import sqlalchemy as sa
from sqlalchemy.orm import InstrumentedAttribute, aliased

from indexer.messages import BadInput, Conflict, Message
from portal.accounts import service as accounts
from portal.accounts.models import AccountState, User
from portal.archive import Db
from portal.audit import service as audit
from portal.notices import service as notices
from portal.staffing import leave
from portal.staffing.models import Assignment, InternalNote, Leave

MOST_NOTES = 200
_IS_AT_WORK = (User.state == AccountState.ACTIVE) & User.is_staff


class Subject(NamedTuple):
    """A piece of work that can have an owner and notes."""

    # Names its table, such as "request". It is stored.
    kind: str
    id: int
    # What the audit log and notices call it.
    code: str
    # The staff page that shows it.
    path: str
    may_own: Callable[[User], bool]
    # Whoever the work is about, such as a request's reader. If they are staff, they still see no note.
    party_id: int | None = None


class Ownership(NamedTuple):
    """The owner of a piece of work and, while they are on leave, the colleague who covers for them."""

    owner: User
    cover: User | None


def of_many(db: Db, kind: str, subject_ids: Collection[int]) -> dict[int, Ownership]:
    """Return the ownership of these subjects by id, in one query. An owner who has left the staff counts as none."""
    cover = aliased(User)
    rows = (
        sa.select(Assignment.subject_id, User, cover)
        .join(User, User.id == Assignment.owner_id)
        .outerjoin(Leave, (Leave.user_id == User.id) & leave.is_today())
        .outerjoin(cover, cover.id == Leave.cover_id)
        .where(Assignment.kind == kind, Assignment.subject_id.in_(subject_ids), _IS_AT_WORK)
    )
    return {
        subject_id: Ownership(owner, covering if covering and leave.can_cover(covering, owner) else None)
        for subject_id, owner, covering in db.execute(rows)
    }


def of(db: Db, subject: Subject) -> Ownership | None:
    """Return the subject's ownership, or None if nobody owns it."""
    return of_many(db, subject.kind, [subject.id]).get(subject.id)


def is_work_of(user: User, kind: str, subject_id: InstrumentedAttribute[int]) -> sa.ColumnElement[bool]:
    """Return an SQL condition for the subjects that the user owns, or covers today."""
    covered = sa.select(Leave.user_id).where(Leave.cover_id == user.id, leave.is_today())
    is_theirs = (Assignment.owner_id == user.id) | Assignment.owner_id.in_(covered)
    return sa.exists().where(Assignment.kind == kind, Assignment.subject_id == subject_id, is_theirs)


def has_no_owner(kind: str, subject_id: InstrumentedAttribute[int]) -> sa.ColumnElement[bool]:
    """Return an SQL condition for the subjects that nobody on the staff owns."""
    is_at_work = Assignment.owner_id.in_(sa.select(User.id).where(_IS_AT_WORK).correlate(None))
    return ~sa.exists().where(Assignment.kind == kind, Assignment.subject_id == subject_id, is_at_work)


def candidates(db: Db, subject: Subject) -> list[User]:
    """Return the staff who may own the subject."""
    return [one for one in accounts.active_staff(db) if one.id != subject.party_id and subject.may_own(one)]


def claim_if_unowned(db: Db, kind: str, subject_id: int, actor: User) -> None:
    """Make the actor the owner of work that they have just acted on, unless a colleague owns it."""
    claiming = db.upsert(Assignment).values(kind=kind, subject_id=subject_id, owner_id=actor.id)
    has_left = Assignment.owner_id.not_in(sa.select(User.id).where(_IS_AT_WORK))
    key = ["kind", "subject_id"]
    db.execute(claiming.on_conflict_do_update(index_elements=key, set_={"owner_id": actor.id}, where=has_left))


def assign(db: Db, subject: Subject, actor: User, owner_id: int | None, seen_owner_id: int | None) -> User | None:
    """Give the subject to a member of staff, or to nobody, and tell those concerned. Return the new owner.

    The caller holds the subject's lock. Raises `Conflict` if its owner is no longer the one that the actor saw.
    """
    before = of(db, subject)
    old = before.owner if before else None
    if (old.id if old else None) != seen_owner_id:
        raise Conflict(Message("Its owner has just changed. The page now shows who has it."))
    new = next((one for one in candidates(db, subject) if one.id == owner_id), None)
    if owner_id and new is None:
        raise BadInput(Message("That colleague cannot take this work. Choose another."))
    if new is old:
        return new
    db.execute(sa.delete(Assignment).filter_by(kind=subject.kind, subject_id=subject.id))
    if new:
        db.execute(sa.insert(Assignment).values(kind=subject.kind, subject_id=subject.id, owner_id=new.id))
    audit.log(db, "work.assigned" if new else "work.released", actor.id, subject.code, f"user {new.id}" if new else "")
    names = {"name": actor.official_name, "code": subject.code}
    if new and new.id != actor.id:
        cover = leave.cover_today(db, new)
        for told in filter(None, (new, cover if cover and subject.may_own(cover) else None)):
            given = Message("%(name)s gave %(code)s to %(owner)s.", owner=new.official_name, **names)
            notices.notify(db, told, given, subject.path)
    if old and old.id != actor.id:
        notices.notify(db, old, Message("%(name)s took %(code)s off your list.", **names), subject.path, by_mail=False)
    return new


def release(db: Db, owner: User, kind: str, which: sa.Select[int] | None = None) -> None:
    """Leave the owner's work of this kind with no owner: all of it, or the ids that `which` selects."""
    releasing = sa.delete(Assignment).filter_by(kind=kind, owner_id=owner.id)
    db.execute(releasing if which is None else releasing.where(Assignment.subject_id.in_(which)))


def notes_for(db: Db, subject: Subject, viewer: User) -> Sequence[InternalNote]:
    """Return the subject's internal notes, oldest first. The person whom the work is about gets none."""
    if viewer.id == subject.party_id:
        return []
    notes = sa.select(InternalNote).filter_by(kind=subject.kind, subject_id=subject.id)
    return db.scalars(notes.order_by(InternalNote.id)).all()


def add_note(db: Db, subject: Subject, author: User, text: str) -> None:
    """Add an internal note. Its words go into no notice, and not into the audit log, which cannot be erased."""
    if not text:
        raise BadInput(Message("Write the note first."))
    if len(notes_for(db, subject, author)) >= MOST_NOTES:
        raise Conflict(Message("It has %(most)s notes, and can take no more.", most=MOST_NOTES))
    db.add(InternalNote(kind=subject.kind, subject_id=subject.id, author_id=author.id, text=text))
    audit.log(db, "work.noted", author.id, subject.code)


def erase_notes(db: Db, kind: str, subject_ids: sa.Select[int] | Collection[int]) -> None:
    """Delete the internal notes on these subjects."""
    db.execute(sa.delete(InternalNote).where(InternalNote.kind == kind, InternalNote.subject_id.in_(subject_ids)))
