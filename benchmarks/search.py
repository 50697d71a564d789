"""A results page with facets over HTTP, against Datasette with FTS5 and against the bare engine."""

import sqlite3
import statistics
import sys
import tempfile
import time
from collections.abc import Callable, Sequence
from contextlib import ExitStack, closing
from pathlib import Path
from typing import Any

import requests

from benchmarks import catalogue
from portal.archive import SQLITE_FILE, Archive
from portal.search import elastic, embedded, indexing, service
from portal.search.question import read_question
from portal.settings import load_settings
from tests.support import processes, servers

_FACETS = ("fonds", "level", "type", "issuer", "language", "access", "medium", "topic", "digitised", "year")
_DATASETTE = {
    "sql_time_limit_ms": 120_000,
    "facet_time_limit_ms": 120_000,
    "suggest_facets": "off",
    "default_facet_size": 20,
}


def _for_datasette(data: Path) -> Path:
    """The same records, with an index on every facet and a full-text table over what we search."""
    path = data / "datasette.db"
    if not path.exists():
        with closing(sqlite3.connect(draft := path.with_suffix(".part"))) as db:
            db.execute("ATTACH ? AS ours", (str(data / SQLITE_FILE),))
            db.executescript(
                f"""DROP TABLE IF EXISTS main.records;
                CREATE TABLE main.records (id INTEGER PRIMARY KEY, code, title, number, {", ".join(_FACETS)});
                INSERT INTO main.records SELECT id, code, title, number, substr(code, 1, 3), level, type_name, issuer,
                    languages ->> 0, access, medium, NULL, 'no', substr(date_from, 1, 4) FROM ours.records;
                {"".join(f"CREATE INDEX main.by_{name} ON records ({name});" for name in _FACETS)}
                CREATE VIRTUAL TABLE main.records_fts USING fts5(code, title, number, type, issuer,
                    content="records", content_rowid="id", tokenize="unicode61 remove_diacritics 2");
                INSERT INTO records_fts(records_fts) VALUES ('rebuild');
                INSERT INTO records_fts(records_fts) VALUES ('optimize');
                ANALYZE main;"""
            )
        draft.replace(path)
    return path


def _bare(archive: Archive, asked: dict[str, str]) -> Callable[[], object]:
    """The engine's own call for this question's hits and facets, with the query made ready beforehand."""
    engine = indexing.engine_of(archive)
    with archive.session() as db:
        query = service.prepare(db, read_question(asked)).query
    if isinstance(engine, elastic.Elastic):
        body = elastic.search_body(query, None, 0, service.PAGE_SIZE, service.FACET_SIZES)
        return lambda: engine.client.search(index=engine.alias, body=body)
    assert isinstance(engine, embedded.Embedded)
    searcher, facets = engine.searcher(), embedded.aggregations(service.FACET_SIZES)
    ranked, matching = embedded.compile_query(query), embedded.compile_query(query, ranked=False)
    return lambda: (searcher.search(ranked, service.PAGE_SIZE, False), searcher.aggregate(matching, facets))


def _milliseconds(call: Callable[[], object]) -> float:
    start = time.perf_counter()
    call()
    return (time.perf_counter() - start) * 1000


def percentiles(times: Sequence[float]) -> dict[str, float]:
    return {"p50": round(statistics.median(times), 1), "p95": round(statistics.quantiles(times, n=20)[-1], 1)}


def _ratio(top: Sequence[float], bottom: Sequence[float]) -> dict[str, float]:
    return {name: round(value / percentiles(bottom)[name], 1) for name, value in percentiles(top).items()}


def _at_size(size: int, node: dict[str, Any], count: int) -> dict[str, Any]:
    data, http = catalogue.grown(size), requests.Session()
    engines = {"embedded": {}, "elasticsearch": servers.elasticsearch_settings(node)}
    archives = {name: Archive(load_settings(data=data, **chosen)) for name, chosen in engines.items()}
    built = round(_milliseconds(lambda: indexing.rebuild(archives["elasticsearch"])) / 1000)
    with ExitStack() as stack:
        sites = {
            name: stack.enter_context(processes.serving("--no-worker", data=data, searches_per_minute=10**6, **chosen))[
                0
            ]
            for name, chosen in engines.items()
        }
        options = [part for name, value in _DATASETTE.items() for part in ("--setting", name, str(value))]
        command = [sys.executable, "-m", "datasette", "serve", "-i", str(_for_datasette(data)), *options]
        datasette, _ = stack.enter_context(processes.serving(command=command))

        def page(site: str, asked: dict[str, Any]) -> Callable[[], object]:
            return lambda: http.get(site, params=asked).raise_for_status()

        for _kind, asked in catalogue.questions(3 * count, seed=1):  # warms caches and the JVM, on other questions
            for site in sites.values():
                page(f"{site}/search", asked)()
        times: dict[str, list[float]] = {}
        asking = catalogue.questions(count, seed=2)
        for turn, (_kind, asked) in enumerate(asking):
            theirs = {"_search": asked["q"], "fonds": asked.get("fonds"), "_facet": _FACETS, "_size": 20}
            calls = {"datasette": page(f"{datasette}/datasette/records", theirs)}
            for name, site in sites.items():
                calls |= {f"{name} page": page(f"{site}/search", asked), f"{name} bare": _bare(archives[name], asked)}
            for name in sorted(calls, reverse=turn // 8 % 2 == 1):  # so that neither always finds the other's cache
                times.setdefault(name, []).append(_milliseconds(calls[name]))
    kinds = [kind for kind, _ in asking]
    return {
        "milliseconds": {name: percentiles(spent) for name, spent in times.items()},
        "datasette / page": {name: _ratio(times["datasette"], times[f"{name} page"]) for name in engines},
        "page / bare": {name: _ratio(times[f"{name} page"], times[f"{name} bare"]) for name in engines},
        "median by kind": {
            kind: {
                name: round(statistics.median(t for t, k in zip(spent, kinds, strict=True) if k == kind), 1)
                for name, spent in times.items()
            }
            for kind in dict.fromkeys(kinds)
        },
        "seconds to rebuild on elasticsearch": built,
    }


def run(quick: bool) -> dict[str, Any]:
    with tempfile.TemporaryDirectory() as folder:
        Path(folder).chmod(0o755)
        node = servers.start_elasticsearch(Path(folder, "node"), heap="4g")
        try:
            return {
                f"{size} records": _at_size(size, node, 24 if quick else 120)
                for size in ([10_000] if quick else [100_000, 1_000_000])
            }
        finally:
            servers.kill(node["pid"])
