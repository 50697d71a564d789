"""Judges a page's text, reads the page again if it fails, and keeps the better reading. Run it in a worker."""

import re
from collections.abc import Iterator, Sequence
from contextlib import closing
from enum import StrEnum
from functools import partial
from pathlib import Path
from typing import NamedTuple

import pypdfium2 as pdfium
from PIL import Image

from indexer import limits
from indexer.examining import ocr, ocr_engines
from indexer.examining.media_types import PDF
from indexer.examining.word_boxes import Box, ReadPage
from indexer.page_text import ink, language, text_layer

# A seal and a signature are ink that no text covers.
_ENOUGH_INK_COVERED = 0.85
# Below these, the best reading is of little use, as of handwriting.
_LEAST_INK_READ, _MOST_NONSENSE = 0.5, 0.3
# A reading with less nonsense than this is not worth trying another engine on.
_GOOD_ENOUGH_NONSENSE = 0.05
_NOTHING = ReadPage("", b"")


class Verdict(StrEnum):
    """How far a page's best reading can be trusted."""

    SOUND = "sound"
    # It failed, and no OCR engine was offered.
    NEEDS_OCR = "needs OCR"
    # No engine reads it well. A person must type it.
    POOR = "poor"


class Outcome(NamedTuple):
    """The best reading of a page. It has no boxes if it is the file's own text."""

    reading: ReadPage
    verdict: Verdict
    was_sent_to_ocr: bool = False


def read_page(path: Path, media_type: str, number: int, stored: ReadPage, engines: Sequence[str]) -> Outcome:
    """Return the best reading of a page of a PDF or a picture, counted from 1.

    `stored` is what the catalogue has for the page. `engines` names the OCR engines to try, the preferred one first.
    """
    own, own_boxes, typeset = _NOTHING, list[Box](), _NOTHING
    if media_type == PDF:
        with pdfium.PdfDocument(path) as document, closing(document[number - 1]) as page:
            own = ReadPage(text_layer.text_of(page), b"")
            if not text_layer.needs_judging(page, own.text):
                return Outcome(own, Verdict.SOUND)
            own_boxes = list(_boxes_of_text(page))
            if own.text and not (language.is_garbled(own.text) or text_layer.has_hidden_text(page)):
                typeset = _with_word_boxes(page, own.text)
    picture = partial(ocr.picture_of, path, media_type, number)
    if typeset.text:
        behind = ink.Ink(picture(ink.LONGEST_SIDE, without_text=True))
        if behind.is_blank or behind.is_a_photograph:
            return Outcome(own, Verdict.SOUND)
        if (
            behind.share_inside(own_boxes) > _LEAST_INK_READ
        ):  # it lies over the scan's words, so it is a reading of them
            typeset = _NOTHING
    page_ink = ink.Ink(picture(ink.LONGEST_SIDE))
    if (
        page_ink.share_inside(own_boxes) >= _ENOUGH_INK_COVERED
        if typeset.text
        else _is_sound(own.text, page_ink, own_boxes)
    ):
        return Outcome(own, Verdict.SOUND)
    if stored.boxes and _is_sound(stored.text, page_ink, list(stored.all_boxes())):
        return Outcome(stored, Verdict.SOUND)
    best = max(own, stored, key=_score)
    if not engines:
        return Outcome(best, Verdict.NEEDS_OCR)
    read = _by_ocr(picture(without_text=bool(typeset.text)), engines)
    if typeset.text and read.text:  # what was typeset is right, and only the picture's words are added to it
        first, second = sorted((read, typeset), key=lambda one: -len(one.text))
        read = ReadPage(f"{first.text}\n{second.text}", first.boxes + second.boxes)
    best = max(best, read, key=_score)
    if not best.boxes and best != own:  # an earlier reading, whose boxes went with a correction or a closed page
        best = read.retyped(best.text)
    is_poor = language.Quality(best.text).share_of_nonsense > _MOST_NONSENSE or (
        page_ink.share_inside(best.all_boxes() if best.boxes else own_boxes) < _LEAST_INK_READ
    )
    return Outcome(best, Verdict.POOR if is_poor and not page_ink.is_blank else Verdict.SOUND, was_sent_to_ocr=True)


def _is_sound(text: str, page_ink: ink.Ink, boxes: Sequence[Box]) -> bool:
    """Return True if the text is language and covers the page's ink, or if there is neither text nor ink."""
    if not text:
        return page_ink.is_blank
    is_language = not language.is_garbled(text) and language.Quality(text).is_sound
    return is_language and page_ink.share_inside(boxes) >= _ENOUGH_INK_COVERED


def _score(reading: ReadPage) -> float:
    return language.Quality(reading.text).score


def _by_ocr(picture: Image.Image, engines: Sequence[str]) -> ReadPage:
    """Read a page with each engine in turn until one reads it well, and return the best reading."""
    readings = []
    for engine in filter(None, map(ocr_engines.installed_engine, engines)):
        readings.append(engine(picture))
        if language.Quality(readings[-1].text).share_of_nonsense <= _GOOD_ENOUGH_NONSENSE:
            break
    return max(readings, key=_score, default=_NOTHING)


def _boxes_of_text(page: pdfium.PdfPage) -> Iterator[Box]:
    """Yield the boxes of the page's own text, as shares of its sides when it is shown."""
    with closing(page.get_textpage()) as layer:
        for index in range(layer.count_rects()):
            yield _as_shown(page, layer.get_rect(index))


def _with_word_boxes(page: pdfium.PdfPage, text: str) -> ReadPage:
    """Return the page's own text with a box for each word, as OCR would give it."""
    with closing(page.get_textpage()) as layer:
        words, count = [], layer.count_chars()
        for word in re.finditer(r"\S+", layer.get_text_range()[: min(count, limits.PAGE_CHARACTERS)]):
            lefts, bottoms, rights, tops = zip(*map(layer.get_charbox, range(*word.span())), strict=True)
            words.append((word[0], _as_shown(page, (min(lefts), min(bottoms), max(rights), max(tops)))))
    return ReadPage.of([words]).retyped(text)


def _as_shown(page: pdfium.PdfPage, rectangle: tuple[float, float, float, float]) -> Box:
    steps, (left, bottom, right, top) = 10_000, rectangle
    positions = pdfium.PdfPosConv(page, (0, 0, steps, steps, 0))
    (x0, y0), (x1, y1) = positions.to_bitmap(left, top), positions.to_bitmap(right, bottom)
    return min(x0, x1) / steps, min(y0, y1) / steps, max(x0, x1) / steps, max(y0, y1) / steps
