"""A request as work that has an owner and internal notes."""

import sqlalchemy as sa

from portal.accounts import service as accounts
from portal.accounts.models import Role, User
from portal.archive import Db, session_of
from portal.requests import lifecycle
from portal.requests.decisions import evidence_access, fonds_limits, work_queue
from portal.requests.models import WORK_KIND, Request
from portal.staffing import owners


def subject_of(request: Request) -> owners.Subject:
    """Describe the request for `staffing.owners`. Its owner can open its evidence, so it must have work for them."""

    def may_own(user: User) -> bool:
        return evidence_access.may_take_up(user, request) and fonds_limits.reaches(session_of(request), user, request)

    path = f"/staff{lifecycle.path_of(request)}"
    return owners.Subject(WORK_KIND, request.id, request.code, path, may_own, request.reader_id)


def assign(db: Db, request_id: int, actor: User, owner_id: int | None, seen_owner_id: int | None) -> User | None:
    """Give the request an owner, or none, and return them. The reader sees a new owner as its officer."""
    request = lifecycle.lock_to_decide(db, request_id, actor)
    owner = owners.assign(db, subject_of(request), actor, owner_id, seen_owner_id)
    if owner:
        request.officer = owner.official_name
    return owner


def add_note(db: Db, request: Request, author: User, text: str) -> None:
    """Add an internal note. It takes no lock, which would reload the reader's page and so tell them of it."""
    lifecycle.refuse_own_request(author, request.reader_id)
    owners.add_note(db, subject_of(request), author, text)


def release_unreachable(db: Db, user: User) -> None:
    """Take from the user the requests that their roles or limits no longer let them open."""
    if not (user.has_role(Role.ARCHIVIST, Role.APPROVER) and user.works_in("service")):
        owners.release(db, user, WORK_KIND)
    elif user.fonds_ids:
        outside = sa.select(Request.id).where(~fonds_limits.request_within(Request.id, user.fonds_ids))
        owners.release(db, user, WORK_KIND, outside)


def release_if_unreachable(db: Db, request: Request) -> None:
    """Take the request from an owner who can no longer open it, as after a restriction in another fonds."""
    owned = owners.of_many(db, WORK_KIND, [request.id]).get(request.id)
    if owned and not fonds_limits.reaches(db, owned.owner, request):
        owners.release(db, owned.owner, WORK_KIND, sa.select(Request.id).filter_by(id=request.id))


def release_all_unreachable(db: Db) -> None:
    """Take from staff who are limited to fonds the unfinished requests that have left those fonds' limit."""
    for user in accounts.active_staff(db):
        if user.fonds_ids:
            theirs = work_queue.narrowed(sa.select(Request), {"owner": "me"}, user).where(work_queue.UNFINISHED)
            for request in db.scalars(theirs.where(~fonds_limits.request_within(Request.id, user.fonds_ids))).all():
                release_if_unreachable(db, request)
