"""A PDF's pages and text, and what Art. 8 asks of a scan."""

from collections.abc import Iterator
from contextlib import nullcontext
from pathlib import Path

import pypdfium2 as pdfium
from pypdfium2 import raw

from indexer import limits
from indexer.examining.media import judge_resolution
from indexer.examining.results import FEWEST_CHARACTERS, Check, Depth, Examined
from indexer.messages import Message
from indexer.page_text import text_layer

BYTES_PER_BATCH = 64 * limits.MIB


def examine(examined: Examined, content: bytes | Path, depth: Depth) -> None:
    """Count a PDF's pages and extract their text.

    For acceptance, also make every check on a PDF.
    """
    try:
        document = pdfium.PdfDocument(content)
    except pdfium.PdfiumError as error:
        if error.err_code in (raw.FPDF_ERR_PASSWORD, raw.FPDF_ERR_SECURITY):
            examined.judge(Check.ENCRYPTION, False, Message("The file is encrypted."))
            examined.unreadable(Message("it needs a password"))
        else:
            examined.unreadable(Message("it is damaged, or is no PDF"))
        return
    examined.file.pages = len(document)
    try:
        resolutions = _read_pages(examined, _pages(content, document, examined.file.size), depth)
    except pdfium.PdfiumError:
        examined.unreadable(Message("page %(page)s is damaged", page=len(examined.texts) + 1))
        return
    finally:
        document.close()
    examined.outcomes[Check.OPENS] = True
    if depth.acceptance:
        # pypdf and pyHanko take longer to import than a small package takes to index.
        from indexer.examining import pdf_inspection

        has_text = sum(len(text) >= FEWEST_CHARACTERS for text in examined.texts) * 2 >= len(examined.texts)
        examined.judge(Check.TEXT, has_text, Message("Most pages have no text layer (Art. 8.2.a)."))
        if resolutions:
            judge_resolution(examined, min(resolutions))
        else:
            examined.exempt(Check.RESOLUTION)
        pdf_inspection.inspect(examined, content)


def _pages(content: bytes | Path, document: pdfium.PdfDocument, size: int) -> Iterator[pdfium.PdfPage]:
    """Yield the pages, opening a large PDF anew for each batch of them.

    PDFium keeps every scan that it has read until the document is closed.
    """
    count = len(document)
    batch_size = max(1, count * BYTES_PER_BATCH // max(size, 1))
    for first in range(0, count, batch_size):
        with nullcontext(document) if batch_size >= count else pdfium.PdfDocument(content) as opened:
            yield from (opened[index] for index in range(first, min(first + batch_size, count)))


def _read_pages(examined: Examined, pages: Iterator[pdfium.PdfPage], depth: Depth) -> list[float]:
    """Add each page's text to `examined`, and note the pages whose text is in doubt.

    For acceptance, return the resolutions of the scanned pages.
    """
    room, resolutions = limits.FILE_CHARACTERS, []
    for page in pages:
        text = text_layer.text_of(page)[: max(room, 0)]
        examined.texts.append(text)
        if text_layer.needs_judging(page, text):
            examined.pages_to_judge.append(len(examined.texts))
        room -= len(text)
        if depth.acceptance and (resolution := _scan_resolution(page)):
            resolutions.append(resolution)
        page.close()
    return resolutions


def _scan_resolution(page: pdfium.PdfPage) -> float | None:
    """Return the dpi of the sharpest picture that fills most of the page, or None if there is none.

    The sharpest counts because compressed scans lay a fine mask over a coarse background.
    """
    width, height = page.get_size()
    found = []
    for picture in page.get_objects([raw.FPDF_PAGEOBJ_IMAGE]):
        left, bottom, right, top = picture.get_bounds()
        area = (right - left) * (top - bottom)
        if area > width * height / 2 > 0:
            across, down = picture.get_px_size()
            found.append(72 * (across * down / area) ** 0.5)
    return max(found, default=None)
