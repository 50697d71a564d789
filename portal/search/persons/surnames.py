"""Telling a person's name from other words, in a query and on a page."""

import re
import unicodedata
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from portal import vietnamese
from portal.search.query.syllables import is_syllable

# With their accents, these start hardly anything but names.
_SURE = "nguyễn trần lê huỳnh bùi đặng ngô trịnh đinh phan võ trương đỗ hoàng lò"
_OTHERS = (
    "phạm vũ hồ dương lý đoàn mai tô hà cao lâm lương lưu chu châu tạ thái vương phùng đào kiều quách triệu tôn "
    "nông la lữ lại mạc nghiêm ninh doãn đàm diệp giang hứa khổng khương kim lã lục ma mã nhữ phí phó tăng thạch "
    "thân tống trà từ ung văn vi bạch bành bế cầm cù chế danh đậu đồng hoa lường quàng sầm sơn tòng vàng giàng "
    "sùng thào vừ mùa lầu"
)
_SURNAMES = frozenset(map(vietnamese.exact, f"{_SURE} {_OTHERS}".split()))
FOLDED_SURNAMES = frozenset(vietnamese.folded_words(f"{_SURE} {_OTHERS}"))
_SURE_SURNAMES = frozenset(
    map(vietnamese.exact, ["nguyễn", "trần", "lê", "huỳnh", "bùi", "đặng", "trịnh", "phan", "võ"])
)
_MIDDLE_NAMES = frozenset(map(vietnamese.exact, ["văn", "thị", "van", "thi"]))
# Without accents, “đô thị”, “vụ vận” and “hồ thi” would be names too.
_BEFORE_A_MIDDLE_NAME = frozenset(vietnamese.folded_words(_SURE + " phạm dương lưu")) - {"do", "dinh", "dang"}
_LONGEST = 5
# How names begin among other peoples of Vietnam, and hardly anything else does: a word for man or woman, or a clan.
_OTHER_BEGINNINGS = re.compile(
    r"(?:[HKYMR]|Ka)['’‘`´ʼ]|(?:Y|H|A|K|Ka) (?=\w)|(?i:Ksor|Kpă|Kpuih|Siu|Rơ|Rcom|Nay H|Điểu|Pờ|Chảo|Tẩn|Phàn|Lù"
    r"|Hờ|Hạng|Katơr|Chamaléa|Pi Năng|Alăng|Hôih|Bling|Bhling|Zơrâm|Neáng|Néang) "
)

CAPITALS = "".join(
    letter for letter in map(chr, range(0x1F00)) if letter.isupper() and "LATIN" in unicodedata.name(letter)
)
# It starts with the capital, and only then looks behind it, so that the search can skip from one capital to the next.
_CAPITALISED = re.compile(rf"[{CAPITALS}](?<![^\W\d].)[^\W\d_]{{0,6}}(?: [{CAPITALS}][^\W\d_]{{0,6}})+(?![^\W\d])")
COMMON_SURNAMES = frozenset(vietnamese.folded_words(f"{_SURE} phạm vũ hồ dương lý đoàn"))
# In a table, the next column follows the name with nothing between them.
NEXT_COLUMN = frozenset(["xã", "huyện", "tỉnh", "thôn", "phường", "quận", "quê", "xóm", "ấp", "nữ", "xa", "huyen"])


class Name(NamedTuple):
    """A name, with the offsets of its start and end in a page's text."""

    text: str
    start: int
    end: int


def in_query(words: Sequence[str]) -> range:
    """Return the positions of the query's words that are surely a name, or an empty range."""
    for start in range(len(words) - 2):
        first, second = map(vietnamese.exact, words[start : start + 2])
        is_bare = all(word.isascii() for word in words)
        is_surname = first in (_BEFORE_A_MIDDLE_NAME if is_bare else _SURNAMES)
        # “nguyen tac” and “phan cong” are words, and a phone gives the first of them a capital by itself.
        are_capitalised = words[start].istitle() and words[start + 1].istitle()
        is_sure = first in ("nguyen", "huynh", "phan") and are_capitalised if is_bare else first in _SURE_SURNAMES
        if (is_sure or (is_surname and second in _MIDDLE_NAMES)) and (length := _length(words[start:])) > 2:
            return range(start, start + length)
    return range(0)


def _length(words: Sequence[str]) -> int:
    syllables = next((at for at, word in enumerate(words) if not is_syllable(word)), len(words))
    if words[0].istitle() and words[1].istitle():
        capitalised = next((at for at, word in enumerate(words[:syllables]) if not word.istitle()), syllables)
        return capitalised if capitalised < _LONGEST else 3
    # Of four words in small letters, the last may as well be what is sought about the person.
    return min(syllables, 3)


def is_surname(word: str, in_accented_text: bool) -> bool:
    """Return True if the word is a known surname.

    Its accents count only in a text that has accents.
    """
    return vietnamese.exact(word) in _SURNAMES if in_accented_text else vietnamese.fold(word) in FOLDED_SURNAMES


def begins_as_a_name(words: str) -> bool:
    """Return True if capitalised words begin as a name does among a people that has no surnames of the Kinh."""
    return bool(_OTHER_BEGINNINGS.match(words))


def on_page(text: str) -> Iterator[Name]:
    """Yield each run of capitalised syllables that starts with a surname.

    Some are places, so the caller looks at what is around them.
    """
    has_accents = not text.isascii()
    for found in _CAPITALISED.finditer(text):
        words, at = list(re.finditer(r"\S+", found[0])), 0
        while at < len(words) - 1:
            length = _name_length([word[0] for word in words[at:]], has_accents, is_first=at == 0)
            if length > 1:
                start, end = found.start() + words[at].start(), found.start() + words[at + length - 1].end()
                yield Name(text[start:end], start, end)
            at += max(length, 1)


def _name_length(words: list[str], has_accents: bool, is_first: bool) -> int:
    """Return how many of these words make a name, or 0 if they do not begin one.

    Within a line of capitals, many a word is also a rare surname: “HỘI ĐỒNG”, “CÔNG VĂN”, “DANH SÁCH”.
    """
    is_a_word = f"{words[0]} {words[1]}".lower() in (
        "hồ sơ",
        "ho so",
        "lý lịch",
        "lý do",
        "phạm vi",
        "phạm tội",
        "đoàn thể",
    )
    is_likely = vietnamese.fold(words[0]) in COMMON_SURNAMES or vietnamese.exact(words[1]) in _MIDDLE_NAMES
    if not is_surname(words[0], has_accents) or is_a_word or not (is_likely or (is_first and not words[0].isupper())):
        return 0
    ends = (
        at
        for at, word in enumerate(words)
        if at and (not is_syllable(word) or (at > 1 and word.lower() in NEXT_COLUMN))
    )
    return min(next(ends, len(words)), _LONGEST)
