"""Decides who may see each record.

`refresh` works out each record's access from its own mode, its parents, its link, what staff decided and what its file
shows, and stores the answer on the record. Every output then reads that answer through `PUBLIC` or the functions below.
"""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

import sqlalchemy as sa

from indexer.enums import Access, Level, strictest
from portal import clock
from portal.access import file_holds, grant_reviews, shown_records
from portal.access.models import Arrival
from portal.archive import Db
from portal.batches import in_batches
from portal.catalogue.models import File, FileHold, IndexChange, PublishedCode, Record, TextRule

PUBLIC = Record.visible == sa.true()
PUBLISHED = sa.and_(PUBLIC, Record.access == Access.OPEN, Record.published_as > "")
STAFF = sa.and_(Record.access != Access.SECRET, Record.destroyed_at.is_(None), Record.removed == sa.false())
_SHOWING_PASSAGES = sa.select(Record.id).where(Record.level == Level.FONDS, Record.text_rule == TextRule.PASSAGES)

# Intake takes this lock too. Without it, a restriction and a package with the same bytes would not see each other.
CATALOGUE_LOCK = "descriptions"
_INPUTS = (
    *(Record.id, Record.code, Record.level, Record.fonds_id, Record.parent_id, Record.link_id, Record.link_key),
    *(
        Record.source_access,
        Record.staff_access,
        Record.listed_by,
        Record.lifted_by,
        Record.text_rule,
    ),
    *(Record.withdrawn, Record.removed, Record.closed_until, Record.destroyed_at),
    *(Record.is_whole_scan, Record.file_hold, Record.access, Record.visible, Record.text_searchable),
)
_ROWS = sa.select(*_INPUTS)


class Exposure(NamedTuple):
    """What the policy stores on a record: its access, and whether the public may see it and search its text."""

    access: Access
    visible: bool
    text_searchable: bool


def find_public(db: Db, code: str) -> Record | None:
    """Return the public record with this code, or None.

    A hidden record and a missing one give the same answer.
    """
    return db.scalar(sa.select(Record).where(Record.code == code, PUBLIC))


def find_for_staff(db: Db, code: str) -> Record | None:
    """Return the record with this code, or None if it is missing, secret, destroyed or removed."""
    return db.scalar(sa.select(Record).where(Record.code == code, STAFF))


def staff_may_see(record: Record) -> bool:
    """Return True if staff may see the record's description: it is not secret, destroyed or removed."""
    return record.access != Access.SECRET and not record.destroyed_at and not record.removed


def staff_may_open(record: Record) -> bool:
    """Return True if staff may open the record's file.

    A held record's file is for nobody until its access is set.
    """
    return staff_may_see(record) and record.access != Access.HELD


def may_deliver(record: Record, approved_as: Access) -> bool:
    """Return True if a view or a copy that was approved may still be delivered.

    A grant holds only while the record is public, and no stricter than when it was approved.
    """
    return record.visible and strictest(record.access, approved_as) == approved_as


def is_published(record: Record) -> bool:
    """Return True if anyone may read the record now, with no request.

    Staff published the file that they saw, not one that a later package puts in its place.
    """
    if not (record.published_as and record.visible and record.access == Access.OPEN):
        return False
    return record.level != Level.DOCUMENT or (record.published_as == record.edition and not record.is_damaged)


def has_hidden_documents(record: Record) -> bool:
    """Return True if the dossier has documents that the public may not see.

    Serving it whole, on paper, would bring those documents with it.
    """
    return any(not child.visible for child in record.restricted_children)


def shows_passages_to_all(record: Record) -> bool:
    """Return True if search may show passages of the record's text to everyone."""
    return record.text_searchable and (record.fonds or record).text_rule == TextRule.PASSAGES


def with_passages_for_all(db: Db, records: Sequence[Record]) -> set[int]:
    """Return the ids of the records whose passages everyone may see, without loading each one's fonds."""
    showing = set(db.connection().scalars(_SHOWING_PASSAGES)) if records else set()
    return {one.id for one in records if one.text_searchable and (one.fonds_id or one.id) in showing}


def refresh(db: Db, record_ids: Iterable[int], newly_shown: Iterable[int] = ()) -> None:
    """Work out who may see these records, and store it. Call this in the transaction that adds or changes them.

    It reaches their descendants, the documents that link to them, and every record whose file shows them. It also
    tells the search index. `newly_shown` are records that have not changed, but that another file now shows.
    """
    with db.limited_to(None):  # a restriction reaches every fonds, whoever makes it
        _refresh(db, record_ids, newly_shown)


