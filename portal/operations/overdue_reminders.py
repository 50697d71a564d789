"""Reminders of overdue upkeep. Each shows on the staff desk while it lasts, and is mailed once a week."""

from collections.abc import Iterator
from datetime import timedelta
from typing import NamedTuple

import sqlalchemy as sa

from indexer.messages import Message
from portal import clock
from portal.accounts.models import Role, User
from portal.archive import Db
from portal.audit.models import AuditEntry
from portal.copies import review_of_old_copies
from portal.database import Fact
from portal.intake.models import DisposalEntry, Reason
from portal.intake.upkeep import disposal, fixity
from portal.jobs import kinds as job_kinds
from portal.jobs.models import Job
from portal.notices import service as notices
from portal.operations import nightly_jobs
from portal.operations.backup import backups

# A night may be missed; and a share of the files is checked each night, so some wait for their turn.
_BACKUP_GRACE, _FIXITY_GRACE = timedelta(days=2), timedelta(days=45)
_UPKEEP = "/staff/settings/backups"


class Reminder(NamedTuple):
    """Something overdue, the role that should see to it, and the page to go to."""

    key: str
    role: Role
    message: Message
    path: str


def overdue(db: Db) -> Iterator[Reminder]:
    """Yield a reminder for everything that is overdue."""
    yield from upkeep_reminders(db)
    yield from _retention_reminders(db)


def for_user(db: Db, user: User) -> list[Reminder]:
    """Return the reminders for this user's roles."""
    upkeep = upkeep_reminders(db) if user.has_role(Role.ADMINISTRATOR) else ()
    keeps_holdings = user.has_role(Role.ARCHIVIST) and user.works_in("intake") and not user.fonds_ids
    return [*upkeep, *(_retention_reminders(db) if keeps_holdings else ())]


def upkeep_reminders(db: Db) -> Iterator[Reminder]:
    """Yield the reminders about backups, checks of files and old copies."""
    last = backups.last_made(db)
    since = last or db.scalar(sa.select(AuditEntry.at).order_by(AuditEntry.id).limit(1))
    if since and clock.now() - since > _BACKUP_GRACE and not db.settings.demo:
        late = Message("No backup has been made since %(day)s.", day=clock.format_day(clock.day_of(since)))
        yield Reminder("backup", Role.ADMINISTRATOR, late if last else Message("No backup has been made yet."), _UPKEEP)
    oldest = nightly_jobs.oldest_check(db)
    if oldest and clock.now() - oldest > timedelta(days=db.settings.fixity_days) + _FIXITY_GRACE:
        late = Message("Some files have not been checked since %(day)s.", day=clock.format_day(clock.day_of(oldest)))
        yield Reminder("fixity", Role.ADMINISTRATOR, late, _UPKEEP)
    if count := db.scalar(sa.select(sa.func.count()).where(fixity.FAULTY)):
        news = Message(
            "%(count)s file(s) are still missing or damaged. See the audit log, and the records of checks.", count=count
        )
        yield Reminder("faulty files", Role.ADMINISTRATOR, news, _UPKEEP)
    if count := review_of_old_copies.count_waiting(db):
        news = Message(
            "Copies of Office files by an earlier release (%(count)s) may lack page numbers or other text. "
            "Run `phongdoc review-copies` to see which to look over.",
            count=count,
        )
        yield Reminder("copies to review", Role.ADMINISTRATOR, news, "/staff/")


def _retention_reminders(db: Db) -> Iterator[Reminder]:
    ended = disposal.listed().where(DisposalEntry.reason == Reason.EXPIRED).order_by(None).subquery()
    if count := db.scalar(sa.select(sa.func.count()).select_from(ended)):
        news = Message("%(count)s record(s) have reached the end of their retention.", count=count)
        yield Reminder("retention", Role.ARCHIVIST, news, "/staff/intake/disposal")


def send(db: Db) -> None:
    """Notify staff of each reminder that they have not had in the last 7 days."""
    is_backing_up = any(not job.error for job in db.scalars(sa.select(Job).filter_by(kind=job_kinds.BACK_UP)))
    for reminder in [one for one in overdue(db) if not (one.key == "backup" and is_backing_up)]:
        name = f"next reminder of {reminder.key}"
        if (next_day := db.get(Fact, name)) is None or next_day.value <= clock.today().isoformat():
            db.merge(Fact(name=name, value=clock.days_from_today(7).isoformat()))
            notices.notify_staff(db, reminder.role, reminder.message, reminder.path)
