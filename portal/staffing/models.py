"""The tables of owners, internal notes and leave."""

from datetime import date, datetime

import sqlalchemy as sa
from sqlalchemy import ForeignKey
from sqlalchemy.orm import Mapped, mapped_column, relationship

from portal import clock
from portal.accounts.models import User
from portal.database import Base


class Assignment(Base):
    """The owner of one piece of work, such as a request."""

    __tablename__ = "assignments"

    kind: Mapped[str] = mapped_column(primary_key=True)
    subject_id: Mapped[int] = mapped_column(primary_key=True)
    owner_id: Mapped[int] = mapped_column(ForeignKey("users.id"), index=True)


class InternalNote(Base):
    """What one member of staff tells the others about a piece of work. No reader sees it."""

    __tablename__ = "internal_notes"
    __table_args__ = (sa.Index(None, "kind", "subject_id"),)

    id: Mapped[int] = mapped_column(primary_key=True)
    kind: Mapped[str]
    subject_id: Mapped[int]
    author_id: Mapped[int] = mapped_column(ForeignKey("users.id"))
    at: Mapped[datetime] = mapped_column(default=clock.now)
    text: Mapped[str]

    author: Mapped[User] = relationship(lazy="joined")


class Leave(Base):
    """The days on which a member of staff is away, and the colleague who does their work meanwhile."""

    __tablename__ = "leaves"

    id: Mapped[int] = mapped_column(primary_key=True)
    user_id: Mapped[int] = mapped_column(ForeignKey("users.id"))
    cover_id: Mapped[int] = mapped_column(ForeignKey("users.id"))
    first_day: Mapped[date]
    last_day: Mapped[date] = mapped_column(index=True)

    user: Mapped[User] = relationship(foreign_keys=user_id, lazy="joined")
    cover: Mapped[User] = relationship(foreign_keys=cover_id, lazy="joined")
