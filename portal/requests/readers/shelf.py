"""A reader's shelf: what they can read now, where they stopped, and their bookmarks."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, field
from datetime import date

import sqlalchemy as sa

from indexer.enums import Level
from indexer.messages import BadInput, Conflict, Message
from portal import clock
from portal.access import policy
from portal.accounts.models import User
from portal.archive import Db
from portal.catalogue.models import Record
from portal.copies.models import Copy
from portal.requests.fulfilment import grants
from portal.requests.models import Bookmark, ReadingPlace

_MOST_BOOKMARKS = 1000
LONGEST_NOTE = 10_000


@dataclass
class Volume:
    """The views of one dossier, which are read as one."""

    record: Record
    views: list[Copy] = field(default_factory=list)
    # The view and the place that the reader was last at.
    stopped: tuple[Copy, ReadingPlace] | None = None

    @property
    def last_day(self) -> date:
        """The day on which the first of its views ends."""
        return min(view.last_day for view in self.views)


def note_place(db: Db, user: User, record: Record, position: int, page: int) -> None:
    """Remember the page that the reader is at in one of a record's files."""
    where = {"user_id": user.id, "record_id": record.id, "position": position}
    latest = {"page": page, "at": clock.now()}
    db.execute(
        db.upsert(ReadingPlace).values(where | latest).on_conflict_do_update(index_elements=list(where), set_=latest)
    )


def places_of(db: Db, user: User | None, record_ids: Collection[int]) -> dict[tuple[int | None, int], ReadingPlace]:
    """Return where the reader stopped in these records, by record id and the file's position."""
    if user is None:
        return {}
    own = sa.select(ReadingPlace).where(ReadingPlace.user_id == user.id, ReadingPlace.record_id.in_(record_ids))
    return {(place.record_id, place.position): place for place in db.scalars(own)}


def volumes(db: Db, user: User | None, views: Sequence[Copy]) -> list[Volume]:
    """Group views by dossier. The one that was last read comes first."""
    records = {view: record for view in views if (record := view.sources[0].record)}
    parents = db.scalars(sa.select(Record).where(Record.id.in_({one.parent_id for one in records.values()}))).all()
    dossiers = {one.id: one for one in parents if one.level == Level.DOSSIER}
    places = places_of(db, user, {one.id for one in records.values()})
    found: dict[Record, Volume] = {}
    for view, record in records.items():
        holder = record if record.stands_alone else dossiers.get(record.parent_id or 0, record)
        volume = found.setdefault(holder, Volume(holder))
        volume.views.append(view)
        place = places.get((record.id, view.sources[0].position))
        if place and (not volume.stopped or volume.stopped[1].at <= place.at):
            volume.stopped = view, place
    return sorted(found.values(), key=lambda one: -one.stopped[1].at.timestamp() if one.stopped else 0)


def published_lately(db: Db, user: User) -> list[tuple[Record, ReadingPlace]]:
    """Return up to ten published records that the reader read last, each with where they stopped."""
    read = sa.select(Record, ReadingPlace).join(ReadingPlace).where(ReadingPlace.user_id == user.id, policy.PUBLISHED)
    return [(record, place) for record, place in db.execute(read.order_by(ReadingPlace.at.desc()).limit(10))]


def may_read(db: Db, user: User, record: Record) -> bool:
    """Return True if the record is published, or the reader has a current view of it."""
    return policy.is_published(record) or bool(grants.live_views(db, user, Record.id == record.id))


def bookmarks_of(user: User) -> sa.Select[Bookmark]:
    """Select the reader's bookmarks, the newest first. Those of a hidden record are kept, but left out."""
    own = sa.select(Bookmark).where(Bookmark.user_id == user.id, Bookmark.record.has(policy.PUBLIC))
    return own.order_by(Bookmark.id.desc())


def add_bookmark(db: Db, user: User, record: Record, position: int, page: int, note: str) -> Bookmark:
    """Bookmark a page, or with page 0 the whole record. Marking the same place again adds to its note."""
    if any(file.position == position and page > (file.pages or file.view_pages or page) for file in record.content):
        raise BadInput(Message("The document has no page %(page)s.", page=page))
    # Lock the reader's row, or two requests from a double tap would each find no earlier bookmark.
    db.execute(sa.update(User).where(User.id == user.id).values(full_name=User.full_name))
    place = {"user_id": user.id, "record_id": record.id, "position": position, "page": page}
    bookmark = db.scalar(sa.select(Bookmark).filter_by(**place).limit(1))
    if not bookmark:
        if (db.scalar(sa.select(sa.func.count()).select_from(bookmarks_of(user).subquery())) or 0) >= _MOST_BOOKMARKS:
            raise Conflict(Message("You have %(most)s bookmarks. Remove some first.", most=_MOST_BOOKMARKS))
        bookmark = Bookmark(note="", **place)
    is_repeated = f"\n{bookmark.note}".endswith(f"\n{note}")
    joined = bookmark.note if is_repeated else "\n".join(filter(None, (bookmark.note, note)))
    if len(joined) > LONGEST_NOTE:
        raise BadInput(Message("A note can have at most %(most)s characters.", most=LONGEST_NOTE))
    bookmark.note, bookmark.written_at = joined, clock.now()
    db.add(bookmark)
    db.flush()
    return bookmark
