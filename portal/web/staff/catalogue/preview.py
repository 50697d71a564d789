"""The viewer in which staff and agency officers look at a file before they decide."""

from flask import Blueprint, abort, g, request, session, url_for
from flask.typing import ResponseReturnValue

from indexer.enums import is_recording
from portal.access import policy
from portal.accounts.models import Role
from portal.audit import service as audit
from portal.catalogue import queries as catalogue_queries
from portal.catalogue.models import File, Record
from portal.copies import page_images
from portal.requests.decisions import consents, fonds_limits
from portal.web.context import archive, db, user
from portal.web.forms import local_path
from portal.web.permissions import allow
from portal.web.viewer import page_routes, viewer_page
from portal.web.viewer.shown_file import ShownFile, watermark_for

blueprint = Blueprint("preview", __name__, url_prefix="/staff/preview")
_MOST_BESIDE = 150
_KEEPERS = (Role.ARCHIVIST, Role.APPROVER)


def _file(file_id: int) -> File:
    file = db().get(File, file_id)
    return file if file and _may_open(file.record) and not file.barred else abort(404)


def _may_open(record: Record) -> bool:
    """Return True if this user may open the record's files.

    An agency's officer sees only what awaits their consent.
    """
    if user().has_role(*_KEEPERS):
        return policy.staff_may_open(record)
    if "referred" not in g:
        g.referred = consents.records_open_to(db(), user())
    return record.id in g.referred and policy.staff_may_open(record)


def _keeps(record: Record) -> bool:
    """Return True if the user is one of the record's keepers, and not just let in by a link or a referral."""
    fonds_ids = user().fonds_ids
    return user().has_role(*_KEEPERS) and (not fonds_ids or fonds_limits.has_record(db(), fonds_ids, record.code))


def _opened(file_id: int) -> ShownFile:
    """Check that this user may open the file, log the preview, and return the file to show."""
    file = _file(file_id)
    # A file that is reached by scrolling is logged too, but the thumbnails beside a request are not.
    noted = session.get("previewed", [])
    if file_id not in noted and request.endpoint != "preview.content":
        audit.log(db(), "previewed", user().id, file.record.code, record_id=file.record_id)
        db().commit()
        session["previewed"] = [*noted[-30:], file_id]
    view = page_images.preview(archive(), file)
    address = url_for(".viewer", file_id=file_id)
    closed = () if _keeps(file.record) else file.closed_pages
    return ShownFile(
        address, file.record, view, file.position, file.sha256, watermark_for(user()), closed, original=file.sha256
    )


def _part(file: File) -> viewer_page.Part:
    address = url_for(".viewer", file_id=file.id)
    pages = 0 if is_recording(file.media_type) else file.pages or 1
    return viewer_page.Part(file.record, file.position, pages, address, address)


@blueprint.get("/<int:file_id>")
@allow(*_KEEPERS, Role.AGENCY)
def viewer(file_id: int) -> ResponseReturnValue:
    """Show a file in the viewer, with the other files of its dossier that this user may open."""
    session["previewed"] = [one for one in session.get("previewed", []) if one != file_id]
    shown = _opened(file_id)
    record = shown.record
    with db().limited_to(fonds_limits.row_limits(user().fonds_ids) if user().fonds_ids else None):
        records = catalogue_queries.siblings_around(db(), record, _MOST_BESIDE)
    if record not in records:
        records = [record]
    files = [file for one in records if _may_open(one) for file in one.files]
    parts = [_part(file) for file in files if file.id == file_id or not (file.barred or file.dip_only)]
    is_linked = user().fonds_ids and not _keeps(record)
    its_page = url_for("curation.find") if is_linked else url_for("curation.record", code=record.code)
    return viewer_page.render(shown, parts, local_path(request.args.get("back")) or its_page, for_staff=True)


page_routes.add_routes(blueprint, "/<int:file_id>", _opened, *_KEEPERS, Role.AGENCY)
