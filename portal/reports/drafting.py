"""The system's draft of a result (Art. 47.1)."""

from collections.abc import Iterator, Sequence
from datetime import date

import sqlalchemy as sa

from indexer.enums import Access, Level, is_recording
from portal.archive import Db
from portal.catalogue.models import File, PageText
from portal.copies.models import Kind
from portal.copies.page_ranges import chosen_pages
from portal.fees.pricing import Wanted
from portal.reports import passages
from portal.reports.brief import Brief
from portal.reports.models import Entry
from portal.search import service as search
from portal.search.query.planning import Plan
from portal.search.question import read_question
from portal.settings import Settings

_PAGES_READ, _PASSAGES_KEPT = 30, 5  # of one record


def record_limit(settings: Settings, kind: Kind | str) -> int:
    """Return how many records a result of this kind may have. The head sets a limit for each form (Art. 44.4)."""
    return int(getattr(settings, f"{kind}_record_limit", 0)) or settings.information_record_limit


def entries_for(db: Db, kind: Kind, brief: Brief, wanted: Wanted) -> list[Entry]:
    """Return the entries for a record that staff add: the pages that they name, or its passages on the subject."""
    record = wanted.record
    if kind == Kind.CATALOGUE:
        return [Entry(record=record)]
    named = chosen_pages(wanted.pages)
    texts = sa.select(File.sha256, PageText.page, PageText.text).join(PageText).order_by(File.position, PageText.page)
    texts = texts.where(
        File.id.in_([file.id for file in record.files_for(wanted.pages) if not is_recording(file.media_type)])
    )
    if named:
        pages = db.execute(texts.where(PageText.page.in_(named[:_PAGES_READ])))
        return [
            Entry(record=record, file_sha256=sha256, page=page, start=0, end=len(text)) for sha256, page, text in pages
        ]
    terms = search.plan_for(db, read_question({"q": brief.subject}), granted=[record.id]).terms
    found = [
        Entry(record=record, file_sha256=sha256, page=page, start=start, end=end)
        for sha256, page, text in db.execute(texts)
        for _score, start, end in passages.on_subject(text, terms)
    ]
    return found[:_PASSAGES_KEPT]


def draft_entries(db: Db, kind: Kind, brief: Brief, approved_as: Access) -> list[Entry]:
    """Search for the brief's subject, and return the entries of a first draft, in order. Statistics have none."""
    if kind == Kind.STATISTICS:
        return []
    with_conditional = approved_as == Access.CONDITIONAL
    asked = {"q": brief.subject, "fonds": brief.fonds, "from": brief.first_year, "to": brief.last_year}
    question = read_question(asked if with_conditional else {**asked, "access": Access.OPEN})
    found = search.search(db, question, limit=record_limit(db.settings, kind), facets=False, all_text=with_conditional)
    hits = [hit for hit in found.hits if hit.record.level != Level.FONDS]
    if kind == Kind.CATALOGUE:
        entries = _ordered([Entry(record=hit.record) for hit in hits], brief.order)
    else:
        quoted = {entry: text for hit in hits for entry, text in _quotations(db, hit, found.plan)}
        entries = _ordered(list(quoted), "oldest")
        if kind == Kind.SYNTHESIS:
            entries = _synthesis(entries, [quoted[entry] for entry in entries], found.plan)
    for position, entry in enumerate(entries, 1):
        entry.position, entry.record_id = position, entry.record.id
    return entries


def _ordered(entries: list[Entry], order: str) -> list[Entry]:
    if order == "code":
        return sorted(entries, key=lambda entry: entry.record.code)
    if order == "newest":
        return sorted(entries, key=lambda entry: entry.record.date_from or date.min, reverse=True)
    if order == "oldest":
        return sorted(entries, key=lambda entry: (entry.record.date_from or date.max, entry.record.code))
    return entries


def _quotations(db: Db, hit: search.Hit, plan: Plan) -> Iterator[tuple[Entry, str]]:
    places = [place for place in hit.places if place not in hit.moments][:_PAGES_READ]
    pages = sa.select(File.sha256, PageText.page, PageText.text).join(PageText)
    wanted = sa.tuple_(PageText.file_id, PageText.page).in_([(place.file_id, place.page) for place in places])
    rows = db.execute(pages.where(wanted).order_by(File.position, PageText.page)) if places else ()
    candidates = [
        (score, Entry(record=hit.record, file_sha256=sha256, page=page, start=start, end=end), text[start:end])
        for sha256, page, text in rows
        for score, start, end in passages.on_subject(text, plan.terms)
    ]
    best = {id(entry) for _, entry, _ in sorted(candidates, key=lambda one: -one[0])[:_PASSAGES_KEPT]}
    return ((entry, text) for _, entry, text in candidates if id(entry) in best)


def _synthesis(entries: Sequence[Entry], texts: Sequence[str], plan: Plan) -> list[Entry]:
    """Drop repeated passages, and group the others by theme.

    The earliest of like passages stays. Themes come in order of their first date, and the rest last.
    """
    kept = passages.distinct(texts)
    labels = passages.themes([texts[index] for index in kept], plan.marked_words)
    for index, label in zip(kept, labels, strict=True):
        entries[index].theme = label
    return sorted((entries[index] for index in kept), key=lambda entry: (not entry.theme, labels.index(entry.theme)))
