"""The routes for a file's pages, tiles and words. Permission is checked again on every request."""

from collections.abc import Callable
from functools import partial
from typing import Any

from flask import Blueprint, Response, abort, jsonify, redirect, request, send_file
from flask.typing import ResponseReturnValue

from indexer.enums import is_recording
from indexer.page_text import transcripts
from portal.accounts.models import Role
from portal.copies import fonts_and_signer, page_images
from portal.copies.making import closed_pages
from portal.copies.making.media_types import PDF
from portal.copies.making.viewer import full_size_pages, pdf_rendering, tiles
from portal.feeds import iiif, iiif_images
from portal.web.context import archive, db
from portal.web.middleware.slow_pages import TILE_THREADS_FOR_ONE_VISITOR, slow
from portal.web.paging import page_number
from portal.web.permissions import Who, allow
from portal.web.viewer.memory import release_freed_pictures
from portal.web.viewer.shown_file import ShownFile


def content(shown: ShownFile) -> Response:
    """Send a whole page as a JPEG, or the marked recording. The PDF itself is never sent."""
    view = shown.view
    page = page_number()
    width = request.args.get("width", 0, type=int)
    if is_recording(view.media_type):
        return send_file(view.path, view.media_type)
    _require(shown, page)
    if page in shown.closed_pages:
        return Response(page_images.closed_notice(archive(), page, width), mimetype="image/jpeg")
    boxes = page_images.recognised_boxes(db(), shown.text_of, page, shown.finder) if shown.finder else []
    db().close()  # no connection is held while the page is drawn
    picture = page_images.draw(
        archive(),
        view.path,
        view.media_type,
        page,
        width,
        shown.watermark,
        shown.finder,
        is_marked=shown.is_marked,
        boxes=boxes,
    )
    return Response(picture, mimetype="image/jpeg")


def _require(shown: ShownFile, page: int) -> None:
    if not 1 <= page <= shown.view.pages:
        abort(404)


def _sheet(shown: ShownFile, page: int) -> full_size_pages.Sheet | None:
    """Return a page at full size, or None if it is closed. Queue a job to build a large page's pyramid of tiles."""
    _require(shown, page)
    if page in shown.closed_pages:
        return None
    sheet = full_size_pages.sheet_of(shown.view.path, shown.view.media_type, page)
    if sheet.is_large and not sheet.pyramid.exists():
        page_images.enqueue_pyramid(db(), sheet, shown.view.media_type)
        db().commit()
    return sheet


def _size(sheet: full_size_pages.Sheet | None) -> full_size_pages.Size:
    return (sheet.width, sheet.height) if sheet else closed_pages.NOTICE_SIZE


def tile(shown: ShownFile, page: int, region: str, size: str, rotation: str, name: str) -> Response:
    """Send part of a page as a JPEG, as the IIIF Image API asks for it."""
    sheet = _sheet(shown, page)
    marks = fonts_and_signer.marks_of(archive())
    asked = iiif_images.read(tiles.with_band(_size(sheet)), region, size, rotation, name)
    db().close()
    cut = partial(full_size_pages.cut, sheet) if sheet else partial(closed_pages.notice_part, page, marks)
    picture = tiles.draw(_size(sheet), cut, asked.region, asked.size, marks, shown.watermark, is_marked=shown.is_marked)
    return Response(
        tiles.as_jpeg(picture if asked.turn is None else picture.transpose(asked.turn)), mimetype="image/jpeg"
    )


def information(shown: ShownFile, page: int) -> Response:
    """Send a page's IIIF `info.json`."""
    address = f"{archive().settings.base_url}{shown.address.removeprefix(request.script_root)}/image/{page}"
    response = jsonify(iiif_images.information(address, tiles.with_band(_size(_sheet(shown, page)))))
    if "ld+json" in request.headers.get("Accept", ""):
        response.content_type = f'application/ld+json;profile="{iiif_images.CONTEXT}"'
    return response


def to_information(shown: ShownFile, page: int) -> ResponseReturnValue:
    """Redirect from a page's IIIF base address to its `info.json`."""
    return redirect(f"{shown.address}/image/{page}/info.json", 303)


def pages(shown: ShownFile) -> Response:
    """Send the shape of each page, and the numbers of those on which the words in `?q=` are found."""
    return jsonify(shapes=iiif.shapes(shown.view, shown.closed_pages), found=shown.found())


def words(shown: ShownFile, page: int) -> Response:
    """Send a page's text plain and as marked HTML, and the boxes around the words in `?q=`."""
    _require(shown, page)
    boxes: list[Any] = []
    if shown.finder and page not in shown.closed_pages:
        boxes = page_images.recognised_boxes(db(), shown.text_of, page, shown.finder)
        if not boxes and shown.view.media_type == PDF:
            boxes = pdf_rendering.boxes_on(shown.view.path, page, shown.finder)
    text = shown.text(page)
    return jsonify(text=text, html=shown.marked(text), boxes=[[round(side, 4) for side in box] for box in boxes])


def captions(shown: ShownFile) -> Response:
    """Send a recording's transcript as WebVTT, timed for the view."""
    return Response(transcripts.as_webvtt(shown.cues or abort(404), shown.delay), mimetype="text/vtt")


_ROUTES: dict[str, Callable[..., ResponseReturnValue]] = {
    "content": content,
    "captions.vtt": captions,
    "pages.json": pages,
    "words/<int:page>.json": words,
    "image/<int:page>": to_information,
    "image/<int:page>/info.json": information,
    "image/<int:page>/<region>/<size>/<rotation>/<name>": tile,
}
_OUR_ARGUMENTS = ("page", "region", "size", "rotation", "name")


def add_routes(blueprint: Blueprint, rule: str, opened: Callable[..., ShownFile], *who: Who | Role) -> None:
    """Add the routes for pages, tiles and words to a blueprint, under `rule`.

    `opened` takes the rule's arguments, and aborts unless this visitor may see that file now.
    """

    def answering(answer: Callable[..., ResponseReturnValue]) -> Callable[..., ResponseReturnValue]:
        def view(**arguments: Any) -> ResponseReturnValue:
            ours = {name: arguments.pop(name) for name in _OUR_ARGUMENTS if name in arguments}
            return answer(opened(**arguments), **ours)

        return allow(*who)(slow(view, TILE_THREADS_FOR_ONE_VISITOR) if answer is tile else view)

    blueprint.record_once(lambda _state: release_freed_pictures())
    for ending, answer in _ROUTES.items():
        blueprint.add_url_rule(f"{rule}/{ending}", answer.__name__, answering(answer))
