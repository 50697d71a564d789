"""Approving and refusing, item by item and round by round (Arts. 36, 39 and 46)."""

from collections.abc import Sequence
from dataclasses import dataclass

from indexer.enums import Access
from indexer.messages import BadInput, Conflict, Message
from portal import clock, labels
from portal.access import policy
from portal.accounts import service as accounts
from portal.accounts.models import ORDINARY_CATEGORY, AccountState, Role, User
from portal.archive import Db, session_of
from portal.audit import service as audit
from portal.catalogue.models import Record
from portal.copies import fonts_and_signer, making
from portal.copies.issuer import NO_DIP_WITH_CLOSED_PAGES
from portal.copies.models import Kind
from portal.fees import invoices as fees
from portal.fees import ledger, pricing, tariff
from portal.fees.models import InvoiceState
from portal.notices import service as notices
from portal.requests import lifecycle
from portal.requests.correspondence import slips
from portal.requests.decisions import consents, delegation, fonds_limits, trial_copies
from portal.requests.lifecycle import Step
from portal.requests.models import Item, Request, SlipKind, State
from portal.requests.orders import missing_files
from portal.requests.payments import paying

NO_SIGNER_FOR_STAFF = Message("The archive has no signer. An administrator adds one under Setting up.")


@dataclass
class Decision:
    """What a member of staff decided about one item: to approve, refuse or refer it."""

    item_id: int
    step: Step
    # The reason for a refusal, or the archivist's opinion for the approver.
    text: str = ""
    counted_pages: int | None = None
    # The record's edition as the decider saw it. None asks for no check.
    edition: str | None = None


def obstacles(db: Db, item: Item) -> list[Message]:
    """Return the reasons why the item could not be delivered if it were approved now."""
    record, kind = item.record, item.request.kind
    found: list[Message] = []
    if record and not record.visible:
        return [Message("The record is no longer public, so it can only be refused.")]
    if record and policy.has_hidden_documents(record):
        return [Message("The dossier holds documents that are not public, so it cannot be served whole.")]
    if record and record.is_damaged:
        found.append(Message("Its file failed a checksum."))
    elif record and missing_files.lacks_a_file(record):
        found.append(missing_files.UNAVAILABLE)
    if record and (closed := closed_pages_obstacle(record, kind, item.pages)):
        found.append(closed)
    on_paper = lifecycle.is_on_paper(item)
    if kind.is_signed and (kind.has_a_brief or not on_paper) and not fonts_and_signer.can_sign(db):
        found.append(NO_SIGNER_FOR_STAFF)
    if kind == Kind.SEARCH and not item.request.answer:
        found.append(Message("Answer it with records, or with a letter that nothing was found."))
    if record and kind != Kind.DIP:
        marks = fonts_and_signer.marks_of(db.archive)
        for media_type in {file.media_type for file in record.content}:
            found += making.missing_tools(media_type, marks, for_a_view=kind == Kind.VIEW)
    return found


def closed_pages_obstacle(record: Record, kind: Kind, pages: str) -> Message | None:
    """Return why closed pages prevent this order, or None if they do not."""
    if kind == Kind.DIP and record.has_closed_pages:
        return NO_DIP_WITH_CLOSED_PAGES
    if pages and record.has_closed_pages and not pricing.page_count(pricing.Wanted(record, pages)):
        return Message("The pages that were chosen are closed.")
    return None


def needs_sign_off(db: Db, item: Item) -> bool:
    """Return True if approving the item needs the head or a delegate.

    Extracts and reports are signed off later, with their result.
    """
    return item.request.kind in (Kind.CERTIFIED, Kind.DIP, Kind.SEARCH) and delegation.in_force(db) is not None


