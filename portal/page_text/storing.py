"""Replaces the text of pages, and tells all that depends on it: closed pages, search, and extracts being drafted."""

from collections.abc import Mapping, Sequence

import sqlalchemy as sa

from indexer.examining.word_boxes import ReadPage
from portal.access import closed_pages
from portal.archive import Db
from portal.batches import in_batches
from portal.catalogue.models import File, PageText
from portal.reports import changed_pages
from portal.search.personal_text import review


def text_of(db: Db, file: File, page: int) -> str:
    """Return a page's text, also if the page is closed. The caller must check access."""
    closed = closed_pages.among(db, [file.sha256]).get((file.sha256, page))
    return closed.text if closed else db.scalar(sa.select(PageText.text).filter_by(file_id=file.id, page=page)) or ""


def replace_pages(db: Db, files: Sequence[File], readings: Mapping[int, ReadPage], *, hides: bool = False) -> None:
    """Store these readings as the text of files that have the same bytes. Hold the catalogue's lock.

    A closed page's text stays out of the catalogue. With `hides`, the records leave public search until the index has
    the new text, since the old may say what it should not.
    """
    closed = {page: row for (_, page), row in closed_pages.among(db, [files[0].sha256]).items()}
    for page in closed.keys() & readings.keys():
        closed[page].text = readings[page].text
    open_readings = {page: reading for page, reading in readings.items() if page not in closed}
    changed = [file for file in files if _write(db, file, open_readings)]
    if changed:
        review.queue_new_analysis(db, [file.record_id for file in changed], is_tighter=hides)


def _write(db: Db, file: File, readings: Mapping[int, ReadPage]) -> bool:
    """Write the pages that differ from what the file has, and return True if there were any."""
    has_changed = False
    for batch in in_batches(readings):
        of_file = PageText.file_id == file.id
        stored = sa.select(PageText.page, PageText.text, PageText.boxes).where(of_file, PageText.page.in_(batch))
        before = {}
        for page, text, boxes in db.execute(stored).all():
            before[page], new = text, readings[page]
            if new.text == text and new.boxes and new.boxes != boxes:
                db.execute(sa.update(PageText).where(of_file, PageText.page == page).values(boxes=new.boxes))
        differing = {page: readings[page] for page in batch if readings[page].text != before.get(page, "")}
        if not differing:
            continue
        has_changed = True
        db.execute(sa.delete(PageText).where(PageText.file_id == file.id, PageText.page.in_(differing)))
        rows = [
            {"file_id": file.id, "page": page, "text": text, "boxes": boxes or None}
            for page, (text, boxes) in differing.items()
            if text
        ]
        if rows:
            db.connection().execute(sa.insert(PageText), rows)
        changed_pages.follow(db, file, {page: (before.get(page, ""), one.text) for page, one in differing.items()})
    if has_changed:
        file.text_revision += 1
    return has_changed
