"""Keeps limited staff within their areas and fonds, before any view runs.

`ROUTES` gives each staff route its areas and says how it keeps to fonds. A route that is not there is refused to all
limited staff. One that concerns the whole archive is refused to staff who are limited to fonds.
"""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

from flask import abort, current_app, request
from werkzeug.exceptions import HTTPException

from portal.accounts.models import Area, User
from portal.archive import Db
from portal.requests.decisions import fonds_limits
from portal.web.context import db, visitor

# Given the ids of the user's fonds, says whether what the call names is within them.
Check = Callable[[Sequence[int]], bool]


class Reach(NamedTuple):
    """The areas that a route belongs to, and how it keeps to a user's fonds."""

    areas: tuple[Area, ...]
    # None if the route concerns the whole archive.
    check: Check | None = None


def filtered(_fonds_ids: Sequence[int]) -> bool:
    """Let any call through. The view's queries then find no record, request or copy outside the fonds."""
    return True


def _argument(has: Callable[[Db, Sequence[int], Any], bool], name: str) -> Check:
    return lambda fonds_ids: has(db(), fonds_ids, (request.view_args or {})[name])


def _posted_record(fonds_ids: Sequence[int]) -> bool:
    return "topic" not in request.form and fonds_limits.has_record(db(), fonds_ids, request.form.get("code", ""))


_RECORD = _argument(fonds_limits.has_record, "code")
_REQUEST = _argument(fonds_limits.has_request, "code")
_ITEM = _argument(fonds_limits.has_item, "item_id")
_FILE = _argument(fonds_limits.has_file, "file_id")
_FILE_TO_CHANGE = _argument(fonds_limits.has_every_holder_of_file, "file_id")
_SERVICE, _INTAKE, _DESCRIPTION, _ANY = (Area.SERVICE,), (Area.INTAKE,), (Area.DESCRIPTION,), tuple(Area)
_VIEWER = "content captions pages words to_information information tile"


def _each(blueprint: str, views: str, areas: tuple[Area, ...], check: Check | None) -> dict[str, Reach]:
    return {f"{blueprint}.{view}": Reach(areas, check) for view in views.split()}


def _whole_archive(blueprints: str, areas: tuple[Area, ...]) -> dict[str, Reach]:
    return dict.fromkeys(blueprints.split(), Reach(areas))


# By endpoint, or else by blueprint. Only an endpoint can be opened to staff who are limited to fonds.
ROUTES: dict[str, Reach] = {
    # Those who may open these are never limited.
    **_whole_archive("audit installation outbox texts", ()),
    # Whoever can give a reader a password can see all that reader's requests.
    **_whole_archive("people counter answers results consents opinions signing dashboard calendar", _SERVICE),
    **_whole_archive("cashier receipts statements unsettled paper mandate", _SERVICE),
    **_whole_archive("submissions submission_work columns uploading intake", _INTAKE),
    **_whole_archive("curation corrections exhibitions restrictions personal_text site_pages", _DESCRIPTION),
    **_whole_archive("wording glossary abbreviations", _DESCRIPTION),
    **_whole_archive("jobs", _SERVICE + _INTAKE),
    **_each("staff_home", "show", _ANY, filtered),
    **_each("leave", "listing end", _ANY, filtered),
    # It sends staff of other areas on to their home.
    **_each("queue", "waiting", _ANY, filtered),
    **_each("queue", "decide_several", _SERVICE, filtered),
    **_each("queue", "show decide revision write take_up assign add_note", _SERVICE, _REQUEST),
    **_each("handing_over", "hand_over give_up remedy cancel erase", _SERVICE, _REQUEST),
    **_each("request_papers", "ask_to_complete note_completed note_posted extend slip form notice", _SERVICE, _REQUEST),
    **_each("consents", "ask_or_record", _SERVICE, _REQUEST),
    **_each("trials", f"show picture again offer_dip {_VIEWER}", _SERVICE, _ITEM),
    **_each("paper", "print_copy", _SERVICE, _ITEM),
    **_each("paper", "conversion", _SERVICE, _FILE),
    **_each("register", "listing", _SERVICE, filtered),
    **_each("register", "revoke", _SERVICE, _argument(fonds_limits.has_copy, "code")),
    **_each("intake", "held_records set_held_access", _INTAKE + _DESCRIPTION, filtered),
    **_each("curation", "find record", _ANY, filtered),
    **_each("preview", f"viewer {_VIEWER}", _ANY, _FILE),
    **_each("curation", "change_access change_rules", _DESCRIPTION, _RECORD),
    **_each("corrections", "describe", _DESCRIPTION, _RECORD),
    **_each("corrections", "workbook", _DESCRIPTION, filtered),
    **_each("corrections", "undo", _DESCRIPTION, _argument(fonds_limits.has_correction, "correction_id")),
    **_each("restrictions", "lift answer_for_closed_page", _DESCRIPTION, _RECORD),
    **_each("restrictions", "pages", _DESCRIPTION, _FILE_TO_CHANGE),
    **_each("exhibitions", "publish", _DESCRIPTION, _posted_record),
    **_each("personal_text", "listing", _DESCRIPTION, filtered),
    **_each("personal_text", "decide", _DESCRIPTION, _posted_record),
    **_each("text_corrections", "correct transcript", _DESCRIPTION, _FILE_TO_CHANGE),
    **_each("text_progress", "by_fonds files proposals", _DESCRIPTION, filtered),
    **_each("text_progress", "read_first", _DESCRIPTION, _posted_record),
    **_each("text_progress", "read_again", _DESCRIPTION, _FILE),
}


def reach_of(endpoint: str) -> Reach | None:
    """Return what `ROUTES` says of an endpoint, or None if it is not listed."""
    return ROUTES.get(endpoint) or ROUTES.get(endpoint.partition(".")[0])


def may_reach(user: User, endpoint: str) -> bool:
    """Return True if the user's limits leave them this staff route, for something within their fonds."""
    if not user.is_limited:
        return True
    reach = reach_of(endpoint)
    return bool(reach and any(map(user.works_in, reach.areas)) and (reach.check or not user.fonds_ids))


def is_within_limits(address: str) -> bool:
    """Return False for a link to a staff page that the visitor's limits close to them."""
    user, path = visitor(), address.removeprefix(request.script_root).partition("?")[0]
    if not (user and user.is_limited and path.startswith("/staff/")):
        return True
    try:
        return may_reach(user, current_app.url_map.bind("").match(path)[0])
    except HTTPException:
        return False


def enforce(user: User) -> None:
    """Refuse a staff route that is outside the user's limits, and hide other fonds from the view's queries.

    What is outside their fonds answers 404, as if it did not exist.
    """
    if not user.is_limited:
        return
    reach = reach_of(request.endpoint or "")
    if reach is None or not may_reach(user, request.endpoint or ""):
        abort(403)
    if user.fonds_ids:
        if not (reach.check and reach.check(user.fonds_ids)):
            abort(404)
        db().row_limits = fonds_limits.row_limits(user.fonds_ids, requests_only=reach.check is not filtered)
