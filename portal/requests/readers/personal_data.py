"""Exports everything that is held about one reader, and erases it."""

import base64
from typing import Any

import sqlalchemy as sa
from sqlalchemy.orm import selectinload

from indexer.messages import Conflict, Message
from portal.access import policy
from portal.accounts import service as accounts
from portal.accounts import sign_in
from portal.accounts.models import ORDINARY_CATEGORY, AccountState, HeldForm, User
from portal.archive import Db
from portal.audit import service as audit
from portal.audit.models import AuditEntry
from portal.catalogue.models import Record
from portal.catalogue.text_corrections import TextCorrection
from portal.copies.models import Kind
from portal.fees import ledger
from portal.fees.models import UNSETTLED, Attempt, Invoice, LedgerEntry
from portal.notices.models import Mail, Notice
from portal.requests import lifecycle
from portal.requests.models import WORK_KIND, Bookmark, Event, Feedback, Item, ReadingPlace, Request, Slip, Upload
from portal.requests.orders import attachments, basket
from portal.requests.orders.models import Draft
from portal.requests.readers import feedback, shelf
from portal.research import lists
from portal.research.models import LastAlert, ReadingList
from portal.search import search_history
from portal.search.models import SavedSearch
from portal.staffing import owners
from portal.translation import translate


def _fields(row: object, names: str) -> dict[str, Any]:
    return {name: getattr(row, name) for name in names.split()}


def export(db: Db, user: User, language: str) -> dict[str, Any]:
    """Return all that is held about a reader, for them to download. Hidden records are not named."""

    def described(request: Request) -> dict[str, Any]:
        return {
            **_fields(
                request,
                "code kind delivery address purpose purpose_text research_topic claimed_category brief submitted_at "
                "acting_for principal way outside_code",
            ),
            "items": [
                {
                    "record": item.record.code if item.record and item.record.visible else None,
                    "reason": lifecycle.public_reason(item),
                    **_fields(item, "pages state last_day"),
                }
                for item in request.items
            ],
            "invoices": [_fields(invoice, "code total fee state issued_at") for invoice in request.invoices],
            "timeline": [{"event": translate(e.message, language), **_fields(e, "at text")} for e in request.events],
        }

    requests = sa.select(Request).where(Request.reader_id == user.id).options(*lifecycle.WITH_RECORDS)
    requests = requests.options(selectinload(Request.events))
    evidence = db.scalars(sa.select(Upload).where(Upload.owner_id == user.id, Upload.is_letter == sa.false()))
    draft = db.get(Draft, user.id)
    stopped_at = sa.select(Record.code, ReadingPlace.page, ReadingPlace.at).join(ReadingPlace)
    stopped_at = stopped_at.where(ReadingPlace.user_id == user.id, policy.PUBLIC)
    proposed = sa.select(TextCorrection, Record.code).join(Record).where(TextCorrection.author_id == user.id)
    proposed = proposed.order_by(TextCorrection.id)
    return {
        "account": {
            **_fields(user, "full_name email phone nationality workplace category note state created_at"),
            "id_number": accounts.id_number_of(db, user),
        },
        "requests": [described(request) for request in db.scalars(requests)],
        "draft": draft and draft.answers,
        "basket": [record.code for record in basket.records(db, basket.of_user(user.id))],
        "evidence": [
            {"name": one.name, "base64": base64.b64encode(attachments.content_of(db, one)).decode()} for one in evidence
        ],
        "saved_searches": [
            {"name": search.label, **_fields(search, "query_string alerts told_at")}
            for search in search_history.saved_by(db, user.id)
        ],
        "lists": [
            {"name": one.name, "records": list(db.scalars(lists.records_in(one).with_only_columns(Record.code)))}
            for one in lists.owned_by(db, user)
        ],
        "bookmarks": [
            {"record": one.record.code, **_fields(one, "page note")} for one in db.scalars(shelf.bookmarks_of(user))
        ],
        "reading_places": [{"record": code, "page": page, "at": at} for code, page, at in db.execute(stopped_at)],
        # Not their text, which is the page's: the reader may no longer be allowed to see it.
        "text_corrections": [
            {"record": code, **_fields(one, "page state at")} for one, code in db.execute(proposed.where(policy.PUBLIC))
        ],
        "feedback": [
            {"text": db.archive.keys.decrypt(one.text_encrypted), **_fields(one, "kind at about score")}
            for one in db.scalars(sa.select(Feedback).where(Feedback.user_id == user.id))
        ],
        "notices": [
            translate(one.message, language) for one in db.scalars(sa.select(Notice).where(Notice.user_id == user.id))
        ],
        "activity": [
            _fields(entry, "at kind")
            for entry in db.scalars(sa.select(AuditEntry).where(AuditEntry.actor_id == user.id))
        ],
    }


