"""Which language a page is in, and how values are written in it."""

from typing import Any, cast

from babel.support import NullTranslations
from flask import Flask, g, has_request_context, request
from flask_babel import Babel, Domain

from indexer.messages import Message
from portal import translation
from portal.catalogue import vocabularies
from portal.web import english_plurals

_VIETNAMESE_SEPARATORS = str.maketrans(",.", ".,")


class _Catalogues(Domain):  # type: ignore[misc]
    def get_translations(self) -> NullTranslations:
        """Return our catalogue for this request's language."""
        return translation.catalogue(language())


def _requested_language() -> str:
    chosen = has_request_context() and (request.args.get("lang") or request.cookies.get("lang"))
    return chosen if chosen in translation.LANGUAGES else translation.LANGUAGES[0]


def language() -> str:
    """Return this request's language: from `?lang=`, else from the cookie, else the default."""
    try:
        return cast(str, g.language)
    except AttributeError:
        g.language = _requested_language()
        return cast(str, g.language)


def say(message: Message | str) -> str:
    """Translate a message into this request's language. A plain string is returned as it is."""
    if not isinstance(message, Message):
        return message
    if language() == "en" and "(s)" in message.template:
        message = Message(english_plurals.agreeing(message.template, message.values), **message.values)
    return translation.translate(message, language())


def term(stored: str) -> str:
    """Return a word of one of the circular's closed lists in this request's language."""
    return vocabularies.in_language(stored, language())


def number(value: Any) -> str:
    """Format a number with the separators of this request's language."""
    text = f"{value:,}"
    return text.translate(_VIETNAMESE_SEPARATORS) if not text.isdigit() and language() == "vi" else text


def money(amount: int) -> str:
    """Format an amount of đồng."""
    return f"{number(amount)}\u00a0đ"


def size(count: int) -> str:
    """Format a number of bytes in kB, MB or GB."""
    unit, step = next((one for one in (("GB", 10**9), ("MB", 10**6)) if count >= one[1]), ("kB", 1000))
    rounded = max(round(count / step), 1) if unit == "kB" else round(count / step, 1)
    return f"{number(rounded)}\u00a0{unit}"


def install(app: Flask) -> None:
    """Set up Flask-Babel with our translations and our choice of language."""
    babel = Babel(app, default_locale="vi", locale_selector=_requested_language)
    babel.domain_instance = _Catalogues()
