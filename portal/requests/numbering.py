"""Request codes, such as YC-2026-000123."""

import re
import secrets

import sqlalchemy as sa

from portal import clock
from portal.archive import Db
from portal.database import Fact

_SERIES = "request series"
_PLAIN_TO_READ = "23456789ABCDEFGHJKMNPQRSTUVWXYZ"
_LOOSELY_TYPED = re.compile(r"YC-?(\d{4})-?(\d{1,9})(?:-([A-Z0-9]{4}))?")


def code_for(db: Db, request_id: int) -> str:
    series = db.get(Fact, _SERIES)
    return f"YC-{clock.today().year}-{request_id:06}" + (f"-{series.value}" if series else "")


def as_stored(typed: str) -> str | None:
    """People leave out hyphens and zeros. None for what is no code of ours."""
    if not (loose := _LOOSELY_TYPED.fullmatch(typed)):
        return None
    year, number, series = loose.groups()
    return f"YC-{year}-{int(number):06}" + (f"-{series}" if series else "")


def start_a_series(connection: sa.Connection) -> str:
    """For a restored database. Readers hold codes that were issued after its backup, and it cannot know which."""
    series = "".join(secrets.choice(_PLAIN_TO_READ) for _ in range(4))
    connection.execute(sa.delete(Fact).where(Fact.name == _SERIES))
    connection.execute(sa.insert(Fact).values(name=_SERIES, value=series))
    return series
