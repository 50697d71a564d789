"""Reads the words of scanned pages. This runs in a worker process."""

import io
from pathlib import Path

import pypdfium2 as pdfium
from PIL import Image, ImageOps

from indexer import tiff
from indexer.examining import ocr_engines, photographs
from indexer.examining.files import verified
from indexer.examining.media_types import HEIC, PDF
from indexer.examining.ocr_engines import DPI
from indexer.examining.word_boxes import ReadPage
from indexer.messages import BadInput, Message, Outage
from indexer.records import File

NOT_INSTALLED = Message("OCR is switched on, but its program is not installed. Run: pip install 'phongdoc[ocr]'")
PAGE_SECONDS = ocr_engines.PAGE_SECONDS
_LONGEST_SIDE = 6000


def read_pages(package: Path, file: File, pages: list[int], engine: str = "") -> dict[int, ReadPage]:
    """Run OCR on these pages of a file, counted from 1, and return each page's text and word boxes.

    `file.declared` must hold the checksum that the catalogue knows.
    """
    if (read := ocr_engines.installed_engine(engine)) is None:
        raise Outage(NOT_INSTALLED)
    with verified(package, file, keep=True) as (examined, content):
        if file.barred:
            raise BadInput(examined.findings[0].message)
        return {page: read(_picture(content, file.media_type, page - 1)) for page in pages}


def recognise(package: Path, file: File, pages: list[int]) -> dict[int, str]:
    """Run OCR on these pages of a file, and return only each page's text.

    Deprecated: kept for programs written against release 1.x. Use `read_pages`.
    """
    return {page: read.text for page, read in read_pages(package, file, pages).items()}


def _picture(content: bytes | Path, media_type: str, index: int) -> Image.Image:
    """Return one page, counted from 0, as a grey picture for OCR."""
    if media_type == PDF:
        with pdfium.PdfDocument(content) as document:
            page = document[index]
            scale = min(DPI / 72, _LONGEST_SIDE / max(page.get_size()))
            rendered: Image.Image = page.render(scale=scale, grayscale=True).to_pil().copy()
            return rendered
    with (
        content.open("rb") if isinstance(content, Path) else io.BytesIO(content) as stream,
        photographs.decode_heif(stream) if media_type == HEIC else Image.open(stream) as picture,
    ):
        picture.seek(tiff.page_frames(stream)[index] if picture.format == "TIFF" else 0)
        grey = ImageOps.exif_transpose(picture).convert("L")
    grey.thumbnail((_LONGEST_SIDE, _LONGEST_SIDE))
    return grey
