"""Readers searching, viewing and ordering on loopback: first alone, then while packages are being indexed."""

import random
import re
import shutil
import subprocess
import tempfile
import time
from collections import Counter, defaultdict
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, suppress
from pathlib import Path
from typing import Any

import psutil
import requests
import sqlalchemy as sa

from benchmarks import catalogue
from benchmarks.indexing import fill, letters
from benchmarks.search import percentiles
from portal.accounts import sign_in
from portal.app import create_app
from portal.archive import Archive
from portal.catalogue.models import Record
from portal.intake.service import index_paths
from portal.settings import load_settings
from tests.support import processes
from tests.support.orders import Office
from tests.support.site import make_user
from tests.support.tools import sample

PAUSE_SECONDS = (5, 25)  # between one thing that a reader does and the next
DOINGS = {"search": 50, "record": 20, "page": 25, "order": 5}


def _readers(archive: Archive, count: int) -> list[tuple[str, str]]:
    """Each reader's cookie, and a view of a real decree that they hold."""
    index_paths(archive, [sample("aip/decrees.zip")])
    app, found = create_app(archive), []
    with archive.session() as db:
        office, decree = Office(db), db.scalar(sa.select(Record).where(Record.code == "G01.2026.01.0000002"))
        for _ in range(count):
            reader = make_user(db)
            (view,) = office.copies(office.serve("view", decree, reader=reader))
            cookie = app.session_interface.get_signing_serializer(app).dumps({"sign_in": sign_in.start(db, reader)})
            found.append((cookie, view.code))
        db.commit()
    return found


class Tally:
    def __init__(self) -> None:
        self.times: dict[str, list[float]] = defaultdict(list)
        self.statuses: list[int] = []


def _read(address: str, cookie: str, view: str, codes: list[str], tally: Tally, end: float, seed: int) -> None:
    chance, http = random.Random(seed), requests.Session()
    http.cookies.set("phongdoc", cookie, domain="127.0.0.1")
    questions = [asked for _kind, asked in catalogue.questions(40, seed)]

    def call(doing: str, path: str, form: dict[str, str] | None = None, **query: Any) -> str:
        start = time.perf_counter()
        response = http.request("POST" if form else "GET", address + path, data=form, params=query, timeout=120)
        tally.times[doing].append((time.perf_counter() - start) * 1000)
        tally.statuses.extend(one.status_code for one in (*response.history, response))
        return "" if doing == "page" else response.text

    time.sleep(chance.uniform(0, PAUSE_SECONDS[1]))
    while time.monotonic() < end:
        (doing,) = chance.choices(list(DOINGS), list(DOINGS.values()))
        if doing == "search":
            call(doing, "/search", **chance.choice(questions))
        elif doing == "page":
            call(doing, f"/read/{view}/content", page=chance.randint(1, 30))
        else:
            page = call("record", f"/records/{(code := chance.choice(codes))}")
        if doing == "order":
            token = {"csrf_token": re.search(r'name="csrf_token" value="(.+?)"', page)[1]}
            call(doing, "/basket", token | {"code": code})
            call(doing, "/order/service", token | {"kind": "plain", "delivery": "counter", "copies": "1"})
            review = call(doing, "/order/purpose", token | {"purpose": "01", "purpose_text": "x", "category": "10"})
            if fingerprint := re.search(r'"fingerprint" value="(\w+)"', review):
                call(doing, "/order/review", token | {"fingerprint": fingerprint[1]})
        time.sleep(min(chance.uniform(*PAUSE_SECONDS), max(end - time.monotonic(), 0)))


def _private_megabytes(server: psutil.Process) -> int:
    """Without the index files that the system maps and can drop."""
    total = 0
    for process in (server, *server.children(recursive=True)):
        with suppress(psutil.Error):
            memory = process.memory_info()
            total += memory.rss - memory.shared
    return round(total / 1e6)


def _phase(
    address: str, server: psutil.Process, readers: list[tuple[str, str]], codes: list[str], seconds: int
) -> dict[str, Any]:
    tally, end, memory = Tally(), time.monotonic() + seconds, []
    with ThreadPoolExecutor(len(readers)) as pool:
        running = [pool.submit(_read, address, *reader, codes, tally, end, seed) for seed, reader in enumerate(readers)]
        while time.monotonic() < end:
            time.sleep(seconds / 10)
            memory.append(_private_megabytes(server))
        for one in running:
            one.result()
    return {
        "seconds": seconds,
        "statuses": dict(Counter(tally.statuses)),
        "milliseconds": {doing: percentiles(spent) for doing, spent in tally.times.items()},
        "megabytes at each tenth": memory,
    }


def _keep_indexing(store: Path, data: Path, end: float) -> int:
    runs = 0
    while (left := end - time.monotonic()) > 0:
        runs += 1
        command = [*processes.COMMAND, "index", "--again", str(store)]
        with processes.running(command, data=data) as indexer, suppress(subprocess.TimeoutExpired):
            assert indexer.wait(left) == 0
    return runs


def run(quick: bool) -> dict[str, Any]:
    size, people, alone, beside = (10_000, 40, 40, 40) if quick else (1_000_000, 200, 180, 600)
    with tempfile.TemporaryDirectory() as folder:
        data = Path(
            shutil.copytree(catalogue.grown(size), Path(folder, "data"), ignore=shutil.ignore_patterns("datasette.*"))
        )
        store = fill(Path(folder, "store"), letters(20), packages=beside * 6)
        with closing(Archive(load_settings(data=data))) as archive:
            readers = _readers(archive, people)
            with archive.session() as db:
                codes = list(db.scalars(sa.select(Record.code).where(Record.id % 97 == 0, Record.level == "document")))
            with processes.serving(data=data) as (address, process):
                server = psutil.Process(process.pid)
                figures = {"alone": _phase(address, server, readers, codes, alone)}
                with ThreadPoolExecutor(1) as pool:
                    indexing = pool.submit(_keep_indexing, store, data, time.monotonic() + beside)
                    figures["while indexing"] = _phase(address, server, readers, codes, beside)
            with archive.session() as db:
                indexed = db.scalar(sa.select(sa.func.count(Record.id))) - size
    p95 = [figures[phase]["milliseconds"]["search"]["p95"] for phase in figures]
    return figures | {
        "search p95, indexing / alone": round(p95[1] / p95[0], 2),
        "records indexed meanwhile": indexed,
        "indexing runs begun": indexing.result(),
    }
