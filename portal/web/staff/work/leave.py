"""The page on which staff record leave, and who covers for it."""

from flask import Blueprint, abort, render_template, url_for
from flask.typing import ResponseReturnValue

from indexer.messages import Message
from portal.accounts.models import EVERYDAY_ROLES
from portal.staffing import leave
from portal.staffing.models import Leave
from portal.web import fields, forms
from portal.web.context import db, user
from portal.web.permissions import allow

blueprint = Blueprint("leave", __name__, url_prefix="/staff/leave")


class LeaveForm(forms.Form):
    """Who is away, on which days, and who covers."""

    person = forms.choice(Message("Who is away"), {})
    cover = forms.choice(Message("Who covers"), {})
    first_day = fields.day(Message("First day away"))
    last_day = fields.day(Message("Last day away"))


@blueprint.route("", methods=["GET", "POST"])
@allow(*EVERYDAY_ROLES)
def listing() -> ResponseReturnValue:
    """List the leave that has not ended, and record more."""
    form = LeaveForm(data={"person": user().id})
    names = {one.id: one.official_name for one in leave.colleagues(db())}
    form.person.choices = {str(key): name for key, name in names.items() if leave.may_arrange(user(), key)}
    form.cover.choices = {str(key): name for key, name in names.items() if [str(key)] != [*form.person.choices]}
    form.first_day.render_kw = form.last_day.render_kw = {"type": "date"}
    if form.validate_on_submit():
        with forms.show_refusal_on(form):
            person, cover = int(form.person.data), int(form.cover.data)
            leave.record(db(), user(), person, cover, form.first_day.value, form.last_day.value)
            return forms.commit_and_redirect(Message("Saved. The cover has been told."), url_for(".listing"))
    periods = leave.current_and_coming(db())
    return render_template(
        "staff/work/leave.html", form=form, periods=periods, may_arrange=leave.may_arrange, can_cover=leave.can_cover
    )


@blueprint.post("/<int:leave_id>/end")
@allow(*EVERYDAY_ROLES)
def end(leave_id: int) -> ResponseReturnValue:
    """End or cancel a period of leave."""
    leave.end(db(), user(), db().get(Leave, leave_id) or abort(404))
    return forms.commit_and_redirect(Message("The cover has ended."), url_for(".listing"))
