"""Handing mail to the archive's mail server. With none set, mail stays in the outbox."""

import email.policy
import smtplib
import ssl
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from email.header import Header
from email.message import EmailMessage
from email.utils import format_datetime
from pathlib import Path

import sqlalchemy as sa

from indexer.messages import Message
from portal import clock
from portal.archive import Archive, Db
from portal.jobs.service import GiveUp, TryLater
from portal.notices import service as notices
from portal.notices.models import Mail
from portal.settings import Settings

_PERMANENT = 500
_TOO_LARGE = 552
# Headers go out as we encode them. Python 3.11 would fold them again, and lose a space between encoded words.
_POLICY = email.policy.default.clone(refold_source="none")
_STOPPED = Message("An e-mail could not be sent, and will not be tried again. See the background jobs.")


@contextmanager
def connection(settings: Settings) -> Iterator[smtplib.SMTP]:
    """Open a connection to the mail server, signed in if a user is set.

    A failure, also inside the block, raises `GiveUp` if it is permanent and `TryLater` if not.
    """
    address = (settings.smtp_host, settings.smtp_port)
    secure = ssl.create_default_context()
    try:
        if settings.smtp_security == "tls":
            server: smtplib.SMTP = smtplib.SMTP_SSL(*address, timeout=30, context=secure)
        else:
            server = smtplib.SMTP(*address, timeout=30)
        with server:
            if settings.smtp_security == "starttls":
                server.starttls(context=secure)
            if settings.smtp_user:
                server.login(settings.smtp_user, settings.smtp_password.get_secret_value())
            yield server
    except smtplib.SMTPRecipientsRefused as error:
        status = min(code for code, _ in error.recipients.values())
        refusal = Message("The mail server refused the recipient (code %(status)s).", status=status)
        raise (GiveUp if status >= _PERMANENT else TryLater)(refusal) from None
    except OSError as error:
        refusal = Message("The mail server does not take mail: %(cause)s.", cause=str(error))
        raise (GiveUp if _is_permanent(error) else TryLater)(refusal) from error


def _is_permanent(error: OSError) -> bool:
    """Return True if trying again cannot help.

    RFC 5321 4.2.1: what got a 5yz reply is not to be repeated as it is. Nor will a missing feature appear.
    """
    if isinstance(error, smtplib.SMTPResponseException):
        return error.smtp_code >= _PERMANENT
    return isinstance(error, smtplib.SMTPNotSupportedError | ssl.SSLCertVerificationError)


def deliver(archive: Archive, mail_id: int, attachments: Sequence[tuple[Path, str]] = ()) -> bool:
    """Send one e-mail of the outbox, and return True if it went out now with all its attachments.

    If the server finds it too large, it goes without them.
    """
    with archive.session() as db:
        mail = db.get(Mail, mail_id)
    if mail is None or mail.sent_at or not archive.settings.smtp_host:
        return False
    letter = _letter(archive, mail, attachments)
    try:
        with connection(archive.settings) as server:
            whole = _send(server, letter)
    except GiveUp:
        with archive.transaction() as db:
            notices.alert_staff(db, "administrator", _STOPPED, "/staff/jobs")
        raise
    with archive.transaction() as db:
        db.execute(sa.update(Mail).where(Mail.id == mail_id).values(sent_at=clock.now(), body_encrypted=""))
    return whole


def send_at_once(archive: Archive, mail: Mail) -> None:
    """Send an e-mail now, bypassing the outbox and its retries."""
    with connection(archive.settings) as server:
        server.send_message(_letter(archive, mail, ()))


def send_subscribed(archive: Archive, compose: Callable[[Db], Mail | None], stop_address: str) -> None:
    """Send an e-mail that its reader can stop with one click (RFC 8058), without storing it.

    `compose` is called only once the server has answered, so the e-mail says what is true as it leaves. If that
    returns None, nothing is sent.
    """
    with connection(archive.settings) as server:
        with archive.session() as db:
            mail = compose(db)
        if mail:
            letter = _letter(archive, mail, ())
            letter.set_raw("List-Unsubscribe", f"<{stop_address}>")
            letter["List-Unsubscribe-Post"] = "List-Unsubscribe=One-Click"
            letter["Auto-Submitted"] = "auto-generated"
            server.send_message(letter)


def _letter(archive: Archive, mail: Mail, attachments: Sequence[tuple[Path, str]]) -> EmailMessage:
    sender = archive.settings.archive_email or "phongdoc@localhost"
    letter = EmailMessage(_POLICY)
    letter.set_raw("From", f"{_encoded(archive.settings.archive_name, 'From')}\n <{sender}>")
    letter["To"] = mail.recipient
    letter.set_raw("Subject", _encoded(mail.subject, "Subject"))
    letter["Date"] = format_datetime(clock.now())
    # The same on a retry, so that mailboxes show it once.
    identity = archive.keys.digest("mail", f"{mail.id} {mail.created_at}")[:32]
    letter["Message-ID"] = f"<{identity}@{sender.partition('@')[2]}>"
    letter.set_content(archive.keys.decrypt(mail.body_encrypted), cte="base64")
    for path, media_type in attachments:
        family, _, kind = media_type.partition("/")
        letter.add_attachment(path.read_bytes(), maintype=family, subtype=kind, filename=path.name)
    return letter


def _encoded(words: str, header: str) -> str:
    """Encode a header's text as RFC 2047 words, with every space inside one."""
    return Header(" ".join(words.split()), "utf-8", header_name=header).encode(maxlinelen=76)


def _send(server: smtplib.SMTP, letter: EmailMessage) -> bool:
    """Send the e-mail. Return False if it was too large, and went without its attachments."""
    try:
        server.send_message(letter)
    except smtplib.SMTPResponseException as error:
        if error.smtp_code != _TOO_LARGE or not letter.is_multipart():
            raise
        letter.set_payload([next(letter.iter_parts())])
        server.send_message(letter)
        return False
    return True
