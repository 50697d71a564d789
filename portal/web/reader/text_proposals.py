"""The page on which a reader proposes a correction to the text of a page that they may see."""

from flask import Blueprint, abort, render_template, url_for
from flask.typing import ResponseReturnValue

from indexer.messages import Message
from portal.page_text import correcting
from portal.web import forms
from portal.web.context import db, user
from portal.web.permissions import Who, allow
from portal.web.public import published
from portal.web.reader import reading
from portal.web.viewer.shown_file import ShownFile

blueprint = Blueprint("text_proposals", __name__)


class ProposalForm(forms.Form):
    """A page's text, as the reader reads it."""

    text = forms.text(Message("The page's text"), correcting.MOST_LETTERS, rows=24, spellcheck="false")


@blueprint.route("/read/<code>/text/<int:page>", methods=["GET", "POST"])
@allow(Who.SIGNED_IN)
def in_a_view(code: str, page: int) -> ResponseReturnValue:
    """Propose a correction to a page of a view that the user was granted."""
    return _propose(reading.opened(code), page, url_for("reading.viewer", code=code, page=page))


@blueprint.route("/published/<int:record_id>/<int:position>/text/<int:page>", methods=["GET", "POST"])
@allow(Who.SIGNED_IN)
def in_a_published_record(record_id: int, position: int, page: int) -> ResponseReturnValue:
    """Propose a correction to a page of a published record."""
    shown = published.opened(record_id, position)
    return _propose(shown, page, url_for("published.viewer", code=shown.record.code, file=position or None, page=page))


def _propose(shown: ShownFile, page: int, viewer: str) -> ResponseReturnValue:
    file = shown.file
    if file is None or not correcting.has_page(file, page) or page in shown.closed_pages:
        abort(404)
    earlier = correcting.open_proposal(db(), file, page, user())
    form = ProposalForm(data={"text": earlier.text if earlier else correcting.current_text(db(), file, page)})
    if form.validate_on_submit():
        with forms.show_refusal_on(form):
            correcting.propose(db(), file, page, form.text.data, user())
            return forms.commit_and_redirect(Message("Thank you. The archive will look at your correction."), viewer)
    return render_template(
        "reader/text_proposals/propose.html", form=form, shown=shown, page=page, viewer=viewer, earlier=earlier
    )
