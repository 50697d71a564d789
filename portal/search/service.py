"""Searching, as the site, the API and the command line all do it."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, field
from functools import partial
from typing import Any, NamedTuple

import sqlalchemy as sa
from sqlalchemy.orm import joinedload

from indexer.enums import Level, is_recording
from indexer.messages import Conflict, Message
from portal import vietnamese
from portal.access import policy
from portal.archive import Db
from portal.catalogue import service as catalogue
from portal.catalogue.models import IndexChange, PageText, Record, Topic
from portal.search.engines.base import (
    FACET_FIELDS,
    AnyOf,
    Between,
    Engine,
    Fixed,
    Found,
    Group,
    Node,
    SearchUnavailable,
)
from portal.search.index import indexing
from portal.search.index.documents import description_of
from portal.search.persons import near_matches
from portal.search.query import fallback, foreign_queries, glossary, synonyms
from portal.search.query.foreign_queries import TranslatedPlan
from portal.search.query.limited_scope import limited_scope
from portal.search.query.planning import Plan
from portal.search.question import DEEPEST, Question, reworded
from portal.search.results import page_matches

PAGE_SIZE = 20
FACET_VALUES, MOST_PAGES_NAMED = 20, 10
# More values are counted than shown, so that both engines break ties in the same way.
FACET_SIZES = {name: 1000 if name in ("year", "decade") else 3 * FACET_VALUES for name in FACET_FIELDS}
_MOST_PENDING_EXCLUSIONS, _BUILT_AT_ONCE = 50_000, 20_000
_MOST_NEAR_HITS = 50
# Statements that every search runs are built once.
_PARENT = sa.orm.aliased(Record)
_BARE_RECORDS = (
    sa.select(Record, _PARENT.title)
    .outerjoin(_PARENT, Record.parent_id == _PARENT.id)
    .where(Record.id.in_(sa.bindparam("ids")))
)
_RECORDS = _BARE_RECORDS.options(
    joinedload(Record.parent).load_only(Record.code, Record.title, Record.level),
    joinedload(Record.fonds).load_only(Record.code, Record.title, Record.text_rule),
)
_FONDS_TITLES = sa.select(Record.code, Record.title).where(Record.code.in_(sa.bindparam("codes")), policy.PUBLIC)
_PENDING_EXCLUSIONS = (
    sa.select(IndexChange.record_id)
    .where(IndexChange.applied == sa.false(), IndexChange.veil == sa.true())
    .limit(_MOST_PENDING_EXCLUSIONS)
)


@dataclass
class FacetValue:
    """One value of a facet, with its number of hits and the label to show."""

    value: str
    count: int
    label: str = ""


@dataclass
class Hit:
    """A record that matches, with its matching pages."""

    record: Record
    places: list[page_matches.Place] = field(default_factory=list)
    # The title of the record that it is in.
    within: str = ""
    # True if its pages have the name only misread, or with other accents.
    is_near: bool = False
    # For each place that is a passage of a recording's transcript, the second at which the words are said.
    moments: dict[page_matches.Place, int] = field(default_factory=dict)
    # False if its pages are only those of its view, and so cannot be ordered singly.
    has_own_pages: bool = True

    @property
    def pages(self) -> list[int]:
        """The numbers of the matching pages in the record's first file."""
        return [place.page for place in self.places if place.position == 0 and place not in self.moments]

    def other_names(self, plan: Plan) -> list[str]:
        """Return the names and words in its description that matched in place of the typed ones."""
        said_otherwise = [term for term in plan.terms if term.forms and term.other_names]
        text = vietnamese.padded(" ".join(description_of(self.record))) if said_otherwise else ""
        unmet = (term for term in said_otherwise if f" {' '.join(term.typed)} " not in text)
        return [form.written for term in unmet for form in term.forms if f" {' '.join(form.folded)} " in text]


