"""Keeps the index in step with the catalogue, and rebuilds it with no downtime.

Each change to a record waits as an `IndexChange` until the engine has it. A change that restricts a record has `veil`
set. It is a pending exclusion: until it is applied, public searches leave out that record and all under it.

A rebuild writes a new index beside the live one, adds what changed meanwhile, and then swaps them.
"""

from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress

import sqlalchemy as sa
from filelock import Timeout

from indexer.messages import Conflict, Message, Outage
from portal.archive import Archive, Db
from portal.batches import in_batches
from portal.catalogue.models import IndexChange, Record
from portal.database import Fact
from portal.search.engines.base import Document, Engine, SearchUnavailable
from portal.search.engines.embedded import Embedded
from portal.search.index import text_analysis
from portal.search.index.documents import documents

_CHANGES_PER_COMMIT = 20_000
_FED = "indexes that have had every change"
_FED_INDEXES = sa.select(Fact.value).where(Fact.name == _FED)
# Add one when the fields change, or what may be public does, so that an index of the old kind is built again.
_EARLIER_LAYOUTS, _LAYOUT = ("", "#2", "#3"), "#4"


def engine_of(archive: Archive) -> Engine:
    """Return the archive's search engine, connecting on first use."""
    return archive.shared(_connect)


def _connect(archive: Archive) -> Engine:
    if not archive.settings.search_url:
        return Embedded(archive.settings.data / "index")
    from portal.search.engines.elastic import Elastic  # its client is slow to import

    return Elastic(archive.settings)


def _documents(archive: Archive, ids: Iterable[int]) -> Iterator[tuple[int, Document | None]]:
    for batch in in_batches(sorted(set(ids))):
        text_analysis.analyse_records(archive, _with_link_targets(archive, batch))
        with archive.session() as db:
            yield from documents(db, batch)


def _with_link_targets(archive: Archive, ids: Sequence[int]) -> list[int]:
    with archive.session() as db:
        targets = db.scalars(sa.select(Record.link_id).where(Record.id.in_(ids), Record.link_id.is_not(None)))
        return list({*ids, *filter(None, targets)})


def _with_dependants(archive: Archive, ids: Sequence[int]) -> set[int]:
    """Return these ids with those of the records whose index documents depend on them.

    A link shows its target's text, and a dossier counts as digitised through its documents.
    """
    found = set(ids)
    with archive.session() as db:
        for batch in in_batches(ids):
            found.update(db.scalars(sa.select(Record.id).where(Record.link_id.in_(batch))))
            for above in db.execute(
                sa.select(Record.parent_id, Record.fonds_id).where(Record.id.in_(batch)).distinct()
            ):
                found.update(filter(None, above))
    return found


def _name(archive: Archive, layout: str = _LAYOUT) -> str:
    return (f"elasticsearch:{archive.settings.search_index}" if archive.settings.search_url else "embedded") + layout


def _current_indexes(db: Db) -> list[str]:
    return (db.connection().scalar(_FED_INDEXES) or "").split()


def is_index_current(db: Db) -> bool:
    """Return True if the configured index has had every change that was applied so far.

    An index that sat idle while another took the changes has missed restrictions, and must not answer.
    """
    return _name(db.archive) in _current_indexes(db)


def is_from_an_earlier_release(db: Db) -> bool:
    """Return True if the configured index is current, but in an earlier release's layout."""
    return not is_index_current(db) and any(
        _name(db.archive, layout) in _current_indexes(db) for layout in _EARLIER_LAYOUTS
    )


def _record_as_current(archive: Archive, alone: bool) -> None:
    """Record that the configured index has had every change.

    With `alone`, no other index has.
    """
    with archive.transaction() as db:
        known = db.get(Fact, _FED)
        others = known.value.split() if known and not alone else []
        db.merge(Fact(name=_FED, value=" ".join(sorted({*others, _name(archive)}))))


def is_built(archive: Archive) -> bool:
    """Return True if the configured index exists, and has missed no change."""
    with archive.session() as db:
        return is_index_current(db) and engine_of(archive).exists()


def backlog(archive: Archive) -> int:
    """Return how many changes are waiting to reach the index."""
    with archive.session() as db:
        return db.scalar(sa.select(sa.func.count()).where(IndexChange.applied == sa.false())) or 0


