"""On a phone, for readers and for staff."""

import subprocess

import pytest
from playwright.sync_api import expect

from portal import clock
from portal.fees.bank import vietqr
from portal.intake.service import index_paths
from portal.requests import lifecycle
from tests.support import records
from tests.support.orders import photo
from tests.support.records import document
from tests.support.servers import wait_until
from tests.support.tools import sample, tool

pytestmark = pytest.mark.thorough


def test_a_student_pays_half_by_vietqr(db, office, person, tmp_path):
    student, archivist, cashier = map(person, (office.reader, office.archivist, office.cashier))
    student.pick(document(db, pages=["a", "b"]).code)
    student.order("certified", category="01", evidence=photo())
    student.sees("11.000")
    code = student.send()
    archivist.open(f"/staff/requests/{code}")
    expect(archivist.page.locator("img.evidence")).to_have_js_property("naturalWidth", 320)
    expect(archivist.page.locator("img.preview")).to_have_js_property("naturalWidth", 240)
    archivist.press("Duyệt tất cả")
    student.open(f"/requests/{code}")
    student.page.locator("img.qr").screenshot(path=tmp_path / "qr.png")
    scanned = subprocess.run(
        [tool("zbarimg"), "--raw", "-q", "--nodbus", tmp_path / "qr.png"], capture_output=True, text=True
    )
    note = student.page.locator("code").inner_text()
    assert scanned.stdout.strip() == vietqr.payload("970403", "0011012345678", 11_000, note, note)
    statement = f"Ngày,Nội dung,Ghi có\n{clock.format_day(clock.today())},CK {note},11.000\n"
    cashier.open("/staff/payments/statement")
    cashier.page.set_input_files(
        "#statement", {"name": "sao-ke.csv", "mimeType": "text/csv", "buffer": statement.encode()}
    )
    cashier.press("Kiểm tra")
    cashier.press("Ghi nhận các dòng này")
    cashier.sees("Đã ghi nhận sao kê")
    student.waits_for_the_result()
    assert student.download("Tải tệp", tmp_path).read_bytes().startswith(b"%PDF")


def test_a_martyrs_relative_is_exempt_with_evidence_and_needs_no_javascript(db, office, person, tmp_path):
    relative, archivist = person(office.reader, javascript=False), person(office.archivist, javascript=False)
    relative.pick(document(db, pages=["a", "b"]).code)
    relative.order("view", category="02", evidence=photo())
    code = relative.send()
    archivist.open(f"/staff/requests/{code}")
    archivist.sees("Thân nhân liệt sĩ")
    archivist.press("Duyệt tất cả")
    wait_until(lambda: relative.open(f"/requests/{code}") or "Đọc ngay" in relative.page.content(), "the view")
    relative.sees("Miễn phí")
    relative.press("Đọc ngay")
    relative.page.get_by_label("Trang sau").click()
    expect(relative.page.locator("#viewer img")).to_have_attribute("alt", "Trang 2 / 2")


def test_a_mixed_request_is_answered_in_two_rounds_with_one_refusal(db, office, person):
    reader, archivist, approver, cashier = map(
        person, (office.reader, office.archivist, office.approver, office.cashier)
    )
    for title, mode in (("Tờ một", "open"), ("Tờ hai", "open"), ("Tờ ba", "conditional")):
        document(db, title, pages=["a"], access=mode)
    reader.pick("F1.01")
    reader.order("plain")
    code = reader.send()
    archivist.open(f"/staff/requests/{code}")
    second = archivist.page.locator("li", has_text="Tờ hai")
    second.get_by_label("Từ chối", exact=True).check()
    second.get_by_label("Lý do từ chối").fill("Có đời tư của người khác")
    archivist.fill(text="Đề nghị cho phép")
    archivist.press("Ghi các lựa chọn ở trên, duyệt hoặc trình")
    for downloads in (1, 2):
        cashier.open("/staff/")
        cashier.press("Đã nhận chuyển khoản")
        wait_until(lambda: "paid" not in office.states(lifecycle.find(db, code)), "the copy")
        reader.open(f"/requests/{code}")
        expect(reader.page.get_by_role("link", name="Tải tệp")).to_have_count(downloads)
        if downloads == 1:
            reader.sees("Có đời tư của người khác")
            reader.sees("Đã trình, chờ duyệt")
            approver.open("/staff/")
            approver.press(code)
            approver.sees("Đề nghị cho phép")
            approver.press("Duyệt tất cả")


def test_an_undigitised_record_is_ordered_on_paper(db, office, person, tmp_path):
    reader, archivist, cashier = map(person, (office.reader, office.archivist, office.cashier))
    reader.pick(document(db, "Sổ địa bạ").code)
    reader.order("certified", "post", address="Số 2, phố Mẫu")
    reader.sees("Chờ kiểm đếm")
    code = reader.send()
    archivist.open(f"/staff/requests/{code}")
    archivist.page.get_by_label("Số trang").fill("4")
    archivist.press("Duyệt tất cả")
    cashier.open("/staff/payments")
    cashier.sees("62.000")
    cashier.press("Đã thu tại quầy")
    archivist.open("/staff/?list=hand-over")
    archivist.press(code)
    assert archivist.download("In phiếu yêu cầu", tmp_path).name == f"{code}.pdf"
    archivist.fill(remark="EV123VN")
    archivist.press("Đã gửi bưu điện")
    reader.open(f"/requests/{code}")
    reader.sees("EV123VN")


def test_sound_and_video_play_and_seek(db, archive, office, person):
    index_paths(archive, [sample("aip/media.zip")])
    reader = person(office.reader)
    for view in office.copies(office.serve("view", *(records.find(db, f"H12.2010.06.000000{n}") for n in (3, 4)))):
        reader.open(f"/read/{view.code}")
        seek = """async (player) => {
            player.muted = true; await player.play(); player.currentTime = 2;
            await new Promise((done) => player.addEventListener("seeked", done)); return player.currentTime }"""
        assert reader.page.locator("audio, video").evaluate(seek) >= 2
        assert reader.page.locator("a[href*='/content'], a[href*='/download']").count() == 0
