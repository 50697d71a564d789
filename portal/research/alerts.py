"""Tells readers of new records in their saved searches and followed fonds, at most once a week.

The notice in the account names no record. The e-mail does, so it is never stored: each attempt to send it writes it
afresh from the records that are public at that moment.
"""

import hmac
import logging
from collections.abc import Sequence
from datetime import datetime, timedelta
from urllib.parse import parse_qsl, urlencode

import sqlalchemy as sa

from indexer.messages import BadInput, Message
from portal import clock
from portal.accounts.models import AccountState, User
from portal.archive import Archive, Db
from portal.catalogue import service as catalogue
from portal.catalogue.models import Record
from portal.jobs import kinds as job_kinds
from portal.jobs import service as jobs
from portal.notices import service as notices
from portal.notices import smtp
from portal.notices.models import Mail
from portal.notices.recipients import lock_recipient
from portal.research import arrivals
from portal.research.models import LastAlert
from portal.search import search_history
from portal.search.models import SavedSearch
from portal.search.question import Question, read_question
from portal.translation import translate

log = logging.getLogger(__name__)

BETWEEN_ALERTS = timedelta(days=7)
NEWS_PATH = "/account/searches"
_MOST_NAMED = 10
_NEWS = Message("There are new records in the searches and fonds that you follow.")


def question_of(search: SavedSearch) -> Question:
    """Return the question that a saved search asks. Raises `BadInput` if it is not a valid one."""
    # Of a repeated parameter the first counts, as it does on the results page.
    return read_question(dict(reversed(parse_qsl(search.query_string))))


def turn_on(db: Db, search: SavedSearch) -> None:
    """Start alerts for a saved search, for the records that become public from now on."""
    question_of(search)
    if not search.alerts:
        search.alerts = True
        search.told_after = search.told_to = arrivals.last_number(db)
        search.told_at = None


def turn_off(db: Db, user_id: int, search_id: int | None = None) -> None:
    """Stop the alerts of one of a reader's searches, or with no id, of them all. The searches stay saved."""
    which = sa.true() if search_id is None else SavedSearch.id == search_id
    db.execute(sa.update(SavedSearch).where(SavedSearch.user_id == user_id, which).values(alerts=False))


def follow(db: Db, user: User, fonds: Record) -> None:
    """Start alerts for all that is added to a fonds. Its title is not stored, since it may be hidden later."""
    search = search_history.save(db, user.id, "", urlencode({"within": fonds.code}))
    search.fonds = fonds
    turn_on(db, search)


def followed(db: Db, user: User, fonds: Record) -> SavedSearch | None:
    """Return the saved search by which the reader is alerted of this fonds, if there is one."""
    return db.scalar(sa.select(SavedSearch).filter_by(user_id=user.id, fonds_id=fonds.id, alerts=True).limit(1))


def stop_token(db: Db, user_id: int, search_id: int | None = None) -> str:
    """Return the token of a link that stops one search's alerts, or all the reader's, without signing in."""
    subject = f"{user_id}-{search_id or 0}"
    return f"{subject}-{db.archive.keys.digest('stop alerts', subject)[:32]}"


def read_stop_token(db: Db, token: str) -> tuple[int, int | None] | None:
    """Return the user's id and any search's id that a token of `stop_token` names, or None if it is not ours."""
    subject, _, signature = token.rpartition("-")
    if not hmac.compare_digest(signature.encode(), db.archive.keys.digest("stop alerts", subject)[:32].encode()):
        return None
    user_id, search_id = map(int, subject.split("-"))
    return user_id, search_id or None


def _alerting(db: Db, user_id: int) -> list[SavedSearch]:
    return [search for search in search_history.saved_by(db, user_id) if search.alerts]


def _new_ids(db: Db, search: SavedSearch, after: int, last: int, most: int) -> Sequence[int]:
    try:
        return arrivals.matching_ids(db, question_of(search), most, (after, last)) if after < last else ()
    except BadInput:
        log.warning("saved search %s is not a valid search", search.id)
        return ()


def _is_due(db: Db, user_id: int) -> bool:
    last = db.scalar(sa.select(LastAlert.at).where(LastAlert.user_id == user_id))
    return not last or clock.now() - last >= BETWEEN_ALERTS


def has_work(db: Db) -> bool:
    """Return True if any record has become public since some search last alerted its reader."""
    behind = sa.select(SavedSearch.id).where(SavedSearch.alerts, SavedSearch.told_to < arrivals.last_number(db))
    return db.scalar(behind.limit(1)) is not None


