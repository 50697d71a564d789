"""From a reader's words to the engines' query language: what must match."""

from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from functools import cached_property, lru_cache
from itertools import groupby, pairwise

from portal import vietnamese
from portal.search.engines.base import AnyOf, Between, Fixed, Group, Node, Prefix, Words, either
from portal.search.index.documents import pairs
from portal.search.persons import near_matches
from portal.search.persons.near_matches import NearMatch
from portal.search.query import document_numbers, ranking
from portal.search.query.parsing import SENTENCE_WORDS, When, understand, up_to_a_comma
from portal.search.query.syllables import is_syllable
from portal.search.query.synonyms import Form, Run, Vocabulary
from portal.search.question import Question

_CODE_WEIGHT, _PARTLY_THE_SAME = 0.05, 0.3
# In a file, up to so many syllables must stand as they were typed. Of more, each needs a neighbour.
_WHOLE_RUN = 3
_MOST_YEARS_LISTED, _MOST_NEIGHBOURS = 30, 12
_LONGEST_USUAL_NAME = 4
# A title has “số” before its number, but a reader may add any of these.
_LINKING = frozenset(map(vietnamese.exact, ["của", "về", "ở", "tại", "và", "các", "những", "số", "do"]))
# What was a commune may now be a ward.
_UNITS = frozenset(["xa", "phuong", "tinh"])


@dataclass(frozen=True)
class Term:
    """A stretch of the query, and the phrases that may stand for it (UBND, ủy ban nhân dân)."""

    typed: Run
    equivalents: tuple[Run, ...] = ()
    forms: tuple[Form, ...] = ()
    when: When | None = None
    is_name: bool = False

    @property
    def other_names(self) -> list[str]:
        """The synonyms and other place names that are searched too, to tell the reader.

        Abbreviations are left out, and so is the same name without its space.
        """
        return [form.written for form in self.forms if form.relation and form.folded != ("".join(self.typed),)]

    @property
    def is_a_syllable(self) -> bool:
        """Whether the term is one Vietnamese syllable with no other form."""
        return len(self.typed) == 1 and not self.equivalents and is_syllable(self.typed[0])

    @property
    def is_foreign(self) -> bool:
        """Whether the term is one word of letters that is no Vietnamese syllable."""
        return len(self.typed) == 1 and self.typed[0].isalpha() and not is_syllable(self.typed[0])


@lru_cache(maxsize=4)
def equivalences(abbreviations: tuple[tuple[str, str], ...]) -> dict[Run, tuple[Run, ...]]:
    """Return the other forms of each abbreviation and of each full form, as folded words.

    Deprecated: kept for programs written against release 1.x. Use `synonyms.Vocabulary`.
    """
    table: dict[Run, tuple[Run, ...]] = {}
    for written in abbreviations:
        short, full = (tuple(vietnamese.folded_words(form)) for form in written)
        if short and full:
            table[short] = (*table.get(short, ()), full)
            table[full] = (*table.get(full, ()), short)
    return table


def split_terms(words: Sequence[str], equivalents: dict[Run, tuple[Run, ...]] | Vocabulary) -> list[Term]:
    """Split words into distinct terms, each with the other forms that it has."""
    return list(dict.fromkeys(term for _, term in _terms_in(words, range(len(words)), _as_vocabulary(equivalents))))


def _as_vocabulary(equivalents: dict[Run, tuple[Run, ...]] | Vocabulary) -> Vocabulary:
    if isinstance(equivalents, Vocabulary):
        return equivalents
    return Vocabulary(("", " ".join(run), " ".join(other)) for run, others in equivalents.items() for other in others)


def _terms_in(words: Sequence[str], stretch: range, vocabulary: Vocabulary | None) -> Iterator[tuple[int, Term]]:
    start = stretch.start
    while start < stretch.stop:
        length, forms = vocabulary.forms_at(words, start, stretch.stop) if vocabulary else (1, ())
        typed = tuple(map(vietnamese.fold, words[start : start + length]))
        yield start, Term(typed, tuple(form.folded for form in forms), forms)
        start += length


def _as_written(when: When) -> tuple[Run, ...]:
    """Return the ways in which a record's text may give that date."""
    day, month, year = map(str, (when.first.day, when.first.month, when.first.year))
    if when.first == when.last:
        return (day, month, year), (day, "thang", month, "nam", year)
    if when.first == date.min or when.last == date.max:
        return ()
    if when.first.year < when.last.year:
        return ((year, str(when.last.year)),)
    return ((month, year), (month, "nam", year)) if when.first.month == when.last.month else ((year,),)


