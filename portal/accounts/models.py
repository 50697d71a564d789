"""The tables of users, their sessions and recovery codes, and rate limits."""

from datetime import datetime
from enum import StrEnum

import sqlalchemy as sa
from sqlalchemy import ForeignKey
from sqlalchemy.ext.hybrid import hybrid_property
from sqlalchemy.orm import Mapped, mapped_column, relationship

from portal import clock
from portal.database import Base

ORDINARY_CATEGORY = "10"


def capitalised_name(name: str) -> str:
    """Return a person's name with each word capitalised, as official papers write it.

    A phone's keyboard leaves a person's name in small letters.
    """
    if name.isascii() and not name.islower():  # such as “Jan van Berg”
        return name
    return " ".join(word[:1].upper() + word[1:] for word in name.split(" "))


class Role(StrEnum):
    """What a member of staff may do. A user can have several."""

    ARCHIVIST = "archivist"
    APPROVER = "approver"
    CASHIER = "cashier"
    ADMINISTRATOR = "administrator"
    # The head of the archive, who is always an approver too.
    HEAD = "head"
    # An officer of the state agency, who gives or refuses its consent and sees nothing else.
    AGENCY = "agency"


EVERYDAY_ROLES = (Role.ARCHIVIST, Role.APPROVER, Role.CASHIER, Role.ADMINISTRATOR)
# The first two answer for the whole archive. An agency's officer sees only what is referred to them.
NEVER_LIMITED = (Role.HEAD, Role.ADMINISTRATOR, Role.AGENCY)


class Area(StrEnum):
    """An area of work that a member of staff can be limited to."""

    SERVICE = "service"
    INTAKE = "intake"
    DESCRIPTION = "description"


class AccountState(StrEnum):
    """Where an account is in its life. It is pending until the archive issues it."""

    PENDING = "pending"
    ACTIVE = "active"
    REFUSED = "refused"
    DISABLED = "disabled"
    CLOSED = "closed"


class User(Base):
    """An account. Every user is a reader; one with a role is staff too."""

    __tablename__ = "users"
    __table_args__ = (sa.UniqueConstraint("oidc_issuer", "oidc_subject"),)

    id: Mapped[int] = mapped_column(primary_key=True)
    # Only one account holds an address or a number. Links that reset a password, and providers, lead to that one.
    own_email: Mapped[str | None] = mapped_column("email", unique=True)
    own_phone: Mapped[str | None] = mapped_column("phone", unique=True)
    # What this reader gave when another account held it. To refuse it would have told them of that account.
    shared_email: Mapped[str | None] = mapped_column(index=True)
    shared_phone: Mapped[str | None] = mapped_column(index=True)
    email_confirmed: Mapped[bool] = mapped_column(default=False)
    full_name: Mapped[str]
    name_words: Mapped[str] = mapped_column(default="")
    id_number_encrypted: Mapped[str] = mapped_column(default="")
    id_number_digest: Mapped[str] = mapped_column(default="", index=True)
    workplace: Mapped[str] = mapped_column(default="")
    nationality: Mapped[str] = mapped_column(default="", server_default="")
    category: Mapped[str] = mapped_column(default=ORDINARY_CATEGORY)
    note: Mapped[str] = mapped_column(default="")
    language: Mapped[str] = mapped_column(default="vi")

    state: Mapped[AccountState] = mapped_column(default=AccountState.PENDING, index=True)
    roles: Mapped[list[str]] = mapped_column(default=list)
    is_staff: Mapped[bool] = mapped_column(default=False, index=True)
    # What they did as staff stays under their name, also if they close the account.
    was_staff: Mapped[bool] = mapped_column(default=False, server_default=sa.false())
    # The areas of work and the fonds that a member of staff is limited to. An empty list is no limit.
    areas: Mapped[list[str]] = mapped_column(default=list, server_default="[]")
    fonds_ids: Mapped[list[int]] = mapped_column(default=list, server_default="[]")
    is_sample: Mapped[bool] = mapped_column(default=False)
    created_at: Mapped[datetime] = mapped_column(default=clock.now)
    last_used_at: Mapped[datetime] = mapped_column(default=clock.now)

    password_hash: Mapped[str] = mapped_column(default="")
    must_change_password: Mapped[bool] = mapped_column(default=False)
    # For a password that staff gave.
    password_expires_at: Mapped[datetime | None]
    failures: Mapped[int] = mapped_column(default=0)
    locked_until: Mapped[datetime | None]
    totp_secret_encrypted: Mapped[str] = mapped_column(default="")
    totp_last_step: Mapped[int] = mapped_column(default=0)
    oidc_issuer: Mapped[str | None]
    oidc_subject: Mapped[str | None]
    # The provider has vouched for this citizen, so a weaker sign-in there no longer opens the account.
    oidc_vouched: Mapped[bool] = mapped_column(default=False, server_default=sa.false())

    @hybrid_property
    def email(self) -> str | None:
        """The address that the user gave, whether or not another account holds it."""
        return self.own_email or self.shared_email

    @email.inplace.setter
    def _set_email(self, value: str | None) -> None:
        self.own_email, self.shared_email = value, None

    @email.inplace.expression
    @classmethod
    def _email_in_sql(cls) -> sa.ColumnElement[str | None]:
        return sa.func.coalesce(cls.own_email, cls.shared_email)

    @hybrid_property
    def phone(self) -> str | None:
        """The number that the user gave, whether or not another account holds it."""
        return self.own_phone or self.shared_phone

    @phone.inplace.setter
    def _set_phone(self, value: str | None) -> None:
        self.own_phone, self.shared_phone = value, None

    @phone.inplace.expression
    @classmethod
    def _phone_in_sql(cls) -> sa.ColumnElement[str | None]:
        return sa.func.coalesce(cls.own_phone, cls.shared_phone)

    def has_role(self, *roles: Role | str) -> bool:
        """Return True if the user has any of these roles."""
        return any(role in self.roles for role in roles)

    def works_in(self, area: Area | str) -> bool:
        """Return True unless the user is limited to other areas of work."""
        return not self.areas or area in self.areas

    @property
    def is_limited(self) -> bool:
        """Whether the user is limited to some areas of work, or to some fonds."""
        return bool(self.areas or self.fonds_ids)

    @property
    def can_sign_in(self) -> bool:
        """Whether the account's state allows signing in: it is pending or active."""
        return self.state in (AccountState.PENDING, AccountState.ACTIVE)

    @property
    def has_credentials(self) -> bool:
        """Whether the user has a valid password, a linked provider, or a confirmed address to reset a password by.

        Somebody who is known only from the counter has none.
        """
        has_run_out = self.password_expires_at and self.password_expires_at < clock.now()
        return bool((self.password_hash and not has_run_out) or self.oidc_subject or self.email_confirmed)

    @property
    def official_name(self) -> str:
        """The full name, capitalised for official papers."""
        return capitalised_name(self.full_name)

    @property
    def login(self) -> str:
        """What the user signs in with: their e-mail address, or else their phone number."""
        return self.email or self.phone or ""


