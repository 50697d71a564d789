"""Counts the public holdings, or one fonds, for the summary on its page.

The search engine counts them, since it is quick at any size. A page does without them if it is unavailable.
"""

from typing import NamedTuple

from indexer.enums import Level
from portal.archive import Db
from portal.catalogue.models import Record
from portal.search import service
from portal.search.engines.base import SearchUnavailable
from portal.search.question import read_question


class Extent(NamedTuple):
    """How many records there are of each level and medium, and the years that they cover."""

    counts: dict[str, int]
    years: str


class FondsSummary(NamedTuple):
    """A fonds' extent, and a breakdown of its dossiers or, if it has none, of its documents."""

    extent: Extent
    broken_down: service.Results
    # Rounded down, so that 100 means all.
    percent_digitised: int


def of_holdings(db: Db, within: str = "") -> Extent | None:
    """Return the extent of the public holdings, or of what is inside the record with this code."""
    try:
        facets = service.search(db, read_question({"within": within}), limit=0).facets
    except SearchUnavailable:
        return None
    counts = {one.value: one.count for name in ("level", "medium") for one in facets[name]}
    first_and_last = facets["year"][:1] + facets["year"][-1:]
    return Extent(counts, "–".join(dict.fromkeys(one.value for one in first_and_last)))


def of_fonds(db: Db, fonds: Record) -> FondsSummary | None:
    """Return the summary of a fonds, or None if it has no public records."""
    if not (extent := of_holdings(db, fonds.code)):
        return None
    level = Level.DOSSIER if extent.counts.get(Level.DOSSIER) else Level.DOCUMENT
    try:
        found = service.search(db, read_question({"within": fonds.code, "level": level}), limit=0)
    except SearchUnavailable:
        return None
    digitised = sum(one.count for one in found.facets["digitised"] if one.value == "yes")
    return FondsSummary(extent, found, 100 * digitised // found.total) if found.total else None
