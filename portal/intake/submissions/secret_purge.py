"""The job that takes secret records out of the packages in the archive's own store.

Each edition that holds one is written again without it, and that of a secret dossier is deleted. Packages
outside the store belong to their keeper, and are never changed.
"""

import shutil
from collections.abc import Collection, Iterable
from pathlib import Path

import sqlalchemy as sa

from indexer import records
from indexer.containers import open_container, sha256_of
from indexer.enums import Access, Level
from indexer.messages import BadInput, Problem
from indexer.metadata_reading import describe
from indexer.writing import redaction
from portal.access import shown_records
from portal.access.models import Basis, ShownRecord
from portal.archive import Archive, Db
from portal.audit import service as audit
from portal.batches import in_batches
from portal.catalogue.models import PACKAGED_TITLE, File, Package, Record
from portal.intake.cataloguing import code_clashes, record_matching
from portal.intake.models import Parcel
from portal.intake.submissions import folders
from portal.jobs import kinds as job_kinds
from portal.jobs import service as jobs

_SURELY_SHOWS = (Basis.OWN, Basis.FORMER, Basis.LISTED)


def queue_purge(db: Db, package_ids: Iterable[int], title_digests: Iterable[str] = (), by_code: bool = False) -> None:
    """Queue the job for every stored edition of these packages' dossiers.

    A secret record is known in an edition by its files or by one of `title_digests`, since its number may have been
    another document's then. `by_code` is for records that an earlier release erased, of which nothing else is known.
    """
    stored = folders.is_in_store(db)
    editions = set[int]()
    for batch in in_batches(package_ids):
        dossiers = sa.select(Package.identity).where(Package.id.in_(batch), Package.identity != "")
        editions.update(db.scalars(sa.select(Package.id).where(Package.identity.in_(dossiers), stored)))
    titles = sorted(_keyed(db, digest) for digest in title_digests)
    for batch in in_batches(sorted(editions)):
        jobs.enqueue(db, job_kinds.PURGE_SECRETS, package_ids=batch, titles=titles, by_code=by_code)


def purge(archive: Archive, package_ids: list[int], titles: list[str], by_code: bool) -> None:
    """Take the secret records out of these stored packages.

    One that cannot be purged does not hold up the rest, and then fails the job.
    """
    failures = []
    for package_id in package_ids:
        try:
            _purge_one(archive, package_id, set(titles), by_code)
        except Problem as problem:
            failures.append(problem)
    if failures:
        raise failures[0]


def _keyed(db: Db, title_digest: str) -> str:
    return db.archive.keys.digest("secret title", title_digest)


def _purge_one(archive: Archive, package_id: int, titles: set[str], by_code: bool) -> None:
    with archive.session() as db:
        row = db.get_one(Package, package_id)
        path = Path(row.path)
        defaults = records.Defaults(row.details.get("fonds"), Access.HELD)
        if not path.exists():
            return
        package = describe(path, defaults)
        if package.refused:
            raise BadInput(package.findings[0].message)
        code_clashes.adjust_codes(db, package)
        edition = _Edition(db, package_id, package)
        is_wholly_secret = edition.is_of_a_secret_dossier()
        unwanted = [] if is_wholly_secret else edition.secret_records(titles, by_code)
    folder = folders.parcel_folder_of(archive, path)
    if is_wholly_secret:
        shutil.rmtree(folder)
    elif unwanted:
        redaction.remove_records(package, unwanted)
    else:
        return
    checksums = folders.checksums_in(archive, folder)
    with archive.transaction() as db:
        db.execute(sa.update(Parcel).filter_by(kept_at=str(path)).values(checksums=checksums))
        outcome = "deleted" if is_wholly_secret else f"{len(unwanted)} record(s) taken out"
        audit.log(db, "intake.store purged", None, f"{folder.parent.name}/{folder.name}", outcome)


def _is_secret(row: Record | None) -> bool:
    return bool(row and row.source_access == Access.SECRET)


