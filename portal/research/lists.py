"""A reader's named lists of records. A hidden record is left out of every list and count until it is public again."""

from collections.abc import Collection, Sequence

import sqlalchemy as sa

from indexer.messages import BadInput, Conflict, Message
from portal import clock
from portal.access import policy
from portal.accounts.models import User
from portal.archive import Db
from portal.catalogue.models import Record
from portal.notices.recipients import lock_recipient
from portal.research.models import ListEntry, ReadingList
from portal.translation import translate

MOST_LISTS, MOST_ENTRIES = 100, 5000
_FIRST_NAME = Message("Saved records")


def owned_by(db: Db, user: User) -> Sequence[ReadingList]:
    """Return the reader's lists, the one that they used last first."""
    own = sa.select(ReadingList).where(ReadingList.user_id == user.id)
    return db.scalars(own.order_by(ReadingList.used_at.desc(), ReadingList.id.desc())).all()


def find(db: Db, user: User, list_id: int) -> ReadingList | None:
    """Return the list with this id, if it is the reader's."""
    return next((one for one in owned_by(db, user) if one.id == list_id), None)


def _public_entries(user: User) -> sa.Select[int, int]:
    entries = sa.select(ListEntry.list_id, ListEntry.record_id).join(ReadingList).join(Record)
    return entries.where(ReadingList.user_id == user.id, policy.PUBLIC)


def sizes(db: Db, user: User) -> dict[int, int]:
    """Count the public records in each of the reader's lists, by the list's id. An empty list is left out."""
    counted = _public_entries(user).with_only_columns(ListEntry.list_id, sa.func.count()).group_by(ListEntry.list_id)
    return dict(db.execute(counted).all())


def saved_record_ids(db: Db, user: User) -> set[int]:
    """Return the ids of the records that are in any of the reader's lists."""
    return set(db.scalars(sa.select(ListEntry.record_id).join(ReadingList).where(ReadingList.user_id == user.id)))


def ids_holding(db: Db, user: User, record: Record) -> set[int]:
    """Return the ids of the reader's lists that have this record."""
    return set(db.scalars(_public_entries(user).where(ListEntry.record_id == record.id)))


def records_in(reading_list: ReadingList) -> sa.Select[Record]:
    """Select a list's public records, the last saved first."""
    listed = sa.select(Record).join(ListEntry).where(ListEntry.list_id == reading_list.id, policy.PUBLIC)
    return listed.order_by(ListEntry.added_at.desc(), Record.id.desc())


def record_ids_in(db: Db, reading_list: ReadingList) -> Sequence[int]:
    """Return the ids of a list's public records, the last saved first."""
    return db.scalars(records_in(reading_list).with_only_columns(Record.id)).all()


def _tidy_name(name: str) -> str:
    if not name.split():
        raise BadInput(Message("Give the list a name."))
    return " ".join(name.split())


def _named(own: Sequence[ReadingList], name: str) -> ReadingList | None:
    return next((one for one in own if one.name.casefold() == name.casefold()), None)


def create(db: Db, user: User, name: str) -> ReadingList:
    """Return the reader's list of this name, making it if they have none, and make it the one that "Save" uses."""
    name = _tidy_name(name)
    lock_recipient(db, user)  # or a double tap would make two
    own = owned_by(db, user)
    found = _named(own, name)
    if not found:
        if len(own) >= MOST_LISTS:
            raise Conflict(Message("You have %(most)s lists. Delete some first.", most=MOST_LISTS))
        found = ReadingList(user_id=user.id, name=name)
        db.add(found)
    make_current(found)
    db.flush()
    return found


def make_current(reading_list: ReadingList) -> None:
    """Make this the list that "Save" puts records in."""
    reading_list.used_at = clock.now()


def rename(db: Db, user: User, reading_list: ReadingList, name: str) -> None:
    """Rename a list. Raises `Conflict` if another of the reader's lists has that name."""
    name = _tidy_name(name)
    lock_recipient(db, user)
    if _named(owned_by(db, user), name) not in (None, reading_list):
        raise Conflict(Message("You already have a list called “%(name)s”.", name=name))
    reading_list.name = name


def delete(db: Db, reading_list: ReadingList) -> None:
    """Delete a list with its entries. The reader's notes on those records stay."""
    db.execute(sa.delete(ReadingList).where(ReadingList.id == reading_list.id))


def add(db: Db, user: User, record: Record, reading_list: ReadingList | None = None) -> ReadingList:
    """Put a record in a list, and return that list. With none given, it is the one that the reader used last."""
    lock_recipient(db, user)
    if not reading_list:
        own = owned_by(db, user)
        reading_list = own[0] if own else create(db, user, translate(_FIRST_NAME, user.language))
    if not db.get(ListEntry, (reading_list.id, record.id)):
        if sum(sizes(db, user).values()) >= MOST_ENTRIES:
            raise Conflict(Message("Your lists hold %(most)s records. Remove some first.", most=MOST_ENTRIES))
        db.add(ListEntry(list_id=reading_list.id, record_id=record.id))
    make_current(reading_list)
    return reading_list


def remove(db: Db, reading_list: ReadingList, record: Record) -> None:
    """Take a record out of a list."""
    db.execute(sa.delete(ListEntry).filter_by(list_id=reading_list.id, record_id=record.id))


def keep_in(db: Db, user: User, record: Record, list_ids: Collection[int], new_name: str = "") -> None:
    """Put a record in just these of the reader's lists, and in a new one if `new_name` is given."""
    lock_recipient(db, user)
    holding = ids_holding(db, user, record)
    own = owned_by(db, user)
    for one in own:
        if one.id in holding and one.id not in list_ids:
            remove(db, one, record)
    for one in reversed(own):
        if one.id in list_ids and one.id not in holding:
            add(db, user, record, one)
    if new_name:
        add(db, user, record, create(db, user, new_name))
