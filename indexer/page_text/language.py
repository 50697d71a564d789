"""Measures how much of a text is real words, to tell a good reading of a page from a bad one."""

import re
import unicodedata
from collections import Counter
from enum import Enum, auto
from functools import cache, lru_cache
from itertools import pairwise

from indexer.encodings import is_syllable


class Word(Enum):
    """What one word of a reading looks like."""

    VIETNAMESE = auto()
    # A syllable with a mark that French does not have, which only a reader made for Vietnamese gives.
    MARKED_VIETNAMESE = auto()
    # Latin letters that could be spoken. Only a dictionary tells whether it is a word.
    FOREIGN = auto()
    OTHER_SCRIPT = auto()
    NUMBER = auto()
    ABBREVIATION = auto()
    NONSENSE = auto()


_SEPARATORS = re.compile(r"[\s\-–—/'’‘\"“”«».,:;!?()\[\]…_|%°+=*•·]+")
_CODE = re.compile(r"[A-ZĐ]{1,8}\d+[A-Za-z]?|\d+(?:[A-ZĐ]{1,4}|[a-zđ]{1,3}|ème)\d*|[kcdm]?m[23²³]|[a-hđ]\d\d?")
_VIETNAMESE_MARK = re.compile("(?i)[ăđơưãáìíĩòóõúũý\u1ea0-\u1ef9]")
_SPEAKABLE = re.compile(
    r"(?:[bcfgps]l|[bcdfgptvw]r|[cgkprstw]h|[cpst]hr|s[cpt]r?|sch[lmnrw]?|s[kmnw]|spl|s?qu|[dt]w|[gk]n|p[fns]|ngh?|[^q])?"
    r"(?:[aeiouy]{1,4}[^aeiouy]{0,4})+"
)
_SHORT_FOREIGN_WORDS = re.compile(r"(?i)[a-zđ]|qu|mr|mm|mme|st|dr|kg|km|tp")
_ADDRESS = re.compile(r"(?:https?://|\bwww\.)\S+|(?<!\S)[\w.+-]+@[a-z\d-]+(?:\.[a-z]{2,})+")
_RANDOM_CODE = re.compile(r"(?=(?:\D*\d){2})[A-Za-z\d]{6,}")
# Letters of Central Europe and of the Central Highlands, whose words have consonants that others would not join.
_OTHER_ALPHABET = re.compile("[ąćčďęěłńňőřśšťůűźżžĕĭŏŭ]")
_STROKED_LETTERS = str.maketrans("đłƀßøæœı", "dlbsoaoi")
_ONE_SOUND, _UNSPEAKABLE = re.compile("sch|ngh?|[cdrs]z|[cknpt]h"), re.compile("q(?!u)|[^aeiouylr]{4}")
_LONGEST_ABBREVIATION, _LONGEST_WORD = 6, 24
_MOST_WORDS = 2000
# A scan's text is read again if more of its words than this are no words.
_MOST_NONSENSE_IN_A_SCAN = 0.02
_VIETNAMESE = (Word.VIETNAMESE, Word.MARKED_VIETNAMESE)


@lru_cache(maxsize=50_000)
def kind_of(word: str) -> Word:
    """Return what a word looks like, without a dictionary."""
    if word.isdigit() or _CODE.fullmatch(word):
        return Word.NUMBER
    if not word.isalpha():
        return Word.OTHER_SCRIPT if _is_in_another_script(word) else Word.NONSENSE
    if _is_in_another_script(word):
        return Word.OTHER_SCRIPT
    has_usual_case = _has_usual_case(word)
    if has_usual_case and is_syllable(word):
        return Word.MARKED_VIETNAMESE if _VIETNAMESE_MARK.search(word) else Word.VIETNAMESE
    plain = "".join(filter(str.isascii, unicodedata.normalize("NFD", word.lower().replace("œ", "oe"))))
    is_speakable = _SPEAKABLE.fullmatch(plain[:_LONGEST_WORD]) or _SHORT_FOREIGN_WORDS.fullmatch(word)
    is_short_capitals = len(word) <= _LONGEST_ABBREVIATION and word[:-1].isupper()
    if is_short_capitals and not re.search("[^A-Za-zĐ]", word):
        return Word.ABBREVIATION
    return Word.FOREIGN if has_usual_case and is_speakable and len(word) <= _LONGEST_WORD else Word.NONSENSE


def _is_in_another_script(word: str) -> bool:
    return all(letter >= "\u0370" and unicodedata.category(letter)[0] in "LMP" for letter in word) and not any(
        "\u1e00" <= letter <= "\u1eff" for letter in word
    )


def _words_of(text: str, most: int = _MOST_WORDS) -> list[str]:
    """Return the first words of a text, without signs that stand alone, such as bullets."""
    words = _SEPARATORS.split(text[: most * 8])
    return [word for word in words if len(word) > 1 or word.isalnum()][:most]


