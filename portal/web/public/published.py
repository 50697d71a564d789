"""Published records, which anyone reads. One that is not published answers as a missing one does."""

from flask import Blueprint, Response, abort, redirect, request, url_for
from flask.typing import ResponseReturnValue

from indexer.enums import Level, is_recording
from indexer.messages import Message
from portal.access import policy, publishing
from portal.catalogue import service as catalogue
from portal.catalogue.models import File, Record
from portal.copies import page_images
from portal.feeds import iiif
from portal.jobs.service import TryLater
from portal.keys import write_private
from portal.web.context import archive, db
from portal.web.language import say
from portal.web.middleware.error_pages import error_page
from portal.web.middleware.slow_pages import slow
from portal.web.permissions import Who, allow
from portal.web.viewer import page_routes, viewer_page
from portal.web.viewer.shown_file import ShownFile

blueprint = Blueprint("published", __name__)
_COVER_WIDTHS = (240, 600, 1100)
# The viewer lays out this many documents before and after the one that is read, however many the dossier has.
_NEIGHBOURS = 20
# A request for a manifest makes this many previews itself. More are left to a job.
_MOST_PREVIEWS_AT_ONCE = 3
_SECONDS_TO_WAIT = 30


@blueprint.after_request
def _allow_other_origins(response: Response) -> Response:
    """Allow cross-origin requests for everything but our own viewer's page, since IIIF viewers run on other sites."""
    if request.endpoint != "published.viewer":
        response.headers["Access-Control-Allow-Origin"] = "*"
    return response


@blueprint.errorhandler(TryLater)
def _store_is_unavailable(_error: TryLater) -> ResponseReturnValue:
    return error_page(503)


def _address(record: Record, position: int) -> str:
    return url_for("published.content", record_id=record.id, position=position).removesuffix("/content")


def _showing(record: Record, position: int) -> ShownFile:
    files = publishing.viewable_files(record) if policy.is_published(record) else []
    file = next((file for file in files if file.position == position), None) or abort(404)
    text_of = file.sha256 if record.text_searchable else ""
    view = page_images.preview(archive(), file)
    return ShownFile(
        _address(record, position),
        record,
        view,
        position,
        text_of,
        closed_pages=file.closed_pages,
        original=file.sha256,
    )


def opened(record_id: int, position: int) -> ShownFile:
    """Return a published record's file to show. Answer 404 if it is not published."""
    return _showing(db().get(Record, record_id) or abort(404), position)


def _first_document(code: str) -> Record:
    return publishing.first_document(db(), policy.find_public(db(), code) or abort(404)) or abort(404)


def _part(record: Record, file: File) -> viewer_page.Part:
    link = url_for(".viewer", code=record.code, file=file.position or None)
    pages = 0 if is_recording(file.media_type) else file.pages or 1
    return viewer_page.Part(record, file.position, pages, link, _address(record, file.position))


@blueprint.get("/view/<path:code>")
@allow(Who.ANYONE)
def viewer(code: str) -> ResponseReturnValue:
    """Show a published document in the viewer. A dossier redirects to its first document."""
    record = _first_document(code)
    if record.code != code:
        return redirect(url_for(".viewer", code=record.code))
    shown = _showing(record, max(request.args.get("file", 0, type=int), 0))
    beside, has_more = (
        ([record], False) if record.stands_alone else publishing.documents_around(db(), record, _NEIGHBOURS)
    )
    parts = [_part(one, file) for one in beside for file in publishing.viewable_files(one)]
    whole_list = url_for("catalogue.record", code=record.parent.code) if has_more and record.parent else None
    back = url_for("catalogue.record", code=code)
    manifest = url_for(".manifest", code=code)
    return viewer_page.render(shown, parts, back, manifest=manifest, whole_list=whole_list)


page_routes.add_routes(blueprint, "/published/<int:record_id>/<int:position>", opened, Who.MACHINES)


@blueprint.get("/records/<path:code>/text.txt")
@allow(Who.ANYONE)
@slow
def whole_text(code: str) -> ResponseReturnValue:
    """Send a published document's text as one file: its citation, then each page under its number."""
    record = policy.find_public(db(), code) or abort(404)
    if record.level != Level.DOCUMENT or not policy.is_published(record):
        abort(404)
    parts = [catalogue.citation(archive().settings, record)]
    for file in publishing.viewable_files(record):
        shown = _showing(record, file.position)
        if file.position:
            parts.append(f"[{say(Message('Attachment %(number)s', number=file.position))}]")
        for page in range(1, shown.view.pages + 1):
            parts.append(f"[{say(Message('Page %(number)s', number=page))}]\n{shown.text(page)}")
        parts += [cue.text for cue in shown.cues]
    return Response("\n\n".join(parts) + "\n", mimetype="text/plain")


@blueprint.get("/covers/<path:code>")
@allow(Who.MACHINES)
def cover(code: str) -> ResponseReturnValue:
    """Send a small picture of a published record: the page in `?page=`, or else the first that is not closed."""
    shown = _showing(_first_document(code), 0)
    first = next((page for page in range(1, shown.view.pages + 1) if page not in shown.closed_pages), 0)
    page = request.args.get("page", first, type=int)
    width = request.args.get("width", 0, type=int)
    width = width if width in _COVER_WIDTHS else _COVER_WIDTHS[0]
    if page in shown.closed_pages or not 1 <= page <= shown.view.pages:
        abort(404)
    name = archive().keys.digest("cover", archive().settings.archive_name)[:8]
    kept = shown.view.path.with_name(f"cover-{page}-{width}-{name}.jpg")
    if not kept.exists():
        write_private(
            kept, page_routes.tile(shown, page, "full", f"!{width},{2 * width}", "0", "default.jpg").get_data()
        )
    return Response(kept.read_bytes(), mimetype="image/jpeg")


@blueprint.get("/iiif/<path:code>/manifest.json")
@allow(Who.MACHINES)
@slow
def manifest(code: str) -> ResponseReturnValue:
    """Send the IIIF manifest of a published record. Answer 503 while a job prepares many of its files."""
    record = policy.find_public(db(), code) or abort(404)
    site = archive().settings.base_url
    documents = [record] if record.level == Level.DOCUMENT else publishing.documents_in(db(), record.id, most=None)
    if not policy.is_published(record) or not documents:
        abort(404)
    files = [(one, file) for one in documents for file in publishing.viewable_files(one)]
    unprepared = [one for one, file in files if not page_images.is_measured(archive(), file)]
    if len(unprepared) > _MOST_PREVIEWS_AT_ONCE:
        return _ask_to_come_back(record, list(dict.fromkeys(unprepared)))

    def part(one: Record, file: File) -> iiif.Part:
        view, measures = page_images.measured_preview(archive(), file)
        address = site + _address(one, file.position).removeprefix(request.script_root)
        return iiif.Part(address, one, view, file.closed_pages, file.seconds, measures)

    address = site + url_for(".manifest", code=code).removeprefix(request.script_root)
    parts = [part(one, file) for one, file in files]
    return iiif.manifest_of(archive(), address, record, parts), {"Content-Type": iiif.MEDIA_TYPE}


def _ask_to_come_back(record: Record, unprepared: list[Record]) -> ResponseReturnValue:
    if not publishing.prepare_unless_queued(db(), record, unprepared):
        return {"error": say(Message("Some of its files could not be prepared. The archive has been told."))}, 503
    db().commit()
    waiting = {"error": say(Message("Its pages are being prepared. Ask again in a minute."))}
    return waiting, 503, {"Retry-After": str(_SECONDS_TO_WAIT)}
