"""Reviewing, editing, approving and delivering a result (Art. 47)."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from operator import attrgetter

import sqlalchemy as sa

from indexer.enums import Access
from indexer.messages import BadInput, Conflict, Message
from portal import clock
from portal.access import policy
from portal.accounts import service as accounts
from portal.accounts.models import Role, User
from portal.archive import Archive, Db
from portal.audit import service as audit
from portal.catalogue.models import File, PageText, Record
from portal.copies.issuer import open_batch
from portal.copies.models import CopySource, Kind
from portal.copies.page_ranges import format_page_range
from portal.fees.pricing import Wanted
from portal.jobs import kinds as job_kinds
from portal.jobs import service as jobs
from portal.notices import service as notices
from portal.reports import drafting, result_papers
from portal.reports.brief import Brief
from portal.reports.models import Entry, Result, ResultState
from portal.requests import lifecycle
from portal.requests.decisions import delegation, fonds_limits
from portal.requests.fulfilment import delivery
from portal.requests.fulfilment.copy_orders import UNTIL_HANDED_OVER, order_for
from portal.requests.models import Item, Request, State
from portal.requests.payments import paying
from portal.search.engines.base import SearchUnavailable


@dataclass
class Edit:
    """An archivist's choices for one entry of a result."""

    included: bool
    position: int
    theme: str


def draft(archive: Archive, item_id: int) -> None:
    """Draft the result of a request that has been paid for. This is a job."""
    with archive.transaction() as db:
        item = db.get_one(Item, item_id)
        try:
            entries = drafting.draft_entries(
                db, item.request.kind, Brief(**item.request.brief), item.approved_as or Access.OPEN
            )
        except SearchUnavailable as error:
            raise jobs.TryLater(error.message) from error
        request = lifecycle.lock(db, item.request_id)
        result = db.get(Result, request.id)
        if item.state == State.PAID and result is None:
            db.add(Result(request_id=request.id, entries=entries))
        elif item.state == State.PAID and result and result.state == ResultState.APPROVED:  # paid after a reversal
            jobs.enqueue(db, job_kinds.PUBLISH_RESULT, request.code, request_id=request.id)


def contents(db: Db, request: Request, result: Result) -> list[result_papers.Quoted]:
    """Return the result's entries that may be delivered now, each with its text from the source page."""
    approved_as = request.items[0].approved_as or Access.OPEN
    entries = [entry for entry in result.entries if policy.may_deliver(entry.record, approved_as)]
    pages = sa.select(File.record_id, File.sha256, PageText.page, PageText.text).join(PageText)
    wanted = sa.tuple_(File.sha256, PageText.page).in_({(e.file_sha256, e.page) for e in entries if e.page})
    texts = {(holder, sha256, page): text for holder, sha256, page, text in db.execute(pages.where(wanted))}
    found = []
    for entry in entries:
        page = texts.get((entry.record.link_id or entry.record_id, entry.file_sha256, entry.page or 0))
        if entry.page is None or page:  # else its file has been replaced
            found.append(result_papers.Quoted(entry, " ".join((page or "")[entry.start : entry.end].split())))
    return found


def _included(db: Db, request: Request, result: Result) -> list[result_papers.Quoted]:
    return [one for one in contents(db, request, result) if one.entry.included]


def _is_empty(request: Request, chosen: list[result_papers.Quoted]) -> bool:
    return request.kind != Kind.STATISTICS and not chosen


def _lock_result(db: Db, request_id: int, actor: User, *states: ResultState) -> tuple[Request, Result]:
    request = lifecycle.lock_to_decide(db, request_id, actor)
    result = db.get(Result, request_id)
    if result is None or result.state not in states or request.items[0].state != State.PAID:
        raise Conflict(Message("Somebody has just dealt with this. The page now shows how it stands."))
    return request, result


