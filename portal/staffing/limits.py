"""Sets the areas of work and the fonds that a member of staff is limited to. `web.staff_limits` enforces them."""

from collections.abc import Collection, Sequence

import sqlalchemy as sa

from indexer.enums import Level
from indexer.messages import BadInput, Message
from portal import labels
from portal.accounts import service as accounts
from portal.accounts.models import NEVER_LIMITED, Area, Role, User
from portal.archive import Db
from portal.audit import service as audit
from portal.catalogue.models import Record

_MOST_FONDS = 500
# The areas in which each role has work that only it can do.
_AREAS_OF = {Role.ARCHIVIST: tuple(Area), Role.APPROVER: (Area.SERVICE,), Role.CASHIER: (Area.SERVICE,)}


def fonds_codes(db: Db, user: User) -> Sequence[str]:
    """Return the codes of the fonds that the user is limited to, in order. It is empty if they work in all."""
    if not user.fonds_ids:
        return []
    return db.scalars(sa.select(Record.code).where(Record.id.in_(user.fonds_ids)).order_by(Record.code)).all()


def set_limits(db: Db, actor: User | None, user: User, areas: Collection[Area], codes: Collection[str]) -> None:
    """Limit the user to these areas and to the fonds with these codes. An empty collection is no limit."""
    accounts.check_may_manage(actor, user)
    if (areas or codes) and (not user.is_staff or user.has_role(*NEVER_LIMITED)):
        raise BadInput(Message("Only an archivist, an approver or a cashier can be limited."))
    if not user.has_role(Role.ARCHIVIST, Role.APPROVER) and (codes or (areas and Area.SERVICE not in areas)):
        raise BadInput(Message("A cashier serves readers of all fonds, so this limit would leave them no work."))
    if len(codes) > _MOST_FONDS:
        raise BadInput(Message("Give at most %(most)s codes at a time.", most=_MOST_FONDS))
    wanted = sa.select(Record.code, Record.id).where(Record.level == Level.FONDS, Record.code.in_(codes))
    found = dict(db.execute(wanted).all())
    if unknown := sorted(set(codes) - found.keys()):
        raise BadInput(Message("No fonds has the code %(code)s. Nothing was changed.", code=", ".join(unknown[:10])))
    user.areas, user.fonds_ids = [area.value for area in Area if area in areas], sorted(found.values())
    audit.log(db, "account.limits", actor.id if actor else None, f"user {user.id}", ", ".join([*user.areas, *found]))


def gaps(db: Db) -> list[Message]:
    """Return a warning for each role and area in which limits leave nobody who works in all fonds."""
    staff, found = accounts.active_staff(db), []
    for role, areas in _AREAS_OF.items():
        holders = [one for one in staff if one.has_role(role)]
        found += [
            Message(
                "Limits leave nobody with the role “%(role)s” to do “%(area)s” for all fonds.",
                role=labels.ROLE[role],
                area=labels.AREA[area],
            )
            for area in areas
            if holders and not any(one.works_in(area) and not one.fonds_ids for one in holders)
        ]
    return found
