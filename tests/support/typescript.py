"""Worn typewritten pages, and the kinds of text layer that their scans come with."""

import io
import random
import subprocess
from functools import cache
from itertools import product
from pathlib import Path

import numpy as np
import pikepdf
from PIL import Image, ImageChops, ImageDraw, ImageFilter, ImageFont
from reportlab.pdfbase import pdfmetrics
from reportlab.pdfbase.ttfonts import TTFont
from reportlab.pdfgen.canvas import Canvas

from portal.printing import find_fonts
from tests.support.tools import missing, tool

DPI = 200
SIGNATURE_LINE = "Ký bởi: Lưu trữ lịch sử tỉnh Mẫu. Thời gian ký: 2025-08-04T09:15:00+07:00"
_SURNAMES = "Nguyễn Trần Lê Phạm Hoàng Huỳnh Phan Vũ Võ Đặng Bùi Đỗ Hồ Ngô Dương Lý Lò Đinh Quách Nông"
_MIDDLE_NAMES = "Văn Thị Hữu Đức Quang Xuân Ngọc Đình Công Bá"
# Common names, and the rare ones that country people had.
_GIVEN_NAMES = (
    "Dũng Hùng Thành Tuấn Nghĩa Khánh Lợi Phượng Thủy Nhàn Quỳnh Trọng Hiếu Điền Thắng Bưởi Mít Tẻo Ngọt Sáu Chắt "
    "Cưỡng Thuyết Khoát Đệ Nhưỡng Quýnh Soạn Tấn Lượm Mận Hợi Tỵ Nẫm Rỡ Xuyến Duệ Kỉnh Thược Biểu"
)
_HOMES = ("Yên Thành, Nghệ An", "Tiên Lãng, Hải Phòng", "Phù Cát, Bình Định", "Ý Yên, Nam Định", "Mộ Đức, Quảng Ngãi")


def names(count, seed):
    """Return distinct, made-up names."""
    parts = product(_SURNAMES.split(), _MIDDLE_NAMES.split(), _GIVEN_NAMES.split())
    return random.Random(seed).sample([" ".join(one) for one in parts], count)


def roll(people, seed=0):
    """Return the lines of a list of these people."""
    chance = random.Random(seed)
    rows = (
        f"{at:2}. {name:24}{chance.randint(1920, 1950)}  {chance.choice(_HOMES)}" for at, name in enumerate(people, 1)
    )
    return ["DANH SÁCH XÃ VIÊN ĐƯỢC CẤP RUỘNG", "", *rows]


@cache
def _typewriter():
    found = next(Path("/usr/share/fonts").rglob("LiberationMono-Regular.ttf"), None)
    return ImageFont.truetype(found or missing("the font Liberation Mono"), DPI // 6)


def worn_page(lines, seed=0, wear=1.0):
    """Return a scan of these lines, typed with uneven keys on a tired ribbon, on blotched paper, and a little askew."""
    chance, font, size = random.Random(seed), _typewriter(), (round(8.27 * DPI), round(11.69 * DPI))
    page = Image.new("L", size, 255)
    draw, pitch = ImageDraw.Draw(page), font.getlength("m")
    for row, line in enumerate(lines):
        for column, letter in enumerate(line):
            place = (
                0.8 * DPI + column * pitch + chance.gauss(0, 0.7 * wear),
                DPI * (1 + row / 3) + chance.gauss(0, wear),
            )
            draw.text(place, letter, round(chance.uniform(10, 125 * wear)), font, stroke_width=chance.random() * 0.5)
    noise = np.random.default_rng(seed)
    blotches = Image.fromarray(noise.uniform(190, 235, (14, 10)).astype("uint8")).resize(size, Image.Resampling.BICUBIC)
    page = page.filter(ImageFilter.GaussianBlur(0.95 * wear))
    page = page.rotate(chance.uniform(-0.8, 0.8), Image.Resampling.BILINEAR, fillcolor=255)
    grainy = np.asarray(ImageChops.multiply(page, blotches)) + noise.normal(0, 7 * wear, size[::-1])
    return Image.fromarray(grainy.clip(0, 255).astype("uint8"))


def scribbles():
    """Return a page of strokes that are no letters, as handwriting is to OCR."""
    chance, page = random.Random(1), Image.new("L", (round(8.27 * DPI), round(11.69 * DPI)), 230)
    for top, left in product(range(200, 900, 70), range(150, 1400, 130)):
        points = [(left + step * 6 + chance.gauss(0, 7), top + chance.gauss(0, 9)) for step in range(16)]
        ImageDraw.Draw(page).line(points, 40, 2, "curve")
    return page


def scan_of(*pages):
    """Return a PDF of these pictures, with no text."""
    pages[0].copy().save(
        scan := io.BytesIO(), "PDF", resolution=DPI, quality=60, save_all=True, append_images=pages[1:]
    )
    return scan.getvalue()


def typeset(*pages, size=12, is_hidden=False, top=760):
    """Return a PDF that was made on a computer. Each page is a list of lines, or of (left, line number, text)."""
    pdfmetrics.registerFont(TTFont("typeset", find_fonts().regular))
    canvas = Canvas(out := io.BytesIO(), invariant=True)
    for lines in pages:
        canvas.setFont("typeset", size)
        for number, line in enumerate(lines):
            left, row, text = (60, number, line) if isinstance(line, str) else line
            canvas.drawString(left, top - row * size * 1.5, text, mode=3 if is_hidden else 0)
        canvas.showPage()
    canvas.save()
    return out.getvalue()


def overlaid(scan, layer):
    """Return the scan with the first page of another PDF laid over each of its pages."""
    with pikepdf.open(io.BytesIO(scan)) as pdf, pikepdf.open(io.BytesIO(layer)) as other:
        for page in pdf.pages:
            page.add_overlay(other.pages[0])
        pdf.save(out := io.BytesIO())
    return out.getvalue()


def with_signature_line(scan):
    """Return the scan with the line that Art. 8 has the digitiser add."""
    return overlaid(scan, typeset([(300, 0, SIGNATURE_LINE)], size=7, top=820))


def with_vendors_ocr(page, language):
    """Return a scan of the picture with the hidden text that Tesseract, as it comes, gives in this language."""
    page.save(picture := io.BytesIO(), "JPEG", quality=60)
    command = [tool("tesseract"), "stdin", "stdout", "--dpi", str(DPI), "-l", language, "pdf"]
    options = {"input": picture.getvalue(), "env": {"OMP_THREAD_LIMIT": "1"}}
    return subprocess.run(command, capture_output=True, check=True, **options).stdout
