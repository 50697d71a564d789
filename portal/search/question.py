"""What a reader asks, from a query string or from command-line options."""

import calendar
import re
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from datetime import date
from itertools import pairwise

from indexer.enums import Level
from indexer.messages import BadInput, Message
from portal import vietnamese

FILTERS = ("fonds", "level", "type", "issuer", "language", "access", "medium", "topic", "digitised")
FIELDS = ("title", "by", "number", "code")
# Those that decide what matches.
PARAMETERS = ("q", "phrase", "without", *FIELDS, *FILTERS, "within", "from", "to", "exact")
SORTS = {
    "relevance": Message("Best match"),
    "newest": Message("Newest"),
    "oldest": Message("Oldest"),
    "alphabetical": Message("A–Z"),
}
DEEPEST = 10_000
_LONGEST = 2000
_MOST_WORDS = 64
_CHUNK = re.compile(r'(-?)"([^"]*)"|([^\s"]+)')
_QUOTES = str.maketrans(dict.fromkeys("“”„«»＂", '"'))


@dataclass
class Question:
    """A search as it was asked: its words, phrases, fields, filters and order."""

    text: str = ""
    # The words as typed, in order, those in phrases included.
    words: list[str] = field(default_factory=list)
    phrases: list[tuple[str, ...]] = field(default_factory=list)
    excluded: list[tuple[str, ...]] = field(default_factory=list)
    fields: dict[str, list[str]] = field(default_factory=dict)
    filters: dict[str, str] = field(default_factory=dict)
    within: str = ""
    first_day: date | None = None
    last_day: date | None = None
    sort: str = "relevance"
    # What stands before a word, by its place, where that is more than a space.
    joins: dict[int, str] = field(default_factory=dict)
    # Nothing is to be corrected, left out or read as a date.
    is_literal: bool = False

    @property
    def is_narrowed(self) -> bool:
        """Whether a filter, a containing record or a date limits the search."""
        return bool(self.filters or self.within or self.first_day or self.last_day)


def read_question(given: Mapping[str, str]) -> Question:
    """Build a question from query parameters.

    Raises Problem for a bad date or level, or too long a text.
    """

    def value(name: str) -> str:
        typed = (given.get(name) or "").replace("\0", " ").strip()
        if len(typed) > _LONGEST:
            raise BadInput(Message("A search can have at most %(most)s characters.", most=_LONGEST))
        return typed

    question = Question(
        text=value("q"),
        fields={name: words[:_MOST_WORDS] for name in FIELDS if (words := vietnamese.folded_words(value(name)))},
        filters={name: value(name) for name in FILTERS if value(name)},
        within=value("within"),
        first_day=period(value("from"))[0] if value("from") else None,
        last_day=period(value("to"))[1] if value("to") else None,
        sort=value("sort") if value("sort") in SORTS else "relevance",
        is_literal=value("exact") not in ("", "0"),
    )
    if question.filters.get("level", Level.FONDS) not in list(Level):
        raise BadInput(Message("The level must be fonds, dossier or document."))
    if question.first_day and question.last_day and question.first_day > question.last_day:
        raise BadInput(Message("The “from” date is after the “to” date."))
    _read_text(question, question.text)
    _read_text(question, '"{}"'.format(value("phrase").translate(_QUOTES).replace('"', " ")))
    _read_text(question, " ".join(f'-"{part}"' for part in re.split(r'[,;"]', value("without"))))
    return question


def reworded(question: Question, text: str) -> Question:
    """Return the question with another text in the search box, and all else as it was."""
    old, new = Question(), Question()
    _read_text(old, question.text)
    _read_text(new, text)
    return replace(question, text=text, words=new.words + question.words[len(old.words) :], joins=new.joins)


def _note_joins(question: Question, chunk: str) -> None:
    for at, ((_, _, end), (_, start, _)) in enumerate(pairwise(vietnamese.folded_spans(chunk)), 1):
        question.joins[len(question.words) + at] = chunk[end:start].replace("–", "-")


def _read_text(question: Question, text: str) -> None:
    after_number = False
    for minus, quoted, bare in _CHUNK.findall(text.translate(_QUOTES)):
        # The dash of "12/QĐ -UBND" is part of the number.
        excludes = minus or (bare[:1] == "-" and bare[1:2].isalnum() and not after_number)
        after_number = "/" in bare
        typed = vietnamese.words(quoted or bare)[: _MOST_WORDS if excludes else _MOST_WORDS - len(question.words)]
        folded = tuple(map(vietnamese.fold, typed))
        if excludes:
            if folded and len(question.excluded) < 16:
                question.excluded.append(folded)
        elif not folded and bare in ("/", "-", "–"):
            question.joins[len(question.words)] = bare.replace("–", "-")
        elif folded:
            _note_joins(question, quoted or bare)
            question.words += typed
            if quoted:
                question.phrases.append(folded)


def period(typed: str) -> tuple[date, date]:
    """Return the first and last day of 2015, 09/2015, 02/09/2015, 2015-09 or 2015-09-02.

    Raises Problem for anything else.
    """
    parts = re.split(r"[-/.]", typed)
    try:
        if len(parts[0]) != 4:
            parts.reverse()
        if len(parts[0]) != 4 or len(parts) > 3:
            raise ValueError
        year, month, day = (*map(int, parts), None, None)[:3]
        assert year is not None
        first = date(year, 1 if month is None else month, 1 if day is None else day)
        return first, date(year, month or 12, day or calendar.monthrange(year, month or 12)[1])
    except (ValueError, OverflowError):
        raise BadInput(Message("“%(text)s” is not a date. Write 2015, 09/2015 or 02/09/2015.", text=typed)) from None
