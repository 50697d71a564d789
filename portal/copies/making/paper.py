"""Copies to print (Art. 43), and digital records converted to paper (Arts. 14–16, Annex VI)."""

import zlib
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import date
from pathlib import Path

from pikepdf import Array, Matrix, Name, Object, Page, Pdf
from PIL import Image
from reportlab.lib.pagesizes import A4
from reportlab.platypus import Flowable, KeepTogether, Spacer

from indexer.messages import Message, Problem
from indexer.writing import finished
from portal.copies.making import pdf_pages, pictures
from portal.copies.making.copies import as_pdf, output_path
from portal.copies.making.marks import Footer, Marks, chosen_pages
from portal.copies.making.media_types import Treatment, treatment_of
from portal.copies.making.pdf_flattening import flatten
from portal.copies.making.pdf_geometry import Geometry, drawing
from portal.copies.making.pdf_labels import Label, typeset
from portal.copies.making.pdf_margins import EDGE, add_marks
from portal.copies.making.rendering import render_pdf_page
from portal.printing.document import write_story
from portal.printing.layout import CENTRE, Layout, dateline
from portal.printing.lettering import REPORTLAB_LOCK

_RECORDINGS = (Treatment.SOUND, Treatment.VIDEO)
_USUAL_DPI = 200  # the least that Art. 8 allows, for a picture that does not say
_FORM_WIDTH, _FORM_MARGIN = 290, 40
_PAPER_IS_LIGHTER_THAN = 200


@dataclass(frozen=True)
class ConversionForm:
    """What Art. 14.3 asks for. `transcript` is the typed content of a recording."""

    archival_code: str
    title: str
    place: str
    day: date
    signer_title: str
    signer_name: str
    transcript: str = ""


def make_print_copy(
    source: Path, media_type: str, out_dir: Path, stem: str, marks: Marks, *, pages: Sequence[int] | None = None
) -> Path:
    """A marked PDF on sheets of the original's size (A4 for a picture), to print at 100%."""
    treatment = treatment_of(media_type)
    if treatment in _RECORDINGS:
        raise Problem(Message("A recording cannot be printed. Convert it to paper with its transcript instead."))
    with finished(copy := output_path(out_dir, stem, ".pdf")) as draft:
        if treatment is Treatment.PICTURE:
            opened = _picture_as_pdf(source, pages, on_a4=True)
        else:
            opened = _document_as_pdf(source, media_type, pages)
        with opened as pdf:
            sizes = [Geometry.of(page.obj).size for page in pdf.pages]
            flatten(pdf, marks.fonts, everything=True)
            add_marks(pdf, Footer.plain(marks), marks.fonts)
            for page, size in zip(pdf.pages, sizes, strict=True):
                _shrink_onto_sheet(pdf, page, _printable(size))
            pdf_pages.remove_keys(
                pdf.Root, "/Metadata", "/StructTreeRoot", "/MarkInfo"
            )  # no longer true of these pages
            pdf_pages.save(pdf, draft)
    return copy


def make_conversion(
    source: Path, media_type: str, out_dir: Path, stem: str, marks: Marks, form: ConversionForm
) -> Path:
    treatment, target = treatment_of(media_type), output_path(out_dir, stem, ".pdf")
    if treatment in _RECORDINGS:
        _write_transcript(target, marks, form)
    elif treatment is Treatment.PICTURE:
        with finished(target) as draft, _picture_as_pdf(source, None, on_a4=False) as pdf:
            label = _form_label(pdf, marks, form)
            for index, size in enumerate([Geometry.of(page.obj).size for page in pdf.pages]):
                _add_form_sheet(pdf, label, size, 2 * index + 1)  # on the picture's back (Art. 15.3)
            pdf.save(draft)
    else:
        with finished(target) as draft, as_pdf(source, media_type) as original, pdf_pages.opened(original) as pdf:
            flatten(pdf, marks.fonts)
            _add_form_after_content(pdf, original, _form_label(pdf, marks, form))
            pdf_pages.save(pdf, draft)
    return target


def _shrink_onto_sheet(pdf: Pdf, page: Page, size: tuple[float, float]) -> None:
    geometry, sheet = Geometry.of(page.obj), page.obj
    form = page.as_form_xobject(handle_transformations=False)
    form.write(form.read_bytes())  # qpdf would read the page's content only when saving, and by then it is replaced
    position = geometry.from_display.inverse() @ _centred(geometry.size, size, 0)
    pdf_pages.remove_keys(sheet, "/Resources", "/Annots", "/CropBox", "/UserUnit", "/Rotate")
    sheet.MediaBox = Array([0, 0, *size])
    sheet.Contents = pdf.make_stream(drawing(pdf_pages.name_form(sheet, form), position))


def _form_lines(layout: Layout, marks: Marks, form: ConversionForm) -> list[Flowable]:
    fonts = marks.fonts
    lines = [
        ("TÀI LIỆU LƯU TRỮ CHUYỂN ĐỔI", fonts.bold),
        (f"Mã lưu trữ tài liệu gốc: {form.archival_code}", fonts.regular),
        (dateline(form.day, form.place), fonts.italic),
        (marks.archive_name.upper(), fonts.bold),
        (form.signer_title.upper(), fonts.bold),
    ]
    name = layout.paragraph(form.signer_name, 12, fonts.bold, CENTRE)
    return [*(layout.paragraph(text, 12, face, CENTRE) for text, face in lines), Spacer(0, 76), name]


