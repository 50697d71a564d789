"""The background jobs of requests, and their periodic sweep."""

from collections.abc import Sequence
from datetime import timedelta

import sqlalchemy as sa

from portal import clock
from portal.accounts.models import User
from portal.archive import Archive
from portal.catalogue.models import Standing
from portal.requests import lifecycle, request_actions
from portal.requests.decisions import auto_approval, ownership, trial_copies
from portal.requests.models import Item
from portal.requests.orders import guest_orders, unsent_attachments
from portal.requests.orders.models import BasketItem, GuestDraft
from portal.requests.payments import statement_imports, vnpay_payments


def try_copies(archive: Archive, item_ids: Sequence[int]) -> None:
    """Make the next trial copy. After the last one, apply any standing approval that was waiting for it."""
    trial_copies.try_next(archive, item_ids)
    if len(item_ids) == 1:
        with archive.transaction() as db:
            request = lifecycle.find(db, db.get_one(Item, item_ids[0]).request.code)
            if request and auto_approval.covered(request, Standing.CHARGED):
                auto_approval.apply(db, lifecycle.lock(db, request.id))


def follow_account(archive: Archive, user_id: int) -> None:
    """Act on a reader's undecided requests, now that their account has been issued or refused."""
    with archive.transaction() as db:
        guest_orders.follow_account(db, db.get_one(User, user_id))


_GUEST_BASKET_LIFE, _GUEST_DRAFT_LIFE = timedelta(days=30), timedelta(days=2)


def sweep(archive: Archive) -> None:
    """Do what time has made due: ask VNPay, lapse, expire, remind, delete what is abandoned, and release work."""
    vnpay_payments.queue_due_queries(archive)
    for step in request_actions.SWEEP_STEPS:
        step(archive)
    with archive.transaction() as db:
        abandoned = BasketItem.owner.startswith("guest:"), BasketItem.added_at < clock.now() - _GUEST_BASKET_LIFE
        db.execute(sa.delete(BasketItem).where(*abandoned))
        db.execute(sa.delete(GuestDraft).where(GuestDraft.at < clock.now() - _GUEST_DRAFT_LIFE))
        unsent_attachments.delete_abandoned(db)
        statement_imports.delete_old(db)
        ownership.release_all_unreachable(db)
