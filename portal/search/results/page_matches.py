"""Where in a record's files the words are, and how they are marked."""

import html
import re
from collections import defaultdict
from collections.abc import Callable, Collection, Iterator, Sequence
from functools import partial, reduce
from itertools import islice
from operator import and_, or_
from typing import Any, NamedTuple

import sqlalchemy as sa
from markupsafe import Markup

from indexer.enums import is_recording
from indexer.page_text import transcripts
from portal import vietnamese
from portal.archive import Db
from portal.batches import in_batches
from portal.catalogue import text_corrections
from portal.catalogue.models import ClosedPage, File, PageText, Record
from portal.search.index.documents import description_of
from portal.search.models import TextStudy, WordPlaces
from portal.search.personal_text import private_numbers
from portal.search.query.planning import Plan, Term
from portal.search.query.synonyms import Run

_MOST_TERMS, _MOST_PAGES_REREAD = 12, 12
_PASSAGE_LETTERS, _PAGES_IN_A_QUERY = 260, 200

_FILES = (
    sa.select(File.record_id, File.position, File.id, TextStudy.is_mapped, TextStudy.is_personal)
    .add_columns(File.sha256, File.media_type, File.pages)
    .add_columns(sa.exists().where(ClosedPage.sha256 == File.sha256).label("has_closed_pages"))
    .outerjoin(TextStudy)
    .where(File.record_id.in_(sa.bindparam("ids")))
    .order_by(File.position)
)
_FOLDED = sa.select(PageText.file_id, PageText.page, PageText.folded).where(PageText.file_id.in_(sa.bindparam("ids")))
_WORD_PLACES = sa.select(WordPlaces.file_id, WordPlaces.word, WordPlaces.places).where(
    WordPlaces.file_id.in_(sa.bindparam("ids")), WordPlaces.word.in_(sa.bindparam("words"))
)


class Place(NamedTuple):
    """A page that matches.

    `position` is its file's position among the record's files.
    """

    position: int
    page: int
    file_id: int


# Gives the pages of a file that hold a run of words, as the bits of a number.
_Finder = Callable[[Run], int]


class Matches(NamedTuple):
    """Where a record's files have the words. The fields are those of `service.Hit`."""

    places: list[Place]
    is_near: bool
    moments: dict[Place, int]
    has_own_pages: bool


def places(db: Db, records: Sequence[Record], plan: Plan, most: int | None = None) -> dict[int, list[Place]]:
    """Return only the places of each record's `matches`."""
    return {record_id: found.places for record_id, found in matches(db, records, plan, most).items()}


def matches(db: Db, records: Sequence[Record], plan: Plan, most: int | None = None) -> dict[int, Matches]:
    """Return each record's pages that hold the query as typed, or failing that, a near match or most of its words.

    The caller must check the access policy. Personal text and numbers are left out here, by what the plan allows.
    """
    terms = sorted(plan.terms, key=lambda term: -len("".join(term.typed)))[:_MOST_TERMS]
    if not records or not terms:
        return {}
    by_holder = defaultdict(list)
    for file in db.connection().execute(_FILES, {"ids": [record.link_id or record.id for record in records]}).all():
        by_holder[file.record_id].append(file)
    files, unmasked = {}, set[int]()
    for record in records:
        its = by_holder[record.link_id or record.id]
        if plan.for_staff or record.id in plan.granted:
            unmasked.update(file.id for file in its)
        if its and (its[0].id in unmasked or all(file.is_personal is False for file in its)):
            files[record] = its
    if not files:
        return {}
    finders = _finders(db, [file for its in files.values() for file in its], plan, unmasked)
    best, near = {}, set[int]()
    name = tuple(vietnamese.folded_words(plan.sought_name))
    has_accents = not (plan.name or plan.sought_name).isascii()
    for record, its in files.items():
        has_the_name = name and any(finders[file.id](name) for file in its)
        if not has_the_name and record.id in plan.near and not _is_named_in_description(record, plan):
            best[record] = list(dict.fromkeys(Place(*match[:3]) for match in plan.near[record.id]))[:most]
            near.add(record.id)
        elif found := _best_pages(
            record, [(file, finders[file.id]) for file in its], plan, terms, None if has_accents else most
        ):
            best[record] = found
    for record, accented in _with_the_accents(db, {one: best[one] for one in best if one.id not in near}, plan).items():
        best[record] = accented or best[record]
        if not accented and not _is_named_in_description(record, plan):
            near.add(record.id)
    return {
        record.id: Matches(
            found[:most],
            record.id in near,
            _moments(db, files[record], found[:most], plan),
            bool(files[record][0].pages),
        )
        for record, found in best.items()
    }


