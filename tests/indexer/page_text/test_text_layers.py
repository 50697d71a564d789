"""A PDF's own text is read as a person would read it, and judged before it is trusted."""

import io

import numpy as np
import pypdfium2
import pytest
from PIL import Image, ImageChops, ImageOps
from reportlab.lib.utils import ImageReader
from reportlab.pdfgen.canvas import Canvas

from indexer.examining.media_types import PDF
from indexer.examining.ocr import picture_of
from indexer.examining.word_boxes import ReadPage
from indexer.page_text import language, text_layer
from indexer.page_text.best_reading import read_page
from tests.support import typescript
from tests.support.typescript import overlaid, scan_of, typeset, worn_page

LINES = [
    "Ủy ban hành chính huyện báo cáo tình hình trong năm.",
    "Hội đồng đã xem xét việc trồng rừng phòng hộ của xã.",
    "Các đơn vị có liên quan chịu trách nhiệm thi hành.",
]
NOTHING = ReadPage("", b"")


def text_of(lines):
    return text_layer.text_of(pypdfium2.PdfDocument(typeset(lines))[0])


@pytest.mark.parametrize(
    ("lines", "text"),
    [
        (["do Bộ Quốc-gia Giáo-", "dục quản-trị"], "do Bộ Quốc-gia Giáo-dục quản-trị"),
        (
            ["Le chef de l'admi-", "nistration de la mai-", "son commune"],
            "Le chef de l'administration de la maison commune",
        ),
        (["la province de Son-", "Tay est calme"], "la province de Son-Tay est calme"),
        (
            ["Héi ®ång ®· xem xÐt viÖc chÕ biÕn chÌ", "Ký bởi: Lưu trữ Mẫu"],
            "Hội đồng đã xem xét việc chế biến chè\nKý bởi: Lưu trữ Mẫu",
        ),
    ],
)
def test_hyphens_and_old_encodings(lines, text):
    assert text_of(lines) == text


def test_columns_of_prose_are_read_one_after_another_and_a_tables_rows_stay_whole():
    columns = [
        ["Sở đã nạo vét lòng", "sông trước mùa mưa và", "báo cáo lên cấp trên."],
        ["Phòng giáo dục thi tuyển", "giáo viên cho các trường", "trong tháng tám vừa qua."],
        ["Trạm y tế đã tiêm", "phòng cho trẻ em của", "cả ba xã miền núi."],
    ]
    title = "BẢN TIN CỦA VĂN PHÒNG ỦY BAN HÀNH CHÍNH TỈNH, SỐ RA THÁNG CHÍN"
    placed = [(60 + 170 * at, row + 1, lines[row]) for row in range(3) for at, lines in enumerate(columns)]
    assert text_of([title, *placed]).splitlines() == [title, *columns[0], *columns[1], *columns[2]]
    rows = [("Lò Văn Khoát", "xã Yên Thành, Nghệ An"), ("Đinh Thị Nhàn", "xã Ý Yên, Nam Định")] * 2
    cells = [(60 + 200 * at, row, cell) for row, cells in enumerate(rows) for at, cell in enumerate(cells)]
    assert text_of(cells).splitlines() == [" ".join(row) for row in rows]


