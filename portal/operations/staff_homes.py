"""Gathers what each role's home shows: their own work, what is due, and the head's overview."""

from collections.abc import Sequence
from datetime import datetime
from typing import Any, NamedTuple

import sqlalchemy as sa

from portal import clock
from portal.accounts.models import User
from portal.archive import Db
from portal.fees import ledger
from portal.fees.models import LedgerEntry
from portal.intake.submissions import ownership as submissions
from portal.operations import nightly_jobs, overdue_reminders
from portal.operations.backup import backups
from portal.requests.decisions import work_queue

_ROWS_SHOWN = 8


class Excerpt(NamedTuple):
    """The first rows of a list, and how many it has in all."""

    rows: Sequence[Any]
    total: int


def _excerpt(db: Db, found: sa.Select[Any]) -> Excerpt:
    rows = db.scalars(found.limit(_ROWS_SHOWN)).unique().all()
    if len(rows) < _ROWS_SHOWN:
        return Excerpt(rows, len(rows))
    return Excerpt(rows, db.scalar(sa.select(sa.func.count()).select_from(found.order_by(None).subquery())) or 0)


def requests_in(db: Db, user: User, view: dict[str, str]) -> Excerpt:
    """Return the most urgent requests of one list of the queue. `view` has its name under "list", and its filters."""
    return _excerpt(db, work_queue.narrowed(work_queue.listed(view["list"]), view, user))


def own_submissions(db: Db, user: User) -> Excerpt:
    """Return the unfinished submissions that the user owns or covers."""
    return _excerpt(db, submissions.unfinished_of(user))


class Takings(NamedTuple):
    """The fees that were paid, less those credited back, today and this month."""

    today: int
    month: int


def takings(db: Db) -> Takings:
    """Return today's and this month's takings, from the ledger."""
    starts = clock.today(), clock.today().replace(day=1)
    return Takings(*(ledger.totals(db, LedgerEntry.at >= clock.start_of(day)).kept for day in starts))


class Upkeep(NamedTuple):
    """The last backup, the oldest check of a file, and what is overdue of either."""

    last_backup: datetime | None
    oldest_check: datetime | None
    reminders: list[overdue_reminders.Reminder]


def upkeep(db: Db) -> Upkeep:
    """Return the state of backups and of checks of files."""
    return Upkeep(backups.last_made(db), nightly_jobs.oldest_check(db), list(overdue_reminders.upkeep_reminders(db)))
