from datetime import date

from sqlalchemy import ForeignKey
from sqlalchemy.orm import Mapped, mapped_column

from portal.database import Base


class Abbreviation(Base):
    __tablename__ = "abbreviations"

    id: Mapped[int] = mapped_column(primary_key=True)
    short: Mapped[str]
    full: Mapped[str]


class SavedSearch(Base):
    __tablename__ = "saved_searches"

    id: Mapped[int] = mapped_column(primary_key=True)
    user_id: Mapped[int] = mapped_column(ForeignKey("users.id"), index=True)
    name: Mapped[str]
    query_string: Mapped[str]


class EmptySearch(Base):
    """Words that found nothing, counted by day and tied to nobody."""

    __tablename__ = "empty_searches"

    day: Mapped[date] = mapped_column(primary_key=True)
    text: Mapped[str] = mapped_column(primary_key=True)
    count: Mapped[int]