def steps_open_to(actor: User, item: Item, by_letter: bool = False) -> list[Step]:
    """Return the decisions that the actor may take on this item now. `by_letter` is to record an official letter."""
    db = session_of(item)
    is_archivist = actor.has_role(Role.ARCHIVIST)
    if actor.id == item.request.reader_id:
        return []
    if item.state == State.SUBMITTED and is_archivist:
        is_for_the_head = needs_sign_off(db, item) and not delegation.may_authorise(db, actor)
        own_step = Step.REFER if is_for_the_head else Step.APPROVE
        steps = [Step.REFER] if lifecycle.needs_approver(item) else [own_step, Step.REFUSE]
    elif item.state == State.REFERRED and ((by_letter and is_archivist) or _decides_referred(db, actor, item)):
        steps = [Step.APPROVE, Step.REFUSE]
    else:
        return []
    return [Step.REFUSE] if item.record and not item.record.visible else steps


def _decides_referred(db: Db, actor: User, item: Item) -> bool:
    if not delegation.may_authorise(db, actor):
        return False
    if _awaits_only_sign_off(item):
        return actor.has_role(Role.ARCHIVIST, Role.APPROVER)
    return actor.has_role(Role.APPROVER) and actor.id != item.opinion_by_id


def _awaits_only_sign_off(item: Item) -> bool:
    return item.for_sign_off and not lifecycle.needs_approver(item)


def decide(
    db: Db,
    request_id: int,
    actor: User,
    decisions: Sequence[Decision],
    category: str | None = None,
    letter: str = "",
    category_reason: str = "",
    identity_seen: str | None = None,
) -> Request:
    """Apply all the decisions or none, tell the reader, and invoice what was approved.

    `letter` names the official letter that the approver's decision came in. The reader is told the `category_reason`,
    if the `category` is not the one that they claimed. An account that is still pending is issued in the same act, if
    its name and number are the `identity_seen`.
    """
    trial_copies.try_small_ones(db, request_id, {one.item_id for one in decisions if one.step == Step.APPROVE})
    request = lifecycle.lock_to_decide(db, request_id, actor)
    if not decisions:
        raise BadInput(Message("Choose a decision for at least one item."))
    if grants_any := any(decision.step != Step.REFUSE for decision in decisions):
        issue_account(db, request, actor, identity_seen)
    lifecycle.record_officer(db, request, actor)
    lifecycle.resume(db, request)
    if grants_any and category is not None and category in labels.CATEGORY and actor.has_role(Role.ARCHIVIST):
        _accept_category(db, request, category, category_reason)
    items = {item.id: item for item in request.items}
    taken: dict[Step, list[Item]] = {Step.APPROVE: [], Step.REFUSE: [], Step.REFER: []}
    for decision in decisions:
        item = items.get(decision.item_id)
        if item is None or decision.step not in steps_open_to(actor, item, bool(letter)):
            raise Conflict(Message("An item has just been decided by somebody else, or is not yours to decide."))
        _apply_decision(db, item, actor, decision, letter)
        taken[decision.step].append(item)

    if referred := taken[Step.REFER]:
        lifecycle.tell(db, request, Message("%(count)s item(s) sent to the approver.", count=len(referred)))
        _notify_deciders(db, request, referred)
    if delegation.in_force(db) and any(item.letter for item in taken[Step.APPROVE]):
        told = Message("%(name)s recorded its approval from an official letter.", name=actor.official_name)
        notices.notify_staff(db, Role.HEAD, lifecycle.about(request, told), f"/staff{lifecycle.path_of(request)}")
    if refused := taken[Step.REFUSE]:
        lifecycle.tell(
            db, request, Message("%(count)s item(s) refused. The request's page gives the reason.", count=len(refused))
        )
        slips.issue(db, request, SlipKind.REFUSAL)
    _finish_round(db, request, taken[Step.APPROVE])
    return request


def issue_account(db: Db, request: Request, actor: User, identity_seen: str | None) -> None:
    """Activate the reader's pending account, or raise a Problem if the actor cannot.

    Nothing is used before the account is issued (Art. 32.4).
    """
    reader = request.reader
    if reader.state == AccountState.ACTIVE:
        return
    db.refresh(reader, with_for_update=True)
    if reader.state != AccountState.PENDING or not actor.has_role(Role.ARCHIVIST):
        raise Conflict(Message("The reader's account is not in use, so nothing can be approved."))
    if identity_seen not in (None, accounts.identity_digest(db, reader)):
        raise Conflict(Message("The reader has just changed their name or number. Look at them again, then decide."))
    accounts.set_state(db, actor, reader, AccountState.ACTIVE, quietly=True)
    lifecycle.tell(db, request, Message("Your account has been issued."))


