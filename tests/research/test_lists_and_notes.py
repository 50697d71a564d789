import lxml.html
import pytest
import sqlalchemy as sa

from portal.access import publishing
from portal.access import staff_restrictions as access
from portal.requests.models import Bookmark
from portal.requests.readers import personal_data, shelf
from portal.research import alerts, lists
from portal.research.models import ListEntry, ReadingList
from portal.search.models import SavedSearch
from tests.support import records
from tests.support.site import make_user, submit, words_of


def contents(browser):
    return {one["name"]: one["records"] for one in browser.get("/account/export").json["lists"]}


@pytest.mark.database
def test_save_goes_to_the_list_used_last_and_not_to_the_basket(browser, db):
    first, second = records.document(db), records.document(db)
    for _ in range(2):
        saved = browser.post("/account/lists/save", data={"code": first.code}, headers={"Referer": "/search?q=a"})
    assert saved.location == f"/search?q=a#r{first.id}"
    browser.post("/account/lists", data={"name": "Đê  điều"})
    browser.post("/account/lists", data={"name": "đê điều"})
    browser.post("/account/lists/save", data={"code": second.code})
    assert contents(browser) == {"Tài liệu đã lưu": [first.code], "Đê điều": [second.code]}
    assert browser.get("/account/export").json["basket"] == []


def test_a_record_is_moved_between_lists_and_a_list_is_renamed_and_deleted(browser, db):
    record = records.document(db, "Về chống lụt")
    choice = f"/account/lists/for/{record.code}"
    submit(browser, browser.get(choice), "Lưu", name="Một")
    submit(browser, browser.get(choice), "Lưu", name="<i>Hai</i>")
    assert contents(browser) == {"Một": [record.code], "<i>Hai</i>": [record.code]}
    submit(browser, browser.get(choice), "Lưu", chosen=["2"])
    assert contents(browser) == {"Một": [], "<i>Hai</i>": [record.code]}
    page = browser.get("/account/lists/2")
    assert all(words in words_of(page) for words in ("<i>Hai</i>", "Về chống lụt"))
    assert "Bạn đã có danh sách tên “một”" in words_of(submit(browser, page, "Đổi tên", name="một"))
    page = submit(browser, submit(browser, page, "Đổi tên", name="Ba"), "Bỏ khỏi danh sách này")
    assert contents(browser) == {"Một": [], "Ba": []}
    submit(browser, page, "Xóa danh sách này")
    assert contents(browser) == {"Một": []}


def test_full_lists_say_so(browser, db, monkeypatch):
    monkeypatch.setattr(lists, "MOST_LISTS", 1)
    monkeypatch.setattr(lists, "MOST_ENTRIES", 1)
    records.document(db)
    browser.post("/account/lists/save", data={"code": "F1"})
    assert "đã có 1 mục" in words_of(browser.post("/account/lists/save", data={"code": "F1.01"}, follow_redirects=True))
    assert "đã có 1 danh sách" in words_of(browser.post("/account/lists", data={"name": "Hai"}))
    assert contents(browser) == {"Tài liệu đã lưu": ["F1"]}


def test_a_hidden_record_leaves_lists_and_notes_and_comes_back_with_them(browser, db, reader):
    record = records.document(db, "Về chống lụt")
    lists.add(db, reader, record)
    shelf.add_bookmark(db, reader, record, 0, 0, "ông nội")
    for is_hidden in (True, False):
        access.set_withdrawn(db, record, is_hidden, None, "lý do")
        db.commit()
        assert ("0 mục" if is_hidden else "1 mục") in words_of(browser.get("/account/lists"))
        for address in ("/account/lists/1", "/account/notes", "/account/notes/1"):
            assert ("ông nội" in browser.get(address).text) != is_hidden


