"""Undoes what OCR and old typing did to the words that mark a person or a sensitive matter.

The result is only looked at, never stored or shown. It errs towards holding a text back, since staff can clear one.
"""

import re
import string
from collections.abc import Sequence
from functools import lru_cache

from rapidfuzz.distance import Levenshtein

from indexer.encodings import is_syllable
from portal import vietnamese
from portal.search.personal_text import damaged_names
from portal.search.persons.name_syllables import is_name_syllable
from portal.search.query import syllables

_LABELS = (
    *("họ và tên", "họ tên", "sinh ngày", "sinh năm", "ngày sinh", "năm sinh", "bệnh nhân", "phạm nhân", "đồng chí"),
    *("chứng minh", "căn cước", "CMND", "CCCD"),
)
# Everyday words that are one accent or one letter from a label or a usual matter. They are taken as they stand.
_EVERYDAY = """
tiền ăn, tiến an, năm từ, năm tư, năm tự, năm tứ, nam từ, nam tư, nam tử, nằm từ, tháng tư, tháng từ, thẳng từ,
thắng từ, về tôi, về tới, về tối, bị cản, bị cạn, bị cân, bị cắn, bị cán, bị cao, bị bất, bị bật, vợ sinh, phá thải,
pha thải, án từ, án tự, án tư, án tử, an tư, ăn từ, ấn tự, ấn từ, an từ, khai từ, khai tự, khai tư, lý hơn, kết hơn,
kỳ luật, ký luật, khối tổ, phát từ, phát tự, phát tư, phật tử, phạt từ, cảnh báo, cạnh cao, cánh cao, các chức,
cách chứ, phạm tôi, phạm tới, bệnh phòng, bệnh ăn, bệnh an, tâm thân, tầm thân, tạm thân, tâm nhân, khai sanh,
khai minh, khai trừu, khai trì, truy nạ, còn nuôi, con nuối, cơn nuôi, hơn thu, hôn thư, hơn thứ, ứng thu, ứng thử,
ứng thứ, hộ tiên, hồ tên, hỗ tên, hộ trên, họ trên, học tên, sinh nam, nam sinh, sinh ngay, ngay sinh, ngày sanh,
ngày kinh, năm sính, phẩm nhân, phạm nhận, phẩm nhận, bệnh nhận, đồng chi, đồng thi, động chi, đóng chi, dòng chi,
chúng mình, chung minh, chứng kinh, cần cước, tuyên phát, tuyến phát, nghiên hút, chấn đoạn, chân đoạn, chắn đoạn,
mai đám, mái dầm, mặc bệnh, giảng mai, đạo ngũ, đảo ngũ, viêm gân, khuyết tất, khi sinh, khi trừ, khi tử, mục bệnh,
mốc bệnh, cảnh cao, kinh năm, tinh năm, sinh nấm, ICAO, cách thức, đồng chủ, họ lên
"""
_AS_THEY_STAND = frozenset(vietnamese.padded_exactly(one) for one in _EVERYDAY.split(","))
# From this many letters, one may be wrong in a word that is then no syllable; and even in one that still is.
_LEAST_FOR_A_WRONG_LETTER, _LEAST_FOR_ANOTHER_SYLLABLE = 5, 7
# Letters that OCR takes for each other. Such a fault counts in a phrase of any length.
_LOOK_ALIKES = frozenset(
    pair
    for one in ("nm", "nu", "nh", "hb", "hk", "tl", "tf", "ce", "co", "vy", "vu", "gq", "do")
    for pair in (one, one[::-1])
)
_MOST_EXTRA_CHUNKS = 1
_SAMPLE_NAME = "Nguyễn Văn Mẫu"

_CHUNK = re.compile(r"[^\W_]+(?:[|!][^\W_]+)?")
_SPACED_OUT = re.compile(r"(?<!\S)(?:[^\W\d_] ){3,}[^\W\d_](?![^\W\d_])")
_HYPHENATED_NAME = re.compile(r"(?<![\w-])[^\W\d_]{2,7}(?:-[^\W\d_]{1,7}){1,4}(?![\w-])")
_FIGURES_AS_LETTERS = str.maketrans("1l|!05", "iiiios")


def without_hyphens_in_names(text: str) -> str:
    """Return the text with each name in the old style, such as “Nguyễn-văn-Thành”, written as it is today."""

    def spaced(found: re.Match[str]) -> str:
        words = found[0].split("-")
        is_a_name = words[0][0].isupper() and words[-1][0].isupper() and is_name_syllable(words[0])
        return " ".join(word[0].upper() + word[1:] for word in words) if is_a_name else found[0]

    return _HYPHENATED_NAME.sub(spaced, text) if "-" in text else text


def readings_of(text: str, matters: Sequence[str]) -> list[str]:
    """Return the other ways to read a text: with misread labels and matters spelt right, and with plain names.

    There may be several, since what is taken for a name may be a matter, and the reverse.
    """
    phrases, spaced = _phrases_by_key((*_LABELS, *matters)), without_hyphens_in_names(text)
    mended = _with_phrases_mended(spaced, phrases)
    readings = [mended, _with_plain_names(mended)]
    if mended != spaced:
        readings.append(_with_phrases_mended(_with_plain_names(spaced), phrases))
    return [one for one in dict.fromkeys(readings) if one != text]


