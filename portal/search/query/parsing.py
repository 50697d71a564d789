"""What a query says besides its words.

| Typed | Understood |
|---|---|
| tôi muốn tìm tài liệu về đê điều ạ | đê điều |
| cầu Long Biên xây khi nào | a question; “khi nào” is not sought |
| sắc lệnh ngày 20/5/1957, ngày 20 tháng 5 năm 1957 | dated that day, or saying so |
| lụt năm 1971, tháng 8/1971, 1965-1975, trước 1945, những năm 60 | dated then, or saying so |
| nghị định 123 năm 2015, quyết định số 1329 | the document's own number starts with that figure |
| bố tôi tên là Nguyễn Văn Thành | a name, which must stand together |
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import date

from indexer.messages import Problem
from portal import vietnamese
from portal.search.persons import surnames
from portal.search.question import Question, period

SENTENCE_WORDS = 6

# All are matched against folded words, in which a lone y is i.
_ME = "(?:chung )?(?:toi|em|minh|chau|con|tui|gia dinh(?: toi)?)"
_POLITE = rf"(?:xin chao|chao (?:anh|chi|ban)|xin|lam on|vui long|nho|hay|(?:cho|giup) {_ME})"
_WANT = "(?:(?:dang|muon|can|xin|duoc|dinh) )"
_SEEK = (
    rf"(?:tim(?: kiem| hieu)?|tra cuu|tra|xem|kiem|hoi|biet|doc)(?: (?:giup|gium|dum)(?: {_ME})?| (?:ho|cho) {_ME})?"
)
_THINGS = "(?:(?:cac|nhung|mot|mot so|tat ca) )?(?:tai lieu|ho so|van ban|giay to|thong tin|tu lieu|qui dinh)(?: nao)?"
_ABOUT = "(?:(?:co )?lien quan(?: den| toi)?|(?:noi |qui dinh )?ve)"
_WHO_SEEKS = rf"(?:(?:{_POLITE},? )+(?:{_ME} )?{_WANT}*|{_ME} {_WANT}+|(?:toi|tui|em) (?=tim )|{_WANT}+)"
_OPENING = re.compile(
    rf"^(?:{_WHO_SEEKS}{_SEEK},? (?:(?:co )?{_THINGS} (?={_ABOUT}))?(?:{_ABOUT} )?"
    rf"|(?:{_POLITE},? )*{_ME} (?:(?:dang )?(?:muon|can|xin) )+(?:{_THINGS} {_ABOUT} )?"
    rf"|(?:{_SEEK} |co ){_THINGS} {_ABOUT} "
    r"|(?:tai lieu|thong tin|tu lieu) ve "
    rf"|tim (?:giup|gium|cho) {_ME} (?:{_ABOUT} )?|tim (?:{_ABOUT} |(?={_THINGS})))"
)
_CLOSING = re.compile(
    rf"(?:,? (?:(?:duoc|co) khong|(?:giup|gium) {_ME}(?: voi)?|(?:xin )?cam on|(?<!muong )nhe))+(?: a)?$"
)
# With other accents they are other words: “Châu Đốc” is not “cháu đọc”.
_COURTESIES = frozenset(
    vietnamese.padded_exactly(
        "chúng tôi mình cháu gia đình chào chị bạn làm ơn lòng nhờ hãy giúp đang muốn cần được định tìm kiếm hiểu cứu "
        "hỏi biết đọc giùm dùm hộ các những một số tất cả tài liệu hồ sơ văn bản giấy tờ thông tư nào có liên đến tới "
        "nói về không với cảm cám nhé ạ của bố mẹ má bà ông cụ bác chú cậu nội ngoại tên là"
    ).split()
)
_SEARCHING = re.compile("tim (?:kiem|hieu|thay)")
_KIN = re.compile(
    rf"(?:cua )?(?:bo|cha|ba|me|ma|ong|cu|anh|chi|bac|chu|cau)(?: noi| ngoai)? {_ME}(?: ten)?(?: la)?,? $"
)
# Records seldom hold the words that make a sentence a question, so scoring would take them for rare and significant.
_ASKING = re.compile(
    r"\b(?:bao (?:nhieu|lau|gio|xa)|(?:nhu )?the nao|khi nao|(?:tai|vi) sao|o dau|(?:dieu |cai |la )?gi|nao|ai)\b"
)
_NOT_ASKING = re.compile(r"ai (?:quoc|cap|len|lao|huu|nam quan|chi lang)|(?<=viem )nao|(?<=bai )nao|nao (?:bo|mo)")
_ASKED_WITH = frozenset(map(vietnamese.exact, ["ai", "nào", "nao", "gì", "gi"]))

_YEAR, _SMALL, _APART = r"(?:1[4-9]|20)\d\d", r"\d{1,2}", "[-/.]"
_DATES = [
    re.compile(rf"(?<![\w/.-])(?:(?:vao|trong|khoang|ki|ban hanh) )?(?:{form})(?![\w/]|[.-]\w)")
    for form in (
        rf"(?:ngay )?(?P<day>{_SMALL})(?:{_APART}|,? thang )(?P<month>{_SMALL})(?:{_APART}|,? nam | )(?P<year>{_YEAR})",
        rf"ngay (?P<day>{_SMALL}) (?P<month>{_SMALL}) (?P<year>{_YEAR})",
        rf"(?:ngay )?(?P<year>{_YEAR})-(?P<month>{_SMALL})-(?P<day>{_SMALL})",
        rf"thang (?P<month>{_SMALL})(?:{_APART}|,? nam | )(?P<year>{_YEAR})",
        rf"(?:tu |giai doan )?(?:nam )?(?P<year>{_YEAR})(?:-| den | toi )(?:nam )?(?P<until>{_YEAR})",
        r"(?:nhung nam|thap nien|thap ki) (?P<decade>(?:1[89]|20)?\d0)",
        rf"(?P<side>truoc|sau) (?:nam )?(?P<year>{_YEAR})",
        rf"(?:(?<!viet )(?<!\bha )(?<!quang )(?<!mien )nam )?(?P<year>{_YEAR})",
    )
]
_CITED = re.compile(
    r"(?:\b(?:nghi (?:dinh|quyet)|quyet dinh|thong (?:tu|bao)|(?:sac|phap) lenh|chi thi|cong van|ke hoach"
    r"|bao cao|to trinh|lenh|luat|lien tich|so|nd|qd|nq|tt|ct|cv|sl) |^(?=\d+[/-]\D))(\d{1,5})\b"
)
_MOST_DATES = 3


@dataclass(frozen=True)
class When:
    """A date or period in a query, and the positions of the words that give it."""

    words: range
    first: date
    last: date

    @property
    def written(self) -> str:
        """The period as it is shown to the reader, such as 20/05/1957, 08/1971 or 1965–1975."""
        first, last = self.first, self.last
        if first.year != last.year:
            return "–".join("…" if day in (date.min, date.max) else str(day.year) for day in (first, last))
        return (
            f"{first:%d/%m/%Y}" if first == last else f"{first:%m/%Y}" if first.month == last.month else str(first.year)
        )


@dataclass
class Understood:
    """What parsing found in a query.

    Positions are those in `question.words`. `dropped` are the courtesies and question words, which are not searched
    for.
    """

    dropped: set[int] = field(default_factory=set)
    is_question: bool = False
    dates: list[When] = field(default_factory=list)
    name: range = range(0)
    # The figure that a document's own number starts with.
    cited: str = ""


class _Line:
    """The folded words, with the punctuation that was typed between them."""

    def __init__(self, question: Question) -> None:
        self.text, self._starts = "", list[int]()
        for at, word in enumerate(question.words):
            self.text += question.joins.get(at, " ") if at else ""
            self._starts.append(len(self.text))
            self.text += word if word.isascii() and word.isdigit() else vietnamese.fold(word)

    def words_in(self, found: re.Match[str]) -> range:
        """Return the positions of the words that start inside a match."""
        inside = [at for at, start in enumerate(self._starts) if found.start() <= start < found.end()]
        return range(inside[0], inside[-1] + 1) if inside else range(0)

    def before(self, at: int) -> str:
        """Return the text before the word at this position."""
        return self.text[: self._starts[at]]


def understand(question: Question) -> Understood:
    """Find the dates, the name, the cited number, the courtesies and the question words in a query."""
    if question.is_literal or not question.words:
        return Understood()
    line, words = _Line(question), question.words
    found = Understood(name=up_to_a_comma(question, surnames.in_query(words)), dates=_dates(line))
    may_ask = len(words) >= SENTENCE_WORDS or question.text.endswith("?")
    asking = set(_asking(line, words)) - set(found.name) if may_ask else set()
    courtesies = [_OPENING.search(line.text), _CLOSING.search(line.text)]
    courtesies.append(_KIN.search(line.before(found.name.start)) if found.name else None)
    stretches = (line.words_in(one) for one in courtesies if one)
    polite = {at for places in stretches if all(_may_be_a_courtesy(words[at]) for at in places) for at in places}
    opens_with_co = courtesies[0] and re.search(r"\bco\b", courtesies[0][0])
    asks_whether = opens_with_co and re.search(r"(?<!hang) khong$", line.text)  # “có … không”
    if words[-1].lower() == "ạ" or asks_whether:
        polite.add(len(words) - 1)
    if words[0].lower() == "tìm" and not _SEARCHING.match(line.text):
        polite.add(0)
    polite -= set(found.name)
    if len(asking | polite) < len(words):
        found.dropped = asking | polite
    found.is_question = len(words) - len(polite) >= SENTENCE_WORDS and bool(asking - polite or "?" in question.text)
    dated = {at for when in found.dates if len(when.words) > 1 for at in when.words}
    cited = (one[1] for one in _CITED.finditer(line.text) if line.words_in(one)[-1] not in dated)
    figure = next(cited, "")
    found.cited = vietnamese.fold(figure) if figure else ""
    return found


def up_to_a_comma(question: Question, name: range) -> range:
    """Return the positions of a name's words without those that a comma parts from its first three."""
    ends = (at + 1 for at in name[2:] if f"{question.words[at]}," in question.text)
    return range(name.start, next(ends, name.stop))


