"""Says how many pages are searchable, how many wait and for what, and how long they will take."""

import json
from datetime import timedelta
from typing import Any, NamedTuple

import sqlalchemy as sa
from sqlalchemy.orm import contains_eager

from indexer.messages import Message
from portal import clock
from portal.access import policy
from portal.archive import Db
from portal.catalogue.models import File, Record
from portal.database import Fact
from portal.intake.models import TextNeed, UnreadScan
from portal.page_text import reading_queue

_LATEST_TURNS = "page text: latest turns"
_TURNS_KEPT = 100

_WITH_THEIR_RECORDS = (
    sa.select(UnreadScan)
    .join(UnreadScan.file)
    .join(File.record)
    .where(policy.STAFF)
    .options(contains_eager(UnreadScan.file).contains_eager(File.record))
    .order_by(UnreadScan.urgency, UnreadScan.file_id)
)
# The files that could not be read, each with its cause; and those with pages that only a person can read.
UNREADABLE = _WITH_THEIR_RECORDS.where(UnreadScan.cause.is_not(None))
TO_TYPE = _WITH_THEIR_RECORDS.where(UnreadScan.need == TextNeed.TYPING)


class FondsProgress(NamedTuple):
    """The pages of one fonds: all of them, those that wait for a worker, and those that need a person."""

    code: str
    title: str
    pages: int
    waiting: int
    poor: int
    # How long the waiting pages take at the latest speed. None until a speed has been measured.
    time_left: timedelta | None

    @property
    def searchable(self) -> int:
        """The number of pages whose words search can find."""
        return self.pages - self.waiting - self.poor

    @property
    def percent(self) -> int:
        """The share of searchable pages, rounded down so that 100 means all."""
        return 100 * self.searchable // self.pages


class Backlog(NamedTuple):
    """The pages that wait for a worker, and what to install or switch on before it can read them all."""

    pages: int
    obstacles: list[Message]


def by_fonds(db: Db) -> list[FondsProgress]:
    """Return the progress of each fonds that has pages, in the order of their codes."""
    not_searchable = sa.func.coalesce(UnreadScan.waiting_count + UnreadScan.poor_count, 0)
    counts: list[Any] = [
        sa.func.sum(sa.func.coalesce(File.pages, File.view_pages, not_searchable)),
        sa.func.sum(sa.func.coalesce(UnreadScan.waiting_count, 0)),
        sa.func.sum(sa.func.coalesce(UnreadScan.poor_count, 0)),
    ]
    files = sa.select(Record.fonds_id, *counts).join(File, File.record_id == Record.id).outerjoin(UnreadScan)
    files = files.where(policy.STAFF, ~File.barred | UnreadScan.file_id.is_not(None))
    totals = {fonds_id: figures for fonds_id, *figures in db.execute(files.group_by(Record.fonds_id)) if figures[0]}
    speed = pages_a_minute(db)
    found = []
    for fonds in db.scalars(sa.select(Record).where(Record.id.in_(totals)).order_by(Record.code)):
        pages, waiting, poor = totals[fonds.id]
        time_left = timedelta(minutes=waiting / speed) if speed else None
        found.append(FondsProgress(fonds.code, fonds.title, pages, waiting, poor, time_left))
    return found


def backlog(db: Db) -> Backlog:
    """Return how many pages wait, and what keeps a worker on this machine from reading them."""
    by_need = sa.select(UnreadScan.need, sa.func.sum(UnreadScan.waiting_count)).group_by(UnreadScan.need)
    waiting = dict(db.execute(by_need).all())
    scans = waiting.get(TextNeed.JUDGING, 0) + waiting.get(TextNeed.OCR, 0)
    obstacles = []
    if scans and not db.settings.ocr:
        obstacles.append(Message("OCR is switched off. Remove PHONGDOC_OCR=false."))
    elif scans and not reading_queue.ocr_engines_in_use(db.settings):
        obstacles.append(
            Message("Scans need OCR. Install tesseract-ocr and tesseract-ocr-vie.")
            if db.settings.ocr_engine == "tesseract"
            else Message("Scans need OCR. Run: pip install 'phongdoc[ocr]'")
        )
    if waiting.get(TextNeed.CONVERTING) and not reading_queue.can_convert():
        obstacles.append(Message("Office files and e-mails need LibreOffice. Install it."))
    return Backlog(sum(waiting.values()), obstacles)


def record_turn(db: Db, pages: int, seconds: float) -> None:
    """Record that a job has just dealt with this many pages in this time. Hold the catalogue's lock."""
    if pages:
        end = clock.now().timestamp()
        turns = [*_latest_turns(db), [round(end - seconds, 2), round(end, 2), pages]]
        db.merge(Fact(name=_LATEST_TURNS, value=json.dumps(turns[-_TURNS_KEPT:])))


def _latest_turns(db: Db) -> list[list[float]]:
    stored = db.get(Fact, _LATEST_TURNS)
    return list(json.loads(stored.value)) if stored else []


def pages_a_minute(db: Db) -> float | None:
    """Return the speed of the latest jobs, or None if none has run. Time in which several ran is counted once."""
    turns = sorted(_latest_turns(db))
    busy = covered_until = 0.0
    for start, end, _ in turns:
        busy += max(end - max(start, covered_until), 0)
        covered_until = max(covered_until, end)
    return 60 * sum(pages for _, _, pages in turns) / busy if busy else None
