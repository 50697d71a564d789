"""The scores that order the hits.

Each kind of match adds a fixed step. Steps are far enough apart that word scores (BM25) order the records within each.
"""

from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import Any, Protocol

from portal import vietnamese
from portal.search.engines.base import AnyOf, Between, Fixed, Group, Node, Prefix, Words, either
from portal.search.index.documents import pairs
from portal.search.query import document_numbers
from portal.search.query.parsing import SENTENCE_WORDS, Understood, When
from portal.search.query.synonyms import Run
from portal.search.question import Question

PUBLIC_FIELDS = {"about": 1.0, "body": 0.6}
STAFF_FIELDS = {**PUBLIC_FIELDS, "staff": 0.6}
EXACT_WEIGHT, PAIR_WEIGHT, TITLE_WEIGHT = 1.0, 0.7, 0.3
_TOGETHER, _TOGETHER_BUT_FOR_ACCENTS, _ALL_ACCENTS, _WHOLE_TITLE = 400.0, 90.0, 100.0, 350.0
_SAME_YEAR, _SAME_DAY, _DATE_IN_THE_WORDS = 70.0, 500.0, 80.0
_CITED_FIGURE, _NUMBER_START, _WHOLE_NUMBER, _VERY_CODE = 900.0, 1200.0, 4000.0, 200_000.0
# A misread name ranks below the name with any accents, and above its syllables scattered over a page.
_NEAR_NAME = 25.0
_MOST_WORDINGS = 6


class _Plan(Protocol):
    question: Question
    understood: Understood
    folded: list[str]
    exact: list[str]
    is_sentence: bool
    is_question: bool

    @property
    def subject(self) -> Sequence[tuple[int, Any]]:
        """The terms that are not a date, with their positions."""


def together(field: str, run: Run, weight: float = 1.0) -> Node:
    """Return a query for words that stand together in "about" or "body".

    Two words are one term there, which is much quicker than a phrase.
    """
    return Words(f"{field}_pairs", tuple(pairs(run)), weight) if len(run) == 2 else Words(field, run, weight)


def with_accents(field: str, run: Run) -> Node:
    """Return a query for words that stand together, with exactly these accents.

    A description is short, so words whose every pair is in it can be taken to stand together.
    """
    if field == "body" or len(run) == 1:
        return Words(f"{field}_exact", run)
    return _all_of("about_exact_pairs", pairs(run))


def _all_of(field: str, words: Iterable[str]) -> Node:
    each = _each(field, words, 1)
    return each[0] if len(each) == 1 else Group(must=each)


def of_words(plan: _Plan) -> Iterator[Node]:
    """Yield the queries that score a hit by its words, their accents, and whether they stand together."""
    has_accents = plan.exact != plan.folded
    for name, weight in PUBLIC_FIELDS.items():
        yield from _each(f"{name}_pairs", pairs(plan.folded), weight * PAIR_WEIGHT * (1 if has_accents else 0.7))
        if has_accents and len(plan.exact) != 2:  # two words have their accents judged as a pair, below
            yield from _each(f"{name}_exact", plan.exact, weight * EXACT_WEIGHT)
    yield from _each("body", plan.folded, PUBLIC_FIELDS["body"])
    yield from _each("title", plan.folded, TITLE_WEIGHT)
    for form in (form for _, term in plan.subject for form in term.forms if form.is_the_same_thing):
        yield Words("title", form.folded, TITLE_WEIGHT)
        yield Words("body", form.folded, PUBLIC_FIELDS["body"])
    if len(plan.folded) > 1 and any(map(str.isdigit, plan.folded)):
        yield Words("code", tuple(plan.folded))
    if not plan.is_question:
        yield from _steps(plan, has_accents)


def _wordings(plan: _Plan) -> list[Run]:
    """Return the subject with its accents: as typed, and with each term that has another form in that form."""
    words = plan.question.words
    typed = [tuple(map(vietnamese.exact, words[at : at + len(term.typed)])) for at, term in plan.subject]
    wordings = [typed]
    for place, (_, term) in enumerate(plan.subject):
        wordings += [[*typed[:place], form.exact, *typed[place + 1 :]] for form in term.forms if form.is_the_same_thing]
    return [tuple(word for run in wording for word in run) for wording in wordings[:_MOST_WORDINGS]]


