"""What a reader sees in the browser (Art. 37): page images, or a marked recording."""

import io
import shutil
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from pathlib import Path

from PIL import Image, ImageChops

from indexer.examining.word_boxes import Box
from indexer.messages import BadInput, Message
from indexer.writing import finished
from portal.copies.making import recordings
from portal.copies.making.image import decoding, heic
from portal.copies.making.image.labels import band_mask
from portal.copies.making.marks import Marks
from portal.copies.making.media_types import PDF, Treatment, bare_media_type, is_an_email, treatment_of
from portal.copies.making.viewer import full_size_pages, watermarks
from portal.copies.making.viewer.pdf_rendering import Finder, fitted, highlight, render_pdf_page

_NARROWEST = 32


@dataclass(frozen=True)
class PreparedView:
    """A file that is ready for the viewer. `pages` is 0 for a recording."""

    path: Path
    media_type: str
    pages: int


def prepare_view(source: Path, media_type: str, out_dir: Path, marks: Marks) -> PreparedView:
    """Convert an original into the file that the viewer draws pages from, or plays.

    `source` is a scratch file, and may be moved. `out_dir` is this view's own folder.
    """
    # Imported here, to keep start-up fast.
    from portal.copies.making.copies import as_pdf
    from portal.copies.making.viewer import emails
    from portal.copies.making.viewer.source_pdf import place_pdf

    if heic.is_heic(media_type):
        with heic.converted(source, ".jpg") as jpeg:
            return prepare_view(jpeg, "image/jpeg", out_dir, marks)
    if is_an_email(media_type):
        with emails.as_pdf(source, media_type) as pdf:
            return prepare_view(pdf, PDF, out_dir, marks)
    treatment = treatment_of(media_type)
    if treatment in (Treatment.PDF, Treatment.OFFICE):
        with finished(view := out_dir / "view.pdf") as draft, as_pdf(source, media_type) as pdf:
            return PreparedView(view, PDF, place_pdf(pdf, draft, marks))
    if treatment is Treatment.PICTURE:
        with decoding.opened_picture(source) as picture:
            pages = decoding.page_count(picture)
            view = out_dir / f"view{decoding.suffix_of(picture)}"
        with finished(view) as draft:
            shutil.move(source, draft)
        return PreparedView(view, bare_media_type(media_type), pages)

    recording = recordings.Recording.probe(source)
    form = recordings.BROWSER_VIDEO if recording.has_picture else recordings.BROWSER_SOUND
    with finished(view := out_dir / f"view{form.suffix}") as draft:
        recordings.write_view(recording, draft, form, marks)
    return PreparedView(view, "video/mp4" if recording.has_picture else "audio/mpeg", 0)


def render_page(
    path: Path,
    media_type: str,
    page: int,
    width: int,
    marks: Marks,
    watermark: str,
    *,
    find: Finder | None = None,
    is_marked: bool = False,
    boxes: Sequence[Box] = (),
) -> bytes:
    """Render a page as a JPEG, with the watermark across it and the archive's name below it.

    `find` is given the page's text, and returns the spans (start, end) to highlight. `boxes` are highlighted too.

    `is_marked` is for the page of a copy, which bears the archive's name already.
    """
    treatment = treatment_of(media_type)
    width = max(width, _NARROWEST)

    @cache
    def name_band(page_width: int) -> Image.Image:
        if is_marked:
            return Image.new("L", (page_width, 0))
        return ImageChops.invert(band_mask([marks.archive_name], page_width, max(page_width / 595, 1.2), marks.fonts))

    if treatment is Treatment.PDF:
        sheet = render_pdf_page(path, page, width, find, lambda page_width: name_band(page_width).height)
    elif treatment is Treatment.PICTURE:
        picture = _scanned_page(full_size_pages.sheet_of(path, media_type, page), width)
        sheet = picture.crop((0, 0, picture.width, picture.height + name_band(picture.width).height))
    else:
        raise BadInput(Message("A file of type %(type)s has no page images.", type=media_type))

    size = sheet.width, sheet.height - name_band(sheet.width).height
    for box in boxes:
        left, top, right, bottom = (round(side * size[at % 2]) for at, side in enumerate(box))
        highlight(sheet, (left - 2, top - 2, right + 2, bottom + 2))
    if watermark.strip():
        watermarks.draw_on_page(sheet, watermark, marks.fonts)
    band = name_band(sheet.width)
    sheet.paste(band, (0, sheet.height - band.height))
    jpeg = io.BytesIO()
    sheet.save(jpeg, "JPEG", quality=80)
    return jpeg.getvalue()


def _scanned_page(sheet: full_size_pages.Sheet, width: int) -> Image.Image:
    return full_size_pages.cut(sheet, (0, 0, sheet.width, sheet.height), fitted((sheet.width, sheet.height), width))
