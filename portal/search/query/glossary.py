"""Looks up the English or French words of a query in the glossary, whatever their endings and accents."""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from functools import cache, lru_cache
from itertools import chain, takewhile, zip_longest
from typing import NamedTuple

import sqlalchemy as sa
import tantivy

from portal import vietnamese
from portal.archive import Db
from portal.database import Fact
from portal.search.models import GlossaryEntry

ENGLISH, FRENCH = "english", "french"
# The name of a Fact that changes whenever staff change the glossary.
REVISION = "glossary revision"

# Words that only link others, or that ask for records without naming a subject. They have no accents here.
_SMALL_WORDS = {
    ENGLISH: (
        "a an the of in on at to for from by with without about and or as is are was were be been its their his her "
        "this that these those s into during between under over after before against within concerning regarding "
        "relating related what which who how when where why do does did can could i we me my our you any all some "
        "there find show looking look want need please certain various other among amongst through per such each "
        "every both not out off near around across towards toward upon onto while since until has have had having "
        "being gets getting should must would whose whom they them she if also like including involving aimed due"
        " get up using "
        "taking"
    ),
    FRENCH: (
        "le la les l un une des de d du au aux a en dans sur sous pour par avec sans et ou entre pendant apres avant "
        "contre chez vers concernant relatif relative relatifs relatives est sont quel quelle quels quelles qui que "
        "qu quoi comment quand ce cet cette ces son sa ses leur leurs je j nous mon ma mes cherche recherche voudrais "
        "tous toutes tout matiere lors se s certains certaines parmi selon depuis envers aupres durant dont pas n il "
        "ils elle elles on ont etre ayant comme chaque autre autres lie lies liee liees destine destines destinee "
        "destinees cas afin sein notre nos pourquoi combien peut doit faut faire"
    ),
}
_ASKING_FOR_RECORDS = {
    ENGLISH: "documents document records files papers information materials anything something",
    FRENCH: "documents document dossiers papiers informations textes",
}
# These come before a subject as often as they are one, so a hit need not have them.
_GENERAL = {
    ENGLISH: (
        "regulation regulations rule rules policy policies law laws legislation procedure procedures history "
        "guidelines guidance provisions requirements conditions measures system systems management issues vietnam "
        "vietnamese people person persons sector activities scheme schemes framework work process general use "
        "national state"
    ),
    FRENCH: (
        "reglementation reglement reglements regle regles politique politiques loi lois legislation procedure "
        "procedures histoire dispositions conditions mesures systeme regime gestion modalites vietnam vietnamien "
        "vietnamiens vietnamienne vietnamiennes personne personnes secteur domaine activite activites general "
        "generale utilisation national nationale nationaux nationales"
    ),
}
_LONGEST_PHRASE = 7
_FEMININE = {"euse": "eu", "trice": "teur", "ive": "if", "iere": "ier", "elle": "el", "enne": "en"}
_AMERICAN = {"isation": "ization", "ising": "izing", "ised": "ized", "labour": "labor", "ogramme": "ogram"}
# Two words are of one family if they start with so many of the same letters, and neither goes on for many more.
_SHARED_START, _LONGEST_ENDING = 6, 6
# What is left without one of these is near enough in meaning to search for.
_PREFIX = re.compile("^(?:anti|inter|cyber|multi|micro|non|pre|sub|re|co|e)(?=.{5})")
# In capitals, these are no small words.
_ABBREVIATIONS = frozenset(["IT", "US", "UN", "WHO"])


@cache
def _listed(words: str) -> frozenset[str]:
    return frozenset(words.split())


def plain(word: str) -> str:
    """Return a word in small letters, without accents."""
    return vietnamese.without_accents(word.lower()).replace("œ", "oe").replace("æ", "ae")


def is_small_word(word: str, language: str) -> bool:
    """Return True for an article, a preposition or the like in this language."""
    if language == ENGLISH and word in _ABBREVIATIONS:
        return False
    return plain(word) in _listed(_SMALL_WORDS[language]) and not re.search("(?i)[ăđơưãáìíòóõúý\u1ea0-\u1ef9]", word)


def asks_for_records(word: str, language: str) -> bool:
    """Return True for a word such as “documents”, which says nothing of what they are about."""
    return plain(word) in _listed(_ASKING_FOR_RECORDS[language])


def is_general(word: str, language: str) -> bool:
    """Return True for a word such as “regulations”, which a record on the subject may well lack."""
    return plain(word) in _listed(_GENERAL[language])


@cache
def _stemmer(language: str) -> tantivy.TextAnalyzer:
    return tantivy.TextAnalyzerBuilder(tantivy.Tokenizer.raw()).filter(tantivy.Filter.stemmer(language)).build()


def _singular(word: str, language: str) -> str:
    if language == FRENCH:
        return re.sub(r"(?<=...)[sx]$", "", re.sub(r"(?<=..[^e])aux$", "al", word))
    word = re.sub(r"(?<=..)ies$", "y", re.sub("|".join(_AMERICAN), lambda found: _AMERICAN[found[0]], word))
    return re.sub(r"(?<=ss|ch|sh|ax|ox)es$|(?<=..[^su])s$", "", word)


