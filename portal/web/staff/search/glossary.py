"""The page on which staff edit the glossary that turns English and French queries into Vietnamese."""

from flask import Blueprint, abort, render_template, request, url_for
from flask.typing import ResponseReturnValue

from indexer.messages import Message
from portal.search import word_lists
from portal.search.models import GlossaryEntry
from portal.web import forms
from portal.web.context import db, user
from portal.web.paging import paginate
from portal.web.permissions import allow
from portal.web.staff.search.synonyms import EDITORS

blueprint = Blueprint("glossary", __name__, url_prefix="/staff/search/glossary")


class EntryForm(forms.Form):
    """One subject in the three languages."""

    vietnamese = forms.text(
        Message("In Vietnamese"), 500, hint=Message("The words that the records use, likeliest first.")
    )
    english = forms.text(Message("In English"), 500, required=False, lang="en")
    french = forms.text(Message("In French"), 500, required=False, lang="fr")


@blueprint.route("", methods=["GET", "POST"])
@allow(*EDITORS)
def listing() -> ResponseReturnValue:
    """List the glossary's entries, or those with the words in `?q=`, and add one."""
    return _page(None)


@blueprint.route("/<int:entry_id>", methods=["GET", "POST"])
@allow(*EDITORS)
def change(entry_id: int) -> ResponseReturnValue:
    """Change an entry of the glossary."""
    entry = db().get(GlossaryEntry, entry_id)
    return _page(entry, is_gone=entry is None) if entry or request.method == "POST" else abort(404)


def _page(entry: GlossaryEntry | None, is_gone: bool = False) -> ResponseReturnValue:
    form = EntryForm(obj=entry)
    if is_gone:  # what was typed comes back in the form that adds an entry
        form.validate()
        form.form_errors.append(Message("A colleague has just changed or removed this entry. Look at the list."))
    elif form.validate_on_submit():
        with forms.show_refusal_on(form):
            typed = form.vietnamese.data, form.english.data, form.french.data
            word_lists.save_glossary_entry(db(), *typed, user().id, replacing=entry)
            return forms.commit_and_redirect(Message("Saved."), url_for(".listing"))
    page = paginate(word_lists.glossary_entries(db(), request.args.get("q", "")[:200]))
    return render_template("staff/search/glossary/listing.html", form=form, entry=entry, page=page)


@blueprint.post("/<int:entry_id>/delete")
@allow(*EDITORS)
def delete(entry_id: int) -> ResponseReturnValue:
    """Delete an entry of the glossary."""
    word_lists.remove_glossary_entry(db(), db().get(GlossaryEntry, entry_id) or abort(404), user().id)
    return forms.commit_and_redirect(Message("Removed."), url_for(".listing"))
