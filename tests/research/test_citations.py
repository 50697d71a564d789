"""Exports are read back by rispy, and set by citeproc-py."""

import json
from datetime import date

import lxml.etree
import lxml.html
import pytest
import rispy
from citeproc import Citation, CitationItem, CitationStylesBibliography, CitationStylesStyle, formatter
from citeproc.source.json import CiteProcJSON

from indexer.enums import Medium
from portal.requests.readers import shelf
from portal.research import lists
from tests.support import records

PLACE = "Phông Ủy ban hành chính (F1), Hồ sơ Đắp đê 1971 (F1.01), F1.01.0000001"
STYLE = """<style xmlns="http://purl.org/net/xbiblio/csl" class="note" version="1.0">
<info><title>Archives</title><id>archives</id><updated>2020-01-01T00:00:00+00:00</updated></info>
<citation><layout><text variable="title"/></layout></citation>
<bibliography><layout><group delimiter=" | ">
<names variable="author"><name/></names><text variable="title"/><date variable="issued" form="text"/>
<text variable="archive"/><text variable="archive_location"/><text variable="call-number"/><text variable="page"/>
</group></layout></bibliography></style>"""


@pytest.fixture
def settings():
    return {"archive_name": "Lưu trữ Mẫu"}


@pytest.fixture
def record(db):
    dossier = records.dossier(db, title="Đắp đê 1971", parent=records.fonds(db, title="Ủy ban hành chính"))
    described = {"issuer": "Ty Thủy lợi", "type_name": "Chỉ thị", "number": "49/CT", "languages": ["vie"]}
    pages = ["một", "trạm bơm", "ba"]
    return records.document(db, "Về chống lụt", parent=dossier, pages=pages, day="1971-08-11", **described)


def bibliography(items, style):
    made = CitationStylesBibliography(CitationStylesStyle(style), CiteProcJSON(items), formatter.plain)
    made.register(Citation([CitationItem(one["id"]) for one in items]))
    return [str(entry) for entry in made.bibliography()]


def test_ris_has_the_archive_the_fonds_the_dossier_the_code_and_the_page(client, record):
    answer = client.get(f"/records/{record.code}/cite.ris?page=2")
    (entry,) = rispy.loads(answer.text)
    assert answer.content_type == "application/x-research-info-systems; charset=utf-8"
    expected = {
        "type_of_reference": "MANSCPT",
        "title": "Về chống lụt",
        "authors": ["Ty Thủy lợi,"],
        "date": "1971/08/11/",
        "type_of_work": "Chỉ thị số 49/CT",
        "name_of_database": "Lưu trữ Mẫu",
        "accession_number": f"{PLACE}, tr. 2",
        "call_number": "F1.01.0000001",
        "start_page": "2",
    }
    assert {name: entry[name] for name in expected} == expected
    assert entry["urls"][0].endswith("/records/F1.01.0000001")
    assert "unknown_tag" not in entry


def test_a_citation_processor_prints_them_all(client, record, tmp_path):
    (tmp_path / "a.csl").write_text(STYLE)
    items = json.loads(client.get(f"/records/{record.code}/cite.json?page=2").data)
    assert (items[0]["genre"], items[0]["number"], items[0]["language"]) == ("Chỉ thị", "49/CT", "vi")
    assert bibliography(items, str(tmp_path / "a.csl")) == [
        f"Ty Thủy lợi | Về chống lụt | August 11, 1971 | Lưu trữ Mẫu | {PLACE}, tr. 2 | F1.01.0000001 | 2"
    ]


@pytest.mark.parametrize(
    ("first", "last", "csl", "ris"),
    [
        ("1971-01-01", "1971-12-31", [[1971]], "1971///"),
        ("1971-02-01", "1971-02-28", [[1971, 2]], "1971/02//"),
        ("1957-01-01", "1975-12-31", [[1957], [1975]], "1957///1957–1975"),
        ("1971-03-02", "1972-04-05", [[1971, 3, 2], [1972, 4, 5]], "1971/03/02/02.03.1971 – 05.04.1972"),
    ],
)
def test_a_date_is_only_as_precise_as_it_is_known(client, db, first, last, csl, ris):
    records.dossier(db, date_from=date.fromisoformat(first), date_to=date.fromisoformat(last))
    assert client.get("/records/F1.01/cite.json").json[0]["issued"] == {"date-parts": csl}
    assert rispy.loads(client.get("/records/F1.01/cite.ris").text)[0]["date"] == ris


