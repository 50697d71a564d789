"""The viewer's page. It holds all that the script needs to lay out a dossier, and works without it."""

from collections.abc import Sequence
from datetime import date
from typing import Any, NamedTuple

from flask import render_template, request, url_for

from indexer.messages import Message
from portal.catalogue import service as catalogue
from portal.catalogue.models import Record
from portal.copies import page_images
from portal.copies.making.viewer import tiles
from portal.feeds import iiif
from portal.requests.readers import shelf
from portal.web.context import archive, db, visitor
from portal.web.language import say
from portal.web.paging import page_number
from portal.web.viewer.shown_file import ShownFile


class Part(NamedTuple):
    """One file of the dossier that is being read."""

    record: Record
    position: int
    # 0 for a recording.
    pages: int
    # The address of its own viewer.
    link: str
    # What its pictures' addresses start with.
    address: str
    last_day: date | None = None

    @property
    def title(self) -> str:
        """The record's title, with the attachment's number if this file is one."""
        own = self.record.title or self.record.code
        return f"{own} · {say(Message('Attachment %(number)s', number=self.position))}" if self.position else own

    @property
    def sells_pages(self) -> bool:
        """True if single pages of this file can be ordered.

        That holds only for a record's main file, and only if its pages do not depend on the program that lays it out.
        """
        return not self.position and any(file.pages for file in self.record.content[:1])

    @property
    def has_own_pages(self) -> bool:
        """True if the file is a PDF or a picture, whose pages' text can be corrected."""
        return any(file.pages for file in self.record.content if file.position == self.position)

    @property
    def closed_pages(self) -> list[int]:
        """The numbers of this file's closed pages."""
        return [page for file in self.record.content if file.position == self.position for page in file.closed_pages]

    def to_json(self) -> dict[str, Any]:
        """Return what the viewer's script needs to know of this file."""
        return {
            **{name: getattr(self, name) for name in ("title", "position", "pages", "link", "address")},
            "code": self.record.code,
            "recordAddress": url_for("catalogue.record", code=self.record.code),
            "sellsPages": self.sells_pages,
            "hasOwnPages": self.has_own_pages,
            "closed": self.closed_pages,
            "citation": catalogue.citation(archive().settings, self.record, "{page}"),
        }


def _first_page(shown: ShownFile, found: Sequence[int], keeps_place: bool) -> int:
    """Return the page to open at and, with `keeps_place`, record it as the reader's position.

    It is the one in the address, else the first with the words that are sought, else the one where the reader stopped.
    """
    user = visitor() if keeps_place else None
    record = shown.record
    stopped = shelf.places_of(db(), user, [record.id]).get((record.id, shown.position))
    if "page" in request.args:
        wanted = page_number()
    elif found:
        wanted = found[0]
    else:
        wanted = stopped.page if stopped else 1
    page = min(wanted, max(shown.view.pages, 1))
    if user:
        shelf.note_place(db(), user, record, shown.position, page)
        db().commit()
    return page


def render(shown: ShownFile, parts: Sequence[Part], back: str, *, for_staff: bool = False, **more: Any) -> str:
    """Render the viewer for `shown`, which is one of `parts`. `back` is where its link for leaving leads."""
    found = shown.found() if shown.view.pages else []
    here = next(at for at, part in enumerate(parts) if part.address == shown.address)
    page = _first_page(shown, found, keeps_place=not for_staff)
    parts = [*parts[:here], parts[here]._replace(pages=shown.view.pages), *parts[here + 1 :]]
    setup = {
        "parts": [part.to_json() for part in parts],
        "part": here,
        "page": page,
        "shapes": iiif.shapes(shown.view, shown.closed_pages),
        "band": tiles.BAND,
        "placeAddress": url_for("shelf.note_place") if visitor() and not for_staff else None,
    }
    return render_template(
        "viewer.html",
        shown=shown,
        parts=parts,
        here=here,
        page=page,
        found=found,
        setup=setup,
        back=back,
        for_staff=for_staff,
        widths=page_images.WIDTHS,
        **{"lead": None, "manifest": None, "whole_list": None} | more,
    )
