"""The parts of a results page that repeat: its hits and its facets."""

from collections.abc import Callable, Collection, Iterator, Sequence
from functools import lru_cache
from typing import Any, NamedTuple

from flask import url_for
from markupsafe import Markup, escape

from indexer.messages import Message
from indexer.page_text import transcripts
from portal import labels, vietnamese
from portal.access import policy, publishing
from portal.copies import page_ranges
from portal.copies.models import Kind
from portal.requests.fulfilment import grants
from portal.search.results import page_matches
from portal.search.service import MOST_PAGES_NAMED, FacetValue, Hit, Results
from portal.web.context import db, visitor
from portal.web.language import number, say, term
from portal.web.paging import links_without
from portal.web.record_rows import Row, rows_of

_MOST_PAGES_ORDERED = 3
_MOST_YEAR_BARS, _MOST_DECADE_BARS = 16, 40
_LONGEST_PARENT = 110
FACETS = {
    "fonds": (Message("Fonds"), {}),
    "level": (Message("Level"), labels.LEVEL),
    "type": (Message("Type of document"), {}),
    "issuer": (Message("Issued by"), {}),
    "topic": (Message("Topic"), {}),
    "access": (Message("Access"), labels.ACCESS),
    "digitised": (Message("Digitisation"), labels.DIGITISED),
    "medium": (Message("Medium"), labels.MEDIUM),
    "language": (Message("Language"), labels.LANGUAGE),
}


class Notes(NamedTuple):
    """What is shown under one hit: its parent's title, other names, a passage, and the pages that match."""

    within: str
    other_names: str
    passage: Markup | None
    places: str
    # True if the places are moments of a recording.
    are_moments: bool
    is_near: bool


def rows(hits: Sequence[Hit], words: Collection[str], sought: str = "") -> list[Row]:
    """Return the hits as rows. `words` are marked in titles, and `sought` on the page that “Read now” opens."""

    def pages(hit: Hit) -> str:
        return (
            page_ranges.format_page_range(hit.pages)
            if hit.has_own_pages and 0 < len(hit.places) <= _MOST_PAGES_ORDERED
            else ""
        )

    def at_first_place(row: Row, hit: Hit) -> Row:
        if not hit.places:
            return row
        first = hit.places[0]
        return row.opening_at(first.position, first.page, sought, hit.moments.get(first))

    plain = map(at_first_place, rows_of(hit.record for hit in hits), hits)
    return [
        row._replace(title=page_matches.marked(row.title, words), pages=pages(hit))
        for row, hit in zip(plain, hits, strict=True)
    ]


def notes(found: Results) -> list[Notes]:
    """Return the notes for each hit, with the passages that this visitor may see and links into their views."""
    placed = [hit for hit in found.hits if hit.places]
    held = grants.live_copies(db(), visitor(), [hit.record.id for hit in placed])
    # A copy of a few pages is no grant on the rest.
    granted = {source.record_id for copy in held for source in copy.sources if not source.pages}
    granted |= policy.with_passages_for_all(db(), [hit.record for hit in placed])
    published = {
        (hit.record.id, file.position)
        for hit in placed
        if policy.is_published(hit.record)
        for file in publishing.viewable_files(hit.record)
    }
    granted |= {hit.record.id for hit in placed if (hit.record.id, hit.places[0].position) in published}
    shown = {hit.record.id: hit.places[0] for hit in placed if hit.record.id in granted}
    passages = page_matches.passages(db(), shown, found.plan.marked_words | _misread_words(found, shown))
    views = {
        (copy.sources[0].record_id, copy.sources[0].position): copy.code for copy in held if copy.kind == Kind.VIEW
    }

    def place_name(hit: Hit, place: page_matches.Place) -> str:
        second = hit.moments.get(place)
        name = str(place.page) if second is None else transcripts.clock_time(second)
        if place.position:
            name = escape(say(Message("%(page)s of attachment %(number)s", page=name, number=place.position)))
        at: dict[str, Any] = {"page": place.page if second is None else None, "t": second}
        at["q"] = " ".join(found.plan.words)
        if view := views.get((hit.record.id, place.position)):
            address = url_for("reading.viewer", code=view, **at)
        elif (hit.record.id, place.position) in published:
            address = url_for("published.viewer", code=hit.record.code, file=place.position or None, **at)
        else:
            return name
        return Markup('<a class="page-link" href="{}">{}</a>').format(address, name)

    def notes_for(hit: Hit) -> Notes:
        within = (
            hit.within if len(hit.within) <= _LONGEST_PARENT else hit.within[:_LONGEST_PARENT].rpartition(" ")[0] + "…"
        )
        named = ", ".join(place_name(hit, place) for place in hit.places[:MOST_PAGES_NAMED])
        places = Markup(named + ("…" if hit.places[MOST_PAGES_NAMED:] else ""))
        return Notes(
            within,
            ", ".join(hit.other_names(found.plan)),
            passages.get(hit.record.id),
            places,
            bool(hit.moments) and hit.places[0] in hit.moments,
            hit.is_near,
        )

    return list(map(notes_for, found.hits))


