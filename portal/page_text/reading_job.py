"""The job that judges a file's pages, runs OCR on those that fail, and reads Office files and e-mails."""

import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from datetime import timedelta
from pathlib import Path
from typing import NamedTuple

import sqlalchemy as sa

from indexer import limits
from indexer.examining.media_types import is_laid_out_by_us
from indexer.examining.ocr_engines import PAGE_SECONDS
from indexer.examining.word_boxes import ReadPage
from indexer.messages import Message, Problem
from indexer.page_text.best_reading import Outcome, Verdict, read_page
from indexer.workers import WorkerFailed, Workers
from portal import clock
from portal.access import policy
from portal.archive import Archive, Db
from portal.catalogue import text_corrections
from portal.catalogue.models import File, PageText
from portal.copies import fonts_and_signer, making, originals
from portal.intake.cataloguing.record_contents import is_a_photograph
from portal.intake.models import TextNeed, UnreadScan
from portal.jobs.service import TryLater
from portal.page_text import progress, reading_queue, storing

# A long file is read in turns, so that what a reader asks for does not wait behind it.
_SECONDS_FOR_A_TURN = 120
_WHILE_THE_PACKAGE_IS_AWAY = timedelta(minutes=30)
_NOTHING = ReadPage("", b"")


class _Source(NamedTuple):
    """The PDF or picture that a file's pages are read from."""

    path: Path
    media_type: str
    pages: int


class _Turn(NamedTuple):
    """What one turn at a file found: each page's outcome, or why the page could not be read."""

    sha256: str
    page_count: int
    outcomes: dict[int, Outcome]
    faults: dict[int, Message]
    corrected: set[int]


def read_scan(archive: Archive, file_id: int) -> None:
    """Read a file's waiting pages for one turn, and store their text. This is the READ_SCAN job.

    A file that cannot be read keeps the cause for staff, and the job ends well, so that it costs no other file.
    """
    with archive.transaction() as db:
        reading_queue.queue_next(db)
    started = time.monotonic()
    try:
        turn = _take_a_turn(archive, file_id)
    except Problem as problem:
        _note_failure(archive, file_id, problem)
    else:
        if turn:
            _store(archive, file_id, turn, time.monotonic() - started)
    with archive.transaction() as db:
        reading_queue.queue_next(db, finished=file_id)


def _parser(_archive: Archive) -> Workers:
    """Return the process that opens files. It is kept between jobs, since it takes long to load the OCR model."""
    return Workers(1)


def _take_a_turn(archive: Archive, file_id: int) -> _Turn | None:
    with archive.session() as db:
        unread = db.get(UnreadScan, file_id)
        return _read_pages(db, unread, db.commit) if unread and unread.waiting_count else None


def _read_pages(db: Db, unread: UnreadScan, end_transaction: Callable[[], None]) -> _Turn:
    file, archive = unread.file, db.archive
    if is_a_photograph(file.record.fields):
        return _Turn(file.sha256, file.pages or 0, {}, {}, set(range(1, (file.pages or 1) + 1)))
    engines = reading_queue.ocr_engines_in_use(db.settings)
    turn = _Turn(file.sha256, 0, {}, {}, set(text_corrections.in_force(db, [file.sha256]).get(file.sha256, ())))
    with _source_of(archive, file) as source:
        end = time.monotonic() + _SECONDS_FOR_A_TURN
        pending = range(1, source.pages + 1) if unread.unread_pages is None else unread.unread_pages
        for page in (
            one for one in (*pending, *(unread.pages_for_ocr if engines else ())) if one not in turn.corrected
        ):
            stored = db.execute(sa.select(PageText.text, PageText.boxes).filter_by(file_id=file.id, page=page)).first()
            end_transaction()  # none stays open while a page is read
            known = ReadPage(stored.text, stored.boxes or b"") if stored else _NOTHING
            seconds = limits.FILE_SECONDS + 2 * PAGE_SECONDS * len(engines)
            try:
                arguments = source.path, source.media_type, page, known, engines
                turn.outcomes[page] = archive.shared(_parser).call(seconds, read_page, *arguments)
            except WorkerFailed as failure:
                turn.faults[page] = Message("Page %(page)s cannot be read: %(cause)s", page=page, cause=failure.message)
            if time.monotonic() > end:
                break
    return turn._replace(page_count=source.pages)


@contextmanager
def _source_of(archive: Archive, file: File) -> Iterator[_Source]:
    """Yield the original if it has pages. Else yield its view, so that a hit names the page that a reader will see."""
    with originals.fetched(archive, file) as original:
        if is_laid_out_by_us(file.media_type):
            marks = fonts_and_signer.marks_of(archive)
            view = making.prepare_view(original, file.media_type, original.parent / "view", marks)
            yield _Source(view.path, view.media_type, view.pages)
        else:
            yield _Source(original, file.media_type, file.pages or 0)


def _store(archive: Archive, file_id: int, turn: _Turn, seconds: float) -> None:
    with archive.transaction() as db:
        db.take_lock(policy.CATALOGUE_LOCK)
        unread = db.get(UnreadScan, file_id)
        if unread is None or unread.file.sha256 != turn.sha256:  # it was replaced, destroyed or made secret meanwhile
            return
        file = unread.file
        if is_laid_out_by_us(file.media_type):
            file.view_pages = turn.page_count
        corrected = turn.corrected | set(text_corrections.in_force(db, [file.sha256]).get(file.sha256, ()))
        outcomes = {page: outcome for page, outcome in turn.outcomes.items() if page not in corrected}
        storing.replace_pages(db, [file], {page: outcome.reading for page, outcome in outcomes.items()})
        if any(outcome.reading.boxes for outcome in outcomes.values()):
            file.details = file.details | {"ocr": True}

        def pages_that_are(verdict: Verdict) -> set[int]:
            return {page for page, outcome in outcomes.items() if outcome.verdict is verdict}

        done = {*corrected, *turn.outcomes, *turn.faults}
        pending = range(1, turn.page_count + 1) if unread.unread_pages is None else unread.unread_pages
        unread.unread_pages = [page for page in pending if page not in done]
        unread.pages_for_ocr = sorted(set(unread.pages_for_ocr) - done | pages_that_are(Verdict.NEEDS_OCR))
        unread.poor_pages = sorted(set(unread.poor_pages) - done | pages_that_are(Verdict.POOR) | turn.faults.keys())
        unread.cause = next(iter(turn.faults.values()), unread.cause if unread.not_before is None else None)
        unread.not_before = None
        reading_queue.update_need(db, unread)
        progress.record_turn(db, len(outcomes) - len(pages_that_are(Verdict.NEEDS_OCR)), seconds)


def _note_failure(archive: Archive, file_id: int, problem: Problem) -> None:
    """Keep the cause for staff. A file whose package is away is tried again later; any other waits for them."""
    with archive.transaction() as db:
        db.take_lock(policy.CATALOGUE_LOCK)
        unread = db.get(UnreadScan, file_id)
        if unread is None:
            return
        unread.cause = problem.message
        lacks_a_program = is_laid_out_by_us(unread.file.media_type) and not reading_queue.can_convert()
        if isinstance(problem, TryLater) or lacks_a_program:
            unread.not_before = clock.now() + _WHILE_THE_PACKAGE_IS_AWAY
        else:
            unread.need, unread.not_before = TextNeed.MENDING, None
            unread.poor_count += unread.waiting_count
            unread.waiting_count = 0
