"""The text that a PDF's page carries, as a person would read it, and whether the page is a scan."""

import ctypes
import re
from collections.abc import Iterator
from typing import Any

import pypdfium2 as pdfium
from pypdfium2 import raw

from indexer import encodings, limits
from indexer.page_text import columns, language
from indexer.text import clean_lines

# PDFium joins the lines around a hyphen, and puts this in its place.
_HYPHEN_AT_A_LINES_END = "\ufffe"
_BROKEN_WORD = re.compile(rf"([^\W\d_]*){_HYPHEN_AT_A_LINES_END}([^\W\d_]*)")
_LINE = re.compile(rf"[^\r\n{_HYPHEN_AT_A_LINES_END}]+{_HYPHEN_AT_A_LINES_END}?")
# The shares of a page that pictures must cover for it to be a scan, and for one to hide the text under it.
_PASTED_SCAN, _WHOLE_SCAN = 0.2, 0.5
# More letters than a signature's line or a scanner's footer has.
_SOME_TEXT = 150
# A page with no text and this many drawn shapes has had its letters turned into outlines.
_OUTLINED_TEXT_SEGMENTS = 1500
_DEEPEST_FORM = 8


def text_of(page: pdfium.PdfPage) -> str:
    """Return a page's text in Unicode and in reading order, with words that a line's end broke made whole."""
    layer = page.get_textpage()
    text = layer.get_text_range()[: limits.PAGE_CHARACTERS]
    if len(text) == layer.count_chars():  # else a letter's place in the text is not its place in the layer
        text = _column_by_column(layer, text)
    return clean_lines(_without_broken_words(_in_unicode(text)))


def _in_unicode(text: str) -> str:
    """Convert the lines that are in an old Vietnamese encoding. A stamp in Unicode may have been added among them."""
    lines = text.split("\n")
    doubtful = [line for line in lines if not encodings.is_surely_unicode(line)]
    legacy = encodings.legacy_encoding_of("\n".join(doubtful))
    if not legacy:
        return text
    convert = encodings.LEGACY[legacy]
    return "\n".join(line if encodings.is_surely_unicode(line) else convert(line) for line in lines)


def _without_broken_words(text: str) -> str:
    """Join “admi-nistration”, but keep the hyphen of the old spelling “giáo-dục”, whose halves are words."""
    if _HYPHEN_AT_A_LINES_END not in text:
        return text
    is_vietnamese = encodings.vietnamese_share(text.replace(_HYPHEN_AT_A_LINES_END, " ")) > 0.6

    def mended(found: re.Match[str]) -> str:
        before, after = found.groups()
        return f"{before}-{after}" if language.is_hyphen_kept(before, after, is_vietnamese) else before + after

    return _BROKEN_WORD.sub(mended, text)


def _column_by_column(layer: pdfium.PdfTextPage, text: str) -> str:
    lines = [_pieces_of(layer, line) for line in _LINE.finditer(text)]
    ordered = columns.in_reading_order(lines)
    if ordered == lines:
        return text
    joined = "\n".join(" ".join(piece.text for piece in line) for line in ordered)
    return re.sub(rf"(?:(?<=[^\W\d_])-|{_HYPHEN_AT_A_LINES_END})\n", _HYPHEN_AT_A_LINES_END, joined)


def _pieces_of(layer: pdfium.PdfTextPage, line: re.Match[str]) -> list[columns.Piece]:
    """Cut a line at each gap that is wider than its letters are tall."""
    left, top, right, bottom = sides = [ctypes.c_double() for _ in range(4)]
    spans: list[list[float]] = []
    for index in range(raw.FPDFText_CountRects(layer, line.start(), len(line[0]))):
        raw.FPDFText_GetRect(layer, index, *sides)
        if spans and left.value - spans[-1][1] < max(top.value - bottom.value, 8):
            spans[-1][1] = max(spans[-1][1], right.value)
        else:
            spans.append([left.value, right.value])
    if len(spans) < 2:
        return [columns.Piece(line[0], *(spans[0] if spans else (0, 0)))]
    words: list[list[str]] = [[] for _ in spans]
    for word in re.finditer(r"\S+", line[0]):
        raw.FPDFText_GetCharBox(layer, line.start() + word.start(), left, right, bottom, top)
        words[max(sum(start <= right.value for start, _ in spans) - 1, 0)].append(word[0])
    return [columns.Piece(" ".join(its), *span) for its, span in zip(words, spans, strict=True) if its]