def catch_up(archive: Archive) -> None:
    """Apply the waiting changes, first building the index if there is none.

    A change that the engine refuses keeps waiting, and so do the pending exclusions.
    """
    if not is_built(archive):
        with archive.lock("rebuild"):
            if not is_built(archive):
                _rebuild(archive, lambda _count: None)
    with archive.lock("index"):
        _apply_waiting(archive)


def catch_up_if_quick(archive: Archive) -> None:
    """Apply the waiting changes if they are few and the index is free, and otherwise leave them to the worker.

    Call it after a small change by staff, so that they see it in search at once.
    """
    with suppress(SearchUnavailable, Timeout):
        if backlog(archive) <= 500 and is_built(archive):
            with archive.lock("index").acquire(timeout=2):
                _apply_waiting(archive)


def _apply_waiting(archive: Archive) -> None:
    waiting = sa.select(IndexChange.id, IndexChange.record_id, IndexChange.veil).where(
        IndexChange.applied == sa.false()
    )
    after = 0
    exclusions: list[int] = []
    refused: set[int] = set()
    while True:
        with archive.session() as db:
            changes = db.execute(
                waiting.where(IndexChange.id > after).order_by(IndexChange.id).limit(_CHANGES_PER_COMMIT)
            ).all()
        if not changes:
            break
        after = changes[-1].id
        _record_as_current(archive, alone=True)
        ids = _with_dependants(archive, [change.record_id for change in changes])
        refused.update(engine_of(archive).write(_documents(archive, ids)))
        taken = [change for change in changes if change.record_id not in refused]
        # A pending exclusion also covers records further on in the list, so it is dropped last.
        exclusions += [change.id for change in taken if change.veil]
        _mark_applied(archive, [change.id for change in taken if not change.veil])
    if not refused:
        _mark_applied(archive, exclusions)


def _mark_applied(archive: Archive, change_ids: Sequence[int]) -> None:
    """Delete these changes, or only mark them as applied while a rebuild still needs them."""
    if not change_ids:
        return
    try:
        with archive.lock("rebuild").acquire(blocking=False):
            _store(archive, sa.delete(IndexChange), change_ids)
    except Timeout:
        _store(archive, sa.update(IndexChange).values(applied=True), change_ids)


def _store(archive: Archive, statement: sa.Update | sa.Delete, change_ids: Sequence[int]) -> None:
    with archive.transaction() as db:
        for batch in in_batches(change_ids):
            db.execute(statement.where(IndexChange.id.in_(batch)).execution_options(synchronize_session=False))


def rebuild(archive: Archive, advance: Callable[[int], None] = lambda _count: None) -> None:
    """Build a new index of every record, and swap it in.

    `advance` is called with the size of each batch. Raises Problem if a rebuild is already running, or if the engine
    refuses a record.
    """
    try:
        with archive.lock("rebuild").acquire(timeout=10):
            _rebuild(archive, advance)
    except Timeout:
        raise Conflict(Message("The search index is already being rebuilt.")) from None


def _rebuild(archive: Archive, advance: Callable[[int], None]) -> None:
    engine = engine_of(archive)
    with archive.session() as db:
        covered = db.scalars(sa.select(IndexChange.id)).all()  # committed before any record is read
    generation = engine.create()
    refused = engine.write(_everything(archive, advance), generation)
    with archive.lock("index"):
        with archive.session() as db:
            changes = dict(db.execute(sa.select(IndexChange.id, IndexChange.record_id)).all())
        meanwhile = [changes[change] for change in changes.keys() - set(covered)]
        refused += engine.write(_documents(archive, _with_dependants(archive, meanwhile)), generation)
        if refused:
            raise Outage(
                Message("The search engine refused %(count)s records, so the old index stays.", count=len(refused))
            )
        engine.swap(generation)
        _record_as_current(archive, alone=bool(changes))
        _store(archive, sa.delete(IndexChange), list(changes))


def _everything(archive: Archive, advance: Callable[[int], None]) -> Iterator[tuple[int, Document | None]]:
    after = 0
    while True:
        with archive.session() as db:
            ids = db.scalars(sa.select(Record.id).where(Record.id > after).order_by(Record.id).limit(2000)).all()
        if not ids:
            return
        after = ids[-1]
        yield from ((record_id, document) for record_id, document in _documents(archive, ids) if document)
        advance(len(ids))
