"""Publishing (Archives Law Arts. 43–44): anyone may then read the record, with no account, request or fee."""

from collections.abc import Iterable, Sequence

import sqlalchemy as sa

from indexer.kinds import Access, Level, Medium
from indexer.messages import Message, Problem
from portal.access import policy
from portal.access.service import all_inside
from portal.archive import Db
from portal.audit import service as audit
from portal.batches import in_batches
from portal.catalogue import service as catalogue
from portal.catalogue.models import Record
from portal.jobs import service as jobs

JOB = "prepare published"

# By their ids, or else SQLite would read every document in looking for the few that are published.
NEWEST_WITH_PAGES = (
    sa.select(Record)
    .where(Record.id.in_(sa.select(Record.id).where(Record.published_as > "")))
    .where(policy.PUBLISHED, Record.medium.in_(["text", "picture"]), Record.level.not_in([Level.FONDS, Level.DOSSIER]))
    .order_by(Record.id.desc())
)


def publish(db: Db, records: Sequence[Record], actor_id: int | None) -> int:
    """With the open documents that are in them now; one that comes later is not published. Returns how many."""
    if any(record.level == Level.FONDS for record in records):
        raise Problem(Message("A whole fonds cannot be published at once. Publish its dossiers."))
    reached = _with_contents(db, records)
    documents = [one for one in reached if _is_open(one) and one.content and not one.is_damaged]
    if not (documents := [one for one in documents if not any(file.dip_only for file in one.content)]):
        raise Problem(Message("Nothing here can be published. A record must be open, public and digitised."))
    holding = {above for one in documents for above in one.ancestors}
    for record in (*documents, *(one for one in reached if one in holding)):
        # It may have been restricted since it was read.
        still_open = sa.update(Record).where(Record.id == record.id, policy.PUBLIC, Record.access == Access.OPEN)
        db.execute(still_open.values(published_as=record.edition))
        audit.log(db, "access.published", actor_id, record.code, "", record.id)
    jobs.enqueue(db, JOB, records[0].code, record_ids=[one.id for one in documents])
    return len(documents)


def unpublish(db: Db, records: Sequence[Record], actor_id: int | None) -> None:
    for record in (one for one in _with_contents(db, records) if one.published_as):
        record.published_as = ""
        audit.log(db, "access.unpublished", actor_id, record.code, "", record.id)


def _is_open(record: Record) -> bool:
    return record.visible and record.access == Access.OPEN


def _with_contents(db: Db, records: Iterable[Record]) -> list[Record]:
    ids = dict.fromkeys(one.id for record in records for one in (record, *all_inside(db, record)))
    return [record for batch in in_batches(ids) for record in catalogue.load_files(db, batch)]


def documents_in(db: Db, parent_id: int | None, most: int = 2000) -> list[Record]:
    """The published ones, in order."""
    inside = sa.select(Record).where(Record.parent_id == parent_id, policy.PUBLISHED, Record.level == Level.DOCUMENT)
    found = db.scalars(inside.options(*catalogue.WITH_FILES).order_by(Record.ordinal, Record.id).limit(most))
    return list(filter(policy.is_published, found))


def first_document(db: Db, record: Record) -> Record | None:
    """Where reading starts."""
    if record.level == Level.DOCUMENT or not policy.is_published(record):
        return record if policy.is_published(record) else None
    inside = (
        sa.select(Record).where(Record.parent_id == record.id, policy.PUBLISHED).order_by(Record.ordinal, Record.id)
    )
    return next(filter(None, (first_document(db, one) for one in db.scalars(inside.limit(20)).all())), None)


def first_media(db: Db, records: Sequence[Record]) -> dict[int, Medium | None]:
    """For a list: by id, those that anyone can read, with the medium that reading starts at. At most one query."""
    marked = [one for one in records if one.published_as]
    found = {one.id: one.medium for one in marked if one.level == Level.DOCUMENT}
    if dossier_ids := [one.id for one in marked if one.level != Level.DOCUMENT]:
        inside = sa.select(Record.parent_id, Record.medium).where(Record.parent_id.in_(dossier_ids), policy.PUBLISHED)
        for parent_id, medium in db.execute(inside.order_by(Record.ordinal, Record.id)):
            found.setdefault(parent_id or 0, medium)
    return found
