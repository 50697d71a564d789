"""Accounts that sign in through an OpenID Connect provider, such as VNeID."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import sqlalchemy as sa

from indexer.messages import Message, Problem
from portal.accounts import service, sign_in
from portal.accounts.models import AccountState, User
from portal.archive import Db
from portal.audit import service as audit
from portal.settings import Settings


@dataclass
class Identity:
    """What the provider vouches for."""

    subject: str
    name: str
    verified_email: str
    id_number: str


def identity_from(settings: Settings, claims: Mapping[str, Any]) -> Identity:
    email = claims.get(settings.oidc_email_claim) if claims.get("email_verified") is True else ""
    name, number = (str(claims.get(claim) or "") for claim in (settings.oidc_name_claim, settings.oidc_id_number_claim))
    return Identity(str(claims["sub"]), name, str(email or "").lower(), number)


def _linked(db: Db, identity: Identity) -> User | None:
    same = sa.and_(User.oidc_issuer == db.settings.oidc_issuer, User.oidc_subject == identity.subject)
    return db.scalar(sa.select(User).where(same))


def find_account(db: Db, identity: Identity) -> User | None:
    """By the provider's subject, or by an address that both sides have verified. Never by a number."""
    if user := _linked(db, identity):
        return user
    user = sign_in.find_user(db, identity.verified_email) if "@" in identity.verified_email else None
    if user and user.email_confirmed and not user.oidc_subject and not user.is_staff:
        link(db, user, identity)
        return user
    return None


def link(db: Db, user: User, identity: Identity) -> None:
    if _linked(db, identity) not in (None, user):
        raise Problem(Message("That identity already belongs to another account here."))
    user.oidc_issuer, user.oidc_subject = db.settings.oidc_issuer, identity.subject
    audit.log(db, "account.linked", user.id, f"user {user.id}")


def register(db: Db, identity: Identity, given: service.Particulars, language: str) -> User:
    """With a name and number from the provider, there is nothing left for staff to check."""
    given.full_name = identity.name or given.full_name
    given.id_number = identity.id_number or given.id_number
    user = User(language=language)
    service.describe(db, user, given)
    service.add(db, user, None)
    link(db, user, identity)
    if user.email == identity.verified_email:
        service.confirm_email(db, user)
    service.ask_to_confirm(db, user)
    if identity.name and identity.id_number:
        user.state = AccountState.ACTIVE
    return user
