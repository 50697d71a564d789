"""Making what was paid for, and getting it to the reader."""

from collections.abc import Collection, Iterator, Sequence
from contextlib import contextmanager

import sqlalchemy as sa

from indexer.kinds import Access
from indexer.messages import Message, Problem
from portal import clock
from portal.access import policy
from portal.accounts.models import ORDINARY_CATEGORY, User
from portal.accounts.service import id_number_of
from portal.archive import Archive, Db
from portal.audit import service as audit
from portal.copies import service as copies
from portal.copies.models import Copy, CopySource
from portal.copies.signing import SignerUnavailable
from portal.copies.workshop import Order, Part, workshop
from portal.jobs import service as jobs
from portal.notices import service as notices
from portal.notices import smtp
from portal.requests import grants, lifecycle, paying
from portal.requests.lifecycle import Step
from portal.requests.models import Delivery, Item, Request, State


def may_deliver(item: Item) -> bool:
    records = (item.record, *item.record.restricted_children) if item.record else ()
    return all(policy.may_deliver(record, item.approved_as or Access.OPEN) for record in records)


def may_hand_over(item: Item) -> bool:
    return item.state == State.TO_HAND_OVER and may_deliver(item) and not item.is_replaced


def recheck(db: Db, request: Request, items: Sequence[Item]) -> None:
    """Take out of the paid items those that are no longer what was approved."""
    replaced = [item for item in items if may_deliver(item) and item.is_replaced]
    withhold(db, request, [item for item in items if not may_deliver(item)])
    news = Message("The archive has replaced a document's file, and will check it again. You need not pay again.")
    renew(db, request, replaced, news)


def withhold(db: Db, request: Request, items: Sequence[Item]) -> None:
    if not items:
        return
    awaited = [item for item in items if item.state == State.PAID]
    lifecycle.lose(db, items, Step.WITHHOLD)
    _end_copies(db, request, items)
    news = Message(
        "%(count)s item(s) can no longer be provided. What you paid for them will be refunded.", count=len(items)
    )
    lifecycle.tell(db, request, news)
    _announce_ready(db, request, awaited)


def renew(db: Db, request: Request, items: Sequence[Item], news: Message) -> None:
    for item in items:
        lifecycle.move(item, Step.RENEW)
        item.approved_as = item.last_day = None
    if items:
        lifecycle.tell(db, request, news)
        _announce_ready(db, request, items)


def remake_dips(db: Db, request: Request) -> None:
    """One restricted record closes a whole DIP. If it was never fetched, the others are packed again without it."""
    for invoice_id in {item.invoice_id for item in request.items_in(State.READY) if not may_deliver(item)}:
        packed = [item for item in request.items_in(State.READY) if item.invoice_id == invoice_id and not item.used]
        others = [item for item in packed if may_deliver(item)]
        if others and len(others) < len(packed):
            withhold(db, request, [item for item in packed if item not in others])
            for item in others:
                lifecycle.move(item, Step.REMAKE)
            paying.order_making(db, request, others)


def _end_copies(db: Db, request: Request, items: Sequence[Item]) -> None:
    made = grants.by_item(db, request)
    for copy in (copy for item in items for copy in made.get(item.id, ())):
        copy.last_day = min(copy.last_day, clock.days_from_today(-1))


def order_for(db: Db, item: Item) -> Order:
    request = item.request
    assert item.last_day
    return Order(
        kind=request.kind,
        recipient=request.reader.full_name,
        id_number=id_number_of(db, request.reader),
        purpose_text=request.purpose_text,
        last_day=item.last_day,
        request_id=request.id,
        request_code=request.code,
        request_date=clock.day_of(request.submitted_at),
        purpose=request.purpose,
        category=request.accepted_category or ORDINARY_CATEGORY,
        research_topic=request.research_topic,
    )


def owed(request: Request, item_ids: Sequence[int]) -> list[Item]:
    """Paid for, not yet made, and still within its approval."""
    paid = request.items_in(State.PAID)
    return [item for item in paid if item.id in item_ids and item.last_day and item.last_day >= clock.today()]