def _refresh(db: Db, record_ids: Iterable[int], newly_shown: Iterable[int]) -> None:
    with db.no_autoflush:
        db.take_lock(CATALOGUE_LOCK)
    db.flush()
    changed = set(record_ids)
    restrictions = _restrictions_from(db, changed.union(newly_shown))
    rejudged = file_holds.update(db, restrictions, shown_records.update(db, restrictions))
    wave = changed.union(newly_shown, rejudged)
    excluded = set[int]()
    while wave:
        reached: set[int] = set()
        for batch in in_batches(sorted(wave)):
            moved = _store_exposures(db, batch, changed, excluded)
            changed.difference_update(batch)
            if moved:
                below = sa.or_(Record.parent_id.in_(moved), Record.link_id.in_(moved))
                reached.update(db.scalars(sa.select(Record.id).where(below)))
                reached.update(_whole_scans_beside(db, moved))
        wave = reached
    stored = ["access", "visible", "text_searchable", "changed_at", "published_as", "file_hold", "held_for_id"]
    for loaded in list(db.identity_map.values()):
        if isinstance(loaded, Record):
            db.expire(loaded, [*stored, "held_for"])


def _restrictions_from(db: Db, record_ids: set[int]) -> dict[int, Access]:
    """Return the restrictions of these records, of those that link to them, and of all below one that has changed."""
    found: dict[int, Access] = {}
    wave = set(record_ids)
    for batch in in_batches(record_ids):
        wave.update(db.scalars(sa.select(Record.id).where(Record.link_id.in_(batch))))
    while wave:
        below = set[int]()
        for batch in in_batches(sorted(wave)):
            rows = _with_their_ancestors(db, batch)
            found.update((one, _restriction(rows[one], rows)) for one in batch if one in rows)
            if differing := [one for one in batch if one in rows and found[one] != _stored_restriction(rows[one])]:
                below.update(db.scalars(sa.select(Record.id).where(Record.parent_id.in_(differing))))
        wave = below - found.keys()
    return found


def _restriction(row: Any, rows: dict[int, Any]) -> Access:
    """Return how strict a record is, whatever its file shows. A withdrawn or closed record counts as held."""
    own = _access_of_its_own(row, rows.get(row.parent_id))
    if row.withdrawn or row.closed_until:
        own = strictest(own, Access.HELD)
    return strictest(own, _restriction(rows[row.parent_id], rows)) if row.parent_id else own


def _stored_restriction(row: Any) -> Access:
    return Access(row.access) if row.visible else strictest(row.access, Access.HELD)


def _whole_scans_beside(db: Db, ids: Sequence[int]) -> Iterable[int]:
    dossiers = set(db.scalars(sa.select(Record.parent_id).where(Record.id.in_(ids)).distinct())) - {None}
    return db.scalars(sa.select(Record.id).where(Record.parent_id.in_(dossiers), Record.is_whole_scan == sa.true()))


def _store_exposures(db: Db, ids: Sequence[int], changed: set[int], excluded: set[int]) -> list[int]:
    """Store the exposure of these records, and return those whose dependants must be looked at.

    A record that becomes stricter is added to `excluded`, and searches leave it out until the index has caught up.
    """
    rows, scanned = _with_all_they_depend_on(db, ids)
    known: dict[int, Exposure] = {}
    groups: dict[Exposure, list[int]] = {}
    moved, index_changes = [], []
    for row in (rows[record_id] for record_id in ids if record_id in rows):
        new = _exposure(row.id, rows, scanned, known)
        differs = new != (row.access, row.visible, row.text_searchable)
        if not differs and row.id not in changed:
            continue
        if differs:
            moved.append(row.id)
        tighter = row.visible and (
            not new.visible or new.access != row.access or row.text_searchable > new.text_searchable
        )
        # `veil` is a pending exclusion from search. That of a parent covers its children.
        index_changes.append({"record_id": row.id, "veil": tighter and row.parent_id not in excluded})
        if tighter:
            excluded.add(row.id)
        groups.setdefault(new, []).append(row.id)
    for exposure, members in groups.items():
        storing = sa.update(Record).where(Record.id.in_(members)).values(**exposure._asdict(), changed_at=clock.now())
        if not exposure.visible or exposure.access != Access.OPEN:  # opening it again does not publish it again
            storing = storing.values(published_as="")
        db.execute(storing.execution_options(synchronize_session=False))
        if exposure.visible:
            _note_published(db, [rows[record_id] for record_id in members], rows)
            _note_arrivals(db, [record_id for record_id in members if not rows[record_id].visible])
    if any(one["veil"] for one in index_changes):
        grant_reviews.note_restriction(db)
    if index_changes:
        db.execute(sa.insert(IndexChange), index_changes)
    return moved


def _note_published(db: Db, public: Sequence[Any], rows: dict[int, Any]) -> None:
    """Remember the codes of these public records, so that harvesters can hear when one is withdrawn."""
    noting = db.upsert(PublishedCode)
    latest = {"record_id": noting.excluded.record_id, "fonds_code": noting.excluded.fonds_code}
    codes = [{"code": row.code, "record_id": row.id, "fonds_code": rows.get(row.fonds_id, row).code} for row in public]
    db.execute(noting.on_conflict_do_update(index_elements=["code"], set_=latest), codes)


