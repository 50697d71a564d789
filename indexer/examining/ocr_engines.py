"""The OCR engines.

Each copes with stains, and with a page that lies upside down or on its side.
"""

import io
import math
import os
import re
import shutil
import subprocess
from collections.abc import Callable, Iterator
from functools import cache
from importlib.util import find_spec
from itertools import accumulate, groupby, pairwise
from typing import Any

from PIL import Image, ImageOps

from indexer.examining.word_boxes import Box, ReadPage
from indexer.messages import Message, Outage
from indexer.page_text.language import Quality, is_hyphen_kept

PAGE_SECONDS, DPI = 120, 300
# Finds the page's direction, and sets the threshold between ink and paper anew for each part of it.
_FOR_OLD_PAPER = ("--psm", "1", "-c", "thresholding_method=2")
_NARROW, _WIDE = re.compile("[ iíìỉĩịIljtrf.,:;!'()/-]"), re.compile("[mwMW]")


def with_tesseract(picture: Image.Image, is_tuned: bool = True) -> ReadPage:
    """Read a page with Tesseract: as Vietnamese, and then as French if it is not Vietnamese and that data is installed.

    `is_tuned` applies the settings for old paper.
    """
    read = _by_tesseract(picture, is_tuned, "vie")
    if read.text and not Quality(read.text).is_vietnamese and "fra" in _tesseract_languages():
        return max(read, _by_tesseract(picture, is_tuned, "fra"), key=lambda one: Quality(one.text).score)
    return read


def _tesseract_languages() -> list[str]:
    """Return the languages that Tesseract has data for. They are not remembered, so that a new one is used at once."""
    if not shutil.which("tesseract"):
        return []
    return subprocess.run(["tesseract", "--list-langs"], capture_output=True, timeout=60).stdout.decode().split()


def _by_tesseract(picture: Image.Image, is_tuned: bool, language: str) -> ReadPage:
    # The threshold for old paper finds no ink at all on a faded page, unless its contrast is stretched first.
    if is_tuned:
        picture = ImageOps.autocontrast(picture, cutoff=0.2)
    options = _FOR_OLD_PAPER if is_tuned else ()
    encoded = io.BytesIO()
    picture.save(encoded, "PPM")
    done = subprocess.run(
        ["tesseract", "stdin", "stdout", "-l", language, "--dpi", str(DPI), *options, "-c", "tessedit_create_tsv=1"],
        input=encoded.getvalue(),
        capture_output=True,
        timeout=PAGE_SECONDS,
        env={**os.environ, "OMP_THREAD_LIMIT": "1"},  # the other cores serve readers
    )
    if done.returncode:
        cause = done.stderr.decode(errors="replace").strip().partition("\n")[0]
        raise Outage(Message("Tesseract failed. Is its Vietnamese data installed? %(cause)s", cause=cause))

    def word(row: list[str]) -> tuple[str, Box]:
        left, top, across, down = map(int, row[6:10])
        width, height = picture.size
        return row[11], (left / width, top / height, (left + across) / width, (top + down) / height)

    rows = (line.split("\t") for line in done.stdout.decode(errors="replace").splitlines())
    lines = groupby((row for row in rows if row[0] == "5" and len(row) == 12), lambda row: row[1:5])
    return _page_of([[word(row) for row in line] for _, line in lines])


@cache
def _model() -> Any:
    import trueocr

    return trueocr.load_model(threads=1)


def with_trueocr(picture: Image.Image) -> ReadPage:
    """Read a page with the trueocr model."""
    read = _model().predict(picture).data
    rows = ([word for line in row for word in _words_of(line)] for row in _rows_of(read["lines"]))
    return _page_of([[(word, _on_the_scan(box, read)) for word, box in row] for row in rows])


def _rows_of(lines: list[dict[str, Any]]) -> Iterator[list[dict[str, Any]]]:
    """Yield each run of lines that stand side by side, from left to right.

    The model gives a table's cells as lines, and not always in their order. A year must stay with its name.
    """
    row: list[dict[str, Any]] = []
    for line in lines:
        _, top, _, bottom = line["bbox"]
        if row and not row[-1]["bbox"][1] < (top + bottom) / 2 < row[-1]["bbox"][3]:
            yield sorted(row, key=lambda one: one["bbox"][0])
            row = []
        row.append(line)
    yield sorted(row, key=lambda one: one["bbox"][0])


def _page_of(lines: list[list[tuple[str, Box]]]) -> ReadPage:
    """Return the page of these lines, with each word that a line's end broke made whole in its first half's box."""
    is_vietnamese = Quality(" ".join(word for line in lines for word, _ in line)).is_vietnamese
    for above, below in pairwise(lines):
        before = re.search(r"([^\W\d_]+)-$", above[-1][0]) if above else None
        after = re.match(r"[^\W\d_]+", below[0][0]) if below else None
        if before and after and not is_hyphen_kept(before[1], after[0], is_vietnamese):
            above[-1] = above[-1][0][:-1] + below.pop(0)[0], above[-1][1]
    return ReadPage.of(lines)


def _words_of(line: dict[str, Any]) -> Iterator[tuple[str, Box]]:
    """Yield each word of a line with its box.

    The model gives boxes only for whole lines, so a word's is estimated from the widths of the letters before it.
    """
    text, (left, top, right, bottom) = line["text"], line["bbox"]
    widths = (0.55 if _NARROW.match(one) else 1.6 if _WIDE.match(one) else 1.35 if one.isupper() else 1 for one in text)
    starts = [0, *accumulate(widths)]
    for word in re.finditer(r"\S+", text):
        first, last = (left + (right - left) * starts[at] / starts[-1] for at in word.span())
        yield word[0], (first, top, last, bottom)


def _on_the_scan(box: Box, read: dict[str, Any]) -> Box:
    """Map a box from the page as it was turned and straightened for reading back to the original scan."""
    (width, height), tilt = read["image_size"], math.radians(read["skew_degrees"])
    corners = []
    for x, y in ((x - width / 2, y - height / 2) for x in box[::2] for y in box[1::2]):
        across = 0.5 + (x * math.cos(tilt) - y * math.sin(tilt)) / width
        down = 0.5 + (x * math.sin(tilt) + y * math.cos(tilt)) / height
        for _ in range(read["rotation_clockwise_degrees"] // 90 % 4):
            across, down = down, 1 - across
        corners.append((across, down))
    xs, ys = zip(*corners, strict=True)
    return min(xs), min(ys), max(xs), max(ys)


def installed_names(wanted: str = "") -> list[str]:
    """Return the names of the installed OCR engines, the better one first. With `wanted`, return only that one."""
    names = ["trueocr"] if wanted != "tesseract" and find_spec("trueocr") else []
    return [*names, "tesseract"] if wanted != "trueocr" and "vie" in _tesseract_languages() else names


def installed_engine(wanted: str = "") -> Callable[[Image.Image], ReadPage] | None:
    """Return the OCR engine of this name, or None if it is not installed.

    With no name, return the better one of those that are installed.
    """
    names = installed_names(wanted)
    if not names:
        return None
    return with_trueocr if names[0] == "trueocr" else with_tesseract
