"""How many screens a citizen sees on a phone, how often they wait for staff, and how many actions staff take."""

import sys
from datetime import timedelta

import pytest
import requests
import sqlalchemy as sa
from playwright.sync_api import expect

from portal import clock
from portal.accounts.models import SignIn
from portal.audit.models import AuditEntry
from portal.catalogue.models import StandingCopies
from portal.requests import lifecycle
from portal.requests.decisions import auto_approval
from portal.requests.models import Item
from tests.support import processes
from tests.support.banks import sepay_call, sepay_notice
from tests.support.browser import DESKTOP
from tests.support.records import document
from tests.support.servers import wait_until
from tests.support.site import ID_NUMBER
from tests.support.tools import free_port

pytestmark = [pytest.mark.once, pytest.mark.thorough]
PASSWORD, CERTIFIED = "ba con cá vàng 71", "Bản sao có xác thực"


@pytest.fixture(scope="module")
def issuer():
    with processes.serving(command=[sys.executable, "-m", "oidc_provider_mock"]) as (address, _process):
        yield address


@pytest.fixture
def settings(settings, mail_server, issuer):
    provider = {"oidc_issuer": issuer, "oidc_client_id": "phongdoc", "oidc_client_secret": "sample"}
    return (
        settings
        | mail_server.settings
        | provider
        | {"sepay_secret": "sample", "base_url": f"http://127.0.0.1:{free_port()}"}
    )


@pytest.fixture
def site(archive, tmp_path):
    with processes.serving(port=archive.settings.base_url.rpartition(":")[2], log=tmp_path / "site.log") as (
        address,
        _,
    ):
        yield address


@pytest.fixture
def record(db):
    return document(db, "Quyết định tặng Huân chương", pages=["một"])


def screens_of(citizen, site):
    """Every page of ours that the browser loads, and each new thing that a page says after reloading itself."""
    seen = []

    def note(address, news):
        if address.startswith(site) and seen[-1:] != [(address, news)]:
            seen.append((address, news))

    citizen.page.expose_function("noteScreen", note)
    news = "document.querySelector('main .notice')?.innerText"
    citizen.page.add_init_script(f"addEventListener('DOMContentLoaded', () => noteScreen(location.href, {news}))")
    return seen


def pay_by_transfer(office, site, code):
    office.db.commit()
    office.db.expire_all()
    notice = sepay_notice(lifecycle.find(office.db, code).invoices[0].code, transactionDate=f"{clock.today()} 09:00:00")
    assert requests.post(f"{site}/payments/bank/sepay", **sepay_call(notice)).json() == {"success": True}


def choose_and_say_why(citizen, record):
    citizen.open(f"/records/{record.code}")
    citizen.press(CERTIFIED)
    citizen.press("Tiếp tục")
    citizen.fill(purpose_text="Làm hồ sơ người có công")
    citizen.press("Tiếp tục")


def test_a_newcomer_sends_in_six_screens_and_has_the_file_after_ten_and_one_wait(
    office, record, person, site, mail_server, tmp_path
):
    citizen = person()
    screens = screens_of(citizen, site)
    choose_and_say_why(citizen, record)
    citizen.fill(full_name="Trần Thị Mẫu", id_number=ID_NUMBER, email="moi@example.org", password=PASSWORD)
    citizen.press("Tiếp tục")
    code = citizen.send()
    assert len(screens) == 6

    archivist = person(office.archivist, viewport=DESKTOP)
    archivist.open("/staff/")
    archivist.press(record.title)
    archivist.press("Duyệt tất cả")
    wait_until(lambda: len(mail_server.received) > 1, "the mail", 60)
    citizen.context.clear_cookies()  # the next day
    citizen.open(mail_server.last_link())
    citizen.fill(login="moi@example.org", password=PASSWORD)
    citizen.page.keyboard.press("Enter")
    citizen.sees("21.000")
    pay_by_transfer(office, site, code)
    citizen.waits_for_the_result()
    assert citizen.download("Tải", tmp_path).read_bytes().startswith(b"%PDF")
    assert 8 <= len(screens) <= 10
    staff_acts = office.db.scalars(sa.select(AuditEntry.at).where(AuditEntry.kind.startswith("decision."))).all()
    assert len(staff_acts) == 1


def test_a_returning_reader_needs_three_screens(db, office, record, person, site):
    office.ask("view", document(db, pages=["a"]))
    citizen = person(office.reader)
    screens = screens_of(citizen, site)
    citizen.open(f"/records/{record.code}")
    citizen.press(CERTIFIED)
    citizen.send()
    assert len(screens) == 3


