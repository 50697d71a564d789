"""What a reader can read now, where they stopped, and their bookmarks."""

from flask import Blueprint, abort, render_template, request, url_for
from flask.typing import ResponseReturnValue

from indexer.messages import Message, Problem
from portal.access import policy
from portal.catalogue.models import Record
from portal.copies.models import Kind
from portal.requests.models import Bookmark
from portal.requests.readers import notes, shelf
from portal.requests.readers import queries as reader_queries
from portal.web import fields, forms
from portal.web.context import db, user
from portal.web.language import say
from portal.web.permissions import Who, allow

blueprint = Blueprint("shelf", __name__, url_prefix="/shelf")

_NOTES_SHOWN = 3


class PlaceForm(forms.Form):
    """A page of a record's file, to remember as the reading position or as a bookmark."""

    code = fields.Fixed(needed=True)
    position = fields.number(Message("File"), 0, 10_000)
    page = fields.number(Message("Page"), 1, 100_000)
    note = forms.remark(Message("Private note"), shelf.LONGEST_NOTE)
    # Sent by a script that stays on the page and wants no redirect.
    quietly = fields.Pressed()

    def record(self) -> Record:
        """Return the record that the form names, or answer 404 if the user may not read it."""
        record = policy.find_public(db(), self.code.data)
        return record if record and shelf.may_read(db(), user(), record) else abort(404)

    def bookmark(self) -> Bookmark:
        """Bookmark the page that the form names, with its note."""
        return shelf.add_bookmark(db(), user(), self.record(), self.position.value, self.page.value, self.note.data)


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
    """Bookmark a page, with an optional private note. The viewer's script asks for JSON, to show the note at once."""
    form = forms.valid_or_abort(PlaceForm())
    if request.accept_mimetypes.best == "application/json":
        try:
            bookmark = form.bookmark()
        except Problem as problem:
            return {"refusal": say(problem.message)}
        db().commit()
        return {"note": bookmark.note, "edit": url_for("notes.edit", note_id=bookmark.id)}
    with forms.keep_typed_on_refusal(form.note):
        form.bookmark()
    db().commit()
    return (
        ("", 204)
        if form.quietly.data
        else forms.commit_and_redirect(Message("The page is marked. Find it under My things."))
    )


@blueprint.post("/bookmarks/<int:bookmark_id>/delete")
@allow(Who.SIGNED_IN)
def remove_bookmark(bookmark_id: int) -> ResponseReturnValue:
    """Delete one of the reader's bookmarks."""
    reader_queries.delete_bookmark(db(), user(), bookmark_id)
    return forms.commit_and_redirect(Message("Removed."))
