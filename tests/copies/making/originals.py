"""PDFs in the states that archives hold them in. Each has ink in its corners and at the middle of its foot."""

import io
import re

import pikepdf
from pikepdf import Array, Dictionary, Name
from reportlab.lib.pagesizes import A0, A4
from reportlab.pdfgen.canvas import Canvas


def plain_pdf(path, pages=2, sizes=((595, 842),)):
    canvas = Canvas(str(path))
    for number in range(1, pages + 1):
        width, height = map(round, sizes[(number - 1) % len(sizes)])
        canvas.setPageSize((width, height))
        canvas.setFillColorRGB(0.7, 0.1, 0.1)
        for left, bottom in ((0, 0), (width - 150, height - 40), (width // 2 - 75, 0), (0, height - 40)):
            canvas.rect(left, bottom, 150, 40, stroke=0, fill=1)
        canvas.setFillColorRGB(0, 0, 0)
        canvas.drawString(100, height // 2, f"Words of page {number}.")
        canvas.showPage()
    canvas.save()
    return path


def edited(change, **saving):
    def build(path):
        with pikepdf.open(io.BytesIO(plain_pdf(path).read_bytes())) as pdf:
            for page in pdf.pages:
                change(pdf, page.obj)
            pdf.save(path, fix_metadata_version=False, **saving)
        return path

    return build


def setting(**entries):
    def change(_, page):
        for key, value in entries.items():
            page[f"/{key}"] = value

    return change


def wrapped(before, after):
    def change(pdf, page):
        page.Contents = Array([pdf.make_stream(before), page.Contents, pdf.make_stream(after)])
        add_signature(pdf, page)

    return change


def blue_form(pdf, **entries):
    content = b"0 0 1 rg 0 0 50 10 re f 0 0 10 20 re f"
    return pdf.make_stream(content, Type=Name.XObject, Subtype=Name.Form, BBox=[0, 0, 50, 20], **entries)


def annotate(pdf, page, **entries):
    annotation = pdf.make_indirect(Dictionary(**{"Type": Name.Annot, "F": 4, "P": page, **entries}))
    page.Annots = Array([*page.get(Name.Annots, []), annotation])
    if annotation.Subtype == Name.Widget:
        fields = pdf.Root.AcroForm.Fields if Name.AcroForm in pdf.Root else []
        pdf.Root.AcroForm = Dictionary(Fields=[*fields, annotation])
    return annotation


def add_signature(pdf, page, rect=(440, 750, 590, 810), **entries):
    value = Dictionary(Type=Name.Sig, Contents=b"\0" * 8, ByteRange=[0, 1, 2, 3])
    field = {"Subtype": Name.Widget, "FT": Name.Sig, "T": f"s{page.objgen[0]}", "V": value, "Rect": rect}
    annotate(pdf, page, **{**field, "AP": Dictionary(N=blue_form(pdf)), **entries})


def _signed_and_rotated(pdf, page):
    page.Rotate = 90
    add_signature(pdf, page, (300, 500, 360, 650), AP=Dictionary(N=blue_form(pdf, Matrix=[0, 1, -1, 0, 0, 0])))


def _form(pdf, page):
    name = f"f{page.objgen[0]}"
    typed = Dictionary(N=blue_form(pdf))
    annotate(pdf, page, Subtype=Name.Widget, FT=Name.Tx, T=name, V="x", Rect=[100, 600, 200, 640], AP=typed)
    states = Dictionary(N=Dictionary(Yes=blue_form(pdf), Off=pdf.make_stream(b"", BBox=[0, 0, 1, 1])))
    for left, state in ((100, Name.Yes), (300, Name.Off)):
        box = [left, 200, left + 100, 240]
        annotate(pdf, page, Subtype=Name.Widget, FT=Name.Btn, T=f"{name}{left}", V=state, AS=state, Rect=box, AP=states)
    annotate(pdf, page, Subtype=Name.Widget, FT=Name.Tx, T=f"{name}hidden", F=2, Rect=[300, 600, 400, 640], AP=typed)


def _annotations(pdf, page):
    for box in ([100, 600, 200, 640], [200, -20, 400, 60], [500, 830, 590, 866], [250, -30, 350, -5]):
        annotate(pdf, page, Subtype=Name.Stamp, Rect=box, AP=Dictionary(N=blue_form(pdf)))


def _inherited(pdf, page):
    pdf.Root.Pages.Rotate, pdf.Root.Pages.MediaBox, pdf.Root.Pages.Resources = 270, [0, 0, 595, 842], page.Resources
    del page.Rotate, page.MediaBox, page.Resources


def _bad_xmp(pdf, _):
    pdf.Root.Metadata = pdf.make_stream(b"<x:xmpmeta><rdf:RDF \xff\x00 &", Type=Name.Metadata, Subtype=Name.XML)


def _broken_xref(path):
    path.write_bytes(re.sub(rb"startxref\s+\d+", b"startxref\n7", plain_pdf(path).read_bytes()))
    return path


def _hybrid_xref(path):
    """An update whose table names a cross-reference stream, as Word writes them."""
    old = plain_pdf(path).read_bytes()
    size, root, previous = (re.findall(rb"%s\s+(\d+)" % key, old)[-1] for key in (b"/Size", b"/Root", b"startxref"))
    entry, after = b"\x01" + len(old).to_bytes(4) + b"\0", int(size) + 1
    stream = b"%s 0 obj\n<</Type/XRef/W[1 4 1]/Index[%s 1]/Size %d/Length 6>>\nstream\n" % (size, size, after)
    stream += entry + b"\nendstream\nendobj\n"
    trailer = b"trailer\n<</Size %d/Root %s 0 R/Prev %s/XRefStm %d>>\n" % (after, root, previous, len(old))
    path.write_bytes(old + stream + b"xref\n0 0\n" + trailer + b"startxref\n%d\n%%%%EOF\n" % (len(old) + len(stream)))
    return path


AWKWARD = {
    "ordinary": plain_pdf,
    **{f"rotated {angle}": edited(setting(Rotate=angle)) for angle in (90, 180, 270, -90)},
    "cropped": edited(setting(CropBox=[20, 30, 560, 815])),
    "cropped and rotated": edited(setting(CropBox=[20, 30, 560, 815], Rotate=270)),
    "crop box beyond the paper": edited(setting(CropBox=[-50, -50, 700, 900])),
    "shifted origin": edited(setting(MediaBox=[-100, 20, 495, 862])),
    "box written backwards": edited(setting(MediaBox=[595, 842, 0, 0])),
    "inherited attributes": edited(_inherited),
    "mixed sizes": lambda path: plain_pdf(path, 3, (A4, (842, 595), (300, 420))),
    "A0 drawing": lambda path: plain_pdf(path, 1, (A0[::-1],)),
    "owner password": edited(setting(), encryption=pikepdf.Encryption(owner="secret", user="")),
    "object streams": edited(setting(), object_stream_mode=pikepdf.ObjectStreamMode.generate),
    "hybrid cross-references": _hybrid_xref,
    "broken cross-references": _broken_xref,
    "bad XMP": edited(_bad_xmp),
    "bad catalogue": edited(lambda pdf, _: setattr(pdf.Root, "Extensions", Array([1]))),
    "form": edited(_form),
    "annotations": edited(_annotations),
    "digitiser's signature": edited(add_signature),
    "signed and rotated": edited(_signed_and_rotated),
    "state never restored": edited(wrapped(b"", b" q 3 0 0 3 50 50 cm q 0 0 1 1 re W n")),
    "state restored too often": edited(wrapped(b"", b" Q Q 2 0 0 2 0 0 cm")),
}


def scan_pdf(path, pages=2, size=(595, 842)):
    """As some scanners write it: one list of resources for all pages. Page n's scan is n black bars on grey 200 + n."""
    with pikepdf.new() as pdf:
        shared = pdf.make_indirect(Dictionary(XObject=Dictionary()))
        for number in range(1, pages + 1):
            column = bytes(0 if row % 2 and row < 2 * number else 200 + number for row in range(16))
            kind = {"Subtype": Name.Image, "ColorSpace": Name.DeviceGray, "BitsPerComponent": 8}
            shared.XObject[f"/Im{number}"] = pdf.make_stream(column, Width=1, Height=16, **kind)
            page = pdf.add_blank_page(page_size=size).obj
            page.Resources = shared
            page.Contents = pdf.make_stream(b"q %d 0 0 %d 0 0 cm /Im%d Do Q" % (*size, number))
        pdf.save(path)
    return path
