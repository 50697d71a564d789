"""Intake's tables: indexing runs, submissions, link targets, the disposal list and the files whose text is unread."""

from datetime import datetime
from enum import IntEnum, StrEnum
from pathlib import PurePath
from typing import Any

import sqlalchemy as sa
from sqlalchemy import ForeignKey
from sqlalchemy.orm import Mapped, mapped_column, relationship

from indexer.acceptance_report import Acceptance
from indexer.enums import Access
from indexer.findings import Finding, has_errors
from indexer.messages import Message
from indexer.records import Defaults
from portal import clock
from portal.catalogue.models import File, Record
from portal.database import Base


class Change(StrEnum):
    """What a run did with a package."""

    ADDED = "added"
    UPDATED = "updated"
    MOVED = "moved"
    UNCHANGED = "unchanged"
    NONE = "none"


class Reason(StrEnum):
    """Why a record is on the disposal list."""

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
        """The name of the package's file or folder."""
        return PurePath(self.path).name or self.path

    @property
    def has_errors(self) -> bool:
        """Whether any finding is an error."""
        return has_errors(self.found)

    @property
    def found(self) -> list[Finding]:
        """The stored findings, as objects."""
        return [Finding.from_stored(stored) for stored in self.findings]


class Stage(StrEnum):
    """The step that a submission has reached. Nothing of it is in the catalogue before KEEPING."""

    RECEIVING = "receiving"
    # The archivist says what the workbook's columns are.
    COLUMNS = "columns"
    CHECKING = "checking"
    # The report waits for a decision.
    CHECKED = "checked"
    KEEPING = "keeping"
    DONE = "done"


class Verdict(StrEnum):
    """What the archivist decided about one package of a submission."""

    ACCEPTED = "accepted"
    RETURNED = "returned"


class Submission(Base):
    """One delivery of packages, finding aids, or a workbook with its scans."""

    __tablename__ = "submissions"
    __table_args__ = ({"sqlite_autoincrement": True},)

    id: Mapped[int] = mapped_column(primary_key=True)
    name: Mapped[str]
    stage: Mapped[Stage] = mapped_column(default=Stage.RECEIVING)
    created_at: Mapped[datetime] = mapped_column(default=clock.now)
    # Where it lies on the server, and how it looked when it was picked. Empty if it is uploaded.
    source: Mapped[str] = mapped_column(default="")
    fingerprint: Mapped[str] = mapped_column(default="")
    # The workbooks that it holds, and those that are its catalogue: None until the archivist has said.
    workbooks: Mapped[list[str]] = mapped_column(default=list)
    catalogues: Mapped[list[str] | None] = mapped_column(sa.JSON(none_as_null=True))
    # For whatever names none.
    fonds: Mapped[str] = mapped_column(default="")
    access: Mapped[Access | None]
    replaces: Mapped[bool] = mapped_column(default=False)
    # Counts the checks, so that a decision is about the report that was seen.
    round: Mapped[int] = mapped_column(default=0)
    progress: Mapped[Message | None]
    findings: Mapped[list[dict[str, Any]]] = mapped_column(default=list)
    rows: Mapped[dict[str, Any]] = mapped_column(default=dict)
    # What staff enter for the receiving record of Art. 22.2.đ.
    particulars: Mapped[dict[str, Any]] = mapped_column(default=dict)
    decided_at: Mapped[datetime | None]
    decided_by_id: Mapped[int | None] = mapped_column(ForeignKey("users.id"))
    run_id: Mapped[int | None] = mapped_column(ForeignKey("intake_runs.id"))

    @property
    def found(self) -> list[Finding]:
        """The stored findings about the submission as a whole, as objects."""
        return [Finding.from_stored(stored) for stored in self.findings]

    @property
    def defaults(self) -> Defaults:
        """The fonds and the access to use for records that name none."""
        return Defaults(self.fonds or None, self.access)