def test_with_a_provider_a_standing_approval_and_instant_payment_nobody_waits(
    db, office, record, person, site, issuer, tmp_path
):
    auto_approval.record_for_copies(db, record.fonds, StandingCopies.CERTIFIED, office.approver)
    db.commit()
    claims = {
        "HoVaTen": "Công Dân Mẫu",
        "SoDinhDanh": ID_NUMBER,
        "LoaiTaiKhoan": "1",
        "loAs": "2",
        "SoDienThoai": "0912345678",
    }
    requests.put(f"{issuer}/users/citizen", json=claims).raise_for_status()
    citizen = person()
    choose_and_say_why(citizen, record)
    # The stand-in's own page would fetch its style from the internet.
    leaving = citizen.page.locator("form", has=citizen.page.get_by_role("button", name="VNeID"))
    fields = leaving.evaluate("form => Object.fromEntries(new FormData(form))")
    to = citizen.context.request.post(leaving.get_attribute("action"), form=fields, max_redirects=0).headers["location"]
    citizen.open(requests.post(to, data={"sub": "citizen"}, allow_redirects=False).headers["Location"])
    citizen.page.get_by_role("button", name="Đăng ký").click()
    code = citizen.send()
    citizen.page.unroute("**/revision")
    citizen.sees("Nội dung chuyển khoản")
    pay_by_transfer(office, site, code)
    citizen.sees("Kết quả của bạn đã có")
    assert citizen.download("Tải", tmp_path).read_bytes().startswith(b"%PDF")
    assert db.scalars(sa.select(Item.decided_by_id)).all() == [None]


@pytest.mark.parametrize("way", ["one by one", "all at once"])
def test_twenty_plain_requests_take_at_most_25_actions(way, db, office, person):
    for _ in range(20):
        office.ask("view", document(db, pages=["a"]))
    archivist = person(office.archivist, viewport=DESKTOP)
    archivist.open("/staff/")
    page = archivist.page

    def key(letter):
        def press():
            with page.expect_navigation():
                page.keyboard.press(letter)

        return press

    if way == "one by one":
        actions = [page.locator("#keys-on").check, lambda: page.keyboard.press("j"), key("Enter"), *[key("a")] * 20]
    else:
        actions = [page.locator("[data-ticks-all]").check, lambda: archivist.press("Duyệt các yêu cầu")]
    for act in actions:
        act()
    assert (len(actions) <= 25, db.scalars(sa.select(Item.state)).all()) == (True, ["approved"] * 20)


def test_typing_outlasts_a_dropped_connection_and_back_works_after_an_error(record, person):
    citizen = person()
    page = citizen.page
    citizen.open(f"/records/{record.code}")
    citizen.press("Bản sao không")
    citizen.press("Tiếp tục")
    citizen.fill(purpose_text="Viết gia phả họ Trần")
    citizen.context.set_offline(True)
    page.get_by_role("button", name="Tiếp tục").click()
    citizen.sees("mất kết nối")
    citizen.context.set_offline(False)
    page.route("**/order/purpose", lambda route: route.abort(), times=1)
    page.get_by_role("button", name="Tiếp tục").click()
    page.wait_for_timeout(500)
    citizen.open("/order/purpose")
    expect(page.locator("#purpose_text")).to_have_value("Viết gia phả họ Trần")

    citizen.choose("acting_for", "relative")
    citizen.press("Tiếp tục")
    citizen.sees("Hãy ghi tên người thân")
    citizen.fill(principal="Trần Văn Cha")
    citizen.press("Tiếp tục")
    page.go_back()
    expect(page.locator("#principal")).to_have_value("Trần Văn Cha")
    assert page.evaluate("sessionStorage.typed") == "{}"


def test_staff_are_warned_before_the_idle_limit_and_can_stay(db, office, person):
    archivist = person(office.archivist, viewport=DESKTOP)
    archivist.page.clock.install()
    archivist.open("/staff/counter")
    db.execute(sa.update(SignIn).values(seen_at=clock.now() - timedelta(minutes=14)))
    db.commit()
    archivist.page.clock.fast_forward("14:00")
    expect(archivist.page.locator("#idle")).to_be_visible()
    assert archivist.problems() == []
    archivist.press("Tiếp tục làm việc")
    expect(archivist.page.locator("#idle")).to_be_hidden()
    assert db.scalar(sa.select(SignIn.seen_at)) > clock.now() - timedelta(minutes=1)


def test_the_counter_brings_back_an_unfinished_form_only_when_asked(record, office, person):
    archivist = person(office.archivist, viewport=DESKTOP)
    page = archivist.page
    archivist.open("/staff/counter")
    archivist.fill(full_name="Lê Văn Trước", phone="0912000111")
    page.select_option("#category", "01")
    archivist.open("/staff/counter")
    assert (page.input_value("#phone"), page.input_value("#category")) == ("", "10")
    page.get_by_role("button", name="Lấy lại").click()
    assert (page.input_value("#phone"), page.input_value("#category")) == ("0912000111", "01")
