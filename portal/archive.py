"""One installation: its settings, folders, keys and database."""

import json
import secrets
import threading
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple, TypeVar, cast

from filelock import BaseFileLock, FileLock
from sqlalchemy import event, select
from sqlalchemy.orm import Mapper, ORMExecuteState, Session, SessionTransaction

from indexer.messages import Message, Outage, Problem
from portal import connection_budget, database, migration_guard, module_registry
from portal.database import Base, Fact
from portal.keys import Keys, write_private
from portal.settings import STORE, ChosenSettings, Settings

if TYPE_CHECKING:
    from sqlalchemy.dialects import postgresql, sqlite

T = TypeVar("T")
SQLITE_FILE = "phongdoc.sqlite"
MASTER_KEY_FILE = "master.key"
# Where the new key waits while the database changes over to it.
NEXT_KEY_FILE = "master.key.next"
# Names of Facts.
FINGERPRINT = "key fingerprint"
INHERITED_KEYS = "inherited keys"
STORE_PLACE = "store at"
NOTES_TO_REREAD = "access notes to read again"
# A migration leaves a Fact whose name starts with this, for work that needs more than SQL.
UPGRADE_STEP = "upgrade step: "
_FOR_THIS_TRANSACTION = "for this transaction"


@event.listens_for(Mapper, "before_configured")
def _import_all_models() -> None:
    """Import every table before SQLAlchemy resolves foreign keys.

    A statement that is built on import resolves them all, also those to tables in higher layers.
    """
    module_registry.modules("models")


class RecordedRefusal(Problem):
    """A refusal that must leave its trace, such as a failed sign-in. Whoever owns the transaction commits it."""


class Archive:
    """One open installation: its settings, database engine, keys and data folder.

    Opening one creates the data folder and brings the schema up to date.
    """

    def __init__(self, settings: Settings) -> None:
        self.settings = settings
        self._shared: dict[Callable[..., Any], Any] = {}
        self._sharing = threading.RLock()
        self._chosen = ChosenSettings(settings)
        settings.data.mkdir(parents=True, exist_ok=True, mode=0o700)
        self.engine = database.connect(
            settings.database_url.get_secret_value() or f"sqlite:///{settings.data / SQLITE_FILE}",
            connection_budget.budget_of(settings) - connection_budget.FOR_THE_QUEUE,
        )
        if self.engine.dialect.name == "sqlite":
            database.queue_writers(self.engine, self.lock("write"))
        module_registry.modules("models")
        with self.lock("open"):
            try:
                migration_guard.migrate_if_needed(self.engine, self.folder("locks"))
            except Problem:
                self.engine.dispose()  # or the next attempt would take our connection for an earlier release's
                raise
            self.keys = self._open_keys()
            self._run_upgrade_steps()

    def reload_site_settings(self) -> None:
        """Reload the settings that an administrator has changed on the site, perhaps in another process.

        When nothing has changed, it costs one `stat` of a file.
        """
        self._chosen.take_up()

    def _run_upgrade_steps(self) -> None:
        """Do the work that a migration or a moved data folder has left.

        The modules that do it are slow to import, so first see whether there is any.
        """
        with self.transaction() as db:
            store = db.get(Fact, STORE_PLACE)
            has_moved = store and store.value != str((self.settings.data / STORE).resolve())
            is_pending = (Fact.name == NOTES_TO_REREAD) | Fact.name.startswith(UPGRADE_STEP)
            if has_moved or db.scalar(select(Fact.name).where(is_pending).limit(1)):
                for module in module_registry.modules("opening"):
                    module.finish_upgrade(db)

    def session(self) -> "Db":
        """Return a new database session. The caller commits and closes it."""
        return Db(self)

    @contextmanager
    def transaction(self) -> Iterator["Db"]:
        """Yield a session, and commit it when the block ends.

        An error rolls it back, unless it is a `RecordedRefusal`.
        """
        with self.session() as db:
            try:
                yield db
            except RecordedRefusal:
                db.commit()
                raise
            db.commit()

    def folder(self, name: str) -> Path:
        """Return this subfolder of the data folder, creating it if need be."""
        path = self.settings.data / name
        path.mkdir(exist_ok=True, mode=0o700)
        return path

    def lock(self, name: str) -> BaseFileLock:
        """Return a lock among all processes that share the data folder. It is freed when its holder dies."""
        return FileLock(self.folder("locks") / f"{name}.lock")

    def shared(self, factory: Callable[["Archive"], T]) -> T:
        """Return this process's one result of `factory(archive)`, making it on first use.

        A failure is not remembered, so the next call tries again.
        """
        if factory not in self._shared:
            with self._sharing:
                if factory not in self._shared:
                    self._shared[factory] = factory(self)
        return cast(T, self._shared[factory])

    def close(self) -> None:
        """Close everything that `shared` made, and the database connections."""
        for thing in self._shared.values():
            getattr(thing, "close", lambda: None)()
        self._shared.clear()
        self.engine.dispose()

    def _open_keys(self) -> Keys:
        """Load the master key, creating one for a new database, and check that it is this database's."""
        path, waiting = (self.folder("keys") / name for name in (MASTER_KEY_FILE, NEXT_KEY_FILE))
        with self.transaction() as db:
            known = db.get(Fact, FINGERPRINT)
            if not known and not path.exists():
                write_private(path, secrets.token_hex(32).encode())
            if known and waiting.exists() and Keys(waiting.read_bytes()).fingerprint == known.value:
                waiting.replace(path)  # a replacement was cut short after its commit
            master = path.read_bytes().strip() if path.exists() else b""
            keys = Keys(master)
            if not known:
                db.add(Fact(name=FINGERPRINT, value=keys.fingerprint))
            elif known.value != keys.fingerprint:
                raise Outage(Message("%(file)s is missing or is not this database's key. Restore it.", file=str(path)))
            inherited = db.get(Fact, INHERITED_KEYS)
            stored = json.loads(keys.decrypt(inherited.value)) if inherited else {}
        return Keys(master, {purpose: bytes.fromhex(key) for purpose, key in stored.items()})


