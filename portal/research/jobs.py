"""The sweep that looks for new records to tell readers of."""

from datetime import timedelta

from portal.archive import Archive
from portal.jobs import kinds as job_kinds
from portal.jobs import service as jobs
from portal.research import alerts

_BETWEEN_LOOKS = timedelta(days=1)


def sweep(archive: Archive) -> None:
    """Queue the job that alerts readers, once a day, if there may be something to tell."""
    with archive.transaction() as db:
        if alerts.has_work(db):
            jobs.enqueue_at_intervals(db, job_kinds.ALERT_READERS, _BETWEEN_LOOKS)
