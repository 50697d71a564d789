"""A submission as work that has an owner and internal notes."""

import sqlalchemy as sa

from portal.accounts.models import Role, User
from portal.archive import Db
from portal.intake.models import Stage, Submission
from portal.staffing import owners

WORK_KIND = "submission"
UNFINISHED = sa.select(Submission).where(Submission.stage != Stage.DONE).order_by(Submission.id)


def _may_own(user: User) -> bool:
    has_role = user.has_role(Role.ARCHIVIST, Role.APPROVER, Role.ADMINISTRATOR)
    return has_role and user.works_in("intake") and not user.fonds_ids


def subject_of(submission: Submission) -> owners.Subject:
    """Describe the submission for `staffing.owners`."""
    path = f"/staff/intake/submissions/{submission.id}"
    return owners.Subject(WORK_KIND, submission.id, f"#{submission.id}", path, _may_own)


def assign(db: Db, submission: Submission, actor: User, owner_id: int | None, seen_owner_id: int | None) -> User | None:
    """Give the submission an owner, or none, and return them."""
    db.take_lock("owners of submissions")
    return owners.assign(db, subject_of(submission), actor, owner_id, seen_owner_id)


def unfinished_of(user: User) -> sa.Select[Submission]:
    """Select the unfinished submissions that the user owns or covers, the oldest first."""
    return UNFINISHED.where(owners.is_work_of(user, WORK_KIND, Submission.id))


def release_unreachable(db: Db, user: User) -> None:
    """Take their submissions from a user whose roles or limits no longer let them open one."""
    if not _may_own(user):
        owners.release(db, user, WORK_KIND)