class SubmittedFile(Base):
    """A file that a browser has said it will send. `stamp` tells it from another file of that name and size."""

    __tablename__ = "submitted_files"

    submission_id: Mapped[int] = mapped_column(ForeignKey("submissions.id"), primary_key=True)
    path: Mapped[str] = mapped_column(primary_key=True)
    size: Mapped[int] = mapped_column(sa.BigInteger)
    stamp: Mapped[str]


class Parcel(Base):
    """A package of a submission, with what accepting it would do."""

    __tablename__ = "parcels"
    __table_args__ = ({"sqlite_autoincrement": True},)

    id: Mapped[int] = mapped_column(primary_key=True)
    submission_id: Mapped[int] = mapped_column(ForeignKey("submissions.id"), index=True)
    name: Mapped[str]
    # Where it was checked. Empty for a dossier that could not be packed.
    path: Mapped[str] = mapped_column(default="")
    fingerprint: Mapped[str] = mapped_column(default="")
    code: Mapped[str] = mapped_column(default="")
    title: Mapped[str] = mapped_column(default="")
    # The number of records at each level and access, under keys such as "document open".
    counts: Mapped[dict[str, Any]] = mapped_column(default=dict)
    acceptance: Mapped[dict[str, Any]]
    change: Mapped[Change] = mapped_column(default=Change.NONE)
    # Why it cannot be accepted.
    obstacle: Mapped[Message | None]
    has_errors: Mapped[bool] = mapped_column(default=False)
    verdict: Mapped[Verdict | None]
    reason: Mapped[str] = mapped_column(default="")
    kept_at: Mapped[str] = mapped_column(default="")
    # The SHA-256 of each file that it has in our store, by its path in the data folder.
    checksums: Mapped[dict[str, Any]] = mapped_column(default=dict)

    @property
    def report(self) -> Acceptance:
        """The package's acceptance report."""
        return Acceptance.from_stored(self.acceptance)

    @property
    def takes_away(self) -> bool:
        """Whether accepting it would remove records or scans that its dossier has now."""
        return any(finding["code"] == "removed" for finding in self.acceptance["findings"])


class LinkTarget(Base):
    """A key by which a `.fetch.txt` can name a document.

    It outlives its package, whose OBJID is new on each rebuild.
    """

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


class TextNeed(StrEnum):
    """What some pages of a file need before search can find their words."""

    JUDGING = "judging"
    OCR = "ocr"
    # An Office file or an e-mail must be laid out as pages.
    CONVERTING = "converting"
    # No engine reads them well.
    TYPING = "typing"
    # The file could not be read, for the reason in `cause`.
    MENDING = "mending"


class Urgency(IntEnum):
    """How soon a file's text is read. The lowest goes first."""

    ASKED_FOR = 0
    CHOSEN_BY_STAFF = 1
    NEW = 2
    INDEXED_EARLIER = 3


class UnreadScan(Base):
    """A file with pages that are not yet searchable. `portal.page_text` works through these."""

    __tablename__ = "unread_scans"
    __table_args__ = (sa.Index(None, "need", "urgency", "file_id"),)

    file_id: Mapped[int] = mapped_column(ForeignKey("files.id", ondelete="CASCADE"), primary_key=True)
    need: Mapped[TextNeed] = mapped_column(default=TextNeed.JUDGING, server_default="judging")
    urgency: Mapped[int] = mapped_column(default=Urgency.NEW, server_default="2")
    # The pages that no worker has dealt with. None stands for all of them.
    unread_pages: Mapped[list[int] | None] = mapped_column(sa.JSON(none_as_null=True))
    # Those that were judged, and wait for an OCR engine; and those that were read badly, or could not be read.
    pages_for_ocr: Mapped[list[int]] = mapped_column(default=list, server_default="[]")
    poor_pages: Mapped[list[int]] = mapped_column(default=list, server_default="[]")
    # How many pages wait for a worker, and how many for a person. A file that is not yet laid out counts as one.
    waiting_count: Mapped[int] = mapped_column(default=1, server_default="1")
    poor_count: Mapped[int] = mapped_column(default=0, server_default="0")
    cause: Mapped[Message | None]
    # While its package is away, it is passed over until then.
    not_before: Mapped[datetime | None]

    file: Mapped[File] = relationship()
