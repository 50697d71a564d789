"""From a basket and a reader's answers to a request (Arts. 35, 38 and 45)."""

import hashlib
import json
import secrets
from collections.abc import Collection, Mapping, Sequence
from dataclasses import asdict, dataclass, field
from datetime import datetime, timedelta
from typing import Any

import sqlalchemy as sa

from indexer.enums import Medium
from indexer.messages import BadInput, Conflict, Message, Outage, Problem
from portal import clock
from portal.access import policy
from portal.accounts.models import ORDINARY_CATEGORY, AccountState, User
from portal.archive import Db
from portal.audit import service as audit
from portal.catalogue.models import Record, Standing
from portal.copies import fonts_and_signer, page_ranges
from portal.copies.models import Kind
from portal.fees import pricing, tariff
from portal.requests import lifecycle, numbering
from portal.requests.correspondence import slips
from portal.requests.decisions import auto_approval, deciding, trial_copies
from portal.requests.fulfilment import grants
from portal.requests.models import ActingFor, Delivery, Item, Request, SlipKind, State, Way
from portal.requests.orders import attachments, basket, missing_files
from portal.requests.orders.models import Draft

ON_PAPER = (Delivery.COUNTER, Delivery.POST)
NO_SIGNED_COPIES = Message(
    "The archive cannot sign digital copies yet. Choose a certified copy on paper, or a plain copy."
)
ALREADY_ASKED = Message("You have already asked for this. See your requests.")
IS_PUBLISHED = Message("It is published: anyone can read it, with no account and no fee.")
KINDS_SOLD_BY_THE_PAGE = (Kind.PLAIN, Kind.CERTIFIED)
NEEDS_EVIDENCE = Message("Attach a paper that shows your priority, such as a student card.")
# In place of an edition, so that it matches none.
_REPLACED = "replaced"
_MOST_BEFORE_ISSUE = 3
_REMEMBERED_FOR = timedelta(days=365)
_OF_THE_PURPOSE = ("purpose", "purpose_text", "research_topic", "acting_for", "principal")


@dataclass
class Answers:
    """What a reader has filled in on the order's forms."""

    kind: Kind = Kind.VIEW
    delivery: Delivery = Delivery.ACCOUNT
    address: str = ""
    copies: int = 1
    # By record code.
    pages: dict[str, str] = field(default_factory=dict)
    brief: dict[str, Any] = field(default_factory=dict)
    purpose: str = "01"
    purpose_text: str = ""
    research_topic: str = ""
    category: str = ORDINARY_CATEGORY
    acting_for: str = ActingFor.SELF
    principal: str = ""
    # The purpose is that of the reader's last request, and has not been asked again.
    is_carried_over: bool = False
    # The ids of the only records to order. Empty for the whole basket.
    only: list[int] = field(default_factory=list)

    @classmethod
    def load(cls, stored: dict[str, Any]) -> "Answers":
        """Return the answers that a draft has stored."""
        return cls(**{**stored, "kind": Kind(stored["kind"]), "delivery": Delivery(stored["delivery"])})


@dataclass
class Entry:
    """Who entered a request for its reader, and how and when it reached the archive."""

    officer: User
    way: Way
    key: str
    outside_code: str = ""
    received_at: datetime = field(default_factory=clock.now)


@dataclass
class Quote:
    """What would be sent, as the reader reviews it."""

    wanted: list[pricing.Wanted]
    left_out: list[tuple[Record, Message]]
    lines: list[pricing.Line]
    fingerprint: str

    @property
    def total(self) -> int:
        """The fee for the whole order."""
        return sum(line.amount for line in self.lines)

    def require_all(self) -> None:
        """Raise a Problem if any record was left out. Call it where nobody reviews what was."""
        if self.left_out:
            record, cause = self.left_out[0]
            raise Conflict(Message("%(title)s: %(cause)s", title=record.title or record.code, cause=cause))


def draft_of(db: Db, user: User) -> Answers | None:
    """Return the reader's unsent answers, or None."""
    draft = db.get(Draft, user.id)
    return Answers.load(draft.answers) if draft else None


