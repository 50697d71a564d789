"""Puts prose that stands in columns into reading order, and leaves the rows of a table whole."""

from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

_FEWEST_LINES, _FEWEST_WORDS_ON_A_LINE = 3, 3


class Piece(NamedTuple):
    """A stretch of one line that has no wide gap in it, with where it starts and ends across the page."""

    text: str
    left: float
    right: float


Line = Sequence[Piece]


def in_reading_order(lines: Sequence[Line]) -> list[Line]:
    """Return the lines with each block of two or more columns of prose given column by column."""
    ordered: list[Line] = []
    start = 0
    while start < len(lines):
        gutter, end = _longest_gutter(lines, start)
        left = [[piece for piece in line if piece.right <= gutter] for line in lines[start:end]]
        right = [[piece for piece in line if piece.right > gutter] for line in lines[start:end]]
        if _is_prose(left) and _is_prose(right):
            ordered += [*filter(None, left), *in_reading_order(list(filter(None, right)))]
        else:
            ordered += lines[start:end]
        start = end
    return ordered


def _longest_gutter(lines: Sequence[Line], start: int) -> tuple[float, int]:
    """Return where this line's first gap lies, and the index of the first later line that runs across it."""
    if len(lines[start]) < 2:
        return 0, start + 1
    low, high = lines[start][0].right, lines[start][1].left
    for end in range(start + 1, len(lines)):
        # A line may narrow the gap from either side, as ragged and indented lines do.
        new_low = max([low, *(piece.right for piece in lines[end] if piece.left < low)])
        new_high = min([high, *(piece.left for piece in lines[end] if piece.left >= low)])
        if new_low >= new_high:
            return (low + high) / 2, end
        low, high = new_low, new_high
    return (low + high) / 2, len(lines)


def _is_prose(column: Sequence[Line]) -> bool:
    """Return True if the lines have several words, and sentences run on from one to the next."""
    texts = [line[0].text for line in column if line]
    if len(texts) < _FEWEST_LINES or sum(len(text.split()) for text in texts) < _FEWEST_WORDS_ON_A_LINE * len(texts):
        return False
    running_on = sum(below[:1].islower() and above[-1:] not in ".;:" for above, below in pairwise(texts))
    return running_on >= 0.4 * (len(texts) - 1)
