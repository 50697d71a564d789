"""What a view reaches for: the archive, this request's database session, and who is signed in."""

from typing import cast

from flask import current_app, g

from indexer.messages import Problem
from portal.accounts.models import User
from portal.archive import Archive, Db, RecordedRefusal


def archive() -> Archive:
    return cast(Archive, current_app.extensions["archive"])


def db() -> Db:
    """A view commits its own changes; whatever it leaves is rolled back."""
    if "db" not in g:
        g.db = archive().session()
    return cast(Db, g.db)


def close_db(_error: BaseException | None) -> None:
    if session := g.pop("db", None):
        session.close()


def visitor() -> User | None:
    return cast(User | None, g.get("user"))


def user() -> User:
    """For views whose rule already requires signing in."""
    return cast(User, g.user)


def end_with(problem: Problem) -> None:
    """Ends the transaction of a request that was refused."""
    if isinstance(problem, RecordedRefusal):
        db().commit()
    else:
        db().rollback()
