"""Copies that were ordered on paper (Art. 43). Each enters the register when staff first print it."""

from collections.abc import Collection, Sequence
from dataclasses import replace

from indexer.enums import Access, is_recording
from indexer.messages import Conflict, Message
from portal.accounts.models import User
from portal.archive import Db
from portal.catalogue.models import File
from portal.copies.issuer import Part, open_batch
from portal.copies.models import Copy, Kind
from portal.copies.register import holds_a_closed_page
from portal.requests import lifecycle
from portal.requests.fulfilment import grants, withholding
from portal.requests.fulfilment.copy_orders import UNTIL_HANDED_OVER, order_for
from portal.requests.models import Item, Request


def to_print(item: Item) -> list[File | None]:
    """Return the item's files to print. None stands for the certification of a photocopy of an undigitised record."""
    if item.record is None or item.request.kind not in (Kind.PLAIN, Kind.CERTIFIED):
        return []
    if not item.record.content:
        return [None] if item.request.kind == Kind.CERTIFIED else []
    return [file for file in item.record.files_for(item.pages) if not is_recording(file.media_type)]


def obstacle_to_handing_over(item: Item, made: Sequence[Copy]) -> Message | None:
    """Return why the item cannot be handed over yet, or None if each of its files has a valid printout.

    Paper that is not in the register could be neither verified nor revoked, and may show a page that is closed.
    """
    if all(_printed(made, file) for file in to_print(item)):
        return None
    if void_among(made):
        return Message("What was printed before is void. Destroy it, and print it again.")
    return Message("Print each copy first. That gives it its row in the register.")


def void_among(made: Sequence[Copy]) -> list[Copy]:
    """Return the printouts among these copies that are revoked, or hold a page that is closed now."""
    return [copy for copy in made if copy.on_paper and (copy.revoked_at or holds_a_closed_page(copy))]


def printout(db: Db, item: Item, file: File | None, actor: User) -> Copy:
    """Return the printout of one of the item's files, making and registering it the first time.

    It is the same copy each time, so that a jammed printer costs no second row in the register.
    """
    if not _printed(grants.by_item(db, item.request).get(item.id, []), file):
        _make_and_enter(db, item, file, actor)
    copy = _printed(grants.by_item(db, item.request).get(item.id, []), file)
    assert copy
    return copy


def _make_and_enter(db: Db, item: Item, file: File | None, actor: User) -> None:
    assert item.record
    order = replace(order_for(db, item), on_paper=True, copies=item.request.copies, last_day=UNTIL_HANDED_OVER)
    with open_batch(db.archive, order) as batch:
        batch.make_printout(Part(item.record, item.approved_as or Access.OPEN, item.id, item.pages), file)
        with db.archive.transaction() as locked:
            lifecycle.lock_to_decide(locked, item.request_id, actor)
            request, (current,) = lifecycle.lock_items(locked, item.request_id, [item.id])
            if not withholding.may_hand_over(current):
                raise Conflict(Message("There is nothing to hand over, or a record has just been restricted."))
            if not _printed(grants.by_item(locked, request).get(item.id, []), file):  # else a colleague was quicker
                batch.enter(locked, actor.id)


def register_photocopies(db: Db, request_id: int, item_ids: Collection[int], actor: User) -> None:
    """Enter in the register the certified photocopies among these items that are not there yet.

    A photocopy may be certified with the archive's own stamp, and not our sheet. It still needs its row.
    """
    request = db.get_one(Request, request_id)
    made = grants.by_item(db, request)
    for item in request.items:
        is_theirs = item.id in item_ids and actor.id != request.reader_id
        if is_theirs and item.id not in made and to_print(item) == [None] and withholding.may_hand_over(item):
            printout(db, item, None, actor)


def _printed(made: Sequence[Copy], file: File | None) -> Copy | None:
    wanted = (file.sha256, file.position) if file else ("", 0)
    usable = (copy for copy in made if copy.on_paper and not copy.deleted_at and not void_among([copy]))
    return next((copy for copy in usable if (copy.sources[0].sha256, copy.sources[0].position) == wanted), None)
