"""Where in a record's files the words are, and how they are marked."""

from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence
from typing import Any, NamedTuple

import sqlalchemy as sa
from markupsafe import Markup, escape

from portal import vietnamese
from portal.archive import Db
from portal.catalogue.models import File, PageText, Record
from portal.search.documents import description_of
from portal.search.planning import Plan, Run, Term

_MOST_TERMS = 12
_PASSAGE_LETTERS = 260


class Place(NamedTuple):
    position: int
    page: int
    file_id: int


def _has_run(run: Run) -> sa.ColumnElement[bool]:
    return PageText.folded.contains(f" {' '.join(run)} ", autoescape=True)


def _has_term(term: Term) -> sa.ColumnElement[bool]:
    return sa.or_(*map(_has_run, (term.typed, *term.equivalents)))


def places(db: Db, records: Sequence[Record], plan: Plan) -> dict[int, list[Place]]:
    """The pages that hold the query as it was typed; failing that, those with the most of its words."""
    terms = sorted(plan.terms, key=lambda term: -len("".join(term.typed)))[:_MOST_TERMS]
    if not records or not terms:
        return {}
    word_count = sum(
        (sa.case((_has_term(term), 1), else_=0) for term in terms[1:]), sa.case((_has_term(terms[0]), 1), else_=0)
    )
    score = sa.case((_has_run(tuple(plan.folded)), len(terms) + 1), else_=word_count)
    pages = (
        sa.select(File.record_id, File.position, PageText.page, File.id, score.label("score"))
        .join(PageText)
        .where(File.record_id.in_({record.link_id or record.id for record in records}))
        .where(*(_has_term(Term(phrase)) for phrase in plan.question.phrases[:1]))
    )
    by_holder: dict[int, list[Any]] = defaultdict(list)
    for row in db.execute(pages):
        by_holder[row.record_id].append(row)
    found = {}
    for record in records:
        rows = by_holder[record.link_id or record.id]
        best = max((row.score for row in rows), default=0)
        if best >= len(terms) or (best and not _described_by(record, plan)):
            found[record.id] = sorted(Place(row.position, row.page, row.id) for row in rows if row.score == best)
    return found


def _described_by(record: Record, plan: Plan) -> bool:
    return set(plan.folded) <= set(vietnamese.folded_words(" ".join([record.code, *description_of(record)])))


def spans(text: str, words: Collection[str]) -> Iterator[tuple[int, int]]:
    """Where these folded words stand. Neighbours are joined into one span."""
    current: tuple[int, int] | None = None
    for word, start, end in vietnamese.folded_spans(text) if words else ():
        if word not in words:
            continue
        if current and start - current[1] <= 1:
            current = current[0], end
            continue
        if current:
            yield current
        current = start, end
    if current:
        yield current


def marked(text: str, words: Collection[str]) -> Markup:
    parts, done = [], 0
    for start, end in spans(text, words):
        parts += [escape(text[done:start]), Markup("<mark>%s</mark>") % text[start:end]]
        done = end
    return Markup("").join([*parts, text[done:]])


def passages(db: Db, wanted: dict[int, Place], words: Collection[str]) -> dict[int, Markup]:
    """For each record, the text around the longest run of the words on that page. The caller asks the policy."""
    if not wanted:
        return {}
    pages = sa.or_(*(sa.and_(PageText.file_id == at.file_id, PageText.page == at.page) for at in wanted.values()))
    texts = {
        (file, page): text
        for file, page, text in db.execute(sa.select(PageText.file_id, PageText.page, PageText.text).where(pages))
    }
    found = {}
    for record_id, place in wanted.items():
        text = " ".join(texts.get((place.file_id, place.page), "").split())
        start, _end = max(spans(text, words), key=lambda span: span[1] - span[0], default=(0, 0))
        begin = text.rfind(" ", 0, max(start - _PASSAGE_LETTERS // 3, 0)) + 1
        end = text.find(" ", begin + _PASSAGE_LETTERS)
        found[record_id] = marked(
            ("… " if begin else "") + (text[begin:end] + " …" if end > 0 else text[begin:]), words
        )
    return found
