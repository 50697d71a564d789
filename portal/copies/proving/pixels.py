"""Where two pictures of one size differ, and pictures to show it."""

import io
import math
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray
from PIL import Image, ImageDraw

Pixels: TypeAlias = NDArray[np.uint8]  # rows, columns, channels
Mask: TypeAlias = NDArray[np.bool_]  # rows, columns

CLEARLY = 48  # levels out of 255: above what smoothing and JPEG do to an edge
_ROWS_AT_ONCE = 256
_SHOWN_WIDTH = 1000


def lighter_than(one: Pixels, other: Pixels) -> Mask:
    """Where `one` is clearly lighter than all that `other` has within a pixel: renderers round edges differently."""
    found = np.zeros(one.shape[:2], bool)
    for top in range(0, len(one), _ROWS_AT_ONCE):
        rows = slice(top, top + _ROWS_AT_ONCE)
        if not _exceeds(one[rows], other[rows]).any():
            continue
        start = max(top - 1, 0)
        nearby = lightest_nearby(other[start : top + _ROWS_AT_ONCE + 1])[top - start :][:_ROWS_AT_ONCE]
        found[rows] = _exceeds(one[rows], nearby).any(axis=2)
    return found


def darker_than(one: Pixels, other: Pixels) -> Mask:
    return lighter_than(~one, ~other)


def mean_difference(one: Pixels, other: Pixels) -> float:
    """The largest shift in one channel's average. It notices a tint that is too faint to show in any one pixel."""
    sample = np.s_[::5, ::5]
    return float(np.abs(one[sample].mean(axis=(0, 1)) - other[sample].mean(axis=(0, 1))).max())


def shown(pixels: Pixels, differing: Mask | None = None) -> bytes:
    """A JPEG for staff, with a red frame around what differs."""
    step = max(pixels.shape[1] // (2 * _SHOWN_WIDTH), 1)
    colours = pixels[::step, ::step]
    picture = Image.fromarray(colours[..., 0] if colours.shape[2] < 3 else colours[..., :3]).convert("RGB")
    picture.thumbnail((_SHOWN_WIDTH, 4 * _SHOWN_WIDTH))
    if differing is not None and differing.any():
        scale = picture.width / pixels.shape[1]
        rows, columns = np.flatnonzero(differing.any(axis=1)), np.flatnonzero(differing.any(axis=0))
        left, top = max(int(columns[0] * scale) - 8, 0), max(int(rows[0] * scale) - 8, 0)
        right = min(math.ceil(columns[-1] * scale) + 8, picture.width - 1)
        bottom = min(math.ceil(rows[-1] * scale) + 8, picture.height - 1)
        ImageDraw.Draw(picture).rectangle((left, top, max(right, left), max(bottom, top)), outline="red", width=3)
    picture.save(jpeg := io.BytesIO(), "JPEG", quality=85)
    return jpeg.getvalue()


def _exceeds(one: Pixels, other: Pixels) -> Mask:
    exceeds: Mask = np.maximum(one, other) - other > CLEARLY
    return exceeds


def lightest_nearby(pixels: Pixels) -> Pixels:
    padded = np.pad(pixels, ((1, 1), (1, 1), (0, 0)), mode="edge")
    down = np.maximum(np.maximum(padded[:-2], padded[1:-1]), padded[2:])
    lightest: Pixels = np.maximum(np.maximum(down[:, :-2], down[:, 1:-1]), down[:, 2:])
    return lightest