def _misread_words(found: Results, record_ids: Collection[int]) -> set[str]:
    """Return the folded words of these records' near matches, so that their passages are cut around them."""
    matches = (match for record_id in record_ids for match in found.plan.near.get(record_id, ()))
    return {word for match in matches for word in vietnamese.folded_words(match.written)}


@lru_cache(maxsize=4096)
def _escaped(label: str) -> str:
    return str(escape(label))


def facet_links(found: Results) -> Iterator[tuple[Message, list[Markup]]]:
    """Yield each facet's heading, with its links as ready HTML. One with a single value is left out.

    There are up to 180 links, which would take a fifth of the page's time in a template.
    """
    for name, (heading, names) in FACETS.items():
        if len(found.facets[name]) > 1 and name not in found.plan.question.filters:
            address = links_without("page", name, for_html=True)
            links = []
            for one in found.facets[name]:
                label = _escaped(term(one.label) if name == "type" else say(names.get(one.value, one.label)))
                words = f'<span>{label}</span><span class="muted">{number(one.count)}</span>'
                links.append(Markup(f'<li><a rel="nofollow" href="{address((name, one.value))}">{words}</a></li>'))
            yield heading, links


def year_bars(found: Results, address: Callable[..., str] | None = None) -> list[tuple[str, str, str, float]]:
    """Return the bars of the chart of years, or of decades if there are too many years.

    Each is its link (none if it is empty), its label, its count, and its length as a percentage of the longest.
    `address` builds a link from pairs of name and value; without it, the links narrow this page's search.
    """
    question = found.plan.question
    first = question.first_day.year if question.first_day else 0
    last = question.last_day.year if question.last_day else 9999
    bars = _periods(found.facets["year"], 1, first, last)
    if len(bars) > _MOST_YEAR_BARS:
        bars = _periods(found.facets["decade"], 10, first, last)
    if len(bars) > _MOST_DECADE_BARS:  # a mistyped year would stretch the chart over centuries
        bars = [bar for bar in bars if bar[2]]
    address = address or links_without("page", "from", "to")
    longest = max((count for _, _, count in bars), default=1)
    return [
        (
            address(("to", f"{end:04}"), ("from", f"{start:04}")) if count else "",
            f"{start:04}" + (f"–{end % 100:02}" if end != start else ""),
            number(count),
            round(max(100 * count / longest, 1), 1),
        )
        for start, end, count in bars
    ]


def _periods(counted: Sequence[FacetValue], years: int, first: int, last: int) -> list[tuple[int, int, int]]:
    """Return the first year, last year and count of each period of this length, with the empty ones between them."""
    counts = {int(one.value): one.count for one in counted if first - years < int(one.value) <= last}
    starts = range(min(counts), max(counts) + 1, years) if counts else ()
    return [(max(start, first), min(start + years - 1, last), counts.get(start, 0)) for start in starts]
