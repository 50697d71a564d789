"""Which records each file shows, staff's answers about closed pages, and when each record became public."""

from datetime import datetime
from enum import StrEnum

import sqlalchemy as sa
from sqlalchemy import ForeignKey
from sqlalchemy.orm import Mapped, mapped_column

from indexer.enums import Access
from portal.database import Base


class Basis(StrEnum):
    """How we know that a file shows a record."""

    # It is the record's file now, or the file of the record that it links to.
    OWN = "own"
    # It was the record's file, until a package replaced it or made the record secret.
    FORMER = "former"
    # It is the scan of a whole dossier, and came with a list that had the record.
    LISTED = "listed"
    # It is the scan of the record's whole dossier, but came without the record on its list.
    UNLISTED = "unlisted"
    # It showed what the record was before another document took its place, or it may repeat a restricted scan.
    DOUBTFUL = "doubtful"


class ShownRecord(Base):
    """The file with these bytes shows this record. The row outlives the file, since the bytes can arrive again."""

    __tablename__ = "shown_records"
    __table_args__ = (sa.Index(None, "sha256", "restriction"),)

    sha256: Mapped[str] = mapped_column(primary_key=True)
    record_id: Mapped[int] = mapped_column(ForeignKey("records.id"), primary_key=True, index=True)
    basis: Mapped[Basis] = mapped_column(primary_key=True)
    # How strict the record is by its own mode, its parents and staff's acts. Withdrawn and closed count as held.
    restriction: Mapped[Access] = mapped_column(default=Access.OPEN)
    # On an OWN row: staff have decided that the record is served although its file shows a stricter one.
    is_released: Mapped[bool] = mapped_column(default=False)


class AnsweredPage(Base):
    """Staff have said where a closed page is in this other file, or that it is not there."""

    __tablename__ = "answered_pages"

    sha256: Mapped[str] = mapped_column(primary_key=True)
    # See `ClosedPage.origin`.
    origin: Mapped[str] = mapped_column(primary_key=True)


class Arrival(Base):
    """When a record first became public. One that is hidden and opened again does not arrive again.

    Rows are added under the catalogue's lock, so their ids are in the order of their commits.
    """

    __tablename__ = "arrivals"

    id: Mapped[int] = mapped_column(primary_key=True)
    record_id: Mapped[int] = mapped_column(ForeignKey("records.id"), unique=True)
    at: Mapped[datetime]
