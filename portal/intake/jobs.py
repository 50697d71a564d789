"""Intake's background jobs and periodic work."""

from datetime import timedelta
from pathlib import Path

import sqlalchemy as sa

from portal import clock
from portal.archive import Archive
from portal.catalogue.models import Package
from portal.intake.acceptance_reports import check_paths
from portal.intake.models import Result
from portal.intake.service import remembered_defaults
from portal.intake.submissions import folders
from portal.intake.upkeep import disposal
from portal.jobs import kinds as job_kinds
from portal.jobs import service as jobs

_BETWEEN_LOOKS = timedelta(minutes=5)


def check_package(archive: Archive, result_id: int) -> None:
    """Make and store the acceptance report of a package that an indexing run read."""
    with archive.session() as db:
        path = db.get_one(Result, result_id).path
        details = db.scalar(sa.select(Package.details).where(Package.path == path)) or {}
    report = check_paths(archive.settings, [Path(path)], remembered_defaults(details))[0]
    with archive.transaction() as db:
        result = db.get_one(Result, result_id)
        result.acceptance, result.checked_at = report.to_stored(), clock.now()


def sweep(archive: Archive) -> None:
    """Queue the watch of the intake folder, update the disposal list, and delete leftover files."""
    with archive.transaction() as db:
        disposal.update_list(db)
    with archive.transaction() as db:
        folders.delete_leftovers(db)
    if archive.settings.intake_folder and archive.settings.intake_watch:
        with archive.transaction() as db:
            jobs.enqueue_at_intervals(db, job_kinds.WATCH_INTAKE_FOLDER, _BETWEEN_LOOKS)
