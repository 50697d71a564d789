"""Opening, issuing and changing accounts (Art. 35.2)."""

import secrets
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import timedelta

import sqlalchemy as sa

from indexer.messages import BadInput, Conflict, Message, Problem
from portal import clock, vietnamese
from portal.accounts import identifiers, mailed_links, sign_in
from portal.accounts.models import NEVER_LIMITED, ORDINARY_CATEGORY, AccountState, RecoveryCode, Role, User
from portal.archive import Db, RecordedRefusal
from portal.audit import service as audit
from portal.jobs import kinds as job_kinds
from portal.jobs import service as jobs
from portal.notices import service as notices

GIVEN_PASSWORD_LIFE = timedelta(days=7)
_DOUBLE_CLICK = timedelta(seconds=30)
UNUSED_STAFF = timedelta(days=45)


@dataclass
class Particulars:
    """A person's details as they were typed into a form, not yet checked."""

    full_name: str
    email: str = ""
    phone: str = ""
    id_number: str = ""
    id_is_personal: bool = True
    workplace: str = ""
    category: str = ORDINARY_CATEGORY
    note: str = ""
    nationality: str = ""


class Taken(Conflict):
    """The error that another account, `holder`, has this e-mail address or phone number."""

    def __init__(self, holder: User) -> None:
        super().__init__(Message("Another account has this e-mail address or phone number."))
        self.holder = holder


def set_particulars(
    db: Db, user: User, given: Particulars, *, needs_contact: bool = True, may_share: bool = False
) -> None:
    """Check the particulars and put them on the user.

    Raises `Taken` if another account holds the address or the number, unless the user `may_share` it or already does.
    """
    email, phone = identifiers.checked_email(given.email), identifiers.checked_phone(given.phone)
    if needs_contact and not email and not phone:
        raise BadInput(Message("Give an e-mail address or a phone number."), "email")
    number = given.id_number and identifiers.checked_id_number(given.id_number, personal=given.id_is_personal)
    db.take_lock("logins")  # else two forms sent at once would both find them free
    shared = set()
    for login in filter(None, (email, phone)):
        holder = sign_in.find_user(db, login)
        if holder and holder is not user:
            if not may_share and login not in (user.shared_email, user.shared_phone):
                raise Taken(holder)
            shared.add(login)
    if email != user.email:
        user.email_confirmed = False
    user.own_email, user.shared_email = (None, email) if email in shared else (email, None)
    user.own_phone, user.shared_phone = (None, phone) if phone in shared else (phone, None)
    user.full_name = " ".join(given.full_name.split())
    user.name_words = vietnamese.padded(given.full_name)
    user.workplace, user.category, user.note = given.workplace, given.category, given.note
    user.nationality = given.nationality
    if number:
        user.id_number_encrypted = db.archive.keys.encrypt(number)
        user.id_number_digest = db.archive.keys.digest("id number", number)


def id_number_of(db: Db, user: User) -> str:
    """Decrypt and return the user's identification number."""
    return db.archive.keys.decrypt(user.id_number_encrypted)


def active_staff(db: Db) -> list[User]:
    """Return the staff whose accounts are active, oldest account first."""
    return list(db.scalars(sa.select(User).where(User.is_staff, User.state == AccountState.ACTIVE).order_by(User.id)))


def identity_digest(db: Db, user: User) -> str:
    """Return a short digest of the user's name and identification number.

    Until the account is issued its holder can change these, so staff's form says which ones they saw.
    """
    return db.archive.keys.digest("identity", f"{user.full_name}\0{user.id_number_digest}")[:16]


def register(db: Db, given: Particulars, password: str, language: str) -> User | None:
    """Open a pending account for a reader and return it, or return None if an account has these details already.

    Only that account's holder is told, so the caller must answer alike in both cases.
    """
    user = User(language=language)
    sign_in.set_password(db, user, password)
    db.take_lock("logins")
    phone = identifiers.checked_phone(given.phone) if given.email else None
    if phone and sign_in.find_user(db, phone):
        given = replace(given, phone="")  # a family shares a phone, but it signs in to one account
    try:
        set_particulars(db, user, given)
    except Taken as taken:
        again = Message(
            "Somebody tried to register with your details. If it was you, you can reset your password here."
        )
        is_double_click = (
            taken.holder.state == AccountState.PENDING and clock.now() - taken.holder.created_at < _DOUBLE_CLICK
        )
        if not is_double_click:
            notices.send_rate_limited_mail(db, taken.holder, again, "/forgot-password")
        return None
    add(db, user, None)
    ask_to_confirm(db, user)
    return user


