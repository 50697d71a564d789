"""A record's page, a fonds' tree, and a reader's shelf."""

import lxml.html

from portal.access import staff_restrictions as access
from portal.intake.service import index_paths
from tests.support import records
from tests.support.records import document
from tests.support.site import make_user, words_of
from tests.support.tools import sample


def links(response, where="//main"):
    return {
        " ".join(one.text_content().split()): one.get("href")
        for one in lxml.html.fromstring(response.text).xpath(f"{where}//a")
    }


def test_a_records_page_leads_on_and_back_and_says_what_a_copy_costs(db, client):
    first, _, last = (document(db, mode, access=mode, pages=["a", "b"]) for mode in ("open", "held", "conditional"))
    first.keywords, first.fields = "đê điều; Hà Tây; Lê Văn Tám", {"confidenceLevel": "02"}
    db.commit()
    page = client.get(f"/records/{first.code}", headers={"Referer": "http://localhost/search?q=de"})
    found = links(page)
    assert found["← Về kết quả tìm kiếm"] == f"/search?q=de#r{first.id}"
    assert found["conditional"].startswith(f"/records/{last.code}?results=")
    assert "← Về kết quả tìm kiếm" in links(client.get(found["conditional"]))
    assert (found["Lê Văn Tám"][:14], found["Hà Tây"][:10], found["đê điều"][:10]) == (
        "/search/person",
        *["/search?q="] * 2,
    )
    assert all(words in words_of(page) for words in ("Trong 2 ngày làm việc", "2.000", "Bản số hóa từ tài liệu gốc"))
    assert "Trong 7 ngày làm việc" in words_of(client.get(f"/records/{last.code}"))
    assert "Về kết quả" not in client.get(f"/records/{last.code}?results=//example.org/search").text


def test_a_tree_comes_fifty_at_a_time_without_what_is_hidden(db, client):
    series = records.dossier(db, "F1.S", "Nhóm")
    for number in range(1, 54):
        records.dossier(db, f"F1.S.{number}", f"hs{number}", "held" if number == 2 else "open", series, ordinal=number)
    document(db, access="held", parent=records.find(db, "F1.S.1"))
    assert 'data-branch="/branches/F1.S"' in client.get("/records/F1").text
    first, rest = (client.get(f"/branches/F1.S?page={number}") for number in (1, 2))
    assert (list(links(rest, "")), "còn 2" in first.text, "data-branch" in first.text) == (
        ["hs52", "hs53"],
        True,
        False,
    )
    assert client.get("/branches/F1.S.2").status_code == 404


def test_a_finding_aids_notes_have_their_own_headings_and_a_series_is_no_dossier(archive, client):
    index_paths(archive, [sample("ead/C1571.EAD3.xml"), sample("ead/alphaomegaalpha.xml")], access="open")
    page = words_of(client.get("/records/MS C 271"))
    assert all(words in page for words in ("Lịch sử đơn vị hình thành phông", "Phạm vi và nội dung", "Nhóm hồ sơ"))


def test_the_shelf_has_what_can_be_read_where_the_reader_was_and_private_bookmarks(db, office, signed_in):
    first, second = (document(db, title, pages=["a", "b", "c"]) for title in ("Một", "Thứ nhì"))
    views = office.copies(office.serve("view", first, second))
    reader, other = signed_in(office.reader), signed_in(make_user(db))
    place = {"code": second.code, "position": 0, "page": 3, "note": "ông nội"}
    assert [who.post("/shelf/place", data=place).status_code for who in (reader, other)] == [204, 404]
    reader.post("/shelf/bookmarks", data=place)
    shelf = reader.get("/shelf")
    assert all(words in words_of(shelf) for words in ("Bạn dừng ở trang 3 của “Thứ nhì”", "Đến hết ngày", "ông nội"))
    assert 'alt="Trang 3 / 3"' in reader.get(links(shelf)["Đọc tiếp"]).text
    assert (links(reader.get("/records/F1.01"))["Đọc tiếp"], "ông nội" in other.get("/shelf").text) == (
        f"/read/{views[1].code}",
        False,
    )
    assert reader.get("/account/export").json["bookmarks"] == [{"record": second.code, "page": 3, "note": "ông nội"}]
    access.set_withdrawn(db, second, True, None, "")
    db.commit()
    assert ["Thứ nhì" in words_of(reader.get(page)) for page in ("/shelf", f"/read/{views[0].code}")] == [False, False]