def forget_unsent(db: Db, user: User) -> None:
    """Delete what a reader never sent: basket, draft, evidence, held forms, searches, lists, notes and places."""
    for table in (SavedSearch, Draft, HeldForm, Bookmark, ReadingPlace, ReadingList, LastAlert):
        db.execute(sa.delete(table).where(table.user_id == user.id))
    db.execute(sa.delete(Upload).where(Upload.owner_id == user.id, Upload.request_id.is_(None)))
    basket.remove(db, basket.of_user(user.id))


def close_account(db: Db, user: User) -> None:
    """Close a reader's account, and erase their personal data. The register, receipts and audit log stay.

    Raises a Problem for a member of staff, and while a request, a refund or a VNPay payment is unfinished.
    """
    mine = sa.select(Request.id).where(Request.reader_id == user.id)
    is_unfinished = Item.state.in_(lifecycle.UNFINISHED) | Item.awaits_remedy
    unfinished = sa.select(Item.id).where(Item.request_id.in_(mine), is_unfinished)
    my_invoices = sa.select(Invoice.id).where(Invoice.request_id.in_(mine))
    owed = ledger.owed_refund_ids(LedgerEntry.invoice_id.in_(my_invoices))
    at_vnpay = sa.select(Attempt.id).where(Attempt.invoice_id.in_(my_invoices), Attempt.state.in_(UNSETTLED))
    if user.is_staff:
        raise Conflict(Message("Only an administrator can change a staff account."))
    if any(db.scalar(found.limit(1)) for found in (unfinished, owed, at_vnpay)):
        raise Conflict(Message("A request or a refund of yours is not finished. Cancel it or wait for it first."))
    forget_unsent(db, user)
    for table in (Notice, Mail):
        db.execute(sa.delete(table).where(table.user_id == user.id))
    # An official letter is the archive's, whoever attached it.
    db.execute(sa.delete(Upload).where(Upload.owner_id == user.id, Upload.is_letter == sa.false()))
    db.execute(sa.update(Event).where(Event.request_id.in_(mine)).values(text=""))
    owners.erase_notes(db, WORK_KIND, mine)
    db.execute(
        sa.update(Request)
        .where(Request.reader_id == user.id)
        .values(address="", category_reason="", awaits_reply=False, principal="")
    )
    searches = Request.reader_id == user.id, Request.kind == Kind.SEARCH
    db.execute(sa.update(Request).where(*searches).values(brief={"subject": ""}, answer=""))
    db.execute(sa.update(Slip).where(Slip.request_id.in_(mine)).values(reason=""))
    # What still awaits an answer is the archive's to answer.
    finished = Feedback.user_id == user.id, sa.not_(sa.and_(*feedback.UNANSWERED))
    db.execute(sa.update(Feedback).where(*finished).values(sender_encrypted="", text_encrypted="", answer_encrypted=""))
    accounts.forget_provider(user)
    accounts.forget_second_factor(db, user)
    sign_in.end_all(db, user)
    user.email = user.phone = None
    if not user.was_staff:
        user.full_name = ""
    user.name_words = user.nationality = user.workplace = user.note = user.password_hash = ""
    user.id_number_encrypted = user.id_number_digest = ""
    user.state, user.category, user.email_confirmed = AccountState.CLOSED, ORDINARY_CATEGORY, False
    audit.log(db, "account.closed", user.id, f"user {user.id}")
