"""Empties records that turned out to be secret or were destroyed. Their rows stay, since requests point at them."""

from collections.abc import Iterable
from typing import Any

import sqlalchemy as sa

from indexer.enums import Access
from portal.access import shown_records
from portal.archive import Db
from portal.batches import in_batches
from portal.catalogue import text_corrections, tree
from portal.catalogue.models import ClosedPage, Correction, Exhibit, File, Record
from portal.search.models import Person

# In Package.details, as release 1.1.0 wrote it: a later package has made one of its files secret.
HOLDS_SECRETS = "holds_secrets"
BLANK: dict[str, Any] = {
    **dict.fromkeys(
        ("title", "date_text", "type_name", "number", "issuer", "keywords", "description", "retention"), ""
    ),
    **dict.fromkeys(("date_from", "date_to", "medium", "stated_pages", "packaged")),
    "languages": [],
    "fields": {},
}


def drop_files(db: Db, record_ids: Iterable[int]) -> None:
    """Delete these records' files from the catalogue, with their text. The packages are not touched."""
    for batch in in_batches(record_ids):
        db.execute(sa.delete(File).where(File.record_id.in_(batch)))


def erase(db: Db, record_ids: set[int], **marks: Any) -> None:
    """Blank these records' descriptions, and delete their files, text, people, corrections and exhibits.

    `marks` are further columns to set on each record, such as `destroyed_at`.
    """
    for batch in in_batches(record_ids):
        its_files = ClosedPage.sha256.in_(sa.select(File.sha256).where(File.record_id.in_(batch)))
        db.execute(sa.update(ClosedPage).where(ClosedPage.record_id.in_(batch) | its_files).values(text=""))
    text_corrections.erase(db, record_ids, is_secret=marks.get("source_access") == Access.SECRET)
    drop_files(db, record_ids)
    for batch in in_batches(record_ids):
        for table in (Person, Correction, Exhibit):
            db.execute(sa.delete(table).where(table.record_id.in_(batch)))
        db.execute(sa.update(Record).where(Record.id.in_(batch)).values(**BLANK, **marks))


def with_all_made_secret(db: Db, record_ids: Iterable[int]) -> set[int]:
    """Return these records, with all that is secret if they are: their contents, links to them, and whole scans."""
    found = set[int]()
    wave = set(record_ids)
    while wave:
        reached = tree.with_all_below(db, wave, through_links=True) - found
        found |= reached
        scans = shown_records.listed_in_scans()
        wave = {one for ids in in_batches(reached) for one in db.scalars(scans.where(Record.id.in_(ids)))} - found
    return found


def erase_secrets(db: Db, secret_ids: Iterable[int]) -> set[int]:
    """Erase these records and all that is secret with them, and return the ids of all of those."""
    reached = with_all_made_secret(db, secret_ids)
    erase(db, reached, source_access=Access.SECRET)
    return reached
