"""Finds the records that became public most lately: all of them, or those that a search matches.

The search engine does not know when a record became public. It says which records match, and `Arrival` orders them.
"""

from collections.abc import Iterator, Sequence
from datetime import datetime

import sqlalchemy as sa

from portal.access import policy
from portal.access.models import Arrival
from portal.archive import Db
from portal.batches import in_batches
from portal.catalogue.models import IndexChange, Record
from portal.search import service as search
from portal.search.engines.base import AnyOf, Group, Node
from portal.search.question import Question

# The most ids that the engine is given, or asked for, at once.
_AT_ONCE = 5000
# How many arrivals a page goes back through, for a search with more than _AT_ONCE hits. An alert goes through them all.
_DEEPEST_FOR_A_PAGE = 100_000


def _public() -> sa.Select[int, int]:
    # Ordered by the arrival's key, so the database stops at the limit and sorts nothing.
    is_public = sa.exists().where(Record.id == Arrival.record_id, policy.PUBLIC)
    return sa.select(Arrival.record_id, Arrival.id).where(is_public).order_by(Arrival.id.desc())


def newest_ids(db: Db, most: int) -> Sequence[int]:
    """Return the ids of the public records that became public last, the newest first."""
    return db.scalars(_public().limit(most)).all()


def load(db: Db, record_ids: Sequence[int]) -> dict[Record, datetime]:
    """Return those of these records that are public now, in the same order, each with when it first became so."""
    wanted = sa.select(Record, Arrival.at).join(Arrival).where(Record.id.in_(record_ids))
    # Tested here, since with `visible` in the query SQLite may walk that index and not the ids.
    found = {record.id: (record, at) for record, at in db.execute(wanted) if record.visible}
    return dict(found[one] for one in record_ids if one in found)


def newest(db: Db, most: int) -> list[Record]:
    """Return the public records that became public last, the newest first."""
    return list(load(db, newest_ids(db, most)))


def last_number(db: Db) -> int:
    """Return the number of the latest arrival, or 0 if there is none."""
    return db.scalar(sa.select(sa.func.max(Arrival.id))) or 0


def last_indexed_number(db: Db) -> int:
    """Return the number up to which the search index has every arrival. An alert that went further would miss some."""
    last = last_number(db)
    waiting = sa.select(IndexChange.record_id).where(IndexChange.applied == sa.false())
    first_waiting = db.scalar(sa.select(sa.func.min(Arrival.id)).where(Arrival.record_id.in_(waiting)))
    return min(last, first_waiting - 1) if first_waiting else last


def matching_ids(db: Db, question: Question, most: int, between: tuple[int, int] | None = None) -> Sequence[int]:
    """Return the ids of the newest public records that match a search, the newest first.

    `between` keeps to the arrivals after its first number, up to and including its second.
    """
    if not between and not (question.words or question.fields or question.excluded or question.is_narrowed):
        return newest_ids(db, most)
    query = search.with_every_word(db, question)
    last = between[1] if between else last_number(db)
    hits = search.ready_engine(db).search(query, sort="id", offset=0, limit=_AT_ONCE, facets={})
    if hits.total <= _AT_ONCE:
        return _newest_among(db, hits.ids, between[0] if between else 0, last)[:most]
    found: list[int] = []
    for batch in _matches_in_batches(db, query, between[0] if between else last - _DEEPEST_FOR_A_PAGE, last):
        found += batch
        if len(found) >= most:
            break
    return found[:most]


def _newest_among(db: Db, record_ids: Sequence[int], after: int, last: int) -> list[int]:
    rows = [
        row for batch in in_batches(record_ids) for row in db.execute(_public().where(Arrival.record_id.in_(batch)))
    ]
    return [record_id for record_id, number in sorted(rows, key=lambda row: -row[1]) if after < number <= last]


def _matches_in_batches(db: Db, query: Node, after: int, last: int) -> Iterator[list[int]]:
    """Go back through the arrivals a batch at a time, and yield the ids of those that match."""
    engine = search.ready_engine(db)
    while rows := db.execute(_public().where(Arrival.id > after, Arrival.id <= last).limit(_AT_ONCE)).all():
        among = Group(must=[query, AnyOf("id", tuple(str(record_id) for record_id, _ in rows))])
        matched = set(engine.search(among, sort="id", offset=0, limit=_AT_ONCE, facets={}).ids)
        yield [record_id for record_id, _ in rows if record_id in matched]
        last = rows[-1][1] - 1