def _notify_deciders(db: Db, request: Request, referred: Sequence[Item]) -> None:
    if all(item.for_sign_off for item in referred):
        role, news = Role.HEAD, Message("It awaits your sign-off.")
    else:
        role, news = Role.APPROVER, Message("Conditional records await your decision.")
    notices.notify_staff(
        db,
        role,
        lifecycle.about(request, news),
        f"/staff{lifecycle.path_of(request)}",
        fonds_limits.check_for(db, request),
    )


def _accept_category(db: Db, request: Request, category: str, reason: str) -> None:
    is_news = category != (request.accepted_category or request.claimed_category)
    request.accepted_category = category
    if is_news:
        request.category_reason = "" if category == request.claimed_category else reason
        news = Message(
            "You claimed the fee category “%(claimed)s”. The archive applied “%(accepted)s”.",
            claimed=labels.CATEGORY[request.claimed_category],
            accepted=labels.CATEGORY[category],
        )
        lifecycle.tell(db, request, news, request.category_reason)


def _apply_decision(db: Db, item: Item, actor: User, decision: Decision, letter: str) -> None:
    name = item.record.code if item.record else item.request.code
    by_letter = letter if item.state == State.REFERRED else ""
    item.counted_pages = decision.counted_pages or item.counted_pages
    if decision.step != Step.REFUSE and item.record and decision.edition not in (None, item.record.edition):
        raise Conflict(
            Message("%(code)s was replaced while you were deciding. Look at it as it is now, then decide.", code=name)
        )
    if decision.step == Step.APPROVE:
        cause = next(iter(obstacles(db, item)), None) or trial_copies.obstacle(db.archive, item)
        if cause := cause or consents.obstacle(db, item, bool(by_letter)):
            raise Conflict(Message("%(code)s cannot be approved: %(cause)s", code=name, cause=cause))
        trial_copies.store_page_counts(db.archive, item)
        recorded = by_letter and f"{by_letter} (ghi nhận: {actor.official_name})"
        _approve(db, item, recorded or delegation.name_for_the_register(db, actor))
    elif decision.step == Step.REFER and not lifecycle.needs_approver(item):
        if cause := next(iter(obstacles(db, item)), None):
            raise Conflict(Message("%(code)s cannot be approved: %(cause)s", code=name, cause=cause))
        _refer(item, actor, decision.text)
    elif not decision.text:
        raise BadInput(Message("%(code)s needs a reason for the refusal, or an opinion for the approver.", code=name))
    elif decision.step == Step.REFUSE:
        item.reason = decision.text
        lifecycle.end_undelivered(db, [item], Step.REFUSE)
    elif _is_the_only_decider(db, actor, item.request):
        raise Conflict(Message("Nobody but you may decide this, so another archivist must give the opinion."))
    else:
        _refer(item, actor, decision.text)
    if decision.step != Step.REFER:
        item.decided_by_id, item.decided_at, item.letter = actor.id, clock.now(), by_letter
    audit.log(db, f"decision.{item.state}", actor.id, item.request.code, by_letter, item.record_id)


def _is_the_only_decider(db: Db, actor: User, request: Request) -> bool:
    """Return True if only the actor could decide a referred item, and a colleague could give the opinion.

    Whoever gives the opinion does not decide. A lone archivist may give it, and record an official letter.
    """
    if not actor.has_role(Role.APPROVER) or not delegation.may_authorise(db, actor):
        return False
    staff = (one for one in accounts.active_staff(db) if one.id not in (actor.id, request.reader_id))
    others = [one for one in staff if fonds_limits.reaches(db, one, request)]
    has_a_decider = any(one.has_role(Role.APPROVER) and delegation.may_authorise(db, one) for one in others)
    return not has_a_decider and any(one.has_role(Role.ARCHIVIST) for one in others)


def _refer(item: Item, actor: User, opinion: str) -> None:
    item.opinion, item.opinion_by_id = opinion, actor.id
    item.for_sign_off = not lifecycle.needs_approver(item)
    lifecycle.move(item, Step.REFER)


