"""The catalogue's tables: packages, records, files and their text, corrections, and topics."""

import hashlib
from datetime import date, datetime
from enum import StrEnum
from typing import Any

import sqlalchemy as sa
from sqlalchemy import ForeignKey
from sqlalchemy.engine.default import DefaultExecutionContext
from sqlalchemy.orm import Mapped, column_property, mapped_column, relationship

from indexer.enums import Access, Level, Medium
from portal import clock, vietnamese
from portal.database import Base


class TextRule(StrEnum):
    """What the public gets of the words inside a fonds' open files."""

    PAGES = "pages"
    PASSAGES = "passages"
    NOTHING = "nothing"


class Standing(StrEnum):
    """A fonds' standing approval for reading its open records."""

    NONE = "none"
    CHARGED = "charged"
    FREE = "free"


class StandingCopies(StrEnum):
    """Which copies of a fonds' open records are approved at once. They are always charged."""

    NONE = "none"
    PLAIN = "plain"
    CERTIFIED = "certified"


class FileHold(StrEnum):
    """Why a record is hidden for what its file shows."""

    # The file also shows a stricter record. This one is held, so not even staff open its file.
    STRICTER_RECORD = "stricter record"
    # The file may show a page that was closed in another. Staff can look at it, to say which page that is.
    CLOSED_PAGE = "closed page"


class Package(Base):
    """A zip, a folder or a finding aid on disk."""

    __tablename__ = "packages"

    id: Mapped[int] = mapped_column(primary_key=True)
    path: Mapped[str] = mapped_column(unique=True)
    format: Mapped[str] = mapped_column(default="")
    identity: Mapped[str] = mapped_column(default="", index=True)
    fingerprint: Mapped[str] = mapped_column(default="", index=True)
    indexed_at: Mapped[datetime] = mapped_column(default=clock.now)
    details: Mapped[dict[str, Any]] = mapped_column(default=dict)


