"""Marks on a PDF. Each stands in a margin added to the page, so it covers nothing and no page needs rendering."""

import math
from functools import cache

from pikepdf import Array, Dictionary, Matrix, Name, Object, Pdf

from portal.copies.making.marks import COPY, Footer
from portal.copies.making.pdf_geometry import Geometry, drawing
from portal.copies.making.pdf_labels import Label, lines_label
from portal.copies.making.pdf_pages import draw_first, name_form, remove_keys
from portal.copies.signing.pades import SIGNATURE_FIELD
from portal.printing import Fonts
from portal.printing.archival import PRINTED

EDGE = 12  # points: a printer cannot reach nearer to the paper's edge
_GAP = 2
_CORNER_INSET = 28


def add_marks(pdf: Pdf, footer: Footer, fonts: Fonts, *, corner: bool = True, to_be_signed: bool = False) -> None:
    """With `to_be_signed`, “BẢN SAO” is the appearance of a signature field (Art. 41.2)."""
    label_of = cache(lambda lines: lines_label(pdf, lines, fonts))
    stream_of = cache(pdf.make_stream)  # pages of one size share their stream

    @cache
    def placed(geometry: Geometry, lines: tuple[str, ...], name: str) -> bytes:
        width, label = geometry.size[0], label_of(lines)
        scale = _scale_to_fit(label, width)
        position = Matrix(scale, 0, 0, scale, (width - label.width * scale) / 2, -_GAP - label.height * scale)
        return drawing(Name(name), position @ geometry.from_display)

    for index, page in enumerate([page.obj for page in pdf.pages]):
        geometry, lines = Geometry.of(page), footer.on(index)
        (width, height), label = geometry.size, label_of(lines)
        content = placed(geometry, lines, str(name_form(page, label.form)))
        above, below = 0, _GAP + math.ceil(label.height * _scale_to_fit(label, width)) + EDGE
        if corner and index == 0:
            word = lines_label(pdf, [COPY], fonts)
            above = _GAP + math.ceil(word.height) + EDGE
            width = max(width, word.width)
            left = max(width - _CORNER_INSET - word.width, 0)
            if to_be_signed:
                _add_signature_field(pdf, page, word, geometry, left, height + _GAP)
            else:
                position = Matrix(1, 0, 0, 1, left, height + _GAP) @ geometry.from_display
                content += drawing(name_form(page, word.form), position)

        # Drawn before the page's own content, whose last state is unknown. The clip keeps what was cropped away hidden.
        x0, y0, x1, y1 = geometry.box
        clip = b"%.4f %.4f %.4f %.4f re W n\n" % (x0, y0, x1 - x0, y1 - y0)
        draw_first(page, stream_of(b"/Artifact BMC\n" + content + b"EMC\n" + clip))
        page.MediaBox = page.CropBox = geometry.rectangle(0, -below, width, height + above)
        remove_keys(page, "/TrimBox", "/BleedBox", "/ArtBox", "/Thumb")


def _scale_to_fit(label: Label, page_width: float) -> float:
    return min(1, page_width * 0.94 / label.width)


def _add_signature_field(pdf: Pdf, page: Object, word: Label, geometry: Geometry, left: float, bottom: float) -> None:
    word.form.Matrix = Array([*(round(number * geometry.unit) for number in geometry.from_display.shorthand[:4]), 0, 0])
    field = pdf.make_indirect(
        Dictionary(
            Type=Name.Annot,
            Subtype=Name.Widget,
            FT=Name.Sig,
            T=SIGNATURE_FIELD,
            TU=COPY,
            F=PRINTED,
            P=page,
            Rect=geometry.rectangle(left, bottom, left + word.width, bottom + word.height),
            AP=Dictionary(N=word.form),
        )
    )
    others = page.get(Name.Annots)
    page.Annots = Array([*(others if isinstance(others, Array) else ()), field])
    pdf.Root.AcroForm = pdf.make_indirect(Dictionary(Fields=Array([field]), SigFlags=3))
