"""The page on which staff list the abbreviations that search expands."""

from flask import Blueprint, abort, render_template, request
from flask.typing import ResponseReturnValue

from indexer.messages import Message
from portal.accounts.models import Role
from portal.search import queries as search_queries
from portal.search import word_lists
from portal.search.models import Abbreviation
from portal.web import forms
from portal.web.context import db, user
from portal.web.forms import commit_and_redirect
from portal.web.permissions import allow

blueprint = Blueprint("abbreviations", __name__, url_prefix="/staff/abbreviations")


class AbbreviationForm(forms.Form):
    """An abbreviation, and the words that it stands for."""

    short = forms.remark(Message("Abbreviation"), 200)
    full = forms.remark(Message("In full"), 200)


@blueprint.route("", methods=["GET", "POST"])
@allow(Role.ARCHIVIST, Role.ADMINISTRATOR)
def listing() -> ResponseReturnValue:
    """List the abbreviations, and add one."""
    if request.method == "GET":
        rows = search_queries.abbreviations(db())
        return render_template("staff/search/abbreviations/abbreviations.html", rows=rows)
    form = forms.valid_or_abort(AbbreviationForm())
    word_lists.add_abbreviation(db(), form.short.data, form.full.data, user().id)
    return commit_and_redirect(Message("Saved."))


@blueprint.post("/<int:abbreviation_id>/delete")
@allow(Role.ARCHIVIST, Role.ADMINISTRATOR)
def delete(abbreviation_id: int) -> ResponseReturnValue:
    """Delete an abbreviation."""
    word_lists.remove_abbreviation(db(), db().get(Abbreviation, abbreviation_id) or abort(404), user().id)
    return commit_and_redirect(Message("Removed."))
