from datetime import datetime
from enum import StrEnum
from pathlib import PurePath
from typing import Any

import sqlalchemy as sa
from sqlalchemy import ForeignKey
from sqlalchemy.orm import Mapped, mapped_column, relationship

from indexer.findings import Finding, has_errors
from portal import clock
from portal.catalogue.models import Record
from portal.database import Base


class Change(StrEnum):
    """What a run did with a package."""

    ADDED = "added"
    UPDATED = "updated"
    MOVED = "moved"
    UNCHANGED = "unchanged"
    NONE = "none"


class Reason(StrEnum):
    DUPLICATE = "duplicate"
    EXPIRED = "expired"


class Run(Base):
    """One `phongdoc index`. It has no `finished_at` while it runs, or if it was stopped."""

    __tablename__ = "intake_runs"

    id: Mapped[int] = mapped_column(primary_key=True)
    started_at: Mapped[datetime] = mapped_column(default=clock.now)
    finished_at: Mapped[datetime | None]
    paths: Mapped[list[str]]
    unchanged: Mapped[int] = mapped_column(default=0)


class Result(Base):
    """A package that a run read. Those that it found unchanged are only counted."""

    __tablename__ = "intake_results"

    id: Mapped[int] = mapped_column(primary_key=True)
    run_id: Mapped[int] = mapped_column(ForeignKey("intake_runs.id"), index=True)
    path: Mapped[str]
    status: Mapped[str]
    change: Mapped[Change]
    documents: Mapped[int]
    secret: Mapped[int]
    findings: Mapped[list[dict[str, Any]]]
    acceptance: Mapped[dict[str, Any] | None] = mapped_column(sa.JSON(none_as_null=True))
    checked_at: Mapped[datetime | None]

    run: Mapped[Run] = relationship()

    @property
    def name(self) -> str:
        return PurePath(self.path).name or self.path

    @property
    def has_errors(self) -> bool:
        return has_errors(self.found)

    @property
    def found(self) -> list[Finding]:
        return [Finding.from_stored(stored) for stored in self.findings]


class LinkTarget(Base):
    """How a `.fetch.txt` can name a document. It outlives its package, whose OBJID is new on each rebuild."""

    __tablename__ = "link_targets"

    key: Mapped[str] = mapped_column(primary_key=True)
    record_id: Mapped[int | None] = mapped_column(ForeignKey("records.id"), index=True)


class DisposalEntry(Base):
    """A record on the list of Art. 48: considered for destruction, unless staff chose to keep it."""

    __tablename__ = "disposal_entries"

    record_id: Mapped[int] = mapped_column(ForeignKey("records.id"), primary_key=True)
    reason: Mapped[Reason]
    original_id: Mapped[int | None] = mapped_column(ForeignKey("records.id"))
    listed_at: Mapped[datetime] = mapped_column(default=clock.now)
    kept: Mapped[bool] = mapped_column(default=False)

    record: Mapped[Record] = relationship(foreign_keys=record_id)
    original: Mapped[Record | None] = relationship(foreign_keys=original_id)


class UnreadScan(Base):
    """A file with pages that have no text. It waits here until OCR is switched on."""

    __tablename__ = "unread_scans"

    file_id: Mapped[int] = mapped_column(ForeignKey("files.id", ondelete="CASCADE"), primary_key=True)
