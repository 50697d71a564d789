"""Staff's look at a file before they decide."""

from flask import Blueprint, abort, url_for
from flask.typing import ResponseReturnValue

from portal.access import policy
from portal.accounts.models import Role
from portal.audit import service as audit
from portal.catalogue.models import File
from portal.copies import viewing
from portal.web.context import archive, db, user
from portal.web.permissions import allow
from portal.web.staff import staff_viewer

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
    back = url_for("curation.record", code=file.record.code)
    return staff_viewer.viewer(file.record, view, url_for(".content", file_id=file_id), back)


@blueprint.get("/<int:file_id>/content")
@allow(Role.ARCHIVIST, Role.APPROVER)
def content(file_id: int) -> ResponseReturnValue:
    return staff_viewer.content(viewing.preview(archive(), _file(file_id)))