def _form_label(pdf: Pdf, marks: Marks, form: ConversionForm) -> Label:
    return typeset(pdf, lambda layout: _form_lines(layout, marks, form), _FORM_WIDTH, marks.fonts)


def _add_form_after_content(pdf: Pdf, original: Path, label: Label) -> None:
    """On the last page if it has room below its ink (Art. 14.4), else on one more sheet."""
    page = pdf.pages[-1].obj
    geometry = Geometry.of(page)
    width, height = geometry.size
    image = render_pdf_page(original, len(pdf.pages), 600).convert("L")
    ink = image.point([255 * (level < _PAPER_IS_LIGHTER_THAN) for level in range(256)]).getbbox()
    free = height * (1 - ink[3] / image.height) if ink else height - _FORM_MARGIN
    bottom = free - EDGE - label.height
    if bottom < _FORM_MARGIN or width < label.width + 2 * _FORM_MARGIN:
        _add_form_sheet(pdf, label, geometry.size, len(pdf.pages))
    else:
        position = Matrix(1, 0, 0, 1, width - _FORM_MARGIN - label.width, bottom) @ geometry.from_display
        pdf_pages.draw_last(pdf, page, drawing(pdf_pages.name_form(page, label.form), position))


def _add_form_sheet(pdf: Pdf, label: Label, size: tuple[float, float], index: int) -> None:
    width, height = size = _printable(size)
    sheet = pdf.add_blank_page(page_size=size)
    if width >= label.width + 2 * _FORM_MARGIN and height >= label.height + 2 * _FORM_MARGIN:
        position = Matrix(1, 0, 0, 1, width - _FORM_MARGIN - label.width, height - _FORM_MARGIN - label.height)
    else:
        position = _centred((label.width, label.height), size, min(size) / 20)
    sheet.obj.Contents = pdf.make_stream(drawing(pdf_pages.name_form(sheet.obj, label.form), position))
    if index != len(pdf.pages) - 1:
        del pdf.pages[-1]
        pdf.pages.insert(index, sheet)


def _write_transcript(target: Path, marks: Marks, form: ConversionForm) -> None:
    if not form.transcript.strip():
        raise Problem(Message("Converting a recording to paper needs its transcript."))
    with REPORTLAB_LOCK:
        layout = Layout(marks.fonts, A4[0])
        story: list[Flowable] = [layout.paragraph(form.title.upper(), 14, marks.fonts.bold, CENTRE, after=14)]
        story += [layout.paragraph(line, 13, after=6) for line in form.transcript.splitlines() if line.strip()]
        story += [Spacer(0, 18), KeepTogether(_form_lines(layout, marks, form))]
        write_story(target, form.title, story, marks.fonts)


@contextmanager
def _document_as_pdf(source: Path, media_type: str, pages: Sequence[int] | None) -> Iterator[Pdf]:
    with as_pdf(source, media_type) as original, pdf_pages.opened(original) as pdf:
        pdf_pages.keep_pages(pdf, pages)
        yield pdf


@contextmanager
def _picture_as_pdf(source: Path, pages: Sequence[int] | None, *, on_a4: bool) -> Iterator[Pdf]:
    with Pdf.new() as pdf, pictures.opened_picture(source) as picture:
        for index in chosen_pages(pages, pictures.page_count(picture)):
            upright = pictures.upright_page(picture, index)
            points = 72 / (pictures.resolution(upright) or _USUAL_DPI)
            width, height = upright.width * points, upright.height * points
            size = (A4[::-1] if width > height else A4) if on_a4 else _printable((width, height))
            position = Matrix(width, 0, 0, height, 0, 0) @ _centred((width, height), size, EDGE if on_a4 else 0)
            sheet = pdf.add_blank_page(page_size=size).obj
            image = _image_object(pdf, pictures.for_the_eye(upright))
            sheet.Contents = pdf.make_stream(drawing(pdf_pages.name_form(sheet, image), position))
        yield pdf


def _image_object(pdf: Pdf, image: Image.Image) -> Object:
    return pdf.make_stream(
        zlib.compress(image.tobytes(), 3),
        Type=Name.XObject,
        Subtype=Name.Image,
        Width=image.width,
        Height=image.height,
        BitsPerComponent=8,
        ColorSpace=Name.DeviceGray if image.mode == "L" else Name.DeviceRGB,
        Filter=Name.FlateDecode,
    )


def _centred(size: tuple[float, float], sheet: tuple[float, float], margin: float) -> Matrix:
    """Shrinks to fit, and never enlarges."""
    scale = min(1, (sheet[0] - 2 * margin) / size[0], (sheet[1] - 2 * margin) / size[1])
    return Matrix(scale, 0, 0, scale, (sheet[0] - size[0] * scale) / 2, (sheet[1] - size[1] * scale) / 2)


def _printable(size: tuple[float, float]) -> tuple[float, float]:
    """Within the page sizes that PDF allows."""
    shrink = max(max(size) / 14_400, 1)
    return max(size[0] / shrink, 3), max(size[1] / shrink, 3)
