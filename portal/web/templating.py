"""The globals and filters of every template.

A results page asks for some 150 addresses and phrases, so both are cached.
"""

import mimetypes
from functools import lru_cache
from typing import Any

from flask import Flask, request, url_for
from jinja2 import StrictUndefined
from markupsafe import Markup

from indexer.messages import Message
from portal import clock, labels, translation
from portal.archive import Archive
from portal.operations import downtime, logo
from portal.requests.correspondence import slips
from portal.web import context, english_plurals, language, navigation, paging, permissions, record_rows, staff_limits
from portal.web.sessions import session_expiry

_MOST_ADDRESSES = 5000


@lru_cache(maxsize=4096)
def _phrase(chosen: str, text: str) -> tuple[Markup, Markup | None]:
    """Return a text's translated pattern and, if it has no placeholders, the finished phrase."""
    pattern = Markup(translation.catalogue(chosen).gettext(text))
    return pattern, None if "%(" in pattern else pattern % {}


def _gettext(text: str, /, **values: Any) -> Markup:
    pattern, whole = _phrase(language.language(), text)
    if whole is None and "(s)" in pattern:
        pattern = Markup(english_plurals.agreeing(pattern, values))
    return pattern % values if whole is None else whole


def _translated(value: Any) -> Any:
    return language.say(value) if isinstance(value, Message) else value


def install(app: Flask, archive: Archive) -> None:
    """Configure Jinja, and register the globals and filters that all templates share."""
    mimetypes.add_type("text/javascript", ".js")  # Windows may say otherwise, and browsers then refuse a module
    known: dict[tuple[Any, ...], str] = {}

    def address(endpoint: str, /, **values: Any) -> str:
        if endpoint.startswith(".") or (values and endpoint != "static"):
            return url_for(endpoint, **values)
        key = (request.script_root, endpoint, *values.values())
        if key not in known:
            if len(known) > _MOST_ADDRESSES:  # a proxy may pass on any prefix
                known.clear()
            known[key] = url_for(endpoint, **values)
        return known.get(key) or url_for(endpoint, **values)

    jinja = app.jinja_env
    jinja.trim_blocks = jinja.lstrip_blocks = True
    jinja.undefined = StrictUndefined
    jinja.finalize = _translated
    jinja.globals.update(
        _=_gettext,
        url_for=address,
        settings=archive.settings,
        logo_stamp=lambda: logo.changed_at(archive.settings),
        labels=labels,
        publisher_roles=permissions.PUBLISHER_ROLES,
        language=language.language,
        visitor=context.visitor,
        this_page=paging.this_page,
        today=clock.today,
        staff_menu=navigation.staff_menu,
        may_open=navigation.may_open,
        is_within_limits=staff_limits.is_within_limits,
        menu_entry_here=navigation.menu_entry_here,
        seconds_left=session_expiry.seconds_left,
        address_to_come_back_to=session_expiry.address_to_come_back_to,
        downtime=lambda: downtime.announced(archive.settings),
        procedure=slips.PROCEDURE,
        rows_of=record_rows.rows_of,
    )
    jinja.filters.update(
        size=language.size,
        say=language.say,
        number=language.number,
        money=language.money,
        day=lambda day: clock.format_day(day, language.language()),
        time=lambda moment: clock.format_time(moment, language.language()),
        term=language.term,
    )
