"""Says which rows lie within the fonds that a member of staff is limited to, and hides the rest from a session.

The conditions are built on aliases of plain tables, so that no row limit applies inside them.
"""

from collections.abc import Callable, Sequence
from typing import Any

import sqlalchemy as sa
from sqlalchemy.orm import with_loader_criteria

from portal.accounts.models import Area, User
from portal.archive import Db, RowLimits
from portal.audit.models import AuditEntry
from portal.catalogue.models import Correction, File, Record
from portal.catalogue.text_corrections import TextCorrection
from portal.copies.models import Copy, CopySource
from portal.database import Base
from portal.intake.models import DisposalEntry, UnreadScan
from portal.requests.models import Item, Request


def _alias(model: type[Base]) -> Any:
    return model.__table__.alias().c


def _in_fonds(record: Any, fonds_ids: Sequence[int]) -> sa.ColumnElement[bool]:
    return sa.func.coalesce(record.fonds_id, record.id).in_(fonds_ids)


def _is_held_for_another(record: Any, fonds_ids: Sequence[int]) -> sa.ColumnElement[bool]:
    held_for = _alias(Record)
    found = sa.exists().where(held_for.id == record.held_for_id, ~_in_fonds(held_for, fonds_ids))
    return found.correlate_except(held_for.id.table)


def _record_within(record: Any, fonds_ids: Sequence[int]) -> sa.ColumnElement[bool]:
    """Match the records of these fonds, except those whose file shows a hidden or stricter record of another."""
    target = _alias(Record)
    is_closed = (target.visible == sa.false()) | (target.access != "open")
    is_anothers = ~_in_fonds(target, fonds_ids) | _is_held_for_another(target, fonds_ids)
    links_to_another = sa.exists().where(target.id == record.link_id, is_closed, is_anothers)
    return (
        _in_fonds(record, fonds_ids)
        & ~_is_held_for_another(record, fonds_ids)
        & ~links_to_another.correlate_except(target.id.table)
    )


def _names_a_record_within(record_id: Any, fonds_ids: Sequence[int]) -> sa.ColumnElement[bool]:
    record = _alias(Record)
    found = sa.exists().where(record.id == record_id, _record_within(record, fonds_ids))
    return found.correlate_except(record.id.table)


def _all_within(model: type[Base], column: str, value: Any, fonds_ids: Sequence[int]) -> sa.ColumnElement[bool]:
    """Match where every row of `model` with this value in `column` names a record within the fonds."""
    row = _alias(model)
    outside = sa.exists().where(row[column] == value, ~_names_a_record_within(row.record_id, fonds_ids))
    return ~outside.correlate_except(row.id.table)


def request_within(request_id: Any, fonds_ids: Sequence[int]) -> sa.ColumnElement[bool]:
    """Match the requests whose every item is a record within the fonds.

    A search or an information service names no record, and may draw on any fonds, so it is never within.
    """
    return _all_within(Item, "request_id", request_id, fonds_ids)


def _audit_entry_within(fonds_ids: Sequence[int]) -> sa.ColumnElement[bool]:
    request = _alias(Request)
    of_another = sa.exists().where(request.code == AuditEntry.subject, ~request_within(request.id, fonds_ids))
    # Its detail is the code of the other record, which may be in any fonds.
    return (AuditEntry.kind != "access.hidden for its file") & ~of_another.correlate_except(request.id.table)


def row_limits(fonds_ids: Sequence[int], *, requests_only: bool = False) -> RowLimits:
    """Return the limits that hide from a session's queries whatever is outside these fonds.

    They do not apply to what a loaded row refers to. `requests_only` is for a session that changes a record: the
    change must reach the records in other fonds that share its file.
    """
    conditions: dict[Any, sa.ColumnElement[bool]] = {Request: request_within(Request.id, fonds_ids)}
    if not requests_only:
        conditions |= {
            Record: _record_within(Record, fonds_ids),
            Copy: _copy_within(fonds_ids),
            AuditEntry: _audit_entry_within(fonds_ids),
            TextCorrection: _names_a_record_within(TextCorrection.record_id, fonds_ids),
            DisposalEntry: _names_a_record_within(DisposalEntry.record_id, fonds_ids),
            UnreadScan: _all_within(File, "id", UnreadScan.file_id, fonds_ids),
        }
    options = [with_loader_criteria(model, one, propagate_to_loaders=False) for model, one in conditions.items()]
    return RowLimits(fonds_ids, options, _left_out(fonds_ids))


def _left_out(fonds_ids: Sequence[int]) -> sa.Select[int]:
    record = _alias(Record)
    shows_another = record.link_id.is_not(None) | record.held_for_id.is_not(None)
    return sa.select(record.id).where(record.fonds_id.in_(fonds_ids), shows_another, ~_record_within(record, fonds_ids))


def _copy_within(fonds_ids: Sequence[int]) -> sa.ColumnElement[bool]:
    return _all_within(CopySource, "copy_id", Copy.id, fonds_ids) & request_within(Copy.request_id, fonds_ids)


def _holds(db: Db, condition: sa.ColumnElement[bool]) -> bool:
    return bool(db.connection().scalar(sa.select(condition)))


def has_record(db: Db, fonds_ids: Sequence[int], code: str) -> bool:
    """Return True if the record with this code is within the fonds."""
    return _holds(db, sa.exists().where(Record.code == code, _record_within(Record, fonds_ids)))


def has_request(db: Db, fonds_ids: Sequence[int], code: str) -> bool:
    """Return True if the request with this code is within the fonds."""
    return _holds(db, sa.exists().where(Request.code == code, request_within(Request.id, fonds_ids)))


def check_for(db: Db, request: Request) -> Callable[[Sequence[int]], bool]:
    """Return a function that says whether the request is within some fonds, for choosing whom to notify."""
    return lambda fonds_ids: has_request(db, fonds_ids, request.code)


def reaches(db: Db, user: User, request: Request) -> bool:
    """Return True if the user's limits, of area and of fonds, let them open the request."""
    return user.works_in(Area.SERVICE) and (not user.fonds_ids or has_request(db, user.fonds_ids, request.code))


def has_item(db: Db, fonds_ids: Sequence[int], item_id: int) -> bool:
    """Return True if the item's whole request is within the fonds."""
    return _holds(db, sa.exists().where(Item.id == item_id, request_within(Item.request_id, fonds_ids)))


def has_copy(db: Db, fonds_ids: Sequence[int], code: str) -> bool:
    """Return True if the copy with this code, and its request, are within the fonds."""
    return _holds(db, sa.exists().where(Copy.code == code, _copy_within(fonds_ids)))


def has_correction(db: Db, fonds_ids: Sequence[int], correction_id: int) -> bool:
    """Return True if the corrected record is within the fonds."""
    is_within = _names_a_record_within(Correction.record_id, fonds_ids)
    return _holds(db, sa.exists().where(Correction.id == correction_id, is_within))


def has_file(db: Db, fonds_ids: Sequence[int], file_id: int) -> bool:
    """Return True if the file's record, or a record that links to it, is within the fonds."""
    record = _alias(Record)
    shows_it = (record.id == File.record_id) | (record.link_id == File.record_id)
    return _holds(db, sa.exists().where(File.id == file_id, shows_it, _record_within(record, fonds_ids)))


def has_every_holder_of_file(db: Db, fonds_ids: Sequence[int], file_id: int) -> bool:
    """Return True if every record with this file's bytes is within the fonds.

    A closed page and a corrected text belong to the bytes, so changing one changes all those records.
    """
    return _holds(db, sa.exists().where(File.id == file_id, _all_within(File, "sha256", File.sha256, fonds_ids)))
