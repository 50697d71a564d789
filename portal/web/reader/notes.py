"""A reader's private notes: finding, writing and editing them. `shelf` takes those that are made in the viewer."""

from collections.abc import Iterable

from flask import Blueprint, abort, g, render_template, request, url_for
from flask.typing import ResponseReturnValue

from indexer.messages import Message
from portal.access import policy
from portal.catalogue.models import Record
from portal.copies.models import Copy
from portal.requests.models import Bookmark
from portal.requests.readers import notes, shelf
from portal.requests.readers import queries as reader_queries
from portal.web import fields, forms
from portal.web.context import db, user
from portal.web.paging import paginate
from portal.web.permissions import Who, allow

blueprint = Blueprint("notes", __name__, url_prefix="/account/notes")


class NewNoteForm(forms.Form):
    """A note on a whole record."""

    code = fields.Fixed(needed=True)
    note = forms.text(Message("Private note"), shelf.LONGEST_NOTE, rows=3)


class EditForm(forms.Form):
    """A note's new text, and the page to go back to."""

    note = forms.text(Message("Private note"), shelf.LONGEST_NOTE, required=False, rows=8)
    back = fields.Fixed()


@blueprint.app_template_global()
def own_notes(records: Iterable[Record]) -> list[Bookmark]:
    """Return the signed-in reader's notes on these records, each record's in the order of its pages."""
    return [note for some in notes.on_records(db(), user(), {one.id for one in records}).values() for note in some]


@blueprint.app_template_global()
def page_of_note(note: Bookmark) -> str | None:
    """Return the viewer's address for the page that a note is on, or None if the reader cannot open it now."""
    if not note.page:
        return None
    if "views_by_file" not in g:
        views = reader_queries.all_live_views(db(), user())
        g.views_by_file = {(view.sources[0].record_id, view.sources[0].position): view for view in views}
    view: Copy | None = g.views_by_file.get((note.record_id, note.position))
    if view:
        return url_for("reading.viewer", code=view.code, page=note.page)
    if note.record.published_as:
        return url_for("published.viewer", code=note.record.code, file=note.position or None, page=note.page)
    return None


@blueprint.get("")
@allow(Who.SIGNED_IN)
def listing() -> ResponseReturnValue:
    """List the reader's notes, or those that have the words in `?q=`."""
    page = paginate(notes.matching(db(), user(), request.args.get("q", "")), 20)
    return render_template("reader/notes/listing.html", page=page)


@blueprint.post("")
@allow(Who.SIGNED_IN)
def add() -> ResponseReturnValue:
    """Write a note on a whole record. The reader need not be able to read its file."""
    form = forms.valid_or_abort(NewNoteForm())
    record = policy.find_public(db(), form.code.data) or abort(404)
    with forms.keep_typed_on_refusal(form.note):
        shelf.add_bookmark(db(), user(), record, 0, 0, form.note.data)
    return forms.commit_and_redirect(Message("Your note is saved."))


@blueprint.route("/<int:note_id>", methods=["GET", "POST"])
@allow(Who.SIGNED_IN)
def edit(note_id: int) -> ResponseReturnValue:
    """Let the reader change a note, and go back to where they were."""
    note = notes.find(db(), user(), note_id) or abort(404)
    form = EditForm(data={"note": note.note})
    before = forms.came_from() if request.referrer else ""
    is_elsewhere = before and not before.startswith((request.script_root + request.path, url_for("accounts.sign_in")))
    back = forms.local_path(form.back.data) or (before if is_elsewhere else url_for(".listing"))
    if form.validate_on_submit():
        with forms.show_refusal_on(form):
            notes.edit(note, form.note.data)
            return forms.commit_and_redirect(Message("Your note is saved."), back)
    return render_template("reader/notes/edit.html", note=note, form=form, back=back)