def _may_be_a_courtesy(word: str) -> bool:
    return word.isascii() or vietnamese.exact(word) in _COURTESIES


def _asking(line: _Line, words: list[str]) -> Iterator[int]:
    for found in _ASKING.finditer(line.text):
        places = line.words_in(found)
        is_another_word = len(places) == 1 and vietnamese.exact(words[places[0]]) not in _ASKED_WITH
        if not is_another_word and not _NOT_ASKING.match(line.text, found.start()):
            yield from places


def _dates(line: _Line) -> list[When]:
    dates, taken = list[When](), set[int]()
    for found in (found for form in _DATES for found in form.finditer(line.text)):
        words = line.words_in(found)
        if taken.isdisjoint(words) and (ends := _ends(found.groupdict())):
            dates.append(When(words, *ends))
            taken.update(words)
    return dates[:_MOST_DATES]


def _ends(parts: dict[str, str]) -> tuple[date, date] | None:
    if decade := parts.get("decade"):
        start = int(decade) if len(decade) == 4 else 1900 + int(decade)
        return date(start, 1, 1), date(start + 9, 12, 31)
    try:
        first, last = period("-".join(filter(None, map(parts.get, ("year", "month", "day")))))
    except Problem:  # such as 31/2/1960, which is then sought as words
        return None
    if side := parts.get("side"):
        return (date.min, date(first.year - 1, 12, 31)) if side == "truoc" else (first, date.max)
    last = date(int(parts["until"]), 12, 31) if "until" in parts else last
    return (first, last) if first <= last else None