def alert_readers(archive: Archive) -> None:
    """Alert each reader whose searches have new records, unless they were alerted in the last week."""
    with archive.session() as db:
        last = arrivals.last_indexed_number(db)
        behind = sa.select(SavedSearch.user_id).where(SavedSearch.alerts, SavedSearch.told_to < last)
        user_ids = db.scalars(sa.select(User.id).where(User.id.in_(behind), User.state == AccountState.ACTIVE)).all()
    for user_id in user_ids:
        with archive.session() as db:  # searching takes time, so it holds no lock
            searches = _alerting(db, user_id) if _is_due(db, user_id) else []
            # A search with no news keeps its place, so a record whose text is read later can still be found.
            with_news = {one.id for one in searches if _new_ids(db, one, one.told_to, last, 1)}
        if with_news:
            with archive.transaction() as db:
                _alert(db, db.get_one(User, user_id), with_news, last)


def _alert(db: Db, user: User, search_ids: set[int], last: int) -> None:
    lock_recipient(db, user)
    searches = [one for one in _alerting(db, user.id) if one.id in search_ids and one.told_to < last]
    if not searches or not _is_due(db, user.id):
        return
    now = clock.now()
    for search in searches:
        search.told_after, search.told_to, search.told_at = search.told_to, last, now
    is_mailed = bool(db.settings.smtp_host and user.email and user.email_confirmed)
    db.merge(LastAlert(user_id=user.id, at=now, is_mail_owed=is_mailed))
    notices.notify(db, user, _NEWS, NEWS_PATH, by_mail=False)
    if is_mailed:
        jobs.enqueue(db, job_kinds.MAIL_ALERT, user_id=user.id)


def mail_alert(archive: Archive, user_id: int) -> None:
    """Send the e-mail of a reader's last alert, unless it has gone, was stopped, or has no public record left."""
    with archive.session() as db:
        alerted_at = db.scalar(sa.select(LastAlert.at).where(LastAlert.user_id == user_id, LastAlert.is_mail_owed))
        stop_all = _stop_address(db, user_id)
    if not alerted_at:
        return
    if archive.settings.smtp_host:
        smtp.send_subscribed(archive, lambda db: _compose(db, db.get_one(User, user_id), alerted_at), stop_all)
    with archive.transaction() as db:
        db.execute(sa.update(LastAlert).filter_by(user_id=user_id, at=alerted_at).values(is_mail_owed=False))


def _stop_address(db: Db, user_id: int, search_id: int | None = None) -> str:
    return f"{db.settings.base_url}/alerts/stop/{stop_token(db, user_id, search_id)}"


def _compose(db: Db, user: User, alerted_at: datetime) -> Mail | None:
    if user.state != AccountState.ACTIVE or not (user.email and user.email_confirmed):
        return None
    told = [search for search in _alerting(db, user.id) if search.told_at == alerted_at]
    sections = [section for search in told if (section := _section(db, user, search))]
    if not sections:
        return None
    stop_all = Message("Stop all these e-mails: %(link)s", link=_stop_address(db, user.id))
    mail = notices.compose(db, user, _NEWS, NEWS_PATH, "\n\n".join([*sections, translate(stop_all, user.language)]))
    # These two make the Message-ID, which must be the same on a retry.
    mail.id, mail.created_at = -user.id, alerted_at
    return mail


def _section(db: Db, user: User, search: SavedSearch) -> str:
    """Return the lines of the e-mail about one search, or nothing if none of its new records is public now."""
    records = list(arrivals.load(db, _new_ids(db, search, search.told_after, search.told_to, _MOST_NAMED + 1)))
    if not records:
        return ""
    lines = [" ".join(search.label.split()) + ":"]
    for record in records[:_MOST_NAMED]:
        lines += [
            f"- {' '.join((record.title or record.code).split())}",
            f"  {catalogue.public_url(db.settings, record)}",
        ]
    if records[_MOST_NAMED:]:
        link = f"{db.settings.base_url}/lately-added?{urlencode(parse_qsl(search.query_string))}"
        lines.append(translate(Message("There are more: %(link)s", link=link), user.language))
    stop = Message("Stop this alert: %(link)s", link=_stop_address(db, user.id, search.id))
    return "\n".join([*lines, translate(stop, user.language)])