class Record(Base):
    """A fonds, a dossier or a document. Rows are never deleted: requests and the register point at them."""

    __tablename__ = "records"
    __table_args__ = (
        sa.Index(None, "parent_id", "visible", "ordinal", "id"),
        sa.Index(None, "fonds_id", "visible", "level"),
        sa.Index(None, "fonds_id", "visible", "changed_at"),
        sa.Index(None, "level", "visible"),
        sa.Index(None, "published_as"),
        sa.Index(None, "parent_id", "is_whole_scan"),
    )

    id: Mapped[int] = mapped_column(primary_key=True)
    code: Mapped[str] = mapped_column(unique=True)
    level: Mapped[Level]
    parent_id: Mapped[int | None] = mapped_column(ForeignKey("records.id"))
    fonds_id: Mapped[int | None] = mapped_column(ForeignKey("records.id"))
    package_id: Mapped[int | None] = mapped_column(ForeignKey("packages.id"), index=True)
    ordinal: Mapped[int] = mapped_column(default=0)
    # A linked document names its target in `link_key`; `link_id` is set once that has arrived.
    link_key: Mapped[str | None] = mapped_column(index=True)
    link_id: Mapped[int | None] = mapped_column(ForeignKey("records.id"), index=True)

    title: Mapped[str] = mapped_column(default="")
    date_from: Mapped[date | None]
    date_to: Mapped[date | None]
    date_text: Mapped[str] = mapped_column(default="")
    type_name: Mapped[str] = mapped_column(default="")
    number: Mapped[str] = mapped_column(default="")
    issuer: Mapped[str] = mapped_column(default="")
    languages: Mapped[list[str]] = mapped_column(default=list)
    keywords: Mapped[str] = mapped_column(default="")
    description: Mapped[str] = mapped_column(default="")
    medium: Mapped[Medium | None]
    retention: Mapped[str] = mapped_column(default="")
    stated_pages: Mapped[int | None]
    # A document outside any real dossier (AIP_tailieu) is charged on its own (Art. 36.1.c).
    stands_alone: Mapped[bool] = mapped_column(default=False)
    # Its file is the scan of its whole dossier. `ShownRecord` says which documents that shows.
    is_whole_scan: Mapped[bool] = mapped_column(default=False, server_default=sa.false())
    fields: Mapped[dict[str, Any]] = mapped_column(default=dict)
    # While corrections lie over the description above: the description as its package gave it.
    packaged: Mapped[dict[str, Any] | None] = mapped_column(sa.JSON(none_as_null=True))

    # What intake found. `removed` means that a newer package no longer holds the record.
    source_access: Mapped[Access | None]
    removed: Mapped[bool] = mapped_column(default=False)

    # What staff decided. Intake never loosens these, so they survive it.
    staff_access: Mapped[Access | None]
    # The decisions that put it on the approved list of conditional records, and that lifted its package's restriction.
    listed_by: Mapped[str] = mapped_column(default="", server_default="")
    lifted_by: Mapped[str] = mapped_column(default="", server_default="")
    withdrawn: Mapped[bool] = mapped_column(default=False)
    closed_until: Mapped[date | None] = mapped_column(index=True)
    destroyed_at: Mapped[datetime | None]
    # Its `edition` when staff published it. A restriction empties it.
    published_as: Mapped[str] = mapped_column(default="", server_default="")
    rare: Mapped[bool] = mapped_column(default=False)
    text_rule: Mapped[TextRule] = mapped_column(default=TextRule.PAGES)
    standing: Mapped[Standing] = mapped_column(default=Standing.NONE)
    standing_copies: Mapped[StandingCopies] = mapped_column(default=StandingCopies.NONE, server_default="none")
    # The user who recorded it, and so answers for those copies.
    standing_copies_by: Mapped[int | None]

    # What follows from both. Only portal.access.policy writes these; until it has, nobody sees the record.
    access: Mapped[Access] = mapped_column(default=Access.HELD, index=True)
    visible: Mapped[bool] = mapped_column(default=False)
    text_searchable: Mapped[bool] = mapped_column(default=False)
    changed_at: Mapped[datetime] = mapped_column(default=clock.now, index=True)
    file_hold: Mapped[FileHold | None] = mapped_column(index=True)
    # The stricter record, or the one in which the page was closed.
    held_for_id: Mapped[int | None]

    held_for: Mapped["Record | None"] = relationship(
        primaryjoin="foreign(Record.held_for_id) == remote(Record.id)", viewonly=True
    )
    parent: Mapped["Record | None"] = relationship(remote_side=id, foreign_keys=parent_id)
    fonds: Mapped["Record | None"] = relationship(remote_side=id, foreign_keys=fonds_id)
    link: Mapped["Record | None"] = relationship(remote_side=id, foreign_keys=link_id)
    restricted_children: Mapped[list["Record"]] = relationship(
        primaryjoin="and_(foreign(remote(Record.parent_id)) == Record.id, remote(Record.removed).is_(False),"
        " remote(Record.destroyed_at).is_(None),"
        " or_(remote(Record.visible).is_(False), remote(Record.access) != 'open'))",
        viewonly=True,
    )
    package: Mapped[Package | None] = relationship()
    files: Mapped[list["File"]] = relationship(
        back_populates="record", order_by="File.position", cascade="all, delete-orphan"
    )

    @property
    def ancestors(self) -> list["Record"]:
        """The records above this one, from the fonds down to the parent."""
        return [*self.parent.ancestors, self.parent] if self.parent else []

    @property
    def content(self) -> list["File"]:
        """The document's file and then its attachments, through its link if it has one."""
        return (self.link or self).files

    def files_for(self, pages: str) -> list["File"]:
        """Return the files that a request for these pages covers. An empty `pages` means them all.

        A range of pages is of the document itself, without its attachments.
        """
        return self.content[:1] if pages else self.content

    def as_packaged(self, column: str) -> str:
        """Return one text column of the description as the package gave it, without any correction."""
        return str(self.packaged[column] if self.packaged else getattr(self, column))

    @property
    def has_closed_pages(self) -> bool:
        """Whether staff have closed a page in any of its files."""
        return any(file.closed_pages for file in self.content)

    @property
    def edition(self) -> str:
        """A digest of the record's content.

        It changes when a later package puts another file here, or another description where there is no file.
        """
        parts = [file.sha256 for file in self.content] or [self.as_packaged("title"), self.as_packaged("number")]
        return hashlib.sha256("\0".join(parts).encode()).hexdigest()

    @property
    def is_damaged(self) -> bool:
        """Whether any of its files is barred from being served."""
        return any(file.barred for file in self.content)