def prepare(archive: Archive, request_id: int, item_ids: Sequence[int]) -> None:
    with archive.session() as db:
        request = lifecycle.lock(db, request_id)
        recheck(db, request, owed(request, item_ids))
        paying.set_aside(db, request, [item for item in owed(request, item_ids) if lifecycle.is_on_paper(item)])
        items = owed(request, item_ids)
        db.commit()
        if not items:
            return
        parts = [
            Part(item.record, item.approved_as or Access.OPEN, item.id, item.pages) for item in items if item.record
        ]
        with waiting_for_signer(), workshop(archive, order_for(db, items[0])) as shop:
            shop.make(parts)
            with archive.transaction() as locked:
                request = lifecycle.lock(locked, request_id)
                recheck(locked, request, owed(request, item_ids))
                still_owed = owed(request, item_ids)
                if [(item.id, item.edition) for item in still_owed] == [(item.id, item.edition) for item in items]:
                    shop.enter(locked)
                    mark_ready(locked, request, still_owed)
                else:  # another worker was quicker, or a part of it dropped out meanwhile
                    paying.order_making(locked, request, still_owed)


@contextmanager
def waiting_for_signer() -> Iterator[None]:
    try:
        yield
    except SignerUnavailable as error:
        raise jobs.TryLater(error.message) from error


def mark_ready(db: Db, request: Request, items: Sequence[Item]) -> None:
    for item in items:
        lifecycle.move(item, Step.DELIVER)
    _announce_ready(db, request, items)


def _announce_ready(db: Db, request: Request, no_longer_awaited: Sequence[Item]) -> None:
    """The reader hears once a round, when nothing more of it is being made."""
    unfinished = {item.invoice_id for item in request.items_in(State.PAID)}
    for invoice_id in {item.invoice_id for item in no_longer_awaited} - unfinished:
        ready = {
            item.id: item.last_day
            for item in request.items_in(State.READY)
            if item.invoice_id == invoice_id and item.last_day and item.last_day >= clock.today()
        }
        if not ready:
            continue
        day = clock.written_day(min(ready.values()))
        news = Message("It is ready. You can open it until the end of %(day)s.", day=day)
        with_files = request.delivery == Delivery.EMAIL and request.reader.email_confirmed
        lifecycle.tell(db, request, news, by_mail=not with_files)
        if with_files:
            mail = notices.write_mail(db, request.reader, lifecycle.about(request, news), lifecycle.path_of(request))
            jobs.enqueue(db, "mail copies", request.code, mail_id=mail.id, item_ids=list(ready))


def mail_copies(archive: Archive, mail_id: int, item_ids: Sequence[int]) -> None:
    """The mail always has the link. Files go with it only if they are open, small, and deliverable at this moment."""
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
        if smtp.deliver(archive, mail_id, files):
            for copy in attached:
                grants.record_use(db, copy, None, "mailed")
            db.commit()


def hand_over(db: Db, request_id: int, item_ids: Collection[int], actor: User, remark: str) -> None:
    """Only the items that the archivist saw: another round may have been paid for since."""
    request = lifecycle.lock(db, request_id)
    if actor.id == request.reader_id:
        raise Problem(Message("Nobody decides their own request."))
    items = [item for item in request.items if item.id in item_ids]
    made = grants.by_item(db, request)
    if not items or not all(
        may_hand_over(item) and all(map(copies.is_permitted, made.get(item.id, ()))) for item in items
    ):
        raise Problem(Message("There is nothing to hand over, or a record has just been restricted."))
    for item in items:
        lifecycle.move(item, Step.HAND_OVER)
        audit.log(db, "handed over", actor.id, request.code, request.kind, item.record_id)
    _end_copies(db, request, items)
    news = (
        Message("It has been posted.")
        if request.delivery == Delivery.POST
        else Message("It was handed over at the counter.")
    )
    lifecycle.tell(db, request, news, remark)


def give_up(db: Db, request_id: int, item_id: int, actor: User, reason: str) -> None:
    """For what was paid for and turns out impossible: a lost original, a subject with no records."""
    request = lifecycle.lock(db, request_id)
    items = [item for item in request.items_in(State.PAID, State.TO_HAND_OVER) if item.id == item_id]
    if not items or not reason or actor.id == request.reader_id:
        raise Problem(
            Message("Give a reason. Only another reader's item that is paid for and undelivered can be given up.")
        )
    items[0].reason = reason
    withhold(db, request, items)
    audit.log(db, "decision.given up", actor.id, request.code, record_id=items[0].record_id)
