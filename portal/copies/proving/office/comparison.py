"""What a file stores, against what its PDF shows."""

import re
from collections import Counter
from contextlib import closing
from dataclasses import dataclass
from datetime import date, datetime
from pathlib import Path

from indexer.encodings import LEGACY, is_surely_unicode, legacy_encoding_of, vietnamese_share
from indexer.messages import Message
from portal.copies.proving import pixels
from portal.copies.proving.office.reading import readings_of
from portal.copies.proving.office.result import Result, plain
from portal.copies.proving.office.stored import GENERATED, Stored
from portal.copies.proving.office.values import ShownValues
from portal.copies.proving.outcome import Difference, not_comparable
from portal.copies.proving.viewer import Viewer

_SPACE = re.compile(r"[\s\x00-\x08]+")


@dataclass(frozen=True)
class _Lack:
    """`count` tells which of several readings came nearest."""

    message: Message
    passage: str
    count: int = 1


def office_difference(original: Path, media_type: str, pdf: Path) -> Difference | None:
    """None if every word and value that the original stores can be read in the PDF, and none is of today's making."""
    try:
        with closing(Viewer(pdf)) as viewer:
            result, lacks = Result(viewer), []
            for stored in readings_of(original, media_type):
                checks = (_unprovable_part, _missing_word, _missing_value, _old_encoding, _todays_date)
                if (lack := next(filter(None, (check(stored, result) for check in checks)), None)) is None:
                    return None
                lacks.append(lack)
            nearest = min(lacks, key=lambda lack: lack.count)
            number = result.page_with(plain(nearest.passage).split())
            with viewer.page(number) as page:
                picture = pixels.shown(page.whole(page.size_to_compare()))
            return Difference(nearest.message, number, copy_picture=picture, original_words=nearest.passage[:2000])
    except Exception as error:  # whatever stops the proof stops the copy
        return not_comparable(f"{type(error).__name__}: {error}")


def _unprovable_part(stored: Stored, _: Result) -> _Lack | None:
    if not stored.unprovable:
        return None
    message = Message("The original has %(part)s, which the copy would lose or alter.", part=stored.unprovable[0])
    return _Lack(message, "")


def _missing_word(stored: Stored, result: Result) -> _Lack | None:
    words = Counter(word for passage in stored.passages for word in _SPACE.split(passage))
    needed: Counter[tuple[tuple[str, ...], bool]] = Counter()
    as_stored = {}
    # Naming an old font is not enough: "Lê Bá", typed in Unicode, must not pass as "Lờ Bỏ".
    may_be_old = stored.font_names and any(map(_is_no_vietnamese_as_written, words))
    for word, count in words.items():
        for part in word.split(GENERATED):
            spellings = [part, *(convert(part) for convert in LEGACY.values() if may_be_old)]
            key = tuple(dict.fromkeys(map(plain, spellings))), GENERATED in word
            if any(map(str.isalnum, key[0][0])):
                needed[key] += count
                as_stored[key] = part
    missing = [
        as_stored[spellings, is_part]
        for (spellings, is_part), count in needed.items()
        if sum(result.count(one, count, anywhere=is_part) for one in spellings if one) < count
    ]
    if not missing:
        return None
    passage = next(passage for passage in stored.passages if missing[0] in passage).replace(GENERATED, "")
    message = Message("“%(words)s” is in the original, but cannot be read in the copy.", words=missing[0][:120])
    return _Lack(message, passage, len(missing))


def _is_no_vietnamese_as_written(word: str) -> bool:
    return not word.isascii() and not is_surely_unicode(word) and vietnamese_share(word) < 1


def _missing_value(stored: Stored, result: Result) -> _Lack | None:
    shown = ShownValues(result.text) if stored.values else None
    for value in stored.values:
        if shown and not shown.take(value):
            written = f"{value.content:%d/%m/%Y}" if isinstance(value.content, datetime) else str(value.content)
            message = Message(
                "The value %(value)s of cell %(cell)s cannot be read in the copy.", value=written, cell=value.place
            )
            return _Lack(message, f"{value.place}: {written}")
    return None


def _old_encoding(stored: Stored, result: Result) -> _Lack | None:
    """Such text has every stored character, and still cannot be read."""
    if not re.search("(?i)vn", stored.font_names):
        return None
    for line in (line for page in result.pages for line in page.splitlines()):
        if legacy_encoding_of(line):
            fonts = ", ".join(sorted(set(stored.font_names.split())))[:120]
            return _Lack(Message("Text in the old font %(font)s cannot be read in the copy.", font=fonts), line)
    return None


def _todays_date(stored: Stored, result: Result) -> _Lack | None:
    """It catches a field with no stored result, or one in a header, that was filled in while converting."""
    today = date.today()  # noqa: DTZ011 - the converter goes by this machine's clock and zone
    day, month, year = rf"0?{today.day}", rf"0?{today.month}", rf"(?:{today.year}|{today.year % 100:02})"
    orders = ((day, month, year), (month, day, year), (str(today.year), month, day))
    pattern = re.compile(
        "|".join(r"(?<!\d)" + r"(?:[/.-]|,? (?:tháng |năm )?)".join(order) + r"(?!\d)" for order in orders)
    )
    if not (found := pattern.search(result.text)):
        return None
    moments = (value.content for value in stored.values if isinstance(value.content, datetime))
    words = plain(" ".join([*stored.passages, *stored.asides]))
    if pattern.search(words) or any(moment.date() == today for moment in moments):
        return None
    return _Lack(Message("The copy shows today's date, %(day)s, which the original does not store.", day=found[0]), "")