def edit(db: Db, request_id: int, actor: User, introduction: str, edits: Mapping[int, Edit], submit: bool) -> None:
    """Save an archivist's changes to a result and, if `submit`, send it for approval."""
    request, result = _lock_result(db, request_id, actor, ResultState.EDITING)
    result.introduction, result.edited_by_id = introduction, actor.id
    for entry in result.entries:
        change = edits.get(entry.id, Edit(False, entry.position, entry.theme))
        entry.included, entry.position, entry.theme = change.included, change.position, change.theme
    if submit:
        if _is_empty(request, _included(db, request, result)):
            raise Conflict(Message("The result is empty. End the request with a refund instead."))
        _check_limit(db, request, result)
        result.state, result.remark = ResultState.IN_REVIEW, ""
        approvers = [one for one in accounts.active_staff(db) if may_approve(db, request, one)]
        _tell_staff(db, request, approvers, Message("Its result awaits your approval."))
        audit.log(db, "decision.result submitted", actor.id, request.code)


def may_approve(db: Db, request: Request, user: User) -> bool:
    """Return True if the user can approve the request's result. What is signed needs the head or a delegate."""
    has_authority = not request.kind.is_signed or delegation.may_authorise(db, user)
    is_approver = user.has_role(Role.APPROVER) and user.id != request.reader_id
    return is_approver and has_authority and fonds_limits.reaches(db, user, request)


def _tell_staff(db: Db, request: Request, people: Sequence[User], news: Message) -> None:
    for person in people:
        notices.notify(db, person, lifecycle.about(request, news), f"/staff/results/{request.code}")


def _check_limit(db: Db, request: Request, result: Result) -> None:
    most = drafting.record_limit(db.settings, request.kind)
    if len({entry.record_id for entry in result.entries if entry.included}) > most:
        raise BadInput(Message("A result of this form can have %(most)s records. Leave some out first.", most=most))


def add_records(db: Db, request_id: int, actor: User, chosen: Sequence[Wanted]) -> None:
    """Add to a result records that the system's search missed (Art. 47.2)."""
    request, result = _lock_result(db, request_id, actor, ResultState.EDITING)
    if not chosen or request.kind == Kind.STATISTICS:
        raise BadInput(Message("Choose at least one record."))
    found = []
    for wanted in chosen:
        record = wanted.record
        if not policy.may_deliver(record, request.items[0].approved_as or Access.OPEN):
            raise Conflict(
                Message("%(code)s is conditional, and this request was not approved for that.", code=record.code)
            )
        if not (entries := drafting.entries_for(db, request.kind, Brief(**request.brief), wanted)):
            raise BadInput(Message("%(code)s has no text on the subject. Name pages that have text.", code=record.code))
        found += entries
    _include(result, found)
    _check_limit(db, request, result)


def _include(result: Result, entries: Sequence[Entry]) -> None:
    """Add entries at the end of the result. One that it has already is only ticked."""
    place = attrgetter("record_id", "file_sha256", "page", "start", "end")
    known = {place(entry): entry for entry in reversed(result.entries)}
    last_position = max((entry.position for entry in result.entries), default=0)
    for new in entries:
        new.record_id, new.file_sha256 = new.record.id, new.file_sha256 or ""
        if place(new) not in known:
            last_position += 1
            new.position = last_position
            known[place(new)] = new
            result.entries.append(new)
        known[place(new)].included = True


def send_back(db: Db, request_id: int, actor: User, remark: str) -> None:
    """Return the result to its editor, or to all archivists if that one has left, and tell them."""
    request, result = _lock_result(db, request_id, actor, ResultState.IN_REVIEW)
    if not remark.strip():
        raise BadInput(Message("Say what to change, so that the archivist knows why it came back."))
    result.state, result.remark = ResultState.EDITING, remark
    staff = [one for one in accounts.active_staff(db) if fonds_limits.reaches(db, one, request)]
    archivists = [one for one in staff if one.has_role(Role.ARCHIVIST) and one.id != request.reader_id]
    editor = [one for one in archivists if one.id == result.edited_by_id]
    _tell_staff(db, request, editor or archivists, Message("Its result was sent back. Its page says what to change."))
    audit.log(db, "decision.result sent back", actor.id, request.code)


