"""Records that wait for staff to say who may see them."""

import sqlalchemy as sa

from indexer.kinds import Access
from portal.access import policy
from portal.catalogue.models import Record


def awaiting_decision(fonds_id: int | None = None, words: str = "") -> sa.Select[Record]:
    """Those held for their own lack of a mode. What is held only through them follows them."""
    query = sa.select(Record).where(
        Record.access == Access.HELD, Record.source_access == Access.HELD, Record.staff_access.is_(None), policy.STAFF
    )
    if fonds_id:
        query = query.where((Record.fonds_id == fonds_id) | (Record.id == fonds_id))
    if words:
        query = query.where(
            Record.code.icontains(words, autoescape=True) | Record.title.icontains(words, autoescape=True)
        )
    return query.order_by(Record.code)
