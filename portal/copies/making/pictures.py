"""Pictures: upright, marked in added margins, and saved in their own format."""

import struct
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from PIL import Image, ImageChops, ImageOps, JpegImagePlugin, TiffImagePlugin, UnidentifiedImageError

from indexer.messages import Message, Problem
from portal.copies.making.marks import COPY, Footer, chosen_pages
from portal.copies.making.picture_labels import band_mask
from portal.printing import Fonts

_FORMATS = ("JPEG", "PNG", "TIFF", "GIF", "BMP", "WEBP", "JPEG2000")
_SUFFIXES = {"JPEG": ".jpg", "MPO": ".jpg", "TIFF": ".tif", "JPEG2000": ".jp2"}
_FAULTS = (OSError, ValueError, TypeError, KeyError, SyntaxError, EOFError, struct.error, Image.DecompressionBombError)
_KEPT_MODES = ("1", "L", "LA", "RGB", "RGBA", "CMYK", "I;16", "I;16B")
_JPEG_BLOCK = 16
_A4_WIDTH = 595
_LEAST_REAL_DPI = 100  # 72 and 96 are what software writes when it does not know
_ORIENTATION = 0x0112


@contextmanager
def opened_picture(source: Path) -> Iterator[Image.Image]:
    with _reading():
        picture = Image.open(source, formats=_FORMATS)
    with picture:
        yield picture


def page_count(picture: Image.Image) -> int:
    """Only a TIFF has pages. A JPEG's further frames are previews."""
    with _reading():
        frames = int(getattr(picture, "n_frames", 1))
    if frames > 1 and picture.format not in ("TIFF", "MPO"):
        raise Problem(Message("An animated picture cannot be marked. It can be issued unchanged, in a DIP."))
    return frames if picture.format == "TIFF" else 1


def suffix_of(picture: Image.Image) -> str:
    return _SUFFIXES.get(picture.format or "", f".{picture.format}".lower())


def upright_page(picture: Image.Image, index: int) -> Image.Image:
    """As a viewer shows it. Ask `resolution` for its dots to the inch."""
    with _reading():
        picture.seek(index)
        turned = picture.getexif().get(_ORIENTATION, 1) in (5, 6, 7, 8)
        picture.load()
        page = ImageOps.exif_transpose(picture) if picture.getexif().get(_ORIENTATION, 1) != 1 else picture
        across, down = (float(dpi) for dpi in picture.info.get("dpi", (0, 0)))
        if turned:
            across, down = down, across
        if min(across, down) > 1 and 1.05 < max(across / down, down / across) < 5:  # a fax has oblong pixels
            finest = max(across, down)
            page = page.resize((round(page.width * finest / across), round(page.height * finest / down)))
            across = finest
        if page.mode in ("P", "PA") or "transparency" in page.info:
            page = page.convert("RGBA" if page.has_transparency_data else "RGB")
    page.info["resolution_known"] = across if across >= _LEAST_REAL_DPI else None
    return page


def resolution(page: Image.Image) -> float | None:
    dpi: float | None = page.info["resolution_known"]
    return dpi


def for_the_eye(page: Image.Image) -> Image.Image:
    """Eight-bit grey or RGB, on white."""
    if page.mode.startswith(("I", "F")):
        page = page.convert("F")
        brightest = page.getextrema()[1]
        assert isinstance(brightest, float)
        full = 1 if brightest <= 1 else 255 if brightest <= 255 else max(brightest, 65535)
        return page.point(lambda value: value * (255 / full)).convert("L")
    if page.has_transparency_data:
        return Image.alpha_composite(Image.new("RGBA", page.size, "white"), page.convert("RGBA")).convert("RGB")
    return page if page.mode in ("L", "RGB") else page.convert("L" if page.mode == "1" else "RGB")


def write_marked(picture: Image.Image, target: Path, footer: Footer, fonts: Fonts, pages: Sequence[int] | None) -> None:
    indexes = chosen_pages(pages, page_count(picture))
    with target.open("w+b") as file:
        if picture.format != "TIFF":
            page = upright_page(picture, 0)
            _marked(page, footer.on(0), fonts, corner=True).save(file, **_options(picture, page))
            return
        with TiffImagePlugin.AppendingTiffWriter(file) as tiff:  # a page at a time, to bound the memory
            for position, index in enumerate(indexes):
                page = upright_page(picture, index)
                _marked(page, footer.on(position), fonts, corner=position == 0).save(tiff, **_options(picture, page))
                tiff.newFrame()


def _marked(page: Image.Image, lines: Sequence[str], fonts: Fonts, *, corner: bool) -> Image.Image:
    dpi = resolution(page)
    # Ten points would dwarf a negative, which is small and finely scanned.
    scale = max(min(dpi / 72, min(page.size) / 150) if dpi else min(page.size) / _A4_WIDTH, 1.4)
    if page.mode not in _KEPT_MODES:
        page = for_the_eye(page)
    # A top margin of whole JPEG blocks leaves the picture's own blocks where they were, so little is lost.
    top = band_mask([COPY], page.width, scale, fonts, at_right=True, multiple=_JPEG_BLOCK) if corner else None
    bottom = band_mask(lines, page.width, scale, fonts)
    offset = top.height if top else 0
    sheet = Image.new(page.mode, (page.width, offset + page.height + bottom.height))
    if top:
        sheet.paste(_black_on_white(top, page.mode), (0, 0))
    sheet.paste(page, (0, offset))
    sheet.paste(_black_on_white(bottom, page.mode), (0, offset + page.height))
    return sheet


def _black_on_white(mask: Image.Image, mode: str) -> Image.Image:
    grey = ImageChops.invert(mask)
    if mode.startswith("I;16"):  # each byte twice is the same grey in sixteen bits
        return Image.frombytes(mode, grey.size, Image.merge("LA", (grey, grey)).tobytes())
    return grey.convert(mode, dither=Image.Dither.NONE)


def _options(picture: Image.Image, page: Image.Image) -> dict[str, Any]:
    """EXIF is left behind: it holds the old orientation, and perhaps an unmarked preview."""
    options: dict[str, Any] = {"format": picture.format}
    if dpi := resolution(page):
        options["dpi"] = (dpi, dpi)
    if (profile := picture.info.get("icc_profile")) and page.mode in _KEPT_MODES:
        options["icc_profile"] = profile
    if isinstance(picture, JpegImagePlugin.JpegImageFile):
        options |= {
            "format": "JPEG",
            "qtables": picture.quantization,
            "subsampling": JpegImagePlugin.get_sampling(picture),
        }
    elif picture.format == "TIFF":
        options["compression"] = "group4" if page.mode == "1" else "tiff_lzw"
    elif picture.format == "WEBP":
        options["lossless"] = True
    return options


@contextmanager
def _reading() -> Iterator[None]:
    try:
        yield
    except _FAULTS as error:
        cause = "not a picture" if isinstance(error, UnidentifiedImageError) else str(error)
        raise Problem(Message("The picture cannot be read: %(cause)s", cause=cause)) from error
