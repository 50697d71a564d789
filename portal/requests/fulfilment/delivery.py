"""Making what was paid for, and getting it to the reader."""

from collections.abc import Collection, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace

import sqlalchemy as sa

from indexer.enums import Access
from indexer.messages import Conflict, Message
from portal import clock
from portal.accounts.models import Role, User
from portal.archive import Archive, Db
from portal.audit import service as audit
from portal.copies import register as copies
from portal.copies.issuer import Part, open_batch
from portal.copies.models import Copy, CopySource
from portal.copies.signing import SignerUnavailable
from portal.copies.trial_runs import CannotCopy
from portal.jobs import service as jobs
from portal.notices import service as notices
from portal.notices import smtp
from portal.requests import lifecycle
from portal.requests.correspondence.ready_notice import announce_ready
from portal.requests.decisions import fonds_limits
from portal.requests.fulfilment import grants, printouts, stopped_items, withholding
from portal.requests.fulfilment.copy_orders import order_for
from portal.requests.lifecycle import Step
from portal.requests.models import Delivery, Item, Request, State
from portal.requests.payments import paying


def owed(request: Request, item_ids: Sequence[int]) -> list[Item]:
    """Return those of these items that are paid for, not yet made, and still within their approval."""
    return _owed_among([item for item in request.items if item.id in item_ids])


def _owed_among(items: Sequence[Item]) -> list[Item]:
    return [item for item in items if item.state == State.PAID and item.last_day and item.last_day >= clock.today()]


def _lock_what_is_owed(db: Db, request_id: int, item_ids: Sequence[int]) -> tuple[Request, list[Item]]:
    """Lock the request, and return it with those of these items that are still to be made.

    What was restricted or replaced since its approval is taken out first.
    """
    request, items = lifecycle.lock_items(db, request_id, item_ids)
    withholding.recheck(db, request, _owed_among(items))
    return request, _owed_among(items)


def prepare(archive: Archive, request_id: int, item_ids: Sequence[int]) -> None:
    """Make the copies of paid items, and mark them ready. This is a job.

    Making takes long, so it happens between two short transactions and holds no lock.
    """
    with archive.session() as db:
        with db.begin():
            request, items = _lock_what_is_owed(db, request_id, item_ids)
            paying.hold_for_hand_over(db, request, [item for item in items if lifecycle.is_on_paper(item)])
            if not (items := _owed_among(items)):
                return
        parts = [
            Part(item.record, item.approved_as or Access.OPEN, item.id, item.pages) for item in items if item.record
        ]
        order = replace(order_for(db, items[0]), record_ids=[part.record.id for part in parts])
        with (
            waiting_for_signer(),
            _reporting_failure(archive, request_id),
            open_batch(archive, order) as batch,
        ):
            batch.make(parts)
            with archive.transaction() as locked:
                request, still_owed = _lock_what_is_owed(locked, request_id, item_ids)
                if [(item.id, item.edition) for item in still_owed] == [(item.id, item.edition) for item in items]:
                    batch.enter(locked)
                    mark_ready(locked, request, still_owed)
                else:  # another worker was quicker, or a part of it dropped out meanwhile
                    paying.queue_copies(locked, request, still_owed)


@contextmanager
def waiting_for_signer() -> Iterator[None]:
    """Make the job try again later if the signer is unavailable inside this block."""
    try:
        yield
    except SignerUnavailable as error:
        raise jobs.TryLater(error.message) from error


@contextmanager
def _reporting_failure(archive: Archive, request_id: int) -> Iterator[None]:
    """Tell the reader and staff, and end the job, if a copy fails its check inside this block.

    The item stays paid for, until staff offer the DIP or refund it.
    """
    try:
        yield
    except CannotCopy as failure:
        with archive.transaction() as db:
            request = lifecycle.lock_row(db, request_id)
            stopped = Message("A copy did not match its original and was stopped. Our staff are looking into it.")
            lifecycle.tell(db, request, stopped)
            waiting = lifecycle.about(request, Message("A paid copy was stopped, and needs your decision."))
            notices.notify_staff(
                db, Role.ARCHIVIST, waiting, f"/staff{lifecycle.path_of(request)}", fonds_limits.check_for(db, request)
            )
        # The cause may quote the file. It stays with the trial, which only those who may open the record see.
        raise jobs.GiveUp(Message("A paid copy was stopped, and needs your decision.")) from failure


def mark_ready(db: Db, request: Request, items: Sequence[Item]) -> None:
    """Mark items as ready, and tell the reader if that completes their round."""
    for item in items:
        lifecycle.move(item, Step.DELIVER)
    announce_ready(db, request, items)


def mail_copies(archive: Archive, mail_id: int, item_ids: Sequence[int]) -> None:
    """Send the e-mail that says that copies are ready. This is a job.

    The mail always has the link. Files go with it only if they are open, small, and deliverable at this moment.
    """
    with archive.session() as db:
        made = db.scalars(sa.select(Copy).where(Copy.sources.any(CopySource.item_id.in_(item_ids))).order_by(Copy.id))
        attached = [
            copy
            for copy in made
            if copies.is_deliverable(copy) and all(source.approved_as == Access.OPEN for source in copy.sources)
        ]
        if sum(file.size for copy in attached for file in copy.files) > archive.settings.mail_attachment_mb * 2**20:
            attached = []
        files = [(copies.path_of(archive, file), file.media_type) for copy in attached for file in copy.files]
        copy_ids = [copy.id for copy in attached]
    if smtp.deliver(archive, mail_id, files):
        with archive.transaction() as db:
            for copy_id in copy_ids:
                grants.record_use(db, db.get_one(Copy, copy_id), None, "mailed")


def hand_over(db: Db, request_id: int, item_ids: Collection[int], actor: User, remark: str) -> None:
    """Record that items were handed over at the counter or posted, and tell the reader.

    Only the items that the archivist saw: another round may have been paid for since.
    """
    printouts.register_photocopies(db, request_id, item_ids, actor)
    request = lifecycle.lock_to_decide(db, request_id, actor)
    items = [item for item in request.items if item.id in item_ids]
    if any(item.state == State.HANDED_OVER for item in items):
        raise Conflict(lifecycle.JUST_DEALT_WITH)
    made = grants.by_item(db, request)
    results = [copy for item in items for copy in stopped_items.latest_of(made.get(item.id, ())) if not copy.on_paper]
    if not items or not all(map(withholding.may_hand_over, items)) or not all(map(copies.is_permitted, results)):
        raise Conflict(Message("There is nothing to hand over, or a record has just been restricted."))
    for item in items:
        if obstacle := printouts.obstacle_to_handing_over(item, made.get(item.id, ())):
            raise Conflict(obstacle)
    for item in items:
        grants.void_printouts_of_closed_pages(db, made.get(item.id, ()))
        lifecycle.move(item, Step.HAND_OVER)
        audit.log(db, "handed over", actor.id, request.code, request.kind, item.record_id)
    grants.end_copies(db, request, items)
    lifecycle.set_deadline(db, request)
    news = (
        Message("It has been posted.")
        if request.delivery == Delivery.POST
        else Message("It was handed over at the counter.")
    )
    lifecycle.tell(db, request, news, remark)