@lru_cache(maxsize=20_000)
def _stem(word: str, language: str) -> str:
    singular = _singular(word, language)
    if language == FRENCH:  # the stemmer knows these endings only with their accents, or with a final x
        singular = re.sub(f"(?<=...)({'|'.join(_FEMININE)})$", lambda found: _FEMININE[found[0]], singular)
        singular = re.sub(r"(?<=...)ee?$", "", singular)
    return next(iter(_stemmer(language).analyze(singular)), singular)


def _keys(words: Sequence[str], language: str) -> Iterator[tuple[str, ...]]:
    """Yield the keys of an expression, the closest first: as it stands, in the singular, and by its stems in any order.

    “Ministry of finance” is then also “finance ministry”. A small word at either end is part of the meaning: “en ligne”
    is no “ligne”.
    """
    kept = [plain(word) for word in words if not is_small_word(word, language)]
    if kept and (is_small_word(words[0], language) or is_small_word(words[-1], language)):
        yield "whole", *(_singular(plain(word), language) for word in words)
    elif kept:
        yield "=", *kept
        yield "s", *(_singular(word, language) for word in kept)
        yield "~", *sorted(_stem(word, language) for word in kept)


def alternatives_in(cell: str) -> list[str]:
    """Return the expressions in one column of an entry, which semicolons divide."""
    return [" ".join(one.split()) for one in cell.split(";") if vietnamese.words(one)]


class Meaning(NamedTuple):
    """The Vietnamese for a stretch of a query, and how many of the query's words that stretch has."""

    length: int
    vietnamese: list[str]


class Glossary:
    """The Vietnamese expressions for English and French ones, from (Vietnamese, English, French) entries."""

    def __init__(self, entries: Iterable[tuple[str, str, str]]) -> None:
        self._senses = {one: defaultdict[tuple[str, ...], list[list[str]]](list) for one in (ENGLISH, FRENCH)}
        self._by_start = defaultdict[str, list[tuple[str, str]]](list)
        for in_vietnamese, *cells in entries:
            sense = alternatives_in(in_vietnamese)
            for language, cell in zip((ENGLISH, FRENCH), cells, strict=True):
                for expression in alternatives_in(cell):
                    words = vietnamese.words(expression)
                    for key in _keys(words, language):
                        self._senses[language][key].append(sense)
                    if len(words) == 1:
                        self._by_start[plain(words[0])[:_SHARED_START]].append((plain(words[0]), language))

    def meaning_at(self, words: Sequence[str], start: int, stop: int, language: str) -> Meaning | None:
        """Return the meaning of the longest expression that begins at `start` and ends by `stop`, or None."""
        for end in range(min(stop, start + _LONGEST_PHRASE), start, -1):
            if meant := self._meaning_of(words[start:end], language):
                return Meaning(end - start, meant)
        return None

    def _meaning_of(self, words: Sequence[str], language: str) -> list[str]:
        """Return the Vietnamese for exactly these words. The likeliest of each entry comes before the second of any."""
        senses = self._senses[language]
        closest = next((senses[key] for key in _keys(words, language) if key in senses), [])
        return list(dict.fromkeys(filter(None, chain.from_iterable(zip_longest(*closest)))))

    def meaning_of_a_relative(self, word: str, language: str) -> Meaning | None:
        """Return the meaning of the closest word of the same family in either language, or None.

        “Technologique” is then “technologie”, and “antidopage” is “dopage”.
        """
        whole = _singular(plain(word), language)
        bare = _PREFIX.sub("", whole)
        return (
            self._closest(whole, language) or self.meaning_at([bare], 0, 1, language) or self._closest(bare, language)
        )

    def _closest(self, word: str, language: str) -> Meaning | None:
        relatives = []
        for other, its_language in self._by_start.get(word[:_SHARED_START], ()):
            shared = len(list(takewhile(bool, map(str.__eq__, word, other))))
            if shared >= _SHARED_START and max(len(word), len(other)) - shared <= _LONGEST_ENDING:
                relatives.append((-shared, its_language != language, len(other), other, its_language))
        if not relatives:
            return None
        *_, other, its_language = min(relatives)
        return self.meaning_at([other], 0, 1, its_language)


class _Loaded:
    """The glossary as this process last read it."""

    def __init__(self, _archive: object) -> None:
        self.latest: tuple[str | None, Glossary] | None = None


def of(db: Db) -> Glossary:
    """Return the archive's glossary, reading it again only if staff have changed it."""
    loaded = db.archive.shared(_Loaded)
    revision = db.scalar(sa.select(Fact.value).where(Fact.name == REVISION))
    if loaded.latest is None or loaded.latest[0] != revision:
        columns = GlossaryEntry.vietnamese, GlossaryEntry.english, GlossaryEntry.french
        loaded.latest = revision, Glossary(db.execute(sa.select(*columns).order_by(GlossaryEntry.id)))
    return loaded.latest[1]
