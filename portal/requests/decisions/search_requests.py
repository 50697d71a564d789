"""“Please find it for me”: staff answer with records, or with a signed letter that they found none."""

from collections.abc import Collection, Sequence
from dataclasses import replace

from indexer.messages import BadInput, Conflict, Message
from portal import clock, printing
from portal.accounts.models import User
from portal.archive import Archive, Db
from portal.audit import service as audit
from portal.copies import fonts_and_signer, making, originals
from portal.copies.issuer import add_file, open_batch
from portal.copies.models import CopySource, Kind
from portal.fees.pricing import Wanted
from portal.printing import Block, Fields, Letterhead, QrCode, Text, Title
from portal.printing.blocks import dateline
from portal.requests import lifecycle
from portal.requests.correspondence import notifications
from portal.requests.decisions import deciding
from portal.requests.fulfilment import delivery
from portal.requests.fulfilment.copy_orders import UNTIL_HANDED_OVER, order_for
from portal.requests.lifecycle import Step
from portal.requests.models import Find, Item, Request, State
from portal.requests.orders import ordering
from portal.requests.payments import paying
from portal.translation import translate

# What a family may know, as it is kept in the request's brief.
CLUES = {
    "subject": Message("What are you looking for?"),
    "person": Message("The person's name, and other names"),
    "born": Message("Year of birth"),
    "home": Message("Home place, as it was called then"),
    "period": Message("When it was, and in which unit or agency"),
}
_TITLE = "THÔNG BÁO KẾT QUẢ TRA TÌM TÀI LIỆU LƯU TRỮ"


def _lock_unanswered(db: Db, request_id: int, actor: User) -> tuple[Request, Item]:
    request = lifecycle.lock_to_decide(db, request_id, actor)
    if request.kind != Kind.SEARCH or request.items[0].state != State.SUBMITTED:
        raise Conflict(lifecycle.JUST_DEALT_WITH)
    return request, request.items[0]


def answer_with_records(
    db: Db, request_id: int, actor: User, found: Sequence[Wanted], remark: str, identity_seen: str | None = None
) -> None:
    """Answer a search with the records that staff found, which the reader can then order."""
    request, item = _lock_unanswered(db, request_id, actor)
    if not found:
        raise BadInput(Message("Choose at least one record."))
    db.add_all(
        Find(request_id=request.id, record_id=one.record.id, pages=one.pages, edition=one.record.edition)
        for one in found
    )
    _answer_on_the_page(db, item, actor, remark, identity_seen)
    lifecycle.tell(db, request, Message("We have found records for you. Order them on the request's page."))
    for one in found:
        audit.log(db, "decision.records found", actor.id, request.code, record_id=one.record.id)


def _answer_on_the_page(db: Db, item: Item, actor: User, remark: str, identity_seen: str | None) -> None:
    deciding.issue_account(db, item.request, actor, identity_seen)
    lifecycle.move(item, Step.ANSWER)
    item.decided_by_id, item.decided_at = actor.id, clock.now()
    item.request.answer = remark
    lifecycle.record_officer(db, item.request, actor)
    lifecycle.set_deadline(db, item.request)
    notifications.owe_a_letter(db, item.request)


def answer_with_a_letter(db: Db, request_id: int, actor: User, where: str, identity_seen: str | None = None) -> None:
    """Answer a search with a signed letter that nothing was found.

    It goes to the head first, if they sign off in person. An archive that cannot sign answers without a letter.
    """
    request, item = _lock_unanswered(db, request_id, actor)
    if not where:
        raise BadInput(Message("Say where you looked. It is printed in the letter."), "answer")
    if not fonts_and_signer.can_sign(db):
        _answer_on_the_page(db, item, actor, where, identity_seen)
        lifecycle.tell(db, request, Message("We found nothing. The request's page says where we looked."))
        audit.log(db, "decision.nothing found", actor.id, request.code)
        return
    request.answer = where
    step = next(iter(deciding.steps_open_to(actor, item)), Step.APPROVE)
    deciding.decide(db, request.id, actor, [deciding.Decision(item.id, step)], identity_seen=identity_seen)


def public_finds(request: Request) -> list[Find]:
    """Return what staff found for the request, without the records that are hidden now."""
    return [find for find in request.finds if find.record.visible]


