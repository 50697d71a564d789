"""The people of the load benchmark. They act over HTTP, as browsers do, and note what went wrong."""

import hashlib
import random
import re
import time
from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any
from urllib.parse import parse_qsl, urlsplit

import lxml.html
import requests

from tests.support.orders import vnpay_signed

PAUSE_SECONDS = (5, 25)  # between one thing that a reader does and the next
DOINGS = {"search": 45, "record": 20, "page": 25, "video": 5, "order": 5}


@dataclass
class Tally:
    times: dict[str, list[float]] = field(default_factory=lambda: defaultdict(list))
    errors: Counter[str] = field(default_factory=Counter)
    done: Counter[str] = field(default_factory=Counter)


class Visitor:
    def __init__(self, cookie: str) -> None:
        self.address, self.tally, self.http = "", Tally(), requests.Session()
        self.http.cookies.set("phongdoc", cookie, domain="127.0.0.1")
        self._token = ""

    def call(self, doing: str, path: str, form: dict[str, Any] | None = None, **options: Any) -> requests.Response:
        """A refusal is an error too, though its status is 200."""
        method, data = ("GET", None) if form is None else ("POST", form | {"csrf_token": self._token})
        start = time.perf_counter()
        response = self.http.request(method, self.address + path, data=data, timeout=120, **options)
        self.tally.times[doing].append((time.perf_counter() - start) * 1000)
        page = response.text if "text/html" in response.headers.get("Content-Type", "") else ""
        if response.status_code >= 400 or (form is not None and "notice error" in page):
            self.tally.errors[f"{doing}: {response.status_code}"] += 1
        if token := re.search(r'name="csrf_token" value="(.+?)"', page):
            self._token = token[1]
        return response


class Archivist(Visitor):
    def work(self, end: float) -> None:
        while time.monotonic() < end:
            queue = self.call("queue", "/staff/").text
            for path in dict.fromkeys(re.findall(r'href="(/staff/requests/YC-[\w-]+)"', queue)):
                screen = lxml.html.fromstring(self.call("decision", path).text)
                (form,) = screen.xpath("//form[.//input[@name='rest']]")
                self.call("decision", path, dict(form.form_values()) | {"rest": "APPROVE"})
                self.tally.done["approved"] += 1
            time.sleep(3)


@dataclass
class Holdings:
    described: list[str]
    digitised: list[str]


class Reader(Visitor):
    """Holds a view of a long decree, and perhaps of a video."""

    def __init__(self, cookie: str, seed: int, holdings: Holdings, decree: str, video: str | None) -> None:
        super().__init__(cookie)
        self._chance, self._holdings, self._decree, self._video = random.Random(seed), holdings, decree, video
        self._wishes = iter(self._chance.sample(holdings.digitised, len(holdings.digitised)))
        self._paused: requests.Response | None = None
        self.awaited: list[str] = []
        # The SHA-256 of what was downloaded, by the copy's code.
        self.downloads: dict[str, str] = {}

    def work(self, end: float, questions: Iterator[dict[str, str]]) -> None:
        pause = self._chance.uniform(0, PAUSE_SECONDS[1])
        while time.monotonic() + pause < end:
            time.sleep(pause)
            self.follow_up()
            (doing,) = self._chance.choices(list(DOINGS), list(DOINGS.values()))
            if doing == "search":
                self.call(doing, "/search", params=next(questions))
            elif doing == "record":
                self.call(doing, f"/records/{self._chance.choice(self._holdings.described)}")
            elif doing == "order":
                self._order()
            elif doing == "video" and self._video:
                self._play()
            else:
                self.call("page", f"/read/{self._decree}/content", params={"page": self._chance.randint(1, 30)})
            pause = self._chance.uniform(*PAUSE_SECONDS)

    def _play(self) -> None:
        """Then pauses it, with the connection open, until the next time."""
        if self._paused:
            self._paused.close()
        self._paused = self.call("video", f"/read/{self._video}/content", headers={"Range": "bytes=0-"}, stream=True)
        self._paused.raw.read(256 << 10)

    def _order(self) -> None:
        code, kind = next(self._wishes), self._chance.choice(["view", "plain", "certified"])
        self.call("record", f"/records/{code}")
        self.call("order", "/basket", {"code": code})
        self.call("order", "/order/service", {"kind": kind, "delivery": "account", "copies": "1"})
        review = self.call("order", "/order/purpose", {"purpose": "01", "purpose_text": "x", "category": "10"})
        fingerprint = re.search(r'"fingerprint" value="(\w+)"', review.text)
        path = fingerprint and urlsplit(self.call("order", "/order/review", {"fingerprint": fingerprint[1]}).url).path
        if path and path.startswith("/requests/YC-"):
            self.awaited.append(path)
            self.tally.done["ordered"] += 1
        else:
            self.tally.errors["order: not accepted"] += 1

    def follow_up(self) -> None:
        """Pays for what is approved, and fetches what is ready."""
        for path in list(self.awaited):
            page = self.call("request", path).text
            if payment := re.search(r'action="(/invoices/\w+/vnpay)"', page):
                self._pay(payment[1])
            elif download := re.search(r'href="(/download/([\w-]+)/0)"', page):
                self.downloads[download[2]] = hashlib.sha256(self.call("download", download[1]).content).hexdigest()
                self.awaited.remove(path)
            elif view := re.search(r'href="(/read/[\w-]+)"', page):
                self.call("page", f"{view[1]}/content")
                self.awaited.remove(path)

    def _pay(self, path: str) -> None:
        """It stands in for VNPay too, and sends the notice twice, as VNPay may."""
        asked = dict(
            parse_qsl(urlsplit(self.call("payment", path, {}, allow_redirects=False).headers["Location"]).query)
        )
        notice = {name: asked[name] for name in ("vnp_TmnCode", "vnp_TxnRef", "vnp_Amount")}
        notice = vnpay_signed(notice | {"vnp_ResponseCode": "00", "vnp_TransactionNo": "1"})
        answers = [self.call("payment", "/payments/vnpay/ipn", params=notice).json()["RspCode"] for _ in range(2)]
        if answers == ["00", "02"]:
            self.tally.done["paid"] += 1
        else:
            self.tally.errors[f"payment: {answers}"] += 1
