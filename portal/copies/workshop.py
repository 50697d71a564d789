"""Making what was ordered, and entering it in the register."""

import hashlib
import mimetypes
import os
import shutil
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from datetime import date
from functools import partial
from pathlib import Path

import sqlalchemy as sa

from indexer.containers import open_member
from indexer.kinds import Access, medium_of
from indexer.messages import Message, Problem
from indexer.vocabulary import MODE_CODES
from portal import clock
from portal.access import policy
from portal.accounts.models import ORDINARY_CATEGORY
from portal.archive import Archive, Db
from portal.audit import service as audit
from portal.catalogue.models import File, Record
from portal.catalogue.service import written_dates
from portal.copies import equipment, making, originals
from portal.copies.models import Copy, CopyFile, CopySource, Kind, SignerCertificate
from portal.copies.page_ranges import chosen_pages
from portal.copies.service import find_copy, folder_of, new_code
from portal.copies.signing import Seal, Signer


@dataclass
class Order:
    kind: Kind
    recipient: str
    id_number: str
    purpose_text: str
    last_day: date
    request_id: int | None = None
    request_code: str = ""
    request_date: date = field(default_factory=clock.today)
    purpose: str = "01"
    category: str = ORDINARY_CATEGORY
    research_topic: str = ""


@dataclass
class Part:
    record: Record
    approved_as: Access
    item_id: int | None = None
    pages: str = ""

    @property
    def files(self) -> Sequence[File]:
        return self.record.files_for(self.pages)

    def source(self, file: File) -> CopySource:
        return CopySource(
            item_id=self.item_id,
            record_id=self.record.id,
            approved_as=self.approved_as,
            sha256=file.sha256,
            position=file.position,
            pages=self.pages,
        )


class Workshop:
    """Makes copies in folders that nothing points to until `enter` is committed."""

    def __init__(self, archive: Archive, order: Order) -> None:
        self.archive, self.order = archive, order
        self.marks = equipment.marks_of(archive)
        self._signer = equipment.signer_of(archive) if order.kind.is_signed else None
        self.copies: list[Copy] = []

    @property
    def signer(self) -> Signer:
        assert self._signer, "only signed kinds have a signer"
        return self._signer

    def start(self, sources: Iterable[CopySource]) -> tuple[Copy, Path, Seal]:
        settings, order = self.archive.settings, self.order
        copy = Copy(
            code=new_code(),
            kind=order.kind,
            request_id=order.request_id,
            recipient=order.recipient,
            id_number_encrypted=self.archive.keys.encrypt(order.id_number),
            purpose=order.purpose_text,
            valid_until=clock.days_from_today(settings.copy_valid_days) if settings.copy_valid_days else None,
            last_day=order.last_day,
            signer_name=self._signer.name if self._signer else "",
            test_signer=bool(self._signer and self._signer.is_test),
            sources=list(sources),
        )
        self.copies.append(copy)
        folder = folder_of(self.archive, copy)
        folder.mkdir()
        return copy, folder, Seal(copy.code, f"{settings.base_url}/verify/{copy.code}", copy.valid_until)

    def make(self, parts: Sequence[Part]) -> None:
        if self.order.kind == Kind.DIP:
            self._make_dip(parts)
            return
        for part in parts:
            for file in part.files:
                with originals.fetched(self.archive, file) as original:
                    self._make_one(part, file, original)

    def _make_one(self, part: Part, file: File, original: Path) -> None:
        copy, folder, seal = self.start([part.source(file)])
        if copy.kind == Kind.VIEW:
            view = making.prepare_view(original, file.media_type, folder, self.marks)
            add_file(copy, view.path, view.media_type, view.pages)
            return
        given = original, file.media_type, folder, file_stem(part.record, file), self.marks
        pages = chosen_pages(part.pages)
        if copy.kind == Kind.PLAIN:
            add_file(copy, making.make_plain_copy(*given, pages=pages))
        else:
            for path in making.make_certified_copy(*given, self.signer, seal, pages=pages):
                add_file(copy, path)

    def _make_dip(self, parts: Sequence[Part]) -> None:
        order = self.order
        copy, folder, seal = self.start(part.source(file) for part in parts for file in part.files)
        dip = making.DipOrder(
            request_code=order.request_code or copy.code,
            request_date=order.request_date,
            purpose_code=order.purpose,
            purpose_text=order.purpose_text,
            fee_category=order.category if order.category.isdigit() else ORDINARY_CATEGORY,
            research_topic=order.research_topic,
            recipient_name=order.recipient,
            recipient_id_number=order.id_number,
            issued_on=clock.today(),
            copies=1,
            archive_code=self.archive.settings.archive_code,
            documents=[_dip_document(part.record) for part in parts],
        )
        add_file(copy, making.make_dip(dip, folder, self.marks, self.signer, seal))

    def enter(self, db: Db, actor_id: int | None = None) -> None:
        """Into the register, unless a record was restricted or replaced while its copy was being made."""
        for copy in self.copies:
            for source in copy.sources:
                if record := db.get(Record, source.record_id or 0, populate_existing=True):
                    _check_unchanged(db, record, source)
            for record_id in {source.record_id for source in copy.sources}:
                audit.log(
                    db, f"issued.{copy.kind}", actor_id, self.order.request_code, f"copy {copy.code[:5]}", record_id
                )
        db.add_all(self.copies)
        if self._signer:
            pem = self._signer.certificates_pem()[0]
            known = db.upsert(SignerCertificate).values(fingerprint=hashlib.sha256(pem).hexdigest(), pem=pem.decode())
            db.execute(known.on_conflict_do_nothing())

    def clear_away(self) -> None:
        """Delete whatever did not reach the register."""
        with self.archive.session() as db:
            for code in (copy.code for copy in self.copies):
                if not find_copy(db, code):
                    shutil.rmtree(self.archive.folder("copies") / code, ignore_errors=True)


