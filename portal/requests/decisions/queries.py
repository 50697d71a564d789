"""The queries behind the deciders' pages, apart from the queue's own lists, which are in `work_queue`."""

from collections.abc import Mapping, Sequence

import sqlalchemy as sa

from portal import clock
from portal.accounts.models import AccountState, User
from portal.archive import Db
from portal.requests.decisions import consents, delegation, work_queue
from portal.requests.models import WORK_KIND, Mandate, Request
from portal.staffing import owners


def count_overdue(db: Db) -> int:
    """Count the requests that are past their deadline, and are neither answered nor paused."""
    return db.scalar(sa.select(sa.func.count()).where(work_queue.RUNNING, Request.due_on < clock.today())) or 0


def count_pending_accounts_without_request(db: Db) -> int:
    """Count the accounts that wait to be issued and have no request waiting for an archivist."""
    without_a_request = User.state == AccountState.PENDING, User.id.not_in(work_queue.READERS_WAITING)
    return db.scalar(sa.select(sa.func.count()).where(*without_a_request)) or 0


def next_in_list(db: Db, name: str, filters: Mapping[str, str], after: Request, decider: User) -> Request | None:
    """Return the request that follows `after` in one of the queue's lists, skipping the decider's own.

    In the list to decide it also skips what a colleague owns, unless the filters ask for that.
    """
    others = work_queue.narrowed(work_queue.listed(name), filters, decider).where(Request.reader_id != decider.id)
    if name == "decide" and "owner" not in filters:
        others = others.where(
            owners.is_work_of(decider, WORK_KIND, Request.id) | owners.has_no_owner(WORK_KIND, Request.id)
        )
    return work_queue.following(db, others, after.due_on, after.id)


def find_referred_to(db: Db, officer: User, code: str) -> Request | None:
    """Return the request with this code, if it waits for this agency officer's consent."""
    return db.scalar(consents.referred_to(officer).where(Request.code == code))


def earlier_mandates(db: Db, most: int) -> Sequence[Mandate]:
    """Return the head's choices before the latest one, newest first."""
    return db.scalars(delegation.history().offset(1).limit(most)).all()
