from portal.access import service
from portal.archive import Archive


def sweep(archive: Archive) -> None:
    with archive.transaction() as db:
        service.end_past_closures(db)
