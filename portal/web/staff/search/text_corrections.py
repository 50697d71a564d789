"""The pages on which staff correct a page's text beside its picture, and give a recording its transcript."""

from typing import Any

from flask import Blueprint, abort, render_template, request, url_for
from flask.typing import ResponseReturnValue
from flask_wtf.file import FileField

from indexer.enums import is_recording
from indexer.messages import Message
from indexer.page_text import transcripts
from portal.access import policy
from portal.accounts.models import Role
from portal.catalogue.models import File
from portal.catalogue.text_corrections import TRANSCRIPT, CorrectionState
from portal.page_text import correcting
from portal.web import fields, forms
from portal.web.context import db, user
from portal.web.middleware.slow_pages import slow
from portal.web.permissions import allow
from portal.web.staff.saving import commit_and_reindex

blueprint = Blueprint("text_corrections", __name__, url_prefix="/staff/preview/<int:file_id>")
blueprint.add_app_template_global(correcting.differences)
blueprint.add_app_template_filter(transcripts.clock_time)
blueprint.add_app_template_test(lambda file: is_recording(file.media_type), "a_recording")
_KEEPERS = (Role.ARCHIVIST, Role.APPROVER)


class PageForm(forms.Form):
    """A page's text, and the button that was pressed."""

    text = forms.text(Message("The page's text"), correcting.MOST_LETTERS, required=False, rows=24, spellcheck="false")
    # Identifies the text that staff started from.
    seen = fields.Fixed()
    action = fields.Fixed(among=("save", "next", "decline", "withdraw"))


class TranscriptForm(forms.Form):
    """A recording's transcript, typed or as a file."""

    text = forms.text(
        Message("Transcript"),
        correcting.MOST_TRANSCRIPT_BYTES,
        required=False,
        hint=Message("Start a line with its time, such as 1:05, so that a hit opens there. Or paste WebVTT or SRT."),
        rows=18,
    )
    file = FileField(Message("Or send a file (.vtt, .srt, .txt)"))
    seen = fields.Fixed()


def _file(file_id: int) -> File:
    file = db().get(File, file_id)
    return file if file and policy.staff_may_open(file.record) and not file.barred else abort(404)


@blueprint.route("/text/<int:page>", methods=["GET", "POST"])
@allow(*_KEEPERS)
@slow
def correct(file_id: int, page: int) -> ResponseReturnValue:
    """Show a page beside its text and its history, and save a correction.

    With `?proposal=`, start from what a reader proposed, to accept or decline it. With `?version=`, start from that.
    """
    file = _file(file_id)
    if not correcting.has_page(file, page):
        abort(404)
    history = {one.id: one for one in correcting.history(db(), file, page)}
    proposal_id = request.args.get("proposal", type=int)
    start = history.get(proposal_id or request.args.get("version", 0, type=int))
    form = PageForm(data={"text": start.text if start else correcting.current_text(db(), file, page)})
    if form.validate_on_submit():
        with forms.show_refusal_on(form):
            return _act(form, file, page, proposal_id)
    proposal = start if start and start.state == CorrectionState.PROPOSED else None
    return _render("page.html", form, file, page, proposal=proposal)


def _act(form: PageForm, file: File, page: int, proposal_id: int | None) -> ResponseReturnValue:
    action, seen = form.action.data, form.seen.data or ""
    here = url_for(".correct", file_id=file.id, page=min(page + (action == "next"), file.pages or 1))
    if action == "decline" and proposal_id:
        correcting.decline(db(), file, page, proposal_id, user())
        return forms.commit_and_redirect(Message("The proposal is declined."), url_for("text_progress.proposals"))
    if action == "withdraw":
        correcting.withdraw(db(), file, page, seen, user())
        return commit_and_reindex(Message("The page has the machine's reading again."), here)
    correcting.save(db(), file, page, form.text.data, seen, user(), proposal_id)
    return commit_and_reindex(
        Message("Saved. Search has it now."), url_for("text_progress.proposals") if proposal_id else here
    )


@blueprint.route("/transcript", methods=["GET", "POST"])
@allow(*_KEEPERS)
@slow
def transcript(file_id: int) -> ResponseReturnValue:
    """Show a recording with its transcript and that one's history, and save a typed or uploaded transcript."""
    file = _file(file_id)
    if not is_recording(file.media_type):
        abort(404)
    versions = {one.id: one.text for one in correcting.history(db(), file, TRANSCRIPT)}
    start = versions.get(request.args.get("version", 0, type=int))
    form = TranscriptForm(data={"text": correcting.current_text(db(), file, TRANSCRIPT) if start is None else start})
    if form.validate_on_submit():
        with forms.show_refusal_on(form):
            if upload := form.file.data:  # it replaces what is in the box, where a faulty line can then be mended
                content = upload.read(correcting.MOST_TRANSCRIPT_BYTES + 1)
                form.text.data = correcting.decoded_transcript(upload.filename, content)
            correcting.save_transcript(db(), file, form.text.data, form.seen.data or "", user())
            return commit_and_reindex(Message("Saved. Search has it now."), url_for(".transcript", file_id=file.id))
    return _render("transcript.html", form, file, TRANSCRIPT)


def _render(template: str, form: forms.Form, file: File, page: int, **more: Any) -> str:
    history, current = correcting.history(db(), file, page), correcting.current_text(db(), file, page)
    return render_template(
        f"staff/search/text_corrections/{template}",
        form=form,
        file=file,
        page=page,
        current=current,
        seen=correcting.version_of(file, current),
        history=history,
        names=correcting.names_in(db(), history),
        **more,
    )
