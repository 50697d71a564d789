"""The pages on which staff write the archive's introduction, pages and news, and choose its home picture."""

from flask import Blueprint, abort, render_template, request, url_for
from flask.typing import ResponseReturnValue
from flask_wtf.file import FileField

from indexer.messages import BadInput, Message
from portal.accounts.models import Role
from portal.audit import service as audit
from portal.operations import home_picture
from portal.web import fields, forms
from portal.web.context import db, user
from portal.web.middleware.slow_pages import slow
from portal.web.paging import paginate
from portal.web.permissions import allow
from portal.website import pages
from portal.website.models import PageKind, SitePage

blueprint = Blueprint("site_pages", __name__, url_prefix="/staff/site")

PAGE_FIELDS = ("kind", "title", "text", "english_title", "english_text", "published")
_WRITERS = (Role.ARCHIVIST, Role.APPROVER, Role.ADMINISTRATOR, Role.HEAD)
_LONGEST_TEXT = 50_000
_KINDS = {
    PageKind.NEWS: Message("News"),
    PageKind.ABOUT: Message("About the archive"),
    PageKind.GUIDE: Message("Research guides"),
    PageKind.INTRODUCTION: Message("Introduction on the home page"),
}
_HOW_TO_WRITE = Message(
    "Leave an empty line between paragraphs. Start a heading with # and an item of a list with -."
    " Write **bold**, and a link as [its words](https://example.org)."
)


class PageForm(forms.Form):
    """One page, in Vietnamese and in English."""

    kind = forms.choice(Message("Where it is shown"), _KINDS, PageKind.NEWS)
    title = forms.text(Message("Title"), 200)
    text = forms.text(Message("Text of the page"), _LONGEST_TEXT, hint=_HOW_TO_WRITE, rows=12)
    english_title = forms.text(Message("Title in English"), 200, required=False, lang="en")
    english_text = forms.text(Message("Text in English"), _LONGEST_TEXT, required=False, rows=12, lang="en")
    published = forms.checkbox(Message("Show it to the public"))
    preview = fields.Pressed()


class PictureForm(forms.Form):
    """A new picture for the home page, or the button that removes the present one."""

    file = FileField(Message("Picture on the home page"))
    remove = fields.Pressed()


@blueprint.get("")
@allow(*_WRITERS)
def listing() -> ResponseReturnValue:
    """List every page, published or not."""
    return render_template("staff/catalogue/site_pages/listing.html", page=paginate(pages.ALL_PAGES), kinds=_KINDS)


@blueprint.route("/new", methods=["GET", "POST"])
@allow(*_WRITERS)
def add() -> ResponseReturnValue:
    """Write a new page."""
    return _editor(None)


@blueprint.route("/<int:page_id>", methods=["GET", "POST"])
@allow(*_WRITERS)
def change(page_id: int) -> ResponseReturnValue:
    """Change a page. If a colleague has deleted it meanwhile, what was typed is saved as a new page."""
    page = pages.find(db(), page_id)
    return _editor(page) if page or request.method == "POST" else abort(404)


def _editor(page: SitePage | None) -> ResponseReturnValue:
    form = PageForm(obj=page)
    if form.validate_on_submit() and not form.preview.data:
        with forms.show_refusal_on(form):
            typed = {name: form[name].data for name in PAGE_FIELDS}
            typed["kind"] = PageKind(typed["kind"])
            pages.save(db(), pages.TypedPage(**typed), user().id, replacing=page)
            return forms.commit_and_redirect(Message("Saved."), url_for(".listing"))
    return render_template("staff/catalogue/site_pages/edit.html", form=form, page=page)


@blueprint.post("/<int:page_id>/delete")
@allow(*_WRITERS)
def delete(page_id: int) -> ResponseReturnValue:
    """Delete a page."""
    pages.delete(db(), pages.find(db(), page_id) or abort(404), user().id)
    return forms.commit_and_redirect(Message("Removed."), url_for(".listing"))


@blueprint.route("/picture", methods=["GET", "POST"])
@allow(*_WRITERS)
@slow
def change_picture() -> ResponseReturnValue:
    """Replace or remove the picture on the home page."""
    form = PictureForm()
    if form.validate_on_submit():
        with forms.show_refusal_on(form):
            if form.remove.data:
                home_picture.remove(db().settings)
            elif form.file.data:
                home_picture.replace(db().settings, form.file.data.stream)
            else:
                raise BadInput(Message("Choose a file."), "file")
            audit.log(db(), "settings.changed", user().id, "", "home picture")
            return forms.commit_and_redirect(Message("Saved."), url_for(".listing"))
    return render_template("staff/catalogue/site_pages/picture.html", form=form)