def test_another_reader_reaches_no_list_note_or_alert(db, reader, signed_in):
    record = records.document(db)
    lists.add(db, reader, record, lists.create(db, reader, "Bí danh"))
    shelf.add_bookmark(db, reader, record, 0, 0, "Bí danh")
    alerts.follow(db, reader, records.fonds(db))
    db.commit()
    other, data = signed_in(make_user(db)), {"name": "x", "note": "x", "code": record.code}
    for address in ("lists/1", "lists/1/cite.ris", "lists/1/cite.json", "notes/1"):
        assert other.get(f"/account/{address}").status_code == 404
    for address in ("lists/1/use", "lists/1/rename", "lists/1/remove", "lists/1/delete", "notes/1", "searches/1/alert"):
        assert other.post(f"/account/{address}", data=data).status_code == 404
    other.post("/account/lists/for/F1", data={"chosen": "1"})
    other.post("/shelf/bookmarks/1/delete")
    assert [db.scalar(sa.select(sa.func.count()).select_from(table)) for table in (ListEntry, Bookmark)] == [1, 1]
    for address in ("/account/lists", "/account/notes?q=bi danh", f"/records/{record.code}", "/shelf"):
        assert "Bí danh" not in other.get(address).text


@pytest.mark.database
def test_notes_are_found_without_accents_and_say_where_they_were_made(browser, db):
    book, letter = records.document(db, "Sổ địa bạ", pages=["một", "hai"]), records.document(db, "Thư riêng")
    publishing.publish(db, [book], None)
    db.commit()
    browser.post("/shelf/bookmarks", data={"code": book.code, "position": 0, "page": 2, "note": "Ruộng của ông nội"})
    browser.post("/account/notes", data={"code": letter.code, "note": "<b>Hỏi</b> bà nội"})

    def found(words):
        page = lxml.html.fromstring(browser.get("/account/notes", query_string={"q": words}).text)
        return page.xpath("//main//blockquote/text()")

    assert found("noi") == found("") == ["<b>Hỏi</b> bà nội", "Ruộng của ông nội"]
    assert found("ONG NO") == found("dia ba ruong") == found(book.code) == ["Ruộng của ông nội"]
    assert found("%") == found("uong") == []
    page = browser.get("/account/notes")
    assert f'href="/view/{book.code}?page=2">Trang 2<' in page.text
    assert "Ghi chú chung" in words_of(page)


def test_a_note_is_edited_and_deleted_and_the_viewer_shows_it_on_its_page(browser, db):
    book = records.document(db, pages=["một", "hai"])
    publishing.publish(db, [book], None)
    db.commit()
    place = {"code": book.code, "position": 0, "page": 2}
    for note in ("ông nội", "bà nội", "bà nội"):
        saved = browser.post("/shelf/bookmarks", data=place | {"note": note}, headers={"Accept": "application/json"})
    assert saved.json == {"note": "ông nội\nbà nội", "edit": "/account/notes/1"}

    def shown_on(page):
        viewer = lxml.html.fromstring(browser.get(f"/view/{book.code}?page={page}").text)
        return viewer.xpath("//*[@data-note and not(@hidden)]/span[@class='typed']/text()")

    editing = browser.get("/account/notes/1", headers={"Referer": f"/view/{book.code}?page=2"})
    assert "x" * 10_001 in submit(browser, editing, "Lưu ghi chú", note="x" * 10_001).text
    assert submit(browser, editing, "Lưu ghi chú", note="cụ nội").request.path == f"/view/{book.code}"
    assert (shown_on(1), shown_on(2)) == ([], ["cụ nội"])
    too_long = place | {"note": "x" * 10_000}
    refused = browser.post("/shelf/bookmarks", data=too_long, headers={"Accept": "application/json"})
    assert ("tối đa" in refused.json["refusal"], shown_on(2)) == (True, ["cụ nội"])
    assert submit(browser, editing, "Xóa ghi chú này").status_code == 200
    assert shown_on(2) == []


@pytest.mark.database
def test_closing_an_account_erases_its_lists_notes_and_alerts(db, reader):
    record = records.document(db)
    lists.add(db, reader, record)
    shelf.add_bookmark(db, reader, record, 0, 0, "ông nội")
    alerts.follow(db, reader, records.fonds(db))
    db.commit()
    personal_data.close_account(db, reader)
    assert [db.scalars(sa.select(table)).all() for table in (ReadingList, ListEntry, Bookmark, SavedSearch)] == [[]] * 4
