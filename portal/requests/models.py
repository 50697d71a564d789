"""The tables of requests, their items and their papers. Baskets and drafts are in `orders.models`."""

from datetime import date, datetime
from enum import StrEnum
from typing import Any

import sqlalchemy as sa
from sqlalchemy import ForeignKey
from sqlalchemy.orm import Mapped, mapped_column, relationship

from indexer.enums import Access
from indexer.messages import Message
from portal import clock
from portal.accounts.models import User, capitalised_name
from portal.catalogue.models import Record
from portal.copies.models import Copy, Kind
from portal.database import Base
from portal.fees.models import Invoice

# What `portal.staffing` calls a request.
WORK_KIND = "request"


class Delivery(StrEnum):
    """How the reader gets what they asked for."""

    ACCOUNT = "account"
    EMAIL = "email"
    COUNTER = "counter"
    POST = "post"


class State(StrEnum):
    """The state of an item. `lifecycle.TRANSITIONS` has the steps between them."""

    SUBMITTED = "submitted"
    REFERRED = "referred"
    APPROVED = "approved"
    PAID = "paid"
    READY = "ready"
    TO_HAND_OVER = "to_hand_over"
    HANDED_OVER = "handed_over"
    EXPIRED = "expired"
    REFUSED = "refused"
    CANCELLED = "cancelled"
    LAPSED = "lapsed"
    WITHHELD = "withheld"
    # A search that ended with records to choose from.
    ANSWERED = "answered"


class StopCause(StrEnum):
    """Why a reader cannot have, or can no longer rely on, something that was approved."""

    RESTRICTED = "restricted"
    PAGE_CLOSED = "page_closed"
    # The same two, for a record that an information result quotes or that was packed in the same DIP.
    SOURCE_RESTRICTED = "source_restricted"
    SOURCE_PAGE_CLOSED = "source_page_closed"
    REVOKED = "revoked"
    # The rest of the view can still be read.
    VIEW_PAGE_CLOSED = "view_page_closed"
    # The file of the view or copy itself is gone from the data folder.
    FILE_LOST = "file_lost"


class Way(StrEnum):
    """How a request reached the archive."""

    ONLINE = "online"
    COUNTER = "counter"
    POST = "post"
    PORTAL = "portal"


class ActingFor(StrEnum):
    """On whose behalf a reader asks."""

    SELF = "self"
    RELATIVE = "relative"
    ORGANISATION = "organisation"


class Consent(StrEnum):
    """The state of the consent of the state agency or the private owner (Archives Law Art. 23)."""

    ASKED = "asked"
    GIVEN = "given"
    REFUSED = "refused"


class SlipKind(StrEnum):
    """Which of the four slips of a public procedure it is."""

    RECEIPT = "receipt"
    COMPLETION = "completion"
    REFUSAL = "refusal"
    EXTENSION = "extension"


class ReadingPlace(Base):
    """Where a reader stopped in a document."""

    __tablename__ = "reading_places"

    user_id: Mapped[int] = mapped_column(ForeignKey("users.id"), primary_key=True)
    record_id: Mapped[int] = mapped_column(ForeignKey("records.id"), primary_key=True)
    # The file's position among the document's files.
    position: Mapped[int] = mapped_column(primary_key=True)
    page: Mapped[int]
    at: Mapped[datetime] = mapped_column(default=clock.now)


class Bookmark(Base):
    """A reader's note on a page, or with page 0 on a whole record. Only that reader sees it."""

    __tablename__ = "bookmarks"

    id: Mapped[int] = mapped_column(primary_key=True)
    user_id: Mapped[int] = mapped_column(ForeignKey("users.id"), index=True)
    record_id: Mapped[int] = mapped_column(ForeignKey("records.id"))
    position: Mapped[int]
    page: Mapped[int]
    note: Mapped[str]
    # None for one from a release that did not keep this.
    written_at: Mapped[datetime | None]

    record: Mapped[Record] = relationship(lazy="joined")