def _note_arrivals(db: Db, record_ids: Sequence[int]) -> None:
    """Remember when these records first became public, for "lately added" and for alerts."""
    if record_ids:
        now = clock.now()
        arrivals = [{"record_id": one, "at": now} for one in record_ids]
        db.execute(db.upsert(Arrival).on_conflict_do_nothing(index_elements=["record_id"]), arrivals)


def _with_their_ancestors(db: Db, ids: Iterable[int]) -> dict[int, Any]:
    rows: dict[int, Any] = {}
    wanted = set(ids)
    while wanted:
        found = [row for batch in in_batches(wanted) for row in db.execute(_ROWS.where(Record.id.in_(batch)))]
        rows.update((row.id, row) for row in found)
        wanted = {row.parent_id for row in found if row.parent_id and row.parent_id not in rows}
    return rows


def _with_all_they_depend_on(db: Db, ids: Sequence[int]) -> tuple[dict[int, Any], dict[int, list[int]]]:
    """Return the rows that these records' access follows from, and the documents that each whole scan shows."""
    rows: dict[int, Any] = {}
    scanned: dict[int, list[int]] = {}
    wanted = set(ids)
    while wanted:
        found = [row for row in _with_their_ancestors(db, wanted).values() if row.id not in rows]
        rows.update((row.id, row) for row in found)
        documents = _documents_in_scans(db, [row for row in found if row.is_whole_scan])
        scanned |= documents
        wanted = {row.link_id for row in found if row.link_id}.union(*documents.values()) - rows.keys()
    return rows, scanned


def _documents_in_scans(db: Db, scans: Sequence[Any]) -> dict[int, list[int]]:
    found = defaultdict(list)
    for batch in in_batches(scan.id for scan in scans):
        for scan_id, document_id in db.execute(
            shown_records.listed_in_scans(with_held=True).where(File.record_id.in_(batch))
        ):
            found[scan_id].append(document_id)
    # A scan that is a link has no bytes of its own to relate its documents to, so it follows them all.
    for scan in (scan for scan in scans if scan.link_key):
        beside = Record.parent_id == scan.parent_id, ~Record.is_whole_scan, ~Record.removed
        found[scan.id] += db.scalars(sa.select(Record.id).where(*beside))
    return found


def _own_access(row: Any) -> Access | None:
    """Return the mode that the package and staff give the record, or None if neither gives one.

    Staff decide where the package does not; where it does, only an approver's decision loosens it.
    """
    if row.source_access in (None, Access.HELD):
        return row.staff_access or row.source_access  # type: ignore[no-any-return]
    packaged = Access.OPEN if row.lifted_by and row.source_access == Access.CONDITIONAL else row.source_access
    return strictest(packaged, row.staff_access or packaged)


def _access_of_its_own(row: Any, parent: Any) -> Access:
    """Return a record's access before its parents, its link and its file have made it stricter."""
    own = _own_access(row)
    if own is None:
        inherits = parent is not None and (parent.level != Level.FONDS or parent.source_access is not None)
        own = Access.OPEN if inherits or row.level == Level.FONDS else Access.HELD
    return strictest(own, Access.CONDITIONAL) if row.listed_by else own


def _exposure(
    record_id: int, rows: dict[int, Any], scanned: dict[int, list[int]], known: dict[int, Exposure]
) -> Exposure:
    """Work out a record's exposure from all that it depends on. `known` caches the answers."""
    if record_id in known:
        return known[record_id]
    known[record_id] = Exposure(Access.HELD, False, False)  # the answer for a cycle of links
    row = rows[record_id]
    followed = (row.parent_id, row.link_id, *scanned.get(record_id, ()))
    above = [_exposure(other, rows, scanned, known) for other in followed if other]
    own = _access_of_its_own(row, rows.get(row.parent_id))
    is_waiting_for_target = row.link_key and not row.link_id  # which may yet turn out to be secret
    if is_waiting_for_target or row.file_hold == FileHold.STRICTER_RECORD:
        own = strictest(own, Access.HELD)
    access = strictest(own, *(other.access for other in above))
    visible = (
        access in (Access.OPEN, Access.CONDITIONAL)
        and not (row.withdrawn or row.removed or row.closed_until or row.destroyed_at or row.file_hold)
        and all(other.visible for other in above)
    )
    searchable = (
        visible
        and access == Access.OPEN
        and row.text_rule != TextRule.NOTHING
        and all(other.text_searchable for other in above)
    )
    known[record_id] = Exposure(access, visible, searchable)
    return known[record_id]