def is_garbled(text: str) -> bool:
    """Return True if a text is plainly in no language, as when a font's map is broken or every letter stands apart.

    It is lenient and quick, since it is asked of every page that was made on a computer.
    """
    words = _words_of(_ADDRESS.sub(" ", text[: 300 * 8]), 300)
    # A lone figure before a letter numbers it, as in a table or a key to answers.
    unnumbered = (word for word, following in pairwise([*words, ""]) if not (word.isdigit() and following.isalpha()))
    single_letters = [word for word in unnumbered if len(word) == 1 and kind_of(word) is not Word.OTHER_SCRIPT]
    if len(single_letters) > 0.7 * len(words) and len(set(filter(str.isalpha, single_letters))) >= 8:
        return True
    letters = Counter[Word]()
    are_names = sum(map(str.istitle, words)) > sum(map(str.islower, words))
    has_other_spelling = any(_OTHER_ALPHABET.search(word) and _has_usual_case(word) for word in words)
    for word in words:
        kind = kind_of(word)
        if kind is Word.NONSENSE and _RANDOM_CODE.fullmatch(word):
            kind = Word.NUMBER
        elif (
            kind is Word.NONSENSE and (has_other_spelling or (are_names and word.istitle())) and _could_be_spoken(word)
        ):
            kind = Word.FOREIGN
        letters[kind] += len(word)
    judged = letters.total() - letters[Word.NUMBER]
    doubtful = letters[Word.NONSENSE] + letters[Word.ABBREVIATION] / 2
    return judged >= 20 and doubtful > 0.4 * judged and letters[Word.NONSENSE] > 0.15 * judged


def _has_usual_case(word: str) -> bool:
    return word.islower() or word.isupper() or word.istitle()


def _could_be_spoken(word: str) -> bool:
    """Return True for a word such as “Kdăm”, “szczegóły” or “zmrzlina”, which no Vietnamese or French word is like."""
    if not (word.isalpha() and _has_usual_case(word)) or len(word) > _LONGEST_WORD:
        return False
    plain = "".join(filter(str.isascii, unicodedata.normalize("NFD", word.lower().translate(_STROKED_LETTERS))))
    is_latin = len(plain) == len(word)
    return is_latin and bool(re.search("[aeiouy]", plain)) and not _UNSPEAKABLE.search(_ONE_SOUND.sub("c", plain))


def is_hyphen_kept(before: str, after: str, is_vietnamese: bool) -> bool:
    """Return True if a hyphen at a line's end stands between two words, and False if it only breaks one."""
    if not (before and after) or (after[0].isupper() and not before.isupper()):
        return True
    return is_vietnamese and (is_syllable(before) or is_syllable(after))


@cache
def _french_and_english() -> frozenset[str]:
    from spellchecker import SpellChecker  # its lists take a second to load

    return frozenset(SpellChecker(language=["en", "fr"]).word_frequency.dictionary)


class Quality:
    """The real words of one reading of a page, and the words that are not."""

    def __init__(self, text: str) -> None:
        words = [(word, kind_of(word)) for word in _words_of(text)]
        kinds = Counter(kind for _, kind in words)
        syllables = sum(kinds[kind] for kind in _VIETNAMESE)
        has_marks = kinds[Word.MARKED_VIETNAMESE] > 0.2 * syllables
        self.is_vietnamese = syllables > (0.5 if has_marks else 1.2) * kinds[Word.FOREIGN]
        # OCR that was set to English drops the marks, and what is left still looks like syllables.
        self.has_lost_its_marks = self.is_vietnamese and syllables >= 10 and not has_marks
        self.real: list[str] = []
        self.nonsense: list[str] = []
        self._marked = kinds[Word.MARKED_VIETNAMESE] if self.is_vietnamese else 0
        for word, kind in words:
            is_real = self._is_real(word, kind)
            if is_real is not None:
                (self.real if is_real else self.nonsense).append(word)

    def _is_real(self, word: str, kind: Word) -> bool | None:
        """Return True for a real word and False for nonsense. A name or an abbreviation may be either: None."""
        if kind is Word.ABBREVIATION:
            return None if self.is_vietnamese else word.lower() in _french_and_english() or None
        if kind is Word.MARKED_VIETNAMESE and not self.is_vietnamese:
            return None if word[0].isupper() else False
        if kind is not Word.FOREIGN:
            return kind is not Word.NONSENSE
        if _SHORT_FOREIGN_WORDS.fullmatch(word):
            return None
        if self.is_vietnamese:
            return len(word) > 4 and word.lower() in _french_and_english()
        return word.lower() in _french_and_english() or (None if word[0].isupper() else False)

    @property
    def share_of_nonsense(self) -> float:
        """The share of the judged words, from 0 to 1, that are no words. It is 1 for an empty reading."""
        return len(self.nonsense) / (len(self.real) + len(self.nonsense)) if self.real else 1

    @property
    def is_sound(self) -> bool:
        """Whether the reading is so good that reading the page again would gain little."""
        return self.share_of_nonsense <= _MOST_NONSENSE_IN_A_SCAN and not self.has_lost_its_marks

    @property
    def score(self) -> float:
        """A figure that is higher for the better of two readings of one page: more real words, and less nonsense."""
        letters = sum(len(word) for word in self.real if len(word) > 1)
        return letters + self._marked - sum(map(len, self.nonsense)) / 2
