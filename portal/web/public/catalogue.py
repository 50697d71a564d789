"""The public catalogue."""

from collections.abc import Sequence
from typing import Any
from urllib.parse import parse_qs, urlsplit

from flask import Blueprint, abort, render_template, request, url_for
from flask.typing import ResponseReturnValue

from indexer.enums import Level
from portal.access import policy, publishing
from portal.access import queries as access_queries
from portal.catalogue import dublin_core, exhibitions, extra_fields, service
from portal.catalogue import queries as catalogue_queries
from portal.catalogue.models import Record
from portal.copies import page_ranges
from portal.requests.decisions import auto_approval
from portal.requests.fulfilment import grants
from portal.requests.orders.price_estimates import estimates
from portal.requests.readers import queries as reader_queries
from portal.requests.readers import shelf
from portal.search.query import synonyms
from portal.search.results import extent, related_records
from portal.search.results.index_terms import index_terms
from portal.web import record_rows
from portal.web.context import archive, db, visitor
from portal.web.forms import local_path
from portal.web.language import language
from portal.web.paging import paginate
from portal.web.permissions import Who, allow
from portal.web.public import search_result_parts

blueprint = Blueprint("catalogue", __name__)
blueprint.add_app_template_filter(lambda record: service.written_dates(record, language()), "dates")
blueprint.add_app_template_filter(lambda record: service.cited_as(record, language()), "cited")
blueprint.add_app_template_filter(record_rows.name_of, "name")
blueprint.add_app_template_filter(record_rows.byline, "byline")
blueprint.add_app_template_filter(record_rows.kind_of, "kind")
blueprint.add_app_template_filter(extra_fields.notes_under_headings, "headed_notes")
blueprint.add_app_template_filter(lambda record: index_terms(record, synonyms.of(db())), "index_terms")
blueprint.add_app_template_filter(lambda *cited: service.citation(archive().settings, *cited), "citation")
blueprint.add_app_template_test(policy.is_published, "published")
blueprint.add_app_template_global(lambda topics: exhibitions.covers(db(), topics, policy.is_published), "covers_of")
blueprint.add_app_template_filter(extra_fields.shown, "other_fields")
blueprint.add_app_template_filter(extra_fields.notes_of, "notes")
blueprint.add_app_template_filter(page_ranges.format_page_range, "page_range")

_PUBLISHED_SHOWN = 6
_FONDS = catalogue_queries.all_fonds(policy.PUBLIC)


@blueprint.get("/")
@allow(Who.ANYONE)
def home() -> ResponseReturnValue:
    """Show the home page: some fonds, topics and published documents, and the size of the holdings."""
    fonds = paginate(_FONDS, 6)
    topics = service.published_topics(db())
    return render_template(
        "public/catalogue/home.html",
        fonds=fonds,
        counts=service.documents_counted(db(), fonds.rows, policy.PUBLIC),
        holdings=extent.of_holdings(db()),
        topics=topics[::-1][:6],
        published=access_queries.newest_published(db(), _PUBLISHED_SHOWN),
    )


@blueprint.get("/fonds")
@allow(Who.ANYONE)
def all_fonds() -> ResponseReturnValue:
    """List the public fonds."""
    page = paginate(_FONDS, 30)
    return render_template(
        "public/catalogue/fonds.html", page=page, counts=service.documents_counted(db(), page.rows, policy.PUBLIC)
    )


@blueprint.get("/topics")
@allow(Who.ANYONE)
def topics() -> ResponseReturnValue:
    """List the published topics, or those that match `?q=`."""
    return render_template(
        "public/catalogue/topics.html", topics=service.published_topics(db(), request.args.get("q", ""))
    )


@blueprint.get("/topics/<slug>")
@allow(Who.ANYONE)
def topic(slug: str) -> ResponseReturnValue:
    """Show a published topic, with its exhibition and its records."""
    found = catalogue_queries.find_published_topic(db(), slug) or abort(404)
    return render_template(
        "public/catalogue/topic.html",
        topic=found,
        page=paginate(service.records_of(found, policy.PUBLIC)),
        exhibits=exhibitions.shown(exhibitions.exhibits_of(db(), found), policy.is_published),
    )


