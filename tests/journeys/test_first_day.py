"""A new installation, with no command but init and serve: from a Decree 30 workbook to a citizen's certified copy."""

import os
import re
import subprocess

import pyotp
import pytest
from playwright.sync_api import expect

from tests.judges.outside import pdfsig
from tests.support import processes
from tests.support.browser import DESKTOP, Person
from tests.support.lists import DECREE_30, SCANS, workbook, write_files
from tests.support.servers import wait_until
from tests.support.site import ID_NUMBER, text_of_file

pytestmark = pytest.mark.thorough
PASSWORD = "Gió thổi qua đồi 7!"
TITLE = "Quyết định giao đất cho hợp tác xã Mẫu"


@pytest.fixture
def new_site(tmp_path):
    """Its address, and the link that it prints."""
    data, log = tmp_path / "data", tmp_path / "site.log"
    subprocess.run(
        [*processes.COMMAND, "init"], env=processes.environment(data=data), stdin=subprocess.DEVNULL, check=True
    )
    with processes.serving(log=log, data=data) as (address, _process):
        yield address, re.search(r"http\S+/setup/\S+", log.read_text())[0]


def become_the_administrator(staff, link):
    staff.open(link)
    staff.fill(full_name="Quản Trị Mẫu", email="quantri@example.org", password=PASSWORD)
    staff.press("Tiếp tục")
    secret = "".join(staff.page.locator("main code").first.inner_text().split())
    staff.fill(code=pyotp.TOTP(secret).now(), current=PASSWORD)
    staff.page.keyboard.press("Enter")
    staff.sees("Mã khôi phục")
    staff.press("Tiếp tục")
    staff.sees("Đã xong 0/12 bước")


def work_through_the_checklist(staff, backups):
    staff.press("Tên cơ quan lưu trữ")
    staff.fill(archive_name="Lưu trữ xã Mẫu", archive_code="H00.01")
    staff.page.keyboard.press("Enter")
    staff.sees("Đã xong 1/12 bước")
    staff.press("Chữ ký số")
    staff.press("Tạm dùng chữ ký thử nghiệm")
    staff.open("/staff/settings/backups")
    staff.fill(backup_folder=str(backups), current=PASSWORD)
    staff.page.keyboard.press("Enter")
    staff.sees("Đã lưu")


def upload_over_a_bad_line(staff, folder):
    """The second piece's answer is lost, and the page is closed at the fourth."""
    sent = []

    def unreliable(route):
        sent.append(route.request.url)
        if len(sent) == 2:
            route.fetch()
        route.abort() if len(sent) == 2 or len(sent) > 4 else route.continue_()

    staff.page.route("**/piece?*", unreliable)
    staff.page.set_input_files("#folder", folder)
    staff.sees("Mất kết nối")
    staff.page.on("dialog", lambda dialog: dialog.accept())
    staff.page.reload()
    staff.page.unroute("**/piece?*")
    staff.sees("chưa được gửi xong")
    staff.page.set_input_files("#folder", folder)
    expect(staff.page.locator("main")).not_to_contain_text("chưa được gửi xong")
    staff.sees("Đã nhận 4 tệp")


def test_the_first_day(chromium, new_site, tmp_path):
    address, link = new_site
    staff, citizen = Person(chromium, address, DESKTOP), Person(chromium, address)
    become_the_administrator(staff, link)
    work_through_the_checklist(staff, tmp_path / "backups")

    large = os.urandom(40 << 20)
    folder = write_files(tmp_path / "Nộp lưu", {"Mục lục.xlsx": workbook(DECREE_30), "khác.bin": large, **SCANS})
    staff.open("/staff/settings")
    staff.press("Tài liệu đầu tiên")
    staff.press("Gửi tệp")
    upload_over_a_bad_line(staff, folder)
    assert next((tmp_path / "data").rglob("khác.bin")).read_bytes() == large
    staff.fill(fonds="XM")
    staff.page.select_option("#access", "open")
    staff.press("Tiếp tục")
    staff.sees(TITLE)
    staff.look()
    staff.press("Đã đúng")
    staff.sees("nếu bạn tiếp nhận")
    staff.look()
    citizen.open("/search?q=giao dat")
    expect(citizen.page.locator("main")).not_to_contain_text(TITLE)
    staff.press("Tiếp nhận các gói đã chọn")
    staff.sees("tiếp nhận 2 gói, trả lại 0 gói")

    citizen.open("/search?q=giao dat hop tac xa")
    citizen.press(TITLE)
    citizen.press("Thêm vào giỏ")
    citizen.open("/register")
    citizen.fill(
        full_name="Công Dân Mẫu", id_number=ID_NUMBER, email="congdan@example.org", password="mưa rơi trên phố"
    )
    citizen.page.get_by_role("button", name="Đăng ký").click()
    citizen.sees("Cảm ơn bạn")
    staff.open("/staff/")
    staff.press("tài khoản đang chờ cấp")
    staff.press("Cấp tài khoản")
    citizen.fill(login="congdan@example.org", password="mưa rơi trên phố")
    citizen.page.get_by_role("button", name="Đăng nhập").click()
    citizen.sees(TITLE)
    citizen.order("certified")
    code = citizen.send()
    staff.open("/staff/")
    staff.press(code)
    staff.press("Duyệt tất cả")
    staff.open("/staff/payments")
    staff.press("Đã thu tại quầy")
    citizen.open(f"/requests/{code}")
    citizen.waits_for_the_result()
    copy = citizen.download("Tải tệp", tmp_path / "copy")

    assert all(part in text_of_file(copy.read_bytes()) for part in ("Giao dat cho hop tac xa", "Lưu trữ xã Mẫu"))
    assert "Signature is Valid" in pdfsig(copy)[0]
    staff.open("/staff/settings/backups")
    wait_until(lambda: list((tmp_path / "backups").glob("*/backup.json")), "the first backup", 120)
    assert staff.faults == citizen.faults == []
