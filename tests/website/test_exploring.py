"""The pages for exploring: results, a record, a fonds, a page's text, and their words in both languages."""

import lxml.html
import pytest

from indexer.messages import BadInput
from portal.access import closed_pages, publishing
from portal.requests.fulfilment.progress import step_reached
from portal.requests.readers import shelf
from portal.web.english_plurals import agreeing
from tests.support import records
from tests.support.records import document
from tests.support.site import words_of


def texts(page, path):
    return [" ".join(one.text_content().split()) for one in lxml.html.fromstring(page.text).xpath(path)]


def publish(db, record):
    publishing.publish(db, [record], None)
    db.commit()
    records.index(db)


def test_results_are_grouped_by_dossier_and_say_how_each_can_be_had(db, client):
    floods = records.dossier(db, title="Hồ sơ lụt")
    document(db, "Đắp đê một", parent=floods, pages=["chữ"], day="1971-08-11", type_name="Chỉ thị")
    document(db, "Đắp đê hai", parent=floods, day="1973-01-02", type_name="Báo cáo")
    records.index(db)
    page = client.get("/search?q=dap+de&sort=oldest")
    assert texts(page, "//p[@class='group']") == ["Thuộc: Hồ sơ lụt"]
    assert texts(page, "//li//span[contains(@class, 'tag')]") == ["Có bản điện tử", "Bản giấy, chưa số hóa"]
    assert texts(page, "//details[@class='facets']/h2") == ["Tên loại tài liệu", "Tình trạng số hóa"]
    assert texts(page, "//ul[@class='years']/li") == ["1971: 1", "1972: 0", "1973: 1"]


def test_only_a_published_hit_shows_its_passage_and_opens_at_its_page(db, client):
    document(db, "Kín", pages=["bìa", "đê quai vạc giữ kín"])
    record = document(db, "Mở", pages=["bìa mở", "đê quai vạc ai cũng đọc"])
    publish(db, record)
    page = client.get("/search?q=quai+vac")
    assert texts(page, "//blockquote") == ["đê quai vạc ai cũng đọc"]
    links = lxml.html.fromstring(page.text).xpath("//a[@class='page-link']/@href")
    assert links == [f"/view/{record.code}?page=2&q=quai+vac"]
    on_its_page = client.get(f"/records/{record.code}", headers={"Referer": "http://localhost/search?q=quai+vac"})
    assert f'href="/view/{record.code}?q=quai+vac"' in on_its_page.text
    assert texts(client.get(f"/view/{record.code}?q=quai+vac"), "//p[@id='shown-text']/mark")[0].startswith("quai")


def test_only_a_published_records_text_is_downloaded_and_never_a_closed_page(db, office, client):
    record = document(db, pages=["trang đầu", "điều riêng tư", "trang cuối"])
    assert client.get(f"/records/{record.code}/text.txt").status_code == 404
    closed_pages.change(db, record.files[0], [2], [], office.archivist.id, "đời tư")
    publish(db, record)
    text = client.get(f"/records/{record.code}/text.txt").text
    assert ("[Trang 1]\ntrang đầu" in text, "[Trang 3]\ntrang cuối" in text, "riêng tư" in text) == (True, True, False)


def test_related_records_are_public_and_alike_by_title(db, client):
    record = document(db, "Thành lập trường trung học Mẫu Thượng")
    document(db, "Thành lập trường trung học Mẫu Hạ")
    document(db, "Thành lập trường trung học bí mật", access="held")
    document(db, "Giá lúa vụ chiêm", pages=["Thành lập trường trung học Mẫu Thượng"])
    records.index(db)
    related = texts(client.get(f"/records/{record.code}"), "//section[@id='related']//h3")
    assert related == ["Thành lập trường trung học Mẫu Hạ"]


def test_a_fonds_summary_counts_only_what_is_public(db, client):
    fonds = records.fonds(db)
    scanned, paper = (records.dossier(db, f"F1.{number}", parent=fonds) for number in ("01", "02"))
    document(db, parent=scanned, pages=["chữ"], day="1957-01-01")
    document(db, parent=paper, day="1975-01-01")
    document(db, parent=paper, access="held", pages=["kín"], day="1999-01-01")
    records.index(db)
    assert texts(client.get("/records/F1"), "//ul[@class='holdings']//strong") == ["2", "2", "1957–1975", "50%"]


def test_an_english_page_has_english_dates_plurals_and_vocabularies(db, client):
    facts = {"day": "1971-08-11", "type_name": "Chỉ thị", "number": "49", "retention": "Vĩnh viễn"}
    record = document(db, "Chống lụt", pages=["một"], **facts)
    other = document(db, "Không tên", type_name="Khác", number="60")
    records.index(db)
    page = words_of(client.get(f"/records/{record.code}?lang=en"))
    assert "Directive No. 49 Chống lụt 11 Aug 1971 · 1 page " in page
    assert "RetentionPermanent" in page
    assert "Văn bản số 60" in words_of(client.get(f"/records/{other.code}"))


@pytest.mark.parametrize(
    ("count", "expected"), [(1, "1 item has stopped in 2 days"), ("1,021", "1,021 items have stopped in 2 days")]
)
def test_english_agrees_with_each_number(count, expected):
    values = {"count": count, "days": 2}
    assert agreeing("%(count)s item(s) have stopped in %(days)s day(s)", values) % values == expected


@pytest.mark.parametrize(
    ("states", "step"),
    [(["submitted", "ready"], 2), (["approved", "refused"], 3), (["ready"], 4), (["refused", "withheld"], None)],
)
def test_a_request_is_at_the_step_of_its_slowest_item(states, step):
    assert step_reached(states) == step


def test_a_note_is_refused_on_a_page_that_the_document_does_not_have(db, office):
    publish(db, record := document(db, pages=["một", "hai"]))
    with pytest.raises(BadInput, match="no page 3"):
        shelf.add_bookmark(db, office.reader, record, 0, 3, "ghi chú")
    assert shelf.add_bookmark(db, office.reader, record, 0, 2, "ghi chú").page == 2
