"""Keeps the passages of a result on the same words when a page's text is corrected or read again."""

from collections.abc import Mapping
from difflib import SequenceMatcher

import sqlalchemy as sa

from indexer.messages import Message
from portal.accounts.models import Role
from portal.archive import Db
from portal.catalogue.models import File, Record
from portal.notices import service as notices
from portal.reports.models import Entry, Result, ResultState
from portal.requests import lifecycle


def follow(db: Db, file: File, changes: Mapping[int, tuple[str, str]]) -> None:
    """Move the passages that quote these pages of a file. `changes` has each page's old and new text.

    Nobody signs words that they have not seen, so a result whose passage now reads otherwise goes back to its editor.
    """
    of_this_file = sa.func.coalesce(Record.link_id, Record.id) == file.record_id, Entry.file_sha256 == file.sha256
    quoting = sa.select(Entry).join(Entry.record).where(*of_this_file, Entry.page.in_(changes))
    reworded = set[int]()
    for entry in db.scalars(quoting).all():
        old, new = changes[entry.page or 0]
        passage = old[entry.start : entry.end]
        entry.start, entry.end = _moved(old, new, entry.start or 0, entry.end or 0)
        if entry.included and new[entry.start : entry.end].split() != passage.split():
            reworded.add(entry.request_id)
    for request_id in sorted(reworded):
        _return_to_its_editor(db, request_id)


def _moved(old: str, new: str, start: int, end: int) -> tuple[int, int]:
    """Return the span of the new text that stands for this span of the old."""
    if old[start:end] in new:
        found = new.index(old[start:end])
        return found, found + end - start
    if end - start == len(old):
        return 0, len(new)
    # Each step is a kind of change, a span of the old text and a span of the new.
    steps = [step for step in SequenceMatcher(None, old, new).get_opcodes() if step[1] < end and step[2] > start]
    if not steps:
        return 0, 0
    first, last = steps[0], steps[-1]
    new_start = first[3] + (start - first[1] if first[0] == "equal" else 0)
    return new_start, last[4] - (last[2] - end if last[0] == "equal" else 0)


def _return_to_its_editor(db: Db, request_id: int) -> None:
    request = lifecycle.lock(db, request_id)
    result = db.get_one(Result, request_id)
    if result.state != ResultState.EDITING and request.items[0].state not in (*lifecycle.MADE, *lifecycle.LOST):
        result.state = ResultState.EDITING
        news = Message("The text of a page that its result quotes has changed. Read the result again.")
        notices.notify_staff(db, Role.ARCHIVIST, lifecycle.about(request, news), f"/staff/results/{request.code}")
