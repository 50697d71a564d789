"""The job that puts accepted packages in the store, and indexes them. Run again after a crash, it carries on."""

import shutil
from collections.abc import Iterator
from pathlib import Path

import sqlalchemy as sa

from indexer.containers import is_zip, open_container
from indexer.discovery import fingerprint
from indexer.messages import Conflict, Message, Outage, Problem
from indexer.metadata_reading import describe
from indexer.writing import Agent, finished, sip_to_aip
from indexer.writing.output_files import flush_to_disk
from portal.archive import Archive
from portal.intake.models import Parcel, Stage, Submission, SubmittedFile, Verdict
from portal.intake.service import index_paths
from portal.intake.submissions import folders, steps, uploads
from portal.jobs.service import TryLater

_CHANGED = Message("It changed after it was checked, so it was not taken in. Submit it again.")
_UPLOAD_IS_GONE = Message(
    "Its upload is no longer where it was checked. A backup does not hold uploads, so this follows a restore "
    "or a move. Nothing was found wrong with it. Send it again."
)
_SOURCE_IS_GONE = Message("It is no longer in the server's intake folder. Put it back, and submit it again.")


def keep_submission(archive: Archive, submission_id: int) -> None:
    """Put a decided submission's accepted packages in the store, index them, and delete its uploads."""
    with archive.transaction() as db:
        submission = db.get_one(Submission, submission_id)
        if submission.stage != Stage.KEEPING:
            return
        parcels = sorted(steps.parcels_of(db, submission), key=lambda one: one.id)
        folders.update_store_paths(db)
    catalogues_fingerprint = folders.fingerprint_of_catalogues(archive, submission)
    for parcel in (one for one in parcels if one.verdict == Verdict.ACCEPTED and not one.kept_at):
        _keep(archive, submission, parcel, catalogues_fingerprint)
    kept = {one.kept_at: one for one in parcels if one.verdict == Verdict.ACCEPTED}
    report = index_paths(archive, kept, fonds=submission.fonds or None, access=submission.access) if kept else None
    with archive.transaction() as db:
        # The catalogue may have changed since the check.
        for refused in (one for one in (report.packages if report else ()) if one.status == "refused"):
            if parcel_kept := kept.get(refused.path):
                _mark_returned(db.get_one(Parcel, parcel_kept.id), refused.findings[0].message)
        db.execute(sa.delete(SubmittedFile).filter_by(submission_id=submission_id))
        done = db.get_one(Submission, submission_id)
        done.stage = Stage.DONE
        done.run_id = report.run_id if report else None
    folders.clear_incoming(archive, submission)


def _mark_returned(parcel: Parcel, cause: Message) -> None:
    parcel.verdict, parcel.obstacle = Verdict.RETURNED, cause


def _keep(archive: Archive, submission: Submission, parcel: Parcel, catalogues_fingerprint: str) -> None:
    """Store one accepted package, or mark it as returned if it has changed or gone since its check."""
    source = Path(parcel.path)
    is_packed = source.is_relative_to(folders.packed_of(archive, submission))
    if submission.source and not Path(submission.source).exists():
        raise TryLater(Message("The server has no intake folder, or its disk is not mounted."))
    try:
        uploads.require_room(archive, parcel.acceptance["size"])
    except Problem as problem:
        raise TryLater(problem.message) from None
    try:
        _require_source(archive, submission, source)
        if fingerprint(source) + (catalogues_fingerprint if is_packed else "") != parcel.fingerprint:
            raise Conflict(_CHANGED)
        parcel.kept_at = str(_copy_to_store(archive, submission, parcel))
        parcel.checksums = folders.checksums_in(archive, _folder_of(archive, submission, parcel))
    except Problem as problem:
        if isinstance(problem.__cause__, OSError):
            raise TryLater(problem.message) from None
        _mark_returned(parcel, problem.message)
    with archive.transaction() as db:
        db.merge(parcel)


def _require_source(archive: Archive, submission: Submission, source: Path) -> None:
    """Raise the true cause if the package is gone. A path into the data folder that a backup came from is not ours."""
    if submission.source and source.is_relative_to(folders.root_of(archive, submission)):
        if not source.exists():
            raise Outage(_SOURCE_IS_GONE)
    elif not source.is_relative_to(folders.incoming(archive, submission)) or not source.exists():
        raise Outage(_UPLOAD_IS_GONE)


def _folder_of(archive: Archive, submission: Submission, parcel: Parcel) -> Path:
    return folders.store_folder_of(archive, submission) / str(parcel.id)


def _copy_to_store(archive: Archive, submission: Submission, parcel: Parcel) -> Path:
    """Copy a package into the store, a SIP as an AIP, and return where it is kept.

    A package on the server stays where it is, unless it is a SIP that we may copy.
    """
    source = Path(parcel.path)
    settings = archive.settings
    folder = _folder_of(archive, submission, parcel)
    has_secrets = any(key.endswith("secret") for key in parcel.counts)
    if not has_secrets and sip_to_aip.is_a_sip(source):
        target = folder / f"{source.name.removesuffix('.zip')}.aip.zip"
        keeper = Agent("ARCHIVIST", settings.archive_name, settings.archive_code)
        sip_to_aip.write_as_aip(source, target, submission.defaults, keeper)
        return target
    if not source.is_relative_to(folders.incoming(archive, submission)):
        return source
    for file in _files_of(source, submission):
        with finished(folder / file.relative_to(source.parent)) as draft:
            shutil.copyfile(file, draft)
            flush_to_disk(draft)  # the upload is about to be deleted
    return folder / source.name


def _files_of(source: Path, submission: Submission) -> Iterator[Path]:
    """Yield a package's files: a zip; a folder's files; or a finding aid with the files beside it that it names."""
    if source.is_dir():
        with open_container(source) as container:
            yield from (source / member for member in container.members)
        return
    yield source
    if not is_zip(source):
        yield from (source.parent / file.member for file in describe(source, submission.defaults).files())
