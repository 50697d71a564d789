"""Copies of open documents, issued at the counter without a request."""

import shutil
from collections.abc import Sequence
from pathlib import Path

from indexer.enums import Access, Level
from indexer.messages import BadInput, Conflict, Message
from indexer.writing import finished
from portal.access import policy
from portal.archive import Archive, Db
from portal.catalogue import service as catalogue
from portal.catalogue.models import Record
from portal.copies import originals, register
from portal.copies.issuer import Order, Part, open_batch


def find_public_documents(db: Db, code: str) -> list[Record]:
    """Return the public document with this code, or the public documents of the dossier with it."""
    record = policy.find_public(db, code)
    if record is None or record.level == Level.FONDS:
        raise BadInput(Message("No public document or dossier has the code %(code)s.", code=code))
    found = [record] if record.content else db.scalars(catalogue.children(record, policy.PUBLIC)).all()
    return list(found) or [record]


def as_part(record: Record, pages: str) -> Part:
    """Return the record as a part of an order. Raise Problem unless it is open, digitised and usable."""
    if record.access != Access.OPEN:
        raise Conflict(Message("%(code)s is conditional, so it needs a request and an approver.", code=record.code))
    if not record.content:
        raise Conflict(Message("%(code)s is not digitised.", code=record.code))
    for file in record.content:
        originals.package_of(file)
    return Part(record, Access.OPEN, pages=pages)


def issue(archive: Archive, order: Order, parts: Sequence[Part], out: Path) -> list[tuple[Path, str]]:
    """Make and register the copies, and write their files to `out`.

    Return each file's path with its verification code.
    """
    out.mkdir(parents=True, exist_ok=True)
    with open_batch(archive, order) as batch:
        batch.make(parts)
        with archive.transaction() as db:
            batch.enter(db)
    written = []
    for copy in batch.copies:
        # An earlier copy of the same document may be somebody else's.
        name_is_taken = any((out / file.name).exists() for file in copy.files)
        for file in copy.files:
            target = out / (f"{copy.code[:5]}-{file.name}" if name_is_taken else file.name)
            with finished(target) as draft:
                shutil.copyfile(register.path_of(archive, file), draft)
            written.append((target, copy.code))
    return written
