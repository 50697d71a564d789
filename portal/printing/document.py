"""Pages of A4 with a footer, saved as PDF/A."""

import io
from collections.abc import Sequence
from pathlib import Path

from reportlab.lib.pagesizes import A4
from reportlab.lib.units import mm
from reportlab.pdfgen.canvas import Canvas
from reportlab.platypus import BaseDocTemplate, Flowable, Frame, PageTemplate, Spacer
from reportlab.platypus.doctemplate import LayoutError

from indexer.messages import BadInput, Message
from indexer.writing import finished
from portal.printing.blocks import Block
from portal.printing.font_fallback import REPORTLAB_LOCK, font_name
from portal.printing.fonts import Fonts
from portal.printing.layout import Layout
from portal.printing.pdf_a import save_as_pdfa

_LEFT, _RIGHT, _TOP, _BOTTOM = 25 * mm, 17 * mm, 20 * mm, 20 * mm
_FOOTER_SIZE = 9


def write_document(
    target: Path, title: str, blocks: Sequence[Block], fonts: Fonts, *, footer: str = "", landscape: bool = False
) -> None:
    """Lay out the blocks on A4 pages, and save them as PDF/A.

    `title` names the file in a viewer; to print it, add a Title block.
    """
    _save(draw_document(title, blocks, fonts, footer=footer, landscape=landscape), target, title)


def draw_document(
    title: str, blocks: Sequence[Block], fonts: Fonts, *, footer: str | None = "", landscape: bool = False
) -> bytes:
    """Lay out the blocks, and return ReportLab's PDF, which is not yet PDF/A.

    With `footer` None the pages have no numbers either.
    """
    size = (A4[1], A4[0]) if landscape else A4
    with REPORTLAB_LOCK:
        layout = Layout(fonts, size[0] - _LEFT - _RIGHT)
        story = [flowable for block in blocks for flowable in layout.flowables(block)]
        return _draw_story(title, story, fonts, footer, size)


def write_story(
    target: Path, title: str, story: list[Flowable], fonts: Fonts, *, footer: str = "", size: tuple[float, float] = A4
) -> None:
    """Save ReportLab flowables as PDF/A with the usual margins and footer, for a caller with its own layout."""
    _save(_draw_story(title, story, fonts, footer, size), target, title)


def _draw_story(
    title: str, story: list[Flowable], fonts: Fonts, footer: str | None, size: tuple[float, float]
) -> bytes:
    width = size[0] - _LEFT - _RIGHT
    drawn = io.BytesIO()
    with REPORTLAB_LOCK:
        regular = font_name(fonts.regular)
        note = Layout(fonts, width).paragraph(footer or "", _FOOTER_SIZE)
        note_height = note.wrap(width - 50, size[1])[1]
        bottom = max(_BOTTOM, note_height + 13 * mm)

        def draw_footer(canvas: Canvas, _: BaseDocTemplate) -> None:
            if footer is not None:
                note.drawOn(canvas, _LEFT, 10 * mm)
                canvas.setFont(regular, _FOOTER_SIZE)
                canvas.drawRightString(size[0] - _RIGHT, 10 * mm + 2.7, f"Trang {canvas.getPageNumber()}")

        frame = Frame(_LEFT, bottom, width, size[1] - _TOP - bottom, 0, 0, 0, 0)
        template = PageTemplate(frames=[frame], onPage=draw_footer, pagesize=size)
        try:
            document = BaseDocTemplate(drawn, pagesize=size, pageTemplates=[template], initialFontName=regular)
            document.build(story or [Spacer(0, 1)])
        except LayoutError as error:
            raise BadInput(Message("A part of “%(title)s” is too large to fit on a page.", title=title)) from error
    return drawn.getvalue()


def _save(drawn: bytes, target: Path, title: str) -> None:
    with finished(target) as draft:
        save_as_pdfa(drawn, draft, title)