class Request(Base):
    """A reader's request for one form of use: reading, copies, a search or an information service."""

    __tablename__ = "requests"
    __table_args__ = (sa.Index(None, "answered_at", "due_on"),)

    id: Mapped[int] = mapped_column(primary_key=True)
    code: Mapped[str] = mapped_column(unique=True)
    reader_id: Mapped[int] = mapped_column(ForeignKey("users.id"), index=True)
    kind: Mapped[Kind]
    delivery: Mapped[Delivery]
    address: Mapped[str] = mapped_column(default="")
    copies: Mapped[int] = mapped_column(default=1)
    purpose: Mapped[str]
    purpose_text: Mapped[str]
    research_topic: Mapped[str] = mapped_column(default="")
    claimed_category: Mapped[str]
    accepted_category: Mapped[str | None]
    # Why the claimed category was not accepted, in the archivist's words.
    category_reason: Mapped[str] = mapped_column(default="", server_default="")
    # What an information service is asked for (Art. 44); empty for reading and copies.
    brief: Mapped[dict[str, Any]] = mapped_column(default=dict)
    submitted_at: Mapped[datetime] = mapped_column(default=clock.now, index=True)
    # The deadline of what the archive still owes, or of the last thing that it did.
    due_on: Mapped[date] = mapped_column(index=True)
    answered_at: Mapped[datetime | None]
    awaits_reply: Mapped[bool] = mapped_column(default=False, index=True)
    # It has news that staff must post, since the site cannot reach its reader.
    owes_a_letter: Mapped[bool] = mapped_column(default=False, server_default=sa.false(), index=True)
    # Goes up each time that the request is locked. A page that watches it then reloads.
    revision: Mapped[int] = mapped_column(default=0)
    acting_for: Mapped[ActingFor] = mapped_column(default=ActingFor.SELF, server_default="self")
    # The relative's or the organisation's name.
    principal: Mapped[str] = mapped_column(default="", server_default="")
    way: Mapped[Way] = mapped_column(default=Way.ONLINE, server_default="online")
    # The national portal's code for it, or a letter's number.
    outside_code: Mapped[str] = mapped_column(default="", server_default="", index=True)
    # The key of the counter's form, so that submitting it twice enters one request.
    entry_key: Mapped[str | None] = mapped_column(index=True, unique=True)
    # Whoever dealt with it, or was given it, last. Anyone who has the code may see this name.
    officer: Mapped[str] = mapped_column(default="", server_default="")
    # The reader was asked to complete it on that day, and the deadline is paused.
    paused_on: Mapped[date | None]
    extended_to: Mapped[date | None]
    # For a search: where staff looked, in their words.
    answer: Mapped[str] = mapped_column(default="", server_default="")

    reader: Mapped[User] = relationship()
    items: Mapped[list["Item"]] = relationship(back_populates="request", order_by="Item.id")
    invoices: Mapped[list[Invoice]] = relationship(order_by=Invoice.id)
    events: Mapped[list["Event"]] = relationship(order_by="Event.id")
    uploads: Mapped[list["Upload"]] = relationship(order_by="Upload.id")
    slips: Mapped[list["Slip"]] = relationship(order_by="Slip.id")
    finds: Mapped[list["Find"]] = relationship(order_by="Find.id")
    # Its views, copies and results in the register.
    issued: Mapped[list[Copy]] = relationship(order_by=Copy.id, viewonly=True)

    @property
    def received_on(self) -> date:
        """The day on which the archive received it."""
        return clock.day_of(self.submitted_at)

    @property
    def official_principal(self) -> str:
        """The relative's or organisation's name, as papers print it.

        An organisation's name has only its first capital added.
        """
        is_a_person = self.acting_for == ActingFor.RELATIVE
        return capitalised_name(self.principal) if is_a_person else self.principal[:1].upper() + self.principal[1:]

    def items_in(self, *states: State) -> list["Item"]:
        """Return the items that are in one of these states."""
        return [item for item in self.items if item.state in states]


