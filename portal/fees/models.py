from datetime import date, datetime
from enum import StrEnum
from typing import Any

import sqlalchemy as sa
from sqlalchemy import ForeignKey
from sqlalchemy.orm import Mapped, mapped_column, relationship

from indexer.messages import Message
from portal import clock
from portal.database import Base


class Charge(StrEnum):
    READ_DOSSIER = "read_dossier"
    READ_DOCUMENT = "read_document"
    READ_MINUTE = "read_minute"
    COPY_PAGE = "copy_page"
    COPY_MINUTE = "copy_minute"
    PRINT_PAGE = "print_page"
    PHOTOCOPY_PAGE = "photocopy_page"
    CERTIFICATION = "certification"
    POSTAGE = "postage"
    CATALOGUE = "catalogue"
    EXTRACTS = "extracts"
    SYNTHESIS = "synthesis"
    STATISTICS = "statistics"


class InvoiceState(StrEnum):
    OPEN = "open"
    PAID = "paid"
    LAPSED = "lapsed"
    CANCELLED = "cancelled"


class Channel(StrEnum):
    COUNTER = "counter"
    TRANSFER = "transfer"
    VNPAY = "vnpay"


class Outcome(StrEnum):
    SETTLED = "settled"
    WRONG_AMOUNT = "wrong_amount"
    ALREADY_PAID = "already_paid"
    LATE = "late"


class Tariff(Base):
    """All the rates in force from one day. A change is a new row."""

    __tablename__ = "tariffs"

    id: Mapped[int] = mapped_column(primary_key=True)
    valid_from: Mapped[date]
    rates: Mapped[dict[str, Any]]
    examples: Mapped[list[str]] = mapped_column(default=list)
    student_percent: Mapped[int]
    rare_multiple: Mapped[int]
    basis: Mapped[str] = mapped_column(default="")


class Invoice(Base):
    """One round of approved items. A trigger refuses any change to what is owed."""

    __tablename__ = "invoices"

    id: Mapped[int] = mapped_column(primary_key=True)
    code: Mapped[str] = mapped_column(unique=True)
    request_id: Mapped[int] = mapped_column(ForeignKey("requests.id"), index=True)
    category: Mapped[str]
    lines: Mapped[list[dict[str, Any]]]
    total: Mapped[int] = mapped_column(sa.BigInteger)
    issued_at: Mapped[datetime] = mapped_column(default=clock.now)
    pay_by: Mapped[date]
    state: Mapped[InvoiceState] = mapped_column(default=InvoiceState.OPEN, index=True)


class Payment(Base):
    """Money that arrived. Its channel and reference are unique, so a repeated notice counts once."""

    __tablename__ = "payments"
    __table_args__ = (sa.UniqueConstraint("channel", "reference"),)

    id: Mapped[int] = mapped_column(primary_key=True)
    invoice_id: Mapped[int] = mapped_column(ForeignKey("invoices.id"), index=True)
    channel: Mapped[Channel]
    reference: Mapped[str]
    amount: Mapped[int] = mapped_column(sa.BigInteger)
    outcome: Mapped[Outcome]
    received_at: Mapped[datetime] = mapped_column(default=clock.now, index=True)
    cashier_id: Mapped[int | None] = mapped_column(ForeignKey("users.id"))

    invoice: Mapped[Invoice] = relationship(lazy="joined")


class Refund(Base):
    __tablename__ = "refunds"

    id: Mapped[int] = mapped_column(primary_key=True)
    invoice_id: Mapped[int] = mapped_column(ForeignKey("invoices.id"), index=True)
    amount: Mapped[int] = mapped_column(sa.BigInteger)
    reason: Mapped[Message]
    flagged_at: Mapped[datetime] = mapped_column(default=clock.now)
    done_at: Mapped[datetime | None] = mapped_column(index=True)
    note: Mapped[str] = mapped_column(default="")

    invoice: Mapped[Invoice] = relationship(lazy="joined")
