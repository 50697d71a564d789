"""The periodic work on page text."""

from portal.archive import Archive
from portal.page_text import reading_queue


def sweep(archive: Archive) -> None:
    """Move what readers have asked for to the head of the queue, and start reading if no job is waiting to."""
    with archive.transaction() as db:
        reading_queue.put_asked_for_first(db)
    with archive.transaction() as db:
        reading_queue.queue_next(db)