@dataclass
class Results:
    """One page of hits, with the total, the facets and the plan that was followed."""

    total: int
    hits: list[Hit]
    facets: dict[str, list[FacetValue]]
    plan: Plan
    # True when the hits need not have all the words.
    relaxed: bool = False
    # The query as it was typed, if the plan follows a corrected one.
    typed: str | None = None
    # A spelling that finds more, but that was too unsure to follow.
    offered: str | None = None

    @property
    def is_reworded(self) -> bool:
        """Whether the spelling was corrected, or words were left out."""
        return bool(self.typed or self.plan.understood.dropped)

    @property
    def last_page(self) -> int:
        """The number of the last page of results that can be listed."""
        return -(-min(self.total, DEEPEST) // PAGE_SIZE)


def plan_for(db: Db, question: Question, for_staff: bool = False, granted: Collection[int] = ()) -> Plan:
    """Return the plan for a question, with the archive's synonyms, a name's near matches and any translation."""
    vocabulary = synonyms.of(db)
    plan = Plan(question, vocabulary, for_staff, granted)
    if plan.sought_name:
        plan.near = near_matches.find(db, plan.sought_name, for_staff, granted)
    return (
        foreign_queries.translate(plan, vocabulary, glossary.of(db)) if foreign_queries.may_be_foreign(plan) else plan
    )


def public_scope(db: Db) -> Node:
    """Return the filter for what the public may find: public records, less the pending exclusions.

    Call it before the engine is asked: an exclusion is dropped only after the engine has the change. Raises
    SearchUnavailable if too many are pending.
    """
    exclusions = tuple(map(str, db.connection().scalars(_PENDING_EXCLUSIONS).all()))
    if len(exclusions) == _MOST_PENDING_EXCLUSIONS:
        raise SearchUnavailable("too many restrictions are waiting to reach the index")
    return Group(must=[AnyOf("audience", ("public",))], never=[AnyOf("under", exclusions)] if exclusions else [])


def ready_engine(db: Db) -> Engine:
    """Return the search engine, building its index first if that is missing and quick to build.

    Raises SearchUnavailable if the index is missing and a worker must build it.
    """
    if not indexing.is_index_current(db):
        sizes = (db.scalar(sa.select(sa.func.count()).select_from(table)) or 0 for table in (Record, PageText))
        # A new installation should answer "nothing", and a small one that was upgraded need not wait for a worker.
        if sum(sizes) > (_BUILT_AT_ONCE if indexing.is_from_an_earlier_release(db) else 0):
            raise SearchUnavailable("this index is not built yet. A worker builds it, or run: phongdoc reindex")
        indexing.catch_up(db.archive)
    return indexing.engine_of(db.archive)


def compose(matching: Node, limits: Sequence[Node], ranking: Sequence[Node] = ()) -> Node:
    """Return one query from what must match, the filters that limit it, and the queries that only rank."""
    return Group(must=[matching, *(Fixed(limit, 0) for limit in limits)], should=ranking)


class Prepared(NamedTuple):
    """A query that is ready for the engine, with its plan and its order."""

    plan: Plan
    query: Node
    sort: str | None
    relaxed: bool
    offered: str | None = None


class _Search:
    """One search in progress: its engine, its filters, and its query as typed."""

    def __init__(self, db: Db, question: Question, for_staff: bool, all_text: bool, granted: Collection[int]) -> None:
        self.engine, self._question = ready_engine(db), question
        self._scope = Group() if for_staff else public_scope(db)
        if db.row_limits:
            self._scope = Group(must=[*([] if for_staff else [self._scope]), limited_scope(db, db.row_limits)])
        self._limits = [self._scope, *_narrowing(db, question, for_staff)]
        self._db, self._plan_of = db, partial(plan_for, db, for_staff=all_text, granted=granted)
        self.as_typed = self._prepared(self._plan_of(question))

    def _prepared(self, plan: Plan, enough: int = 0) -> Prepared:
        question = self._question
        sort = None if question.sort == "relevance" else question.sort
        if not sort and not question.words and not question.fields:
            sort = "newest"
        if not sort and isinstance(plan, TranslatedPlan):
            plan.weigh(lambda queries: self.engine.counts(queries, self._scope))
        query = compose(plan.matching(enough=enough), self._limits, [] if sort else plan.ranking())
        return Prepared(plan, query, sort, enough > 0)

    def as_foreign(self) -> Prepared | None:
        """Return the query translated although all its words could be Vietnamese, or None if it has no translation."""
        plan, db = self.as_typed.plan, self._db
        if plan.translated or plan.question.is_literal or not plan.words or not "".join(plan.words).isascii():
            return None
        translated = foreign_queries.translate(plan, synonyms.of(db), glossary.of(db), even_syllables=True)
        return self._prepared(translated) if translated is not plan else None

    def reconsidered(self, hits: Sequence[int] = ()) -> Prepared:
        """Return the query after any fallback: with its spelling corrected, or with fewer words required."""
        again = fallback.Fallback(self.engine, self._scope)
        if isinstance(self.as_typed.plan, TranslatedPlan):
            enough = again.subjects_needed(self.as_typed.plan)
            return self._prepared(self.as_typed.plan, enough) if enough else self.as_typed
        if again.is_found_as_typed(self.as_typed.plan, hits):
            return self.as_typed
        plan, offered = again.correct_spelling(
            self.as_typed.plan, lambda text: self._plan_of(reworded(self._question, text))
        )
        enough = again.subjects_needed(plan) if isinstance(plan, TranslatedPlan) else again.words_needed(plan)
        is_unchanged = plan is self.as_typed.plan and not enough
        return (self.as_typed if is_unchanged else self._prepared(plan, enough))._replace(offered=offered)


def prepare(db: Db, question: Question, for_staff: bool = False, all_text: bool = False) -> Prepared:
    """Return the engine's query for a question, after any fallback, without fetching its hits."""
    return _Search(db, question, for_staff, all_text, ()).reconsidered()


def with_every_word(db: Db, question: Question) -> Node:
    """Return the public query for a question, with its spelling corrected but with no word left out.

    It is for feeds and alerts, where a record that has only some of the words would be a false alarm.
    """
    searching = _Search(db, question, False, False, ())
    prepared = searching.reconsidered()
    return (searching.as_typed if prepared.relaxed or prepared.plan.understood.dropped else prepared).query


def search(
    db: Db,
    question: Question,
    *,
    offset: int = 0,
    limit: int = PAGE_SIZE,
    facets: bool = True,
    for_staff: bool = False,
    all_text: bool = False,
    granted: Collection[int] = (),
    for_a_page: bool = False,
) -> Results:
    """Run a search, and return one page of hits with their matching pages and the facets.

    `for_staff` reaches hidden records. `all_text` keeps to public records, but matches inside conditional ones.

    `granted` are open records whose files this reader holds, and may therefore search however personal they are.
    `for_a_page` names only a hit's first pages, and does not load the records above it.
    """
    all_text = all_text or for_staff
    if offset + limit > DEEPEST:
        raise Conflict(Message("Only the first 10,000 results can be listed. Add words or filters to narrow them."))
    searching = _Search(db, question, for_staff, all_text, granted)

    def run(one: Prepared) -> tuple[Found, dict[Record, str]]:
        found = searching.engine.search(
            one.query, sort=one.sort, offset=offset, limit=limit, facets=FACET_SIZES if facets else {}
        )
        return found, _with_parents_titles(db, _BARE_RECORDS if for_a_page else _RECORDS, found.ids, for_staff)

    # Most queries are right as they stand, and their hits show it without the engine being asked again.
    prepared = searching.as_typed
    found, records = run(prepared)
    if not fallback.needs_no_fallback(prepared.plan, list(records)):
        prepared = searching.reconsidered(found.ids)
        if prepared.query is not searching.as_typed.query:
            found, records = run(prepared)
    if not found.total and not question.is_narrowed and (foreign := searching.as_foreign()):
        prepared = foreign
        found, records = run(prepared)
    plan = prepared.plan
    searchable = [record for record in records if all_text or record.text_searchable]
    matches = page_matches.matches(db, searchable, plan, MOST_PAGES_NAMED + 1 if for_a_page else None)
    hits = [
        Hit(record, within=within, **(matches[record.id]._asdict() if record.id in matches else {}))
        for record, within in records.items()
    ]
    typed = question.text if plan.question.text != question.text else None
    is_relaxed = prepared.relaxed and found.total > 0
    return Results(found.total, hits, _named_facets(db, found.facets), plan, is_relaxed, typed, prepared.offered)


def near_hits(db: Db, name: str, granted: Collection[int] = ()) -> list[Hit]:
    """Return the public records that have a misreading of this name, with its pages."""
    near = near_matches.find(db, name, False, granted)
    return [
        Hit(
            record,
            list(dict.fromkeys(page_matches.Place(*match[:3]) for match in near[record.id])),
            is_near=True,
            has_own_pages=any(file.pages for file in record.content[:1]),
        )
        for record in records_by_id(db, sorted(near)[:_MOST_NEAR_HITS])
        if not any(is_recording(file.media_type) for file in record.content)
    ]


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
    """Load these records in the order of their ids in the list, leaving out any that the policy now hides."""
    return list(_with_parents_titles(db, _RECORDS, ids, for_staff))


def _with_parents_titles(
    db: Db, wanted: sa.Select[Record, str], ids: Sequence[int], for_staff: bool
) -> dict[Record, str]:
    rows = db.execute(wanted, {"ids": list(ids)}).all() if ids else ()
    passed = {
        one.id: (one, title or "") for one, title in rows if (policy.staff_may_see(one) if for_staff else one.visible)
    }
    return dict(passed[record_id] for record_id in ids if record_id in passed)


def _named_facets(db: Db, counts: dict[str, dict[str, int]]) -> dict[str, list[FacetValue]]:
    facets = {}
    for name, found in counts.items():
        if name in ("year", "decade"):
            facets[name] = [FacetValue(value, found[value], value) for value in sorted(found, key=int)]
            continue
        if name == "fonds" and found:
            titles = db.connection().execute(_FONDS_TITLES, {"codes": list(found)}).all()
            values = [(-found[code], code, title or code) for code, title in titles]
        elif name == "topic" and found:
            topics = db.scalars(sa.select(Topic).where(Topic.id.in_(map(int, found)), Topic.published))
            values = [(-found[str(topic.id)], topic.slug, topic.title) for topic in topics]
        else:
            values = [(-count, value, value) for value, count in found.items()]
        facets[name] = [FacetValue(value, -count, label) for count, value, label in sorted(values)[:FACET_VALUES]]
    return facets


def as_json(db: Db, results: Results) -> dict[str, Any]:
    """Return the results as JSON, for the API and the command line."""
    return {
        "total": results.total,
        "relaxed": results.relaxed,
        "understood": " ".join(results.plan.words) if results.is_reworded else None,
        "translated": [{"typed": typed, "vietnamese": meant} for typed, meant in results.plan.translated],
        "facets": {name: [vars(value) for value in values] for name, values in results.facets.items()},
        "hits": [
            {
                **summary(db, hit.record),
                "pages": hit.pages,
                "near": hit.is_near,
                "seconds": [second for place, second in hit.moments.items() if place.position == 0],
            }
            for hit in results.hits
        ],
    }


def summary(db: Db, record: Record) -> dict[str, Any]:
    """Return a record's main fields as JSON."""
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
        "url": catalogue.public_url(db.settings, record),
    }
