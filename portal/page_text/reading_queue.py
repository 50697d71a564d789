"""Chooses the file whose text is read next: first what readers ask for, and last what was indexed long ago."""

from collections.abc import Iterable

import sqlalchemy as sa

from indexer.examining.media_types import is_laid_out_by_us
from indexer.messages import Problem
from portal import clock
from portal.access import policy
from portal.archive import Db
from portal.audit import service as audit
from portal.batches import in_batches
from portal.catalogue.models import File, Record
from portal.copies.making import external_programs
from portal.database import Fact
from portal.intake.models import TextNeed, UnreadScan, Urgency
from portal.jobs import kinds as job_kinds
from portal.jobs import service as jobs
from portal.jobs.models import Job, JobState
from portal.requests.models import Item
from portal.requests.orders.models import BasketItem
from portal.settings import Settings

_LAST_ITEM_SEEN = "page text: last item seen"


def ocr_engines_in_use(settings: Settings) -> list[str]:
    """Return the names of the OCR engines to use, the preferred one first. There are none if OCR is off."""
    from indexer.examining import ocr_engines  # its libraries are slow to import

    return ocr_engines.installed_names(settings.ocr_engine) if settings.ocr else []


def can_convert() -> bool:
    """Return True if this machine can lay out Office files and e-mails."""
    try:
        return bool(external_programs.libreoffice())
    except Problem:
        return False


def queue_next(db: Db, finished: int | None = None) -> None:
    """Queue a job for the most urgent file that this machine can read, unless one is already waiting for a worker.

    Each job calls this as it starts, so every further worker finds a file to read. `finished` is a file whose job is
    ending, and which may be queued again. A file whose job has failed is passed over until staff retry it.
    """
    db.take_lock(job_kinds.READ_SCAN)
    under_way = db.execute(sa.select(Job.subject, Job.state, Job.error).where(Job.kind == job_kinds.READ_SCAN)).all()
    if any(job.state == JobState.WAITING and job.error is None for job in under_way):
        return
    taken = {int(job.subject) for job in under_way} - {finished}
    is_due = UnreadScan.not_before.is_(None) | (UnreadScan.not_before <= clock.now())
    free = sa.select(UnreadScan.urgency, UnreadScan.file_id).where(is_due, UnreadScan.file_id.not_in(taken))
    first = free.order_by(UnreadScan.urgency, UnreadScan.file_id).limit(1)
    is_possible = {
        TextNeed.JUDGING: lambda: True,
        TextNeed.OCR: lambda: bool(ocr_engines_in_use(db.settings)),
        TextNeed.CONVERTING: can_convert,
    }
    heads = {need: db.execute(first.where(UnreadScan.need == need)).first() for need in is_possible}
    possible = [tuple(head) for need, head in heads.items() if head and is_possible[need]()]
    if possible:
        _, file_id = min(possible)
        jobs.enqueue(db, job_kinds.READ_SCAN, str(file_id), file_id=file_id)


def put_asked_for_first(db: Db) -> None:
    """Give the first place to the files of records that readers have requested or picked, or that are published."""
    if not db.scalar(sa.select(UnreadScan.file_id).where(UnreadScan.waiting_count > 0).limit(1)):
        return
    seen = db.get(Fact, _LAST_ITEM_SEEN)
    newest = db.scalar(sa.select(sa.func.max(Item.id))) or 0
    requested = sa.select(Item.record_id).where(Item.id > int(seen.value if seen else 0), Item.record_id.is_not(None))
    published = sa.select(Record.id).where(policy.PUBLISHED)
    for batch in in_batches(db.scalars(sa.union(requested, published, sa.select(BasketItem.record_id))).all()):
        itself_or_inside = Record.id.in_(batch) | Record.parent_id.in_(batch)
        holders = sa.select(sa.func.coalesce(Record.link_id, Record.id)).where(itself_or_inside)
        _raise_urgency(db, holders, Urgency.ASKED_FOR)
    db.merge(Fact(name=_LAST_ITEM_SEEN, value=str(newest)))


def put_fonds_first(db: Db, fonds: Record, actor_id: int) -> None:
    """Have a fonds' files read before all others, except those that readers have asked for."""
    _raise_urgency(db, sa.select(Record.id).where(Record.fonds_id == fonds.id), Urgency.CHOSEN_BY_STAFF)
    audit.log(db, "search.text read first", actor_id, fonds.code, record_id=fonds.id)


def _raise_urgency(db: Db, record_ids: sa.Select[int], urgency: Urgency) -> None:
    files = sa.select(File.id).where(File.record_id.in_(record_ids))
    later = UnreadScan.file_id.in_(files), UnreadScan.urgency > urgency
    db.execute(sa.update(UnreadScan).where(*later).values(urgency=urgency).execution_options(synchronize_session=False))


def read_again(db: Db, file: File, pages: Iterable[int] = ()) -> None:
    """Queue these pages of a file to be read again, with those that were read badly or could not be read."""
    db.take_lock(policy.CATALOGUE_LOCK)
    unread = db.get(UnreadScan, file.id, populate_existing=True)
    if unread is None:
        unread = UnreadScan(file=file, unread_pages=[], pages_for_ocr=[], poor_pages=[])
        db.add(unread)
    if unread.unread_pages is not None:
        unread.unread_pages = sorted({*unread.unread_pages, *unread.poor_pages, *pages})
    unread.poor_pages, unread.cause, unread.not_before = [], None, None
    unread.urgency = Urgency.ASKED_FOR
    update_need(db, unread)
    queue_next(db)


def strike_off(db: Db, file: File, page: int) -> None:
    """Take a page out of the queue, since a person has typed its text."""
    if unread := db.get(UnreadScan, file.id, populate_existing=True):
        pending = range(1, (file.pages or 0) + 1) if unread.unread_pages is None else unread.unread_pages
        unread.unread_pages = [one for one in pending if one != page]
        unread.pages_for_ocr = [one for one in unread.pages_for_ocr if one != page]
        unread.poor_pages = [one for one in unread.poor_pages if one != page]
        update_need(db, unread)


def update_need(db: Db, unread: UnreadScan) -> None:
    """Set a file's need and counts from its lists of pages, or take it out of the queue if they are empty."""
    file = unread.file
    pending = (file.pages or file.view_pages or 1) if unread.unread_pages is None else len(unread.unread_pages)
    unread.waiting_count = pending + len(unread.pages_for_ocr)
    unread.poor_count = len(unread.poor_pages)
    if pending:
        unread.need = TextNeed.CONVERTING if is_laid_out_by_us(file.media_type) else TextNeed.JUDGING
    elif unread.pages_for_ocr:
        unread.need = TextNeed.OCR
    elif unread.poor_pages:
        unread.need = TextNeed.MENDING if unread.cause else TextNeed.TYPING
    else:
        db.flush()
        db.delete(unread)
