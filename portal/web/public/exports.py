"""Downloads of the public catalogue."""

from flask import Blueprint, Response, abort, request
from flask.typing import ResponseReturnValue

from indexer.kinds import Level
from indexer.writing import safe_name
from portal import spreadsheets
from portal.access import policy
from portal.catalogue.models import Record
from portal.feeds import finding_aids
from portal.search import service as search
from portal.search.question import read_question
from portal.web.context import archive, db
from portal.web.downloads import send_bytes, send_paper
from portal.web.paging import page_number
from portal.web.permissions import Who, allow

blueprint = Blueprint("exports", __name__, url_prefix="/exports")
blueprint.add_app_template_global(lambda children: -(-children // finding_aids.VOLUME_SIZE), "volumes_for")

CSV_ROWS = 1000
_COLUMNS = (
    "code",
    "level",
    "title",
    "type",
    "number",
    "issuer",
    "date_from",
    "date_to",
    "fonds",
    "dossier",
    "access",
    "url",
)


def _fonds(code: str) -> Record:
    record = policy.find_public(db(), code)
    return record if record and record.level == Level.FONDS else abort(404)


@blueprint.get("/ead/<path:code>.xml")
@allow(Who.ANYONE)
def finding_aid_xml(code: str) -> ResponseReturnValue:
    return Response(
        finding_aids.as_ead(archive(), _fonds(code)),
        mimetype="application/xml",
        headers={"Content-Disposition": "attachment"},
    )


@blueprint.get("/finding-aid/<path:code>.pdf")
@allow(Who.ANYONE)
def finding_aid_pdf(code: str) -> ResponseReturnValue:
    return send_paper(
        safe_name(f"muc-luc-{code}.pdf"), *finding_aids.as_paper(db(), _fonds(code), page_number()), landscape=True
    )


@blueprint.get("/search.csv")
@allow(Who.ANYONE)
def search_csv() -> ResponseReturnValue:
    hits = search.search(db(), read_question(request.args), limit=CSV_ROWS, facets=False).hits
    rows = ([search.summary(db(), hit.record)[name] for name in _COLUMNS] for hit in hits)
    return send_bytes(spreadsheets.as_csv([_COLUMNS, *rows]), "ket-qua-tra-cuu.csv", "text/csv")