def test_a_bare_record_of_each_kind_can_be_cited(client, db, tmp_path):
    (tmp_path / "a.csl").write_text(STYLE)
    codes = [records.document(db, "", medium=medium, date_text="không rõ").code for medium in Medium]
    items = [client.get(f"/records/{code}/cite.json").json[0] for code in ("F1", "F1.01", *codes)]
    assert {one["type"] for one in items} == {"manuscript", "graphic", "song", "motion_picture"}
    assert [one["archive_location"] for one in items[:2]] == ["Phông mẫu (F1)", "Phông mẫu (F1), F1.01"]
    assert len(bibliography(items, str(tmp_path / "a.csl"))) == 6


def test_text_cannot_begin_a_tag_and_a_body_is_not_split_into_names(client, db):
    record = records.document(db, "Một\r\nER  - \nTY  - BOOK\u2028hai", issuer="Bộ Văn hóa, Thể thao")
    (entry,) = rispy.loads(client.get(f"/records/{record.code}/cite.ris").text)
    assert (entry["title"], entry["authors"]) == ("Một ER - TY - BOOK hai", ["Bộ Văn hóa - Thể thao,"])


@pytest.mark.parametrize("query", ["page=4", "page=0", "page=x", "file=1"])
def test_a_page_that_the_record_lacks_is_not_cited(client, record, query):
    assert client.get(f"/records/{record.code}/cite.ris?{query}").status_code == 400


def test_a_search_is_cited_with_the_pages_that_match(client, db, record):
    records.document(db, "Trạm bơm điện")
    records.document(db, "Khác")
    records.index(db)
    entries = rispy.loads(client.get("/exports/search.ris?q=tram bom").text)
    items = client.get("/exports/search.json?q=tram bom").json
    expected = {"Trạm bơm điện": None, "Về chống lụt": "2"}
    assert {one["title"]: one.get("start_page") for one in entries} == expected
    assert {one["title"]: one.get("page") for one in items} == expected


def test_a_list_is_cited_with_its_marked_pages_and_with_notes_only_if_asked(browser, db, reader, record):
    address = f"/account/lists/{lists.add(db, reader, record).id}"
    for page, note in ((3, "ông nội"), (2, ""), (0, "đọc lại")):
        shelf.add_bookmark(db, reader, record, 0, page, note)
    db.commit()
    assert browser.get(f"{address}/cite.json").json[0]["archive_location"] == f"{PLACE}, tr. 2-3"
    assert "ông nội" not in browser.get(f"{address}/cite.ris").text
    (entry,) = rispy.loads(browser.get(f"{address}/cite.ris?notes=1").text)
    assert entry["notes"][-2:] == ["đọc lại", "Trang 3: ông nội"]


def test_zotero_gets_from_a_records_page_to_its_ris_by_unapi(client, db):
    """The steps are those of Zotero's unAPI translator, which does not encode the id."""
    records.document(db, "Về chống lụt", code="F1.01.A&B 1+2")
    page = lxml.html.fromstring(client.get("/records/F1.01.A&B 1+2").text)
    (server,) = page.xpath("//head/link[@rel='unapi-server']/@href")
    (identifier,) = page.xpath("//abbr[@class='unapi-id']/@title")
    assert lxml.etree.fromstring(client.get(server).data).xpath("format/@name") == ["ris"]
    (entry,) = rispy.loads(client.get(f"{server}?id={identifier}&format=ris").text)
    assert entry["call_number"] == "F1.01.A&B 1+2"
    assert page.xpath("//head/meta[@name='Z.archive']/@content") == ["Lưu trữ Mẫu"]
    statuses = [client.get(f"{server}?id={rest}").status_code for rest in (identifier, f"{identifier}&format=x", "F9")]
    assert statuses == [300, 406, 404]
