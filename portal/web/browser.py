"""Tying a session to the browser."""

from flask import redirect, request, session, url_for
from flask.typing import ResponseReturnValue

from portal.accounts import sign_in
from portal.accounts.models import User
from portal.requests import basket
from portal.web.context import db
from portal.web.forms import local_path


def enter(user: User, *, second_factor_passed: bool = False, to: str | None = None) -> ResponseReturnValue:
    """Sign the user in with a new cookie, keeping the basket that they filled as a guest."""
    to = local_path(to or request.args.get("next"))
    token = sign_in.start(db(), user, second_factor_passed=second_factor_passed)
    guest, needs_code = session.get("basket"), user.totp_secret_encrypted and not second_factor_passed
    if guest and not needs_code:
        basket.take_over(db(), guest, basket.of_user(user.id))
    db().commit()
    session.clear()
    session["sign_in"] = token
    if needs_code:
        if guest:
            session["basket"] = guest
        return redirect(url_for("accounts.second_step", next=to), 303)
    usual = "queue.waiting" if user.is_staff else "ordering.basket" if guest else "requests.listing"
    return redirect(to or url_for(usual), 303)