def _recent_requests(user: User) -> sa.Select[Request]:
    """Select the reader's requests of the last year whose answers may be offered again.

    An entry by staff that came to nothing may have been somebody else's.
    """
    is_theirs = (Request.way == Way.ONLINE) | Request.items.any(Item.state.not_in([State.CANCELLED, State.WITHHELD]))
    is_recent = Request.submitted_at > clock.now() - _REMEMBERED_FOR
    return sa.select(Request).where(Request.reader_id == user.id, is_recent, is_theirs, Request.purpose_text != "")


def last_answers(db: Db, user: User) -> Answers | None:
    """Return the answers of the reader's last request, or None. They review these, and are not asked again."""
    if (last := db.scalar(_recent_requests(user).order_by(Request.id.desc()).limit(1))) is None:
        return None
    return answers_like(db, last)


def answers_like(db: Db, request: Request) -> Answers:
    """Return new answers with the purpose of an earlier request, and its category if that was accepted."""
    category = request.accepted_category or request.claimed_category
    return Answers(
        delivery=Delivery.EMAIL if request.delivery == Delivery.EMAIL else Delivery.ACCOUNT,
        category=category if was_accepted_before(db, request.reader, category) else ORDINARY_CATEGORY,
        is_carried_over=True,
        **{name: getattr(request, name) for name in _OF_THE_PURPOSE},
    )


def was_accepted_before(db: Db, user: User, category: str) -> bool:
    """Return True if staff accepted this fee category for the reader in the last year.

    Its evidence is then not asked for again. Staff still decide whether it applies this time.
    """
    return db.scalar(_recent_requests(user).where(Request.accepted_category == category).limit(1)) is not None


def keep_draft(db: Db, user: User, answers: Answers) -> None:
    """Save the reader's answers as their draft."""
    db.merge(Draft(user_id=user.id, answers=asdict(answers)))


def check_service(db: Db, user: User | None, answers: Answers) -> None:
    """Raise a Problem if this kind and delivery cannot be had, and drop the answers that they have no use for.

    A guest has no `user` yet.
    """
    if answers.kind == Kind.VIEW:
        answers.delivery = Delivery.ACCOUNT
    on_paper = answers.delivery in ON_PAPER
    if answers.kind == Kind.DIP and on_paper:
        raise BadInput(Message("A DIP is a digital package. Choose your account or e-mail."), "delivery")
    if answers.kind == Kind.DIP and any(answers.pages.values()):
        raise BadInput(
            Message("A DIP holds whole documents. Clear the pages that you chose, or choose a copy."), "kind"
        )
    if answers.kind.is_signed and not fonts_and_signer.can_sign(db):
        if answers.kind.is_information:
            raise Outage(Message("The archive cannot sign this form of information yet."), "kind")
        if answers.kind in (Kind.CERTIFIED, Kind.DIP) and not on_paper:
            raise Outage(NO_SIGNED_COPIES, "kind")
    if answers.delivery == Delivery.EMAIL and user and not user.email:
        raise Conflict(Message("Delivery by e-mail needs an e-mail address in the account."), "delivery")
    if answers.delivery == Delivery.POST and not answers.address:
        raise BadInput(Message("Give the address to post it to."), "address")
    if answers.delivery != Delivery.POST:
        answers.address = ""
    if not on_paper:
        answers.copies = 1
    if answers.kind not in KINDS_SOLD_BY_THE_PAGE:
        answers.pages = {}


def records_to_order(db: Db, owner: str, answers: Answers) -> list[Record]:
    """Return the basket's records that this order is for. A price button orders its own record and no other."""
    return [record for record in basket.records(db, owner) if not answers.only or record.id in answers.only]


def is_free_for_anyone(record: Record) -> bool:
    """Return True if the record's files are published, so that reading them needs no request."""
    return bool(record.content) and policy.is_published(record)


def checked_pages(record: Record, typed: str) -> str:
    """Return typed page ranges in their standard form, or "" if the record's length is not known.

    Raises a Problem if they are not pages of its first file.
    """
    count = record.content[0].pages if record.content else None
    return page_ranges.format_page_range(page_ranges.chosen_pages(typed, count)) if count else ""


