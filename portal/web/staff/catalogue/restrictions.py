"""Closing single pages, the approved list of conditional records, and lifting a restriction."""

from flask import Blueprint, abort, flash, render_template, request, url_for
from flask.typing import ResponseReturnValue
from flask_wtf.file import FileField

from indexer.messages import BadInput, Conflict, Message
from portal.access import closed_pages, closed_pages_in_other_scans, conditional_list, file_holds, policy
from portal.access import staff_restrictions as access
from portal.accounts.models import Role
from portal.audit import service as audit
from portal.catalogue.models import File
from portal.copies import page_images, page_ranges
from portal.web import fields, forms
from portal.web.context import archive, db, user
from portal.web.language import say
from portal.web.middleware.slow_pages import slow
from portal.web.paging import page_number, paginate
from portal.web.permissions import allow
from portal.web.staff.catalogue import pending_workbooks
from portal.web.staff.saving import commit_and_reindex

blueprint = Blueprint("restrictions", __name__, url_prefix="/staff")
blueprint.add_app_template_test(closed_pages.may_close_in, "closable")
blueprint.add_app_template_test(access.is_restricted_by_decision, "restricted_by_decision")
blueprint.add_app_template_filter(file_holds.reason_for, "file_hold_reason")
_KEEPERS = (Role.ARCHIVIST, Role.APPROVER)
_THUMBNAILS = 48
_MOST_NAMED = 3
_DECISION = Message("Number and day of the decision")


class PagesForm(forms.Form):
    """The pages of a file that are ticked as closed, with the reason."""

    closed = fields.Ids()
    # Those that the page showed as closed. Only they can be opened, so a colleague's closure is never undone unseen.
    was_closed = fields.Ids()
    is_only_here = fields.Pressed()
    reason = forms.text(Message("Reason"), 500, required=False)


class PageAnswerForm(forms.Form):
    """Staff's answer to where a closed page is in another file."""

    sha256 = fields.Fixed(needed=True)
    origin = fields.Fixed(needed=True)
    pages = forms.text(Message("Its page number in this file"), 100, required=False)
    is_absent = fields.Pressed()
    is_only_here = fields.Pressed()
    reason = forms.text(Message("Reason"), 500, required=False)


class LiftingForm(forms.Form):
    """The decision that lifts a restriction, and whether it also covers what the record contains."""

    decision = forms.remark(_DECISION, 300)
    with_contents = fields.Pressed()


class ListForm(forms.Form):
    """The approved list of conditional records: the upload at first, and then its token and the decision."""

    file = FileField(Message("Workbook"))
    held = fields.Fixed()
    decision = forms.text(_DECISION, 300, required=False)


class CodeForm(forms.Form):
    """A code to take off the approved list."""

    code = fields.Fixed(needed=True)


def flash_newly_hidden() -> None:
    """Tell the archivist which other records the act that is about to be saved has hidden."""
    mine = user().fonds_ids
    hidden = [one for one in file_holds.newly_hidden(db()) if not mine or one.fonds_id in mine]
    for record in hidden[:_MOST_NAMED]:
        reason = file_holds.reason_for(record) or ""
        news = Message("%(code)s is hidden until staff decide. %(reason)s", code=record.code, reason=reason)
        flash(say(news), "warning")
    if len(hidden) > _MOST_NAMED:
        flash(
            say(Message("%(count)s more are on the list of held records.", count=len(hidden) - _MOST_NAMED)), "warning"
        )


def _count_pages(file: File) -> int:
    """Return a file's number of pages. Refuse a file whose preview has fewer, since its pages are uncertain."""
    count = file.pages or 0
    if page_images.preview(archive(), file).pages < count:
        raise BadInput(Message("The pages of this file cannot be told apart for certain. Restrict the whole record."))
    return count


