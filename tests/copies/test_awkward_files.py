"""Files that are sound but unusual, through `index` and `copy`."""

import io
import json
import subprocess
import sys

import pikepdf
import pillow_heif
import pytest
from PIL import Image
from reportlab.pdfgen.canvas import Canvas

from indexer.examining import media_types
from portal.access import publishing
from portal.copies import making
from portal.copies.making.media_types import treatment_of
from portal.printing import find_fonts
from tests.copies.making.pdf_inspection import in_pdfium, text_of
from tests.support import packages, records
from tests.support.counter import verdict
from tests.support.site import ID_NUMBER
from tests.support.tools import ROOT

pytestmark = pytest.mark.once
DOSSIER = "P1.2020.01"
RED = pytest.approx((255, 0, 0), abs=12)


@pytest.fixture
def index(db, phongdoc, tmp_path):
    def index_files(**contents):
        documents = [packages.Doc(name, content, name=name.replace("_", ".")) for name, content in contents.items()]
        phongdoc("index", packages.write_package(tmp_path / "a.zip", documents))
        return [records.find(db, f"{DOSSIER}.{number:07}") for number in range(1, len(documents) + 1)]

    return index_files


def page_of_size(*size):
    canvas = Canvas(file := io.BytesIO(), size)
    canvas.rect(0, 0, size[0] / 2, size[1] / 2, fill=1)
    canvas.save()
    return file.getvalue()


def with_screen_annotation(**entries):
    with pikepdf.open(io.BytesIO(page_of_size(595, 842))) as pdf:
        look = pdf.make_stream(b"1 0 0 rg 0 0 80 80 re f", Subtype=pikepdf.Name.Form, BBox=[0, 0, 80, 80])
        screen = pikepdf.Dictionary(Subtype=pikepdf.Name.Screen, Rect=[400, 500, 480, 580], F=4, AP={"/N": look})
        screen.update({f"/{key}": value for key, value in entries.items()})
        pdf.pages[0].Annots = [pdf.make_indirect(screen)]
        pdf.save(file := io.BytesIO())
    return file.getvalue()


def heic(pictures=1):
    """Stored on its side, as a phone does. Upright, it is 240 wide and its top half is red."""
    stored = Image.new("RGB", (320, 240), "white")
    stored.paste("red", (0, 0, 160, 240))
    (turned := Image.Exif())[274] = 6
    heif = pillow_heif.HeifFile()
    for _ in range(pictures):
        heif.add_frombytes("RGB", stored.size, stored.tobytes())
    heif.save(file := io.BytesIO(), exif=turned.tobytes())
    return file.getvalue()


def test_tiny_pages_are_certified_with_marks_that_can_be_read(index, test_signer, copy, phongdoc):
    index(dot_pdf=page_of_size(3.84, 3.84), strip_pdf=page_of_size(800, 4), thread_pdf=page_of_size(3, 2000))
    status, files, errors = copy(DOSSIER)

    assert (status, len(files)) == (0, 3), errors
    for file in files:
        assert verdict(phongdoc, file["path"])["verdict"] == "valid"
        assert file["verification_code"] in text_of(file["path"])
        assert in_pdfium(file["path"]).width >= 420


def test_an_unexpected_error_costs_one_file_and_the_others_are_issued_and_listed(db, phongdoc, tmp_path, monkeypatch):
    codes = [records.document(db, pages=[word]).code for word in "abc"]
    make_copy = making.make_copy
    monkeypatch.delenv("PHONGDOC_DEBUG", raising=False)
    monkeypatch.setattr(making, "make_copy", lambda *given: 1 / 0 if given[2] == codes[1] else make_copy(*given))
    who = ("--recipient", "Người Nhận Mẫu", "--id-number", ID_NUMBER, "--purpose", "Làm hồ sơ")
    result = phongdoc("copy", "--kind", "plain", *who, "--out", tmp_path / "out", "--json", *codes)

    answer = json.loads(result.stdout)
    assert [file["path"] for file in answer["files"]] == [str(tmp_path / f"out/{code}.pdf") for code in codes[::2]]
    assert (result.exit_code, [codes[1] in refusal for refusal in answer["refused"]]) == (1, [True])