PACKAGED_TITLE = sa.func.coalesce(Record.packaged["title"].as_string(), Record.title)


class ClosedPage(Base):
    """A page that staff have closed, in every file with these bytes, whichever record holds it."""

    __tablename__ = "closed_pages"

    sha256: Mapped[str] = mapped_column(primary_key=True)
    page: Mapped[int] = mapped_column(primary_key=True)
    # Where staff closed it.
    record_id: Mapped[int] = mapped_column(ForeignKey("records.id"), index=True)
    # Its words wait here, out of every search's reach, in case it is opened again.
    text: Mapped[str] = mapped_column(default="")
    # The `origin` of the page that this one repeats, if staff closed it as the same page in another scan.
    repeats: Mapped[str] = mapped_column(default="", server_default="")
    # Names the page of paper, in every scan of it: the file and the number under which it was first closed.
    origin: Mapped[str] = column_property(
        sa.func.coalesce(sa.func.nullif(repeats, ""), sha256 + ":" + sa.cast(page, sa.Text))
    )


def closed_pages_in(sha256: Mapped[str]) -> Mapped[str | None]:
    """Return a column that lists a file's closed pages for `page_numbers`, and is loaded with its row."""
    listed = sa.select(sa.func.aggregate_strings(sa.cast(ClosedPage.page, sa.Text), ","))
    return column_property(listed.where(ClosedPage.sha256 == sha256).correlate_except(ClosedPage).scalar_subquery())


def page_numbers(listed: str | None) -> list[int]:
    """Parse the comma-separated value of a `closed_pages_in` column into sorted page numbers."""
    return sorted(map(int, listed.split(","))) if listed else []


class File(Base):
    """A document's file or attachment: where it is in its package, its checksum and its condition."""

    __tablename__ = "files"

    id: Mapped[int] = mapped_column(primary_key=True)
    record_id: Mapped[int] = mapped_column(ForeignKey("records.id"), index=True)
    package_id: Mapped[int] = mapped_column(ForeignKey("packages.id"), index=True)
    # 0 is the document itself; the rest are attachments or further parts.
    position: Mapped[int] = mapped_column(default=0)
    member: Mapped[str]
    media_type: Mapped[str]
    size: Mapped[int] = mapped_column(sa.BigInteger)
    sha256: Mapped[str] = mapped_column(index=True)
    pages: Mapped[int | None]
    seconds: Mapped[float | None]
    barred: Mapped[bool] = mapped_column(default=False)
    dip_only: Mapped[bool] = mapped_column(default=False, server_default=sa.false())
    checked_at: Mapped[datetime | None] = mapped_column(index=True)
    # The last check found it missing or damaged.
    is_faulty: Mapped[bool] = mapped_column(default=False, server_default=sa.false(), index=True)
    details: Mapped[dict[str, Any]] = mapped_column(default=dict)
    # For an Office file or an e-mail, which has no `pages` of its own: how many its view had when its text was read.
    view_pages: Mapped[int | None]
    # Counts the changes to its text since intake, so that an analysis of older text is never taken as current.
    text_revision: Mapped[int] = mapped_column(default=0, server_default="0")

    _closed: Mapped[str | None] = closed_pages_in(sha256)

    record: Mapped[Record] = relationship(back_populates="files")
    package: Mapped[Package] = relationship()

    @property
    def closed_pages(self) -> list[int]:
        """The numbers of its closed pages, in order."""
        return page_numbers(self._closed)

    @property
    def name(self) -> str:
        """The file's name, without its folders in the package."""
        return self.member.rpartition("/")[2]


def _folded_text(context: DefaultExecutionContext) -> str:
    return vietnamese.padded(context.get_current_parameters()["text"])  # type: ignore[no-untyped-call]


