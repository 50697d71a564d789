"""Scans that are stained or upside down are read, and their words are marked where they stand."""

import io

import pytest
from PIL import Image, ImageChops, ImageDraw, ImageFont

from benchmarks.ocr import stained
from portal.copies.fonts_and_signer import marks_of
from portal.page_text.jobs import sweep
from portal.search import service
from portal.search.question import read_question
from tests.support import records
from tests.support.tools import tool

LINES = ["Ủy ban hành chính tỉnh quyết định khen thưởng các đơn vị có thành tích trong năm"] * 14
pytestmark = pytest.mark.once


@pytest.mark.parametrize("engine", ["trueocr", pytest.param("tesseract", marks=pytest.mark.thorough)])
@pytest.mark.parametrize("turn", [180, 90])
def test_a_stained_and_turned_page(archive, db, office, signed_in, take_in, engine, turn):
    if engine == "tesseract":
        tool("tesseract")
    page, font = Image.new("L", (2000, 2000), 255), ImageFont.truetype(marks_of(archive).fonts.regular, 46)
    ImageDraw.Draw(page).multiline_text(
        (150, 200), "\n".join(["Đắp đê sông Hồng trước mùa lũ", *LINES]), 0, font, spacing=40
    )
    stained(page).rotate(turn).save(scan := io.BytesIO(), "PDF", resolution=300)
    take_in({"a.pdf": scan.getvalue()})
    archive.settings.ocr_engine = engine
    sweep(archive)
    office.work()
    records.index(db)
    (hit,) = service.search(db, read_question({"q": "sông Hồng"})).hits
    (view,) = office.copies(office.serve("view", hit.record))
    picture = Image.open(io.BytesIO(signed_in(office.reader).get(f"/read/{view.code}/content?q=sông Hồng").data))
    red, _, blue = picture.split()
    left, top, right, bottom = (
        ImageChops.subtract(red, blue).point(lambda yellowness: 255 * (yellowness > 45)).getbbox()
    )
    # Upright, the two words stand 15% to 26% of the way across, and 11% of the way down.
    middle = (left + right) / 2 / picture.width, (top + bottom) / 2 / picture.width
    assert middle == pytest.approx({180: (0.8, 0.89), 90: (0.11, 0.8)}[turn], abs=0.03)
