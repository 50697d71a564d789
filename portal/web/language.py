"""Which language a page is in, and how values are written in it."""

from typing import Any

from babel.support import NullTranslations
from flask import Flask, g, has_request_context, request
from flask_babel import Babel, Domain, get_locale

from indexer.messages import Message
from portal import translation

_VIETNAMESE_SEPARATORS = str.maketrans(",.", ".,")


class _Catalogues(Domain):  # type: ignore[misc]
    def get_translations(self) -> NullTranslations:
        return translation.catalogue(language())


def _chosen() -> str:
    chosen = has_request_context() and (request.args.get("lang") or request.cookies.get("lang"))
    return chosen if chosen in translation.LANGUAGES else translation.LANGUAGES[0]


def language() -> str:
    chosen: str | None = g.get("language")
    if chosen is None:
        chosen = g.language = str(get_locale())
    return chosen


def say(message: Message | str) -> str:
    return translation.translate(message, language()) if isinstance(message, Message) else message


def number(value: Any) -> str:
    text = f"{value:,}"
    return text.translate(_VIETNAMESE_SEPARATORS) if language() == "vi" else text


def money(amount: int) -> str:
    return f"{number(amount)}\u00a0đ"


def install(app: Flask) -> None:
    babel = Babel(app, default_locale="vi", locale_selector=_chosen)
    babel.domain_instance = _Catalogues()
