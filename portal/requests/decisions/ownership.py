"""A request as work that has an owner and internal notes."""

import sqlalchemy as sa

from portal.accounts.models import Role, User
from portal.archive import Db, session_of
from portal.requests import lifecycle
from portal.requests.decisions import evidence_access, fonds_limits
from portal.requests.models import WORK_KIND, Request
from portal.staffing import owners


def subject_of(request: Request) -> owners.Subject:
    """Describe the request for `staffing.owners`. Its owner can open its evidence, so it must have work for them."""

    def may_own(user: User) -> bool:
        if not (user.works_in("service") and evidence_access.may_take_up(user, request)):
            return False
        return not user.fonds_ids or fonds_limits.has_request(session_of(request), user.fonds_ids, request.code)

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
