"""A historian's week: find, keep, note, cite, and hear of what is new."""

import re
from urllib.parse import urlsplit

import pytest
import rispy
from playwright.sync_api import expect

from portal.access import publishing
from portal.access import staff_restrictions as access
from portal.jobs import service as jobs
from portal.research import alerts
from tests.support import records
from tests.support.browser import DESKTOP, PHONE
from tests.support.site import make_user

pytestmark = [pytest.mark.once, pytest.mark.thorough]


@pytest.fixture
def settings(mail_server):
    return mail_server.settings


def test_a_weeks_research_on_a_phone_and_at_a_desk(mail_server, archive, db, person, tmp_path):
    order = records.document(db, "Chỉ thị đắp đê", pages=["mở đầu", "huy động dân công"], day="1971-08-11")
    report = records.document(db, "Báo cáo vỡ đê", day="1971-09-02")
    publishing.publish(db, [order], None)
    records.index(db)
    for viewport, added in ((PHONE, "Sửa đê sông Đuống"), (DESKTOP, "Sửa đê sông Cầu")):
        historian = person(make_user(db), viewport=viewport)
        keeps_two_records_and_asks_for_news(historian, order, report)
        makes_notes(historian, order)
        access.set_withdrawn(db, report, True, None, "lý do")
        records.document(db, added)
        records.index(db)
        alerts.alert_readers(archive)
        jobs.run_due(archive)
        takes_the_citations_away(historian, order, tmp_path)
        hears_of_a_new_record_and_stops(historian, added, mail_server)
        access.set_withdrawn(db, report, False, None, "lý do")
        records.index(db)
        mail_server.received.clear()


def keeps_two_records_and_asks_for_news(historian, *kept):
    historian.open("/account/lists")
    historian.fill(name="Lụt 1971")
    historian.press("Tạo danh sách")
    historian.open("/search?q=đê")
    for record in kept:
        row = historian.page.locator(f"#r{record.id}")
        historian.press("Lưu", row)
        expect(row).to_contain_text("Đã lưu")
    historian.press("Báo tôi khi có tài liệu mới")
    historian.sees("nhiều nhất mỗi tuần một lần")


def makes_notes(historian, record):
    page = historian.page
    page.goto(f"/view/{record.code}?page=2")
    if page.locator("#panel").is_hidden():
        page.click("#open-panel")
    page.click("[data-tab=this-page]")
    historian.fill(note="Số dân công <b>mỗi xã</b>")
    historian.press("Đánh dấu trang này")
    expect(page.locator("#page-notes")).to_contain_text("Số dân công <b>mỗi xã</b>")
    page.keyboard.press("Escape")
    page.click("#previous")
    expect(page.locator("#note-slip")).to_be_hidden()
    expect(page.locator("#citation-files a").first).to_have_attribute("href", re.compile(r"/cite\.ris\?page=1"))

    historian.open("/account/notes?q=dan cong")
    historian.press("Sửa ghi chú")
    historian.fill(note="Đối chiếu với báo cáo")
    historian.press("Lưu ghi chú")
    historian.open("/account/notes?q=doi chieu")
    historian.press("Trang 2")
    historian.press("Đối chiếu với báo cáo")
    expect(page.locator("#page-notes a")).to_be_visible()


def takes_the_citations_away(historian, still_public, folder):
    historian.open("/account/lists")
    historian.press("Lụt 1971")
    historian.choose("notes", "1")
    with historian.page.expect_download() as started:
        historian.page.get_by_role("button", name="Tải tệp RIS").click()
    started.value.save_as(folder / "list.ris")
    (entry,) = rispy.loads((folder / "list.ris").read_text(encoding="utf-8"))
    assert (entry["call_number"], entry["start_page"]) == (still_public.code, "2")
    assert entry["notes"][-1] == "Trang 2: Đối chiếu với báo cáo"


def hears_of_a_new_record_and_stops(historian, title, mail_server):
    historian.page.goto("/account/notices")
    historian.press("Có tài liệu mới")
    historian.press("Mới bổ sung", historian.page.locator("main"))
    historian.sees(title)
    for _ in range(300):  # the site's own worker may be the one that sends it
        if not mail_server.received:
            historian.page.wait_for_timeout(100)
    (mail,) = mail_server.received
    text = mail.get_body().get_content()
    assert title in text
    historian.context.clear_cookies()
    historian.open(urlsplit(re.search(r"\S+/alerts/stop/\S+", text)[0]).path)
    historian.press("Ngừng báo tin")
    historian.sees("Đã ngừng báo tin")
