"""Handing mail to the archive's mail server. With none set, mail stays in the outbox."""

import smtplib
import ssl
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from email.message import EmailMessage
from email.utils import format_datetime, formataddr
from pathlib import Path

from indexer.messages import Message, Problem
from portal import clock
from portal.archive import Archive
from portal.jobs.service import TryLater
from portal.notices.models import Mail
from portal.settings import Settings

_TOO_LARGE = 552


@contextmanager
def connection(settings: Settings) -> Iterator[smtplib.SMTP]:
    address, secure = (settings.smtp_host, settings.smtp_port), ssl.create_default_context()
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
        raise (Problem if status >= 500 else TryLater)(refusal) from None
    except OSError as error:
        raise TryLater(Message("The mail server does not take mail: %(cause)s.", cause=str(error))) from error


def deliver(archive: Archive, mail_id: int, attachments: Sequence[tuple[Path, str]] = ()) -> bool:
    """Whether the mail went out now, whole. If the server finds it too large, it goes without its attachments."""
    settings = archive.settings
    with archive.transaction() as db:
        mail = db.get(Mail, mail_id)
        if mail is None or mail.sent_at or not settings.smtp_host:
            return False
        sender = settings.archive_email or "phongdoc@localhost"
        letter = EmailMessage()
        letter["From"] = formataddr((settings.archive_name, sender))
        letter["To"] = mail.recipient
        letter["Subject"] = mail.subject
        letter["Date"] = format_datetime(clock.now())
        # The same on a retry, so that mailboxes show it once.
        letter["Message-ID"] = (
            f"<{archive.keys.digest('mail', f'{mail.id} {mail.created_at}')[:32]}@{sender.partition('@')[2]}>"
        )
        letter.set_content(archive.keys.decrypt(mail.body_encrypted), cte="base64")
        for path, media_type in attachments:
            family, _, kind = media_type.partition("/")
            letter.add_attachment(path.read_bytes(), maintype=family, subtype=kind, filename=path.name)
        with connection(settings) as server:
            whole = _send(server, letter)
        mail.sent_at, mail.body_encrypted = clock.now(), ""
    return whole


def _send(server: smtplib.SMTP, letter: EmailMessage) -> bool:
    try:
        server.send_message(letter)
    except smtplib.SMTPResponseException as error:
        if error.smtp_code != _TOO_LARGE or not letter.is_multipart():
            raise
        letter.set_payload([next(letter.iter_parts())])
        server.send_message(letter)
        return False
    return True
