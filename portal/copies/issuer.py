"""Making what was ordered, and entering it in the register."""

import hashlib
import mimetypes
import os
import shutil
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from datetime import date
from pathlib import Path

import sqlalchemy as sa

from indexer.enums import Access, Level
from indexer.messages import Conflict, Message, Outage
from indexer.text import fold
from portal import clock, labels
from portal.access import policy
from portal.accounts.models import ORDINARY_CATEGORY
from portal.archive import Archive, Db
from portal.audit import service as audit
from portal.catalogue.models import ClosedPage, File, Record
from portal.catalogue.service import cited_as
from portal.copies import fonts_and_signer, making, originals, page_ranges, trial_runs
from portal.copies.codes import new_code
from portal.copies.dip_documents import dip_document
from portal.copies.models import Copy, CopyFile, CopySource, Kind, SignerCertificate
from portal.copies.page_ranges import format_page_range
from portal.copies.register import find_copy, folder_of
from portal.copies.signing import Seal, Signer
from portal.copies.signing_desk.remote_key import ToSign

NO_DIP_WITH_CLOSED_PAGES = Message("Some of its pages are closed, so it cannot go in a DIP. Ask for a copy instead.")


@dataclass
class Order:
    """The kind of copy to make, and for whom, why and until when."""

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
    # Printed, and if certified then signed by hand.
    on_paper: bool = False
    copies: int = 1
    authorised_by: str = ""
    # For the clerk at the signing desk to see.
    record_ids: Sequence[int] = ()

    @property
    def to_sign(self) -> ToSign:
        """The description of this order that the clerk sees at the signing desk."""
        what = Message(
            "%(kind)s for %(recipient)s. Authorised by: %(name)s",
            kind=labels.KIND[self.kind],
            recipient=self.recipient,
            name=self.authorised_by or "—",
        )
        return ToSign(what, self.record_ids)


@dataclass
class Part:
    """One record of an order, with the pages wanted and the access level that it was approved under."""

    record: Record
    approved_as: Access
    item_id: int | None = None
    pages: str = ""

    @property
    def files(self) -> Sequence[File]:
        """The record's files that the ordered pages call for."""
        return self.record.files_for(self.pages)

    def source(self, file: File | None) -> CopySource:
        """Return a new register row saying that a copy was made from this record and file."""
        return CopySource(
            item_id=self.item_id,
            record_id=self.record.id,
            approved_as=self.approved_as,
            sha256=file.sha256 if file else "",
            position=file.position if file else 0,
            pages=self.pages,
            left_out=format_page_range(file.closed_pages) if file else "",
        )


