"""A submission's owner and internal notes."""

from flask import Blueprint, abort, url_for
from flask.typing import ResponseReturnValue

from portal.intake.models import Submission
from portal.intake.submissions import ownership
from portal.staffing import owners
from portal.web import forms
from portal.web.context import db, user
from portal.web.permissions import allow
from portal.web.staff.intake.submissions import RECEIVERS
from portal.web.staff.work import owner_panel

blueprint = Blueprint("submission_work", __name__, url_prefix="/staff/intake/submissions/<int:submission_id>")
blueprint.add_app_template_filter(lambda one: owner_panel.panel_for(ownership.subject_of(one)), "submission_panel")


@blueprint.post("/owner")
@allow(*RECEIVERS)
def assign(submission_id: int) -> ResponseReturnValue:
    """Give the submission to a colleague, to this user, or to nobody."""
    found = db().get(Submission, submission_id) or abort(404)
    owner = ownership.assign(db(), found, user(), *forms.valid_or_abort(owner_panel.OwnerForm()).ids())
    return owner_panel.commit_assignment(owner, url_for("submissions.show", submission_id=submission_id))


@blueprint.post("/notes")
@allow(*RECEIVERS)
def add_note(submission_id: int) -> ResponseReturnValue:
    """Add an internal note to the submission."""
    found = db().get(Submission, submission_id) or abort(404)
    form = forms.valid_or_abort(owner_panel.NoteForm())
    with forms.keep_typed_on_refusal(form.note):
        owners.add_note(db(), ownership.subject_of(found), user(), form.note.data)
    return forms.commit_and_redirect(owner_panel.NOTE_SAVED, url_for("submissions.show", submission_id=submission_id))