def _approve(db: Db, item: Item, authorised_by: str) -> None:
    is_conditional = item.state == State.REFERRED and not _awaits_only_sign_off(item)
    item.approved_as = Access.CONDITIONAL if is_conditional else Access.OPEN
    item.authorised_by = authorised_by
    days = db.settings.reading_days if item.request.kind == Kind.VIEW else 15  # Art. 40.5
    item.last_day, item.decided_at = clock.days_from_today(days), clock.now()
    item.edition = item.record.edition if item.record else ""
    lifecycle.move(item, Step.APPROVE)


def approve_automatically(db: Db, request: Request, items: Sequence[Item], free: bool) -> None:
    """Approve items under their fonds' standing approval, and invoice them; for nothing if `free`."""
    for item in items:
        _approve(db, item, _standing_authority(db, item))
        audit.log(db, "decision.standing approval", None, request.code, record_id=item.record_id)
    _finish_round(db, request, items, free)


def _standing_authority(db: Db, item: Item) -> str:
    fonds = item.record.fonds if item.record and item.request.kind != Kind.VIEW else None
    recorder = db.get(User, fonds.standing_copies_by) if fonds and fonds.standing_copies_by else None
    return "Phê duyệt trước" + (f": {delegation.name_for_the_register(db, recorder)}" if recorder else "")


def wanted(items: Sequence[Item]) -> list[pricing.Wanted]:
    """Return these items in the form that `pricing` takes. An item with no record is left out."""
    return [pricing.Wanted(item.record, item.pages, item.counted_pages) for item in items if item.record]


def can_be_priced(item: Item) -> bool:
    """Return True if the item's length is known. Otherwise an archivist must count its pages, or time it."""
    (one,) = wanted([item])
    return pricing.minutes(one) is not None and (item.request.kind == Kind.VIEW or pricing.page_count(one) is not None)


def price(db: Db, request: Request, items: Sequence[Item], category: str) -> list[pricing.Line]:
    """Return the priced lines for these items, without what the request's paid invoices already cover."""
    # Only what is paid: an open invoice may yet lapse, and would then have given this round a free ride.
    paid = [invoice for invoice in request.invoices if invoice.state == InvoiceState.PAID]
    kept = {fees.key_of(line) for invoice in paid for line in ledger.remaining_lines(invoice).values()}
    terms = lifecycle.terms(request.kind, request.delivery, category, request.copies)
    return pricing.price(tariff.in_force(db), terms, wanted(items), kept)


def _finish_round(db: Db, request: Request, approved: Sequence[Item], free: bool = False) -> None:
    """Update the deadline, announce and invoice the approved items, and start delivering what owes nothing."""
    lifecycle.set_deadline(db, request)
    if not approved:
        return
    last_day = approved[0].last_day
    assert last_day
    news = Message(
        "%(count)s item(s) approved, until the end of %(day)s.", count=len(approved), day=clock.format_day(last_day)
    )
    if request.kind != Kind.SEARCH:  # its letter is the news
        lifecycle.tell(db, request, news, by_mail=not paying.is_made_at_once(db, request))
    paid_for = [item for item in approved if item.invoice]  # renewed, and paid for the first time round
    if unpaid := [item for item in approved if not item.invoice]:
        category = request.accepted_category or ORDINARY_CATEGORY
        is_charged = not free and request.kind != Kind.SEARCH
        if is_charged and not request.accepted_category and category != request.claimed_category:
            _accept_category(db, request, category, "")  # nobody has accepted the claim
        lines = [] if free else price(db, request, unpaid, category)
        if uncounted := next((line for line in lines if line.quantity is None), None):
            raise BadInput(
                Message(
                    "Enter the number of pages or minutes of %(code)s, so that its fee can be worked out.",
                    code=uncounted.code,
                )
            )
        invoice = fees.issue_invoice(db, request.id, category, lines, last_day)
        for item in unpaid:
            item.invoice = invoice
        if invoice.state == InvoiceState.PAID:
            paid_for += unpaid
        else:
            paying.ask_for_payment(db, request, invoice)
    paying.release(db, request, paid_for)