def _steps(plan: _Plan, has_accents: bool) -> Iterator[Node]:
    wordings = _wordings(plan)
    if not wordings[0]:
        return
    folded = [tuple(map(vietnamese.fold, wording)) for wording in wordings]
    is_one_word = len(folded[0]) == 1
    yield from (Fixed(AnyOf("key", (key,)), _WHOLE_TITLE) for key in document_numbers.titles(*folded))
    for name, weight in PUBLIC_FIELDS.items():
        if has_accents or is_one_word:
            yield Fixed(either(*(with_accents(name, wording) for wording in wordings)), _TOGETHER * weight)
        if not is_one_word:
            step = _TOGETHER_BUT_FOR_ACCENTS if has_accents else _TOGETHER
            runs = (
                together(name, one) if name == "body" else _all_of("about_pairs", pairs(one))
                for one in folded
                if len(one) > 1
            )
            yield Fixed(either(*runs, *(Words(name, one) for one in folded if len(one) == 1)), step * weight)
        if (name_words := plan.understood.name) and len(name_words) < len(folded[0]) and has_accents:
            exact = tuple(vietnamese.exact(plan.question.words[at]) for at in name_words)
            yield Fixed(with_accents(name, exact), _TOGETHER * weight)
    if has_accents and len(wordings[0]) > 2 and not plan.is_sentence:
        yield Fixed(Group(must=_each("about_exact", wordings[0], 1)), _ALL_ACCENTS)
    if len(folded[0]) < len(plan.folded):
        yield Fixed(Words("about", tuple(plan.folded)), _DATE_IN_THE_WORDS)


def of_near_matches(near: Node, anywhere: Callable[[Run], Node], name: str) -> list[Node]:
    """Return the queries that score the `near` records, and score higher any record that has the name itself."""
    itself = anywhere(tuple(vietnamese.folded_words(name)))
    return [Fixed(Group(must=[near], never=[itself]), _NEAR_NAME), Fixed(itself, 2 * _NEAR_NAME)]


def of_dates(dates: Iterable[tuple[When, Node]]) -> Iterator[Node]:
    """Yield the queries that score a hit for overlapping a date asked for, and more for lying within a day or month."""
    for when, overlapping in dates:
        yield Fixed(overlapping, _SAME_YEAR)
        if (when.last - when.first).days < 31:  # a dossier of many years overlaps any day
            days = when.first.toordinal(), when.last.toordinal()
            yield Fixed(Group(must=[overlapping, Between("first_day", *days), Between("last_day", *days)]), _SAME_DAY)


def of_numbers(plan: _Plan) -> list[Node]:
    """Return the queries that score a hit whose code or number is in the query, wholly or in part."""
    question = plan.question
    scores = {document_numbers.literal(question.text): _VERY_CODE} if question.words else {}
    runs = [plan.folded, *(question.fields.get(name, []) for name in ("number", "code"))]
    for run in (*runs, *document_numbers.numbers_within(plan.folded)):
        if any(word.isdigit() for word in run):
            scores[f"={document_numbers.key(run)}"] = _WHOLE_NUMBER * len(run)
            if len(plan.folded) <= 2 * SENTENCE_WORDS:
                scores[f"~{document_numbers.key(run)}"] = _NUMBER_START
    if plan.understood.cited:
        scores[document_numbers.figure(plan.understood.cited)] = _CITED_FIGURE
    cut_short = [Fixed(Prefix("key", start), _NUMBER_START) for start in document_numbers.cut_short(question.text)]
    return [*(Fixed(AnyOf("key", (key,)), score) for key, score in scores.items()), *cut_short]


def _each(field: str, words: Iterable[str], weight: float) -> list[Node]:
    return [Words(field, (word,), weight) for word in dict.fromkeys(words)]