def check_purpose(db: Db, user: User | None, answers: Answers) -> None:
    """Raise a Problem if the purpose, the person acted for, or the evidence of a priority is missing.

    With no `user`, evidence is not asked for: a guest attaches it later, and a visitor shows it.
    """
    if not answers.purpose_text:
        raise BadInput(Message("Say what you need the records for."), "purpose_text")
    if answers.acting_for == ActingFor.SELF:
        answers.principal = ""
    elif not answers.principal:
        raise BadInput(Message("Give the name of the relative or the organisation."), "principal")
    if user is None or answers.category == ORDINARY_CATEGORY or answers.kind == Kind.SEARCH:
        return
    if not attachments.of_draft(db, user.id) and not was_accepted_before(db, user, answers.category):
        raise BadInput(NEEDS_EVIDENCE, "evidence")


def _obstacle(record: Record, answers: Answers, open_ids: set[int]) -> Message | None:
    if answers.kind == Kind.VIEW and is_free_for_anyone(record):
        return IS_PUBLISHED
    if record.id in open_ids:
        return ALREADY_ASKED
    if record.is_damaged:
        return Message("The digital file is damaged. Please ask the archive about the original.")
    if missing_files.lacks_a_file(record):
        return missing_files.UNAVAILABLE
    if answers.kind == Kind.DIP and not record.content:
        return Message("It is not digitised, so it cannot go in a DIP.")
    try:
        pages = checked_pages(record, answers.pages.get(record.code, ""))
    except Problem as problem:  # they were chosen in a longer file
        return problem.message
    if closed := deciding.closed_pages_obstacle(record, answers.kind, pages):
        return closed
    if answers.kind != Kind.DIP and any(file.dip_only for file in record.files_for(answers.pages.get(record.code, ""))):
        return Message("Its file is of a kind that we can neither show nor mark. You can have it in a DIP.")
    if answers.delivery in ON_PAPER and record.content and record.medium in (Medium.SOUND, Medium.VIDEO):
        return Message("A recording cannot be delivered on paper.")
    return None


def quote(
    db: Db, user: User, answers: Answers, picked: Sequence[Record], counted: Mapping[int, int | None] | None = None
) -> Quote:
    """Price the picked records, and list those that cannot be ordered, with the reason.

    `counted` has the pages that staff counted, by record id.
    """
    open_ids = grants.already_asked(db, user, answers.kind, answers.delivery in ON_PAPER, answers.pages)
    wanted, left_out = [], []
    records = [] if answers.kind.has_a_brief else basket.expand_dossiers(db, picked)
    for record in records:
        if obstacle := _obstacle(record, answers, open_ids):
            left_out.append((record, obstacle))
        else:
            pages = checked_pages(record, answers.pages.get(record.code, ""))
            wanted.append(pricing.Wanted(record, pages, (counted or {}).get(record.id)))
    terms = lifecycle.terms(answers.kind, answers.delivery, answers.category, answers.copies)
    lines = pricing.price(tariff.in_force(db), terms, wanted)
    seen = json.dumps([asdict(answers), [one.record.id for one in wanted], list(map(asdict, lines))], sort_keys=True)
    return Quote(wanted, left_out, lines, hashlib.sha256(seen.encode()).hexdigest())


def send_draft(db: Db, user: User, fingerprint: str, purpose_text: str | None = None) -> Request:
    """Send what the reader reviewed. Taking the draft is the lock, so a double click sends once.

    `purpose_text` is what they wrote on the review page itself.
    """
    answers = draft_of(db, user)
    if answers is None or not db.scalar(sa.delete(Draft).where(Draft.user_id == user.id).returning(Draft.user_id)):
        raise Conflict(Message("This request has been sent already. See your requests."))
    owner = basket.of_user(user.id)
    picked = records_to_order(db, owner, answers)
    check_service(db, user, answers)
    offer = quote(db, user, answers, picked)
    if offer.fingerprint != fingerprint:
        raise Conflict(Message("Your basket or its fee has changed since you reviewed it. Please check it again."))
    if purpose_text is not None:
        answers.purpose_text = purpose_text
    request = send(db, user, answers, offer, replaced=basket.replaced_among(db, owner, picked))
    for upload in attachments.of_draft(db, user.id):
        upload.request_id = request.id
    if not answers.kind.has_a_brief:
        _empty_basket(db, owner, answers, offer)
    return request


