"""The SQL engine, the column types that all tables share, and migrations."""

import json
import sqlite3
import threading
import time
from collections.abc import Callable
from contextvars import ContextVar
from datetime import UTC, datetime
from enum import StrEnum
from pathlib import Path
from typing import Any, ClassVar

import sqlalchemy as sa
from filelock import BaseFileLock, Timeout
from sqlalchemy.orm import DeclarativeBase, Mapped, mapped_column

from indexer.messages import BadInput, Conflict, Message, Outage

_WRITE_WAIT_SECONDS = 60
_GIVING_WAY_SECONDS = 3
# Called before a wait for the write lock. A web thread sets it, to give up its slot meanwhile.
before_waiting_to_write = ContextVar[Callable[[], None]]("before waiting to write", default=lambda: None)
# The first version with RETURNING and DROP COLUMN.
_OLDEST_SQLITE = (3, 35)
MIGRATIONS = Path(__file__).with_name("migrations")


class Moment(sa.TypeDecorator[datetime]):
    """A column type for times, which stores UTC without a zone and returns aware datetimes."""

    impl = sa.DateTime
    cache_ok = True

    def process_bind_param(self, value: datetime | None, dialect: sa.Dialect) -> datetime | None:
        """Convert a time to UTC and drop its zone, for storing."""
        return value.astimezone(UTC).replace(tzinfo=None) if value else None

    def process_result_value(self, value: datetime | None, dialect: sa.Dialect) -> datetime | None:
        """Mark a stored time as UTC."""
        return value.replace(tzinfo=UTC) if value else None


class Words(sa.TypeDecorator[str]):
    """A column type for text that drops NUL, which PostgreSQL refuses and which PDFs and URLs do contain."""

    impl = sa.Text
    cache_ok = True

    def process_bind_param(self, value: str | None, dialect: sa.Dialect) -> str | None:
        """Remove NUL characters before the text is stored or compared."""
        return value.replace("\0", "") if isinstance(value, str) else value


class StoredMessage(sa.TypeDecorator[Message]):
    """A column type that keeps a `Message` as JSON, so that it can be translated when it is shown."""

    impl = sa.Text
    cache_ok = True

    def process_bind_param(self, value: Message | None, dialect: sa.Dialect) -> str | None:
        """Serialise a message for storing."""
        return json.dumps(value.to_json()) if value else None

    def process_result_value(self, value: str | None, dialect: sa.Dialect) -> Message | None:
        """Rebuild a stored message."""
        return Message.from_json(json.loads(value)) if value else None


class Base(DeclarativeBase):
    """The base of every table, with the names of constraints and the column type of each annotation."""

    metadata = sa.MetaData(
        naming_convention={
            "ix": "ix_%(table_name)s_%(column_0_N_name)s",
            "uq": "uq_%(table_name)s_%(column_0_N_name)s",
            "fk": "fk_%(table_name)s_%(column_0_name)s",
            "pk": "pk_%(table_name)s",
        }
    )
    type_annotation_map: ClassVar[dict[Any, Any]] = {
        str: Words,
        datetime: Moment,
        Message: StoredMessage,
        list[str]: sa.JSON,
        list[int]: sa.JSON,
        dict[str, Any]: sa.JSON,
        list[dict[str, Any]]: sa.JSON,
        StrEnum: sa.Enum(StrEnum, native_enum=False, length=32, values_callable=lambda kind: [m.value for m in kind]),
    }


class Fact(Base):
    """A single named value about this installation."""

    __tablename__ = "facts"

    name: Mapped[str] = mapped_column(primary_key=True)
    value: Mapped[str]


class SqliteTooOld(Outage):
    """The error for a Python whose SQLite library cannot run our statements."""


def require_recent_sqlite() -> None:
    """Raise `SqliteTooOld` if Python's SQLite library is too old for our statements."""
    if sqlite3.sqlite_version_info < _OLDEST_SQLITE:
        too_old = Message(
            "This Python has SQLite %(version)s, and 3.35 or later is needed. Install a Python with a newer one.",
            version=".".join(map(str, sqlite3.sqlite_version_info)),
        )
        raise SqliteTooOld(too_old)


