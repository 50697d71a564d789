"""Staff write the archive's own pages and news. The public sees the published ones, and their text stays text."""

import io

import lxml.html
import pytest
import sqlalchemy as sa
from PIL import Image

from portal.accounts.models import User
from portal.intake.upkeep import corrections
from portal.website import markdown
from tests.support import records
from tests.support.site import submit, words_of

pytestmark = pytest.mark.database
VISIT = {"kind": "about", "title": "Đến phòng đọc", "text": "Mang theo **căn cước**.", "published": "y"}
IN_ENGLISH = {"english_title": "Visit us", "english_text": "Bring your passport."}


@pytest.fixture
def staff(office, signed_in):
    return signed_in(office.archivist)


def test_a_page_is_public_only_while_it_is_published_and_keeps_its_address(staff, client):
    staff.post("/staff/site/new", data=VISIT | {"published": ""})
    assert client.get("/about/den-phong-doc").status_code == 404
    assert "Đến phòng đọc" not in client.get("/about").text
    submit(staff, staff.get("/staff/site/1"), "Lưu", title="Giờ mở cửa", published="y")
    assert "Mang theo <strong>căn cước</strong>." in client.get("/about/den-phong-doc").text
    assert "Giờ mở cửa" in client.get("/about").text
    staff.post("/staff/site/1/delete")
    assert client.get("/about/den-phong-doc").status_code == 404


def test_an_english_reader_gets_the_english_or_is_told_that_there_is_none(staff, client):
    staff.post("/staff/site/new", data=VISIT | IN_ENGLISH)
    staff.post("/staff/site/new", data=VISIT)
    assert "Visit us Bring your passport." in words_of(client.get("/about/den-phong-doc?lang=en"))
    assert "only in Vietnamese. Đến phòng đọc" in words_of(client.get("/about/den-phong-doc-2?lang=en"))


def test_half_a_translation_and_a_second_introduction_are_refused_with_the_text_kept(staff):
    half = staff.post("/staff/site/new", data=VISIT | {"english_title": "Visit us"})
    assert "cả tiêu đề và nội dung tiếng Anh" in half.text
    staff.post("/staff/site/new", data=VISIT | {"kind": "introduction"})
    second = staff.post("/staff/site/new", data=VISIT | {"kind": "introduction", "text": "Bản thứ hai"})
    assert ("Đã có lời giới thiệu" in second.text, "Bản thứ hai" in second.text) == (True, True)


def test_a_preview_saves_nothing(staff, client):
    assert "<strong>căn cước</strong>" in staff.post("/staff/site/new", data=VISIT | {"preview": ""}).text
    assert client.get("/about/den-phong-doc").status_code == 404


def test_the_home_page_has_the_introduction_and_the_three_newest_news(staff, client):
    staff.post("/staff/site/new", data=VISIT | {"kind": "introduction", "text": "Lập năm 1962.\n\nĐoạn sau."})
    for number in range(1, 5):
        staff.post("/staff/site/new", data=VISIT | {"kind": "news", "title": f"Tin số {number}"})
    home = words_of(client.get("/"))
    assert ("Lập năm 1962." in home, "Đoạn sau" in home, "Tin số 1" in home) == (True, False, False)
    assert home.index("Tin số 4") < home.index("Tin số 2")


@pytest.mark.parametrize(
    "typed",
    [
        "<script>alert(1)</script>",
        '<img src=x onerror="alert(1)">',
        "[a](javascript:alert(1))",
        "[a](data:text/html,x)",
        "[a](//example.org)",
        "{{ 7 * 7 }} &amp; `x`",
    ],
)
def test_markup_that_is_not_ours_stays_text(typed):
    paragraph = lxml.html.fromstring(markdown.as_html(typed))
    assert (paragraph.text, list(paragraph)) == (typed, [])


def test_headings_stand_below_the_title_and_links_keep_the_sites_prefix():
    html = markdown.as_html("# Một\n## Hai\n- [nội quy](/rules)", "/luutru").replace("\n", "")
    assert html == '<h2>Một</h2><h3>Hai</h3><ul><li><a href="/luutru/rules">nội quy</a></li></ul>'


def test_the_home_picture_is_drawn_afresh_and_other_files_are_refused(staff, client):
    def send(content):
        return submit(staff, staff.get("/staff/site/picture"), "Lưu", file=(io.BytesIO(content), "anh.jpg"))

    assert "Ảnh phải là tệp PNG hoặc JPEG" in send(b"<svg/>").text
    assert client.get("/home-picture.jpg").status_code == 404
    Image.new("RGB", (3000, 2000), "red").save(photograph := io.BytesIO(), "JPEG", comment="place of the camera")
    send(photograph.getvalue())
    served = client.get("/home-picture.jpg").data
    assert (Image.open(io.BytesIO(served)).size, b"camera" in served) == ((900, 600), False)
    assert "/home-picture.jpg?v=" in client.get("/").text


def test_a_fonds_english_name_is_shown_in_english_and_found(db, office, client):
    fonds = records.fonds(db, title="Ty Thủy lợi")
    typed = {"englishName": "Waterworks Zorblat", "englishSummary": "Dykes and <b>canals</b>."}
    corrections.correct(db, corrections.edits_to(fonds, typed), office.archivist.id, "dịch")
    db.commit()
    records.index(db)
    assert "Waterworks Zorblat Ty Thủy lợi Dykes and <b>canals</b>." in words_of(client.get("/records/F1?lang=en"))
    assert "Zorblat" not in words_of(client.get("/records/F1"))
    assert client.get("/api/v1/search?q=zorblat").json["total"] == 1


def test_a_foreign_reader_registers_with_a_passport_and_a_nationality(db, client, signed_in):
    details = {"full_name": "Marie Exemple", "id_kind": "other", "id_number": "19AB12345", "nationality": "Pháp"}
    signing_in = {"email": "marie@example.org", "password": "violet cormorant lantern", "category": "10"}
    client.post("/register", data=details | signing_in)
    client = signed_in(db.scalars(sa.select(User).filter_by(email="marie@example.org")).one())
    assert "Quốc tịchPháp" in words_of(client.get("/account"))
    assert "nationality" in client.get("/account/export").text
