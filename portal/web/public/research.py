"""What was lately added, as a page and as an Atom feed. Both take the parameters of a search."""

from collections import defaultdict
from urllib.parse import urlencode

from flask import Blueprint, render_template, request
from flask.typing import ResponseReturnValue

from indexer.messages import Message
from portal import clock
from portal.feeds import atom
from portal.research import arrivals, citations
from portal.search.question import PARAMETERS, read_question
from portal.web import record_rows
from portal.web.context import archive, db
from portal.web.downloads import send_xml
from portal.web.language import say
from portal.web.middleware.slow_pages import slow
from portal.web.paging import page_number
from portal.web.permissions import Who, allow

blueprint = Blueprint("research", __name__)
blueprint.add_app_template_global(lambda count: arrivals.newest(db(), count), "lately_added")
blueprint.add_app_template_filter(clock.day_of, "day_of")

MOST_LISTED, PAGE_SIZE, FEED_SIZE = 1000, 20, 50


def _asked() -> dict[str, str]:
    return {name: request.args[name] for name in PARAMETERS if request.args.get(name, "").strip()}


@blueprint.app_template_global()
def search_query_string() -> str:
    """Return this request's search as a query string, without its page or its order."""
    return urlencode(_asked())


@blueprint.app_template_global()
def search_in_words() -> str:
    """Return what this request searches for, as a short name."""
    return " · ".join(value for name, value in _asked().items() if name != "exact")[:190]


@blueprint.get("/lately-added")
@allow(Who.ANYONE)
@slow
def lately_added() -> ResponseReturnValue:
    """List the records that became public most lately."""
    ids = arrivals.matching_ids(db(), read_question(request.args), MOST_LISTED)
    last = max(1, -(-len(ids) // PAGE_SIZE))
    number = min(page_number(), last)
    arrived = arrivals.load(db(), ids[(number - 1) * PAGE_SIZE : number * PAGE_SIZE])
    days = defaultdict(list)
    for row in record_rows.rows_of(arrived):
        days[clock.day_of(arrived[row.record])].append(row)
    return render_template("public/research/lately_added.html", days=days, number=number, last=last)


@blueprint.get("/feed.atom")
@allow(Who.ANYONE)
@slow
def feed() -> ResponseReturnValue:
    """Send the records that became public most lately as an Atom feed."""
    settings = archive().settings
    ids = arrivals.matching_ids(db(), read_question(request.args), FEED_SIZE)
    times = {record.id: at for record, at in arrivals.load(db(), ids).items()}
    arrived = {record: times[record.id] for record in citations.load(db(), times)}
    title = " · ".join(filter(None, (settings.archive_name, say(Message("Lately added")), search_in_words())))
    return send_xml(atom.feed(settings, title, search_query_string(), arrived), "application/atom+xml")
