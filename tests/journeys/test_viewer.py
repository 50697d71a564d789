"""The viewer in a real browser, and its manifests in somebody else's."""

import base64
import hashlib
import io
import re
import subprocess
import tarfile
from collections import Counter
from datetime import timedelta

import pytest
from PIL import Image
from playwright.sync_api import expect

from portal.access import policy, publishing
from portal.access import staff_restrictions as access
from portal.intake.service import index_paths
from tests.support import processes, records
from tests.support.browser import DESKTOP
from tests.support.maps import SIZE, SQUARE, large_scan, red_box
from tests.support.tools import free_port, missing, sample, tool

pytestmark = [pytest.mark.once, pytest.mark.thorough]
OPENSEADRAGON = "6.1.1", "g4iKe2q8B642SaBT3+x4ZF3/8b1TxPPydyjmtrOLgDrlYWMKd9ZXM+1Cb/xa9DVySkvs/7l6HR1nHKfD5F3Tsw=="
FOUR_G = {"offline": False, "latency": 150, "downloadThroughput": 1_600_000 / 8, "uploadThroughput": 750_000 / 8}
IN_SIGHT = """() => [...document.querySelectorAll('#stage img')].filter((one) => {
  const { top, bottom } = one.getBoundingClientRect();
  return one.complete && top < innerHeight / 3 && bottom > innerHeight / 3;
}).map((one) => one.src)"""


@pytest.fixture
def site(archive, tmp_path):
    port = free_port()
    with processes.serving(port=port, base_url=f"http://127.0.0.1:{port}", log=tmp_path / "site.log") as (address, _):
        yield address


@pytest.fixture
def published_map(db):
    record = records.document(db, "Bản đồ")
    records.attach(db, record, "map.jpg", large_scan("JPEG"), "image/jpeg", pages=1)
    policy.refresh(db, [record.id])
    publishing.publish(db, [record], None)
    db.commit()
    return record


def is_at(reader, place):
    expect(reader.page.locator("#stage")).to_have_attribute("aria-label", f"Trang {place}")


def red_on_screen(page):
    return red_box(Image.open(io.BytesIO(page.locator("#stage").screenshot())))


def test_a_dossier_is_read_on_a_phone_from_document_to_document(db, archive, office, person):
    index_paths(archive, [sample("aip/decrees.zip")])
    first, second = (records.find(db, f"G01.2026.01.000000{number}") for number in (1, 2))
    view = office.copies(office.serve("view", first, second))[0]
    reader = person(office.reader, device_scale_factor=3, has_touch=True)
    page, sizes = reader.page, []
    network = reader.context.new_cdp_session(page)
    network.send("Network.enable")
    network.on("Network.loadingFinished", lambda event: sizes.append(event["encodedDataLength"]))
    page.goto(f"/read/{view.code}")
    page.wait_for_function("() => document.querySelectorAll('#stage img').length >= 2")
    page.wait_for_load_state("networkidle")
    assert sum(sizes) < 400_000
    network.send("Network.emulateNetworkConditions", FOUR_G)
    for number in (2, 3, 4):
        page.wait_for_selector(f"#stage img[src*='/image/{number}/']", state="attached")
        shown = page.evaluate(f"() => (document.getElementById('next').click(), ({IN_SIGHT})())")
        assert [re.search(r"/image/(\d+)/", one)[1] for one in shown] == [str(number)]
    network.send("Network.emulateNetworkConditions", FOUR_G | {"latency": 0, "downloadThroughput": -1})
    for kind, x in (("touchStart", 300), ("touchMove", 200), ("touchMove", 80), ("touchEnd", None)):
        network.send("Input.dispatchTouchEvent", {"type": kind, "touchPoints": [{"x": x, "y": 400}] if x else []})
    is_at(reader, "5 / 29")
    for key in ("End", "ArrowRight", "ArrowRight"):
        page.keyboard.press(key)
    is_at(reader, "2 / 30")
    expect(page.locator("h1")).to_have_text(second.title)
    expect(page.locator("#page-text")).to_contain_text("đất")
    expect(page).to_have_url(re.compile("page=2$"))

    page.click("#open-panel")
    for tab in ("thumbnails", "contents", "find", "this-page"):
        page.click(f"[data-tab={tab}]")
        assert reader.problems() == [], tab
    expect(page.locator("#citation")).to_contain_text(f"{second.code}, tr. 2")
    reader.fill(note="để hỏi lại")
    reader.press("Đánh dấu trang này")
    reader.sees("Đã đánh dấu")
    page.click("[data-tab=find]")
    reader.fill(q="hiệu lực thi hành")
    page.keyboard.press("Enter")
    expect(page.locator("#finds li")).to_have_count(2)
    page.locator("#finds a").last.click()
    expect(page.locator("#stage .found").first).to_be_attached()
    stopped_at = page.input_value("#page")
    reader.open("/shelf")
    reader.sees("để hỏi lại")
    reader.press("Đọc tiếp")
    is_at(reader, f"{stopped_at} / 30")
    access.set_withdrawn(db, second, True, None, "")
    db.commit()
    page.keyboard.press("Home")
    reader.sees("Không thể hiển thị tiếp")