def _is_named_in_description(record: Record, plan: Plan) -> bool:
    padded = vietnamese.padded if plan.sought_name.isascii() else vietnamese.padded_exactly
    return padded(plan.sought_name) in padded(" ".join(description_of(record)))


def _moments(db: Db, files: Sequence[Any], found: Sequence[Place], plan: Plan) -> dict[Place, int]:
    """Return the second at which the words are said, for each place that is a passage of a transcript."""
    moments = {}
    for file in (file for file in files if is_recording(file.media_type)):
        grouped = transcripts.passages(text_corrections.transcript_of(db, file.sha256))
        for place in (place for place in found if place.file_id == file.id and place.page <= len(grouped)):
            cues = grouped[place.page - 1]
            text = "\n".join(cue.text for cue in cues)
            start, _ = max(spans_to_highlight(text, plan), key=lambda span: span[1] - span[0], default=(0, 0))
            moments[place] = int(cues[text.count("\n", 0, start)].start)
    return moments


def _finders(db: Db, files: list[Any], plan: Plan, unmasked: set[int]) -> dict[int, _Finder]:
    """Return for each file a function that finds the pages that hold a run of words.

    A file's map has no personal numbers, so those who may match them have its pages read.
    """
    has_figures = any(map(str.isdigit, plan.folded))
    mapped = {file.id for file in files if file.is_mapped and not (file.id in unmasked and has_figures)}
    texts, maps = defaultdict(list), defaultdict[int, dict[str, bytes]](dict)
    if unmapped := [file.id for file in files if file.id not in mapped]:
        for file_id, page, folded in db.connection().execute(_FOLDED, {"ids": unmapped}).all():
            texts[file_id].append((page, folded))
    finders: dict[int, _Finder] = {file_id: partial(_scan, texts[file_id]) for file_id in unmapped}
    if mapped:
        from portal.search.index import word_positions  # numpy is slow to import

        wanted = {"ids": list(mapped), "words": list(plan.marked_words)}
        for file_id, word, its_places in db.connection().execute(_WORD_PLACES, wanted).all():
            maps[file_id][word] = its_places
        finders |= {file_id: partial(word_positions.pages_with, places=maps[file_id]) for file_id in mapped}
    for file in (file for file in files if file.has_closed_pages):  # a map may be older than the closing
        finders[file.id] = partial(_without, finders[file.id], db.get_one(File, file.id).closed_pages)
    return finders


def _scan(pages: list[tuple[int, str]], run: Run) -> int:
    sought = f" {' '.join(run)} "
    return sum(1 << page for page, folded in pages if sought in folded)


def _without(finder: _Finder, closed: list[int], run: Run) -> int:
    return finder(run) & ~sum(1 << page for page in closed)


def _best_pages(
    record: Record, files: list[tuple[Any, _Finder]], plan: Plan, terms: list[Term], most: int | None
) -> list[Place]:
    pages = [find(tuple(plan.folded)) for _, find in files]
    if not any(pages):
        sought = [*((term.typed, *term.equivalents) for term in terms), *((pair,) for pair in plan.neighbours)]
        needed = [*plan.question.phrases[:1], *(term.typed for term in terms if term.is_name and not plan.is_question)]
        levels = [_by_count(find, sought, needed) for _, find in files]
        best = max(map(len, levels)) - 1
        if not best or (best < len(sought) and _described_by(record, plan)):
            return []
        pages = [its[best] if best < len(its) else 0 for its in levels]
    found = (
        Place(file.position, page, file.id)
        for (file, _), bits in zip(files, pages, strict=True)
        for page in _bits(bits)
    )
    return list(islice(found, most))


def _by_count(find: _Finder, sought: list[tuple[Run, ...]], needed: list[Run]) -> list[int]:
    """Return the pages that have none or more of what is sought, then one or more, and so on while any do."""
    levels = [reduce(and_, map(find, needed), -1)]
    for runs in sought:
        having = reduce(or_, map(find, runs))
        levels = [levels[0], *(above | (below & having) for below, above in zip(levels, [*levels[1:], 0], strict=True))]
        if not levels[-1]:
            levels.pop()
    return levels


def _bits(number: int) -> Iterator[int]:
    while number:
        lowest = number & -number
        yield lowest.bit_length() - 1
        number ^= lowest


