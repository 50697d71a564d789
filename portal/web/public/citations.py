"""Citations to download, of a record or of a search's results, and the unAPI service through which Zotero gets them."""

from collections.abc import Iterable
from urllib.parse import unquote

from flask import Blueprint, Response, abort, request
from flask.typing import ResponseReturnValue
from lxml import etree

from indexer.enums import Level
from indexer.messages import Message
from indexer.writing import safe_name
from portal.access import policy
from portal.catalogue.models import Record
from portal.research import citations
from portal.research.citations import Cited
from portal.search import service as search
from portal.search.question import read_question
from portal.web.context import archive, db
from portal.web.downloads import send_bytes, send_xml
from portal.web.forms import whole_number
from portal.web.middleware.slow_pages import slow
from portal.web.permissions import Who, allow

blueprint = Blueprint("citations", __name__)
blueprint.add_app_template_global(lambda record: citations.zotero_fields(archive().settings, record), "zotero_fields")

MOST_HITS = 1000
_MOST_PAGES = 100_000
_RIS = "application/x-research-info-systems"
_CSL = "application/vnd.citationstyles.csl+json"


def send_ris(cited: Iterable[Cited], name: str) -> Response:
    """Send citations as a RIS file. `name` has no extension."""
    response = send_bytes(citations.as_ris(archive().settings, cited), f"{safe_name(name)}.ris", _RIS)
    response.content_type = f"{_RIS}; charset=utf-8"
    return response


def send_csl(cited: Iterable[Cited], name: str) -> Response:
    """Send citations as a CSL-JSON file. `name` has no extension."""
    return send_bytes(citations.as_csl_json(archive().settings, cited), f"{safe_name(name)}.json", _CSL)


def _cited(code: str) -> Cited:
    """Return the public record with the page in `?page=`, of the attachment in `?file=`. Either may be absent."""
    record = policy.find_public(db(), code) or abort(404)
    position = whole_number(request.args.get("file") or "0", Message("File"), 0, max(len(record.content) - 1, 0))
    if not request.args.get("page"):
        return Cited(record, (), position)
    page = whole_number(request.args["page"], Message("Page"), 1, _last_page(record, position))
    return Cited(record, (page,), position)


def _last_page(record: Record, position: int) -> int:
    """Return the file's number of pages where that is certain. Paper and Office files may have any."""
    is_digitised = record.level == Level.DOCUMENT and record.content
    return (record.content[position].pages if is_digitised else None) or _MOST_PAGES


@blueprint.get("/records/<path:code>/cite.ris")
@allow(Who.ANYONE)
def record_ris(code: str) -> ResponseReturnValue:
    """Send the citation of a record, or of one of its pages, as RIS."""
    return send_ris([_cited(code)], code)


@blueprint.get("/records/<path:code>/cite.json")
@allow(Who.ANYONE)
def record_csl(code: str) -> ResponseReturnValue:
    """Send the citation of a record, or of one of its pages, as CSL-JSON."""
    return send_csl([_cited(code)], code)


def _cited_hits() -> list[Cited]:
    hits = search.search(db(), read_question(request.args), limit=MOST_HITS, facets=False).hits
    pages = {hit.record.id: hit.pages for hit in hits}
    return [Cited(record, pages[record.id]) for record in citations.load(db(), pages)]


@blueprint.get("/exports/search.ris")
@allow(Who.ANYONE)
@slow
def search_ris() -> ResponseReturnValue:
    """Send the first `MOST_HITS` hits of a search as RIS, each with the pages that match."""
    return send_ris(_cited_hits(), "ket-qua-tra-cuu")


@blueprint.get("/exports/search.json")
@allow(Who.ANYONE)
@slow
def search_csl() -> ResponseReturnValue:
    """Send the first `MOST_HITS` hits of a search as CSL-JSON, each with the pages that match."""
    return send_csl(_cited_hits(), "ket-qua-tra-cuu")


@blueprint.get("/unapi")
@allow(Who.ANYONE)
def unapi() -> ResponseReturnValue:
    """Answer unAPI: the formats that we offer or, given `id` and `format`, that record as RIS."""
    code = request.args.get("id", "")
    # The page gives the code percent-encoded, since Zotero sends it as it finds it. Other clients encode it again.
    record = (policy.find_public(db(), code) or policy.find_public(db(), unquote(code)) or abort(404)) if code else None
    if record and "format" in request.args:
        return send_ris([Cited(record)], record.code) if request.args["format"] == "ris" else abort(406)
    formats = etree.Element("formats")
    etree.SubElement(formats, "format", name="ris", type=_RIS)
    if record:
        formats.set("id", record.code)
    return send_xml(formats, "application/xml"), 300 if record else 200