class PageText(Base):
    """The searchable text of one page of a file, or of one passage of a recording's transcript."""

    __tablename__ = "page_texts"

    file_id: Mapped[int] = mapped_column(ForeignKey("files.id", ondelete="CASCADE"), primary_key=True)
    page: Mapped[int] = mapped_column(primary_key=True)
    # Names the pages of a hit without their words being folded again.
    folded: Mapped[str] = mapped_column(default=_folded_text)
    text: Mapped[str]
    # For text that OCR read: where each of its words is on the page, as `word_boxes` packs them.
    boxes: Mapped[bytes | None] = mapped_column(sa.LargeBinary)


class Correction(Base):
    """Staff's value for one field of a description. The latest that is not undone counts."""

    __tablename__ = "corrections"

    id: Mapped[int] = mapped_column(primary_key=True)
    record_id: Mapped[int] = mapped_column(ForeignKey("records.id"), index=True)
    field: Mapped[str]
    before: Mapped[str]
    value: Mapped[str]
    reason: Mapped[str]
    actor_id: Mapped[int] = mapped_column(ForeignKey("users.id"))
    at: Mapped[datetime] = mapped_column(default=clock.now)
    undone_at: Mapped[datetime | None]


class ListedCode(Base):
    """A code on the approved list of conditional records. Its record may not have arrived yet."""

    __tablename__ = "listed_codes"

    code: Mapped[str] = mapped_column(primary_key=True)
    decision: Mapped[str]


class Topic(Base):
    """A set of records that staff have gathered on one subject (chuyên đề)."""

    __tablename__ = "topics"

    id: Mapped[int] = mapped_column(primary_key=True)
    slug: Mapped[str] = mapped_column(unique=True)
    title: Mapped[str]
    description: Mapped[str] = mapped_column(default="")
    published: Mapped[bool] = mapped_column(default=False)


class TopicRecord(Base):
    """A record's membership of a topic."""

    __tablename__ = "topic_records"

    topic_id: Mapped[int] = mapped_column(ForeignKey("topics.id", ondelete="CASCADE"), primary_key=True)
    record_id: Mapped[int] = mapped_column(ForeignKey("records.id"), primary_key=True, index=True)


class Exhibit(Base):
    """A part of a topic that is an exhibition: a page of a record with its caption, or else a section's opening."""

    __tablename__ = "exhibits"

    id: Mapped[int] = mapped_column(primary_key=True)
    topic_id: Mapped[int] = mapped_column(ForeignKey("topics.id", ondelete="CASCADE"), index=True)
    position: Mapped[int]
    record_id: Mapped[int | None] = mapped_column(ForeignKey("records.id"), index=True)
    page: Mapped[int] = mapped_column(default=1)
    # The file that the caption was written for. In another scan the same number may be another page.
    sha256: Mapped[str] = mapped_column(default="", server_default="")
    heading: Mapped[str] = mapped_column(default="")
    text: Mapped[str] = mapped_column(default="")
    is_cover: Mapped[bool] = mapped_column(default=False)

    record: Mapped[Record | None] = relationship(lazy="joined")


class PublishedCode(Base):
    """Every code that was ever public. Harvesters must hear when one is withdrawn, renumbered or made secret."""

    __tablename__ = "published_codes"

    code: Mapped[str] = mapped_column(primary_key=True)
    record_id: Mapped[int] = mapped_column(ForeignKey("records.id"))
    fonds_code: Mapped[str]


class IndexChange(Base):
    """A record that the search index has yet to hear of, written in the transaction that changed it."""

    __tablename__ = "index_changes"
    __table_args__ = (sa.Index(None, "applied", "veil"),)

    id: Mapped[int] = mapped_column(primary_key=True)
    record_id: Mapped[int]
    # A pending exclusion: until it is applied, searches leave out the record and all below it. So a restriction
    # holds at once.
    veil: Mapped[bool] = mapped_column(default=False)
    # Applied changes are kept only while a rebuild runs, which replays them before it swaps.
    applied: Mapped[bool] = mapped_column(default=False)
