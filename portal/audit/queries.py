"""Looking things up in the audit log."""

from collections.abc import Iterable
from datetime import date, timedelta
from typing import Any

import sqlalchemy as sa

from portal import clock
from portal.archive import Db
from portal.audit import entry_labels
from portal.audit.models import AuditEntry
from portal.database import Words

# Accounts and the catalogue write to the log, so the log knows them only as tables.
_users = sa.table("users", sa.column("id"), *(sa.column(name, Words) for name in ("email", "phone", "full_name"))).c
_records = sa.table("records", sa.column("id"), sa.column("code", Words)).c

# These name no reader and no request.
_KINDS_OF_KEEPING = ("access.", "description.", "disposal.", "fixity.", "intake.", "search.", "settings.")


def about_record(record_id: int, *, with_use: bool = True) -> sa.Select[AuditEntry]:
    """Select the entries about one record, newest first. Without `with_use`, only those of its keeping by staff."""
    found = sa.select(AuditEntry).where(AuditEntry.record_id == record_id).order_by(AuditEntry.id.desc())
    return found if with_use else found.where(sa.or_(*map(AuditEntry.kind.startswith, _KINDS_OF_KEEPING)))


def with_kind_starting(found: sa.Select[AuditEntry], prefix: str) -> sa.Select[AuditEntry]:
    """Narrow a selection to the entries whose kind starts with `prefix`."""
    return found.where(AuditEntry.kind.startswith(prefix, autoescape=True))


def matching(
    text: str, first: date | None, last: date | None, also: sa.ColumnElement[bool] | None = None
) -> sa.Select[AuditEntry]:
    """Select the entries of a period that `text` names: by subject, record code, sign-in name or start of a kind.

    `also` adds the entries that the caller knows to be about the same thing.
    """
    found = sa.select(AuditEntry).order_by(AuditEntry.id.desc())
    if text:
        actors = sa.select(_users.id).where(sa.or_(_users.email == text.lower(), _users.phone == text))
        records = sa.select(_records.id).where(_records.code == text)
        by_kind = AuditEntry.kind.startswith(text, autoescape=True)
        named = AuditEntry.subject == text, by_kind, AuditEntry.actor_id.in_(actors), AuditEntry.record_id.in_(records)
        found = found.where(sa.or_(*named, sa.false() if also is None else also))
    if first:
        found = found.where(AuditEntry.at >= clock.start_of(first))
    if last:
        found = found.where(AuditEntry.at < clock.start_of(last + timedelta(days=1)))
    return found


def record_codes(db: Db, entries: Iterable[AuditEntry]) -> dict[int, str]:
    """Return the archival codes of the records that the entries are about, by their ids."""
    ids = {entry.record_id for entry in entries}
    return dict(db.execute(sa.select(_records.id, _records.code).where(_records.id.in_(ids))).all())


def actor_names(db: Db, entries: Iterable[Any]) -> dict[int, str]:
    """Return by id the names of the entries' actors, and of the users that the entries are about."""
    actors = {
        user_id
        for entry in entries
        for user_id in (
            entry.actor_id,
            *(entry_labels.user_in(getattr(entry, part, "")) for part in ("subject", "detail")),
        )
    }
    return dict(db.execute(sa.select(_users.id, _users.full_name).where(_users.id.in_(actors))).all())