class Item(Base):
    """One record of a request, decided on its own. An information service has one item and no record."""

    __tablename__ = "items"
    __table_args__ = (sa.UniqueConstraint("request_id", "record_id"), sa.Index(None, "state", "last_day"))

    id: Mapped[int] = mapped_column(primary_key=True)
    request_id: Mapped[int] = mapped_column(ForeignKey("requests.id"))
    record_id: Mapped[int | None] = mapped_column(ForeignKey("records.id"), index=True)
    pages: Mapped[str] = mapped_column(default="")
    # Pages that staff counted, for a record whose length the catalogue does not know.
    counted_pages: Mapped[int | None]
    # The record's edition when it was asked for, and then when it was approved.
    edition: Mapped[str] = mapped_column(default="")
    state: Mapped[State] = mapped_column(default=State.SUBMITTED)
    opinion: Mapped[str] = mapped_column(default="")
    opinion_by_id: Mapped[int | None] = mapped_column(ForeignKey("users.id"))
    reason: Mapped[str] = mapped_column(default="")
    decided_by_id: Mapped[int | None] = mapped_column(ForeignKey("users.id"))
    decided_at: Mapped[datetime | None]
    letter: Mapped[str] = mapped_column(default="")
    approved_as: Mapped[Access | None]
    last_day: Mapped[date | None]
    invoice_id: Mapped[int | None] = mapped_column(ForeignKey("invoices.id"), index=True)
    # When it went back to the queue, already paid for. Its new deadline runs from then.
    renewed_at: Mapped[datetime | None]
    reminded: Mapped[bool] = mapped_column(default=False)
    used: Mapped[bool] = mapped_column(default=False)
    # It ended because no faithful copy could be made, and the reader may ask for the DIP instead.
    dip_offered: Mapped[bool] = mapped_column(default=False, server_default=sa.false())
    # Working days that it waited for the reader. They do not count against the archive.
    waited_days: Mapped[int] = mapped_column(default=0, server_default="0")
    # It was open when it was referred, and went only for the head's sign-off.
    for_sign_off: Mapped[bool] = mapped_column(default=False, server_default=sa.false())
    # Who authorised it, as the register will name them.
    authorised_by: Mapped[str] = mapped_column(default="", server_default="")
    consent: Mapped[Consent | None]
    consent_officer_id: Mapped[int | None] = mapped_column(ForeignKey("users.id"), index=True)
    # The record's edition that it was asked or given for.
    consent_edition: Mapped[str] = mapped_column(default="", server_default="")
    # Who answered or was asked, with their words or their letter's number.
    consent_note: Mapped[str] = mapped_column(default="", server_default="")
    # What the agency's officer binds the reader to.
    consent_terms: Mapped[str] = mapped_column(default="", server_default="")
    # What the reader was told when it was stopped. It stays if the item ends so, or resumes before it was fetched.
    stop_cause: Mapped[StopCause | None]
    # It was stopped after it had been made, and staff have yet to choose a remake or a refund.
    awaits_remedy: Mapped[bool] = mapped_column(default=False, server_default=sa.false(), index=True)
    # How many of its copies were revoked when it was last reviewed. Any more are news.
    revocations_seen: Mapped[int] = mapped_column(default=0, server_default="0")

    request: Mapped[Request] = relationship(back_populates="items")
    record: Mapped[Record | None] = relationship()
    invoice: Mapped[Invoice | None] = relationship()

    @property
    def current_stop_cause(self) -> StopCause | None:
        """Why the item is stopped or was ended. None if it has become available again."""
        return None if self.state == State.READY and not self.awaits_remedy else self.stop_cause

    @property
    def is_replaced(self) -> bool:
        """True if its record has had a new edition since the item was asked for or approved."""
        return bool(self.record and self.record.edition != self.edition)


# `portal.reports` is a higher layer, so requests know its results only as a table.
RESULTS = sa.table("results", *map(sa.column, ("request_id", "state", "edited_by_id", "remark")))


