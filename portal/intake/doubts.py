"""Arriving documents that may hold what staff restricted. They are withdrawn, since a guess never opens a record."""

from collections.abc import Collection

import sqlalchemy as sa

from indexer import records
from indexer.formats.codes import document_code
from indexer.kinds import Access, Level
from portal.archive import Db
from portal.batches import in_batches
from portal.catalogue.models import ClosedPage, File, Record
from portal.intake import matching


class Doubts:
    """Asked before anything of the package is written. `rows` are by the arriving codes, `former` those it replaces."""

    def __init__(
        self,
        db: Db,
        package: records.Package,
        rows: dict[str, Record],
        former: set[Record],
        files: dict[int, list[File]],
    ) -> None:
        self._db, self._package, self._rows, self._former, self._files = db, package, rows, former, files
        self._documents = [record for record in package.records if record.level is Level.DOCUMENT]

    def doubtful(self, recognised: dict[str, Record]) -> set[records.Record]:
        unmoved = {one.code: self._rows[one.code] for one in self._documents if self._is_unmoved(one)}
        found = unmoved | recognised
        new = [record for record in self._documents if record.code not in found]
        lost = [row for row in self._former - set(found.values()) if row.level == Level.DOCUMENT and not row.removed]
        # If a document that staff restricted cannot be found again, it may be any of those that are new to us.
        has_lost_one = any(row.title and self._is_restricted(row) for row in lost)
        return {
            *(new if has_lost_one else self._returning(new)),
            *self._whole_scans(lost),
            *self._parts_of_whole_scans(),
            *self._given_a_restricted_file(found),
        }

    def _given_a_restricted_file(self, found: dict[str, Record]) -> list[records.Record]:
        """A list that is sent again may pair its scans otherwise, or make new codes from another year or fonds."""
        gained = {record: self._new_files_of(record, found.get(record.code)) for record in self._documents}
        restricted = set()
        for batch in in_batches({sha256 for digests in gained.values() for sha256 in digests}):
            holders = sa.select(File.sha256, Record).join(File.record).where(File.sha256.in_(batch))
            restricted |= {sha256 for sha256, row in self._db.execute(holders) if self._guards_its_file(row)}
        return [record for record, digests in gained.items() if digests & restricted]

    def _new_files_of(self, record: records.Record, row: Record | None) -> set[str]:
        had = self._files.get(row.id, []) if row else []
        return {file.sha256 for file in record.files} - {file.sha256 for file in had}

    def _guards_its_file(self, row: Record) -> bool:
        """What staff did to its dossier holds anyway for a file that stays in the package."""
        around = [] if row in self._former else [one for one in row.ancestors if one.level != Level.FONDS]
        if around and row.parent and row.code == document_code(row.parent.code, 0):  # it shows every document
            around += self._db.scalars(sa.select(Record).where(Record.parent_id == row.parent_id))
        return any(map(matching.is_restricted_by_staff, (row, *around)))

    def _parts_of_whole_scans(self) -> list[records.Record]:
        """Documents that get files of their own, in a dossier whose scan as one file staff have restricted."""
        scanned_anew = [
            record
            for record in self._documents
            if record.files and record.parent in self._rows and record.code != document_code(record.parent or "", 0)
            if not ((row := self._rows.get(record.code)) and self._has_same_files(row, record))
        ]
        restricted = {code for code in {one.parent for one in scanned_anew} if self._had_a_restricted_scan(code or "")}
        return [record for record in scanned_anew if record.parent in restricted]

    def _had_a_restricted_scan(self, dossier_code: str) -> bool:
        """One that a package took away has more after its code."""
        its_code = Record.code.startswith(document_code(dossier_code, 0), autoescape=True)
        scans = self._db.scalars(
            sa.select(Record).where(Record.parent_id == self._rows[dossier_code].id, its_code)
        ).all()
        closed = sa.select(ClosedPage.page).where(ClosedPage.record_id.in_([scan.id for scan in scans])).limit(1)
        return any(map(matching.is_restricted_by_staff, scans)) or bool(scans and self._db.scalar(closed))

    def _is_unmoved(self, record: records.Record) -> bool:
        row = self._rows.get(record.code)
        if row is None or (row.removed and row not in self._former):
            return False
        return self._has_same_files(row, record) and matching.is_same_document(row, self._files[row.id], record)

    def _has_same_files(self, row: Record, record: records.Record) -> bool:
        return [file.sha256 for file in self._files.get(row.id, [])] == [file.sha256 for file in record.files]

    def _is_restricted(self, row: Record) -> bool:
        return matching.is_restricted_by_staff(row) or any(file.closed_pages for file in self._files.get(row.id, []))

    def _removed_from(self, parent_codes: Collection[str | None]) -> list[Record]:
        parent_ids = [self._rows[code].id for code in parent_codes if code in self._rows]
        removed = sa.select(Record).where(Record.removed, Record.level == Level.DOCUMENT)
        return [
            row for ids in in_batches(parent_ids) for row in self._db.scalars(removed.where(Record.parent_id.in_(ids)))
        ]

    def _returning(self, new: list[records.Record]) -> list[records.Record]:
        """Those with the title of a restricted document that an earlier package took away."""
        removed = self._removed_from({record.parent for record in new})
        arriving_files = {file.sha256 for record in new for file in record.files}
        had = sa.select(ClosedPage.record_id).where(ClosedPage.sha256.not_in(arriving_files))
        had_closed_pages = set(self._db.scalars(had)) if removed else set()
        restricted = [row for row in removed if matching.is_restricted_by_staff(row) or row.id in had_closed_pages]

        def may_be(record: records.Record, row: Record) -> bool:
            keeps_its_row = row in self._former and row.code == record.code
            has_its_place = row.code.partition("~")[0] == record.code and all(one.title != row.title for one in new)
            return not keeps_its_row and (record.title in (row.title, row.as_packaged("title")) or has_its_place)

        return [record for record in new if any(may_be(record, row) for row in restricted)]

    def _whole_scans(self, lost: list[Record]) -> list[records.Record]:
        """A dossier that was scanned as one file holds the pages of documents that the package no longer lists."""
        scans = [one for one in self._documents if one.code == document_code(one.parent or "", 0)]
        return [scan for scan in scans if scan.parent in self._rows and self._holds_restricted(scan, lost)]

    def _holds_restricted(self, scan: records.Record, lost: list[Record]) -> bool:
        def is_closed(row: Record) -> bool:
            return matching.is_restricted_by_staff(row) or row.source_access not in (None, Access.OPEN)

        dossier, own = self._rows[scan.parent or ""], self._rows.get(scan.code)
        still_listed = {row for code, row in self._rows.items() if code != scan.code}
        if any(is_closed(row) for row in lost if row.parent_id == dossier.id and row not in still_listed):
            return True
        if own and self._has_same_files(own, scan):
            return False
        beside = sa.select(Record.id).where(Record.parent_id == dossier.id, Record.code != scan.code)
        their_files = sa.select(File.sha256).where(File.record_id.in_(beside))
        closed = sa.select(ClosedPage.page).where(ClosedPage.record_id.in_(beside) | ClosedPage.sha256.in_(their_files))
        return bool(self._db.scalar(closed.limit(1))) or any(map(is_closed, self._removed_from([scan.parent])))