def _with_the_accents(db: Db, found: dict[Record, list[Place]], plan: Plan) -> dict[Record, list[Place]]:
    """Return, for each record whose pages have the name, those on which it has the accents that were typed.

    Thành and Thanh are two people, and the reader may order the page. Of many pages, only enough are read to find one
    with the accents, and those after it are kept.
    """
    name = plan.name or plan.sought_name
    if name.isascii():
        return {}
    first = {record: its if len(its) <= _MOST_PAGES_REREAD else its[:1] for record, its in found.items()}
    texts = _texts_of(db, [place for its in first.values() for place in its])

    def having(padded: Callable[[str], str], its: Sequence[Place]) -> list[Place]:
        return [place for place in its if padded(name) in padded(texts.get((place.file_id, place.page), ""))]

    accented = {}
    for record, its in found.items():
        if not having(vietnamese.padded, first[record]):
            continue
        kept, read = having(vietnamese.padded_exactly, first[record]), len(first[record])
        while not kept and (batch := its[read : read + min(4 * read, _PAGES_IN_A_QUERY)]):
            texts |= _texts_of(db, batch)
            kept, read = having(vietnamese.padded_exactly, batch), read + len(batch)
        accented[record] = kept + its[read:]
    return accented


def _texts_of(db: Db, wanted: Collection[Place]) -> dict[tuple[int, int], str]:
    texts: dict[tuple[int, int], str] = {}
    for batch in in_batches(wanted, _PAGES_IN_A_QUERY):
        pages = sa.or_(*(sa.and_(PageText.file_id == at.file_id, PageText.page == at.page) for at in batch))
        rows = db.execute(sa.select(PageText.file_id, PageText.page, PageText.text).where(pages))
        texts |= {(file, page): text for file, page, text in rows}
    return texts


def _described_by(record: Record, plan: Plan) -> bool:
    words = vietnamese.padded(" ".join([record.code, *description_of(record)]))
    return all(
        term.when or any(f" {' '.join(run)} " in words for run in (term.typed, *term.equivalents))
        for term in plan.terms
    )


def spans(text: str, words: Collection[str]) -> Iterator[tuple[int, int]]:
    """Yield the start and end of each of these folded words in the text.

    Neighbours are joined into one span.
    """
    current: tuple[int, int] | None = None
    for start, end in vietnamese.spans_of(text, words) if words else ():
        if current and start - current[1] <= 1:
            current = current[0], end
            continue
        if current:
            yield current
        current = start, end
    if current:
        yield current


def spans_to_highlight(text: str, plan: Plan) -> list[tuple[int, int]]:
    """Return the spans to highlight on a whole page.

    Half of a word is highlighted only if the page has all the halves, and none together.
    """
    halves = {word for pair in plan.neighbours for word in pair}
    found = {span: " ".join(vietnamese.folded_words(text[slice(*span)])) for span in spans(text, plan.marked_words)}
    whole = [span for span, words in found.items() if words not in halves]
    misread = {match.written for its in plan.near.values() for match in its}
    near = [
        one.span() for written in misread for one in re.finditer(r"[\s-]+".join(map(re.escape, written.split())), text)
    ]
    return sorted([*(whole if whole or not halves <= set(found.values()) else found), *near])


def marked(text: str, words: Collection[str]) -> Markup:
    """Return the text as escaped HTML, with these folded words in `<mark>`."""
    parts, done = [], 0
    for start, end in spans(text, words):
        parts += [html.escape(text[done:start]), "<mark>", html.escape(text[start:end]), "</mark>"]
        done = end
    return Markup("".join([*parts, html.escape(text[done:])]))


def passages(db: Db, wanted: dict[int, Place], words: Collection[str]) -> dict[int, Markup]:
    """Return for each record an HTML excerpt around the longest run of the words on its page.

    The caller must check the access policy.
    """
    if not wanted:
        return {}
    texts, found = _texts_of(db, wanted.values()), {}
    for record_id, place in wanted.items():
        text = " ".join(private_numbers.masked(texts.get((place.file_id, place.page), "")).split())
        start, _end = max(spans(text, words), key=lambda span: span[1] - span[0], default=(0, 0))
        begin = text.rfind(" ", 0, max(start - _PASSAGE_LETTERS // 3, 0)) + 1
        end = text.find(" ", begin + _PASSAGE_LETTERS)
        found[record_id] = marked(
            ("… " if begin else "") + (text[begin:end] + " …" if end > 0 else text[begin:]), words
        )
    return found
