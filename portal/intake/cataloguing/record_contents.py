"""Writes a record's description, files and text."""

from collections.abc import Iterable, Sequence

import sqlalchemy as sa

from indexer import records
from indexer.enums import Medium, medium_of
from indexer.examining.media_types import is_laid_out_by_us
from indexer.messages import Message
from indexer.reading import Reading
from portal import clock
from portal.access import closed_pages
from portal.archive import Db
from portal.batches import in_batches
from portal.catalogue import text_corrections
from portal.catalogue.models import File, PageText, Record
from portal.intake.models import TextNeed, UnreadScan

# In File.details: intake barred the file, so its stored checksum vouches for nothing.
BARRED_AT_INTAKE = "barred_at_intake"
_PAGES_AT_ONCE = 500


def write_description(row: Record, record: records.Record) -> None:
    """Replace the row's description with the one that the package gives."""
    row.title, row.description, row.fields = record.title, record.description, record.raw
    row.date_from, row.date_to, row.date_text = record.date_from, record.date_to, record.date_text
    row.type_name, row.number, row.issuer = record.type_name, record.number, record.issuer
    row.languages, row.keywords = list(record.languages), "; ".join(record.keywords)
    row.medium, row.ordinal, row.retention = record.medium, record.ordinal or 0, record.retention
    row.stated_pages, row.stands_alone = record.stated_pages, record.stands_alone


def add_to_description(row: Record, record: records.Record) -> None:
    """Merge a package's description into that of a dossier with supplements.

    The dates widen, and what this package leaves blank stays as it was.
    """
    row.retention = record.retention or row.retention
    row.fields = row.fields | {name: value for name, value in record.raw.items() if value}
    row.title = row.title if record.title == record.code else record.title
    row.description = record.description or row.description
    row.keywords = "; ".join(dict.fromkeys(filter(None, [*row.keywords.split("; "), *record.keywords])))
    row.languages = list(dict.fromkeys([*row.languages, *record.languages]))
    days = [day for day in (row.date_from, row.date_to, record.date_from, record.date_to) if day]
    if days and (min(days), max(days)) != (row.date_from, row.date_to):
        row.date_from, row.date_to = min(days), max(days)
        row.date_text = f"{clock.format_day(min(days))} – {clock.format_day(max(days))}"


def files_of(db: Db, record_ids: list[int]) -> dict[int, list[File]]:
    """Return each record's own files in order, by record id."""
    found: dict[int, list[File]] = {record_id: [] for record_id in record_ids}
    for batch in in_batches(record_ids):
        for file in db.scalars(sa.select(File).where(File.record_id.in_(batch)).order_by(File.position)):
            found[file.record_id].append(file)
    return found


def store_files(
    db: Db,
    reading: Reading,
    package_id: int,
    stored: list[tuple[Record, records.Record]],
    before: dict[int, list[File]],
    same_build: bool,
) -> None:
    """Bring the records' file rows in line with the package, and store the text of new files.

    A file with the same bytes keeps its row, and so the text that OCR gave it. With `same_build`, a file that changed
    and has no declared checksum is barred instead. A record whose files changed is no longer published.
    """
    added: list[tuple[File, records.File, records.Record]] = []
    for row, record in stored:
        old = {file.position: file for file in before.get(row.id, [])}
        for position, file in enumerate(record.files):
            kept = old.pop(position, None)
            if kept and kept.sha256 != file.sha256 and same_build and not file.declared and kept.member == file.member:
                kept.barred = True
                changed = Message("The file has changed since it was first indexed, and will not be served.")
                reading.package.findings.error("checksum", file.member, changed)
                continue
            if kept and (kept.sha256, bool(kept.details.get(BARRED_AT_INTAKE))) != (file.sha256, file.barred):
                db.delete(kept)
                kept = None
            if kept is None:
                kept = File(
                    record_id=row.id, position=position, details={BARRED_AT_INTAKE: True} if file.barred else {}
                )
                added.append((kept, file, record))
            kept.package_id, kept.member, kept.media_type = package_id, file.member, file.media_type
            kept.size, kept.sha256, kept.pages, kept.seconds = file.size, file.sha256, file.pages, file.seconds
            kept.barred, kept.checked_at, kept.dip_only = file.barred, clock.now(), file.dip_only
            kept.is_faulty = False
            if file.barred_for:
                kept.details = kept.details | {"barred_for": file.barred_for.to_json()}
        if [file.sha256 for file in before.get(row.id, [])] != [file.sha256 for file in record.files]:
            row.published_as = ""
        for gone in old.values():
            db.delete(gone)
    db.add_all(row for row, _, _ in added)
    db.flush()
    _store_texts(db, reading, added)


def _store_texts(db: Db, reading: Reading, added: list[tuple[File, records.File, records.Record]]) -> None:
    """Store the text of the new files' open pages, as people have corrected it, and list what a worker must read."""
    pages = []
    unread = []
    digests = [file.sha256 for _, file, _ in added]
    closed = closed_pages.among(db, digests)
    corrections = text_corrections.in_force(db, digests)
    for row, file, record in added:
        corrected = {} if file.barred else corrections.get(file.sha256, {})
        texts = dict(enumerate(reading.texts_of(file), 1)) | corrected
        open_texts = ((page, text) for page, text in texts.items() if (file.sha256, page) not in closed)
        pages += [{"file_id": row.id, "page": page, "text": text} for page, text in open_texts if text]
        if len(pages) >= _PAGES_AT_ONCE:
            db.connection().execute(sa.insert(PageText), pages)
            pages = []
        if file.barred or is_a_photograph(record.raw):
            continue
        if is_laid_out_by_us(file.media_type):
            unread.append({"file_id": row.id, "need": TextNeed.CONVERTING, "unread_pages": None, "waiting_count": 1})
        elif doubtful := [page for page in _pages_to_judge(reading, file) if page not in corrected]:
            listed = {"unread_pages": doubtful, "waiting_count": len(doubtful)}
            unread.append({"file_id": row.id, "need": TextNeed.JUDGING, **listed})
    for table, rows in ((PageText, pages), (UnreadScan, unread)):
        if rows:
            db.connection().execute(sa.insert(table), rows)


def _pages_to_judge(reading: Reading, file: records.File) -> Sequence[int]:
    if medium_of(file.media_type) is Medium.PICTURE:
        return range(1, (file.pages or 0) + 1)
    return reading.pages_to_judge.get(file.member, [])


def is_a_photograph(fields: Iterable[str]) -> bool:
    """Return True if a description with these fields is that of a photograph, which has no words to read."""
    return any(name.lower() in ("typepic", "imagetitle") for name in fields)
