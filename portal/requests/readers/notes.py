"""A reader's private notes, on a record or on a page. Each is a `Bookmark`; `shelf.add_bookmark` makes one."""

from collections import defaultdict
from collections.abc import Collection, Sequence

import sqlalchemy as sa

from indexer.messages import BadInput, Message
from portal import clock, vietnamese
from portal.access import policy
from portal.accounts.models import User
from portal.archive import Db
from portal.batches import in_batches
from portal.catalogue.models import Record
from portal.requests.models import Bookmark
from portal.requests.readers import shelf


def find(db: Db, user: User, note_id: int) -> Bookmark | None:
    """Return the note with this id, if it is the reader's and its record is public."""
    return db.scalar(shelf.bookmarks_of(user).where(Bookmark.id == note_id)) if note_id < 2**31 else None


def latest(db: Db, user: User, most: int) -> Sequence[Bookmark]:
    """Return the reader's newest notes."""
    return db.scalars(shelf.bookmarks_of(user).limit(most)).all()


def on_records(db: Db, user: User, record_ids: Collection[int]) -> dict[int, list[Bookmark]]:
    """Return the reader's notes on these records by record id: that on the whole record, then those on its pages."""
    found = defaultdict(list)
    in_page_order = shelf.bookmarks_of(user).order_by(None).order_by(Bookmark.position, Bookmark.page)
    for batch in in_batches(record_ids):
        for note in db.scalars(in_page_order.where(Bookmark.record_id.in_(batch))):
            found[note.record_id].append(note)
    return dict(found)


def matching(db: Db, user: User, words: str) -> sa.Select[Bookmark]:
    """Select the reader's notes that have all these words, in their text or their record's title.

    Accents and case are ignored, and the last word may be only begun. A reader has few enough notes to read them all.
    A record's code selects the notes on that record and inside it.
    """
    own = shelf.bookmarks_of(user)
    if not words.strip():
        return own
    if record := policy.find_public(db, words.strip()):
        inside = sa.or_(Record.id == record.id, Record.parent_id == record.id, Record.fonds_id == record.id)
        return own.where(Bookmark.record.has(inside))
    wanted = [f" {word} " for word in vietnamese.folded_words(words)[:20]]
    if not wanted:
        return own.where(sa.false())
    wanted[-1] = wanted[-1].rstrip()
    texts = sa.select(Bookmark.id, Bookmark.note, Record.title).join(Record)
    found = []
    for note_id, *parts in db.execute(texts.where(Bookmark.user_id == user.id)):
        folded = vietnamese.padded("\n".join(parts))
        if all(word in folded for word in wanted):
            found.append(note_id)
    return own.where(Bookmark.id.in_(found))


def edit(note: Bookmark, text: str) -> None:
    """Replace a note's text. One on a page may be empty, and then only marks the page."""
    if not text and not note.page:
        raise BadInput(Message("Write the note first."))
    note.note, note.written_at = text, clock.now()
