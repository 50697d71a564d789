"""Forms, annotations and pictures made from a seed, each with what it must say."""

import io
import random

import numpy as np
import pikepdf
import tifffile
from pikepdf import Array, Dictionary, Name
from PIL import Image, ImageDraw, ImageFont

from tests.copies.making.originals import annotate, blue_form, plain_pdf

VALUES = ["Nguyễn Thị Hoà", "1250 m2", "9.000.000 đ", "Thửa số 17, tờ bản đồ 4", "001099012345", "Đắk Lắk (cũ)"]
PLACES = [("01", "Hà Nội"), ("79", "Hồ Chí Minh"), ("48", "Đà Nẵng")]
SIZES = [(595, 842), (842, 595), (420, 595), (842, 1191), (612, 792), (1684, 2384)]
COLOURS = [[1, 0, 0], [0, 0, 1], [0.3], [0, 0.5, 0], [1, 0, 1, 0]]
SHAPES = ["Highlight", "Underline", "StrikeOut", "Squiggly", "Square", "Circle", "Line", "Polygon", "PolyLine", "Ink"]


def form_pdf(path, seed):
    """Returns the words that a reader of the original sees in its fields and notes."""
    chance, words = random.Random(seed), []
    size = chance.choice(SIZES)
    is_stale = chance.random() < 0.5
    with pikepdf.open(io.BytesIO(plain_pdf(path, chance.randint(1, 2), (size,)).read_bytes())) as pdf:
        for page in (page.obj for page in pdf.pages):
            page.Rotate = chance.choice([0, 0, 90, 180, 270])
            if chance.random() < 0.3:
                page.CropBox = [11.5, 20, size[0] - 7.25, size[1] - 13]
            for bottom in chance.sample(range(60, size[1] - 100, 44), chance.randint(1, 7)):
                left = chance.uniform(30, 120)
                box = [left, bottom, left + chance.uniform(60, 240), bottom + chance.uniform(14, 36)]
                build = chance.choice([_text_field, _text_field, _choice, _box_to_tick, _note, _shape, _stored])
                words += build(pdf, page, box, chance, is_stale)
        if Name.AcroForm in pdf.Root:
            pdf.Root.AcroForm.NeedAppearances = is_stale
        pdf.save(path)
    return words


def _widget(pdf, page, box, chance, **entries):
    style = Dictionary(R=chance.choice([0, 0, int(page.Rotate)]))
    if chance.random() < 0.5:
        style.BC = chance.choice(COLOURS)
    if chance.random() < 0.3:
        style.BG = [1, 1, 0.8]
    look = f"/Helv {chance.choice([0, 9, 12, 30])} Tf {chance.choice(['0 g', '0 0 1 rg'])}"
    return annotate(pdf, page, Subtype=Name.Widget, T=f"f{chance.random()}", Rect=box, MK=style, DA=look, **entries)


def _text_field(pdf, page, box, chance, is_stale):
    value = chance.choice([*VALUES, ""])
    flags = chance.choice([0, 0, 1 << 12, 1 << 24])
    field = _widget(pdf, page, box, chance, FT=Name.Tx, V=value, Ff=flags, MaxLen=24, Q=chance.randint(0, 2))
    if is_stale and chance.random() < 0.6:
        field.AP = Dictionary(N=blue_form(pdf))
    return [value]


def _choice(pdf, page, box, chance, _):
    code, label = chance.choice(PLACES)
    options = Array([Array(pair) for pair in PLACES])
    _widget(pdf, page, box, chance, FT=Name.Ch, V=code, Opt=options, Ff=chance.choice([0, 1 << 17]))
    return [label]


def _box_to_tick(pdf, page, box, chance, _):
    state = chance.choice([Name.Yes, Name.Off])
    square = [*box[:2], box[0] + box[3] - box[1], box[3]]
    _widget(pdf, page, square, chance, FT=Name.Btn, V=state, AS=state, Ff=chance.choice([0, 1 << 15]))
    return []


def _note(pdf, page, box, chance, _):
    value, kind = chance.choice(VALUES), chance.choice(["FreeText", "FreeText", "Text", "Stamp"])
    annotate(pdf, page, Subtype=Name(f"/{kind}"), Rect=box, Contents=value, DA="/Helv 14 Tf 1 0 0 rg")
    return [value] if kind == "FreeText" else []


def _shape(pdf, page, box, chance, _):
    left, bottom, right, top = box
    kind, zigzag = chance.choice(SHAPES), [left, bottom, (left + right) / 2, top, right, bottom]
    points = {
        "Line": {"L": box, "LE": [Name("/None"), Name.OpenArrow]},
        "Polygon": {"Vertices": zigzag},
        "PolyLine": {"Vertices": zigzag},
        "Ink": {"InkList": [zigzag]},
        "Square": {"IC": [0.9]},
        "Circle": {},
    }.get(kind, {"QuadPoints": [left, top, right, top, left, bottom, right, bottom]})
    pen = Dictionary(W=chance.choice([0.5, 1, 3]))
    annotate(pdf, page, Subtype=Name(f"/{kind}"), Rect=box, C=chance.choice(COLOURS), BS=pen, **points)
    return []


