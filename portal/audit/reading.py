"""Looking things up in the audit log."""

from collections.abc import Iterable
from datetime import date, timedelta

import sqlalchemy as sa

from portal import clock
from portal.accounts.models import User
from portal.archive import Db
from portal.audit.models import AuditEntry
from portal.catalogue.models import Record


def matching(text: str, first: date | None, last: date | None) -> sa.Select[AuditEntry]:
    """`text` is a request, invoice or record code, a sign-in name, or the start of a kind."""
    found = sa.select(AuditEntry).order_by(AuditEntry.id.desc())
    if text:
        actors = sa.select(User.id).where(sa.or_(User.email == text.lower(), User.phone == text))
        records = sa.select(Record.id).where(Record.code == text)
        by_kind = AuditEntry.kind.startswith(text, autoescape=True)
        found = found.where(
            sa.or_(
                AuditEntry.subject == text, by_kind, AuditEntry.actor_id.in_(actors), AuditEntry.record_id.in_(records)
            )
        )
    if first:
        found = found.where(AuditEntry.at >= clock.start_of(first))
    if last:
        found = found.where(AuditEntry.at < clock.start_of(last + timedelta(days=1)))
    return found


def actor_names(db: Db, entries: Iterable[AuditEntry]) -> dict[int, str]:
    return dict(db.execute(sa.select(User.id, User.full_name).where(User.id.in_({e.actor_id for e in entries}))).all())