@blueprint.route("/pages/<int:file_id>", methods=["GET", "POST"])
@allow(*_KEEPERS)
@slow
def pages(file_id: int) -> ResponseReturnValue:
    """Show a file's pages as thumbnails, and close or reopen those whose ticks were changed."""
    file = db().get(File, file_id) or abort(404)
    form = PagesForm()
    if not policy.staff_may_open(file.record) or not closed_pages.may_close_in(file):
        abort(404)
    count = _count_pages(file)
    if form.validate_on_submit():
        with forms.show_refusal_on(form):
            ticked = {page for page in form.closed.data if page <= count}
            before = set(form.was_closed.data)
            reason = form.reason.data
            is_only_here = bool(form.is_only_here.data)
            closed_pages.change(db(), file, ticked - before, before - ticked, user().id, reason, is_only_here)
            flash_newly_hidden()
            return commit_and_reindex(Message("Saved."))
    audit.log(db(), "previewed", user().id, file.record.code, record_id=file.record_id)
    db().commit()
    last = -(-count // _THUMBNAILS)
    number = min(page_number(), last)
    return render_template(
        "staff/catalogue/restrictions/pages.html",
        file=file,
        form=form,
        shown=range(1, count + 1)[(number - 1) * _THUMBNAILS :][:_THUMBNAILS],
        ticked=form.closed.data if request.method == "POST" else file.closed_pages,
        number=number,
        last=last,
        repeats_documents=closed_pages.repeats_documents(db(), file.record),
    )


@blueprint.post("/closed-page/<path:code>")
@allow(*_KEEPERS)
@slow
def answer_for_closed_page(code: str) -> ResponseReturnValue:
    """Record where a page that is closed in another scan is in this record's file, if anywhere."""
    record = policy.find_for_staff(db(), code) or abort(404)
    form = forms.valid_or_abort(PageAnswerForm())
    asked = {(one.sha256, one.closed.origin): one for one in closed_pages_in_other_scans.unanswered(db(), [record.id])}
    question = asked.get((form.sha256.data, form.origin.data))
    if not question:
        raise Conflict(Message("Somebody has just dealt with this. The page now shows how it stands."))
    file = next(file for file in record.files if file.sha256 == question.sha256)
    count = _count_pages(file) if closed_pages.may_close_in(file) else file.pages or 1
    numbers = page_ranges.chosen_pages(form.pages.data or "", count) or []
    if bool(numbers) == bool(form.is_absent.data):
        raise BadInput(Message("Either give the page's number, or tick that it is not in this file."))
    closed_pages.answer(db(), question, numbers, user().id, form.reason.data, bool(form.is_only_here.data))
    return commit_and_reindex()


@blueprint.post("/lift/<path:code>")
@allow(Role.APPROVER)
def lift(code: str) -> ResponseReturnValue:
    """Lift a record's restriction on the strength of a decision."""
    record = policy.find_for_staff(db(), code) or abort(404)
    form = forms.valid_or_abort(LiftingForm())
    count = access.lift(db(), record, form.decision.data, user().id, with_contents=bool(form.with_contents.data))
    return commit_and_reindex(Message("The restriction is lifted. Records: %(count)s.", count=count))


@blueprint.route("/conditional-list", methods=["GET", "POST"])
@allow(*_KEEPERS)
@slow
def approved_list() -> ResponseReturnValue:
    """Preview an uploaded list of conditional records, and put it in force once it is confirmed."""
    form = ListForm()
    listing = None
    token = None
    if form.validate_on_submit():
        with forms.show_refusal_on(form):
            token = form.held.data or pending_workbooks.hold(form.file.data)
            path = pending_workbooks.path_of(token)
            listing = conditional_list.read(db(), path)
            if form.held.data:
                conditional_list.adopt(db(), listing, form.decision.data, user().id)
                pending_workbooks.discard(path)
                flash_newly_hidden()
                adopted = Message("The list is in force. Records: %(count)s.", count=len(listing.found))
                return commit_and_reindex(adopted, url_for(".approved_list"))
    waiting = paginate(conditional_list.waiting_codes())
    return render_template(
        "staff/catalogue/restrictions/list.html", form=form, listing=listing, token=token, waiting=waiting
    )


@blueprint.post("/conditional-list/forget")
@allow(Role.APPROVER)
def forget_code() -> ResponseReturnValue:
    """Take a mistyped code, which no record has, off the approved list of conditional records."""
    conditional_list.forget(db(), [forms.valid_or_abort(CodeForm()).code.data], user().id)
    return forms.commit_and_redirect(Message("The list was changed."))