def _empty_basket(db: Db, owner: str, answers: Answers, offer: Quote) -> None:
    """Take out what was ordered. What is only away for now stays, and after a price button so do the other records."""
    away = (record for record, cause in offer.left_out if cause == missing_files.UNAVAILABLE)
    kept = {one.id for record in away for one in (record, *record.ancestors)}
    if not answers.only and not kept:
        basket.remove(db, owner)
    for record_id in set(answers.only or basket.record_ids(db, owner)) - kept:
        basket.remove(db, owner, record_id)


def _check_may_send(db: Db, user: User) -> None:
    """Raise a Problem if this account may not send a request.

    A few may be sent while it is still pending. Nothing is approved before it is issued.
    """
    if not user.can_sign_in:
        raise Conflict(Message("This account cannot be used. Please contact the archive."))
    if not user.id_number_encrypted:
        raise Conflict(Message("Add your identification number to your account first."))
    sent = sa.select(sa.func.count()).where(Request.reader_id == user.id)
    if user.state == AccountState.PENDING and (db.scalar(sent) or 0) >= _MOST_BEFORE_ISSUE:
        raise Conflict(Message("Your account has not been issued yet. Your basket and answers are kept until it is."))


def _edition_to_store(record: Record, replaced: Collection[Record]) -> str:
    is_replaced = any(part in replaced for part in (record, *record.ancestors))
    return _REPLACED if is_replaced else record.edition


def send(
    db: Db, user: User, answers: Answers, offer: Quote, entry: Entry | None = None, replaced: Collection[Record] = ()
) -> Request:
    """Create the request, issue its receipt slip, tell the reader, and apply any standing approval.

    Records that were `replaced` since they were picked stay marked so, and staff must look before they approve.
    """
    _check_may_send(db, user)
    check_service(db, user, answers)
    check_purpose(db, None if entry else user, answers)
    items = [
        Item(
            record=one.record,
            edition=_edition_to_store(one.record, replaced),
            pages=one.pages,
            counted_pages=one.counted_pages,
            state=State.SUBMITTED,
        )
        for one in offer.wanted
    ]
    if not items and not answers.kind.has_a_brief:
        raise Conflict(Message("There is nothing in your basket that can be requested in this way."))
    request = Request(
        code=secrets.token_hex(),
        reader=user,
        kind=answers.kind,
        delivery=answers.delivery,
        address=answers.address,
        copies=answers.copies,
        purpose=answers.purpose,
        purpose_text=answers.purpose_text,
        research_topic=answers.research_topic,
        claimed_category=answers.category,
        brief=answers.brief if answers.kind.has_a_brief else {},
        acting_for=ActingFor(answers.acting_for),
        principal=answers.principal,
        due_on=clock.today(),
        items=items or [Item(state=State.SUBMITTED)],
    )
    if entry:
        request.way, request.outside_code, request.entry_key = entry.way, entry.outside_code, entry.key
        request.officer, request.submitted_at = entry.officer.official_name, entry.received_at
    db.add(request)
    db.flush()
    request.code = numbering.code_for(db, request.id)
    lifecycle.set_deadline(db, request)
    slips.issue(db, request, SlipKind.RECEIPT)
    audit.log(db, "request.sent", entry.officer.id if entry else user.id, request.code, request.kind)
    at_once = len(auto_approval.covered(request, Standing.FREE) + auto_approval.covered(request, Standing.CHARGED))
    is_known = user.email_confirmed or user.state == AccountState.ACTIVE  # else anybody could cause this mail
    is_worth_a_mail = is_known and request.way != Way.COUNTER and at_once < len(request.items)
    lifecycle.tell(db, request, Message("The archive has received it."), by_mail=is_worth_a_mail)
    trial_copies.order(db, request, items)
    auto_approval.apply(db, request)
    return request
