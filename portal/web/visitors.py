"""Whose basket a browser has, before and after signing in."""

import secrets

from flask import g, session

from portal.requests import basket
from portal.web.context import db, visitor


def basket_owner(start_one: bool = False) -> str:
    if user := visitor():
        return basket.of_user(user.id)
    if start_one:
        session.setdefault("basket", f"guest:{secrets.token_urlsafe(16)}")
    return str(session.get("basket", ""))


def in_basket() -> set[int]:
    if "in_basket" not in g:
        g.in_basket = basket.record_ids(db(), owner) if (owner := basket_owner()) else set()
    return set(g.in_basket)
