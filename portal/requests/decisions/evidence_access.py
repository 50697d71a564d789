"""Who may open the papers attached to a request. Evidence is personal, so it is for those who work on that request.

A request's owner, their cover, and whoever the audit log shows acting on it work on it. The first archivist, and the
first approver, to open the evidence of a request that waits for them takes it up by doing so. A colleague must say that
they work on it too.
"""

import sqlalchemy as sa

from indexer.messages import Conflict, Message
from portal.accounts.models import Role, User
from portal.archive import Db
from portal.audit import service as audit
from portal.audit.models import AuditEntry
from portal.requests import lifecycle
from portal.requests.decisions import fonds_limits
from portal.requests.models import WORK_KIND, Request, State, Upload
from portal.requests.orders import attachments
from portal.staffing import owners

_ROLES = (Role.ARCHIVIST, Role.APPROVER)
_KINDS_OF_WORK = ("decision.", "request.", "consent.", "evidence.", "handed over")


def handlers(db: Db, request: Request) -> list[User]:
    """Return the staff who work, or have worked, on the request."""
    is_work = sa.or_(*(AuditEntry.kind.startswith(kind) for kind in _KINDS_OF_WORK))
    actors = sa.select(AuditEntry.actor_id).where(AuditEntry.subject == request.code, is_work)
    owning = [one.id for one in owners.of_many(db, WORK_KIND, [request.id]).get(request.id, ()) if one]
    is_handler = User.id.in_(actors) | User.id.in_(owning)
    found = db.scalars(sa.select(User).where(is_handler, User.id != request.reader_id).order_by(User.id))
    return [user for user in found if user.has_role(*_ROLES)]


def may_take_up(user: User, request: Request) -> bool:
    """Return True if the request has work left for one of the user's roles."""
    return bool(_roles_with_work(user, request))


def _roles_with_work(user: User, request: Request) -> list[Role]:
    if user.id == request.reader_id:
        return []
    awaits_a_result = request.kind.is_information and request.items_in(State.PAID)
    is_stopped = any(item.awaits_remedy for item in request.items)
    has_work = {
        Role.ARCHIVIST: request.awaits_reply or is_stopped or request.items_in(*lifecycle.UNFINISHED),
        Role.APPROVER: awaits_a_result or request.items_in(State.REFERRED),
    }
    return [role for role in _ROLES if user.has_role(role) and has_work[role]]


def is_open_to(user: User, request: Request, working: list[User]) -> bool:
    """Return True if a member of staff may open the request's evidence. `working` are its `handlers`."""
    if user in working:
        return True
    return any(not any(one.has_role(role) for one in working) for role in _roles_with_work(user, request))


def may_open(db: Db, user: User, upload: Upload) -> bool:
    """Return True if the user may open the upload. An official letter is the archive's, and open to all who decide."""
    if user.is_limited and not _is_within_limits(db, user, upload):
        return upload.owner_id == user.id and not upload.is_letter
    if upload.is_letter:
        return user.has_role(*_ROLES)
    if upload.owner_id == user.id:
        return True
    if upload.request_id is None or not user.has_role(*_ROLES):
        return False
    request = db.get_one(Request, upload.request_id)
    return is_open_to(user, request, handlers(db, request))


def _is_within_limits(db: Db, user: User, upload: Upload) -> bool:
    """Apply the user's limits here, since readers share the address of uploads and it is no staff route."""
    request = db.get(Request, upload.request_id or 0)
    return request is not None and fonds_limits.reaches(db, user, request)


def open_and_log(db: Db, user: User, upload: Upload) -> bytes:
    """Return the upload's content, and log the opening if it belongs to a request. Commit before sending it."""
    if upload.request_id:
        kind = "letter opened" if upload.is_letter else "evidence.opened"
        # Not its name, which the reader chose, and which the log could never erase.
        audit.log(db, kind, user.id, db.get_one(Request, upload.request_id).code, f"#{upload.id}")
    return attachments.content_of(db, upload)


def take_up(db: Db, request_id: int, actor: User) -> None:
    """Record that the actor works on the request. They become its owner, unless a colleague is."""
    request = lifecycle.lock_to_decide(db, request_id, actor)
    if not may_take_up(actor, request):
        raise Conflict(Message("This request has no work left for you."))
    if not owners.of_many(db, WORK_KIND, [request.id]):
        lifecycle.record_officer(db, request, actor)
    audit.log(db, "request.taken up", actor.id, request.code)
