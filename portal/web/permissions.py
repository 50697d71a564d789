"""Each route says who may use it. One that does not is refused to everybody."""

from collections.abc import Callable
from enum import StrEnum
from typing import Any, TypeVar

from flask import abort, current_app, g, redirect, request, session, url_for
from flask.typing import ResponseReturnValue

from portal.accounts import sign_in
from portal.accounts.models import Role
from portal.web import staff_limits
from portal.web.context import db
from portal.web.sessions import session_expiry

View = TypeVar("View", bound=Callable[..., Any])
# Who may publish records, and build exhibitions of them.
PUBLISHER_ROLES = (Role.ARCHIVIST, Role.APPROVER)


class Who(StrEnum):
    """The kinds of visitor that a route can allow, besides single roles."""

    ANYONE = "anyone"
    # Anyone, without looking at the session: for other programs and for files that are the same for all.
    MACHINES = "machines"
    SIGNED_IN = "signed in"
    STAFF = "staff"


# Where a user who must first change a password or set a second factor may still go.
_WHILE_UNFINISHED = {"account.password", "account.second_factor", "accounts.sign_out"}


def allow(*who: Who | Role) -> Callable[[View], View]:
    """Mark a view with who may use it. Several roles mean any of them.

    It goes directly below the route's decorator.
    """

    def mark(view: View) -> View:
        view.allowed = who  # type: ignore[attr-defined]
        return view

    return mark


def allowed_for(endpoint: str | None) -> tuple[Who | Role, ...]:
    """Return who may use an endpoint. It is empty for a view that has no `allow`."""
    if endpoint == "static":
        return (Who.MACHINES,)
    return getattr(current_app.view_functions[endpoint], "allowed", ()) if endpoint else (Who.ANYONE,)


def check_permission() -> ResponseReturnValue | None:
    """Load the signed-in user before each request, and refuse or redirect one who may not use the route.

    A guest is sent to sign in. A user who must first change their password or set up a second factor is sent there.
    Limited staff are then kept within their limits.
    """
    allowed = allowed_for(request.endpoint)
    if Who.MACHINES in allowed:
        return None
    current = None
    if "sign_in" in session:
        current = sign_in.resume(db(), session["sign_in"])
        db().commit()
    g.sign_in = current
    g.user = user = current.user if current and not current.awaits_second_factor else None
    if Who.ANYONE in allowed:
        return None
    if not allowed:
        abort(403)
    if user is None:
        return session_expiry.to_sign_in()
    if not (Who.SIGNED_IN in allowed or (Who.STAFF in allowed and user.is_staff) or user.has_role(*allowed)):
        abort(403)
    if request.endpoint not in _WHILE_UNFINISHED:
        if user.must_change_password:
            return redirect(url_for("account.password"))
        if sign_in.lacks_second_factor(db(), user):
            return redirect(url_for("account.second_factor"))
    if Who.SIGNED_IN not in allowed:
        staff_limits.enforce(user)
    return None
