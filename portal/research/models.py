"""The tables of readers' lists, and of the alerts that they were last sent."""

from datetime import datetime

from sqlalchemy import ForeignKey
from sqlalchemy.orm import Mapped, mapped_column

from portal import clock
from portal.database import Base


class ReadingList(Base):
    """A reader's named list of records. Only that reader sees it."""

    __tablename__ = "reading_lists"
    # A page that was left open must not save into a later list with the same id.
    __table_args__ = ({"sqlite_autoincrement": True},)

    id: Mapped[int] = mapped_column(primary_key=True)
    user_id: Mapped[int] = mapped_column(ForeignKey("users.id"), index=True)
    name: Mapped[str]
    # When it was made, chosen or last saved to. "Save" puts a record in the latest.
    used_at: Mapped[datetime] = mapped_column(default=clock.now)


class ListEntry(Base):
    """A record in a list. It stays while the record is hidden, but no output has it."""

    __tablename__ = "list_entries"

    list_id: Mapped[int] = mapped_column(ForeignKey("reading_lists.id", ondelete="CASCADE"), primary_key=True)
    record_id: Mapped[int] = mapped_column(ForeignKey("records.id"), primary_key=True)
    added_at: Mapped[datetime] = mapped_column(default=clock.now)


class LastAlert(Base):
    """When a reader was last told of new records, and whether the e-mail of that alert has yet to go."""

    __tablename__ = "last_alerts"

    user_id: Mapped[int] = mapped_column(ForeignKey("users.id"), primary_key=True)
    at: Mapped[datetime]
    is_mail_owed: Mapped[bool]
