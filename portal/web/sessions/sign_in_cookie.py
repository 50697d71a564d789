"""Signs a user in by starting a session and putting its token in the browser's cookie."""

from flask import g, redirect, request, session, url_for
from flask.typing import ResponseReturnValue

from portal.accounts import sign_in
from portal.accounts.models import User
from portal.requests.orders import guest_orders
from portal.web.context import archive, db
from portal.web.forms import local_path

# A User-Agent also names the browsers that it descends from, so the most specific comes first.
_BROWSERS = {
    "Zalo": "Zalo",
    "coc_coc": "Cốc Cốc",
    "Edg": "Edge",
    "SamsungBrowser": "Samsung Internet",
    "OPR/": "Opera",
    "Firefox": "Firefox",
    "FxiOS": "Firefox",
    "Chrome": "Chrome",
    "CriOS": "Chrome",
    "Safari": "Safari",
}
_SYSTEMS = {
    "Android": "Android",
    "iPhone": "iPhone",
    "iPad": "iPad",
    "Windows": "Windows",
    "Macintosh": "Mac",
    "Linux": "Linux",
}


def _device() -> str:
    """Return the names of the browser and the system, for the user's list of sessions."""
    agent = request.user_agent.string
    found = (next((name for mark, name in known.items() if mark in agent), "") for known in (_BROWSERS, _SYSTEMS))
    return ", ".join(filter(None, found))


def _origin(user: User, id_token: str | None) -> sign_in.Origin:
    origin = sign_in.Origin(_device(), request.remote_addr or "")
    if id_token is not None:
        origin.by_provider = True
        origin.id_token_encrypted = archive().keys.encrypt(id_token)
    elif (before := g.get("sign_in")) and before.user_id == user.id:  # renewed after a code or a new password
        origin.by_provider = before.by_provider
        origin.id_token_encrypted = before.id_token_encrypted
    return origin


def start_session(
    user: User, *, second_factor_passed: bool = False, to: str | None = None, id_token: str | None = None
) -> ResponseReturnValue:
    """Sign the user in with a new cookie, keeping the basket that they filled as a guest.

    `id_token` is given, though it may be empty, when they come from the provider.
    """
    to = local_path(to or request.args.get("next"))
    token = sign_in.start(db(), user, second_factor_passed=second_factor_passed, origin=_origin(user, id_token))
    guest = session.get("basket")
    needs_code = user.totp_secret_encrypted and not second_factor_passed
    if guest and not needs_code:
        guest_orders.take_over(db(), guest, user)
    db().commit()
    held = session.get("held")
    session.clear()
    session.update({"sign_in": token, "user": user.id} | ({"held": held} if held else {}))
    if needs_code:
        if guest:
            session["basket"] = guest
        return redirect(url_for("accounts.second_step", next=to), 303)
    readers_page = "ordering.basket" if guest else "requests.listing"
    usual = "staff_home.show" if user.is_staff else readers_page
    return redirect(to or url_for(usual), 303)