def register_or_recognise(db: Db, given: Particulars, password: str, language: str) -> User:
    """Return the account to sign a newcomer in to: the one that their password opens, or else a new one.

    The new one is opened even if its address or number is taken, so that the next page tells a stranger nothing.
    """
    user = User(language=language)
    sign_in.set_password(db, user, password)
    set_particulars(db, user, given, may_share=True)
    if known := sign_in.accounts_with(db, user.login):
        with suppress(RecordedRefusal):  # a double click, or an account that they had forgotten
            return sign_in.check_password_among(db, known, password)
    else:
        sign_in.password_matches(None, password)  # so that a free address takes as long
    add(db, user, None)
    ask_to_confirm(db, user)
    _tell_holder_of_address(db, user)
    return user


def _tell_holder_of_address(db: Db, sharer: User) -> None:
    if sharer.shared_email and (holder := sign_in.find_user(db, sharer.shared_email)):
        news = Message(
            "Somebody has opened a second account with your address. Your own account is unchanged. If it was you, "
            "each account opens with its own password, and you can reset the first one's here."
        )
        notices.send_rate_limited_mail(db, holder, news, "/forgot-password")


def add(db: Db, user: User, actor: User | None) -> None:
    """Insert a new user, and log that the account was opened."""
    db.add(user)
    db.flush()
    audit.log(db, "account.opened", actor.id if actor else None, f"user {user.id}", " ".join(user.roles))


def open_for(db: Db, actor: User | None, given: Particulars, roles: Iterable[Role] = ()) -> tuple[User, str]:
    """Open an active account on behalf of staff or the operator. Return it with its first password."""
    user = User(state=AccountState.ACTIVE, roles=_with_implied(roles))
    user.is_staff = user.was_staff = bool(user.roles)
    set_particulars(db, user, given)
    add(db, user, actor)
    ask_to_confirm(db, user)
    return user, give_password(db, actor, user)


def open_for_a_visitor(db: Db, actor: User, given: Particulars) -> User:
    """Open an active account for somebody who came to the counter or sent a letter.

    They may have no phone, and get a password only if they want one.
    """
    user = User(state=AccountState.ACTIVE)
    set_particulars(db, user, given, needs_contact=False)
    add(db, user, actor)
    return user


def _with_implied(roles: Iterable[Role]) -> list[str]:
    given = [role.value for role in roles]
    if Role.AGENCY in given and len(set(given)) > 1:
        raise BadInput(Message("An officer of the state agency can have no other role."))
    return list(dict.fromkeys([*given, Role.APPROVER.value] if Role.HEAD in given else given))


def give_password(db: Db, actor: User | None, user: User) -> str:
    """Set a random password for staff to read out or hand over, and return it.

    It must be changed at the first sign-in, and that within 7 days.
    """
    check_may_manage(actor, user)
    letters = "".join(secrets.choice("abcdefghjkmnpqrstuvwxyz") for _ in range(10))
    password = f"{letters[:5].capitalize()}-{letters[5:]}-{secrets.randbelow(900) + 100}"
    sign_in.set_password(db, user, password)
    user.must_change_password, user.password_expires_at = True, clock.now() + GIVEN_PASSWORD_LIFE
    if user.email and not user.email_confirmed:  # somebody may have registered with this person's address
        forget_provider(user)
    audit.log(db, "account.password given", actor.id if actor else None, f"user {user.id}")
    return password


def check_may_manage(actor: User | None, user: User) -> None:
    """Raise unless the actor may change this account. An actor of None is the operator at the command line."""
    if actor and actor.id == user.id:
        raise Conflict(Message("Ask a colleague to do this to your own account."))
    if actor and user.is_staff and not actor.has_role(Role.ADMINISTRATOR):
        raise Conflict(Message("Only an administrator can change a staff account."))
    if user.state == AccountState.CLOSED:
        raise Conflict(Message("This account was closed by its holder."))