class RowLimits(NamedTuple):
    """The fonds that a session is limited to, and the query options that leave out the rows of all others."""

    fonds_ids: Sequence[int]
    options: Sequence[Any]
    # Selects the ids of the records of those fonds that are outside the limit all the same, for their files.
    left_out: Any


class Db(Session):
    """A database session that knows its archive, so that a service needs one argument for both."""

    def __init__(self, archive: Archive) -> None:
        super().__init__(archive.engine, expire_on_commit=False)
        self.archive = archive
        self.settings = archive.settings
        # Set while it serves a member of staff who is limited to some fonds.
        self.row_limits: RowLimits | None = None

    @contextmanager
    def limited_to(self, limits: RowLimits | None) -> Iterator[None]:
        """Put other row limits, or none, on the queries inside the block."""
        before, self.row_limits = self.row_limits, limits
        try:
            yield
        finally:
            self.row_limits = before

    @property
    def for_this_transaction(self) -> dict[str, Any]:
        """A dictionary that is forgotten at the commit or the rollback. Reading it begins the transaction."""
        self.connection()
        return cast(dict[str, Any], self.info.setdefault(_FOR_THIS_TRANSACTION, {}))

    def transaction_value(self, name: str, otherwise: T) -> T:
        """Return a value of `for_this_transaction`, or `otherwise`, without taking a connection."""
        return cast(T, self.info.get(_FOR_THIS_TRANSACTION, {}).get(name, otherwise))

    def take_lock(self, name: str) -> None:
        """Take the database lock called `name`, waiting if need be, and hold it until this transaction ends."""
        lock_row = self.upsert(Fact).values(name=f"turn at {name}", value="")
        self.execute(lock_row.on_conflict_do_update(index_elements=["name"], set_={"value": ""}))

    def upsert(self, table: type[Base]) -> "postgresql.Insert | sqlite.Insert":
        """Return an INSERT into the table that can take ON CONFLICT, on either database."""
        # Only the dialect in use is imported, and the engine has done that already.
        if self.archive.engine.dialect.name == "postgresql":
            from sqlalchemy.dialects import postgresql

            return postgresql.insert(table)
        from sqlalchemy.dialects import sqlite

        return sqlite.insert(table)


@event.listens_for(Db, "do_orm_execute")
def _apply_row_limits(query: ORMExecuteState) -> None:
    limits = cast(Db, query.session).row_limits
    if limits and query.is_select and not (query.is_column_load or query.is_relationship_load):
        query.statement = query.statement.options(*limits.options)


@event.listens_for(Db, "after_transaction_end")
def _forget_transaction_values(db: Db, transaction: SessionTransaction) -> None:
    if transaction.parent is None:
        db.info.pop(_FOR_THIS_TRANSACTION, None)


def session_of(row: Base) -> Db:
    """Return the session that the row belongs to."""
    return cast(Db, Session.object_session(row))
