"""Staff's look at a file before they decide."""

from flask import Blueprint, Response, abort, render_template, request, send_file, url_for
from flask.typing import ResponseReturnValue

from indexer.kinds import is_recording
from portal import clock
from portal.access import policy
from portal.accounts.models import Role
from portal.audit import service as audit
from portal.catalogue.models import File
from portal.copies import viewing
from portal.web.context import archive, db, user
from portal.web.paging import page_number
from portal.web.permissions import allow

blueprint = Blueprint("preview", __name__, url_prefix="/staff/preview")


def _file(file_id: int) -> File:
    file = db().get(File, file_id)
    return file if file and policy.staff_may_open(file.record) and not file.barred else abort(404)


@blueprint.get("/<int:file_id>")
@allow(Role.ARCHIVIST, Role.APPROVER)
def viewer(file_id: int) -> ResponseReturnValue:
    file = _file(file_id)
    view = viewing.preview(archive(), file)
    audit.log(db(), "previewed", user().id, file.record.code, record_id=file.record_id)
    db().commit()
    return render_template(
        "copies/viewer.html",
        record=file.record,
        view=view,
        page=min(page_number(), max(view.pages, 1)),
        back=url_for("curation.record", code=file.record.code),
        content=url_for(".content", file_id=file_id),
        widths=viewing.WIDTHS,
    )


@blueprint.get("/<int:file_id>/content")
@allow(Role.ARCHIVIST, Role.APPROVER)
def content(file_id: int) -> ResponseReturnValue:
    view = viewing.preview(archive(), _file(file_id))
    if is_recording(view.media_type):
        return send_file(view.path, view.media_type)
    if page_number() > view.pages:
        abort(404)
    watermark, width = f"{user().full_name} · {clock.written_time(clock.now())}", request.args.get("width", 0, type=int)
    return Response(
        viewing.draw(archive(), view.path, view.media_type, page_number(), width, watermark), mimetype="image/jpeg"
    )
