"""The staff's home, which shows each role what is theirs and what is due."""

from typing import NamedTuple

from flask import Blueprint, redirect, render_template, url_for
from flask.typing import ResponseReturnValue

from indexer.messages import Message
from portal import clock
from portal.accounts.models import Role
from portal.operations import staff_homes
from portal.requests.decisions import work_queue
from portal.requests.payments import queries as payment_queries
from portal.staffing import leave, limits
from portal.web.context import db, user
from portal.web.navigation import may_open
from portal.web.permissions import Who, allow

blueprint = Blueprint("staff_home", __name__, url_prefix="/staff")
blueprint.add_app_template_filter(lambda moment: clock.format_day(clock.day_of(moment)), "local_day")


class RequestList(NamedTuple):
    """One list of requests on a home: its heading, its arguments in the queue, and its first rows."""

    heading: Message
    view: dict[str, str]
    found: staff_homes.Excerpt


def _request_lists(has_gaps: bool) -> list[RequestList]:
    """Return the lists of requests for this user's roles, the most pressing first."""
    views: dict[Message, dict[str, str]] = {}
    is_head = user().has_role(Role.HEAD)
    if user().has_role(Role.APPROVER):
        heading = Message("Waiting for your signature") if is_head else Message("Waiting for an approver")
        views[heading] = {"list": "approve"}
    if is_head:
        views[Message("Overdue")] = {"list": "open", "due": "overdue"}
    if is_head and has_gaps:
        views[Message("Outside every archivist's limits")] = {"list": "open", "owner": "unreachable"}
    if user().has_role(Role.ARCHIVIST) or not is_head:
        views[Message("Requests that you own")] = {"list": "open", "owner": "me"}
    if user().has_role(Role.ARCHIVIST):
        views[Message("Requests with no owner")] = {"list": "open", "owner": "nobody"}
    if user().has_role(Role.ARCHIVIST) and not is_head:
        views[Message("Colleagues' requests that are due")] = {"list": "open", "owner": "others", "due": "today"}
    return [RequestList(heading, view, staff_homes.requests_in(db(), user(), view)) for heading, view in views.items()]


@blueprint.get("/home")
@allow(Who.STAFF)
def show() -> ResponseReturnValue:
    """Show the user's work, by their roles and within their limits. An agency's officer has only their consents."""
    me = user()
    if me.has_role(Role.AGENCY):
        return redirect(url_for("consents.listing"))
    gaps = limits.gaps(db()) if me.has_role(Role.HEAD, Role.ADMINISTRATOR) else []
    lists = _request_lists(bool(gaps)) if may_open("queue.waiting") else []
    is_head, is_cashier = me.has_role(Role.HEAD), may_open("cashier.invoices")
    away = [one for one in leave.current_and_coming(db()) if one.first_day <= clock.today()]
    return render_template(
        "staff/work/home.html",
        lists=lists,
        gaps=gaps,
        glances=work_queue.glances(db(), [asked for one in lists for asked in one.found.rows]) if lists else {},
        submissions=staff_homes.own_submissions(db(), me) if may_open("submissions.listing") else None,
        takings=staff_homes.takings(db()) if is_head or is_cashier else None,
        backlog=payment_queries.count_cashier_backlog(db()) if is_cashier else None,
        upkeep=staff_homes.upkeep(db()) if me.has_role(Role.HEAD, Role.ADMINISTRATOR) else None,
        absences=[leave.describe(one) for one in away if is_head or me.id in (one.user_id, one.cover_id)],
        fonds_codes=limits.fonds_codes(db(), me),
    )