def _with_plain_names(text: str) -> str:
    """Return the text with a plain name in the place of each that is misread or oddly written."""
    parts, done = [], 0
    for start, end in damaged_names.spans_in(text):
        # A second space keeps the words that follow in a line of capitals out of the name.
        parts += [
            text[done:start],
            _SAMPLE_NAME,
            " " if text[end : end + 3].isupper() and text[end - 1].isupper() else "",
        ]
        done = end
    return "".join([*parts, text[done:]])


@lru_cache(maxsize=100_000)
def _key(chunk: str) -> str:
    """Return a chunk without accents, with the letters and figures that OCR confuses as one."""
    return vietnamese.without_accents(chunk.lower()).replace("y", "i").translate(_FIGURES_AS_LETTERS)


def _look_alikes_of(phrase: str) -> set[str]:
    """Return the phrase in small letters, in each form that it has when one letter is read as a similar one."""
    small = phrase.lower()
    return {
        small[:at] + read + small[at + 1 :]
        for at, letter in enumerate(small)
        for meant, read in map(tuple, _LOOK_ALIKES)
        if meant == letter
    }


class _Phrases:
    """The phrases to look for, by every key that one misreading could give each of them."""

    def __init__(self, phrases: Sequence[str]) -> None:
        self.by_key: dict[str, list[str]] = {}
        for phrase in phrases:
            key = _key("".join(vietnamese.words(phrase)))
            near = {
                key,
                key.replace("m", "rn", 1),
                *(_key("".join(vietnamese.words(one))) for one in _look_alikes_of(phrase)),
            }
            for at in range(len(key) + 1 if len(key) >= _LEAST_FOR_A_WRONG_LETTER else 0):
                near.add(key[:at] + key[at + 1 :])
                for letter in string.ascii_lowercase + string.digits:
                    near.update((key[:at] + letter + key[at:], key[:at] + letter + key[at + 1 :]))
            for one in near:
                self.by_key.setdefault(one, []).append(phrase)
        self.beginnings = {key[:length] for key in self.by_key for length in range(1, len(key) + 1)}


@lru_cache(maxsize=2)
def _phrases_by_key(phrases: tuple[str, ...]) -> _Phrases:
    return _Phrases(phrases)


def _with_phrases_mended(text: str, phrases: _Phrases) -> str:
    chunks = list(_CHUNK.finditer(text))
    keys = [_key(chunk[0]) for chunk in chunks]
    parts, done = [], 0
    for first in range(len(chunks)):
        key, mended = "", None
        for last in range(first, len(chunks) if chunks[first].start() >= done else first):
            key += keys[last]
            if key not in phrases.beginnings:
                break
            if key in phrases.by_key:
                written = text[chunks[first].start() : chunks[last].end()]
                meant = (phrase for phrase in phrases.by_key[key] if _is_misreading_of(phrase, written))
                mended = next(((phrase, chunks[last].end()) for phrase in meant), mended)
        if mended:
            parts += [text[done : chunks[first].start()], mended[0]]
            done = mended[1]
    return "".join([*parts, text[done:]])


@lru_cache(maxsize=20_000)
def _is_misreading_of(phrase: str, written: str) -> bool:
    """Return True if words that are at most one letter from the phrase, but for accents, are taken to be it."""
    meant, found = vietnamese.words(phrase), _CHUNK.findall(written)
    as_written = vietnamese.padded_exactly(written)
    if as_written in _AS_THEY_STAND or f" {vietnamese.padded_exactly(phrase).strip()} " in as_written:
        return False
    has_the_letters = _key("".join(found)) == _key("".join(meant))
    if _SPACED_OUT.fullmatch(written) or (has_the_letters and len(meant) == 1 and not is_syllable(found[0])):
        return has_the_letters
    is_in_a_name = all(word.istitle() and is_name_syllable(word) for word in found)
    if is_in_a_name or len(found) > len(meant) + _MOST_EXTRA_CHUNKS or re.search(r"[,;:()]|\.\s|\s\d+\s", written):
        return False
    if " ".join(found).lower() in _look_alikes_of(phrase):
        return written.isupper() or not phrase.isupper()
    exact = set(map(vietnamese.exact, meant))
    changed = [word for word in found if vietnamese.exact(word) not in exact]
    if not all(is_syllable(word) or (word.isascii() and syllables.is_syllable(word)) for word in changed):
        return has_the_letters or not any(word.isdigit() for word in (found[0], found[-1]))
    if len(found) != len(meant):  # split into two things that look like syllables
        return has_the_letters and len(found) - len(changed) == len(meant) - 1
    if has_the_letters:  # a word may have lost its accents, and one may have others
        return sum(not word.isascii() for word in changed) <= 1
    is_long = len(_key("".join(meant))) >= _LEAST_FOR_ANOTHER_SYLLABLE
    return is_long and Levenshtein.distance(" ".join(found).lower(), " ".join(meant).lower()) == 1
