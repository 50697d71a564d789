"""Closing single pages, the approved list of conditional records, and lifting a restriction."""

from flask import Blueprint, abort, flash, render_template, request, url_for
from flask.typing import ResponseReturnValue
from flask_wtf.file import FileField

from indexer.kinds import Level
from indexer.messages import Message, Problem
from portal.access import closed_pages, conditional_list, policy
from portal.access import service as access
from portal.accounts.models import Role
from portal.audit import service as audit
from portal.catalogue.models import File, Record
from portal.copies import viewing
from portal.web import fields, forms
from portal.web.context import archive, db, user
from portal.web.language import say
from portal.web.paging import page_number, paginate
from portal.web.permissions import allow
from portal.web.slow_pages import slow
from portal.web.staff import held_files
from portal.web.staff.saving import saved

blueprint = Blueprint("restrictions", __name__, url_prefix="/staff")
blueprint.add_app_template_test(closed_pages.may_close_in, "closable")
blueprint.add_app_template_test(access.is_restricted_by_decision, "restricted_by_decision")
_KEEPERS = (Role.ARCHIVIST, Role.APPROVER)
_THUMBNAILS, _MOST_NAMED = 48, 3
_DECISION = Message("Number and day of the decision")


class PagesForm(forms.Form):
    closed = fields.Ids()
    # Those that the page showed as closed. Only they can be opened, so a colleague's closure is never undone unseen.
    was_closed = fields.Ids()
    is_only_here = fields.Pressed()
    reason = forms.text(Message("Reason"), 500, required=False)


class LiftingForm(forms.Form):
    decision = forms.remark(_DECISION, 300)
    with_contents = fields.Pressed()


class ListForm(forms.Form):
    file = FileField(Message("Workbook"))
    held = fields.Fixed()
    decision = forms.text(_DECISION, 300, required=False)


class CodeForm(forms.Form):
    code = fields.Fixed(needed=True)


def _withdrawn_with_it(record: Record) -> Message:
    if record.level == Level.DOCUMENT:
        return Message(
            "The scan of the whole dossier is withdrawn, since it has the page too: %(code)s.", code=record.code
        )
    return Message(
        "The dossier is withdrawn. Close the page in the document's own file too, then restore %(code)s.",
        code=record.code,
    )


@blueprint.route("/pages/<int:file_id>", methods=["GET", "POST"])
@allow(*_KEEPERS)
@slow
def pages(file_id: int) -> ResponseReturnValue:
    file, form = db().get(File, file_id) or abort(404), PagesForm()
    if not policy.staff_may_open(file.record) or not closed_pages.may_close_in(file):
        abort(404)
    count = file.pages or 0
    if viewing.preview(archive(), file).pages < count:
        raise Problem(Message("The pages of this file cannot be told apart for certain. Restrict the whole record."))
    if form.validate_on_submit():
        with forms.shown_on(form):
            ticked, before = {page for page in form.closed.data if page <= count}, set(form.was_closed.data)
            reason, is_only_here = form.reason.data, bool(form.is_only_here.data)
            gone = closed_pages.change(db(), file, ticked - before, before - ticked, user().id, reason, is_only_here)
            for other in gone[:_MOST_NAMED]:
                flash(say(_withdrawn_with_it(other)), "warning")
            return saved(Message("Saved."))
    audit.log(db(), "previewed", user().id, file.record.code, record_id=file.record_id)
    db().commit()
    last = -(-count // _THUMBNAILS)
    number = min(page_number(), last)
    return render_template(
        "staff/restrictions/pages.html",
        file=file,
        form=form,
        shown=range(1, count + 1)[(number - 1) * _THUMBNAILS :][:_THUMBNAILS],
        ticked=form.closed.data if request.method == "POST" else file.closed_pages,
        number=number,
        last=last,
        repeats_documents=closed_pages.repeats_documents(db(), file.record),
    )


@blueprint.post("/lift/<path:code>")
@allow(Role.APPROVER)
def lift(code: str) -> ResponseReturnValue:
    record, form = policy.find_for_staff(db(), code) or abort(404), forms.checked(LiftingForm())
    count = access.lift(db(), record, form.decision.data, user().id, with_contents=bool(form.with_contents.data))
    return saved(Message("The restriction is lifted. Records: %(count)s.", count=count))


@blueprint.route("/conditional-list", methods=["GET", "POST"])
@allow(*_KEEPERS)
@slow
def approved_list() -> ResponseReturnValue:
    form, listing, token = ListForm(), None, None
    if form.validate_on_submit():
        with forms.shown_on(form):
            path = held_files.path_of(token := form.held.data or held_files.hold(form.file.data))
            listing = conditional_list.read(db(), path)
            if form.held.data:
                conditional_list.adopt(db(), listing, form.decision.data, user().id)
                held_files.discard(path)
                adopted = Message("The list is in force. Records: %(count)s.", count=len(listing.found))
                return saved(adopted, url_for(".approved_list"))
    waiting = paginate(conditional_list.waiting_codes())
    return render_template("staff/restrictions/list.html", form=form, listing=listing, token=token, waiting=waiting)


@blueprint.post("/conditional-list/forget")
@allow(Role.APPROVER)
def forget_code() -> ResponseReturnValue:
    conditional_list.forget(db(), [forms.checked(CodeForm()).code.data], user().id)
    return forms.done(Message("The list was changed."))
