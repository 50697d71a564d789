"""Takes the manual's pictures from a fresh demo: python -m docs.images.take"""

import io
import tempfile
from pathlib import Path

from PIL import Image
from playwright.sync_api import sync_playwright

from portal.operations.serving_checks import DEMO_PASSWORD
from tests.support import processes
from tests.support.browser import Person
from tests.support.tools import tool


def save(person: Person, name: str) -> None:
    person.page.wait_for_load_state("networkidle")
    picture = Image.open(io.BytesIO(person.page.screenshot())).convert("RGB")
    picture.quantize(256).save(Path(__file__).with_name(f"{name}.png"), optimize=True)


def enter(person: Person, login: str) -> Person:
    person.open("/sign-in")
    person.fill(login=f"{login}@example.org", password=DEMO_PASSWORD)
    person.page.get_by_role("button", name="Đăng nhập").click()
    return person


def main() -> None:
    demo = [*processes.COMMAND, "demo"]
    with (
        tempfile.TemporaryDirectory() as data,
        processes.serving(command=demo, data=data) as (address, _),
        sync_playwright() as driver,
    ):
        browser = driver.chromium.launch(executable_path=tool("chromium"), args=["--disable-background-networking"])
        reader = enter(Person(browser, address, {"width": 390, "height": 1000}), "docgia")
        for name, path in (("search", "/search?q=dap+de"), ("record", "/records/M01.1970.05.0000002")):
            reader.open(path)
            save(reader, name)
        reader.press("Thêm vào giỏ")
        reader.open("/order/service")
        save(reader, "service")
        reader.order("certified")
        save(reader, "review")
        for name, state in (("pay", "Chờ thanh toán"), ("viewer", "Đã có kết quả")):
            reader.open("/requests")
            reader.press("YC-", within=reader.page.locator("li", has_text=state).first)
            if name == "viewer":
                reader.press("Đọc ngay")
            save(reader, name)

        guest = Person(browser, address, {"width": 1366, "height": 768})
        for name, path in (("home", "/"), ("results", "/search?q=chong+lut")):
            guest.open(path)
            save(guest, name)
        guest.open("/view/M01.1971.90.0000001?q=dân+công")
        guest.page.click("#open-text")
        guest.page.click("#spread")
        guest.page.wait_for_selector("#stage img[src*='/image/2/']")
        save(guest, "reading")

        staff = Person(browser, address, {"width": 1200, "height": 760})
        enter(staff, "quantri")
        for name, path in (("payments", "/staff/payments"), ("statistics", "/staff/statistics"), ("queue", "/staff/")):
            staff.open(path)
            save(staff, name)
        staff.press("YC-")
        staff.page.set_viewport_size({"width": 1200, "height": 1200})
        save(staff, "decide")
        staff.open("/staff/counter")
        staff.fill(
            words="dap de", full_name="Khách Mẫu", id_number="001050000111", purpose_text="Bổ sung hồ sơ đất đai"
        )
        staff.press("Tìm tài liệu")
        save(staff, "counter")


if __name__ == "__main__":
    main()