def needs_judging(page: pdfium.PdfPage, text: str) -> bool:
    """Return True if the page's text may not be what a person reads on it: it is a scan, or its text is garbled.

    It draws nothing, so it is quick enough for intake.
    """
    return language.is_garbled(text) or is_a_scan(page, text)


def is_a_scan(page: pdfium.PdfPage, text: str) -> bool:
    """Return True if the page may have words in a picture or in outlines, however much text it also has."""
    picture_area, segments = 0.0, 0
    width, height = page.get_size()
    for kind, handle, scale in _objects_of(page):
        if kind == raw.FPDF_PAGEOBJ_IMAGE:
            picture_area += _area_of(handle) * scale
        elif kind == raw.FPDF_PAGEOBJ_PATH and len(text) < _SOME_TEXT:
            segments += raw.FPDFPath_CountSegments(handle)
    return picture_area > _PASTED_SCAN * max(width * height, 1) or segments > _OUTLINED_TEXT_SEGMENTS


def has_hidden_text(page: pdfium.PdfPage) -> bool:
    """Return True if some of the page's text is invisible or lies under a scan, as that of OCR does."""
    has_text_so_far = False
    width, height = page.get_size()
    for kind, handle, scale in _objects_of(page):
        if kind == raw.FPDF_PAGEOBJ_TEXT:
            has_text_so_far = True
            if raw.FPDFTextObj_GetTextRenderMode(handle) == raw.FPDF_TEXTRENDERMODE_INVISIBLE:
                return True
        elif (
            kind == raw.FPDF_PAGEOBJ_IMAGE
            and has_text_so_far
            and _area_of(handle) * scale > _WHOLE_SCAN * width * height
        ):
            return True
    return False


def hide_text(page: pdfium.PdfPage) -> None:
    """Make the text of an open page invisible, so that only its pictures and shapes are drawn."""
    for kind, handle, _ in _objects_of(page):
        if kind == raw.FPDF_PAGEOBJ_TEXT:
            raw.FPDFTextObj_SetTextRenderMode(handle, raw.FPDF_TEXTRENDERMODE_INVISIBLE)


def _objects_of(page: pdfium.PdfPage) -> Iterator[tuple[int, Any, float]]:
    return _objects_in(page, raw.FPDFPage_CountObjects, raw.FPDFPage_GetObject, 1, _DEEPEST_FORM)


def _objects_in(holder: Any, count: Any, get: Any, scale: float, depth: int) -> Iterator[tuple[int, Any, float]]:
    """Yield each object of a page or a form in drawing order, with its kind and how much its area is enlarged.

    PDFium's own functions are called, since a page from a word processor has thousands of objects.
    """
    for index in range(count(holder)):
        handle = get(holder, index)
        kind = raw.FPDFPageObj_GetType(handle)
        if kind != raw.FPDF_PAGEOBJ_FORM:
            yield kind, handle, scale
        elif depth:
            inner = scale * _area_of(handle)
            yield from _objects_in(handle, raw.FPDFFormObj_CountObjects, raw.FPDFFormObj_GetObject, inner, depth - 1)


def _area_of(handle: Any) -> float:
    """Return the area into which an object's matrix turns a unit square. A picture is drawn as one."""
    matrix = raw.FS_MATRIX()
    raw.FPDFPageObj_GetMatrix(handle, matrix)
    return float(abs(matrix.a * matrix.d - matrix.b * matrix.c))
