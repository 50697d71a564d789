"""Sets the areas of work and the fonds that a member of staff is limited to. `web.staff_limits` enforces them."""

from collections.abc import Collection, Sequence

import sqlalchemy as sa

from indexer.enums import Level
from indexer.messages import BadInput, Message
from portal.accounts import service as accounts
from portal.accounts.models import NEVER_LIMITED, Area, User
from portal.archive import Db
from portal.audit import service as audit
from portal.catalogue.models import Record

_MOST_FONDS = 500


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
    if len(codes) > _MOST_FONDS:
        raise BadInput(Message("Give at most %(most)s codes at a time.", most=_MOST_FONDS))
    wanted = sa.select(Record.code, Record.id).where(Record.level == Level.FONDS, Record.code.in_(codes))
    found = dict(db.execute(wanted).all())
    if unknown := sorted(set(codes) - found.keys()):
        raise BadInput(Message("No fonds has the code %(code)s. Nothing was changed.", code=", ".join(unknown[:10])))
    user.areas, user.fonds_ids = [area.value for area in Area if area in areas], sorted(found.values())
    audit.log(db, "account.limits", actor.id if actor else None, f"user {user.id}", ", ".join([*user.areas, *found]))
