"""People using the real site in Chromium. Every page that they see is checked with axe."""

import re
from urllib.parse import urlsplit

from axe_playwright_python.base import AXE_SCRIPT
from playwright.sync_api import expect

from portal.accounts import sign_in
from portal.accounts.models import User
from tests.support.site import ID_NUMBER

PHONE, DESKTOP = {"width": 360, "height": 740}, {"width": 1280, "height": 900}
_WCAG = {"runOnly": ["wcag2a", "wcag2aa", "wcag21a", "wcag21aa", "wcag22aa"], "resultTypes": ["violations"]}
expect.set_options(timeout=90_000)  # jobs have a low priority, and wait long on a busy machine


class Person:
    def __init__(self, browser, address, viewport=PHONE, javascript=True, **device):
        self.context = browser.new_context(
            base_url=address, viewport=viewport, java_script_enabled=javascript, **device
        )
        self.context.set_default_timeout(30_000)
        self.page, self.address, self.javascript = self.context.new_page(), address, javascript
        self.faults, self.media_types, self._checked = [], set(), set()
        self.page.on("pageerror", lambda error: self.faults.append(str(error)))
        self.page.on("console", lambda note: "Content Security" in note.text and self.faults.append(note.text))
        self.page.on("request", lambda asked: asked.url.startswith((address, "data:")) or self.faults.append(asked.url))
        self.page.on("response", lambda answer: self.media_types.add(answer.headers.get("content-type")))
        self._hold_still()

    def _hold_still(self):
        """A request's page reloads itself when there is news, which would race the test's next step."""
        self.page.route("**/revision", lambda route: route.abort())

    def waits_for_the_result(self):
        self.page.unroute("**/revision")
        self.sees("Kết quả của bạn đã có")
        self._hold_still()

    def as_user(self, app, user):
        with app.extensions["archive"].transaction() as db:
            token = sign_in.start(db, db.get(User, user.id), second_factor_passed=True)
        cookie = app.session_interface.get_signing_serializer(app).dumps({"sign_in": token})
        self.context.add_cookies([{"name": "phongdoc", "value": cookie, "url": self.address}])
        return self

    def look(self):
        self.page.wait_for_load_state()
        kind = (re.sub(r"[A-Z0-9][^/]*", "*", urlsplit(self.page.url).path), self.page.viewport_size["width"])
        if self.javascript and kind not in self._checked:
            self._checked.add(kind)
            problems = self.problems()
            assert not problems, (self.page.url, problems)

    def problems(self):
        if not self.page.evaluate("'axe' in window"):
            self.page.evaluate(AXE_SCRIPT)
        found = self.page.evaluate("async options => (await axe.run(options)).violations", _WCAG)
        problems = [(one["id"], [node["html"][:200] for node in one["nodes"][:3]]) for one in found]
        if self.page.evaluate("document.documentElement.scrollWidth > innerWidth"):
            problems.append("the page scrolls sideways")
        return problems + self.faults

    def open(self, path):
        self.page.goto(path)
        self.look()

    def press(self, name, within=None):
        place = (
            (within or self.page)
            .locator("a, button, summary")
            .filter(has_text=re.compile(re.escape(name)), visible=True)
        )
        if not place.count() and self.page.locator("#menu :is(a, button)", has_text=name).count():
            self.page.locator("#open-menu").click()
        place.first.click()
        self.look()

    def fill(self, **values):
        for name, value in values.items():
            self.page.locator(f"[name={name}]").first.fill(value)

    def choose(self, name, value):
        self.page.locator(f"[name={name}][value='{value}']").check()

    def sees(self, text):
        expect(self.page.locator("main")).to_contain_text(text)

    def download(self, name, folder):
        with self.page.expect_download() as started:
            self.page.get_by_role("link", name=name).first.click()
        started.value.save_as(path := folder / started.value.suggested_filename)
        return path

    def order(self, kind, delivery="account", category=None, evidence=None, **service):
        """From the basket to the review page."""
        self.open("/basket")
        self.press("Lập yêu cầu")
        self.choose("kind", kind)
        if kind != "view":
            self.choose("delivery", delivery)
        self.fill(**service)
        self.press("Tiếp tục")
        self.fill(purpose_text="Bổ sung hồ sơ đất đai")
        if category:
            self.page.select_option("#category", category)
            self.page.set_input_files("#evidence", {"name": "giấy.png", "mimeType": "image/png", "buffer": evidence})
        self.press("Tiếp tục")

    def introduces_themself(self):
        self.fill(
            full_name="Công Dân Mẫu", id_number=ID_NUMBER, email="congdan@example.org", password="mưa rơi trên phố"
        )
        self.press("Tiếp tục")

    def send(self):
        self.press("Gửi yêu cầu")
        self.sees("Yêu cầu của bạn đã được gửi")
        return self.page.url.rpartition("/")[2]

    def pick(self, *codes):
        for code in codes:
            self.open(f"/records/{code}")
            self.press("Thêm vào giỏ")
