"""How often everyday queries and names find their record, among real titles, long files and worn rolls."""

import json
import random
import shutil
import tempfile
from collections import defaultdict
from collections.abc import Iterator
from contextlib import closing
from datetime import date
from pathlib import Path
from typing import Any

import sqlalchemy as sa

from benchmarks import holdings
from benchmarks.catalogue import seeds
from benchmarks.worn_rolls import Rolls
from portal import vietnamese
from portal.access import policy
from portal.archive import Archive, Db
from portal.catalogue.models import Record
from portal.search import service
from portal.search.index import indexing
from portal.search.models import TextStudy
from portal.search.question import read_question
from portal.settings import load_settings
from tests.support import records, servers
from tests.support.tools import ROOT, sample

_LONG_FILES, _PAGES, _NAMED = 300, 40, 600


def _row(row_id: int, dossier: Record, **described: Any) -> dict[str, Any]:
    placed = {
        "id": row_id,
        "code": f"{dossier.code}.{row_id:07}",
        "parent_id": dossier.id,
        "fonds_id": dossier.fonds_id,
    }
    blank = {"number": "", "type_name": "", "issuer": "", "date_from": None, "date_to": None}
    return placed | {"level": "document", "source_access": "open"} | blank | described


def fill(db: Db) -> dict[str, tuple[int, int]]:
    """Returns each planted name, with its record and its page."""
    dossier, chance, rows = records.dossier(db), random.Random(3), []
    for row_id, seed in enumerate(seeds(), 10):
        day = date.fromisoformat(seed["date"]) if seed["date"] else None
        cited = {"number": seed["number"], "type_name": seed["type"] or "", "issuer": seed["issuer"] or ""}
        rows.append(_row(row_id, dossier, title=seed["title"], date_from=day, date_to=day, **cited))
    long_ids = range(10_000, 10_000 + _LONG_FILES)
    rows += [_row(row_id, dossier, title=f"Tập lưu {row_id}") for row_id in long_ids]
    db.execute(sa.insert(Record.__table__), rows)
    places = [(row_id, number) for row_id in long_ids for number in range(1, _PAGES + 1)]
    named = dict(zip(chance.sample(places, _NAMED), holdings.people(_NAMED, 4), strict=True))
    pages = range(1, _PAGES + 1)
    holdings.attach(db, ((one, [holdings.page(chance, named.get((one, at), "")) for at in pages]) for one in long_ids))
    policy.refresh(db, [row["id"] for row in rows])
    db.commit()
    return {name: place for place, name in named.items()}


def outcomes(db: Db) -> Iterator[tuple[dict[str, Any], bool]]:
    for line in sample("../faults/search/queries.jsonl").read_text(encoding="utf-8").splitlines():
        asked = json.loads(line)
        hits = service.search(db, read_question({"q": asked["q"]}), limit=10, facets=False).hits
        yield asked, any(hit.record.number in asked["wanted"] for hit in hits)


def foreign_outcomes(db: Db, name: str) -> Iterator[tuple[dict[str, Any], bool]]:
    """Yield each English or French query of a set, and whether one of its first five titles is relevant.

    The queries and their rules are model-labelled. A title is relevant if it has all the phrases of one of the lists.
    """
    for line in Path(__file__).with_name("foreign_queries").joinpath(f"{name}.jsonl").read_text("utf-8").splitlines():
        asked = json.loads(line)
        hits = service.search(db, read_question({"q": asked["q"]}), limit=5, facets=False).hits
        titles = [vietnamese.padded_exactly(hit.record.title) for hit in hits]
        rules = [list(map(vietnamese.padded_exactly, phrases)) for phrases in asked["relevant"]]
        yield asked, any(all(phrase in title for phrase in rule) for title in titles for rule in rules)


def figures(db: Db, named: dict[str, tuple[int, int]]) -> dict[str, Any]:
    found = defaultdict(list)
    for asked, is_found in outcomes(db):
        found[f"{asked['set']} queries in the top ten"].append(is_found)
        found[f"{asked['set']}: {asked['kind']}"].append(is_found)
    for name in ("tuning", "held_out"):
        for asked, is_found in foreign_outcomes(db, name):
            found[f"{name} queries in {asked['language']}, in the first five"].append(is_found)
    # Only staff and readers with a grant may find the others.
    personal = set(db.scalars(sa.select(TextStudy.file_id).where(TextStudy.is_personal)))
    for name, (record_id, page) in ((name, place) for name, place in named.items() if place[0] not in personal):
        for how, typed in (("as written", name), ("without accents", vietnamese.without_accents(name).lower())):
            hits = service.search(db, read_question({"q": typed}), limit=1, facets=False).hits
            found[f"names first, with their page, {how}"].append(
                [(one.record.id, one.pages) for one in hits] == [(record_id, [page])]
            )
    shares = {name: f"{sum(each)} of {len(each)}" for name, each in sorted(found.items())}
    return shares | {"long files held as personal": f"{len(personal)} of {_LONG_FILES}"}


def run(quick: bool) -> dict[str, Any]:
    shutil.rmtree(data := ROOT / ".bench" / "finding", ignore_errors=True)
    with Archive(load_settings(data=data)).session() as db:
        named = fill(db)
    with closing(Archive(load_settings(data=data / "rolls"))) as archive:
        rolls = Rolls(archive, data, 1 if quick else 10)
    results: dict[str, Any] = {"worn pages read a minute, on one core": round(rolls.pages_a_minute)}
    with tempfile.TemporaryDirectory() as folder:
        Path(folder).chmod(0o755)
        node = None if quick else servers.start_elasticsearch(Path(folder, "node"))
        try:
            for engine in ["embedded"] if quick else ["embedded", "elasticsearch"]:
                chosen = servers.elasticsearch_settings(node) if engine == "elasticsearch" else {}
                indexing.rebuild(archive := Archive(load_settings(data=data, **chosen)))
                with archive.session() as db:
                    results[engine] = figures(db, named)
                chosen = servers.elasticsearch_settings(node) if engine == "elasticsearch" else {}
                indexing.rebuild(archive := Archive(load_settings(data=data / "rolls", **chosen)))
                with archive.session() as db:
                    results[engine] |= rolls.figures(db)
        finally:
            if node:
                servers.kill(node["pid"])
    return results
