"""Keeps a search within the fonds that a member of staff is limited to."""

from portal.archive import Db, RowLimits
from portal.search.engines.base import AnyOf, Group, Node, SearchUnavailable

_MOST_LEFT_OUT = 50_000


def limited_scope(db: Db, limits: RowLimits) -> Node:
    """Return the filter for limited staff. The engine must apply all of it, or a count would tell of a hidden match."""
    left_out = tuple(map(str, db.connection().scalars(limits.left_out.limit(_MOST_LEFT_OUT)).all()))
    if len(left_out) == _MOST_LEFT_OUT:
        raise SearchUnavailable("too many records of these fonds show restricted files of others")
    in_fonds = AnyOf("under", tuple(map(str, limits.fonds_ids)))
    return Group(must=[in_fonds], never=[AnyOf("under", left_out)] if left_out else [])