@contextmanager
def workshop(archive: Archive, order: Order) -> Iterator[Workshop]:
    shop = Workshop(archive, order)
    try:
        yield shop
    finally:
        shop.clear_away()


def _check_unchanged(db: Db, record: Record, source: CopySource) -> None:
    same_file = sa.select(File.id).where(File.record_id == (record.link_id or record.id), File.sha256 == source.sha256)
    if not policy.may_deliver(record, source.approved_as) or (source.sha256 and not db.scalar(same_file.limit(1))):
        raise Problem(Message("%(code)s changed while its copy was being made.", code=record.code))


def file_stem(record: Record, file: File) -> str:
    return record.code + (f"-kem-{file.position}" if file.position else "")


def add_file(copy: Copy, path: Path, media_type: str = "", pages: int = 0) -> None:
    with path.open("r+b") as stream:
        sha256 = hashlib.file_digest(stream, "sha256").hexdigest()
        os.fsync(stream.fileno())  # the register must not outlive a power cut that the file does not
    media_type = media_type or mimetypes.guess_type(path.name)[0] or "application/octet-stream"
    copy.files.append(
        CopyFile(name=path.name, media_type=media_type, size=path.stat().st_size, sha256=sha256, pages=pages)
    )


def _dip_document(record: Record) -> making.DipDocument:
    known = {
        "issuedDate": written_dates(record),
        "organName": record.issuer,
        "keyword": record.keywords,
        "description": record.description,
    }
    stated = {name: value for name, value in record.fields.items() if value and isinstance(value, str)}
    decided = {"mode": MODE_CODES[record.access], "numberOfPage": str(record.content[0].pages or "")}
    files = [
        making.DipFile(
            file.name,
            file.media_type,
            file.size,
            file.sha256,
            partial(open_member, originals.package_of(file), file.member),
        )
        for file in record.content
    ]
    medium = medium_of(files[0].media_type)
    return making.DipDocument(
        record.code, record.title, record.type_name, record.number, medium, known | stated | decided, files
    )
