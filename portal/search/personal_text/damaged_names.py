"""Finds the names that search would match although they are not written cleanly, so that they too count as people.

Search ignores accents, capitals and line ends, and forgives one letter or one space. So must what protects a person.
"""

import re
from collections.abc import Iterator, Sequence
from functools import lru_cache

from rapidfuzz.distance import Levenshtein

from indexer.encodings import is_syllable
from portal import vietnamese
from portal.search.persons import misread_names, surnames
from portal.search.persons.name_syllables import FOLDED_NAME_SYLLABLES, is_name_syllable
from portal.search.query.syllables import is_syllable as is_syllable_without_accents

_LONGEST_SYLLABLE, _MOST_CHUNKS = 7, 4
_MIDDLE_NAMES = "văn thị hữu đức quang xuân ngọc đình công bá minh thanh quốc hồng kim đăng duy trọng viết tiến sĩ huy"
_USUAL_MIDDLE_NAMES = frozenset(map(vietnamese.exact, _MIDDLE_NAMES.split()))
_SURE_MIDDLE_NAMES, _USUAL_MIDDLE_KEYS, _COMMON_SURNAMES, _SURNAMES, _NAME_SYLLABLES = (
    frozenset(misread_names.key_of([word]) for word in words)
    for words in (
        ("văn", "thị"),
        _MIDDLE_NAMES.split(),
        surnames.COMMON_SURNAMES,
        surnames.FOLDED_SURNAMES,
        FOLDED_NAME_SYLLABLES,
    )
)
# With these accents they begin the name of a body or a place, or stand before a name, however like a surname they are.
_NO_SURNAMES = """
bộ sở ty cục vụ ban nhà phòng viện hội xã huyện tỉnh quận khu phố ấp số của và các về là do cho tại theo ông bà
"""
_EVERYDAY_PAIRS = """
đăng ký, đô thị, chỉ thị, công văn, họ tên, hồ sơ, lý lịch, lý do, phạm vi, phạm tội, phạm nhân, ly hôn, phân công,
nguyên tắc, nguyên nhân, đảng ủy, đảng viên, đảng cộng, đoàn thanh, đoàn viên, định mức, định kỳ, lễ hội, hộ tịch,
vương quốc, hoàng đế, hoàng gia, danh mục, danh sách, vũ trụ
"""
# After a word that is only like a surname, these are no middle and given name.
_EVERYDAY_ENDINGS = """
văn bản, văn hóa, văn phòng, văn thư, văn kiện, văn học, văn bằng, thị trường, thị xã, thị trấn, thi hành, thi đua,
thi công, thi tuyển, vận tải, vận chuyển, vận hành, vận động, vấn đề, công an, công tác, công chức, công trình,
công nghiệp, công nhận, quốc gia, quốc tế, quốc phòng, thanh tra, thanh toán
"""
_EVERYDAY_STARTS, _EVERYDAY_ENDS = (
    frozenset(map(vietnamese.padded_exactly, phrases))
    for phrases in ([*_NO_SURNAMES.split(), *_EVERYDAY_PAIRS.split(",")], _EVERYDAY_ENDINGS.split(","))
)


def spans_in(text: str) -> Iterator[tuple[int, int]]:
    """Yield the start and end of each name that `surnames.on_page` misses or cuts short, up to its third syllable."""
    found = list(misread_names.CHUNK.finditer(text))
    chunks, done = [one[0] for one in found], 0
    clean = {name.start: name.end for name in surnames.on_page(text) if len(name.text.split()) > 2}
    for at, first in enumerate(found):
        if first.start() < done:
            continue
        if first.start() in clean:
            done = clean[first.start()]
        elif _may_begin_a_name(first[0]) and (length := _length_of_name(chunks[at : at + _MOST_CHUNKS])):
            start, end = first.start(), found[at + length - 1].end()
            # Any two lines may end and begin with capitals.
            if "\n" not in text[start:end] or _has_a_sure_start(chunks[at : at + max(length, 3)]):
                done = end
                yield start, end


@lru_cache(maxsize=100_000)
def _key(chunk: str) -> str:
    return misread_names.key_of([chunk])


@lru_cache(maxsize=100_000)
def _may_begin_a_name(chunk: str) -> bool:
    if not any(map(str.isalpha, chunk)) or vietnamese.padded_exactly(chunk) in _EVERYDAY_STARTS:
        return False
    return (
        chunk[0].isupper() or not is_syllable(chunk) or any(_key(chunk) in (one, one[1:]) for one in _COMMON_SURNAMES)
    )


@lru_cache(maxsize=100_000)
def _letters_from_a_surname(key: str, is_common: bool) -> int:
    known = _COMMON_SURNAMES if is_common else _SURNAMES
    return min(Levenshtein.distance(key.replace("rn", "m"), surname) for surname in known)


def _has_a_sure_start(chunks: Sequence[str]) -> bool:
    is_common = _key(chunks[0]) in _COMMON_SURNAMES
    return (is_common and all(map(str.istitle, chunks))) or not _SURE_MIDDLE_NAMES.isdisjoint(map(_key, chunks[1:-1]))