def public_answer(request: Request) -> str:
    """Return staff's answer, or "" if a record that they found is hidden now: their words may describe it."""
    return request.answer if all(find.record.visible for find in request.finds) else ""


def offer(db: Db, request: Request, kind: Kind, finds: Sequence[Find]) -> tuple[ordering.Answers, ordering.Quote]:
    """Return the answers and the quote for ordering found records, with the purpose that was given for the search."""
    answers = replace(
        ordering.answers_like(db, request), kind=kind, pages={one.record.code: one.pages for one in finds}
    )
    ordering.check_service(db, request.reader, answers)
    return answers, ordering.quote(db, request.reader, answers, [find.record for find in finds])


def order_finds(
    db: Db, request_id: int, kind: Kind, find_ids: Collection[int], fee_shown: int | None = None
) -> Request:
    """Order records that staff found. Raise a Problem if that would cost more than the `fee_shown` on the button."""
    request = lifecycle.lock(db, request_id)
    if not (finds := [find for find in public_finds(request) if find.id in find_ids]):
        raise BadInput(Message("Choose at least one record."))
    answers, quote = offer(db, request, kind, finds)
    if not quote.wanted:  # else the page has said what is left out
        quote.require_all()
    if fee_shown is not None and quote.total > fee_shown:
        raise Conflict(Message("The fee has changed since you opened this page. Please check it again."))
    return ordering.send(db, request.reader, answers, quote, replaced=[one.record for one in finds if one.is_replaced])


def letter(db: Db, request: Request) -> list[Block]:
    """Lay out the letter that says that nothing was found."""
    settings, received_on = db.settings, clock.format_day(request.received_on)
    names = {**CLUES, "subject": Message("Subject")}
    return [
        Letterhead(settings.archive_name, request.code, dateline(clock.today(), settings.archive_place)),
        Title(_TITLE),
        Text(f"Kính gửi: ông/bà {request.reader.official_name}"),
        Text(f"Ngày {received_on}, {settings.archive_name} nhận được yêu cầu tra tìm với các thông tin sau:"),
        Fields([(translate(name, "vi"), request.brief[key]) for key, name in names.items() if request.brief.get(key)]),
        Text(f"Phạm vi đã tra tìm: {request.answer}"),
        Text(
            "Trong phạm vi nêu trên, chúng tôi không tìm thấy tài liệu có thể cung cấp phù hợp với yêu cầu. Thông báo "
            "này không khẳng định rằng tài liệu không tồn tại hoặc không được lưu giữ ở nơi khác."
        ),
    ]


def write_letter(archive: Archive, item_id: int) -> None:
    """Write, sign and deliver the letter that says that nothing was found. This is a job."""
    with archive.session() as db:
        item = db.get_one(Item, item_id)
        if item.state != State.PAID:
            return
        blocks, order = letter(db, item.request), order_for(db, item)
        order.last_day = UNTIL_HANDED_OVER if lifecycle.is_on_paper(item) else clock.days_from_today(15)
    with delivery.waiting_for_signer(), open_batch(archive, order) as batch:
        copy, folder, seal = batch.start([CopySource(item_id=item.id, approved_as=item.approved_as)])
        signed: list[Block] = [
            Fields([("Người duyệt", item.authorised_by)]),
            QrCode(seal.url, f"Mã xác thực: {seal.code}", batch.signer.name),
        ]
        target = folder / f"{order.request_code}.pdf"
        with originals.scratch_folder(archive) as scratch:
            printing.write_document(scratch / "draft.pdf", _TITLE, [*blocks, *signed], batch.marks.fonts)
            making.sign_report(scratch / "draft.pdf", target, batch.marks, batch.signer, seal)
        add_file(copy, target)
        with archive.transaction() as db:
            request = lifecycle.lock(db, item.request_id)
            if items := request.items_in(State.PAID):
                batch.enter(db)
                items[0].last_day = clock.days_from_today(15)
                lifecycle.tell(
                    db,
                    request,
                    Message("We found nothing, and have written you a signed letter that says so."),
                    by_mail=False,
                )
                if lifecycle.is_on_paper(items[0]):
                    paying.hold_for_hand_over(db, request, items)
                else:
                    delivery.mark_ready(db, request, items)
