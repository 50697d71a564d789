"""The one-time link to the first administrator's account, and the checklist that follows it."""

import os
import secrets
from collections.abc import Iterable
from datetime import timedelta
from pathlib import Path
from typing import NamedTuple

import sqlalchemy as sa

from indexer.messages import Conflict, Message
from portal import clock
from portal.accounts import service as accounts
from portal.accounts import sign_in
from portal.accounts.models import EVERYDAY_ROLES, Role, User
from portal.archive import Archive, Db
from portal.catalogue.models import Package
from portal.copies import fonts_and_signer
from portal.copies.signing_desk import pairing
from portal.database import Fact
from portal.fees import tariff
from portal.keys import write_private
from portal.operations import logo, site_settings
from portal.operations.backup import backups
from portal.page_text import progress
from portal.requests.decisions import delegation
from portal.settings import Settings

_LINK_LIFE = timedelta(days=7)


class Task(NamedTuple):
    """One line of the set-up checklist."""

    key: str
    name: Message
    why: Message
    is_done: bool


def _token_file(archive: Archive) -> Path:
    return archive.folder("keys") / "first-day.token"


def _has_staff(db: Db) -> bool:
    """Return True if the archive has or ever had staff. Disabling every account must not revive the link."""
    return db.scalar(sa.select(User.id).where(User.was_staff | User.is_staff).limit(1)) is not None


def _live_token(archive: Archive) -> str | None:
    path = _token_file(archive)
    is_live = path.exists() and path.stat().st_mtime > (clock.now() - _LINK_LIFE).timestamp()
    return path.read_text() if is_live else None


def link(archive: Archive) -> str | None:
    """Return the link that opens the first administrator's account, or None once the archive has staff."""
    with archive.lock("first-day"), archive.session() as db:
        if _has_staff(db):
            _token_file(archive).unlink(missing_ok=True)
            return None
        if (token := _live_token(archive)) is None:
            write_private(_token_file(archive), (token := secrets.token_urlsafe(24)).encode())
    return f"{archive.settings.base_url}/setup/{token}"


def check_link(db: Db, token: str) -> None:
    """Raise Conflict unless this is the set-up link's token, it is under a week old, and there are no staff yet."""
    expected = _live_token(db.archive)
    if _has_staff(db) or not expected or not secrets.compare_digest(token.encode(), expected.encode()):
        raise Conflict(Message("This link has been used, or is over a week old. Sign in, or start the server again."))


def open_first_account(db: Db, token: str, given: accounts.Particulars, roles: Iterable[Role], password: str) -> User:
    """Create the first administrator's account from the set-up link."""
    db.take_lock("logins")
    check_link(db, token)
    user, _given_password = accounts.open_for(db, None, given, [Role.ADMINISTRATOR, *roles])
    sign_in.set_password(db, user, password)
    return user


def _about_waiting_pages(backlog: progress.Backlog) -> Message:
    about = Message("Pages that wait to be read: %(count)s.", count=backlog.pages)
    for obstacle in backlog.obstacles:
        about = Message("%(first)s %(second)s", first=about, second=obstacle)
    return about if backlog.pages else Message("Scans and Office files are read in the background, for search.")


def checklist(db: Db) -> list[Task]:
    """Return what a new archive has to set up, and whether each task is done."""
    settings, mail_tested = db.settings, db.get(Fact, site_settings.MAIL_TESTED)
    staff = accounts.active_staff(db)
    is_named = settings.archive_name != Settings.model_fields["archive_name"].default and settings.archive_code
    can_be_reached = settings.archive_address and (settings.archive_phone or settings.archive_email)
    can_sign = fonts_and_signer.can_sign(db)
    has_key_file = settings.signer_pkcs12 and os.access(settings.signer_pkcs12, os.R_OK)
    has_real_key = can_sign and (has_key_file or settings.signer_pkcs11_module or pairing.desks(db))
    has_test_key = can_sign and not has_real_key and not settings.signer_pkcs12
    trial = Message("A test signer is in use. What it signs has no legal value.")
    has_holdings, backlog = db.scalar(sa.select(Package.id).limit(1)), progress.backlog(db)
    tasks: list[tuple[str, Message, Message, object]] = [
        (
            "archive",
            Message("Name of the archive"),
            Message("Give its name and its identification code. The name is printed on every view, copy and receipt."),
            is_named,
        ),
        (
            "contacts",
            Message("Contacts and hours"),
            Message("Readers see them at the foot of every page."),
            can_be_reached and settings.opening_hours,
        ),
        ("logo", Message("Logo"), Message("It stands at the head of every page."), logo.changed_at(settings)),
        (
            "tariff",
            Message("Tariff"),
            Message("Example rates are charged until you confirm your own."),
            not tariff.in_force(db).examples,
        ),
        (
            "mail",
            Message("E-mail"),
            Message("Readers are told of their requests by e-mail. Send a test message."),
            settings.smtp_host and mail_tested and mail_tested.value,
        ),
        (
            "signer",
            Message("Digital signature"),
            trial if has_test_key else Message("Certified copies need it."),
            has_real_key,
        ),
        (
            "bank",
            Message("Bank account"),
            Message("With it, readers pay by scanning a QR code."),
            settings.bank_bin and settings.bank_account,
        ),
        (
            "staff",
            Message("Colleagues"),
            Message("Each role needs somebody, and a conditional record needs two people."),
            len(staff) > 1 and all(any(one.has_role(role) for one in staff) for role in EVERYDAY_ROLES),
        ),
        (
            "mandate",
            Message("The head's sign-off or delegation"),
            Message("The head of the archive has chosen.")
            if (mandate := delegation.in_force(db))
            else Message(
                "Until the head chooses, any archivist approves certified copies, and any approver conditional records."
            ),
            mandate,
        ),
        (
            "holdings",
            Message("First holdings"),
            Message("Send packages, or a catalogue workbook with its scans."),
            has_holdings,
        ),
        ("text", Message("Page text"), _about_waiting_pages(backlog), has_holdings and not backlog.obstacles),
        (
            "backups",
            Message("Backups"),
            Message("Art. 30.1 asks for one every day.")
            if settings.backup_folder
            else Message("Nightly backups are off until you name their folder. Art. 30.1 asks for one every day."),
            settings.backup_folder and backups.last_made(db),
        ),
    ]
    return [Task(key, name, why, bool(done)) for key, name, why, done in tasks]
