"""The viewer for staff, whatever file it shows."""

from flask import Response, abort, render_template, request, send_file

from indexer.kinds import is_recording
from indexer.messages import Message
from portal import clock
from portal.catalogue.models import Record
from portal.copies import viewing
from portal.copies.making import PreparedView
from portal.web.context import archive, user
from portal.web.paging import page_number


def viewer(record: Record, view: PreparedView, content_url: str, back_url: str, lead: Message | None = None) -> str:
    return render_template(
        "viewer.html",
        record=record,
        view=view,
        page=min(page_number(), max(view.pages, 1)),
        back=back_url,
        content=content_url,
        widths=viewing.WIDTHS,
        lead=lead,
    )


def content(view: PreparedView, *, is_marked: bool = False) -> Response:
    """The page that the address asks for, with the name of whoever looks at it, or the recording."""
    if is_recording(view.media_type):
        return send_file(view.path, view.media_type)
    if page_number() > view.pages:
        abort(404)
    watermark, width = f"{user().full_name} · {clock.written_time(clock.now())}", request.args.get("width", 0, type=int)
    picture = viewing.draw(archive(), view.path, view.media_type, page_number(), width, watermark, is_marked=is_marked)
    return Response(picture, mimetype="image/jpeg")
