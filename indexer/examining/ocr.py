"""Reads the words of scanned pages with Tesseract. This runs in a worker process."""

import io
import os
import subprocess
from pathlib import Path

import pypdfium2 as pdfium
from PIL import Image

from indexer.examining.files import verified
from indexer.examining.media_types import PDF
from indexer.messages import Message, Problem
from indexer.records import File
from indexer.text import clean_lines

PAGE_SECONDS = 120
_DPI, _LONGEST_SIDE = 300, 6000


def recognise(package: Path, file: File, pages: list[int]) -> dict[int, str]:
    """`file.declared` must hold the checksum that the catalogue knows."""
    with verified(package, file, keep=True) as (examined, content):
        if file.barred:
            raise Problem(examined.findings[0].message)
        return {page: _words(_picture(content, file.media_type, page - 1)) for page in pages}


def _picture(content: bytes | Path, media_type: str, index: int) -> Image.Image:
    if media_type == PDF:
        with pdfium.PdfDocument(content) as document:
            page = document[index]
            scale = min(_DPI / 72, _LONGEST_SIDE / max(page.get_size()))
            rendered: Image.Image = page.render(scale=scale, grayscale=True).to_pil().copy()
            return rendered
    with Image.open(content if isinstance(content, Path) else io.BytesIO(content)) as picture:
        picture.seek(index)
        grey = picture.convert("L")
    grey.thumbnail((_LONGEST_SIDE, _LONGEST_SIDE))
    return grey


def _words(picture: Image.Image) -> str:
    encoded = io.BytesIO()
    picture.save(encoded, "PPM")
    done = subprocess.run(
        ["tesseract", "stdin", "stdout", "-l", "vie", "--dpi", str(_DPI)],
        input=encoded.getvalue(),
        capture_output=True,
        timeout=PAGE_SECONDS,
        env={**os.environ, "OMP_THREAD_LIMIT": "1"},  # the other cores serve readers
    )
    if done.returncode:
        cause = done.stderr.decode(errors="replace").strip().partition("\n")[0]
        raise Problem(Message("Tesseract failed. Is its Vietnamese data installed? %(cause)s", cause=cause))
    return clean_lines(done.stdout.decode(errors="replace"))
