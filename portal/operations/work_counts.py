"""Counts the work that waits behind each entry of the staff menu."""

from collections.abc import Callable, Collection
from typing import Any

import sqlalchemy as sa

from portal.accounts.models import AccountState, User
from portal.archive import Db
from portal.copies.signing_desk import signing_queue
from portal.fees.models import Invoice, InvoiceState
from portal.intake import held_records
from portal.intake.submissions import ownership as submissions
from portal.jobs.models import Job
from portal.page_text import correcting
from portal.requests.decisions import consents, fonds_limits, work_queue
from portal.requests.models import Feedback, Request
from portal.requests.readers import feedback

# Every staff page shows these counts, so counting stops here.
MOST = 100

_WAITING: dict[str, Callable[[User], sa.Select[Any]]] = {
    "requests": lambda user: sa.select(Request).where(work_queue.waits_for(user)),
    "consents": consents.referred_to,
    "accounts": lambda _: sa.select(User).where(User.state == AccountState.PENDING),
    "signing": lambda _: signing_queue.WAITING_JOBS,
    "feedback": lambda user: sa.select(Feedback).where(*feedback.UNANSWERED, feedback.open_to(user)),
    "invoices": lambda _: sa.select(Invoice).where(Invoice.state == InvoiceState.OPEN),
    "submissions": lambda _: submissions.UNFINISHED,
    "held": lambda _: held_records.awaiting_decision(),
    "proposals": lambda _: correcting.PROPOSALS,
    "jobs": lambda _: sa.select(Job).where(Job.error.is_not(None), Job.id.not_in(signing_queue.WAITING_JOBS)),
}


def count(db: Db, user: User, names: Collection[str]) -> dict[str, int]:
    """Count these kinds of waiting work, each up to `MOST` and within the user's fonds, in one query."""
    if not names:
        return {}
    lists = (_WAITING[name](user).order_by(None).limit(MOST).subquery() for name in names)
    counting = sa.select(*(sa.select(sa.func.count()).select_from(rows).scalar_subquery() for rows in lists))
    with db.limited_to(fonds_limits.row_limits(user.fonds_ids) if user.fonds_ids else None):
        return dict(zip(names, db.execute(counting).one(), strict=True))
