"""Looks up the English or French words of a query in the glossary, whatever their endings and accents."""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from functools import cache, lru_cache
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
        "there find show looking look want need please certain various other"
    ),
    FRENCH: (
        "le la les l un une des de d du au aux a en dans sur sous pour par avec sans et ou entre pendant apres "
        "avant contre chez vers concernant relatif relative relatifs relatives est sont quel quelle quels quelles "
        "qui que qu quoi comment quand ce cet cette ces son sa ses leur leurs je j nous mon ma mes cherche "
        "recherche voudrais tous toutes tout matiere lors se s certains certaines"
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
        "vietnamese"
    ),
    FRENCH: (
        "reglementation reglement reglements regle regles politique politiques loi lois legislation procedure "
        "procedures histoire dispositions conditions mesures systeme regime gestion modalites vietnam vietnamien"
    ),
}
_LONGEST_PHRASE = 7


@cache
def _listed(words: str) -> frozenset[str]:
    return frozenset(words.split())


def plain(word: str) -> str:
    """Return a word in small letters, without accents."""
    return vietnamese.without_accents(word.lower()).replace("œ", "oe").replace("æ", "ae")


def is_small_word(word: str, language: str) -> bool:
    """Return True for an article, a preposition or the like in this language."""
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
    word = re.sub(r"(?<=..)ies$", "y", word.replace("isation", "ization").replace("labour", "labor"))
    return re.sub(r"(?<=ss|ch|sh|ax|ox)es$|(?<=..[^su])s$", "", word)


@lru_cache(maxsize=20_000)
def _stem(word: str, language: str) -> str:
    singular = _singular(word, language)
    if language == FRENCH:  # the stemmer knows these endings only with their accents
        singular = re.sub(r"(?<=...)ee?$", "", singular)
    return next(iter(_stemmer(language).analyze(singular)), singular)


def _keys(words: Sequence[str], language: str) -> Iterator[tuple[str, ...]]:
    """Yield the keys of an expression, the closest first: as it stands, in the singular, and by its stems in any order.

    “Ministry of finance” is then also “finance ministry”.
    """
    kept = [plain(word) for word in words if not is_small_word(word, language)]
    if kept:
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
        self._meanings = {language: defaultdict[tuple[str, ...], list[str]](list) for language in (ENGLISH, FRENCH)}
        for in_vietnamese, *cells in entries:
            for language, cell in zip((ENGLISH, FRENCH), cells, strict=True):
                for expression in alternatives_in(cell):
                    for key in _keys(vietnamese.words(expression), language):
                        self._meanings[language][key] += alternatives_in(in_vietnamese)

    def meaning_at(self, words: Sequence[str], start: int, stop: int, language: str) -> Meaning | None:
        """Return the meaning of the longest expression that begins at `start` and ends by `stop`, or None."""
        meanings = self._meanings[language]
        for end in range(min(stop, start + _LONGEST_PHRASE), start, -1):
            if not is_small_word(words[start], language) and not is_small_word(words[end - 1], language):
                for key in _keys(words[start:end], language):
                    if key in meanings:
                        return Meaning(end - start, list(dict.fromkeys(meanings[key])))
        return None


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