class CopyBatch:
    """The maker of one order's copies. Open it with `open_batch`.

    Files are written to folders that nothing refers to until the transaction of `enter` is committed.
    """

    def __init__(self, archive: Archive, order: Order) -> None:
        self.archive, self.order = archive, order
        self.marks = fonts_and_signer.marks_of(archive)
        self._signer = (
            fonts_and_signer.open_archive_signer(archive, order.to_sign)
            if order.kind.is_signed and not order.on_paper
            else None
        )
        self.copies: list[Copy] = []

    @property
    def signer(self) -> Signer:
        """The signer, which exists only for a signed kind of copy that is not on paper."""
        assert self._signer, "only signed kinds have a signer"
        return self._signer

    def start(self, sources: Iterable[CopySource]) -> tuple[Copy, Path, Seal]:
        """Begin a new copy, and return its unsaved register row, its empty folder and its seal."""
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
            authorised_by=order.authorised_by,
            test_signer=bool(self._signer and self._signer.is_test),
            on_paper=order.on_paper,
            sources=list(sources),
        )
        self.copies.append(copy)
        folder = folder_of(self.archive, copy)
        folder.mkdir()
        return copy, folder, Seal(copy.code, f"{settings.base_url}/verify/{copy.code}", copy.valid_until)

    def make(self, parts: Sequence[Part]) -> None:
        """Make one copy of each file of each part, or a single DIP of them all."""
        if self.order.kind == Kind.DIP:
            self._make_dip(parts)
            return
        for part in parts:
            for file in part.files:
                with originals.fetched(self.archive, file) as original:
                    self._make_one(part, file, original)

    def make_printout(self, part: Part, file: File | None) -> None:
        """Make the PDF from which a paper copy of the file is printed.

        With no `file`, make only the certification sheet, for a photocopy of a record that is not digitised.
        """
        if file is not None:
            with originals.fetched(self.archive, file) as original:
                self._make_one(part, file, original)
            return
        copy, folder, seal = self.start([part.source(None)])
        certified = making.Certifying(seal, None, part.record.code), self._certification(part, None)
        add_file(copy, making.make_certification_sheet(folder, part.record.code, self.marks, certified).files[0])

    def _make_one(self, part: Part, file: File, original: Path) -> None:
        copy, folder, seal = self.start([part.source(file)])
        if copy.kind == Kind.VIEW:
            view = making.prepare_view(original, file.media_type, folder, self.marks)
            add_file(copy, view.path, view.media_type, view.pages)
            return
        subject = trial_runs.Subject(file, part.record.code, part.pages, copy.kind == Kind.CERTIFIED, copy.on_paper)
        certifying = making.Certifying(seal, self._signer, part.record.code) if subject.certified else None
        if lacking := making.missing_tools(file.media_type, self.marks):
            raise Outage(lacking[0])
        with trial_runs.recording_failure(self.archive, subject):
            source = subject.original(originals.without_closed_pages(self.archive, file, original))
            given = source, folder, file_stem(part.record, file), self.marks
            if copy.on_paper:
                certified = (certifying, self._certification(part, file)) if certifying else None
                made = making.make_printout(*given, certified)
            else:
                made = making.make_copy(*given, certifying)
        trial_runs.forget_failure(self.archive, subject)
        copy.proof = [remark.to_json() for remark in made.remarks]
        for path in made.files:
            add_file(copy, path, pages=made.pages if path == made.files[0] else 0)

    def _certification(self, part: Part, file: File | None) -> "making.Certification":
        record = part.record
        chosen = page_ranges.chosen_pages(part.pages)
        closed = sorted(page for page in (file.closed_pages if file else ()) if not chosen or page in chosen)
        dossier = next((one for one in (record, *reversed(record.ancestors)) if one.level == Level.DOSSIER), None)
        return making.Certification(
            title=" – ".join(filter(None, (cited_as(record), record.title))),
            fonds=f"{record.fonds.code} – {record.fonds.title}" if record.fonds else "",
            inventory=_package_field(dossier, "muclucso", "mucluc", "filecatalog"),
            dossier=dossier.code if dossier else "",
            sheets=_package_field(record, "toso"),
            pages=part.pages,
            recipient=self.order.recipient,
            copies=self.order.copies,
            place=self.archive.settings.archive_place,
            closed=page_ranges.format_page_range(closed),
        )

    def _make_dip(self, parts: Sequence[Part]) -> None:
        order = self.order
        if any(part.record.has_closed_pages for part in parts):
            raise Conflict(NO_DIP_WITH_CLOSED_PAGES)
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
            documents=[dip_document(part.record) for part in parts],
        )
        add_file(copy, making.make_dip(dip, folder, self.marks, self.signer, seal))

    def enter(self, db: Db, actor_id: int | None = None) -> None:
        """Add the copies to the register and the audit log, and remember the signer's certificate.

        Raise Problem if a record was restricted or replaced, or a page closed, while its copy was being made.
        """
        for copy in self.copies:
            for source in copy.sources:
                if record := db.get(Record, source.record_id or 0, populate_existing=True):
                    _check_unchanged(db, record, source)
                    _check_no_page_closed(db, copy, record, source)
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
        """Delete the folders of the copies that did not reach the register."""
        with self.archive.session() as db:
            for code in (copy.code for copy in self.copies):
                if not find_copy(db, code):
                    shutil.rmtree(self.archive.folder("copies") / code, ignore_errors=True)


@contextmanager
def open_batch(archive: Archive, order: Order) -> Iterator[CopyBatch]:
    """Yield a CopyBatch for the order, and afterwards delete the files of any copy that was not registered."""
    shop = CopyBatch(archive, order)
    try:
        yield shop
    finally:
        shop.clear_away()


def _check_unchanged(db: Db, record: Record, source: CopySource) -> None:
    same_file = sa.select(File.id).where(File.record_id == (record.link_id or record.id), File.sha256 == source.sha256)
    if not policy.may_deliver(record, source.approved_as) or (source.sha256 and not db.scalar(same_file.limit(1))):
        raise Conflict(Message("%(code)s changed while its copy was being made.", code=record.code))


def _check_no_page_closed(db: Db, copy: Copy, record: Record, source: CopySource) -> None:
    closed = db.scalars(sa.select(ClosedPage.page).where(ClosedPage.sha256 == source.sha256))
    if copy.kind != Kind.VIEW and source.holds_any_of(closed):
        raise Conflict(Message("%(code)s changed while its copy was being made.", code=record.code))


def file_stem(record: Record, file: File) -> str:
    """Return the name of a copy's file without its extension: the record's code, and an attachment's number."""
    return record.code + (f"-kem-{file.position}" if file.position else "")


def add_file(copy: Copy, path: Path, media_type: str = "", pages: int = 0) -> None:
    """Flush a finished file to disk, and add it to the copy with its size and checksum."""
    with path.open("r+b") as stream:
        sha256 = hashlib.file_digest(stream, "sha256").hexdigest()
        os.fsync(stream.fileno())  # the register must not outlive a power cut that the file does not
    media_type = media_type or mimetypes.guess_type(path.name)[0] or "application/octet-stream"
    copy.files.append(
        CopyFile(name=path.name, media_type=media_type, size=path.stat().st_size, sha256=sha256, pages=pages)
    )


def _package_field(record: Record | None, *names: str) -> str:
    """Return the value that the record's package has under one of these names, or an empty string.

    This is for fields that the circular does not define.
    """
    fields = record.fields.items() if record else ()
    return next((str(value) for name, value in fields if fold(name).replace(" ", "") in names and value), "")