def set_state(
    db: Db, actor: User | None, user: User, state: AccountState, reason: str = "", *, quietly: bool = False
) -> None:
    """Issue, refuse, disable or enable an account.

    Any state but active ends its sessions. The user is told of a refusal, and of the issue unless `quietly` is set.
    """
    check_may_manage(actor, user)
    if state == AccountState.REFUSED and not reason:
        raise BadInput(Message("Give the reason for the refusal."))
    was = user.state
    user.state = state
    audit.log(db, f"account.{state}", actor.id if actor else None, f"user {user.id}")
    if state != AccountState.ACTIVE:
        sign_in.end_all(db, user)
    if state == AccountState.REFUSED:
        notices.notify(
            db, user, Message("The archive could not issue your account. Reason: %(reason)s", reason=reason), "/help"
        )
    elif state == AccountState.ACTIVE:
        user.last_used_at, user.failures, user.locked_until = clock.now(), 0, None
        if was == AccountState.PENDING and mailed_links.has_sent_a_request(db, user):
            jobs.enqueue(db, job_kinds.FOLLOW_ACCOUNT, user_id=user.id)
        if was == AccountState.PENDING and not quietly:
            notices.notify(db, user, Message("Your account has been issued. You can now send requests."), "/basket")


def correct(db: Db, actor: User, user: User, given: Particulars) -> None:
    """Change somebody else's details as staff, if the actor may manage that account."""
    check_may_manage(actor, user)
    change_particulars(db, actor, user, given)


def change_particulars(db: Db, actor: User, user: User, given: Particulars) -> None:
    """Change a user's details. If the address changes, warn the old one if confirmed, and ask to confirm the new."""
    old_email = user.email
    if user.email_confirmed and identifiers.checked_email(given.email) != old_email:
        notices.send_mail(
            db, user, Message("Your account's e-mail address was changed. If not by you, contact us."), "/help"
        )
    set_particulars(db, user, given, needs_contact=bool(user.login), may_share=actor is user and not user.is_staff)
    audit.log(db, "account.changed", actor.id, f"user {user.id}")
    if user.email != old_email:
        ask_to_confirm(db, user)
        _tell_holder_of_address(db, user)


def set_roles(db: Db, actor: User | None, user: User, roles: Iterable[Role]) -> None:
    """Replace a user's roles, and end their sessions."""
    check_may_manage(actor, user)
    was_a_reader = not user.is_staff
    user.roles = _with_implied(roles)
    user.was_staff = user.was_staff or user.is_staff or bool(user.roles)
    user.is_staff = bool(user.roles)
    if user.has_role(*NEVER_LIMITED):
        user.areas, user.fonds_ids = [], []
    if was_a_reader and user.is_staff:
        # Staff's 45 days count from now. A reader's password was held to a looser rule.
        user.last_used_at, user.must_change_password = clock.now(), bool(user.password_hash)
    sign_in.end_all(db, user)
    audit.log(db, "account.roles", actor.id if actor else None, f"user {user.id}", " ".join(user.roles))


def clear_second_factor(db: Db, actor: User | None, user: User) -> None:
    """Turn off somebody else's two-step sign-in as staff, and end their sessions."""
    check_may_manage(actor, user)
    forget_second_factor(db, user)
    sign_in.end_all(db, user)
    audit.log(db, "account.second factor cleared", actor.id if actor else None, f"user {user.id}")


def forget_second_factor(db: Db, user: User) -> None:
    """Delete a user's one-time secret and recovery codes, with no check and no audit entry."""
    user.totp_secret_encrypted = ""
    db.execute(sa.delete(RecoveryCode).where(RecoveryCode.user_id == user.id))


def clear_provider(db: Db, actor: User | None, user: User) -> None:
    """Remove somebody else's link with the provider as staff, and end their sessions."""
    check_may_manage(actor, user)
    forget_provider(user)
    sign_in.end_all(db, user)
    audit.log(db, "account.unlinked", actor.id if actor else None, f"user {user.id}")


def forget_provider(user: User) -> None:
    """Remove a user's link with the provider, with no check and no audit entry."""
    user.oidc_issuer, user.oidc_subject, user.oidc_vouched = None, None, False


