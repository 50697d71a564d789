"""Searches that are kept: a reader's saved ones, and the words that found nothing."""

import re

import sqlalchemy as sa

from indexer.messages import Message, Problem
from portal import clock
from portal.archive import Archive, Db
from portal.search.models import EmptySearch, SavedSearch

_MOST_SAVED = 100


def saved_by(db: Db, user_id: int) -> list[SavedSearch]:
    return list(
        db.scalars(sa.select(SavedSearch).where(SavedSearch.user_id == user_id).order_by(SavedSearch.id.desc()))
    )


def save(db: Db, user_id: int, name: str, query_string: str) -> None:
    saved = saved_by(db, user_id)
    if len(saved) >= _MOST_SAVED:
        raise Problem(Message("You have 100 saved searches. Remove some first."))
    if all(search.query_string != query_string for search in saved):
        db.add(SavedSearch(user_id=user_id, name=name, query_string=query_string))


def count_empty(archive: Archive, text: str) -> None:
    # People search for their own identification and phone numbers.
    words = re.sub(r"\d{8,}|\S+@\S+", "…", " ".join(text.lower().split()))[:100]
    with archive.transaction() as db:
        counting = db.upsert(EmptySearch).values(day=clock.today(), text=words, count=1)
        db.execute(
            counting.on_conflict_do_update(index_elements=["day", "text"], set_={"count": EmptySearch.count + 1})
        )
