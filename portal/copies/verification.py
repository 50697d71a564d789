"""A file's own signature, weighed together with what the register knows of it."""

import hashlib
from dataclasses import dataclass, replace
from pathlib import Path

import sqlalchemy as sa

from indexer.messages import Message
from portal import clock
from portal.archive import Db
from portal.catalogue.models import File, Record
from portal.copies import service
from portal.copies.checking import Check, check_file
from portal.copies.models import Copy, CopyFile, CopySource, Kind, SignerCertificate


@dataclass
class Verification:
    check: Check
    copy: Copy | None = None

    @property
    def period_ended(self) -> bool:
        return bool(self.check.valid_until and self.check.valid_until < clock.today())


def registered(db: Db, typed_code: str) -> Copy | None:
    copy = service.find_copy(db, typed_code)
    return copy if copy and copy.kind != Kind.VIEW else None


def replaced_records(db: Db, copy: Copy) -> set[int | None]:
    """The records that no longer hold the file that was copied, so that today's title may be another document's."""
    still_there = sa.exists().where(
        File.record_id == sa.func.coalesce(Record.link_id, Record.id), File.sha256 == CopySource.sha256
    )
    sources = sa.select(CopySource.record_id).join(Record).where(CopySource.copy_id == copy.id, CopySource.sha256 != "")
    return set(db.scalars(sources.where(~still_there)))


def verify(db: Db, path: Path, detached: Path | None = None) -> Verification:
    ours = [pem.encode() for pem in db.scalars(sa.select(SignerCertificate.pem))]
    check = check_file(path, ours, detached=detached)
    with path.open("rb") as stream:
        sha256 = hashlib.file_digest(stream, "sha256").hexdigest()
    identical = db.scalar(
        sa.select(Copy).join(CopyFile).where(CopyFile.sha256 == sha256, Copy.kind != Kind.VIEW).limit(1)
    )
    copy = registered(db, check.code) if check.verdict == "valid" and check.code else identical
    if copy and copy.revoked_at:
        day = clock.written_day(clock.day_of(copy.revoked_at))
        revoked = Message("The archive revoked this copy on %(day)s: %(reason)s", day=day, reason=copy.revoked_reason)
        check = replace(check, verdict="invalid", reasons=[revoked])
    elif copy and not copy.kind.is_signed:
        unsigned = Message("The archive issued this file and it is unchanged, but it is not a certified copy.")
        check = replace(check, reasons=[unsigned])
    elif check.verdict == "valid" and not copy:
        unknown = Message("The signature is the archive's, but the copy is not in its register. Ask the archive.")
        check = replace(check, verdict="indeterminate", reasons=[unknown])
    return Verification(check, copy)
