"""Sends notices: in the account, by e-mail and by text message.

Notices name a request but never a record, so no restriction can come too late for them.
"""

from collections.abc import Callable, Sequence
from datetime import timedelta

import sqlalchemy as sa

from indexer.messages import Message
from portal import clock
from portal.archive import Db
from portal.jobs import kinds as job_kinds
from portal.jobs import service as jobs
from portal.notices.models import Mail, Notice
from portal.notices.recipients import Recipient, lock_recipient, staff_with
from portal.notices.sms import without_accents
from portal.translation import LANGUAGES, translate

_MOST_AN_HOUR = 3
_MANY_A_DAY = 6


def notify(db: Db, user: Recipient, message: Message, path: str, *, by_mail: bool = True) -> None:
    """Put a notice in the user's account, and send it to them too unless `by_mail` is off.

    It goes by e-mail if the address is known to be the user's, or by text if they are active and have only a phone.
    """
    if user.state == "closed":
        return
    db.add(Notice(user_id=user.id, message=message, path=path))
    if by_mail and user.email_confirmed:
        send_mail(db, user, message, path)
    elif by_mail and not user.email and user.state == "active":
        send_text(db, user, message, path)


def send_text(db: Db, user: Recipient, message: Message, path: str) -> None:
    """Queue a text message to the user, if they have a phone and a gateway is set.

    Never use it for what a stranger can cause: anybody can register any number, and each text costs money.
    """
    if db.settings.sms_url and user.phone:
        words = translate(message, user.language)
        body = db.archive.keys.encrypt(f"{without_accents(words)} {db.settings.base_url}{path}")
        text = Mail(user_id=user.id, recipient=user.phone, subject=_subject(words), body_encrypted=body)
        db.add(text)
        db.flush()
        jobs.enqueue(db, job_kinds.SEND_SMS, mail_id=text.id)


def notify_staff(
    db: Db, role: str, message: Message, path: str, within: Callable[[Sequence[int]], bool] | None = None
) -> None:
    """Notify the active staff who have this role. Those limited to fonds are told only if `within` accepts theirs."""
    for user in staff_with(db, role, path, within):
        notify(db, user, message, path)


def alert_staff(
    db: Db, role: str, message: Message, path: str, within: Callable[[Sequence[int]], bool] | None = None
) -> None:
    """Put a notice in the accounts of the staff with this role, unless the same one is still unread.

    It is for a fault that repeats, such as one of mail itself, so it sends no e-mail.
    `within` is as for `notify_staff`.
    """
    for user in staff_with(db, role, path, within):
        unread = sa.select(Notice.message).where(
            Notice.user_id == user.id, Notice.seen == sa.false(), Notice.path == path
        )
        if message not in db.scalars(unread).all():
            notify(db, user, message, path, by_mail=False)


def _subject(text: str) -> str:
    return " ".join(text.partition(". ")[0].split()).rstrip(".")


def compose(db: Db, user: Recipient, message: Message, path: str, details: str = "") -> Mail:
    """Build an e-mail in the user's language, without storing it. Any `details` go after the message."""
    settings = db.settings
    text = translate(message, user.language)
    # Not greeted by name: anybody can register any name against somebody else's address.
    greeting = translate(Message("Hello,"), user.language)
    body = "\n\n".join(filter(None, (greeting, text, details, settings.base_url + path, settings.archive_name))) + "\n"
    return Mail(
        created_at=clock.now(),
        user_id=user.id,
        recipient=user.email,
        subject=_subject(text),
        body_encrypted=db.archive.keys.encrypt(body),
    )


def write_mail(db: Db, user: Recipient, message: Message, path: str) -> Mail:
    """Store an e-mail in the outbox and return it. The caller sees to its delivery."""
    mail = compose(db, user, message, path)
    db.add(mail)
    db.flush()
    return mail


def send_mail(db: Db, user: Recipient, message: Message, path: str) -> None:
    """Queue an e-mail to the user's address, whether or not it is confirmed."""
    if user.email:
        jobs.enqueue(db, job_kinds.SEND_MAIL, mail_id=write_mail(db, user, message, path).id)


def send_rate_limited_mail(db: Db, user: Recipient, message: Message, path: str) -> bool:
    """Queue an e-mail that anybody can cause, such as a reset link, within a rate limit.

    Returns False, and sends nothing, if the address has had too many of its kind.
    """
    if not user.email:
        return True
    lock_recipient(db, user)
    subjects = {_subject(translate(message, language)) for language in LANGUAGES}
    alike = sa.select(sa.func.count()).where(Mail.recipient == user.email, Mail.subject.in_(subjects))
    this_hour, this_day = (
        db.scalar(alike.where(Mail.created_at > clock.now() - timedelta(hours=hours))) or 0 for hours in (1, 24)
    )
    # Always one an hour, which is how long a reset link lasts: a stranger must not use up the owner's.
    if this_hour >= (_MOST_AN_HOUR if this_day < _MANY_A_DAY else 1):
        return False
    send_mail(db, user, message, path)
    return True


def unseen(db: Db, user: Recipient) -> int:
    """Count the user's unread notices."""
    return db.scalar(sa.select(sa.func.count()).where(Notice.user_id == user.id, Notice.seen == sa.false())) or 0


def mark_seen(db: Db, user: Recipient, which: sa.ColumnElement[bool]) -> set[int]:
    """Mark as read the user's notices that meet `which`, and return the ids of those that were unread.

    It writes only if any were: most visits must not wait for a writer.
    """
    new = set(db.scalars(sa.select(Notice.id).where(Notice.user_id == user.id, Notice.seen == sa.false(), which)))
    if new:
        db.execute(sa.update(Notice).where(Notice.id.in_(new)).values(seen=True))
    return new