def approve(db: Db, request_id: int, actor: User) -> None:
    """Approve a result that is in review, and queue the job that delivers it."""
    request, result = _lock_result(db, request_id, actor, ResultState.IN_REVIEW)
    if request.kind.is_signed and not delegation.may_authorise(db, actor):
        raise Conflict(Message("Only the head of the archive, or a delegate, can approve what is to be signed."))
    request.items[0].authorised_by = delegation.name_for_the_register(db, actor)
    result.state, result.approved_by_id, result.approved_at = ResultState.APPROVED, actor.id, clock.now()
    audit.log(db, "decision.result approved", actor.id, request.code)
    jobs.enqueue(db, job_kinds.PUBLISH_RESULT, request.code, request_id=request.id)


def publish(archive: Archive, request_id: int) -> None:
    """Write, sign and deliver an approved result. This is a job.

    The result is read in one transaction, written and signed in none, and entered in the register in another.
    """
    with archive.transaction() as db:
        request, result = db.get_one(Request, request_id), db.get_one(Result, request_id)
        item = request.items[0]
        if item.state != State.PAID or result.state != ResultState.APPROVED:
            return
        quoted = _included(db, request, result)
        if _is_empty(request, quoted):
            result.state = ResultState.EDITING
            emptied = lifecycle.about(request, Message("Every record in its result has since been restricted."))
            notices.notify_staff(db, Role.ARCHIVIST, emptied, f"/staff/results/{request.code}")
            return
        paper = result_papers.compose(db, request, result.introduction, quoted)
        order = order_for(db, item)
        approved_as = item.approved_as or Access.OPEN
        order.record_ids = list(dict.fromkeys(one.entry.record_id for one in quoted))
        # Paper waits for its reader, and is deleted once it has been handed over.
        order.last_day = UNTIL_HANDED_OVER if lifecycle.is_on_paper(item) else clock.days_from_today(15)
        # A fonds is named, not quoted, so it need only stay public.
        sources = [
            CopySource(item_id=item.id, record_id=one, approved_as=Access.CONDITIONAL) for one in paper.fonds_ids
        ]
        sources += _sources_of(quoted, item.id)
    with delivery.waiting_for_signer(), open_batch(archive, order) as batch:
        result_papers.write(batch, paper, [CopySource(item_id=item.id, approved_as=approved_as), *sources])
        with archive.transaction() as db:
            request = lifecycle.lock(db, request_id)
            if _entry_ids(_included(db, request, db.get_one(Result, request_id))) != _entry_ids(quoted):
                # A record was restricted meanwhile.
                jobs.enqueue(db, job_kinds.PUBLISH_RESULT, request.code, request_id=request.id)
            elif items := request.items_in(State.PAID):
                batch.enter(db)
                items[0].last_day = clock.days_from_today(15)
                if lifecycle.is_on_paper(items[0]):
                    paying.hold_for_hand_over(db, request, items)
                else:
                    delivery.mark_ready(db, request, items)


def _entry_ids(quoted: Sequence[result_papers.Quoted]) -> list[int]:
    return [one.entry.id for one in quoted]


def _sources_of(quoted: Sequence[result_papers.Quoted], item_id: int) -> list[CopySource]:
    """Return the result's sources with the pages that are quoted, so that closing one of them stops the result."""
    pages = defaultdict[tuple[Record, str], set[int]](set)
    for entry in (one.entry for one in quoted):
        if entry.page:
            pages[entry.record, entry.file_sha256].add(entry.page)
        else:
            pages.setdefault((entry.record, ""), set())
    return [
        CopySource(
            item_id=item_id,
            record_id=record.id,
            approved_as=record.access,
            sha256=sha256,
            pages=format_page_range(sorted(numbers)),
        )
        for (record, sha256), numbers in pages.items()
    ]