def test_the_small_print_of_a_map_is_reached_by_wheel_and_by_pinch(published_map, person):
    for visitor in (person(viewport=DESKTOP), person(has_touch=True)):
        visitor.open(f"/view/{published_map.code}")
        page, is_a_phone = visitor.page, visitor.page.viewport_size != DESKTOP
        sheet, touch = page.wait_for_selector("#stage img").bounding_box(), visitor.context.new_cdp_session(page)
        x, y = (sheet[side] + (at + 6) * sheet["width"] / SIZE[0] for side, at in zip("xy", SQUARE, strict=False))
        page.mouse.move(x, y)
        for _ in range(3 if is_a_phone else 0):
            for kind, apart in (("touchStart", 12), ("touchMove", 30), ("touchMove", 60), ("touchEnd", 0)):
                fingers = [{"x": x + side * apart, "y": y, "id": side + 1} for side in (-1, 1) if apart]
                touch.send("Input.dispatchTouchEvent", {"type": kind, "touchPoints": fingers})
                page.wait_for_timeout(150)
        for _ in range(0 if is_a_phone else 8):
            page.mouse.wheel(0, -120)
        page.wait_for_selector("#stage img[src*=',512,512/512,512/']", state="attached")
    page.keyboard.press("0")
    page.click("#rotate")
    turned = page.wait_for_selector("#stage img[src*='/90/']").bounding_box()
    assert turned["height"] > turned["width"]


def test_the_last_photograph_is_reached_and_a_zoom_outlasts_turning_the_phone(db, person):
    picture = io.BytesIO()
    Image.new("RGB", (1500, 1000), "teal").save(picture, "JPEG")
    for number in range(1, 7):
        record = records.document(db, f"Ảnh {number}")
        records.attach(db, record, "a.jpg", picture.getvalue(), "image/jpeg", pages=1)
    policy.refresh(db, [record.parent_id])
    publishing.publish(db, [record.parent], None)
    db.commit()
    visitor = person()
    visitor.open(f"/view/{record.parent.code}")
    page = visitor.page
    for _ in range(8):
        page.keyboard.press("Space")
        page.wait_for_timeout(200)
    expect(page.locator("h1")).to_have_text("Ảnh 6")
    last = page.locator(f"#stage img[src*='/{record.id}/0/image/1/full']")
    expect(last).to_be_in_viewport(ratio=0.95)
    page.keyboard.press("+")
    page.wait_for_timeout(500)
    width = last.bounding_box()["width"]
    page.set_viewport_size({"width": 360, "height": 700})
    page.wait_for_timeout(500)
    assert last.bounding_box()["width"] == pytest.approx(width, abs=2)
    assert width > 500


def test_a_tree_opens_in_place(db, person):
    records.document(
        db, "Tờ trình", parent=records.dossier(db, "F1.S.1", "Hồ sơ con", parent=records.dossier(db, "F1.S", "Nhóm"))
    )
    visitor = person()
    visitor.open("/records/F1")
    for name in ("Nhóm", "Hồ sơ con"):
        visitor.page.get_by_label(f"Xem bên trong {name}").click()
    visitor.sees("Tờ trình")
    assert (visitor.page.url.endswith("/records/F1"), visitor.problems()) == (True, [])


@pytest.fixture
def openseadragon(tmp_path):
    version, digest = OPENSEADRAGON
    fetched = subprocess.run([tool("npm"), "pack", f"openseadragon@{version}"], cwd=tmp_path, capture_output=True)
    if fetched.returncode:
        missing("OpenSeadragon from npm")
    packed = (tmp_path / f"openseadragon-{version}.tgz").read_bytes()
    assert base64.b64encode(hashlib.sha512(packed).digest()).decode() == digest
    with tarfile.open(fileobj=io.BytesIO(packed)) as package:
        return package.extractfile("package/build/openseadragon/openseadragon.min.js").read().decode()


