"""Notices name a request but never a record, so no restriction can come too late for them."""

import sqlalchemy as sa

from indexer.messages import Message
from portal.archive import Db
from portal.jobs import service as jobs
from portal.notices.models import Mail, Notice
from portal.notices.recipients import Recipient, staff_with
from portal.translation import translate


def notify(db: Db, user: Recipient, message: Message, path: str, *, by_mail: bool = True) -> None:
    """In the account, and by e-mail if the address is known to be the user's."""
    if user.state == "closed":
        return
    db.add(Notice(user_id=user.id, message=message, path=path))
    if by_mail and user.email_confirmed:
        send_mail(db, user, message, path)


def notify_staff(db: Db, role: str, message: Message, path: str) -> None:
    for user in staff_with(db, role):
        notify(db, user, message, path)


def write_mail(db: Db, user: Recipient, message: Message, path: str) -> Mail:
    settings = db.settings
    text = translate(message, user.language)
    # Not greeted by name: anybody can register any name against somebody else's address.
    greeting = translate(Message("Hello,"), user.language)
    body = f"{greeting}\n\n{text}\n\n{settings.base_url}{path}\n\n{settings.archive_name}\n"
    mail = Mail(
        user_id=user.id,
        recipient=user.email,
        subject=" ".join(text.partition(". ")[0].split()).rstrip("."),
        body_encrypted=db.archive.keys.encrypt(body),
    )
    db.add(mail)
    db.flush()
    return mail


def send_mail(db: Db, user: Recipient, message: Message, path: str) -> None:
    if user.email:
        jobs.enqueue(db, "mail", mail_id=write_mail(db, user, message, path).id)


def unseen(db: Db, user: Recipient) -> int:
    return db.scalar(sa.select(sa.func.count()).where(Notice.user_id == user.id, Notice.seen == sa.false())) or 0


def mark_seen(db: Db, user: Recipient, which: sa.ColumnElement[bool]) -> set[int]:
    """Commits, and only if something was new: most visits must not wait for a writer."""
    new = set(db.scalars(sa.select(Notice.id).where(Notice.user_id == user.id, Notice.seen == sa.false(), which)))
    if new:
        db.execute(sa.update(Notice).where(Notice.id.in_(new)).values(seen=True))
        db.commit()
    return new
