"""What people have typed as the text of a page, or as the transcript of a recording, with its history.

A correction belongs to a file's bytes, so it holds in every record with that file, and outlives indexing again.
`portal.page_text.correcting` adds them.
"""

from collections import defaultdict
from collections.abc import Collection, Iterable
from datetime import datetime
from enum import StrEnum

import sqlalchemy as sa
from sqlalchemy import ForeignKey
from sqlalchemy.orm import Mapped, mapped_column

from indexer.page_text import transcripts
from portal import clock
from portal.archive import Db
from portal.batches import in_batches
from portal.catalogue.models import File
from portal.database import Base

# The page number under which a recording's transcript is kept, as WebVTT.
TRANSCRIPT = 0


class CorrectionState(StrEnum):
    """What has become of a correction."""

    PROPOSED = "proposed"
    # Staff typed it. The latest of these is the page's text.
    SAVED = "saved"
    # A reader's proposal that staff took, perhaps with changes. What they saved is a correction of its own.
    ACCEPTED = "accepted"
    DECLINED = "declined"
    # Staff went back to the machine's reading.
    WITHDRAWN = "withdrawn"


class TextCorrection(Base):
    """One version of a page's text that a person typed."""

    __tablename__ = "text_corrections"
    __table_args__ = (sa.Index(None, "sha256", "page"), {"sqlite_autoincrement": True})

    id: Mapped[int] = mapped_column(primary_key=True)
    sha256: Mapped[str]
    page: Mapped[int]
    # Where it was made.
    record_id: Mapped[int] = mapped_column(ForeignKey("records.id"), index=True)
    state: Mapped[CorrectionState] = mapped_column(index=True)
    before: Mapped[str]
    text: Mapped[str]
    author_id: Mapped[int] = mapped_column(ForeignKey("users.id"), index=True)
    at: Mapped[datetime] = mapped_column(default=clock.now)
    # Who accepted, declined or withdrew it.
    decided_by_id: Mapped[int | None] = mapped_column(ForeignKey("users.id"))


def in_force(db: Db, digests: Iterable[str]) -> dict[str, dict[int, str]]:
    """Return the corrected pages of these files, by SHA-256 and page. A transcript is given as its passages."""
    latest = defaultdict[str, dict[int, str]](dict)
    saved = sa.select(TextCorrection.sha256, TextCorrection.page, TextCorrection.text)
    saved = saved.where(TextCorrection.state == CorrectionState.SAVED).order_by(TextCorrection.id)
    for batch in in_batches(set(digests)):
        for sha256, page, text in db.execute(saved.where(TextCorrection.sha256.in_(batch))):
            latest[sha256][page] = text
    return {
        sha256: passages_of(pages[TRANSCRIPT]) if TRANSCRIPT in pages else pages for sha256, pages in latest.items()
    }


def passages_of(transcript: str) -> dict[int, str]:
    """Return a transcript's passages by their numbers, as search holds them: one line for each cue."""
    grouped = transcripts.passages(transcripts.parse(transcript))
    return {number: "\n".join(cue.text for cue in cues) for number, cues in enumerate(grouped, 1)}


def transcript_of(db: Db, sha256: str) -> list[transcripts.Cue]:
    """Return the cues of a recording's transcript, without checking access. There are none if it has no transcript."""
    saved = sa.select(TextCorrection.text).filter_by(sha256=sha256, page=TRANSCRIPT, state=CorrectionState.SAVED)
    return transcripts.parse(db.scalar(saved.order_by(TextCorrection.id.desc()).limit(1)) or "")


def erase(db: Db, record_ids: Collection[int], is_secret: bool) -> None:
    """Delete the corrections of these records and their files. Call it while they still have their files.

    When a duplicate is destroyed, its twin keeps them.
    """
    doomed = set[int]()
    for batch in in_batches(record_ids):
        of_its_files = TextCorrection.sha256.in_(sa.select(File.sha256).where(File.record_id.in_(batch)))
        found = sa.select(TextCorrection.id, TextCorrection.sha256)
        for correction_id, sha256 in db.execute(found.where(TextCorrection.record_id.in_(batch) | of_its_files)).all():
            holders = db.scalars(sa.select(File.record_id).where(File.sha256 == sha256))
            if is_secret or all(holder in record_ids for holder in holders.all()):
                doomed.add(correction_id)
    for batch in in_batches(doomed):
        db.execute(sa.delete(TextCorrection).where(TextCorrection.id.in_(batch)))