def _length_of_name(chunks: Sequence[str]) -> int:
    """Return how many of these chunks make a name, or 0 if they do not begin one."""
    chunks = chunks[: next((at for at, one in enumerate(chunks) if not any(map(str.isalpha, one))), None)]
    if vietnamese.padded_exactly(" ".join(chunks[:2])) in _EVERYDAY_STARTS:
        return 0
    if _is_of_another_people(chunks[:3]):
        return 3 if len(chunks) > 2 and chunks[2][0].isupper() else 2
    for at in range(3 if len(chunks) == _MOST_CHUNKS else 0):  # a syllable was split
        whole = chunks[at] + chunks[at + 1]
        is_a_split = (whole.istitle() or whole.isupper()) and (is_name_syllable(whole) or _key(whole) in _SURNAMES)
        words = [*chunks[:at], whole, *chunks[at + 2 :]]
        if is_a_split and _is_a_name(*words):
            return _MOST_CHUNKS
    if len(chunks) > 2 and _is_a_name(*chunks[:3]):
        return 2 if _is_prose(chunks[2]) else 3  # a word of prose may begin a matter
    for length in (1, 2):  # syllables were joined
        parts = [part for chunk in chunks[:length] for part in _syllables_of(chunk)]
        if len(parts) > 2 and _is_a_name(*parts[:3]):
            return length
    return 0


def _is_of_another_people(chunks: Sequence[str]) -> bool:
    if len(chunks) < 2 or not (chunks[1][0].isupper() and surnames.begins_as_a_name(" ".join(chunks))):
        return False
    return any(len(one) > 2 and one.istitle() and not is_syllable(one) for one in chunks)


@lru_cache(maxsize=100_000)
def _syllables_of(chunk: str) -> tuple[str, ...]:
    """Return the syllables of names that were joined into a capitalised chunk, or else the chunk alone."""
    if not chunk[0].isupper() or _key(chunk) in _NAME_SYLLABLES or is_syllable(chunk):
        return (chunk,)
    if len(parts := re.findall(rf"[{surnames.CAPITALS}][^{surnames.CAPITALS}]+", chunk)) > 1:
        return tuple(parts)
    for at in range(2, min(len(chunk) - 1, _LONGEST_SYLLABLE) if len(chunk) <= 4 * _LONGEST_SYLLABLE else 0):
        if is_name_syllable(chunk[:at]) and all(map(is_name_syllable, rest := _syllables_of(chunk[at:].title()))):
            return chunk[:at], *rest
    return (chunk,)


def _is_a_name(surname: str, middle: str, given: str) -> bool:
    """Return True if three words are a name, with any accents and one wrong letter."""
    if max(map(len, (surname, middle, given))) > _LONGEST_SYLLABLE + 1:
        return False
    if surname[0].isupper() and surnames.is_surname(surname, in_accented_text=True):
        return _may_follow_a_surname(surname, middle, given)
    if _letters_from_a_surname(_key(surname), is_common=False) > 1:
        return False
    is_everyday = vietnamese.padded_exactly(f"{middle} {given}") in _EVERYDAY_ENDS
    has_a_sure_middle = _key(middle) in _SURE_MIDDLE_NAMES and not is_everyday
    if _is_prose(given) or _is_prose(middle):
        is_sure = surnames.in_query([surname, middle, given]) and _key(surname) in _COMMON_SURNAMES
        is_capitalised = surname[0].isupper() and given[0].isupper()
        return has_a_sure_middle and _key(given) in _NAME_SYLLABLES and bool(is_sure or is_capitalised)
    if not (middle[0].isupper() and given[0].isupper()):
        return has_a_sure_middle and _key(surname) in _SURNAMES
    if not is_syllable(surname):
        is_readable = is_syllable_without_accents(given) or _key(surname) in _COMMON_SURNAMES
        return _key(middle) in _NAME_SYLLABLES and is_readable
    # It is a real word, so the rest must speak for a name; and the more so where capitals tell nothing.
    letters_wrong = _letters_from_a_surname(_key(surname), is_common=True)
    if surname.islower():
        lost_its_capital = any(_key(surname) in (one, one[1:]) for one in _COMMON_SURNAMES)
        return lost_its_capital and _is_a_usual_middle_name(middle) and not is_everyday
    if surname.isupper():
        return (has_a_sure_middle or not letters_wrong) and _is_a_usual_middle_name(middle) and not is_everyday
    if not letters_wrong or has_a_sure_middle:
        return _key(middle) in _NAME_SYLLABLES
    if letters_wrong == 1 and not is_name_syllable(surname) and is_name_syllable(middle) and is_name_syllable(given):
        return True
    return _is_a_usual_middle_name(middle) and not is_everyday


def _may_follow_a_surname(surname: str, middle: str, given: str) -> bool:
    """Return True if two words after a clean surname are the rest of a name, though one of them may be misread."""
    is_common = _key(surname) in _COMMON_SURNAMES
    if _is_prose(given):
        is_everyday = vietnamese.padded_exactly(f"{middle} {given}") in _EVERYDAY_ENDS
        is_marked = middle[0].isupper() or (is_common and _key(middle) in _SURE_MIDDLE_NAMES)
        return is_marked and _is_a_usual_middle_name(middle) and not is_everyday
    if _is_prose(middle):
        is_nearly_usual = any(Levenshtein.distance(middle, one) <= 1 for one in _USUAL_MIDDLE_NAMES)
        return given[0].isupper() and (is_common or is_nearly_usual)
    if is_syllable(middle) and is_syllable(given):
        return _is_a_usual_middle_name(middle) or (surname.istitle() and (is_common or not is_name_syllable(middle)))
    return any(word[0].isupper() and is_syllable_without_accents(word) for word in (middle, given))


def _is_prose(word: str) -> bool:
    return word.islower() and (is_syllable(word) or (word.isascii() and _key(word) in _NAME_SYLLABLES))


def _is_a_usual_middle_name(word: str) -> bool:
    if word == "TRONG":  # “in”, far more often than “Trọng” without its dot
        return False
    return _key(word) in _USUAL_MIDDLE_KEYS if word.isascii() else vietnamese.exact(word) in _USUAL_MIDDLE_NAMES
