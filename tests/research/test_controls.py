"""The macros that the public pages place, and the hub that gathers a reader's things."""

import lxml.html
import pytest
import sqlalchemy as sa
from flask import g, render_template_string

from portal.requests.readers import shelf
from portal.research import alerts, lists
from tests.support import records
from tests.support.site import make_user

ALL = """{% import "parts/research.html" as r %}{{ r.zotero_meta(record) }}{{ r.save_button(record) }}
{{ r.keep_and_cite(record) }}{{ r.search_exports() }}{{ lately_added(2)|map(attribute="title")|join(";") }}"""


@pytest.mark.parametrize("code", ["F1", "F1.01", "F1.01.0000001"])
def test_the_controls_render_for_a_guest_and_for_a_reader(app, db, code):
    reader = make_user(db)
    for title in ("Một", "Hai", "Ba"):
        records.document(db, title, pages=["a"])
    record = records.find(db, code)
    lists.add(db, reader, record)
    shelf.add_bookmark(db, reader, record, 0, 0, "<b>ông nội</b>")
    alerts.follow(db, reader, records.fonds(db))
    db.commit()
    pages = []
    for visitor in (None, reader):
        with app.test_request_context("/search?q=cau&page=2"):
            g.user = visitor
            pages.append(render_template_string(ALL, record=record))
    for page in pages:
        assert all(part in page for part in (f"/records/{code}/cite.ris", "/exports/search.json?q=cau", "Ba;Hai"))
    assert ["&lt;b&gt;ông nội" in page for page in pages] == ["✓ Đã lưu" in page for page in pages] == [False, True]
    assert ("Ngừng theo dõi" in pages[1]) == (code == "F1")


def test_each_tab_of_the_hub_opens_and_marks_itself(db, signed_in):
    reader = signed_in(make_user(db))
    tabs = lxml.html.fromstring(reader.get("/shelf").text).xpath("//nav[@class='tabs my-things']/a/@href")
    assert len(tabs) == 7
    for address in tabs:
        page = lxml.html.fromstring(reader.get(address).text)
        assert page.xpath("//nav[@class='tabs my-things']/a[@aria-current='page']/@href") == [address]


def test_more_rows_and_notes_take_no_more_queries(archive, db, reader, browser):
    def queries_after_adding(count):
        for _ in range(count):
            record = records.document(db, "Cầu", pages=["a"])
            lists.add(db, reader, record)
            shelf.add_bookmark(db, reader, record, 0, 1, "ông nội")
            db.commit()
        records.index(db)
        counts = {}
        for address in (
            "/account/lists/1",
            "/account/lists/1/cite.ris",
            "/account/notes",
            "/lately-added",
            "/feed.atom",
        ):
            browser.get(address)
            statements.clear()
            assert browser.get(address).status_code == 200
            counts[address] = len(statements)
        return counts

    statements = []
    sa.event.listen(archive.engine, "before_cursor_execute", lambda *arguments: statements.append(arguments[2]))
    assert queries_after_adding(2) == queries_after_adding(6)
