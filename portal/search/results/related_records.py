"""Finds the public records whose descriptions are most like one record's title."""

from portal import vietnamese
from portal.archive import Db
from portal.catalogue.models import Record
from portal.search import service
from portal.search.engines.base import Group, SearchUnavailable, Words
from portal.search.index.documents import pairs

_MOST_PAIRS = 24
_FEWEST_SHARED = 2


def related_to(db: Db, record: Record, most: int = 4) -> list[Record]:
    """Return records that share a third or more of the word pairs in this one's title, the most alike first.

    Its own dossier and its own documents are left out, since its page shows those anyway. Only descriptions are
    compared, never the words inside a file. There are none while the search engine is unavailable.
    """
    its_pairs = list(dict.fromkeys(pairs(vietnamese.folded_words(record.title))))[:_MOST_PAIRS]
    if len(its_pairs) < _FEWEST_SHARED:
        return []
    alike = Group(
        should=[Words("about_pairs", (pair,)) for pair in its_pairs],
        at_least=max(_FEWEST_SHARED, len(its_pairs) // 3),
    )
    try:
        query = service.compose(alike, [service.public_scope(db)])
        found = service.ready_engine(db).search(query, offset=0, limit=5 * most, sort=None, facets={})
    except SearchUnavailable:
        return []
    others = service.records_by_id(db, [one for one in found.ids if one not in (record.id, record.parent_id)])
    return [one for one in others if one.parent_id != record.id][:most]
