"""The search page, the advanced search form, and a reader's saved searches."""

from flask import Blueprint, make_response, redirect, render_template, request, url_for
from flask.typing import ResponseReturnValue

from indexer.messages import Message, Problem
from portal.access import policy
from portal.catalogue import service as catalogue
from portal.requests.fulfilment import grants
from portal.research import alerts
from portal.search import queries as search_queries
from portal.search import search_history, service
from portal.search.engines.base import SearchUnavailable
from portal.search.personal_text import review
from portal.search.question import DEEPEST, SORTS, read_question
from portal.search.results import suggestions
from portal.web import fields, forms
from portal.web.context import archive, db, user, visitor
from portal.web.forms import commit_and_redirect
from portal.web.middleware.error_pages import error_page
from portal.web.paging import page_number
from portal.web.permissions import Who, allow
from portal.web.public import search_result_parts

blueprint = Blueprint("search", __name__)

_OTHER_LIMITS = {
    "within": Message("Inside"),
    "from": Message("From"),
    "to": Message("To"),
    "phrase": Message("Exact phrase"),
    "without": Message("Without the words"),
    "title": Message("Title"),
    "by": Message("Issued by"),
    "number": Message("Number and notation"),
    "code": Message("Archival code"),
}


class SavingForm(forms.Form):
    """A search to save: its name, its query string, and whether to alert the reader of new records."""

    name = forms.remark(Message("Title"), 200)
    query = forms.remark(Message("Search"), 20_000)
    alert = fields.Pressed()


@blueprint.app_errorhandler(SearchUnavailable)
def _unavailable(error: SearchUnavailable) -> ResponseReturnValue:
    return error_page(503, error.message)


@blueprint.get("/search")
@allow(Who.ANYONE)
def results() -> ResponseReturnValue:
    """Search the public catalogue, and show a page of results with their facets."""
    if request.args.get("level") == "topic":
        return redirect(url_for("catalogue.topics", q=request.args.get("q")))
    try:
        question = read_question(request.args)
    except Problem as problem:
        return _advanced_form(problem.message), 400
    number = min(page_number(), DEEPEST // service.PAGE_SIZE)
    granted = grants.whole_files_held(db(), visitor(), review.PERSONAL)
    offset = (number - 1) * service.PAGE_SIZE
    found = service.search(db(), question, offset=offset, granted=granted, for_a_page=True)
    response = make_response(
        render_template(
            "public/search/results.html",
            question=question,
            results=found,
            number=number,
            at_the_stop=found.total > DEEPEST and number == found.last_page,
            rows=search_result_parts.rows(found.hits, found.plan.marked_words, " ".join(found.plan.words)),
            notes=search_result_parts.notes(found),
            bars=search_result_parts.year_bars(found),
            facet_links=list(search_result_parts.facet_links(found)),
            facets=search_result_parts.FACETS,
            other_limits=_OTHER_LIMITS,
            sorts=SORTS,
            meant=found.offered or _another_spelling(found),
            topics=catalogue.published_topics(db(), question.text)[:3] if question.words and number == 1 else [],
        )
    )
    if question.words and not question.is_narrowed and not found.total:
        counted_in = archive()
        response.call_on_close(lambda: search_history.record_empty_search(counted_in, question.text))
    return response


def _another_spelling(found: service.Results) -> str | None:
    """Return a spelling to suggest if the search found nothing, or had to be relaxed."""
    is_poor = (found.relaxed or not found.total) and not (found.plan.question.is_literal or found.plan.translated)
    return suggestions.did_you_mean(db(), found.plan.question) if is_poor else None


def _advanced_form(problem: Message | None = None) -> str:
    return render_template(
        "public/search/advanced.html", problem=problem, fonds=catalogue.fonds_titles(db(), policy.PUBLIC)
    )


@blueprint.get("/search/advanced")
@allow(Who.ANYONE)
def advanced() -> ResponseReturnValue:
    """Show the advanced search form."""
    return _advanced_form()


@blueprint.get("/account/searches")
@allow(Who.SIGNED_IN)
def saved() -> ResponseReturnValue:
    """List the user's saved searches."""
    return render_template("public/search/saved.html", searches=search_history.saved_by(db(), user().id))


@blueprint.post("/account/searches")
@allow(Who.SIGNED_IN)
def save() -> ResponseReturnValue:
    """Save a search in the user's account."""
    form = forms.valid_or_abort(SavingForm())
    search = search_history.save(db(), user().id, form.name.data or "…", form.query.data)
    if form.alert.data:
        alerts.turn_on(db(), search)
        return commit_and_redirect(
            Message("The search is saved. We will tell you of new records, at most once a week.")
        )
    return commit_and_redirect(Message("The search is saved in your account."))


@blueprint.post("/account/searches/<int:search_id>/delete")
@allow(Who.SIGNED_IN)
def forget(search_id: int) -> ResponseReturnValue:
    """Delete one of the user's saved searches."""
    search_queries.delete_saved_search(db(), user().id, search_id)
    return commit_and_redirect(Message("Removed."))
