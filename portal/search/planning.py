"""From a reader's words to the engines' query language: what must match, and what ranks first."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import lru_cache

from portal import vietnamese
from portal.search import codes
from portal.search.documents import pairs
from portal.search.engine import AnyOf, Fixed, Group, Node, Words, either
from portal.search.question import Question

Run = tuple[str, ...]
PUBLIC_FIELDS = {"about": 1.0, "body": 0.6}
STAFF_FIELDS = {**PUBLIC_FIELDS, "staff": 0.6}
SENTENCE_WORDS = 6
EXACT_WEIGHT, PAIR_WEIGHT, TITLE_WEIGHT = 1.0, 0.7, 0.3
_CODE_WEIGHT = 0.05
# Records seldom hold the words that make a sentence a question, so scoring would take them for rare and telling.
_ASKING = re.compile(
    r"(?<!\S)(?:bao (?:nhieu|lau|gio|xa)|(?:nhu )?the nao|khi nao|(?:tai|vi) sao|o dau"
    r"|(?:dieu |cai |la )?gi|nao|ai)(?!\S)"
)
# Far enough apart that no sum of word scores crosses a step.
_ALL_ACCENTS, _NUMBER_START, _WHOLE_NUMBER, _VERY_CODE = 100.0, 300.0, 1000.0, 50_000.0


@dataclass(frozen=True)
class Term:
    """A stretch of the query, and the phrases that may stand for it (UBND, ủy ban nhân dân)."""

    typed: Run
    equivalents: tuple[Run, ...] = ()


@lru_cache(maxsize=4)
def equivalences(abbreviations: tuple[tuple[str, str], ...]) -> dict[Run, tuple[Run, ...]]:
    table: dict[Run, tuple[Run, ...]] = {}
    for written in abbreviations:
        short, full = (tuple(vietnamese.folded_words(form)) for form in written)
        if short and full:
            table[short] = (*table.get(short, ()), full)
            table[full] = (*table.get(full, ()), short)
    return table


def split_terms(words: Sequence[str], equivalents: dict[Run, tuple[Run, ...]]) -> list[Term]:
    longest, terms, start = max(map(len, equivalents), default=1), [], 0
    while start < len(words):
        runs = (tuple(words[start:end]) for end in range(min(len(words), start + longest), start, -1))
        run = next((run for run in runs if run in equivalents), (words[start],))
        terms.append(Term(run, equivalents.get(run, ())))
        start += len(run)
    return list(dict.fromkeys(terms))


def _without_asking(words: Sequence[str]) -> Sequence[str]:
    if len(words) < SENTENCE_WORDS:
        return words
    folded, dropped = " ".join(map(vietnamese.fold, words)), set[int]()
    for found in _ASKING.finditer(folded):
        first = folded.count(" ", 0, found.start())
        dropped.update(range(first, first + found[0].count(" ") + 1))
    return [word for at, word in enumerate(words) if at not in dropped] or words


class Plan:
    def __init__(self, question: Question, equivalents: dict[Run, tuple[Run, ...]], for_staff: bool = False) -> None:
        self.question = question
        typed = _without_asking(question.words)
        self.folded, self.exact = list(map(vietnamese.fold, typed)), list(map(vietnamese.exact, typed))
        self.terms = split_terms(self.folded, equivalents)
        self.is_sentence = len(question.words) >= SENTENCE_WORDS
        self.is_question = self.is_sentence and (len(typed) < len(question.words) or "?" in question.text)
        self._equivalents = equivalents
        self._fields = STAFF_FIELDS if for_staff else PUBLIC_FIELDS

    @property
    def marked_words(self) -> set[str]:
        spelled_out = (word for term in self.terms for run in term.equivalents for word in run)
        return {*self.folded, *spelled_out, *self.question.fields.get("title", ())}

    @property
    def can_relax(self) -> bool:
        """A number that is not here should say so, not list every number like it."""
        typed = self.question.text
        is_code = any(map(str.isdigit, typed)) and len(typed.split()) < 3
        return len(self.terms) >= (2 if self.is_question else 3) and not is_code

    def matching(self, *, enough: int = 0, in_description: bool = False) -> Node:
        """All the words, or else `enough` of them or two neighbours. Phrases, exclusions and fields always bind."""
        question, fields = self.question, {"about": 1.0} if in_description else self._fields
        must = [self._phrase(phrase, fields) for phrase in question.phrases]
        for name, words in question.fields.items():
            must.append(self._field(name, words))
        if self.terms:
            terms = [self._term(term, fields) for term in self.terms]
            wanted: Node = Group(must=terms)
            if enough:
                neighbours = (Fixed(AnyOf(f"{name}_pairs", tuple(pairs(self.folded))), 0) for name in PUBLIC_FIELDS)
                wanted = either(Group(should=terms, at_least=enough), *neighbours)
            must.append(self._or_as_number(wanted, self.folded))
        elif question.text and not question.excluded:
            must.append(AnyOf("key", ("",)))  # only punctuation was typed
        never = [self._phrase(run, self._fields) for run in question.excluded]
        return Group(must=must, never=never)

    def _phrase(self, run: Run, fields: dict[str, float]) -> Node:
        fields = {**fields, "code": _CODE_WEIGHT}
        runs = (run, *self._equivalents.get(run, ()))
        return either(*(Words(name, form, weight) for name, weight in fields.items() for form in runs))

    def _term(self, term: Term, fields: dict[str, float]) -> Node:
        # A code's figures are found, but count for little: any sentence may hold a 12.
        places = {**fields, "code": _CODE_WEIGHT}
        words = [either(*(Words(name, (word,), weight) for name, weight in places.items())) for word in term.typed]
        others = (Words(name, run, weight / len(run)) for run in term.equivalents for name, weight in fields.items())
        return either(words[0] if len(words) == 1 else Group(must=words), *others)

    def _field(self, name: str, words: Sequence[str]) -> Node:
        def all_of(run: Iterable[str]) -> Node:
            return Group(must=[Words(name, (word,)) for word in run])

        terms = split_terms(words, self._equivalents)
        node = Group(must=[either(*map(all_of, (term.typed, *term.equivalents))) for term in terms])
        return self._or_as_number(node, words) if name in ("number", "code") else node

    @staticmethod
    def _or_as_number(node: Node, words: Sequence[str]) -> Node:
        """49/2026/NDCP has a word that no record has, yet it is a record's number."""
        if not any(word.isdigit() for word in words):
            return node
        keys = {f"={codes.key(words)}", f"~{codes.key(words)}"}
        # "Nghị định 49/2026/NDCP": the number ends the query, and the words before it name its type.
        keys.update(
            f"={codes.key(run)}" for run in codes.numbers_within(words) if run[-1] == words[-1] and len(run) > 2
        )
        return either(node, Fixed(AnyOf("key", tuple(sorted(keys))), 1.0))

    def ranking(self) -> list[Node]:
        has_accents, nodes = self.exact != self.folded, list[Node]()
        for name, weight in PUBLIC_FIELDS.items():
            nodes += _each(f"{name}_pairs", pairs(self.folded), weight * PAIR_WEIGHT * (1 if has_accents else 0.7))
            if has_accents:
                nodes += _each(f"{name}_exact", self.exact, weight * EXACT_WEIGHT)
        nodes += _each("title", self.folded, TITLE_WEIGHT)
        if len(self.folded) > 1:
            nodes.append(Words("code", tuple(self.folded)))
        if self.exact and not self.is_sentence and (has_accents or len(self.exact) == 1):
            for name, weight in PUBLIC_FIELDS.items():
                nodes.append(Fixed(Group(must=_each(f"{name}_exact", self.exact, 1)), _ALL_ACCENTS * weight))
        return nodes + self._number_ranking()

    def _number_ranking(self) -> list[Node]:
        scores = {codes.literal(self.question.text): _VERY_CODE} if self.question.words else {}
        runs = [self.folded, *(self.question.fields.get(name, []) for name in ("number", "code"))]
        for run in (*runs, *codes.numbers_within(self.folded)):
            if any(word.isdigit() for word in run):
                scores[f"={codes.key(run)}"] = _WHOLE_NUMBER * len(run)
                if len(self.folded) <= 2 * SENTENCE_WORDS:
                    scores[f"~{codes.key(run)}"] = _NUMBER_START
        return [Fixed(AnyOf("key", (key,)), score) for key, score in scores.items()]


def _each(field: str, words: Iterable[str], weight: float) -> list[Node]:
    return [Words(field, (word,), weight) for word in dict.fromkeys(words)]
