"""The lists that search works with: everyday words and places' names."""

from flask import Blueprint, abort, render_template, request, url_for
from flask.typing import ResponseReturnValue

from indexer.messages import Message
from portal import vietnamese
from portal.accounts.models import Role
from portal.search import queries as search_queries
from portal.search import search_history, word_lists
from portal.search.models import Relation, Synonym
from portal.web import forms
from portal.web.context import db, user
from portal.web.permissions import allow

blueprint = Blueprint("wording", __name__, url_prefix="/staff/search")
EDITORS = (Role.ARCHIVIST, Role.ADMINISTRATOR)
_RELATIONS = {
    Relation.EVERYDAY: Message("An everyday word, and the official one"),
    Relation.SPELLING: Message("Two spellings of a place"),
    Relation.RENAMED: Message("A place's former name, and its later one"),
}


class SynonymForm(forms.Form):
    """Two expressions that search treats as related, and how they are related."""

    typed = forms.text(Message("What people type, or the former name"), 200)
    meant = forms.text(Message("What the records say, or the later name"), 200)
    relation = forms.choice(Message("These are"), _RELATIONS, Relation.EVERYDAY)


@blueprint.route("", methods=["GET", "POST"])
@allow(*EDITORS)
def listing() -> ResponseReturnValue:
    """List the synonyms and the searches that most often found nothing, and add a synonym."""
    form = SynonymForm(data={"typed": request.args.get("typed", "")})
    if form.validate_on_submit():
        with forms.show_refusal_on(form):
            word_lists.add_synonym(db(), Relation(form.relation.data), form.typed.data, form.meant.data, user().id)
            return forms.commit_and_redirect(Message("Saved."), url_for(".listing"))
    rows = sorted(search_queries.synonyms(db()), key=lambda row: vietnamese.folded_words(row.typed))
    known = {vietnamese.padded(row.typed) for row in rows}
    missed = [one for one in search_history.most_missed(db()) if vietnamese.padded(one[0]) not in known]
    return render_template(
        "staff/search/synonyms/listing.html", form=form, rows=rows, relations=_RELATIONS, missed=missed
    )


@blueprint.post("/synonyms/<int:synonym_id>/delete")
@allow(*EDITORS)
def delete(synonym_id: int) -> ResponseReturnValue:
    """Delete a synonym."""
    word_lists.remove_synonym(db(), db().get(Synonym, synonym_id) or abort(404), user().id)
    return forms.commit_and_redirect(Message("Removed."))
