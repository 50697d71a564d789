"""Turns an English or French query into one for Vietnamese records. Records in its own language are still found."""

import math
from collections.abc import Callable, Iterator, Sequence
from itertools import pairwise, product
from typing import NamedTuple

from indexer import encodings
from portal import vietnamese
from portal.search.engines.base import Fixed, Group, Node, Words, either
from portal.search.models import Relation
from portal.search.query import glossary, ranking
from portal.search.query.glossary import ENGLISH, FRENCH, Glossary
from portal.search.query.planning import Plan, Term
from portal.search.query.syllables import from_keys, is_syllable, splits
from portal.search.query.synonyms import Form, Run, Vocabulary

_MOST_FORMS, _MOST_TERMS = 10, 10
# What each term adds to a hit that has it in its description, or only in a file. BM25 orders those that are close.
_IN_DESCRIPTION, _IN_A_FILE, _GENERAL_SHARE = 60.0, 25.0, 0.2
_IN_THE_TITLE, _LIKELIEST_MEANING, _SIDE_BY_SIDE, _PART_OF_A_MEANING = 10.0, 10.0, 14.0, 20.0
_WORDS_APART = 25.0
# A single syllable has many meanings, so it counts for less than a word of two.
_ONE_SYLLABLE = 0.9
# The weight of a term that every record has. One that a single record has weighs nearly 1 more.
_COMMONEST = 0.3
# In choosing the language, a word that it has counts 1.
_SMALL_WORD, _RELATIVE = 0.5, 0.4


class Translated(NamedTuple):
    """A stretch of the query as it was typed, and the Vietnamese that is sought for it."""

    typed: str
    vietnamese: list[str]


class _Stretch(NamedTuple):
    start: int
    term: Term
    is_general: bool = False
    # For an expression, the meanings of each of its words alone.
    word_by_word: Sequence[Sequence[Form]] = ()


def may_be_foreign(plan: Plan) -> bool:
    """Return True if the query may be in English or French. It is quick, and spares the rest the glossary."""
    words = [word for word in plan.question.words if word.isalpha()]
    if plan.question.is_literal or not words or (plan.is_code and len(plan.question.words) > 2):
        return False
    return any(map(_is_no_vietnamese, words))


def _is_no_vietnamese(word: str) -> bool:
    """Return True if the word can be no syllable, with its accents or typed without any."""
    return not (is_syllable(word) if word.isascii() else encodings.is_syllable(word))


def _may_be_vietnamese(word: str) -> bool:
    """Return True for a syllable, one typed in Telex or VNI, or two that are run together, as in “khoahoc”."""
    return bool(is_syllable(word) or from_keys(word)) or _is_run_together(word)


def _is_run_together(word: str) -> bool:
    return any(len(split) == 2 and min(map(len, split)) > 1 for split in splits(word))


def translate(plan: Plan, vocabulary: Vocabulary, known: Glossary, even_syllables: bool = False) -> Plan:
    """Return the plan for the query in Vietnamese, or the same plan if the query is not English or French.

    A word such as “dam” or “loi” is also a syllable. It is taken for foreign on its own only with `even_syllables`.
    """
    readings = [_Reading(plan, vocabulary, known, language) for language in (ENGLISH, FRENCH)]
    best = max(readings, key=lambda reading: reading.words_known)
    is_foreign = best.foreign_words > best.vietnamese_words or (even_syllables and not best.vietnamese_words)
    return TranslatedPlan(plan, vocabulary, best) if is_foreign and best.translated else plan


