"""Draws a page as OCR needs it, and reads scanned pages. This runs in a worker process."""

import io
from pathlib import Path

import pypdfium2 as pdfium
from PIL import Image, ImageOps, ImageStat

from indexer import tiff
from indexer.examining import ocr_engines, photographs
from indexer.examining.files import verified
from indexer.examining.media_types import HEIC, PDF
from indexer.examining.ocr_engines import DPI
from indexer.examining.word_boxes import ReadPage
from indexer.messages import BadInput, Message, Outage
from indexer.page_text import text_layer
from indexer.records import File

NOT_INSTALLED = Message("OCR is switched on, but its program is not installed. Run: pip install 'phongdoc[ocr]'")
PAGE_SECONDS = ocr_engines.PAGE_SECONDS
_LONGEST_SIDE = 6000
_DARKEST_PAPER = 100


def read_pages(package: Path, file: File, pages: list[int], engine: str = "") -> dict[int, ReadPage]:
    """Run OCR on these pages of a file, counted from 1, and return each page's text and word boxes.

    `file.declared` must hold the checksum that the catalogue knows.

    Deprecated: kept for programs written against release 1.x. Use `page_text.best_reading.read_page`.
    """
    if (read := ocr_engines.installed_engine(engine)) is None:
        raise Outage(NOT_INSTALLED)
    with verified(package, file, keep=True) as (examined, content):
        if file.barred:
            raise BadInput(examined.findings[0].message)
        return {page: read(picture_of(content, file.media_type, page)) for page in pages}


def recognise(package: Path, file: File, pages: list[int]) -> dict[int, str]:
    """Run OCR on these pages of a file, and return only each page's text.

    Deprecated: kept for programs written against release 1.x. Use `read_pages`.
    """
    return {page: read.text for page, read in read_pages(package, file, pages).items()}


def picture_of(
    content: bytes | Path, media_type: str, page: int, longest_side: int = _LONGEST_SIDE, *, without_text: bool = False
) -> Image.Image:
    """Return one page, counted from 1, as a grey picture with dark ink on light paper.

    `without_text` leaves out a PDF's own text.
    """
    if media_type == PDF:
        with pdfium.PdfDocument(content) as document:
            shown = document[page - 1]
            if without_text:
                text_layer.hide_text(shown)
            scale = min(DPI / 72, longest_side / max(shown.get_size()))
            grey: Image.Image = shown.render(scale=scale, grayscale=True).to_pil().copy()
    else:
        with (
            content.open("rb") if isinstance(content, Path) else io.BytesIO(content) as stream,
            photographs.decode_heif(stream) if media_type == HEIC else Image.open(stream) as picture,
        ):
            picture.seek(tiff.page_frames(stream)[page - 1] if picture.format == "TIFF" else 0)
            grey = ImageOps.exif_transpose(_with_square_pixels(picture))
            grey = _in_eight_bit_grey(grey)
        grey.thumbnail((longest_side, longest_side))
    return ImageOps.invert(grey) if _is_a_negative(grey) else grey


def _with_square_pixels(picture: Image.Image) -> Image.Image:
    """Stretch a fax, which has half as many rows to the inch as columns."""
    across, down = (float(dpi) for dpi in picture.info.get("dpi", (0, 0)))
    if picture.format == "TIFF" and down > 1 and 1.05 < across / down < 5:
        return picture.resize((picture.width, round(picture.height * across / down)), Image.Resampling.NEAREST)
    return picture


def _in_eight_bit_grey(picture: Image.Image) -> Image.Image:
    """Convert a picture to grey on white. Pillow's own conversion turns all of a 16-bit scan white."""
    if picture.mode.startswith(("I", "F")):
        levels = picture.convert("F")
        brightest = levels.getextrema()[1]
        assert isinstance(brightest, float)
        return levels.point(lambda level: level * (255 / (brightest or 1))).convert("L")
    if picture.has_transparency_data:
        picture = Image.alpha_composite(Image.new("RGBA", picture.size, "white"), picture.convert("RGBA"))
    return picture.convert("L")


def _is_a_negative(page: Image.Image) -> bool:
    """Return True if the middle of the page has light ink on dark, as microfilm has. A scanner's bed may be black."""
    middle = ImageStat.Stat(page.crop((page.width // 6, page.height // 6, page.width * 5 // 6, page.height * 5 // 6)))
    return middle.median[0] < min(middle.mean[0], _DARKEST_PAPER) if middle.count[0] else False
