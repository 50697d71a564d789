"""A morning's queue: an archivist claims, notes, decides and passes on work, and the head signs."""

import pytest
from playwright.sync_api import expect

from tests.support.browser import DESKTOP, PHONE
from tests.support.records import document
from tests.support.site import make_user


@pytest.mark.thorough
@pytest.mark.once
@pytest.mark.parametrize("viewport", [PHONE, DESKTOP], ids=["phone", "desktop"])
def test_a_mornings_queue(viewport, db, office, person):
    lan, minh = (make_user(db, "archivist", full_name=name) for name in ("Vũ Thị Lan", "Đỗ Văn Minh"))
    modes = {"Sổ địa bạ": "open", "Giấy khen": "open", "Hồ sơ cán bộ": "conditional", "Bản đồ xã": "open"}
    asked = [office.ask("view", document(db, title, pages=["a"], access=mode)) for title, mode in modes.items()]
    archivist = person(lan, viewport=viewport)
    archivist.open("/staff/home")
    archivist.sees("4 Yêu cầu chưa ai nhận")
    archivist.press("Yêu cầu chờ xử lý 4")
    archivist.press("Bản đồ xã")
    archivist.press("Thêm ghi chú nội bộ")
    archivist.fill(note="Anh Minh biết kho bản đồ")
    archivist.press("Lưu ghi chú")
    archivist.press("Giao việc")
    archivist.page.get_by_label("Người phụ trách mới").select_option(str(minh.id))
    archivist.press("Đổi người phụ trách")
    archivist.sees("Đỗ Văn Minh nay phụ trách")

    # The button says what it will do, also with no JavaScript.
    plain = person(lan, viewport=viewport, javascript=False)
    plain.open("/staff/")
    plain.press("Sổ địa bạ")
    plain.press("Tôi nhận việc này")
    button = plain.page.locator(".decision").get_by_role("button")
    expect(button).to_have_accessible_name("Duyệt tất cả (1 mục) và báo độc giả")
    plain.page.get_by_label("Xong thì mở yêu cầu tiếp").check()
    button.click()
    plain.sees("Giấy khen")
    plain.choose("rest", "REFUSE")
    plain.fill(text="Không đúng người")
    expect(button).to_have_accessible_name("Từ chối tất cả (1 mục) và báo độc giả")
    button.click()
    plain.sees("Hồ sơ cán bộ")
    plain.fill(text="Đề nghị cho phép")
    expect(button).to_have_accessible_name("Trình người có thẩm quyền (1)")
    button.click()
    expect(plain.page.get_by_role("row", name="Bản đồ xã")).to_contain_text("Đỗ Văn Minh")

    head = person(office.head, viewport=viewport)
    head.open("/staff/home")
    head.sees("1 Chờ bạn ký duyệt")
    head.press("Hồ sơ cán bộ")
    head.press("Duyệt tất cả")
    head.sees("Đã ghi nhận kết quả")
    assert [office.states(one) for one in asked] == [["approved"], ["refused"], ["approved"], ["submitted"]]
