"""Asking the state agency, and the one page that its officer sees."""

from flask import Blueprint, abort, render_template
from flask.typing import ResponseReturnValue
from flask_wtf.file import FileField

from indexer.messages import Message, Problem
from portal.accounts.models import Role
from portal.requests import consents, lifecycle, uploads
from portal.requests.models import Consent, Request
from portal.web import fields, forms
from portal.web.context import db, user
from portal.web.paging import paginate
from portal.web.permissions import allow

blueprint = Blueprint("consents", __name__, url_prefix="/staff/consents")


class AnswerForm(forms.Form):
    item = fields.Ids()
    consent = fields.Fixed(Consent, needed=True)
    remark = forms.remark(Message("Reason"), 1000)


class StaffForm(AnswerForm):
    officer = fields.Ids()
    terms = forms.remark(Message("The agency's conditions"), 1000)
    letter_file = FileField(Message("Official letter"))


@blueprint.get("")
@allow(Role.AGENCY)
def listing() -> ResponseReturnValue:
    page = paginate(consents.referred_to(user()), 10)
    referred = [(asked, items) for asked in page.rows if (items := consents.items_for(user(), asked))]
    return render_template("staff/consents/listing.html", page=page, referred=referred)


@blueprint.post("/<code>/answer")
@allow(Role.AGENCY)
def answer(code: str) -> ResponseReturnValue:
    form = forms.checked(AnswerForm())
    asked = db().scalar(consents.referred_to(user()).where(Request.code == code))
    if asked is None or form.consent.data == Consent.ASKED:
        raise Problem(lifecycle.JUST_DEALT_WITH)
    consents.answer(db(), asked.id, form.item.data, user(), form.consent.data, form.remark.data)
    return forms.done(Message("Your answer has been sent to the archive."))


@blueprint.post("/<code>")
@allow(Role.ARCHIVIST, Role.APPROVER)
def ask_or_record(code: str) -> ResponseReturnValue:
    asked, form = lifecycle.find(db(), code) or abort(404), forms.checked(StaffForm())
    if form.consent.data == Consent.ASKED:
        consents.ask(db(), asked.id, form.item.data, user(), next(iter(form.officer.data), None))
        return forms.done(Message("The agency has been asked"))
    if not form.remark.data or not (file := form.letter_file.data):
        raise Problem(Message("To record an official letter, give its number and date and attach it."))
    letter = uploads.examine(db().settings, file.filename, file.stream)
    consents.record_letter(db(), asked.id, form.item.data, user(), form.consent.data, form.remark.data, form.terms.data)
    uploads.store(db(), user().id, letter, asked.id, is_letter=True)
    return forms.done(Message("Saved."))