@blueprint.get("/records/<path:code>")
@allow(Who.ANYONE)
def record(code: str) -> ResponseReturnValue:
    """Show a public record, with its contents, its prices, and what this reader has asked for or can read of it."""
    found = policy.find_public(db(), code) or abort(404)
    user = visitor()
    settings = archive().settings
    page = paginate(catalogue_queries.children_with_files(found, policy.PUBLIC))
    is_a_tree = any(child.level != Level.DOCUMENT for child in page.rows)
    if found.level == Level.DOCUMENT or not page.total:
        priced: Sequence[Record] = [found]
    elif is_a_tree or page.last > 1:
        priced = []  # a long dossier is priced in the basket
    else:
        priced = page.rows
    views = reader_queries.live_views_inside(db(), user, found)
    results = _results_that_led_here(found)
    summary = extent.of_fonds(db(), found) if found.level == Level.FONDS else None
    return render_template(
        "public/catalogue/record.html",
        record=found,
        page=page,
        holding=service.with_contents(db(), page.rows, policy.PUBLIC) if is_a_tree else None,
        neighbours=service.neighbours(db(), found, policy.PUBLIC),
        results=results,
        sought=_words_sought_in(results),
        summary=summary,
        bars=_year_bars(summary) if summary else [],
        english_summary=extra_fields.value_of(found, "englishSummary") if language() == "en" else "",
        related=related_records.related_to(db(), found) if found.level != Level.FONDS else [],
        own_address=service.public_url(settings, found),
        topics=catalogue_queries.published_topics_containing(db(), found),
        dublin_core=dublin_core.elements(settings, found),
        asked=grants.open_items(db(), user, found) if user else [],
        views=views if found.level == Level.DOCUMENT else [],
        volumes=shelf.volumes(db(), user, views) if views and found.level == Level.DOSSIER else [],
        published=publishing.first_document(db(), found),
        estimates=estimates(db(), priced) if priced and found.level != Level.FONDS else [],
        standing=auto_approval.standing_approval_for(found),
    )


def _year_bars(summary: extent.FondsSummary) -> list[tuple[str, str, str, float]]:
    """Return the chart of a fonds' years. Each column leads to a search for that year's records."""
    question = summary.broken_down.plan.question

    def address(*years: tuple[str, str]) -> str:
        limits: dict[str, Any] = {"within": question.within, **question.filters, **dict(years)}
        return url_for("search.results", **limits)

    return search_result_parts.year_bars(summary.broken_down, address)


def _words_sought_in(results: str | None) -> str | None:
    """Return the words of the search at this address, so that the viewer opens at them."""
    arguments = parse_qs(urlsplit(results or "").query)
    return next(iter(arguments.get("q", []) + arguments.get("name", [])), None)


def _results_that_led_here(record: Record) -> str | None:
    """Return the address of the search results that the visitor came from, if any.

    The links to the previous and the next record pass it on in `?results=`.
    """
    try:
        came_from = urlsplit(request.referrer or "")
    except ValueError:
        return None
    searches = (url_for("search.results"), url_for("persons.find"))
    passed_on = local_path(request.args.get("results"))
    if came_from.netloc == request.host and came_from.path in searches:
        return f"{came_from.path}?{came_from.query}#r{record.id}"
    return passed_on if passed_on and urlsplit(passed_on).path in searches else None


@blueprint.get("/branches/<path:code>")
@allow(Who.ANYONE)
def branch(code: str) -> ResponseReturnValue:
    """Render a record's children as list items, for the script that opens a tree in place."""
    found = policy.find_public(db(), code) or abort(404)
    page = paginate(service.children(found, policy.PUBLIC))
    holding = service.with_contents(db(), page.rows, policy.PUBLIC)
    return render_template("public/catalogue/branch.html", record=found, page=page, holding=holding)
