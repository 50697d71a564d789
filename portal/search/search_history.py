"""Searches that are kept: a reader's saved ones, and the words that found nothing."""

import re

import sqlalchemy as sa

from indexer.messages import Conflict, Message
from portal import clock
from portal.accounts.models import User
from portal.archive import Archive, Db
from portal.search.models import EmptySearch, SavedSearch

_MOST_SAVED = 100


def saved_by(db: Db, user_id: int) -> list[SavedSearch]:
    """Return a reader's saved searches, the newest first. A followed fonds is left out while it is hidden."""
    own = db.scalars(sa.select(SavedSearch).where(SavedSearch.user_id == user_id).order_by(SavedSearch.id.desc()))
    return [search for search in own if not search.fonds or search.fonds.visible]


def save(db: Db, user_id: int, name: str, query_string: str) -> SavedSearch:
    """Save a search for a reader, unless they have it already, and return it.

    Raises Problem if they have 100.
    """
    # Lock the reader's row, or a double tap would save it twice.
    db.execute(sa.update(User).where(User.id == user_id).values(full_name=User.full_name))
    saved = saved_by(db, user_id)
    if earlier := next((search for search in saved if search.query_string == query_string), None):
        return earlier
    if len(saved) >= _MOST_SAVED:
        raise Conflict(Message("You have 100 saved searches. Remove some first."))
    search = SavedSearch(user_id=user_id, name=name, query_string=query_string)
    db.add(search)
    return search


def most_missed(db: Db, days: int = 90, most: int = 30) -> list[tuple[str, int]]:
    """Return the queries that most often found nothing in the last `days` days, with their counts."""
    times = sa.func.sum(EmptySearch.count)
    lately = sa.select(EmptySearch.text, times).where(EmptySearch.day >= clock.days_from_today(-days))
    most_often = lately.group_by(EmptySearch.text).order_by(times.desc(), EmptySearch.text).limit(most)
    return [(text, count) for text, count in db.execute(most_often)]


def record_empty_search(archive: Archive, text: str) -> None:
    """Count a query that found nothing, without its long numbers or e-mail addresses, in its own transaction."""
    # People search for their own identification and phone numbers.
    words = re.sub(r"\d(?:[ .-]?\d){7,}|\S+@\S+", "…", " ".join(text.lower().split()))[:100]
    with archive.transaction() as db:
        counting = db.upsert(EmptySearch).values(day=clock.today(), text=words, count=1)
        db.execute(
            counting.on_conflict_do_update(index_elements=["day", "text"], set_={"count": EmptySearch.count + 1})
        )
