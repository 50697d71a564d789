"""Closing single pages. Their words leave the catalogue, so that no match, passage or quotation can hold them."""

from collections.abc import Collection, Iterable

import sqlalchemy as sa

from indexer.formats.codes import document_code
from indexer.kinds import Medium, medium_of
from indexer.messages import Message, Problem
from portal.access import policy, service
from portal.archive import Db
from portal.audit import service as audit
from portal.batches import in_batches
from portal.catalogue.models import ClosedPage, File, IndexChange, PageText, Record


def may_close_in(file: File) -> bool:
    """An Office file has no pages of its own: they change with the program that lays it out."""
    has_pages = file.media_type == "application/pdf" or medium_of(file.media_type) is Medium.PICTURE
    return has_pages and (file.pages or 0) > 1 and not (file.barred or file.dip_only)


def repeats_documents(db: Db, record: Record) -> bool:
    """Whether this is the scan of a whole dossier, some of whose documents also have files of their own."""
    if not record.parent or record.code != document_code(record.parent.code, 0):
        return False
    has_a_file = sa.exists().where(File.record_id == Record.id) | Record.link_id.is_not(None)
    beside = sa.select(Record.id).where(Record.parent_id == record.parent_id, Record.id != record.id, has_a_file)
    return db.scalar(beside.limit(1)) is not None


def change(
    db: Db,
    file: File,
    close: Collection[int],
    reopen: Collection[int],
    actor_id: int,
    reason: str,
    is_only_here: bool = False,
) -> list[Record]:
    """It holds at once, in every record with this file, and on views and copies that are already made.

    Returns what was withdrawn for having the page too, under a number that we do not know. For a whole dossier's scan,
    `is_only_here` is staff's word that no document's own file has it.
    """
    if not reason:
        raise Problem(Message("Give the reason. It goes into the audit log."), "reason")
    db.wait_for_turn("closed pages")
    closed = {one.page: one for one in db.scalars(sa.select(ClosedPage).filter_by(sha256=file.sha256))}
    closing, opening = sorted(set(close) - closed.keys()), sorted(closed.keys() & set(reopen))
    if len(closed) + len(closing) - len(opening) >= (file.pages or 0):
        raise Problem(Message("That would close every page. Withdraw the record instead."))
    alike = db.scalars(sa.select(File).where(File.sha256 == file.sha256)).all()
    for page in closing:
        words = sa.delete(PageText).where(PageText.file_id.in_([one.id for one in alike]), PageText.page == page)
        text = max(db.scalars(words.returning(PageText.text)), key=len, default="")
        db.add(ClosedPage(sha256=file.sha256, page=page, record_id=file.record_id, text=text))
    for page in opening:
        db.add_all(PageText(file_id=one.id, page=page, text=closed[page].text) for one in alike if closed[page].text)
        db.delete(closed[page])
    for kind, pages in (("access.pages closed", closing), ("access.pages reopened", opening)):
        if pages:
            audit.log(db, kind, actor_id, file.record.code, f"{file.name}: {pages}; {reason}", file.record_id)
    holder_ids = {one.record_id for one in alike}
    reached = db.scalars(sa.select(Record).where(Record.id.in_(holder_ids) | Record.link_id.in_(holder_ids))).all()
    db.add_all(IndexChange(record_id=record.id, veil=bool(closing)) for record in reached)
    policy.refresh(db, [record.id for record in reached])
    others = (_with_the_same_pages(db, record, is_only_here and record is file.record) for record in reached)
    withdrawn = list(dict.fromkeys(one for one in others if one and not one.withdrawn)) if closing else []
    for record in withdrawn:
        service.set_withdrawn(db, record, True, actor_id, f"{file.record.code}: {reason}")
    db.expire_all()
    return withdrawn


def _with_the_same_pages(db: Db, record: Record, is_only_here: bool) -> Record | None:
    """For a document, the scan of its whole dossier. For such a scan, the dossier with its documents."""
    if repeats_documents(db, record):
        return None if is_only_here else record.parent
    whole = record.parent and db.scalar(sa.select(Record).filter_by(code=document_code(record.parent.code, 0)))
    return whole if whole is not record else None


def among(db: Db, digests: Iterable[str]) -> dict[tuple[str, int], ClosedPage]:
    """By their files' SHA-256 and their numbers."""
    found = (db.scalars(sa.select(ClosedPage).where(ClosedPage.sha256.in_(some))) for some in in_batches(set(digests)))
    return {(one.sha256, one.page): one for pages in found for one in pages}
