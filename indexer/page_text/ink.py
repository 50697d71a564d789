"""Finds the ink on a page, to tell whether a reading accounts for all that is written there."""

from collections.abc import Iterable

import numpy as np
from PIL import Image, ImageChops, ImageFilter

from indexer.examining.word_boxes import Box

# About 100 dpi on A4. Grain is averaged away, and the strokes of typescript remain.
LONGEST_SIDE = 1200
_PAPER_BLOCK = 12  # pixels
_LEAST_CONTRAST = 18  # of 255
_LONGEST_STROKE = 30  # pixels: longer ones are rules, frames and shadows
_MARGIN = 0.02
# The ink of about one short word, as a share of the page.
_LEAST_WRITING = 0.00015
_SLACK = 5  # pixels around a word's box
_GRAIN, _WHITE, _LEAST_TONED = 3, 250, 0.1
# This share of a photograph is in shade: darker than this share of its light parts.
_LEAST_SHADE, _SHADE = 0.3, 0.8
# Lines of writing are sought in strips, so that a page may be askew. All in pixels.
_STRIP, _LOWEST_LINE, _TALLEST_LINE, _FEWEST_STROKES = 80, 4, 45, 7
# There is writing if lines have this share of the ink, or this share of the page.
_LEAST_IN_LINES, _A_PARAGRAPH = 0.5, 0.004


class Ink:
    """Which pixels of a page are writing: darker than the paper around them, and no part of a long line."""

    def __init__(self, page: Image.Image) -> None:
        small = page.convert("L")
        small.thumbnail((LONGEST_SIDE, LONGEST_SIDE), Image.Resampling.BOX)
        paper = small.reduce(_PAPER_BLOCK).filter(ImageFilter.MaxFilter(3))
        darkness = np.asarray(ImageChops.subtract(paper.resize(small.size, Image.Resampling.BILINEAR), small))
        # Half as dark as the darkest strokes, so that faded ink counts and the stains beside black ink do not.
        pixels = darkness > max(_LEAST_CONTRAST, np.percentile(darkness, 99.97) / 2)
        pixels &= ~(_in_long_runs(pixels) | _in_long_runs(pixels.T).T)
        down, across = (max(round(side * _MARGIN), 1) for side in pixels.shape)
        pixels[:down] = pixels[-down:] = pixels[:, :across] = pixels[:, -across:] = False
        self._pixels, self._page = pixels, small

    @property
    def is_blank(self) -> bool:
        """Whether the page has less ink than one word."""
        return bool(self._pixels.mean() < _LEAST_WRITING)

    @property
    def is_a_photograph(self) -> bool:
        """Whether the page's pictures have many tones where paper has one, and no lines of writing."""
        small = self._page.reduce(_GRAIN)
        # Writing on white paper has white between its strokes.
        is_toned = np.asarray(small.filter(ImageFilter.MaxFilter(5))) < _WHITE
        tones = np.asarray(small)[is_toned]
        if is_toned.mean() < _LEAST_TONED or np.mean(tones < _SHADE * np.percentile(tones, 90)) < _LEAST_SHADE:
            return False
        in_lines = max(_ink_in_lines(self._pixels), _ink_in_lines(self._pixels.T))
        return bool(in_lines < min(_LEAST_IN_LINES * self._pixels.sum(), _A_PARAGRAPH * self._pixels.size))

    def share_inside(self, boxes: Iterable[Box]) -> float:
        """Return the share of the ink, from 0 to 1, that lies in these boxes. It is 1 on a blank page."""
        if self.is_blank:
            return 1
        height, width = self._pixels.shape
        outside = self._pixels.copy()
        for left, top, right, bottom in boxes:
            rows = slice(max(round(top * height) - _SLACK, 0), max(round(bottom * height) + _SLACK, 0))
            outside[rows, max(round(left * width) - _SLACK, 0) : max(round(right * width) + _SLACK, 0)] = False
        return 1 - float(outside.sum() / self._pixels.sum())


def _ink_in_lines(pixels: np.ndarray) -> int:
    """Return how many of the pixels are in low bands of many strokes, with clear paper above and below."""
    total = 0
    for left in range(0, pixels.shape[1], _STRIP):
        strip = pixels[:, left : left + _STRIP]
        ink, strokes = strip.sum(axis=1), (strip[:, 1:] & ~strip[:, :-1]).sum(axis=1)
        for top, bottom in np.flatnonzero(np.diff(ink > 2, prepend=False, append=False)).reshape(-1, 2):
            if _LOWEST_LINE <= bottom - top <= _TALLEST_LINE and strokes[top:bottom].max() >= _FEWEST_STROKES:
                total += int(ink[top:bottom].sum())
    return total


def _in_long_runs(pixels: np.ndarray) -> np.ndarray:
    """Return the pixels that belong to an unbroken horizontal run of `_LONGEST_STROKE` or more."""

    def sums_of_windows(values: np.ndarray) -> np.ndarray:
        totals = np.pad(values, ((0, 0), (1, 0))).cumsum(axis=1, dtype=np.int32)
        return np.asarray(totals[:, _LONGEST_STROKE:] - totals[:, :-_LONGEST_STROKE])

    if pixels.shape[1] < _LONGEST_STROKE:
        return np.zeros_like(pixels)
    starts = sums_of_windows(pixels) == _LONGEST_STROKE
    return np.asarray(sums_of_windows(np.pad(starts, ((0, 0), (_LONGEST_STROKE - 1, _LONGEST_STROKE - 1)))) > 0)