def connect(url: str, most_connections: int = 50) -> sa.Engine:
    """Return an engine for the address. `most_connections` limits only PostgreSQL, whose server has few to give."""
    try:
        address = sa.make_url(url)
        if address.drivername in ("postgresql", "postgres"):
            address = address.set(drivername="postgresql+psycopg")
        embedded = address.get_backend_name() == "sqlite"
        kept_open = 10 if embedded else (most_connections + 1) // 2
        engine = sa.create_engine(
            address,
            pool_size=kept_open,
            max_overflow=40 if embedded else most_connections - kept_open,
            pool_pre_ping=not embedded,
            hide_parameters=True,  # errors are logged, and parameters hold personal data
            json_serializer=lambda value: json.dumps(value, ensure_ascii=False),
            connect_args={"timeout": _WRITE_WAIT_SECONDS} if embedded else {"connect_timeout": 5},
        )
    except (sa.exc.ArgumentError, ValueError):
        raise BadInput(Message("PHONGDOC_DATABASE_URL is not a database address.")) from None
    except ImportError:
        raise Outage(Message("The database driver is missing. Install phongdoc[postgresql].")) from None
    if embedded:
        require_recent_sqlite()
        sa.event.listen(engine, "connect", _prepare_sqlite)
    return engine


def _prepare_sqlite(connection: Any, _record: object) -> None:
    # FULL, because a confirmed payment must survive a power cut.
    for pragma in ("journal_mode=WAL", "synchronous=FULL", "foreign_keys=ON", "secure_delete=ON"):
        connection.execute(f"PRAGMA {pragma}")


def queue_writers(engine: sa.Engine, turnstile: BaseFileLock) -> None:
    """Make SQLite's writers queue at a file lock, the turnstile, before they begin a transaction.

    SQLite's own waiting writers only poll, so an intake that commits and begins again at once would starve them all.
    Whoever is waiting holds the turnstile, and the intake must pass it before it can begin again. One thread of a
    process tries the turnstile, and the others sleep behind it.
    """
    one_thread = threading.Lock()

    @sa.event.listens_for(engine, "before_cursor_execute")
    def begin_through_turnstile(_connection: object, cursor: Any, statement: str, *_rest: object) -> None:
        if statement.startswith(("INSERT", "UPDATE", "DELETE")) and not cursor.connection.in_transaction:
            before_waiting_to_write.get()()
            end = time.monotonic() + _WRITE_WAIT_SECONDS
            if not one_thread.acquire(timeout=_WRITE_WAIT_SECONDS):
                raise Timeout(turnstile.lock_file)
            try:
                with turnstile.acquire(timeout=max(end - time.monotonic(), 0), poll_interval=0.002):
                    cursor.execute("BEGIN IMMEDIATE")
            finally:
                one_thread.release()


def wait_for_other_writers(turnstile: BaseFileLock) -> None:
    """Wait until the queued writers have gone first, for a few seconds at most.

    A long run calls this between its transactions.
    """
    end = time.monotonic() + _GIVING_WAY_SECONDS
    free_checks_needed = 1
    while time.monotonic() < end:
        try:
            with turnstile.acquire(blocking=False):
                free_checks_needed -= 1
        except Timeout:
            free_checks_needed = 3  # it is also free for a moment between two waiting writers
        if not free_checks_needed:
            return
        time.sleep(0.03)


def is_current(engine: sa.Engine) -> bool:
    """Return True if the schema is the newest one. Raises `Conflict` if a newer release wrote it.

    It reads the version itself, to spare each command the import of Alembic.
    """
    newest = max(path.name[:4] for path in (MIGRATIONS / "versions").glob("[0-9]*.py"))
    with engine.connect() as connection:
        if not sa.inspect(connection).has_table("alembic_version"):
            return False
        stored = connection.scalar(sa.text("SELECT version_num FROM alembic_version"))
    if stored and stored > newest:
        raise Conflict(Message("This data was written by a newer Phòng Đọc. Upgrade before opening it."))
    return bool(stored == newest)


def upgrade(connection: sa.Connection) -> None:
    """Bring the schema up to date, within the caller's transaction."""
    from alembic import command
    from alembic.config import Config

    config = Config(attributes={"connection": connection})
    config.set_main_option("script_location", str(MIGRATIONS).replace("%", "%%"))
    if connection.dialect.name == "sqlite":
        # Python's driver leaves DDL outside transactions unless one is opened by hand.
        connection.exec_driver_sql("BEGIN IMMEDIATE")
    command.upgrade(config, "head")
