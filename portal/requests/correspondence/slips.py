"""The four slips of a public procedure, and the acts that only they record."""

from datetime import date, timedelta

from indexer.messages import BadInput, Conflict, Message
from portal import clock
from portal.accounts.models import User
from portal.archive import Db
from portal.audit import service as audit
from portal.requests import lifecycle
from portal.requests.correspondence import editable_texts, notifications
from portal.requests.models import Request, Slip, SlipKind

PROCEDURE = "1.013932"
_LONGEST_EXTENSION = timedelta(days=90)


def issue(db: Db, request: Request, kind: SlipKind, reason: str = "") -> None:
    """Add a slip to the request, in today's wording. Any slip but a receipt may also need a letter."""
    wording = editable_texts.text_of(db, kind)
    # A receipt lists every item, so it promises the day of the last.
    due_on = max(lifecycle.days_due(db, request, request.items)) if kind == SlipKind.RECEIPT else request.due_on
    db.add(
        Slip(
            request_id=request.id,
            kind=kind,
            wording=wording,
            reason=reason,
            officer=request.officer,
            due_on=due_on,
        )
    )
    if kind != SlipKind.RECEIPT:
        notifications.owe_a_letter(db, request)


def _lock_for_slip(db: Db, request_id: int, actor: User, reason: str) -> Request:
    request = lifecycle.lock_to_decide(db, request_id, actor)
    if not lifecycle.owed_by_the_archive(request):
        raise Conflict(lifecycle.JUST_DEALT_WITH)
    if not reason:
        raise BadInput(Message("Write what the reader should be told."))
    lifecycle.record_officer(db, request, actor)
    return request


def ask_to_complete(db: Db, request_id: int, actor: User, what: str) -> None:
    """Ask the reader for what the request lacks, with a slip. The deadline is paused until they write."""
    request = _lock_for_slip(db, request_id, actor, what)
    if request.paused_on and request.slips and request.slips[-1].reason == what:  # a double click
        return
    request.paused_on, request.awaits_reply = request.paused_on or clock.today(), False
    issue(db, request, SlipKind.COMPLETION, what)
    lifecycle.tell(db, request, Message("Please complete it. Its page says what we need."), what)
    audit.log(db, "request.completion asked", actor.id, request.code)


def note_completed(db: Db, request_id: int, actor: User) -> None:
    """Record that the reader brought or posted what was missing, and restart the deadline."""
    request = lifecycle.lock_to_decide(db, request_id, actor)
    if request.paused_on:
        lifecycle.resume(db, request)
        lifecycle.note(db, request, Message("The archive has received what it asked for."))
        audit.log(db, "request.completed", actor.id, request.code)


def note_posted(db: Db, request_id: int, actor: User) -> None:
    """Record that staff have posted the letter that the reader was owed."""
    request = lifecycle.lock_row(db, request_id)
    if request.owes_a_letter:
        request.owes_a_letter = False
        lifecycle.note(db, request, Message("The archive has written to the reader."))
        audit.log(db, "request.letter sent", actor.id, request.code)


def extend(db: Db, request_id: int, actor: User, day: date, reason: str) -> None:
    """Move the request's deadline to a later day, and apologise to the reader with a slip."""
    request = _lock_for_slip(db, request_id, actor, reason)
    if not max(request.due_on, clock.days_from_today(-1)) < day <= clock.today() + _LONGEST_EXTENSION:
        raise BadInput(Message("Choose a day after the present deadline, and within 90 days."))
    request.extended_to = day
    lifecycle.set_deadline(db, request)
    issue(db, request, SlipKind.EXTENSION, reason)
    sorry = Message("We are sorry: it will take longer. We will answer by %(day)s.", day=clock.format_day(day))
    lifecycle.tell(db, request, sorry, reason)
    audit.log(db, "request.extended", actor.id, request.code, day.isoformat())
