"""The one path for everything that takes away what a reader has paid for.

A restriction, a closed page or a revocation only orders a review. `review` compares a request with how things stand,
whatever changed them, and tells the reader. Where the remedy is plain it follows at once: what was not yet made is
refunded, and a copy or an unfetched DIP is made again without the closed part. Anything else waits for an archivist,
who chooses `remake`, `refund` or `close`. If the restriction ends first, the item is available again, and is refunded
if its period ends before the reader has fetched it.
"""

from collections.abc import Collection, Sequence
from typing import NamedTuple

import sqlalchemy as sa

from indexer.enums import Level
from indexer.messages import BadInput, Conflict, Message
from portal import clock, labels
from portal.access import policy
from portal.accounts.models import AccountState, Role, User
from portal.archive import Archive, Db
from portal.audit import service as audit
from portal.catalogue.models import ClosedPage, File, Record
from portal.copies import register as copies
from portal.copies.models import Copy, CopySource, Kind
from portal.jobs import kinds as job_kinds
from portal.jobs import service as jobs
from portal.notices import service as notices
from portal.requests import lifecycle
from portal.requests.correspondence import notifications
from portal.requests.decisions import deciding, fonds_limits, ownership
from portal.requests.fulfilment import grants, stopped_items, withholding
from portal.requests.lifecycle import Step
from portal.requests.models import RESULTS, Item, Request, State, StopCause
from portal.requests.payments import invoice_adjustments, paying

STAFF_LIST = "/staff/?list=stopped"


class Offer(NamedTuple):
    """What staff can do about a request's stopped items."""

    items: list[Item]
    # Their ids.
    remakeable: set[int]
    closable: set[int]
    # If all of them are ended.
    refund: int


def _is_stricter_than(approved_as: sa.SQLColumnExpression[str | None]) -> sa.ColumnElement[bool]:
    return (Record.visible == sa.false()) | ((approved_as == "open") & (Record.access != "open"))


def with_doubtful_records(*states: State) -> sa.Select[int]:
    """Select the requests with an item in these states whose record may have changed since it was approved."""
    holders = sa.select(File.record_id).where(File.sha256.in_(sa.select(ClosedPage.sha256)))
    is_doubtful = sa.or_(
        _is_stricter_than(Item.approved_as),
        sa.func.coalesce(Record.link_id, Record.id).in_(holders),
        Record.level != Level.DOCUMENT,  # served whole, with documents that may be restricted
        (Item.state == State.APPROVED) & (Record.published_as > ""),
    )
    return sa.select(Item.request_id).join(Item.record).where(Item.state.in_(states), is_doubtful)


def review_all(archive: Archive) -> None:
    """Review every request that needs it. It is both a job and a step of the sweep."""
    items = sa.select(Item.request_id)
    with_sources = items.join(CopySource, CopySource.item_id == Item.id)
    has_closed_pages = CopySource.sha256.in_(sa.select(ClosedPage.sha256))
    source_is_doubtful = _is_stricter_than(CopySource.approved_as) | has_closed_pages
    newly_revoked = (
        with_sources.join(Copy, Copy.id == CopySource.copy_id)
        .where(Copy.revoked_at.is_not(None), Item.state.in_(lifecycle.MADE))
        .group_by(Item.id, Item.request_id, Item.revocations_seen)
        .having(sa.func.count(Copy.id.distinct()) > Item.revocations_seen)
    )
    doubtful = sa.union(
        with_doubtful_records(State.APPROVED, State.PAID, State.READY),
        with_sources.join(CopySource.record).where(Item.state == State.READY, source_is_doubtful),
        items.where(Item.state == State.TO_HAND_OVER),
        items.where(Item.awaits_remedy == sa.true()),
        newly_revoked,
    )
    review_among(archive, doubtful)
    _review_lost_files(archive)


def _review_lost_files(archive: Archive) -> None:
    running = Copy.request_id.is_not(None), Copy.last_day >= clock.today()
    with archive.session() as db:
        live = db.scalars(sa.select(Copy).where(*running).options(sa.orm.lazyload(Copy.sources)))
        request_ids = {copy.request_id for copy in live if copies.has_lost_a_file(copy)}
    for request_id in request_ids:
        review_among(archive, sa.select(Request.id).where(Request.id == request_id))


