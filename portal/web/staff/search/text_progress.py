"""The pages on which staff see how much of each fonds is searchable, and what could not be read."""

from flask import Blueprint, abort, render_template, request
from flask.typing import ResponseReturnValue

from indexer.enums import Level
from indexer.messages import Message
from portal.access import policy
from portal.accounts.models import Role
from portal.catalogue.models import File
from portal.page_text import correcting, progress, reading_queue
from portal.web import fields, forms
from portal.web.context import db, user
from portal.web.middleware.slow_pages import slow
from portal.web.paging import paginate
from portal.web.permissions import allow

blueprint = Blueprint("text_progress", __name__, url_prefix="/staff/text")
_KEEPERS = (Role.ARCHIVIST, Role.APPROVER)


class FondsForm(forms.Form):
    """The fonds whose pages are to be read first."""

    code = fields.Fixed(needed=True)


@blueprint.get("")
@allow(*_KEEPERS, Role.ADMINISTRATOR)
@slow
def by_fonds() -> ResponseReturnValue:
    """Show each fonds' share of searchable pages and the time left, and what keeps pages waiting."""
    return render_template(
        "staff/search/text_progress/by_fonds.html",
        rows=progress.by_fonds(db()),
        backlog=progress.backlog(db()),
        speed=progress.pages_a_minute(db()),
    )


@blueprint.post("/first")
@allow(*_KEEPERS, Role.ADMINISTRATOR)
@slow
def read_first() -> ResponseReturnValue:
    """Have one fonds' pages read before the others."""
    fonds = policy.find_for_staff(db(), forms.valid_or_abort(FondsForm()).code.data)
    reading_queue.put_fonds_first(db(), fonds if fonds and fonds.level == Level.FONDS else abort(404), user().id)
    return forms.commit_and_redirect(Message("This fonds is read next, after what readers have asked for."))


@blueprint.get("/files")
@allow(*_KEEPERS)
def files() -> ResponseReturnValue:
    """List the files that could not be read, each with its cause. With `?typing`, list the pages that need a person."""
    need_typing = "typing" in request.args
    page = paginate(progress.TO_TYPE if need_typing else progress.UNREADABLE)
    return render_template("staff/search/text_progress/files.html", page=page, need_typing=need_typing)


@blueprint.post("/files/<int:file_id>/again")
@allow(*_KEEPERS)
def read_again(file_id: int) -> ResponseReturnValue:
    """Have a file's unread pages tried again, after the cause has been mended."""
    file = db().get(File, file_id)
    reading_queue.read_again(db(), file if file and policy.staff_may_see(file.record) else abort(404))
    return forms.commit_and_redirect(Message("It will be read again in a few minutes."))


@blueprint.get("/proposals")
@allow(*_KEEPERS)
def proposals() -> ResponseReturnValue:
    """List the corrections that readers have proposed, the oldest first."""
    page = paginate(correcting.PROPOSALS)
    return render_template(
        "staff/search/text_progress/proposals.html",
        page=page,
        files=correcting.files_of(db(), page.rows),
        names=correcting.names_in(db(), page.rows),
    )
