from pathlib import Path

import sqlalchemy as sa

from portal import clock
from portal.archive import Archive
from portal.catalogue.models import Package
from portal.intake import disposal, ocr
from portal.intake.models import Result

CHECK = "intake.check"


def check_package(archive: Archive, result_id: int) -> None:
    from portal.intake.checking import check_paths
    from portal.intake.service import remembered_defaults

    with archive.session() as db:
        path = db.get_one(Result, result_id).path
        details = db.scalar(sa.select(Package.details).where(Package.path == path)) or {}
    report = check_paths(archive.settings, [Path(path)], remembered_defaults(details))[0]
    with archive.transaction() as db:
        result = db.get_one(Result, result_id)
        result.acceptance, result.checked_at = report.to_stored(), clock.now()


def sweep(archive: Archive) -> None:
    with archive.transaction() as db:
        ocr.queue_next(db)
    with archive.transaction() as db:
        disposal.update_list(db)


HANDLERS = {CHECK: check_package, ocr.JOB: ocr.read_scan}
