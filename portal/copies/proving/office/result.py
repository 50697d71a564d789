"""What can be read in a PDF: its words, less any that are clipped or lie off the page."""

import ctypes
import re
import unicodedata
from collections import Counter
from collections.abc import Iterable, Iterator
from contextlib import closing
from itertools import accumulate, groupby
from typing import Any

from pypdfium2 import raw

from portal.copies.proving.viewer import Viewer

_CLIPPED_BY = 1.5  # points
# A run of letters, a number with its separators, or one other sign.
_TOKEN = re.compile(r"[^\W\d_]+|\d+(?:[.,]\d+)*|\S")
# Programs add and drop these as they break lines. A minus sign stays.
_DASH = re.compile(r"(?<!\d)-(?!\d)")
_SAME_SIGNS = str.maketrans(dict.fromkeys("\x02\u2010\u2011\u2212\ufffe", "-"))


def plain(text: str) -> str:
    """One spelling for what looks the same. Capitals do not count, since a style can supply them."""
    whole = text.translate(_SAME_SIGNS).encode("utf-16", "surrogatepass").decode("utf-16", "replace")
    kept = "".join(sign for sign in whole if sign.isspace() or unicodedata.category(sign)[0] != "C")
    return _DASH.sub("", unicodedata.normalize("NFKC", unicodedata.normalize("NFKC", kept).casefold()))


class Result:
    def __init__(self, viewer: Viewer) -> None:
        self.pages: list[str] = []
        for number in range(1, viewer.page_count + 1):
            with viewer.page(number) as shown:
                self.pages.append("\n".join([*_legible_runs(shown.page), *_comments(shown.page)]))
        # An accent may be drawn apart from its letter.
        self.text = plain(re.sub(r"\s+(?=[\u0300-\u036f])", "", "\n".join(self.pages)))
        self._words = Counter(self.text.split())
        tokens = _TOKEN.findall(self.text)
        self._joined = "".join(tokens)
        self._edges = {0, *accumulate(map(len, tokens))}

    def count(self, word: str, enough: int, *, anywhere: bool = False) -> int:
        """How often it stands whole, if only over two lines. With `anywhere`, also as a part of a longer word."""
        if self._words[word] >= enough:
            return self._words[word]
        wanted, found, at = "".join(word.split()), 0, -1
        while found < enough and (at := self._joined.find(wanted, at + 1)) >= 0:
            found += anywhere or (at in self._edges and at + len(wanted) in self._edges)
        return found

    def page_with(self, words: list[str]) -> int:
        """The page that has the most of them."""
        scores = [len(set(words) & set(plain(page).split())) for page in self.pages]
        return scores.index(max(scores)) + 1


def _legible_runs(page: Any) -> Iterator[str]:
    paper = page.get_bbox()
    with closing(page.get_textpage()) as layer:
        for run in _in_reading_order(page.get_objects([raw.FPDF_PAGEOBJ_TEXT])):
            size = raw.FPDFTextObj_GetText(run, layer, None, 0)
            buffer = ctypes.create_string_buffer(size)
            raw.FPDFTextObj_GetText(run, layer, ctypes.cast(buffer, ctypes.POINTER(raw.FPDF_WCHAR)), size)
            limits = [*_clips(run), *([] if run.level else [paper])]
            if all(_fits(run.get_bounds(), limit) for limit in limits):
                yield buffer.raw[: max(size - 2, 0)].decode("utf-16-le", "replace")


def _in_reading_order(runs: Iterable[Any]) -> Iterator[Any]:
    """Within a line, letters from a stand-in font may be drawn before or after their turn."""
    placed = ((run, run.get_matrix()) for run in runs)
    for baseline, line in groupby(placed, lambda one: round(one[1].f) if one[1].a > 0 and not one[1].b else None):
        drawn = [run for run, _ in line]
        yield from drawn if baseline is None else sorted(drawn, key=lambda run: run.get_bounds()[0])


def _clips(run: Any) -> Iterator[tuple[float, ...]]:
    clip, x, y = raw.FPDFPageObj_GetClipPath(run), ctypes.c_float(), ctypes.c_float()
    for path in range(raw.FPDFClipPath_CountPaths(clip) if clip else 0):
        points = []
        for index in range(raw.FPDFClipPath_CountPathSegments(clip, path)):
            raw.FPDFPathSegment_GetPoint(raw.FPDFClipPath_GetPathSegment(clip, path, index), x, y)
            points.append((x.value, y.value))
        if points:
            across, up = zip(*points, strict=True)
            yield min(across), min(up), max(across), max(up)


def _fits(inner: tuple[float, ...], outer: tuple[float, ...]) -> bool:
    """Tight rows shave accents and tails in the original too, so up and down there is more slack."""
    slack = max((inner[3] - inner[1]) / 4, _CLIPPED_BY)
    return max(outer[0] - inner[0], inner[2] - outer[2]) < _CLIPPED_BY and (
        max(outer[1] - inner[1], inner[3] - outer[3]) < slack
    )


def _comments(page: Any) -> Iterator[str]:
    for index in range(raw.FPDFPage_GetAnnotCount(page)):
        annotation = raw.FPDFPage_GetAnnot(page, index)
        if raw.FPDFAnnot_GetSubtype(annotation) == raw.FPDF_ANNOT_TEXT:
            size = raw.FPDFAnnot_GetStringValue(annotation, b"Contents", None, 0)
            buffer = ctypes.create_string_buffer(size)
            text = ctypes.cast(buffer, ctypes.POINTER(raw.FPDF_WCHAR))
            raw.FPDFAnnot_GetStringValue(annotation, b"Contents", text, size)
            yield buffer.raw[: max(size - 2, 0)].decode("utf-16-le", "replace")
        raw.FPDFPage_CloseAnnot(annotation)
