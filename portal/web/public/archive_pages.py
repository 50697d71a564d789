"""The pages and news that the archive's staff wrote, its picture, and the guide for foreign readers."""

from flask import Blueprint, abort, render_template, request, send_file
from flask.typing import ResponseReturnValue

from portal.operations import home_picture
from portal.settings import HOME_PICTURE_FILE
from portal.web.context import archive, db
from portal.web.paging import paginate
from portal.web.permissions import Who, allow
from portal.website import markdown, pages
from portal.website.models import PageKind

blueprint = Blueprint("archive_pages", __name__)
blueprint.add_app_template_filter(lambda text: markdown.as_html(text, request.script_root), "markdown")
blueprint.add_app_template_filter(markdown.first_paragraph, "first_paragraph")
blueprint.add_app_template_global(lambda *which: pages.first_published(db(), *which), "site_pages")
blueprint.add_app_template_global(lambda: home_picture.changed_at(archive().settings), "home_picture_stamp")


@blueprint.get("/about")
@allow(Who.ANYONE)
def about() -> ResponseReturnValue:
    """Show the archive's introduction and address, and list its pages."""
    return render_template("public/archive_pages/about.html")


@blueprint.get("/about/<slug>")
@allow(Who.ANYONE)
def show(slug: str) -> ResponseReturnValue:
    """Show one published page."""
    return render_template("public/archive_pages/show.html", page=pages.find_published(db(), slug) or abort(404))


@blueprint.get("/news")
@allow(Who.ANYONE)
def news() -> ResponseReturnValue:
    """List the published news, newest first."""
    return render_template("public/archive_pages/news.html", page=paginate(pages.published(PageKind.NEWS), 20))


@blueprint.get("/help/foreign-readers")
@allow(Who.ANYONE)
def foreign_readers() -> ResponseReturnValue:
    """Show the guide for readers from abroad."""
    return render_template("public/archive_pages/foreign_readers.html")


@blueprint.get("/home-picture.jpg")
@allow(Who.MACHINES)
def picture() -> ResponseReturnValue:
    """Send the picture that staff chose for the home page."""
    path = archive().settings.data / HOME_PICTURE_FILE
    return send_file(path, "image/jpeg") if path.exists() else abort(404)
