"""Whether a cell's number or date is among those that the result shows, to the precision that its format asks."""

import re
from collections import Counter
from datetime import datetime, time, timedelta
from decimal import ROUND_HALF_UP, Context, Decimal, InvalidOperation

from portal.copies.proving.office.stored import Value

_NUMBER = re.compile(r"(-[^\d\n-]{0,4})?(\d+(?:[.,]\d+)*)")
_LITERALS = re.compile(r'"[^"]*"|\\.|[_*].|\[(?![hms]+\])[^\]]*\]')
_PLACES = "0#?"
_WIDE = Context(prec=400)


class ShownValues:
    """Numbers are read as Vietnamese writes them, 1.250,5, unless the cell's format names another language."""

    def __init__(self, text: str) -> None:
        found = _NUMBER.findall(text)
        self._vietnamese = Counter(_read(number, ".", ",") for _, number in found)
        self._english = Counter(_read(number, ",", ".") for _, number in found)
        self._negative = {_read(number, *signs) for minus, number in found if minus for signs in (".,", ",.")}
        runs = re.findall(r"\d+", text)
        self._digits = "".join(runs)
        parts = [int(run[:12]) for run in runs]
        self._neighbours = {tuple(sorted(parts[at : at + size])) for at in range(len(parts)) for size in (1, 2, 3)}

    def take(self, value: Value) -> bool:
        """Each shown number answers for one cell."""
        if isinstance(value.content, datetime | time | timedelta):
            return self._has_moment(value.content, _LITERALS.sub("", value.format.split(";")[0]).lower())
        if value.content == 0:  # formats and sheets may hide it, or show a dash
            return True
        sections = value.format.split(";")
        is_conditional = bool(re.search(r"\[[<>=]", value.format))
        own = sections[1:2] if value.content < 0 and len(sections) > 1 else sections[:1]
        needs_minus = value.content < 0 and len(sections) == 1
        size = abs(Decimal(f"{value.content:.15g}"))
        return any(self._take(size, one, needs_minus) for one in (sections if is_conditional else own))

    def _take(self, size: Decimal, section: str, needs_minus: bool) -> bool:
        pattern = _LITERALS.sub("\0", section).lower().strip("\0 ()")
        if "general" in pattern or "@" in pattern:
            candidates = _in_full(size)
        elif not any(place in pattern for place in _PLACES):
            return True  # the format shows words instead, or nothing
        elif "/" in pattern:
            return size < 1 or " " not in pattern.replace("\0", " ") or str(int(size)) in self._digits
        else:
            candidates = [_as_formatted(size, pattern)]
            if re.search(r"[0#?][^0#?.,e+]+[0#?]|[0#]\.[0#]+\.", pattern):  # such as a telephone number
                return str(int(size)) in self._digits
        for shown in (*([self._english] if "[$" in section else []), self._vietnamese):
            for number in candidates:
                if shown[number] > 0 and (not needs_minus or not number or number in self._negative):
                    shown[number] -= 1
                    return True
        return candidates == [0]

    def _has_moment(self, moment: datetime | time | timedelta, pattern: str) -> bool:
        if isinstance(moment, timedelta):
            minutes = round(moment.total_seconds()) // 60
            return "[h" not in pattern or self._has([minutes // 60, *[minutes % 60] * (":m" in pattern)])
        of_day = re.sub(r"\[?h+\]?\W*m*|m+\W*s+|am/pm", "", pattern)
        if isinstance(moment, time) or not re.search("[dmy]", of_day):
            hours = (moment.hour, moment.hour % 12 or 12)
            return "h:m" not in pattern or any(self._has([hour, moment.minute]) for hour in hours)
        parts = [moment.day] * bool(re.search(r"(?<!d)dd?(?!d)", of_day))
        parts += [moment.month] * bool(re.search(r"(?<!m)mm?(?!m)", of_day))
        # Vietnamese names a month by its number, so one that is asked for in words may be there too.
        months = [[], [moment.month]] if "mmm" in of_day else [[]]
        years = [[moment.year], [moment.year % 100]] if "y" in of_day else [[], [moment.year]]
        return any(self._has([*parts, *month, *year]) for month in months for year in years)

    def _has(self, parts: list[int]) -> bool:
        return not parts or tuple(sorted(parts)) in self._neighbours


def _read(number: str, grouping: str, point: str) -> Decimal | None:
    try:
        return Decimal(number.replace(grouping, "").replace(point, "."))
    except InvalidOperation:
        return None


def _in_full(size: Decimal) -> list[Decimal]:
    """With no format, a number has nine significant digits or more, and may have an exponent."""
    shown = [_rounded(size, places) for places in range(max(8 - size.adjusted(), 0), 24)]
    if not Decimal("1e-4") <= size < Decimal("1e15"):
        shown += [_rounded(size.scaleb(-size.adjusted()), places) for places in range(2, 16)]
    return shown


def _as_formatted(size: Decimal, pattern: str) -> Decimal:
    whole, _, fraction = re.split("e[+-]", pattern)[0].partition(".")
    if re.search("e[+-]", pattern):
        step = max(sum(map(whole.count, _PLACES)), 1)
        size = size.scaleb(-(size.adjusted() // step * step))
    thousands = re.search(r"[0#?](,+)[^0#?]*$", pattern)
    size = size.scaleb(2 * ("%" in pattern) - 3 * len(thousands[1] if thousands else ""))
    return _rounded(size, sum(map(fraction.count, _PLACES)))


def _rounded(size: Decimal, places: int) -> Decimal:
    return size.quantize(Decimal(1).scaleb(-places), ROUND_HALF_UP, _WIDE)