def dated(when: When) -> Node:
    """Return a query for the records whose dates overlap this period."""
    days = [Between("last_day", when.first.toordinal(), None), Between("first_day", None, when.last.toordinal())]
    years = range(when.first.year, when.last.year + 1)
    if len(years) > _MOST_YEARS_LISTED:
        return Group(must=days)
    in_years = AnyOf("year", tuple(map(str, years)))
    return in_years if (when.last - when.first).days > 360 else Group(must=[in_years, *days])


class Plan:
    """A question split into terms, from which the engine's queries are built.

    `for_staff` matches all text. `granted` are the records whose personal text this reader may search.
    """

    def __init__(
        self,
        question: Question,
        equivalents: dict[Run, tuple[Run, ...]] | Vocabulary,
        for_staff: bool = False,
        granted: Collection[int] = (),
    ) -> None:
        self.question, self.for_staff, self.granted = question, for_staff, granted
        self.understood = understood = understand(question)
        self._vocabulary = None if question.is_literal else _as_vocabulary(equivalents)
        self.words = [word for at, word in enumerate(question.words) if at not in understood.dropped]
        self.folded, self.exact = list(map(vietnamese.fold, self.words)), list(map(vietnamese.exact, self.words))
        # Each term in order, with its place in the question's words.
        self.placed = sorted(self._place_terms(), key=lambda one: one[0])
        self._needed = self._without_linking_words()
        self.terms = list(dict.fromkeys(term for _, term in self._needed))
        self.is_sentence = len(self.words) >= SENTENCE_WORDS or understood.is_question
        self.is_question = understood.is_question
        # The pages on which `sought_name` was misread, by record. `service.plan_for` looks them up.
        self.near: Mapping[int, Sequence[NearMatch]] = {}
        # For an English or French query: what each stretch means, and the words that the glossary lacks.
        self.translated: Sequence[tuple[str, list[str]]] = ()
        self.untranslated: Sequence[str] = ()

    def _place_terms(self) -> Iterator[tuple[int, Term]]:
        understood, words = self.understood, self.question.words
        folded, taken = tuple(map(vietnamese.fold, words)), {*understood.dropped, *understood.name}
        if name := understood.name:
            yield name.start, Term(folded[name.start : name.stop], is_name=True)
        for when in (when for when in understood.dates if taken.isdisjoint(when.words)):
            yield when.words.start, Term(folded[when.words.start : when.words.stop], _as_written(when), when=when)
            taken.update(when.words)
        for is_taken, group in groupby(range(len(words)), taken.__contains__):
            if not is_taken:
                stretch = list(group)
                yield from _terms_in(words, range(stretch[0], stretch[-1] + 1), self._vocabulary)

    def _without_linking_words(self) -> list[tuple[int, Term]]:
        """Return the terms without linking words such as “của”.

        One is dropped only before a date, a name, a place or a figure: among other syllables it may be half of a word.
        """
        words, kept = self.question.words, []
        for place, (at, term) in enumerate(self.placed):
            is_linking = term.is_a_syllable and vietnamese.exact(words[at]) in _LINKING and place > 0
            following = self.placed[place + 1][1] if place + 1 < len(self.placed) else term
            is_linking |= term.is_a_syllable and term.typed[0] in _UNITS and bool(following.other_names)
            if self.question.is_literal or not is_linking or following.is_a_syllable:
                kept.append((at, term))
        return kept

    @property
    def subject(self) -> list[tuple[int, Term]]:
        """The terms that are not a date."""
        return [(at, term) for at, term in self.placed if not term.when]

    @property
    def name(self) -> str:
        """The person's name in the query, as it was typed, or ""."""
        return " ".join(self.question.words[at] for at in self.understood.name)

    @cached_property
    def _sought(self) -> Sequence[int]:
        question = self.question
        if question.is_literal or question.phrases:
            return ()
        whole = [at for at in range(len(question.words)) if at not in self.understood.dropped]
        name = self.understood.name or up_to_a_comma(question, near_matches.likely_name_in(question.words))
        # In small letters, a fourth word may be the end of the name.
        has_more = name and ([name.start] != whole[:1] or len(whole) > _LONGEST_USUAL_NAME or "," in question.text)
        return whole if near_matches.is_a_name(self.words) and not has_more else name

    @property
    def sought_name(self) -> str:
        """The name to find near matches of: the one in the query, or the whole query if it looks like one, or ""."""
        return " ".join(self.question.words[at] for at in self._sought)

    def _near_records(self) -> Node:
        return Fixed(AnyOf("under", tuple(map(str, self.near))), 0)

    @property
    def marked_words(self) -> set[str]:
        """The folded words to highlight in a hit: those typed, and their other forms."""
        spelled_out = (word for term in self.terms for run in term.equivalents for word in run)
        return {*self.folded, *spelled_out, *self.question.fields.get("title", ())}

    @property
    def is_code(self) -> bool:
        """Whether the query looks like a code or a number: it has a digit, and at most two parts."""
        return any(map(str.isdigit, self.question.text)) and len(self.question.text.split()) < 3

    @property
    def can_relax(self) -> bool:
        """Whether a hit may lack some of the terms, if none has them all.

        A number that is not here should say so, not list every number like it.
        """
        is_enough = len(self.terms) >= (2 if self.is_question or self.understood.name else 3)
        return is_enough and not self.is_code and not self.question.is_literal

    @cached_property
    def runs(self) -> list[list[tuple[int, Term]]]:
        """The terms in runs of syllables that follow one another.

        Any other term is a run by itself.
        """
        runs: list[list[tuple[int, Term]]] = []
        for at, term in self._needed:
            if runs and term.is_a_syllable and runs[-1][-1][1].is_a_syllable and runs[-1][-1][0] == at - 1:
                runs[-1].append((at, term))
            else:
                runs.append([(at, term)])
        return runs

    @cached_property
    def neighbours(self) -> Sequence[Run]:
        """The first pairs of neighbouring syllables in the query."""
        return [pair for run in self.runs if len(run) > 1 for pair in pairwise(_words_of(run))][:_MOST_NEIGHBOURS]

    def matching(self, *, enough: int = 0, in_description: bool = False, closely: bool = False) -> Node:
        """Return the query that a hit must match: all the terms, or else `enough` of them or two neighbours.

        Phrases, exclusions and fields are always required, and so is a name outside a question.

        `closely` wants even a long run of syllables to stand whole, in a long file.
        """
        question = self.question
        must = [self._phrase(phrase, in_description) for phrase in question.phrases]
        must += [self._field(name, words) for name, words in question.fields.items()]
        if self.terms:
            terms = dict(self._each_term(in_description, closely, is_relaxed=enough > 0))
            wanted: Node = Group(must=list(terms.values()))
            if enough and self.understood.name and not self.is_question:
                others = [node for term, node in terms.items() if not term.is_name]
                wanted = Group(must=[node for term, node in terms.items() if term.is_name], should=others)
            elif enough:
                neighbours = (Fixed(AnyOf(f"{name}_pairs", tuple(pairs(self.folded))), 0) for name in ("about", "body"))
                foreign = (Fixed(node, 0) for term, node in terms.items() if self.is_question and term.is_foreign)
                wanted = either(Group(should=list(terms.values()), at_least=enough), *neighbours, *foreign)
            must.append(self._or_as_number(wanted, self.folded))
        elif question.text and not question.excluded:
            must.append(AnyOf("key", ("",)))  # only punctuation was typed
        return Group(must=must, never=[self._phrase(run, False) for run in question.excluded])

    def _each_term(self, in_description: bool, closely: bool, is_relaxed: bool) -> Iterator[tuple[Term, Node]]:
        for run in self.runs:
            words = _words_of(run)
            is_whole = len(run) == 1 or closely or (len(run) <= _WHOLE_RUN and not is_relaxed)
            for place, (position, term) in enumerate(run):
                near = (
                    [words] if is_whole else [words[at : at + 2] for at in (place - 1, place) if 0 <= at < len(run) - 1]
                )
                places = self._in_description(term)
                if not in_description:
                    places += [Fixed(node, 0) for node in self._in_files(term, near)]
                if not in_description and len(run) > 1:
                    places += self._private(Words("staff", term.typed, 0.6))
                if not in_description and self.near and position in self._sought:
                    places.append(self._near_records())
                yield term, either(*places)

    def _in_description(self, term: Term) -> list[Node]:
        if term.is_name:
            return [Words("about", term.typed)]
        # A code's figures are found, but count for little: any sentence may hold a 12.
        words = [either(Words("about", (word,)), Words("code", (word,), _CODE_WEIGHT)) for word in term.typed]
        found = [words[0] if len(words) == 1 else Group(must=words)]
        if term.when:
            return [*found, *(Words("about", run, 0.5) for run in term.equivalents), Fixed(dated(term.when), 1)]
        weights = (1 if form.is_the_same_thing else _PARTLY_THE_SAME for form in term.forms)
        return found + [ranking.together("about", run, one) for run, one in zip(term.equivalents, weights, strict=True)]

    def _in_files(self, term: Term, near: list[Run]) -> Iterator[Node]:
        """Yield the queries that find a term in the text of files.

        A long file holds nearly every syllable, so there one counts only beside the words that it was typed with.
        """
        for run in (*near, *term.equivalents):
            yield ranking.together("body", run)
            yield from self._private(Words("staff", run))
        if term.is_a_syllable and near != [term.typed]:
            yield Words("brief", term.typed)

    def _private(self, node: Node) -> list[Node]:
        """Return a query on text that is not public, limited to the records that this searcher may search, if any."""
        if self.for_staff:
            return [node]
        return [Group(must=[node, Fixed(AnyOf("under", tuple(map(str, self.granted))), 0)])] if self.granted else []

    def anywhere(self, run: Run, is_exact: bool = False) -> Node:
        """Return a query for these words together, in any text that this reader may search."""
        public = ((ranking.with_accents if is_exact else ranking.together)(name, run) for name in ("about", "body"))
        folded = tuple(map(vietnamese.fold, run))
        return either(*public, *([] if is_exact else [Words("code", run)]), *self._private(Words("staff", folded)))

    def as_typed(self) -> list[list[str]]:
        """Return the words of each run that is no date, as they were typed."""
        return [self.question.words[run[0][0] :][: len(_words_of(run))] for run in self.runs if not run[0][1].when]

    def _phrase(self, run: Run, in_description: bool) -> Node:
        whole = self._vocabulary.forms_at(run, 0, len(run)) if self._vocabulary else (0, ())
        short_or_full = [form.folded for form in whole[1] if form.relation is None] if whole[0] == len(run) else []
        places: list[Node] = []
        for form in (run, *short_or_full):
            places += [Words("about", form), Words("code", form, _CODE_WEIGHT)]
            places += [] if in_description else [Words("body", form, 0.6), *self._private(Words("staff", form, 0.6))]
        return either(*places)

    def _field(self, name: str, words: Sequence[str]) -> Node:
        def all_of(run: Iterable[str]) -> Node:
            return Group(must=[Words(name, (word,)) for word in run])

        terms = [term for _, term in _terms_in(words, range(len(words)), self._vocabulary)]
        node = Group(must=[either(*map(all_of, (term.typed, *term.equivalents))) for term in terms])
        return self._or_as_number(node, words) if name in ("number", "code") else node

    def _or_as_number(self, node: Node, words: Sequence[str]) -> Node:
        """Return a query that also matches the records that have these words as their number.

        49/2026/NDCP and 1329/QĐ-UB have a word that no record has, yet each is a record's number.
        """
        if not any(word.isdigit() for word in words):
            return node
        keys = {f"={document_numbers.key(words)}", f"~{document_numbers.key(words)}"}
        # "Nghị định 49/2026/NDCP": the number ends the query, and the words before it name its type.
        keys.update(
            f"={document_numbers.key(run)}"
            for run in document_numbers.numbers_within(words)
            if run[-1] == words[-1] and len(run) > 2
        )
        cut_short = (Fixed(Prefix("key", start), 1.0) for start in document_numbers.cut_short(self.question.text))
        return either(node, Fixed(AnyOf("key", tuple(sorted(keys))), 1.0), *cut_short)

    def ranking(self) -> list[Node]:
        """Return the optional queries that only order the hits."""
        weight = ranking.STAFF_FIELDS["staff"]
        private = [node for run in self.runs for node in self._private(Words("staff", _words_of(run), weight))]
        dates = [(term.when, dated(term.when)) for term in self.terms if term.when]
        near = ranking.of_near_matches(self._near_records(), self.anywhere, self.sought_name) if self.near else []
        return [*ranking.of_words(self), *ranking.of_numbers(self), *ranking.of_dates(dates), *private, *near]


def _words_of(run: list[tuple[int, Term]]) -> Run:
    return tuple(word for _, term in run for word in term.typed)