def review_among(archive: Archive, request_ids: sa.Select[int] | sa.CompoundSelect[int]) -> None:
    """Review those of the selected requests that need it, each in a transaction of its own."""
    with archive.session() as db:
        selected = sorted(set(db.scalars(request_ids)))
    for request_id in selected:
        with archive.transaction() as db:
            bring_up_to_date(db, db.get_one(Request, request_id, options=lifecycle.WITH_RECORDS))


def bring_up_to_date(db: Db, request: Request) -> None:
    """Lock and review the request, only if that would change it: a lock reloads every page that watches it."""
    if _needs_review(request):
        review(db, lifecycle.lock(db, request.id))


def _needs_review(request: Request) -> bool:
    known = {item.id: item.stop_cause for item in request.items if item.awaits_remedy}
    if withholding.charges_too_much(request) or stopped_items.causes(request) != known:
        return True
    if not (made := request.items_in(*lifecycle.MADE)):
        return False
    revocations = stopped_items.count_revocations(request)
    on_paper = request.items_in(State.TO_HAND_OVER)
    waiting_printouts = (
        copy for copy in request.issued if copy.on_paper and not copy.revoked_at and copy.last_day >= clock.today()
    )
    return (
        any(revocations[item.id] != item.revocations_seen for item in made)
        or any(item.is_replaced for item in on_paper)
        or any(map(copies.holds_a_closed_page, waiting_printouts))
    )


def review(db: Db, request: Request) -> None:
    """Bring a locked request up to date: correct its fees, stop or resume its items, and tell the reader."""
    withholding.stop_charging(db, request)
    withholding.recheck(db, request, request.items_in(State.PAID, State.TO_HAND_OVER))
    has_a_reader = request.reader.state != AccountState.CLOSED
    if has_a_reader and request.kind in (Kind.PLAIN, Kind.CERTIFIED):
        withholding.remake_without_closed_pages(db, request)
    elif has_a_reader and request.kind == Kind.DIP:
        withholding.remake_dips(db, request)
    causes, revocations = stopped_items.causes(request), stopped_items.count_revocations(request)
    stopped, resumed = [], []
    for item in request.items_in(*lifecycle.MADE):
        cause = causes.get(item.id)
        item.revocations_seen = revocations[item.id]
        if cause and (cause != item.stop_cause or not item.awaits_remedy):
            item.stop_cause, item.awaits_remedy = cause, True
            stopped.append(item)
        elif item.awaits_remedy and not cause:
            item.awaits_remedy = False
            if item.used:
                item.stop_cause = None
            resumed.append(item)
    if stopped:
        _tell_of_stop(db, request, stopped)
    if resumed:
        news = Message("%(count)s item(s) are available again.", count=len(resumed))
        if any(item.stop_cause for item in resumed) and invoice_adjustments.refund_for(request, set(resumed)):
            news = notifications.joined(
                news, Message("What you have not opened by the end of its period will be refunded.")
            )
        lifecycle.tell(db, request, news)


def _tell_of_stop(db: Db, request: Request, items: Sequence[Item]) -> None:
    news = notifications.joined(
        Message("%(count)s item(s) have been stopped.", count=len(items)),
        *(labels.STOP_CAUSE[cause] for cause in dict.fromkeys(item.stop_cause for item in items) if cause),
        Message("Our staff will see whether a new one or a refund is due, and tell you."),
    )
    lifecycle.tell(db, request, news)
    notifications.owe_a_letter(db, request)
    # One notice for all, since a fonds that is closed may stop hundreds of requests.
    waiting = Message("Something that a reader paid for was stopped, and needs a remake or a refund.")
    notices.alert_staff(db, Role.ARCHIVIST, waiting, STAFF_LIST, fonds_limits.check_for(db, request))
    ownership.release_if_unreachable(db, request)
    for item in items:
        audit.log(db, "request.stopped", None, request.code, record_id=item.record_id)


def offer_for(request: Request) -> Offer:
    """Return the request's stopped items, and what can be done with each."""
    items = [item for item in request.items if item.awaits_remedy]
    amount = invoice_adjustments.refund_for(request, set(items)) if items else 0
    remakeable = {item.id for item in items if _can_be_remade(item)}
    return Offer(items, remakeable, {item.id for item in items if _reader_has_received(item)}, amount)


def _can_be_remade(item: Item) -> bool:
    if item.request.reader.state == AccountState.CLOSED:
        return False
    if (record := item.record) is None:
        return True
    is_closed = deciding.closed_pages_obstacle(record, item.request.kind, item.pages)
    return record.visible and not policy.has_hidden_documents(record) and not is_closed