class RecoveryCode(Base):
    """The digest of a one-time code that stands in for a user's second factor."""

    __tablename__ = "recovery_codes"

    user_id: Mapped[int] = mapped_column(ForeignKey("users.id"), primary_key=True)
    digest: Mapped[str] = mapped_column(primary_key=True)


class SignIn(Base):
    """A browser's session. It lives here so that every web process knows it and it can be ended."""

    __tablename__ = "sign_ins"

    digest: Mapped[str] = mapped_column(primary_key=True)
    user_id: Mapped[int] = mapped_column(ForeignKey("users.id"), index=True)
    awaits_second_factor: Mapped[bool]
    started_at: Mapped[datetime] = mapped_column(default=clock.now)
    seen_at: Mapped[datetime] = mapped_column(default=clock.now)
    # So that its user can tell it from their others.
    device: Mapped[str] = mapped_column(default="", server_default="")
    address: Mapped[str] = mapped_column(default="", server_default="")
    # If it began at the provider, signing out ends the provider's session too.
    by_provider: Mapped[bool] = mapped_column(default=False, server_default=sa.false())
    id_token_encrypted: Mapped[str] = mapped_column(default="", server_default="")

    user: Mapped[User] = relationship(lazy="joined")


class HeldForm(Base):
    """A form that a user sent after their session had ended, kept until they have signed in again."""

    __tablename__ = "held_forms"

    user_id: Mapped[int] = mapped_column(ForeignKey("users.id"), primary_key=True)
    # Of a token in the cookie of the browser that sent it.
    digest: Mapped[str]
    content_encrypted: Mapped[str]
    at: Mapped[datetime] = mapped_column(default=clock.now)


class RateCount(Base):
    """The number of hits on one rate limit's key, in the window that ends at `ends_at`."""

    __tablename__ = "rate_counts"

    key: Mapped[str] = mapped_column(primary_key=True)
    count: Mapped[int]
    ends_at: Mapped[datetime]
