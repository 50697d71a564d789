"""Reading online and downloading. Every page and every byte range asks again whether the grant still holds."""

from flask import Blueprint, abort, request, send_file, session, url_for
from flask.typing import ResponseReturnValue

from portal.catalogue import service as catalogue
from portal.copies import page_images
from portal.copies import register as copies
from portal.copies.models import Copy, Kind
from portal.feeds import iiif
from portal.requests.fulfilment import grants
from portal.requests.models import Request
from portal.requests.readers import queries as reader_queries
from portal.web.context import archive, db, user
from portal.web.permissions import Who, allow
from portal.web.viewer import page_routes, viewer_page
from portal.web.viewer.shown_file import ShownFile, watermark_for

blueprint = Blueprint("reading", __name__)


def _granted_copy(code: str, is_view: bool = True) -> Copy:
    """Return the user's own view or copy. Answer 404 if there is none, and 410 if it can no longer be delivered."""
    copy = grants.own_copy(db(), user(), code)
    if copy is None or (copy.kind == Kind.VIEW) != is_view:
        abort(404)
    return copy if copies.is_deliverable(copy) else abort(410)


def _request_code(copy: Copy) -> str:
    return db().get_one(Request, copy.request_id).code


def _note_reading(copy: Copy) -> None:
    """Record that the view was read, once for each sign-in and not for each page."""
    if copy.id not in (noted := session.get("read", [])):
        grants.record_use(db(), copy, user().id, "viewed")
        db().commit()
        session["read"] = [*noted[-30:], copy.id]


def _is_a_glance() -> bool:
    """Return True for the shelf's thumbnail and for a search through the dossier, which do not count as reading.

    It matters because a view that was never read is refunded if the record is restricted.
    """
    is_thumbnail = request.endpoint == "reading.content" and request.args.get("width") == "240"
    return request.endpoint == "reading.pages" or is_thumbnail


def opened(code: str) -> ShownFile:
    """Check the user's grant, record the reading, and return the file to show."""
    copy = _granted_copy(code)
    source = copy.sources[0]
    assert source.record
    if not (copy.files[0].pages and _is_a_glance()):
        _note_reading(copy)
    return ShownFile(
        url_for("reading.viewer", code=code),
        source.record,
        page_images.view_of(archive(), copy),
        source.position,
        # Only staff search the words of a conditional record.
        text_of=source.sha256 if source.record.text_searchable else "",
        watermark=watermark_for(user(), _request_code(copy)),
        closed_pages=source.closed_pages,
        original=source.sha256,
    )


def _part(view: Copy) -> viewer_page.Part:
    source = view.sources[0]
    address = url_for(".viewer", code=view.code)
    assert source.record
    return viewer_page.Part(source.record, source.position, view.files[0].pages, address, address, view.last_day)


@blueprint.get("/read/<code>")
@allow(Who.SIGNED_IN)
def viewer(code: str) -> ResponseReturnValue:
    """Show a granted view in the viewer, with the user's other views of the same dossier."""
    shown = opened(code)
    copy = _granted_copy(code)
    record = shown.record
    views = reader_queries.live_views_beside(db(), user(), record)
    # The same file may have been granted twice, so make sure that it is listed under the view that was opened.
    this_file = record, shown.position
    views = [copy if (one.sources[0].record, one.sources[0].position) == this_file else one for one in views]
    catalogue.load_files(db(), [one.sources[0].record_id for one in views])
    back = url_for("requests.show", code=_request_code(copy))
    return viewer_page.render(shown, list(map(_part, views or [copy])), back, manifest=url_for(".manifest", code=code))


page_routes.add_routes(blueprint, "/read/<code>", opened, Who.SIGNED_IN)


@blueprint.get("/read/<code>/manifest.json")
@allow(Who.SIGNED_IN)
def manifest(code: str) -> ResponseReturnValue:
    """Send the IIIF manifest of a granted view."""
    return iiif.manifest(archive(), _granted_copy(code)), {"Content-Type": iiif.MEDIA_TYPE}


@blueprint.get("/download/<code>/<int:index>")
@allow(Who.SIGNED_IN)
def download(code: str, index: int) -> ResponseReturnValue:
    """Send one file of the user's own copy, and record the download."""
    copy = _granted_copy(code, is_view=False)
    file = copy.files[index] if index < len(copy.files) else abort(404)
    response = send_file(copies.path_of(archive(), file), file.media_type, True, file.name, etag=file.sha256)
    grants.record_use(db(), copy, user().id, "downloaded", "(part)" if request.range else "")
    db().commit()
    return response