def _reader_has_received(item: Item) -> bool:
    if item.state == State.READY and item.stop_cause == StopCause.VIEW_PAGE_CLOSED:
        return False  # closing it would end the reading of the other pages
    return item.used or item.state in (State.HANDED_OVER, State.EXPIRED)


def _lock_chosen(db: Db, request_id: int, item_ids: Collection[int], actor: User) -> tuple[Request, list[Item]]:
    request = lifecycle.lock_to_decide(db, request_id, actor)
    if not item_ids:
        raise BadInput(Message("Choose at least one record."))
    review(db, request)
    items = [item for item in request.items if item.id in item_ids and item.awaits_remedy]
    if len(items) != len(set(item_ids)):
        raise Conflict(lifecycle.JUST_DEALT_WITH)
    lifecycle.record_officer(db, request, actor)
    return request, items


def refund(db: Db, request_id: int, item_ids: Collection[int], actor: User) -> int:
    """End stopped items, and return the amount that is now owed back for them."""
    request, items = _lock_chosen(db, request_id, item_ids, actor)
    amount = invoice_adjustments.refund_for(request, set(items))
    withholding.withhold(db, request, items)
    for item in items:
        audit.log(db, "decision.given up", actor.id, request.code, record_id=item.record_id)
    return amount


def remake(db: Db, request_id: int, item_ids: Collection[int], actor: User) -> None:
    """Make stopped items again at no charge. One that its approval no longer covers is decided again first."""
    request, items = _lock_chosen(db, request_id, item_ids, actor)
    if request.reader.state == AccountState.CLOSED:
        raise Conflict(Message("The reader has closed their account, so nothing can be made for them."))
    if not all(map(_can_be_remade, items)):
        raise Conflict(Message("A record that is hidden or closed cannot be made again. Untick it, or refund it."))
    grants.end_copies(db, request, items)
    for item in items:
        lifecycle.move(item, Step.REMAKE)
        item.used = item.reminded = False
        item.renewed_at, item.waited_days = clock.now(), 0
        audit.log(db, "decision.remake", actor.id, request.code, record_id=item.record_id)
    news = Message("The archive will decide on it again. You need not pay again.")
    withholding.renew(db, request, [item for item in items if not _is_still_approved(item)], news)
    if approved := [item for item in items if item.state == State.PAID]:
        lifecycle.tell(db, request, Message("It is being made again. You need not pay again."))
        _queue_remake(db, request, approved)
    lifecycle.set_deadline(db, request)


def _is_still_approved(item: Item) -> bool:
    if item.record is None:  # a result has a period of its own, from the day that it is made
        return True
    has_time_left = lifecycle.is_on_paper(item) or (item.last_day is not None and item.last_day > clock.today())
    return has_time_left and withholding.may_deliver(item) and not item.is_replaced


def _queue_remake(db: Db, request: Request, items: Sequence[Item]) -> None:
    if request.kind == Kind.SEARCH:
        jobs.enqueue(db, job_kinds.WRITE_SEARCH_LETTER, request.code, item_id=items[0].id)
    elif request.kind.is_information:  # it now says something else, so it is edited and approved again
        db.execute(sa.update(RESULTS).where(RESULTS.c.request_id == request.id).values(state="editing", remark=""))
    else:
        paying.hold_for_hand_over(db, request, [item for item in items if lifecycle.is_on_paper(item)])
        paying.queue_copies(db, request, [item for item in items if not lifecycle.is_on_paper(item)])


def close(db: Db, request_id: int, item_ids: Collection[int], actor: User, reason: str) -> None:
    """End stopped items with neither a remake nor a refund. The reader must have had them, and reads the reason."""
    request, items = _lock_chosen(db, request_id, item_ids, actor)
    if not all(map(_reader_has_received, items)):
        raise Conflict(Message("The reader has not had one of these. Make it again, or refund it."))
    if not reason:
        raise BadInput(Message("Write what the reader should be told."))
    grants.end_copies(db, request, items)
    for item in items:
        if item.state == State.READY:
            lifecycle.move(item, Step.EXPIRE)
        item.awaits_remedy = False
        audit.log(db, "decision.closed", actor.id, request.code, record_id=item.record_id)
    news = Message("%(count)s item(s) will be neither made again nor refunded. The page says why.", count=len(items))
    lifecycle.tell(db, request, news, reason)
    notifications.owe_a_letter(db, request)