@pytest.mark.parametrize(
    ("text", "is_garbled"),
    [
        (" ".join(LINES), False),
        ("Arrêté du Gouverneur général de l'Indochine, portant création d'une école à Hué", False),
        ("Die Verwaltungsgerichte entscheiden über Streitigkeiten des öffentlichen Rechts", False),
        ("Постановление Совета Министров о поставках оборудования во Вьетнам", False),
        ("嗣德十五年三月初八日，戶部奏：清化省米價日昂，請發倉賑貸。", False),
        ("STT MSV HĐND UBND 12/QĐ-UB 45.000 120.500 x x x TNHH MTV 3,5 km2 QL1A", False),
        ("Uy ban hanh chinh huyen bao cao tinh hinh trong nam vua qua", False),
        ("Y Bhiâo Mlô, H'Bhim Niê Kdăm, Ksor H’Bơ Khăp, Rơchăm H'Yéo, Krông Pắc, Ea H'leo, Kpă Klơng", False),
        ("Mã: QĐ-UBND TTg BGDĐT NĐ-CP TT-BTC a3f9c0e1b2d4f6a8c0e1 https://example.org/dvc-tthc.html?ma=1xk9Zq", False),
        ("TTg TT-BTC 1xk9Zq 7Hq2mZp QĐ-TTg TTr-SNV", False),
        ("Sprzęt został przekazany, szczegóły w załączniku. Čtvrtek zmrzlina. Angstschweiß", False),
        ("Đáp án: 1 A 2 B 3 C 4 D 5 E 6 G 7 H 8 I 9 K", False),
        ("Xb Edq Kdqk Fklqk Kxbhq Edr Fdr Wlqk Klqk Wurqj Qdp", True),
        ("ƚŚĞ ĐŽŵƉĂŶǇ ƐŚĂůů ƉƌŽǀŝĚĞ ƚŚĞ ƌĞƉŽƌƚ ǁŝƚŚŝŶ ƚŚŝƌƚǇ ĚĂǇƐ", True),
        ("q@A)(5A5/O5A+O5A/<@R5A)N6A*N6A;Y5/A/Y5/A;965.A5p4O id0A$^5.A$PA?,4A?V", True),
        ("Xb edq kdqk fklqk kxbhq edr fdr wlqk klqk wurqj qdp", True),
        ("\ue012\ue044 \ue051\ue034\ue022 \ue067\ue012\ue099\ue044 " * 5, True),
        (" ".join("Ủy ban hành chính huyện báo cáo".replace(" ", "")), True),
    ],
)
def test_only_text_in_no_language_is_garbled(text, is_garbled):
    assert language.is_garbled(text) == is_garbled


@pytest.fixture(scope="module")
def scan():
    return scan_of(worn_page(LINES))


def hidden(lines):
    """The text as OCR lays it under the three typed lines."""
    return typeset([(57, row, line) for row, line in enumerate(lines)], size=17, is_hidden=True, top=760)


@pytest.mark.parametrize(
    ("layer", "verdict"),
    [
        (hidden(LINES), "sound"),
        (hidden(LINES[:1]), "needs OCR"),
        (typeset(["Scanned with a phone application"], top=20), "needs OCR"),
        (hidden(["Uy ban hanh chinh huyen bao cao tinh hinh trong nam."] * 3), "needs OCR"),
        (hidden(["Uy ban hanh chinh huyén bao cao tinh hinh trong n4m. Hdi d6ng"] * 3), "needs OCR"),
        (hidden([" ".join(line) for line in LINES]), "needs OCR"),
    ],
    ids=["good", "one line of three", "a footer", "no accents", "English OCR", "spaced out"],
)
def test_a_scans_text_must_be_language_and_cover_its_ink(tmp_path, scan, layer, verdict):
    (path := tmp_path / "a.pdf").write_bytes(overlaid(scan, layer))
    assert read_page(path, PDF, 1, NOTHING, []).verdict == verdict


def test_the_better_reading_is_kept_whichever_it_is(tmp_path, scan):
    (path := tmp_path / "a.pdf").write_bytes(typescript.with_signature_line(scan))
    outcome = read_page(path, PDF, 1, NOTHING, ["trueocr"])
    assert ("rừng phòng hộ" in outcome.reading.text, outcome.verdict) == (True, "sound")
    # A person typed the text of this handwriting into the file, at a place of its own.
    path.write_bytes(overlaid(scan_of(typescript.scribbles()), typeset(LINES, is_hidden=True, top=80)))
    outcome = read_page(path, PDF, 1, NOTHING, ["trueocr"])
    assert (outcome.reading, outcome.was_sent_to_ocr) == (ReadPage("\n".join(LINES), b""), True)


def test_a_page_made_on_a_computer_is_not_sent_to_ocr_even_on_a_letterhead(tmp_path):
    letterhead = scan_of(worn_page(["ỦY BAN NHÂN DÂN"]))
    for content in (typeset([]), typeset(LINES[:1]), overlaid(letterhead, typeset(LINES * 4, top=600))):
        (path := tmp_path / "a.pdf").write_bytes(content)
        assert read_page(path, PDF, 1, NOTHING, ["trueocr"])[1:] == ("sound", False)


