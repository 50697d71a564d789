"""For search engines and browsers: the sitemap, robots.txt and the OpenSearch description."""

from flask import Blueprint, Response, abort
from flask.typing import ResponseReturnValue

from portal.access import policy
from portal.catalogue import queries as catalogue_queries
from portal.catalogue import service as catalogue
from portal.feeds.xml_building import add, root
from portal.web.context import archive, db
from portal.web.downloads import send_xml
from portal.web.middleware.slow_pages import slow
from portal.web.permissions import Who, allow

blueprint = Blueprint("crawlers", __name__)

SITEMAPS = "http://www.sitemaps.org/schemas/sitemap/0.9"
# Parts are ranges of row numbers, so none needs an offset. The protocol allows 50,000 addresses.
PART_SIZE = 20_000
_NOT_FOR_CRAWLERS = (
    "search",
    "staff/",
    "account",
    "basket",
    "order/",
    "requests",
    "read/",
    "verify/",
    "exports/",
    "language/",
    "lately-added?",
    "alerts/",
    "unapi",
)


def _last_part() -> int:
    return catalogue_queries.highest_record_id(db()) // PART_SIZE


@blueprint.get("/sitemap.xml")
@allow(Who.MACHINES)
@slow
def sitemap() -> ResponseReturnValue:
    """Send the sitemap, or an index of its parts if the catalogue needs more than one."""
    last = _last_part()
    if not last:
        return _send_sitemap_part(0)
    document = root(SITEMAPS, "sitemapindex")
    for number in range(last + 1):
        add(add(document, "sitemap"), "loc", f"{archive().settings.base_url}/sitemap-{number}.xml")
    return send_xml(document)


@blueprint.get("/sitemap-<int:number>.xml")
@allow(Who.MACHINES)
@slow
def sitemap_part(number: int) -> ResponseReturnValue:
    """Send one part of the sitemap."""
    return _send_sitemap_part(number) if number <= _last_part() else abort(404)


def _send_sitemap_part(number: int) -> Response:
    """Send the addresses in one part of the sitemap. Part 0 also has the lists of fonds and topics."""
    settings = archive().settings
    document = root(SITEMAPS, "urlset")
    topics = [f"/topics/{topic.slug}" for topic in catalogue.published_topics(db())]
    for path in ["/"] if number else ["/", "/fonds", "/topics", *topics]:  # a part may not be empty
        add(add(document, "url"), "loc", settings.base_url + path)
    first_id = number * PART_SIZE
    for record in catalogue_queries.codes_and_change_times(db(), first_id, first_id + PART_SIZE - 1, policy.PUBLIC):
        address = add(document, "url")
        add(address, "loc", catalogue.public_url(settings, record))
        add(address, "lastmod", record.changed_at.date())
    return send_xml(document)


@blueprint.get("/robots.txt")
@allow(Who.MACHINES)
def robots() -> ResponseReturnValue:
    """Send robots.txt, which keeps crawlers out of searches, exports and personal pages."""
    rules = "".join(f"Disallow: /{path}\n" for path in _NOT_FOR_CRAWLERS)
    return Response(
        f"User-agent: *\n{rules}Sitemap: {archive().settings.base_url}/sitemap.xml\n", mimetype="text/plain"
    )


@blueprint.get("/opensearch.xml")
@allow(Who.MACHINES)
def opensearch() -> ResponseReturnValue:
    """Send the OpenSearch description, with which a browser adds this site as a search engine."""
    settings = archive().settings
    document = root("http://a9.com/-/spec/opensearch/1.1/", "OpenSearchDescription")
    add(document, "ShortName", "Phòng Đọc")
    add(document, "Description", settings.archive_name)
    add(document, "InputEncoding", "UTF-8")
    add(document, "Url", type="text/html", template=f"{settings.base_url}/search?q={{searchTerms}}")
    add(document, "Url", type="application/json", template=f"{settings.base_url}/api/v1/search?q={{searchTerms}}")
    return send_xml(document, "application/opensearchdescription+xml")