def _stored(pdf, page, box, chance, _):
    look = blue_form(pdf, Matrix=chance.choice([[1, 0, 0, 1, 0, 0], [0, 1, -1, 0, 0, 0], [-2, 0, 0, -2, 5, 5]]))
    annotate(pdf, page, Subtype=Name.Stamp, Rect=box, AP=Dictionary(N=look), F=chance.choice([0, 4, 2, 32]))
    return []


def letter(size=(420, 600)):
    """An upright page that is different in every corner."""
    page = Image.new("RGB", size, (250, 246, 235))
    pen = ImageDraw.Draw(page)
    pen.rectangle((0, 0, size[0] // 3, size[1] // 8), fill=(30, 30, 30))
    pen.ellipse((size[0] - 120, size[1] - 120, size[0] - 20, size[1] - 20), fill=(200, 30, 30))
    for top in range(size[1] // 5, size[1] - 140, 30):
        pen.text((30, top), f"So tien {top}.000 dong", fill=(20, 20, 20), font=ImageFont.load_default(18))
    return page


MODES = {
    ".tif": ["1", "L", "P", "LA", "RGB", "RGBA", "CMYK", "I;16"],
    ".png": ["1", "L", "P", "LA", "RGB", "RGBA", "I;16"],
    ".jpg": ["L", "RGB", "CMYK"],
    ".webp": ["RGB", "RGBA"],
    ".jp2": ["L", "RGB", "RGBA", "I;16"],
    ".gif": ["L", "P"],
    ".bmp": ["1", "L", "P", "RGB"],
}
# What to do to an upright picture so that each EXIF orientation turns it upright again.
_STORED_AS = [
    None,
    "FLIP_LEFT_RIGHT",
    "ROTATE_180",
    "FLIP_TOP_BOTTOM",
    "TRANSPOSE",
    "ROTATE_90",
    "TRANSVERSE",
    "ROTATE_270",
]


def picture_file(folder, seed):
    """The file, and the upright grey picture that a viewer shows of it."""
    chance = random.Random(seed)
    suffix = chance.choice([".tif", ".tif", *MODES])
    mode, upright = chance.choice(MODES[suffix]), letter((chance.randint(380, 460), chance.randint(500, 620)))
    orientation = chance.randint(1, 8) if suffix in (".tif", ".jpg", ".png", ".webp") else 1
    stored = upright.transpose(Image.Transpose[_STORED_AS[orientation - 1]]) if orientation > 1 else upright
    path, (exif := Image.Exif())[0x0112] = folder / f"picture{suffix}", orientation
    if suffix == ".tif" and chance.random() < 0.3:
        _as_other_programs_write_tiff(path, stored, orientation, chance)
        return path, upright.convert("L")
    if mode == "I;16":
        stored = stored.convert("L").convert("I").point(lambda level: level * 257)
    options = {
        ".tif": {"compression": chance.choice(["raw", "raw", "tiff_lzw", "tiff_adobe_deflate", "packbits"])},
        ".jpg": {"quality": chance.choice([30, 75, 95])},
        ".jp2": chance.choice([{}, {"irreversible": True, "quality_layers": [20]}]),
    }.get(suffix, {})
    if chance.random() < 0.5:
        options["dpi"] = (200, 200)
    stored.convert(mode, dither=Image.Dither.NONE, palette=Image.Palette.ADAPTIVE).save(path, exif=exif, **options)
    return path, upright.convert("L")


def _as_other_programs_write_tiff(path, stored, orientation, chance):
    colour, grey = np.asarray(stored), np.asarray(stored.convert("L"))
    samples, options = chance.choice(
        [
            (~grey, {"photometric": "miniswhite"}),
            (~(grey.astype(np.uint16) * 257), {"photometric": "miniswhite"}),
            (grey < 128, {"photometric": "miniswhite"}),
            (colour.astype(np.uint16) * 257, {"photometric": "rgb"}),
            (np.moveaxis(colour, 2, 0), {"photometric": "rgb", "planarconfig": "separate"}),
            (colour, {"photometric": "rgb", "tile": (64, 64), "compression": "zlib"}),
            (colour, {"photometric": "rgb", "compression": "jpeg"}),
            (grey, {"bigtiff": True}),
        ]
    )
    tifffile.imwrite(path, samples, extratags=[(274, "H", 1, orientation)], **options)