def test_openseadragon_on_another_site_follows_a_manifest_down_to_the_pixel(
    published_map, chromium, site, openseadragon
):
    page = chromium.new_page(viewport={"width": 600, "height": 600}, bypass_csp=True)
    page.goto(site.replace("127.0.0.1", "localhost") + "/robots.txt")
    page.add_script_tag(content=openseadragon)
    failures = page.evaluate(
        """async ([address, x, y]) => {
      const manifest = await (await fetch(address)).json();
      const [{ id }] = manifest.items[0].items[0].items[0].body.service;
      document.body.innerHTML = '<div id="stage" style="position: fixed; inset: 0"></div>';
      const plain = { drawer: 'canvas', showNavigationControl: false };
      const viewer = OpenSeadragon({ id: 'stage', tileSources: `${id}/info.json`, ...plain });
      const failures = [];
      viewer.addHandler('tile-load-failed', ({ message }) => failures.push(message));
      await new Promise((opened) => viewer.addOnceHandler('open', opened));
      viewer.viewport.fitBounds(viewer.viewport.imageToViewportRectangle(x - 300, y - 300, 600, 600), true);
      const sheet = viewer.world.getItemAt(0);
      await new Promise((loaded) => sheet.addHandler('fully-loaded-change', (now) => now.fullyLoaded && loaded()));
      return failures;
    }""",
        [f"{site}/iiif/{published_map.code}/manifest.json", *SQUARE[:2]],
    )
    page.wait_for_timeout(500)
    assert (failures, red_on_screen(page)) == ([], pytest.approx((300, 300, 313, 313), abs=2))


def test_tiles_that_a_busy_server_refused_are_asked_for_again(published_map, person):
    visitor, refusals = person(viewport=DESKTOP), Counter()

    def refuse_at_first(route):
        refusals[route.request.url] += 1
        # More often than the quick tries, so that the slow one is needed too.
        route.fulfill(status=503) if refusals[route.request.url] <= 4 else route.continue_()

    visitor.page.route(re.compile(r"/\d+,\d+,\d+,\d+/"), refuse_at_first)
    visitor.open(f"/view/{published_map.code}")
    visitor.page.wait_for_selector("#stage img")
    visitor.page.keyboard.press("+")
    visitor.page.wait_for_selector("#stage img:not([src*='/full/'])", state="attached", timeout=30_000)
    assert max(refusals.values()) == 5


def test_finding_says_why_it_could_not_finish_and_a_double_tap_sends_one_bookmark(db, office, person):
    record = records.document(db, pages=["trạm bơm"])
    (view,) = office.copies(office.serve("view", record))
    reader, sent = person(office.reader), []
    reader.open(f"/read/{view.code}")
    page = reader.page
    page.click("#open-panel")
    page.click("[data-tab=this-page]")
    page.on("request", lambda request: sent.append(request.url))
    page.evaluate("() => [1, 2].forEach(() => document.querySelector('#bookmark-form button').click())")
    reader.sees("Đã đánh dấu")
    assert sum(address.endswith("/bookmarks") for address in sent) == 1

    def finding(words, answer):
        page.fill("#q", words)
        page.keyboard.press("Enter")
        expect(page.locator("#find-status")).to_contain_text(answer)

    page.click("[data-tab=find]")
    finding("cầu treo", "Không tìm thấy")
    reader.context.set_offline(True)
    finding("trạm bơm", "không có kết nối")
    reader.context.set_offline(False)
    page.route("**/pages.json*", lambda route: route.fulfill(status=503), times=1)
    finding("trạm bơm", "đang bận")
    view.last_day -= timedelta(days=30)
    db.commit()
    finding("trạm bơm", "thời hạn đọc")


def test_two_pages_lie_side_by_side_and_their_text_is_copied_with_its_citation(db, office, person):
    record = records.document(db, "Chỉ thị", pages=["trang một", "đắp đê <b>quai</b>", "trang ba"])
    publishing.publish(db, [record], None)
    db.commit()
    reader = person(viewport=DESKTOP, permissions=["clipboard-read", "clipboard-write"])
    page = reader.page
    page.goto(f"/view/{record.code}")
    page.click("#open-text")
    page.click("#spread")
    left, right = (page.wait_for_selector(f"#stage img[src*='/image/{one}/']").bounding_box() for one in (1, 2))
    assert abs(left["y"] - right["y"]) < 2 < right["x"] - left["x"] - left["width"]
    page.mouse.click(right["x"] + 50, right["y"] + 50)
    expect(page.locator("#shown-text")).to_have_text("đắp đê <b>quai</b>")
    page.click("#copy-text")
    expect(page.locator("#text-copied")).not_to_be_empty()
    copied = page.evaluate("navigator.clipboard.readText()")
    assert (copied.startswith("“đắp đê <b>quai</b>”\n\n"), f"{record.code}, tr. 2." in copied) == (True, True)
    page.click("#next")
    is_at(reader, "3 / 3")
