"""Finds the names on a page that a machine may have misread, and tells whether one is a misreading of a given name.

A name that is all made of known syllables is never listed. So “Dũng” is near “Dũnq” and “Dũ ng”, but not “Hùng”.
"""

import re
import string
from collections.abc import Iterator, Sequence
from functools import lru_cache

from indexer.encodings import is_syllable
from portal import vietnamese
from portal.search.persons import surnames
from portal.search.persons.name_syllables import is_name_syllable

_MOST_CHUNKS, _LONGEST_SYLLABLE = 6, 7
_SHORTEST_KEY, _LONGEST_KEY = 4, 32
# A shorter name is one letter from too many others, so it is near only if it was split or joined.
_SHORTEST_WITH_A_WRONG_LETTER = 7
_NOT_A_LETTER = "?"
# One letter that OCR often reads as two, or the reverse.
_LOOK_ALIKES = (("m", "rn"), ("m", "in"), ("m", "ni"), ("n", "ri"), ("h", "li"), ("u", "ii"), ("d", "cl"))

# A chunk is what stands between spaces and hyphens, with any sign that OCR made of a letter. Punctuation ends a name.
CHUNK = re.compile(r"[^\s\-–,;:()\"“”]*[^\s\-–,;:()\"“”.]|[,;:()\"“”.]")
_SURNAMES_WITHOUT_THEIR_CAPITALS = frozenset(["guyễn", "rần", "oàng", "uỳnh", "ặng", "ùi", "rịnh", "rương"])
_ABBREVIATION = re.compile(r"[A-ZĐ][B-DF-HJ-NP-TV-XZĐ]+|[IVX]{2,}")
_ROW_NUMBER = re.compile(r"(?m)^\d+[.,)]")
# Each chunk has one of these kinds:
#   S a surname   N another syllable of names   n such a syllable in small letters
#   C another capitalised syllable   l another in small letters
#   F a capitalised word that is no syllable   J syllables that are joined   o a few odd letters   . none of these
_MISREAD_NAME = re.compile(
    r"S[SNn]{0,3}[CFJlo]{1,2}[SN]{0,3}"  # after the surname
    r"|[CFJo][CFlo]?[SNn][SN]{1,2}|[CFJ]n[SN]"  # in the surname, or split in it
    r"|J|J[SN]"
    r"|(?=.*F)[SNCF][SNCFo]{1,3}"  # a name of another people
    r"|[SN]+[SN]n[SN]*|Snn?[SN]{1,2}|[SN]n[SN]{2,3}"  # split into two syllables of names
)
_WHOLE_NAME_AND_A_WORD = re.compile(r"S[SNn][SN]+[ln]")


@lru_cache(maxsize=100_000)
def _kind_of(chunk: str) -> str:
    letters = sum(map(str.isalpha, chunk))
    if not letters or len(chunk) - letters > 2 or len(chunk) > _LONGEST_KEY:
        return "."
    is_capitalised = chunk[0].isupper()
    if letters == len(chunk) and is_name_syllable(chunk):
        return "n" if not is_capitalised else "S" if surnames.is_surname(chunk, in_accented_text=True) else "N"
    if letters == len(chunk) and is_syllable(chunk) and chunk not in _SURNAMES_WITHOUT_THEIR_CAPITALS:
        return "C" if is_capitalised else "l"
    if is_capitalised and _is_joined(chunk):
        return "J"
    if _ABBREVIATION.fullmatch(chunk):
        return "."
    return "F" if is_capitalised else "o" if len(chunk) <= _LONGEST_SYLLABLE else "."


def _is_joined(chunk: str) -> bool:
    """Return True if the chunk is two or more syllables of names, with no space between them."""
    return any(
        is_name_syllable(chunk[:at]) and (is_name_syllable(chunk[at:]) or _is_joined(chunk[at:]))
        for at in range(2, min(len(chunk) - 1, _LONGEST_SYLLABLE))
    )


@lru_cache(maxsize=100_000)
def _letters_of(chunk: str) -> str:
    """Return a chunk without accents, with y as i, and with one sign for each character that is no letter."""
    plain = re.sub("['’‘`´ʼ]", "", vietnamese.without_accents(chunk.lower())).replace("ð", "d").replace("y", "i")
    return re.sub("[^a-z]", _NOT_A_LETTER, plain)


def chunks_of(name: str) -> list[str]:
    """Return the parts of a name, as spaces and hyphens divide it."""
    return [chunk for chunk in CHUNK.findall(name) if len(chunk) > 1 or chunk.isalnum()]


def key_of(chunks: Sequence[str]) -> str:
    """Return a name's letters with nothing between them, so that where its spaces are does not matter."""
    return "".join(map(_letters_of, chunks))


@lru_cache(maxsize=20_000)
def _stretches_in(run: str) -> list[tuple[int, int]]:
    """Return the start and end of each stretch of a run of kinds that may be a misread name."""
    return [
        (start, end)
        for start in range(len(run))
        for end in range(start + 1, min(start + _MOST_CHUNKS, len(run)) + 1)
        if _MISREAD_NAME.fullmatch(run, start, end) and not _WHOLE_NAME_AND_A_WORD.fullmatch(run, start, end)
    ]


def _stretches(text: str) -> Iterator[list[str]]:
    """Yield the chunks of each stretch of the text that may be a misread name."""
    chunks = CHUNK.findall(_ROW_NUMBER.sub(". ", text))
    kinds = "".join(map(_kind_of, chunks))
    for run in re.finditer(r"o?[SNCFJ](?:[nlo]{0,3}[SNCFJ])*[nlo]{0,3}", kinds):
        for start, end in _stretches_in(run[0]):
            yield chunks[run.start() + start : run.start() + end]


def on_page(text: str) -> set[tuple[str, str]]:
    """Return the key and the words of each stretch of a page that may be a misread name."""
    found = ((key_of(chunks), " ".join(chunks)) for chunks in _stretches(text))
    return {(key, written) for key, written in found if _SHORTEST_KEY <= len(key) <= _LONGEST_KEY}


def keys_near(name: Sequence[str]) -> set[str]:
    """Return the keys that a name would have if one of its letters were wrong, missing or added."""
    key = key_of(name)
    keys = {key}
    for at in range(len(key) + 1 if len(key) >= _SHORTEST_WITH_A_WRONG_LETTER else 0):
        before, after = key[:at], key[at:]
        keys.add(before + after[1:])
        for letter in string.ascii_lowercase + _NOT_A_LETTER:
            keys.update((before + letter + after, before + letter + after[1:]))
        for pair in _LOOK_ALIKES:
            keys.update(before + b + after[len(a) :] for a, b in (pair, pair[::-1]) if after.startswith(a))
    return keys


def is_misreading(name: Sequence[str], written: str) -> bool:
    """Return True if words whose key is near the name's are that name misread, and not another name."""
    sought, found = list(name), written.split()
    for end in (0, -1):
        while sought and found and _letters_of(sought[end]) == _letters_of(found[end]):
            del sought[end], found[end]
    if not sought or not found:
        return False
    if key_of(sought) == key_of(found):
        return True
    return len(sought) == 1 and not all(map(is_name_syllable, found))
