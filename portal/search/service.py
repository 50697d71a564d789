"""Searching, as the site, the API and the command line all do it."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import sqlalchemy as sa
from sqlalchemy.orm import joinedload

from indexer.kinds import Level
from indexer.messages import Message, Problem
from portal.access import policy
from portal.archive import Db
from portal.catalogue import service as catalogue
from portal.catalogue.models import IndexChange, Record, Topic
from portal.search import indexing, inside
from portal.search.engine import FACET_FIELDS, AnyOf, Between, Engine, Fixed, Group, Node, SearchUnavailable
from portal.search.models import Abbreviation
from portal.search.planning import Plan, equivalences
from portal.search.question import DEEPEST, Question

PAGE_SIZE = 20
FACET_VALUES = 20
# More values are counted than shown, so that both engines break ties in the same way.
FACET_SIZES = {name: 1000 if name in ("year", "decade") else 3 * FACET_VALUES for name in FACET_FIELDS}
_MOST_VEILS = 50_000


@dataclass
class FacetValue:
    value: str
    count: int
    label: str = ""


@dataclass
class Hit:
    record: Record
    places: list[inside.Place] = field(default_factory=list)

    @property
    def pages(self) -> list[int]:
        return [place.page for place in self.places if place.position == 0]


@dataclass
class Results:
    total: int
    hits: list[Hit]
    facets: dict[str, list[FacetValue]]
    plan: Plan
    # True when the hits need not have all the words.
    relaxed: bool = False

    @property
    def last_page(self) -> int:
        return -(-min(self.total, DEEPEST) // PAGE_SIZE)


def plan_for(db: Db, question: Question, for_staff: bool = False) -> Plan:
    written = db.execute(sa.select(Abbreviation.short, Abbreviation.full).order_by(Abbreviation.id))
    return Plan(question, equivalences(tuple((short, full) for short, full in written)), for_staff)


def public_scope(db: Db) -> Node:
    """Read before the engine is asked: a veil is lifted only after the engine has the change."""
    waiting = sa.select(IndexChange.record_id).where(IndexChange.applied == sa.false(), IndexChange.veil == sa.true())
    veils = tuple(map(str, db.scalars(waiting.limit(_MOST_VEILS))))
    if len(veils) == _MOST_VEILS:
        raise SearchUnavailable("too many restrictions are waiting to reach the index")
    return Group(must=[AnyOf("audience", ("public",))], never=[AnyOf("under", veils)] if veils else [])


def ready_engine(db: Db) -> Engine:
    if not indexing.is_fed(db):
        if db.scalar(sa.select(Record.id).limit(1)):
            raise SearchUnavailable("this index is not built yet. A worker builds it, or run: phongdoc reindex")
        indexing.catch_up(db.archive)  # a new installation should answer "nothing"
    return indexing.engine_of(db.archive)


def compose(matching: Node, limits: Sequence[Node], ranking: Sequence[Node] = ()) -> Node:
    return Group(must=[matching, *(Fixed(limit, 0) for limit in limits)], should=ranking)


class Prepared(NamedTuple):
    plan: Plan
    query: Node
    sort: str | None
    relaxed: bool


def prepare(db: Db, question: Question, for_staff: bool = False, all_text: bool = False) -> Prepared:
    plan, scope = plan_for(db, question, all_text), [] if for_staff else [public_scope(db)]
    sort = None if question.sort == "relevance" else question.sort
    if not sort and not question.words and not question.fields:
        sort = "newest"
    enough = _words_needed(ready_engine(db), plan, scope)
    limits = [*scope, *_narrowing(db, question, for_staff)]
    return Prepared(
        plan, compose(plan.matching(enough=enough), limits, [] if sort else plan.ranking()), sort, enough > 0
    )


def search(
    db: Db,
    question: Question,
    *,
    offset: int = 0,
    limit: int = PAGE_SIZE,
    facets: bool = True,
    for_staff: bool = False,
    all_text: bool = False,
) -> Results:
    """`for_staff` reaches hidden records. `all_text` keeps to public records, but matches inside conditional ones."""
    all_text = all_text or for_staff
    if offset + limit > DEEPEST:
        raise Problem(Message("Only the first 10,000 results can be listed. Add words or filters to narrow them."))
    plan, query, sort, relaxed = prepare(db, question, for_staff, all_text)
    sizes = FACET_SIZES if facets else {}
    found = indexing.engine_of(db.archive).search(query, sort=sort, offset=offset, limit=limit, facets=sizes)
    records = records_by_id(db, found.ids, for_staff)
    places = inside.places(db, [record for record in records if all_text or record.text_searchable], plan)
    hits = [Hit(record, places.get(record.id, [])) for record in records]
    return Results(found.total, hits, _named_facets(db, found.facets), plan, relaxed and found.total > 0)


def _words_needed(engine: Engine, plan: Plan, scope: Sequence[Node]) -> int:
    """How many words are enough, or 0 for all. Judged before filters, so a facet counts what choosing it gives."""

    def finds(count: int, enough: int = 0, in_description: bool = False) -> bool:
        return engine.finds(compose(plan.matching(enough=enough, in_description=in_description), scope), count)

    if not plan.can_relax:
        return 0
    if not plan.is_sentence:
        return 0 if finds(1) else len(plan.terms) - 1
    # An answer need not repeat a question's words, and any long file holds a sentence's syllables by chance.
    if not plan.is_question and (finds(1, in_description=True) or finds(10)):
        return 0
    few = min(3, len(plan.terms) - 1)
    return few if finds(1, enough=few) else 1


def _narrowing(db: Db, question: Question, for_staff: bool) -> list[Node]:
    filters = dict(question.filters)
    if "topic" in filters:
        filters["topic"] = str(db.scalar(sa.select(Topic.id).where(Topic.slug == filters["topic"], Topic.published)))
    limits: list[Node] = [AnyOf(name, (value,)) for name, value in filters.items()]
    if question.within:
        parent = (policy.find_for_staff if for_staff else policy.find_public)(db, question.within)
        limits.append(AnyOf("under", (str(parent.id if parent else 0),)))
    if question.first_day:
        limits.append(Between("last_day", question.first_day.toordinal(), None))
    if question.last_day:
        limits.append(Between("first_day", None, question.last_day.toordinal()))
    return limits


def records_by_id(db: Db, ids: Sequence[int], for_staff: bool = False) -> list[Record]:
    """In the engine's order, and through the policy once more."""
    wanted = (
        sa.select(Record)
        .where(Record.id.in_(ids))
        .options(
            joinedload(Record.parent).load_only(Record.code, Record.title, Record.level),
            joinedload(Record.fonds).load_only(Record.code, Record.title, Record.text_rule),
        )
    )
    records = {r.id: r for r in db.scalars(wanted) if (policy.staff_may_see(r) if for_staff else r.visible)}
    return [records[record_id] for record_id in ids if record_id in records]


