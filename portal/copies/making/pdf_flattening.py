"""The original's signatures and form fields become part of its pages: still seen, no longer live (Art. 40.2)."""

from collections.abc import Iterator
from itertools import islice

from pikepdf import Array, Dictionary, Matrix, Name, Object, Pdf, Rectangle, Stream, String

from indexer.messages import Message, Problem
from portal.copies.making.pdf_geometry import Box, Geometry, box_of, drawing, overlap
from portal.copies.making.pdf_labels import typeset
from portal.copies.making.pdf_pages import draw_last, name_form, remove_keys
from portal.copies.signing.seal import PDF_KEY
from portal.printing import Fonts

_HIDDEN, _NO_ROTATE, _NO_VIEW = 2, 16, 32
_PASSWORD_FIELD = 1 << 13
_DEEPEST_FIELD = 32


def flatten(pdf: Pdf, fonts: Fonts, *, everything: bool = False) -> None:
    """Other annotations stay as they are, unless they reach past the page's edge or `everything` is asked for."""
    if isinstance(is_dynamic := pdf.Root.get(Name.NeedsRendering), bool) and is_dynamic:
        # Its pages are only a “please wait” notice.
        raise Problem(Message("This PDF is an XFA form with no fixed pages. It can be issued unchanged, in a DIP."))
    form = pdf.Root.get(Name.AcroForm)
    defaults = form.get(Name.DR) if isinstance(form, Dictionary) else None
    signatures = []
    for page in (page.obj for page in pdf.pages):
        remove_keys(page, "/AA")
        if not isinstance(annotations := page.get(Name.Annots), Array):
            continue
        geometry, kept, content = Geometry.of(page), [], b""
        for annotation in (annotation for annotation in annotations if isinstance(annotation, Dictionary)):
            is_field, box = annotation.get(Name.Subtype) == Name.Widget, box_of(annotation.get(Name.Rect))
            look = _appearance(annotation)
            if _inherited(annotation, Name.FT) == Name.Sig:
                signatures += _lineage(annotation)
            elif is_field and look is None and box:
                look = _typed_value(pdf, annotation, box, fonts)

            on_page = box and overlap(box, geometry.box)
            if not is_field and (look is None or (on_page == box and not everything)):
                kept += [annotation] if on_page or annotation.get(Name.Subtype) == Name.Popup else []
            elif look is not None and box and on_page and not _flags(annotation) & (_HIDDEN | _NO_VIEW):
                content += _painted(page, annotation, look, box, geometry, defaults)
        page.Annots = Array(kept)
        if content:
            draw_last(pdf, page, b"/Artifact BMC\n" + content + b"EMC\n")

    for field in signatures:  # the structure tree may keep these objects in the file
        remove_keys(field, "/V", "/FT", "/Lock", "/SV")
    _clear_catalogue(pdf)


def _clear_catalogue(pdf: Pdf) -> None:
    remove_keys(pdf.Root, "/AcroForm", "/Perms", "/DSS", "/NeedsRendering", "/AA", "/OpenAction", PDF_KEY)
    extensions = pdf.Root.get(Name.Extensions)  # it announces the old signatures' standard; ours will do so anew
    if isinstance(extensions, Dictionary):
        remove_keys(extensions, "/ESIC")
    else:
        remove_keys(pdf.Root, "/Extensions")
    if isinstance(names := pdf.Root.get(Name.Names), Dictionary):
        remove_keys(names, "/JavaScript")  # a script could change what a signed page shows


def _painted(
    page: Object, annotation: Object, look: Object, box: Box, geometry: Geometry, defaults: Object | None
) -> bytes:
    """Places the appearance as a viewer would (ISO 32000-1, 12.5.5)."""
    if (bounds := box_of(look.get(Name.BBox))) is None:
        return b""
    try:
        shown = Matrix(look.get(Name.Matrix, Array([1, 0, 0, 1, 0, 0]))).transform(Rectangle(*bounds))
    except (TypeError, ValueError):
        shown = Rectangle(*bounds)
    if not shown.width or not shown.height:
        return b""
    left, bottom, right, top = box
    across, up = (right - left) / shown.width, (top - bottom) / shown.height
    matrix = Matrix(across, 0, 0, up, left - shown.llx * across, bottom - shown.lly * up)
    if _flags(annotation) & _NO_ROTATE:
        matrix @= Matrix(1, 0, 0, 1, -left, -top) @ Matrix().rotated(geometry.rotation) @ Matrix(1, 0, 0, 1, left, top)

    look.Type, look.Subtype = Name.XObject, Name.Form
    if Name.Resources not in look and defaults is not None:
        look.Resources = defaults
    if Name.OC in annotation:
        look.OC = annotation.OC
    return drawing(name_form(page, look), matrix)


def _appearance(annotation: Object) -> Object | None:
    appearances = annotation.get(Name.AP)
    look = appearances.get(Name.N) if isinstance(appearances, Dictionary) else None
    if isinstance(look, Dictionary):
        state = annotation.get(Name.AS, _inherited(annotation, Name.V))
        look = look.get(state) if isinstance(state, Name) else None
    return look if isinstance(look, Stream) else None


def _typed_value(pdf: Pdf, widget: Object, box: Box, fonts: Fonts) -> Object | None:
    """For a field that leaves its drawing to the viewer. qpdf would draw it too, but without Vietnamese letters."""
    value, flags = _inherited(widget, Name.V), _inherited(widget, Name.Ff)
    if isinstance(flags, int) and flags & _PASSWORD_FIELD:
        return None
    if isinstance(value, Name):
        is_ticked = value != Name.Off and widget.get(Name.AS, value) == value
        text = "X" if is_ticked else ""
    else:
        text = "\n".join(
            str(part) for part in (value if isinstance(value, Array) else [value]) if isinstance(part, String)
        )
    if not text.strip():
        return None

    style = widget.get(Name.MK)
    turn = style.get(Name.R) if isinstance(style, Dictionary) else None
    quarter_turns = turn // 90 if isinstance(turn, int) else 0
    width, height = (box[2] - box[0], box[3] - box[1])[:: -1 if quarter_turns % 2 else 1]
    label = typeset(pdf, lambda layout: [layout.paragraph(text, 10)], max(width, 12), fonts)
    # Text that overflows is shrunk, never cut.
    shrink = max(label.height / height, label.width / width)
    label.form.BBox = Array([0, label.height - height * shrink, width * shrink, label.height])
    label.form.Matrix = Matrix().rotated(90 * quarter_turns).as_array()
    return label.form


def _lineage(field: Object) -> list[Object]:
    def upwards(node: Object | None) -> Iterator[Object]:
        while isinstance(node, Dictionary):
            yield node
            node = node.get(Name.Parent)

    return list(islice(upwards(field), _DEEPEST_FIELD))


def _inherited(field: Object, key: Name) -> Object | None:
    return next((node[key] for node in _lineage(field) if key in node), None)


def _flags(annotation: Object) -> int:
    flags = annotation.get(Name.F)
    return flags if isinstance(flags, int) else 0