def placed(picture, height, lines, size=7):
    """A PDF with a picture across this share of an A4 page, and visible text below it."""
    sheet = Canvas(out := io.BytesIO())
    sheet.drawImage(ImageReader(picture), 0, 842 * (1 - height), 595, 842 * height)
    sheet.save()
    return overlaid(out.getvalue(), typeset(lines, size=size, top=110))


STAMP = "Bản sao y. Ký bởi: Trung tâm Lưu trữ lịch sử tỉnh Mẫu, Sở Nội vụ. Thời gian ký: 04/08/2025 09:15:00 +07:00"


@pytest.mark.parametrize(("height", "stamps"), [(0.38, 2), (0.38, 6), (1, 6)])
def test_a_scan_is_read_however_long_its_signature_block_and_the_block_is_kept(tmp_path, height, stamps):
    page = worn_page(LINES * 2)
    content = placed(page.crop((0, 0, page.width, round(page.height * height))), height, [STAMP] * stamps)
    (path := tmp_path / "a.pdf").write_bytes(content)
    assert read_page(path, PDF, 1, NOTHING, []).verdict == "needs OCR"
    if stamps == 2:
        reading, verdict, _ = read_page(path, PDF, 1, NOTHING, ["trueocr"])
        assert ("rừng phòng hộ" in reading.text, reading.text.count(STAMP), verdict) == (True, 2, "sound")
        at = reading.text.index("Bản sao y")
        ((left, top, *_),) = reading.boxes_of([(at, at + 3)])
        assert (left, top) == pytest.approx((60 / 595, 1 - 117 / 842), abs=0.01)
        assert read_page(path, PDF, 1, reading, []) == (reading, "sound", False)


@pytest.mark.parametrize("height", [0.4, 1])
@pytest.mark.parametrize("grain", [(30, 40), (150, 200)], ids=["soft", "detailed"])
def test_a_photograph_with_a_caption_is_not_sent_to_ocr(tmp_path, height, grain):
    tones = Image.fromarray(np.random.default_rng(1).uniform(60, 220, grain).astype("uint8"))
    caption = "Hình 1. Cầu Long Biên năm 1965"
    content = placed(tones.resize((800, 600), Image.Resampling.BICUBIC), height, [caption], size=12)
    (path := tmp_path / "a.pdf").write_bytes(content)
    assert read_page(path, PDF, 1, NOTHING, ["trueocr"]) == (ReadPage(caption, b""), "sound", False)


@pytest.mark.parametrize("turned", [0, 90])
def test_a_page_that_was_photographed_in_a_shadow_is_no_photograph(tmp_path, turned):
    page = worn_page(LINES * 5)
    shaded = ImageChops.multiply(
        page, Image.linear_gradient("L").point(lambda level: 255 - level * 0.6).resize(page.size)
    )
    (path := tmp_path / "a.pdf").write_bytes(placed(shaded.rotate(turned, expand=True), 0.5 if turned else 1, [STAMP]))
    assert read_page(path, PDF, 1, NOTHING, []).verdict == "needs OCR"


def test_handwriting_on_white_and_an_article_with_a_photograph_are_no_photographs(tmp_path):
    article = worn_page(LINES * 4)
    article.paste(Image.radial_gradient("L").resize((1500, 1100)), (80, 1100))
    for page in (article, typescript.scribbles().rotate(30, fillcolor=255).point(lambda level: 255 * (level > 128))):
        (path := tmp_path / "a.pdf").write_bytes(placed(page, 1, [STAMP]))
        assert read_page(path, PDF, 1, NOTHING, []).verdict == "needs OCR"


@pytest.mark.parametrize("kind", ["16 bits", "negative", "transparent"])
def test_ocr_is_given_dark_ink_on_light_paper(kind):
    page = Image.new("L", (300, 300), 240)
    page.paste(20, (140, 140, 160, 160))
    saved = {
        "16 bits": lambda: page.convert("I").point(lambda level: level * 257).convert("I;16"),
        "negative": lambda: ImageOps.invert(page),
        "transparent": lambda: Image.merge("LA", (Image.new("L", page.size), ImageOps.invert(page))),
    }
    saved[kind]().save(content := io.BytesIO(), "TIFF")
    grey = picture_of(content.getvalue(), "image/tiff", 1)
    assert (grey.getpixel((150, 150)) < 30, grey.getpixel((10, 10)) > 230) == (True, True)