class _Reading:
    """A query as read in one language: its terms, and how much of it that language accounts for."""

    def __init__(self, plan: Plan, vocabulary: Vocabulary, known: Glossary, language: str) -> None:
        self._words, self._vocabulary, self._known, self._language = plan.question.words, vocabulary, known, language
        self.stretches = [_Stretch(at, term) for at, term in plan.placed if term.when or term.is_name]
        self.translated: list[Translated] = []
        self.unknown: list[str] = []
        self.dropped = set[int]()
        self.words_known = 0.0
        # The words that only this language explains, and those in small letters that only Vietnamese does.
        self.foreign_words = self.vietnamese_words = 0
        taken = {at for start, term, *_ in self.stretches for at in range(start, start + len(term.typed))}
        at = 0
        while at < len(self._words):
            stop = min((one for one in taken if one >= at), default=len(self._words))
            at += 1 if at in taken else self._read_at(at, stop)
        self.stretches.sort(key=lambda stretch: stretch.start)

    def _read_at(self, at: int, stop: int) -> int:
        """Read the stretch that starts at this word, and return how many words it has."""
        words, language = self._words, self._language
        length, forms = self._vocabulary.forms_at([word.replace("ï", "i") for word in words], at, stop)  # Hanoï
        meaning = self._known.meaning_at(words, at, stop, language)
        is_a_known_place = length > 1 and (not meaning or length >= meaning.length)
        if not is_a_known_place and (named := self._length_of_name(at, stop)) > (meaning.length if meaning else 0):
            length, forms = named, ()
        elif not is_a_known_place:
            is_alone = not meaning or meaning.length == 1
            if is_alone and (glossary.is_small_word(words[at], language) or self._asks_for_records(at)):
                self.dropped.add(at)
                self._count_as_known(words[at : at + 1], _SMALL_WORD)
                return 1
            if meaning:
                self._add_meaning(at, meaning, forms if length == meaning.length else ())
                return meaning.length
            if not forms and (meaning := self._meaning_of_a_relative(at)):
                self._add_meaning(at, meaning, (), is_a_guess=True)
                return 1
        own = words[at : at + length]
        self.stretches.append(_Stretch(at, _term(own, forms)))
        if not forms:
            self.vietnamese_words += sum(word.islower() and _may_be_vietnamese(word) for word in own)
            self.unknown += [word for word in own if word.isalpha() and not is_syllable(word)]
        return length

    def _length_of_name(self, at: int, stop: int) -> int:
        """Return how many capitalised syllables stand here, if they are two or more, as in “Son La” or “Le Duan”."""
        ends = (end for end in range(at, stop) if not (self._words[end].istitle() and is_syllable(self._words[end])))
        length = next(ends, stop) - at
        return length if length > 1 else 0

    def _meaning_of_a_relative(self, at: int) -> glossary.Meaning | None:
        word = self._words[at]
        may_be_a_name = word.istitle() and (at > 0 or len(self._words) == 1)
        return None if may_be_a_name else self._known.meaning_of_a_relative(word, self._language)

    def _asks_for_records(self, at: int) -> bool:
        return glossary.asks_for_records(self._words[at], self._language) and len(self._words) > 1

    def _add_meaning(
        self, at: int, meaning: glossary.Meaning, other_forms: Sequence[Form], is_a_guess: bool = False
    ) -> None:
        own = self._words[at : at + meaning.length]
        meant = meaning.vietnamese[:_MOST_FORMS]
        forms = [Form.of(one) for one in meant]
        for one in meant:  # “ủy ban nhân dân” is also written UBND
            words = vietnamese.words(one)
            length, its_forms = self._vocabulary.forms_at(words, 0, len(words))
            forms += [form for form in its_forms if length == len(words) and form.relation != Relation.EVERYDAY]
        is_general = len(own) == 1 and glossary.is_general(own[0], self._language)
        self.stretches.append(_Stretch(at, _term(own, [*forms, *other_forms]), is_general, self._word_by_word(own)))
        self.translated.append(Translated(" ".join(own), meant))
        # A word that Vietnamese has borrowed, so that it means itself or staff have given it a synonym, is no sign of
        # a foreign query.
        is_borrowed = any(form.relation in (Relation.EVERYDAY, None) for form in other_forms)
        is_borrowed |= " ".join(own).lower() in map(str.lower, meant)
        self._count_as_known([] if is_borrowed else own, _RELATIVE if is_a_guess else 1)

    def _word_by_word(self, words: Sequence[str]) -> list[list[Form]]:
        """Return the meanings of each word of an expression, or nothing unless it has several and all are known."""
        kept = [word for word in words if not glossary.is_small_word(word, self._language)]
        meanings = [meaning for word in kept if (meaning := self._known.meaning_at([word], 0, 1, self._language))]
        if not 1 < len(kept) == len(meanings):
            return []
        return [list(map(Form.of, meaning.vietnamese[:_MOST_FORMS])) for meaning in meanings]

    def _count_as_known(self, words: Sequence[str], weight: float) -> None:
        self.words_known += weight * len(words)
        self.foreign_words += sum(map(_is_no_vietnamese, words))