def path_that_confirms(db: Db, user: User, path: str) -> str:
    """Return `path` with a token that confirms the user's address when they open it while signed in.

    It is for mail to an address that is not confirmed yet.
    """
    return f"{path}?confirm={mailed_links.make_token(db, user, 'confirm')}"


def confirm_email_by_token(db: Db, user: User, token: str) -> None:
    """Confirm the user's address if the token from `path_that_confirms` is theirs. Ignore any other token."""
    with suppress(Problem):  # an old link still leads to its page
        if not user.email_confirmed and holder_of_link(db, token, "confirm") is user:
            confirm_email(db, user)


def holder_of_link(db: Db, token: str, purpose: str) -> User:
    """Return the user whom a "confirm" or "reset" link was sent to. Raise if it has expired or has been used."""
    user = mailed_links.find_holder(db, token, purpose)
    if user is None:
        raise Conflict(Message("This link has expired or has been used. Ask for a new one."))
    return user


def ask_to_confirm(db: Db, user: User) -> bool:
    """Mail a confirmation link to the user's address, unless it is confirmed already.

    Returns False if the address has been asked too often of late, and was not asked again.
    """
    if user.email_confirmed:
        return True
    asking = Message("Please confirm your e-mail address. Open the link below within 3 days.")
    return notices.send_rate_limited_mail(db, user, asking, f"/confirm/{mailed_links.make_token(db, user, 'confirm')}")


def confirm_email(db: Db, user: User) -> None:
    """Mark the user's address as confirmed, and issue a pending account if the archive does that automatically."""
    user.email_confirmed = True
    if db.settings.issue_accounts_automatically and user.state == AccountState.PENDING:
        set_state(db, None, user, AccountState.ACTIVE)


def send_reset_link(db: Db, login: str) -> None:
    """Mail a reset link to the account with this login, or the reason why it cannot have one.

    It does nothing for an unknown login, or for an account that cannot sign in.
    """
    user = sign_in.find_user(db, login)
    if user is None or not user.can_sign_in:
        return
    if mailed_links.may_reset_by_mail(db, user):
        asking = Message(
            "Choose a new password. The link below works once, within an hour. If you did not ask, ignore it."
        )
        notices.send_rate_limited_mail(
            db, user, asking, f"/reset-password/{mailed_links.make_token(db, user, 'reset')}"
        )
    else:
        refusal = Message(
            "We cannot reset your password by e-mail. This address was never confirmed, so please ask the archive."
        )
        notices.send_rate_limited_mail(db, user, refusal, "/help")


def reset_password(db: Db, user: User, password: str) -> None:
    """Set a new password for whoever opened a reset link.

    Any other way into the account is removed, since somebody else may have set it up.
    """
    if not user.email_confirmed:  # and so may these details be somebody else's
        user.phone, user.category = None, ORDINARY_CATEGORY
        user.id_number_encrypted = user.id_number_digest = user.nationality = user.workplace = user.note = ""
        forget_second_factor(db, user)
    forget_provider(user)
    confirm_email(db, user)
    change_password(db, user, password)


def change_password(db: Db, user: User, password: str) -> None:
    """Set the password that a user chose, end their sessions, and tell them."""
    if user.must_change_password and sign_in.password_matches(user, password):
        raise BadInput(Message("Choose a password other than your present one."), "password")
    sign_in.set_password(db, user, password)
    audit.log(db, "account.password changed", user.id, f"user {user.id}")
    notices.notify(db, user, Message("Your password was changed. If not by you, contact us at once."), "/account")


def search(db: Db, typed: str) -> sa.Select[User]:
    """Select the accounts that match a name, a login or an identification number, pending ones first.

    Closed accounts are left out.
    """
    found = sa.select(User).where(User.state != AccountState.CLOSED)
    if typed:
        login = identifiers.normal_login(typed)
        words = vietnamese.folded_words(typed)
        by_name = sa.and_(
            sa.true() if words else sa.false(), *(User.name_words.contains(f" {word} ") for word in words)
        )
        by_number = User.id_number_digest == db.archive.keys.digest("id number", login.upper())
        found = found.where(sa.or_(by_name, by_number, User.email == login, User.phone == login))
    return found.order_by(User.state != AccountState.PENDING, User.id.desc())
