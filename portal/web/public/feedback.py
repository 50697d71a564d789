"""Complaints and objections. Neither needs an account."""

from flask import Blueprint, render_template, request, url_for
from flask.typing import ResponseReturnValue

from indexer.messages import Message
from portal.requests.models import FeedbackKind
from portal.requests.readers import feedback
from portal.web import forms
from portal.web.context import db, visitor
from portal.web.permissions import Who, allow

blueprint = Blueprint("feedback", __name__)


class SenderForm(forms.Form):
    """The name and contact details of whoever complains or objects."""

    name = forms.text(Message("Full name"), autocomplete="name")
    contact = forms.text(
        Message("How we can reach you"), 300, hint=Message("A phone number, an e-mail address or a postal address.")
    )


class ComplaintForm(SenderForm):
    """A complaint about the service, which may name a request."""

    about = forms.text(Message("The request's code"), 100, required=False)
    text = forms.text(Message("What went wrong?"), 4000, rows=6)


class ObjectionForm(SenderForm):
    """An objection by somebody who is named in a record."""

    about = forms.text(Message("Archival code"), 200, required=False)
    text = forms.text(Message("Where are you named, and what do you ask of us?"), 4000, rows=6)


def _page(kind: FeedbackKind, form_class: type[SenderForm], heading: Message, lead: Message) -> ResponseReturnValue:
    user = visitor()
    form = form_class(about=request.args.get("about"), name=user and user.full_name, contact=user and user.login)
    if form.validate_on_submit():
        sent = feedback.send(
            db(), kind, user, f"{form.name.data} · {form.contact.data}", form.about.data, form.text.data
        )
        return forms.commit_and_redirect(Message("We have received it."), url_for("status.show", code=sent.code))
    return render_template("form.html", form=form, heading=heading, lead=lead, action=Message("Send it now"))


@blueprint.route("/complaints", methods=["GET", "POST"])
@allow(Who.ANYONE)
def complain() -> ResponseReturnValue:
    """Show the complaint form, and record a complaint."""
    lead = Message("It goes to the archive's management. You get a code with which to read their answer.")
    return _page(FeedbackKind.COMPLAINT, ComplaintForm, Message("Make a complaint"), lead)


@blueprint.route("/privacy/objection", methods=["GET", "POST"])
@allow(Who.ANYONE)
def object_to() -> ResponseReturnValue:
    """Show the form for objecting to being named in a record, and record an objection."""
    lead = Message(
        "If a record names you or your relative, you can ask us to restrict it. We may ask who you are. "
        "You get a code with which to read our answer."
    )
    return _page(FeedbackKind.OBJECTION, ObjectionForm, Message("Report a privacy concern"), lead)