def _named_facets(db: Db, counts: dict[str, dict[str, int]]) -> dict[str, list[FacetValue]]:
    facets = {}
    for name, found in counts.items():
        values = [FacetValue(value, count, value) for value, count in found.items()]
        if name in ("year", "decade"):
            facets[name] = sorted(values, key=lambda one: int(one.value))
            continue
        if name == "fonds" and values:
            titles = dict(
                db.execute(sa.select(Record.code, Record.title).where(Record.code.in_(found), policy.PUBLIC)).all()
            )
            values = [FacetValue(code, found[code], title or code) for code, title in titles.items()]
        if name == "topic" and values:
            topics = db.scalars(sa.select(Topic).where(Topic.id.in_(map(int, found)), Topic.published))
            values = [FacetValue(topic.slug, found[str(topic.id)], topic.title) for topic in topics]
        facets[name] = sorted(values, key=lambda one: (-one.count, one.value))[:FACET_VALUES]
    return facets


def as_json(db: Db, results: Results) -> dict[str, Any]:
    return {
        "total": results.total,
        "relaxed": results.relaxed,
        "facets": {name: [vars(value) for value in values] for name, values in results.facets.items()},
        "hits": [{**summary(db, hit.record), "pages": hit.pages} for hit in results.hits],
    }


def summary(db: Db, record: Record) -> dict[str, Any]:
    dossier = record if record.level == Level.DOSSIER else record.parent
    return {
        "code": record.code,
        "level": record.level.value,
        "title": record.title,
        "fonds": (record.fonds or record).code,
        "dossier": dossier.code if dossier and dossier.level == Level.DOSSIER else None,
        "date_from": record.date_from.isoformat() if record.date_from else None,
        "date_to": record.date_to.isoformat() if record.date_to else None,
        "access": record.access.value,
        "type": record.type_name,
        "number": record.number,
        "issuer": record.issuer,
        "url": catalogue.address(db.settings, record),
    }
