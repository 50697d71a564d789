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
        self._pixels = pixels

    @property
    def is_blank(self) -> bool:
        """Whether the page has less ink than one word."""
        return bool(self._pixels.mean() < _LEAST_WRITING)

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


def _in_long_runs(pixels: np.ndarray) -> np.ndarray:
    """Return the pixels that belong to an unbroken horizontal run of `_LONGEST_STROKE` or more."""

    def sums_of_windows(values: np.ndarray) -> np.ndarray:
        totals = np.pad(values, ((0, 0), (1, 0))).cumsum(axis=1, dtype=np.int32)
        return totals[:, _LONGEST_STROKE:] - totals[:, :-_LONGEST_STROKE]

    if pixels.shape[1] < _LONGEST_STROKE:
        return np.zeros_like(pixels)
    starts = sums_of_windows(pixels) == _LONGEST_STROKE
    return np.asarray(sums_of_windows(np.pad(starts, ((0, 0), (_LONGEST_STROKE - 1, _LONGEST_STROKE - 1)))) > 0)
