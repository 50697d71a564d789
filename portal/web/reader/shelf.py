"""What a reader can read now, where they stopped, and their bookmarks."""

from flask import Blueprint, abort, render_template
from flask.typing import ResponseReturnValue

from indexer.messages import Message
from portal.access import policy
from portal.catalogue.models import Record
from portal.copies.models import Kind
from portal.requests.readers import notes, shelf
from portal.requests.readers import queries as reader_queries
from portal.web import fields, forms
from portal.web.context import db, user
from portal.web.permissions import Who, allow

blueprint = Blueprint("shelf", __name__, url_prefix="/shelf")

_NOTES_SHOWN = 3


class PlaceForm(forms.Form):
    """A page of a record's file, to remember as the reading position or as a bookmark."""

    code = fields.Fixed(needed=True)
    position = fields.number(Message("File"), 0, 10_000)
    page = fields.number(Message("Page"), 1, 100_000)
    note = forms.remark(Message("Private note"), shelf.LONGEST_NOTE)
    # Sent by the viewer's script, which stays on the page and wants no redirect.
    quietly = fields.Pressed()

    def record(self) -> Record:
        """Return the record that the form names, or answer 404 if the user may not read it."""
        record = policy.find_public(db(), self.code.data)
        return record if record and shelf.may_read(db(), user(), record) else abort(404)


@blueprint.get("")
@allow(Who.SIGNED_IN)
def show() -> ResponseReturnValue:
    """Show what the reader can read or download now, and their latest notes."""
    views = reader_queries.all_live_views(db(), user())
    return render_template(
        "reader/shelf/show.html",
        volumes=shelf.volumes(db(), user(), views),
        copies=[copy for copy in reader_queries.all_live_copies(db(), user()) if copy.kind != Kind.VIEW],
        published=shelf.published_lately(db(), user()),
        notes=notes.latest(db(), user(), _NOTES_SHOWN),
    )


@blueprint.post("/place")
@allow(Who.SIGNED_IN)
def note_place() -> ResponseReturnValue:
    """Record the page that the reader has reached. The viewer's script calls it."""
    form = forms.valid_or_abort(PlaceForm())
    shelf.note_place(db(), user(), form.record(), form.position.value, form.page.value)
    db().commit()
    return "", 204


@blueprint.post("/bookmarks")
@allow(Who.SIGNED_IN)
def add_bookmark() -> ResponseReturnValue:
    """Bookmark a page, with an optional private note."""
    form = forms.valid_or_abort(PlaceForm())
    shelf.add_bookmark(db(), user(), form.record(), form.position.value, form.page.value, form.note.data)
    db().commit()
    return ("", 204) if form.quietly.data else forms.commit_and_redirect(Message("The bookmark is on your shelf."))


@blueprint.post("/bookmarks/<int:bookmark_id>/delete")
@allow(Who.SIGNED_IN)
def remove_bookmark(bookmark_id: int) -> ResponseReturnValue:
    """Delete one of the reader's bookmarks."""
    reader_queries.delete_bookmark(db(), user(), bookmark_id)
    return forms.commit_and_redirect(Message("Removed."))
