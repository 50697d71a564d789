"""Looking at results as a reader would, in two renderers."""

import io
import subprocess

import pypdfium2
from PIL import Image, ImageChops, ImageFilter, ImageStat

from portal.copies.making.rendering import PDFIUM_LOCK
from tests.support.tools import tool


def in_poppler(pdf, page=1, dpi=72):
    command = [tool("pdftoppm"), "-cropbox", "-r", str(dpi), "-f", str(page), "-l", str(page), pdf]
    return Image.open(io.BytesIO(subprocess.run(command, capture_output=True, check=True).stdout)).convert("RGB")


def in_pdfium(pdf, page=1, dpi=72):
    with PDFIUM_LOCK:
        document = pypdfium2.PdfDocument(pdf)
        document.init_forms()
        image = document[page - 1].render(scale=dpi / 72).to_pil().convert("RGB")
        document.close()
    return image


def text_of(pdf, *options):
    printed = subprocess.run([tool("pdftotext"), *options, pdf, "-"], capture_output=True, check=True).stdout
    return " ".join(printed.decode().split())


def ink(image):
    """The box around whatever is dark."""
    return image.convert("L").point(lambda level: 255 * (level < 160)).getbbox()


def difference(one, other):
    return sum(ImageStat.Stat(ImageChops.difference(one.convert("RGB"), other.convert("RGB"))).mean) / 3


def alike(one, other):
    """Nothing thicker than a hairline differs: renderers round the edges of shapes differently."""
    strong = ImageChops.difference(one, other).convert("L").point(lambda level: 255 * (level > 60))
    box = strong.getbbox()
    thick = (
        box and strong.crop((box[0] - 1, box[1] - 1, box[2] + 1, box[3] + 1)).filter(ImageFilter.MinFilter(3)).getbbox()
    )
    return one.size == other.size and not thick and difference(one, other) < 2


def margins(original, copy, top):
    """The copy cut into its top margin, the original's place, and its bottom margin."""
    edges = (0, top, top + original.height, copy.height)
    return [copy.crop((0, edges[part], copy.width, edges[part + 1])) for part in range(3)]


def reads_like(margin, model):
    """The ink has the model's size and shape, and is the right way up."""
    seen, wanted = (image.crop(ink(image)).convert("L").filter(ImageFilter.BoxBlur(1)) for image in (margin, model))
    same_size = abs(seen.width - wanted.width) <= 2 and abs(seen.height - wanted.height) <= 2
    seen = seen.resize(wanted.size)
    return same_size and difference(seen, wanted) < difference(seen.rotate(180), wanted)
