"""The users that notices go to.

`portal.accounts` imports this package, so users are known here only as a protocol and as a table.
"""

from collections.abc import Callable, Sequence
from typing import Protocol, cast

import sqlalchemy as sa

from portal.archive import Db
from portal.database import Base


class Recipient(Protocol):
    """What a notice needs to know of a user."""

    @property
    def id(self) -> int:
        """The user's id."""

    @property
    def state(self) -> str:
        """The account's state, such as "active"."""

    @property
    def email(self) -> str | None:
        """The user's e-mail address, if they gave one."""

    @property
    def email_confirmed(self) -> bool:
        """Whether the address is known to be the user's."""

    @property
    def phone(self) -> str | None:
        """The user's phone number, if they gave one."""

    @property
    def language(self) -> str:
        """The code of the language to write in."""


def _area_of(path: str) -> str:
    """Return the area of work that a notice with this link belongs to."""
    if path.startswith("/staff/intake"):
        return "intake"
    return "description" if path.startswith("/staff/text") else "service"


def staff_with(
    db: Db, role: str, path: str = "", within: Callable[[Sequence[int]], bool] | None = None
) -> list[Recipient]:
    """Return the active staff who have this role, and whose limits let them hear of the page at `path`.

    `within` says whether the news lies within some fonds. Without it, staff who are limited to fonds are left out.
    """
    db.flush()
    users = Base.metadata.tables["users"].c
    contacts = (sa.func.coalesce(users[name], users[f"shared_{name}"]).label(name) for name in ("email", "phone"))
    shape = sa.select(users.id, users.state, *contacts, users.email_confirmed, users.language, users.roles)
    staff = db.execute(shape.add_columns(users.areas, users.fonds_ids).where(users.is_staff, users.state == "active"))
    in_area = [one for one in staff if role in one.roles and (not one.areas or _area_of(path) in one.areas)]
    return [cast(Recipient, one) for one in in_area if not one.fonds_ids or (within and within(one.fonds_ids))]


def lock_recipient(db: Db, recipient: Recipient) -> None:
    """Lock the recipient's row, so that requests made at one moment are counted one after another."""
    db.flush()
    users = Base.metadata.tables["users"]
    db.execute(sa.update(users).where(users.c.id == recipient.id).values(language=users.c.language))