def _term(words: Sequence[str], forms: Sequence[Form]) -> Term:
    distinct = tuple({form.exact: form for form in reversed(forms)}.values())[::-1]
    return Term(tuple(map(vietnamese.fold, words)), tuple(dict.fromkeys(form.folded for form in distinct)), distinct)


def _long_meanings(term: Term) -> list[Node]:
    """Return the queries for a description that has one of a term's meanings of two syllables or more."""
    return [ranking.with_accents("about", form.exact) for form in term.forms if len(form.exact) > 1]


class TranslatedPlan(Plan):
    """The plan of an English or French query. Each term is the words as typed, or any of their Vietnamese meanings.

    A meaning must have its accents, since the reader did not choose it: “thuế” is a tax, and “thuê” a rent.
    """

    def __init__(self, as_typed: Plan, vocabulary: Vocabulary, reading: _Reading) -> None:
        super().__init__(as_typed.question, vocabulary, as_typed.for_staff, as_typed.granted)
        self._as_typed, self.near = as_typed, as_typed.near
        stretches = reading.stretches[:_MOST_TERMS]
        self.translated, self.untranslated = reading.translated, reading.unknown
        self.placed = self._needed = [(stretch.start, stretch.term) for stretch in stretches]
        self.terms = list(dict.fromkeys(stretch.term for stretch in stretches))
        general = {stretch.term for stretch in stretches if stretch.is_general}
        self.subjects = [term for term in self.terms if term not in general] or self.terms
        self.words, self.is_question = list(as_typed.question.words), False
        self.understood.dropped = set()
        self._word_by_word = {stretch.term: stretch.word_by_word for stretch in stretches if stretch.word_by_word}
        # By term, and by whether only its meanings of several syllables are counted.
        self._rarity: dict[tuple[Term, bool], float] = {}

    def weigh(self, count: Callable[[Sequence[Node]], list[int]]) -> None:
        """Make the rarer terms count for more in the ranking. `count` says how many records each query matches."""
        if self._rarity or len(self.terms) < 2:
            return
        probes = {(term, False): self._described(term) for term in self.terms}
        probes |= {(term, True): either(*words) for term in self.terms if (words := _long_meanings(term))}
        everything, *counts = count([Group(), *probes.values()])
        for key, found in zip(probes, counts, strict=True):
            rarity = math.log((everything + 2) / (found + 1)) / math.log(everything + 2)
            self._rarity[key] = _COMMONEST + rarity

    @property
    def marked_words(self) -> set[str]:
        """The folded words to highlight in a hit: the terms and their meanings, without the small words."""
        runs = (run for term in self.terms for run in (term.typed, *term.equivalents))
        return {*(word for run in runs for word in run), *self.question.fields.get("title", ())}

    def matching(self, *, enough: int = 0, in_description: bool = False, closely: bool = False) -> Node:
        """Return the query that a hit must match: the query as typed, or all its subjects, or else `enough` of them."""
        subjects = [
            Fixed(either(self._described(term), *([] if in_description else [self._inside(term)])), 0)
            for term in self.subjects
        ]
        is_named = [node for term, node in zip(self.subjects, subjects, strict=True) if term.is_name]
        wanted = Group(must=is_named, should=subjects, at_least=enough or len(subjects))
        must = [self._field(name, words) for name, words in self.question.fields.items()]
        must += [self._quoted(phrase, in_description) for phrase in self.question.phrases]
        translated = Group(must=[wanted, *must], never=[self._phrase(run, False) for run in self.question.excluded])
        return either(Fixed(translated, 0), self._as_typed.matching(in_description=in_description))

    def _quoted(self, phrase: Run, in_description: bool) -> Node:
        """Return the query for words in quotation marks: those words, or their meaning if they are one term."""
        meanings = (self._described(term) for term in self.terms if term.typed == phrase)
        inside = (self._inside(term) for term in self.terms if term.typed == phrase and not in_description)
        return either(self._phrase(phrase, in_description), *meanings, *inside)

    def _described(self, term: Term) -> Node:
        if term.when or not term.forms:
            return either(*self._in_description(term)) if term.when else ranking.together("about", term.typed)
        return either(*self._meanings_in("about", term))

    def _inside(self, term: Term) -> Node:
        private = (node for run in (term.typed, *term.equivalents) for node in self._private(Words("staff", run)))
        return either(*self._meanings_in("body", term), *private)

    def _meanings_in(self, field: str, term: Term) -> Iterator[Node]:
        yield from (ranking.with_accents(field, form.exact) for form in term.forms)
        if not term.forms or len(term.typed) > 1 or not is_syllable(term.typed[0]):  # “dam” is no “đầm”
            yield ranking.together(field, term.typed)

    def ranking(self) -> list[Node]:
        """Return the queries that order the hits: by the terms that they have, and by how rare those are."""
        nodes = self._as_typed.ranking() if self.understood.cited or self.is_code else []
        typed = tuple(self.folded)
        if not all(map(is_syllable, typed)):  # a record in the query's own language comes first
            nodes.append(Fixed(either(*(ranking.together(name, typed) for name in ("about", "body"))), _IN_DESCRIPTION))
        for term in self.terms:
            share = 1 if term in self.subjects else _GENERAL_SHARE
            nodes += self._steps(term, share)
            for place, run in enumerate(term.equivalents or [term.typed]):
                weight = 2 * share / (1 + place / 3) / len(run) ** 0.5  # the first meaning is the likeliest
                nodes += [Words("title", run, weight), ranking.together("body", run, weight / 4)]
        return [*nodes, *self._side_by_side(), *self._parts_of_meanings()]

    def _parts_of_meanings(self) -> Iterator[Node]:
        """Yield scores for a description that lacks a term, but has its words apart or part of a long meaning.

        “Đầu tư của nước ngoài” is nearly “foreign investment”, and “y tế” is part of “nhân viên y tế”.
        """
        for term, words in self._word_by_word.items():
            each = [either(*(ranking.with_accents("about", form.exact) for form in forms)) for forms in words]
            yield Fixed(Group(must=each, never=[self._described(term)]), _WORDS_APART)
        for term in self.subjects:
            parts = {pair for form in term.forms if len(form.exact) > 2 for pair in pairwise(form.exact)}
            if parts:
                some = either(*(ranking.with_accents("about", pair) for pair in sorted(parts)))
                yield Fixed(Group(must=[some], never=[self._described(term)]), _PART_OF_A_MEANING)

    def _steps(self, term: Term, share: float) -> Iterator[Node]:
        """Yield the scores for having a term: anywhere, in the description, as several syllables, in the title."""
        described, words = self._described(term), _long_meanings(term)
        weight = share * self._rarity.get((term, False), 1) * (_ONE_SYLLABLE if term.forms else 1)
        yield Fixed(either(described, self._inside(term)), _IN_A_FILE * weight)
        yield Fixed(described, (_IN_DESCRIPTION - _IN_A_FILE) * weight)
        if words:
            yield Fixed(either(*words), _IN_DESCRIPTION * (share * self._rarity.get((term, True), 1) - weight))
        in_title = either(*(Words("title", run) for run in (term.typed, *term.equivalents)))
        yield Fixed(Group(must=[described, in_title]), _IN_THE_TITLE * weight)
        if term.forms:
            yield Fixed(ranking.with_accents("about", term.forms[0].exact), _LIKELIEST_MEANING * weight)

    def _side_by_side(self) -> Iterator[Node]:
        """Yield a score for each two neighbouring terms that also stand together in a description, in either order."""
        for terms in pairwise(self.terms):
            runs = product(*(term.equivalents[:4] or [term.typed] for term in terms))
            joints = {f"{one[-1]}_{other[0]}" for pair in runs for one, other in (pair, pair[::-1])}
            yield Fixed(either(*(Words("about_pairs", (joint,)) for joint in sorted(joints))), _SIDE_BY_SIDE)