class _Edition:
    """A stored package, beside what the catalogue says of its records now."""

    def __init__(self, db: Db, package_id: int, package: records.Package) -> None:
        self._db, self._package_id, self._package = db, package_id, package
        self._described = [one for one in package.records if one.level is not Level.FONDS]
        self._everything: list[records.Record | records.Secret] = [*self._described, *package.secrets]
        self._rows = record_matching.rows_by_code(db, (one.code for one in self._everything))

    def is_of_a_secret_dossier(self) -> bool:
        """Return True if it holds something, and all that it describes is secret, from the top down."""
        secrets = self._package.secrets
        holds_something = bool(self._described) or not all(one.is_a_stub for one in secrets)
        return holds_something and all(_is_secret(self._rows.get(code)) for code in self._top_codes())

    def _top_codes(self) -> list[str]:
        own_codes = {one.code for one in self._everything}
        return [one.code for one in self._everything if one.parent not in own_codes]

    def secret_records(self, titles: Collection[str], by_code: bool) -> list[redaction.Unwanted]:
        """Return the documents that are secret by their own mode, or that are known to have become so."""
        own = (one for one in self._package.secrets if one.level is Level.DOCUMENT and not one.is_a_stub)
        found = [redaction.Unwanted(one.code, one.source, one.files) for one in own]
        digests = self._checksums_of_unused_files()
        secret_files = self._secret_among(digests.values())
        kept_files = self._still_had_among(digests.values())
        kept_titles = self._titles_in_the_catalogue()
        for record in (one for one in self._described if one.level is Level.DOCUMENT):
            row = self._rows.get(record.code)
            its_files = [digests.get(file.member) for file in record.files]
            if row and row.package_id == self._package_id and not (_is_secret(row) or row.removed):
                continue
            has_moved = its_files[0] in kept_files if its_files else record.title in kept_titles
            has_a_secret_title = _keyed(self._db, records.digest_of_title(record.title)) in titles
            is_secret_by_another = row and _is_secret(row) and row.package_id != self._package_id
            if (
                secret_files.intersection(its_files[:1])
                or (has_a_secret_title and (not has_moved or (_is_secret(row) and not its_files)))
                or (record.link and _is_secret(row))
                or (by_code and is_secret_by_another and not has_moved)
            ):
                found.append(redaction.Unwanted(record.code, record.source, tuple(record.files)))
            elif attachments := tuple(file for file in record.files if digests.get(file.member) in secret_files):
                found.append(redaction.Unwanted(record.code, "", attachments))
        return found

    def _checksums_of_unused_files(self) -> dict[str, str]:
        """Return the SHA-256 of each file of the package that no record uses, by its path.

        A file that a record still has is held, not erased.
        """
        in_use = set(self._db.scalars(sa.select(File.member).where(File.package_id == self._package_id)))
        digests = {}
        with open_container(self._package.path) as container:
            for member in {file.member for file in self._package.files()} - in_use:
                with container.open(member) as stream:
                    digests[member] = sha256_of(stream)
        return digests

    def _secret_among(self, digests: Collection[str]) -> set[str | None]:
        plain = {spelling: one for one in digests for spelling in (one, shown_records.concealed(self._db, one))}
        showing = sa.select(ShownRecord.sha256).join(Record)
        showing = showing.where(ShownRecord.basis.in_(_SURELY_SHOWS), Record.source_access == Access.SECRET)
        batches = (self._db.scalars(showing.where(ShownRecord.sha256.in_(batch))) for batch in in_batches(plain))
        return {plain[spelling] for batch in batches for spelling in batch}

    def _still_had_among(self, digests: Collection[str]) -> set[str]:
        had = sa.select(File.sha256)
        return {one for batch in in_batches(digests) for one in self._db.scalars(had.where(File.sha256.in_(batch)))}

    def _titles_in_the_catalogue(self) -> set[str]:
        dossier_ids = [row.id for row in self._rows.values() if row.level == Level.DOSSIER]
        inside = sa.select(PACKAGED_TITLE).where(~Record.removed)
        batches = in_batches(dossier_ids)
        return {title for ids in batches for title in self._db.scalars(inside.where(Record.parent_id.in_(ids)))}