def test_a_pasted_picture_is_copied_but_a_clip_that_plays_is_refused(index, copy):
    plays = pikepdf.Dictionary(S=pikepdf.Name.Rendition)
    clips = {"a_pdf": with_screen_annotation(A=plays), "b_pdf": with_screen_annotation(AA={"/PO": plays})}
    index(picture_pdf=with_screen_annotation(IT=pikepdf.Name.Img), **clips)
    _, (file,), errors = copy(DOSSIER, kind="plain")

    assert in_pdfium(file["path"]).getpixel((435, 305)) == RED
    assert errors.count("other files embedded") == 2


def test_a_barred_file_is_refused_with_its_own_cause(index, copy):
    with pikepdf.open(io.BytesIO(page_of_size(595, 842))) as pdf:
        pdf.save(locked := io.BytesIO(), encryption=pikepdf.Encryption(user="u", owner="o"))
    index(locked_pdf=locked.getvalue(), ruined_pdf=b"%PDF-1.4 ruined")
    locked_refusal, ruined_refusal = copy(DOSSIER, kind="plain")[2].splitlines()

    assert ("locked.pdf" in locked_refusal, "needs a password" in locked_refusal) == (True, True)
    assert ("damaged" in ruined_refusal, "checksum" in locked_refusal + ruined_refusal) == (True, False)


def test_a_heic_photograph_is_viewed_and_certified_upright(db, index, client, test_signer, copy, phongdoc):
    (record,) = index(phone_heic=heic())
    publishing.publish(db, [record], None)
    db.commit()
    page = client.get(f"/view/{record.code}")
    assert page.status_code == 200
    seen = Image.open(io.BytesIO(client.get(f"/published/{record.id}/0/image/1/full/240,/0/default.jpg").data))
    assert (seen.height > 320, seen.getpixel((200, 40))) == (True, RED)

    _, files, errors = copy(record.code)
    assert (verdict(phongdoc, files[0]["path"])["verdict"], "its copy is a PNG" in errors) == ("valid", True)


def test_a_heic_is_printed(tmp_path):
    (source := tmp_path / "a").write_bytes(heic())
    marks = making.Marks("Lưu trữ", find_fonts(None))
    printed = in_pdfium(making.make_print_copy(source, "image/heic", tmp_path, "copy", marks))
    assert printed.getpixel((printed.width // 2, printed.height // 2 - 40)) == RED


def test_a_heic_of_several_pictures_goes_in_a_dip_and_a_damaged_one_is_barred(index):
    burst, damaged = (record.files[0] for record in index(burst_heic=heic(2), damaged_heic=heic()[:60]))
    assert [(file.dip_only, file.barred) for file in (burst, damaged)] == [(True, False), (False, True)]


def test_what_is_called_viewable_is_what_the_viewer_has_a_treatment_for():
    viewable = {suffix for suffix, kind in media_types._BY_SUFFIX.items() if media_types.is_viewable(kind)}
    assert all(treatment_of(media_types.media_type_of(f"a.{suffix}")) for suffix in viewable - {"eml", "msg"})
    named = [media_types.media_type_of(name) for name in ("a.HEIC", "a.docx", "a.eml", "a.xml", "a.zip", "a")]
    assert list(map(media_types.is_viewable, named)) == [True, True, True, False, False, False]


def test_a_readers_heic_is_never_parsed_in_the_process_that_received_it():
    receive = (
        "import sys, types; from portal.requests import uploads;"
        "paper = uploads.examine(types.SimpleNamespace(clamav=''), 'a.heic', sys.stdin.buffer);"
        "print(paper.media_type, [name for name in sys.modules if name.endswith('_heif')])"
    )
    result = subprocess.run([sys.executable, "-c", receive], input=heic(), capture_output=True, cwd=ROOT, check=True)
    assert result.stdout.strip() == b"image/jpeg []"
