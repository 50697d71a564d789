"""The OCR programs on pages of two real decrees, which we degrade, and on worn typescript that we make."""

import random
import textwrap
import time
from collections import defaultdict
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import pypdfium2
from PIL import Image, ImageChops, ImageDraw, ImageFilter

from indexer.examining import ocr_engines
from portal import vietnamese
from tests.support import typescript
from tests.support.tools import sample

ENGINES = {
    "Tesseract as it comes": partial(ocr_engines.with_tesseract, is_tuned=False),
    "Tesseract, tuned": ocr_engines.with_tesseract,
    "trueocr": ocr_engines.with_trueocr,
}


def stained(page: Image.Image) -> Image.Image:
    chance, stains = random.Random(1), Image.new("L", (page.width // 8, page.height // 8), 225)
    for _ in range(9):
        x, y, radius = chance.randrange(stains.width), chance.randrange(stains.height), chance.randint(20, 70)
        ImageDraw.Draw(stains).ellipse((x - radius, y - radius, x + radius, y + radius), chance.randint(95, 160))
    paper = stains.filter(ImageFilter.GaussianBlur(4)).resize(page.size)
    return ImageChops.multiply(
        page.filter(ImageFilter.GaussianBlur(1)).point(lambda level: 70 + level * 185 // 255), paper
    )


DEGRADED: dict[str, Callable[[Image.Image], Image.Image]] = {
    "clean": lambda page: page,
    "stained": stained,
    "faded": lambda page: page.filter(ImageFilter.GaussianBlur(1.8)).point(lambda level: 165 + level * 60 // 255),
    "upside down": lambda page: page.rotate(180),
    "on its side, askew": lambda page: page.rotate(92.5, Image.Resampling.BILINEAR, expand=True, fillcolor=255),
}


def _pages(count: int) -> Iterator[tuple[Image.Image, list[str]]]:
    for name in ("49", "50"):
        with pypdfium2.PdfDocument(sample(f"pdf/{name}-2026-ND-CP.pdf")) as decree:
            for page in (decree[index] for index in range(1, count + 1)):
                picture = page.render(scale=300 / 72, grayscale=True).to_pil().copy()
                yield picture, vietnamese.words(page.get_textpage().get_text_range())


_FRENCH = (
    "Le Résident de France à Nam-Dinh a l'honneur de rendre compte que la crue du fleuve a rompu la digue près du "
    "village, dans la nuit du douze août. Les rizières de trois cantons sont noyées, et la récolte du dixième mois "
    "paraît perdue. Les notables ont réuni quatre cents coolies, qui travaillent sans relâche à fermer la brèche. "
    "Je vous prie de bien vouloir accorder un dégrèvement de l'impôt foncier aux propriétaires sinistrés, ainsi "
    "qu'un secours en riz aux familles les plus éprouvées. Un état détaillé des pertes, dressé par le géomètre du "
    "cadastre, suivra par le prochain courrier. L'école et le dispensaire n'ont pas souffert, mais le marché a dû "
    "être déplacé sur la hauteur."
)


def _typescripts(count: int) -> Iterator[tuple[str, Image.Image, list[str]]]:
    """Yield each worn page's kind, its picture, and the phrases to find on it."""
    prose = " ".join(words for _, its in _pages(1) for words in its[:190])
    for seed in range(count):
        wear, people = 1 + 0.5 * seed / count, typescript.names(20, seed)
        yield "names on rolls", typescript.worn_page(typescript.roll(people, seed), seed, wear), people
        for kind, text in (("Vietnamese typescript", prose), ("French typescript", _FRENCH)):
            page = typescript.worn_page(textwrap.wrap(text, 66, break_on_hyphens=False), seed, wear)
            yield kind, page, _phrases(vietnamese.words(text))


def _phrases(words: list[str]) -> list[str]:
    return [" ".join(words[at : at + 3]) for at in range(0, len(words) - 3, 3)]


def _cases(quick: bool) -> Iterator[tuple[str, Image.Image, list[str]]]:
    for page, words in _pages(1 if quick else 2):
        yield from ((harm, degrade(page), _phrases(words)) for harm, degrade in DEGRADED.items())
    yield from _typescripts(1 if quick else 5)


def run(quick: bool) -> dict[str, Any]:
    found, seconds = defaultdict(list), defaultdict(list)
    for harm, picture, phrases in _cases(quick):
        for engine, read in ENGINES.items():
            start = time.perf_counter()
            text = read(picture).text
            seconds[engine].append(time.perf_counter() - start)
            for how, padded in (("", vietnamese.padded), (", with accents", vietnamese.padded_exactly)):
                whole = padded(text)
                found[engine, harm + how] += [padded(phrase) in whole for phrase in phrases]
    shares = {
        engine: {harm: round(sum(each) / len(each), 3) for (its, harm), each in found.items() if its == engine}
        for engine in ENGINES
    }
    times = {engine: round(sum(each) / sum(seconds["Tesseract as it comes"]), 2) for engine, each in seconds.items()}
    return {"share of three-word phrases found": shares, "time": times}
