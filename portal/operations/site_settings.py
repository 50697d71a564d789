"""Settings that an administrator changes on the site. None of them loads a program."""

import os
import secrets
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from pydantic import SecretStr, ValidationError

from indexer.messages import BadInput, Conflict, Message, Problem
from portal import clock
from portal.accounts import identifiers
from portal.accounts.models import Role, User
from portal.archive import Db
from portal.audit import service as audit
from portal.copies.signing import SignerConfig, SignerUnavailable, open_signer
from portal.database import Fact
from portal.keys import write_private
from portal.notices import service as notices
from portal.notices import smtp
from portal.settings import CHOSEN_FILE, Settings, is_set_by_environment, with_choices

MAIL_TESTED = "mail tested"
_MAIL_SERVER = ("smtp_host", "smtp_port", "smtp_security", "smtp_user")
_BANK = {"bank_bin", "bank_account", "bank_account_holder"}
_LARGEST_KEY_FILE = 2**20


def is_secret(name: str) -> bool:
    """Return True if the setting is a password or a key, which is never shown again."""
    return Settings.model_fields[name].annotation is SecretStr


def is_locked(name: str) -> bool:
    """Return True if the setting cannot be changed on the site, because the environment sets it.

    The mail server is locked with its password, so that the password is never sent to a server named on the site.
    """
    return is_set_by_environment(name) or (name in _MAIL_SERVER and is_set_by_environment("smtp_password"))


def choose(db: Db, typed: Mapping[str, Any], actor: User) -> None:
    """Validate and store the settings that an administrator typed. They apply at once, in every process.

    A secret that is left empty stays as it is.
    """
    settings = db.settings
    values = {name: value for name, value in typed.items() if not is_locked(name) and (value or not is_secret(name))}
    proposed = _validated(values)
    values = {name: value for name, value in values.items() if getattr(proposed, name) != getattr(settings, name)}
    if values.keys() & set(_MAIL_SERVER):
        mailbox = values.get("smtp_user", settings.smtp_user)
        if settings.smtp_password.get_secret_value() and mailbox and not typed.get("smtp_password"):
            raise BadInput(Message("Give the mailbox's password again when you change its server."), "smtp_password")
        values["smtp_password"] = typed.get("smtp_password", "")
        db.merge(Fact(name=MAIL_TESTED, value=""))
    if values.get("backup_folder"):
        _prepare_backup_folder(settings, Path(values["backup_folder"]))
    if values.keys() & _BANK:
        news = Message("%(name)s has changed the bank account that readers pay into.", name=actor.full_name)
        for role in (Role.ADMINISTRATOR, Role.CASHIER):
            notices.notify_staff(db, role, news, "/staff/")
    _store(db, values, actor)


def _validated(values: Mapping[str, Any]) -> Settings:
    if values.get("archive_email"):
        try:
            identifiers.checked_email(values["archive_email"])
        except Problem as problem:
            raise BadInput(problem.message, "archive_email") from None
    given: dict[str, Any] = {
        name: value or None if name == "backup_folder" else value for name, value in values.items()
    }
    try:
        return Settings(**given)
    except ValidationError as error:
        raise BadInput(
            Message("This is not in the form that is asked for."), str(error.errors()[0]["loc"][0])
        ) from None


def _store(db: Db, values: Mapping[str, Any], actor: User) -> None:
    if values:
        with db.archive.lock("settings"):
            write_private(db.settings.data / CHOSEN_FILE, with_choices(db.settings.data, values))
        db.archive.reload_site_settings()
        changes = "; ".join(name if is_secret(name) else f"{name}: {value}" for name, value in values.items())
        audit.log(db, "settings.changed", actor.id, "", changes)


def _prepare_backup_folder(settings: Settings, folder: Path) -> None:
    data = settings.data.resolve()
    if not folder.is_absolute() or folder.resolve().is_relative_to(data) or data.is_relative_to(folder.resolve()):
        raise BadInput(Message("Give the whole path of a folder outside the data folder."), "backup_folder")
    try:
        folder.mkdir(exist_ok=True, mode=0o700)
        if not os.access(folder, os.W_OK):
            raise PermissionError(13, "Permission denied")
    except OSError as error:
        refused = Message("The server cannot write there: %(cause)s.", cause=error.strerror or "")
        raise BadInput(refused, "backup_folder") from None


def signer_is_fixed(settings: Settings) -> bool:
    """Return True if no key can be uploaded, because the environment names one or the key is on a token."""
    return bool(settings.signer_pkcs11_module) or any(
        map(is_set_by_environment, ("signer_pkcs12", "signer_pkcs12_password"))
    )


def install_key_file(db: Db, content: bytes, password: str, actor: User) -> None:
    """Make an uploaded PKCS#12 file the signing key, once it has signed a test message."""
    settings, earlier = db.settings, db.settings.signer_pkcs12
    if signer_is_fixed(settings):
        raise Conflict(Message("The signer is set on the server, and cannot be changed here."))
    write_private(path := db.archive.folder("keys") / f"signer-{secrets.token_hex(4)}.p12", content[:_LARGEST_KEY_FILE])
    try:
        open_signer(SignerConfig(pkcs12=path, pkcs12_password=password, chain=settings.signer_chain)).check()
    except SignerUnavailable as refusal:
        path.unlink()
        unreadable = Message("This is no PKCS#12 file (.p12, .pfx), or its password is wrong.")
        raise BadInput(unreadable if isinstance(refusal.__cause__, ValueError) else refusal.message, "file") from None
    _store(db, {"signer_pkcs12": f"keys/{path.name}", "signer_pkcs12_password": password}, actor)
    if earlier and earlier.parent == path.parent and earlier.name.startswith("signer-"):
        earlier.unlink(missing_ok=True)


def send_test_message(db: Db, actor: User) -> None:
    """Send a test e-mail to the administrator now, not by a job, so that the server's answer can be shown."""
    if not (db.settings.smtp_host and db.settings.archive_email and actor.email):
        raise Conflict(Message("This needs a mail server, the archive's e-mail address, and one in your own account."))
    words = Message("This is a test message. The reading room can send e-mail.")
    smtp.send_at_once(db.archive, notices.compose(db, actor, words, "/"))
    db.merge(Fact(name=MAIL_TESTED, value=clock.now().isoformat()))