class Event(Base):
    """A line of the request's timeline: a step, or a message between the reader and staff."""

    __tablename__ = "events"

    id: Mapped[int] = mapped_column(primary_key=True)
    request_id: Mapped[int] = mapped_column(ForeignKey("requests.id"), index=True)
    at: Mapped[datetime] = mapped_column(default=clock.now)
    message: Mapped[Message]
    text: Mapped[str] = mapped_column(default="")


class Upload(Base):
    """A reader's evidence or an official letter. It has no request while it belongs to a draft."""

    __tablename__ = "uploads"

    id: Mapped[int] = mapped_column(primary_key=True)
    owner_id: Mapped[int] = mapped_column(ForeignKey("users.id"), index=True)
    request_id: Mapped[int | None] = mapped_column(ForeignKey("requests.id"), index=True)
    is_letter: Mapped[bool] = mapped_column(default=False)
    name: Mapped[str]
    media_type: Mapped[str]
    content_encrypted: Mapped[bytes] = mapped_column(sa.LargeBinary, deferred=True)


class Slip(Base):
    """One of the four slips of a public procedure, with the wording of the day on which it was issued."""

    __tablename__ = "slips"

    id: Mapped[int] = mapped_column(primary_key=True)
    request_id: Mapped[int] = mapped_column(ForeignKey("requests.id"), index=True)
    kind: Mapped[SlipKind]
    wording: Mapped[str]
    reason: Mapped[str]
    officer: Mapped[str]
    due_on: Mapped[date]
    at: Mapped[datetime] = mapped_column(default=clock.now)


class Find(Base):
    """A record that staff found for a reader who asked them to search."""

    __tablename__ = "finds"

    id: Mapped[int] = mapped_column(primary_key=True)
    request_id: Mapped[int] = mapped_column(ForeignKey("requests.id"), index=True)
    record_id: Mapped[int] = mapped_column(ForeignKey("records.id"))
    pages: Mapped[str]
    # The record's edition when staff looked at it.
    edition: Mapped[str] = mapped_column(default="", server_default="")

    record: Mapped[Record] = relationship(lazy="joined")

    @property
    def is_replaced(self) -> bool:
        """True if its record has had a new edition since staff found it."""
        return self.record.edition != self.edition


class Mandate(Base):
    """The head's choice: to sign off in person, or to delegate. The latest is in force."""

    __tablename__ = "mandates"

    id: Mapped[int] = mapped_column(primary_key=True)
    head_name: Mapped[str]
    at: Mapped[datetime] = mapped_column(default=clock.now)
    # The number and day of the decision that delegates. Empty if nobody is delegated.
    decision: Mapped[str]
    delegate_ids: Mapped[list[int]] = mapped_column(sa.JSON)
    last_day: Mapped[date | None]


class FeedbackKind(StrEnum):
    """The kind of a piece of feedback."""

    RATING = "rating"
    COMPLAINT = "complaint"
    # By a person who is named in a record.
    OBJECTION = "objection"


class Feedback(Base):
    """A rating, a complaint or an objection, with the archive's answer."""

    __tablename__ = "feedback"

    id: Mapped[int] = mapped_column(primary_key=True)
    # Whoever has it may read the answer.
    code: Mapped[str] = mapped_column(unique=True)
    kind: Mapped[FeedbackKind]
    at: Mapped[datetime] = mapped_column(default=clock.now)
    user_id: Mapped[int | None] = mapped_column(ForeignKey("users.id"), index=True)
    # A request's or a record's code, as it was typed.
    about: Mapped[str] = mapped_column(index=True)
    score: Mapped[int | None]
    sender_encrypted: Mapped[str] = mapped_column(default="")
    text_encrypted: Mapped[str]
    answer_encrypted: Mapped[str] = mapped_column(default="")
    answered_at: Mapped[datetime | None]


class CalendarDay(Base):
    """A day that staff made a day off, or a working day, against the national calendar."""

    __tablename__ = "calendar_days"

    day: Mapped[date] = mapped_column(primary_key=True)
    is_working: Mapped[bool]
    note: Mapped[str] = mapped_column(default="")
