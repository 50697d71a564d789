"""The Atom feed (RFC 4287) of the records that became public most lately."""

from collections.abc import Mapping
from datetime import datetime

from portal import clock
from portal.catalogue import service as catalogue
from portal.catalogue.models import Record
from portal.feeds.xml_building import Element, add, root
from portal.research import citations
from portal.settings import Settings

_ATOM = "http://www.w3.org/2005/Atom"


def feed(settings: Settings, title: str, query_string: str, arrived: Mapping[Record, datetime]) -> Element:
    """Return the feed of these public records, each with when it became public. All its text is plain text."""
    query = f"?{query_string}" if query_string else ""
    address = f"{settings.base_url}/feed.atom{query}"
    document = root(_ATOM, "feed")
    add(document, "id", address)
    add(document, "title", title, type="text")
    add(document, "updated", max(arrived.values(), default=clock.now()).isoformat(timespec="seconds"))
    add(add(document, "author"), "name", settings.archive_name)
    add(document, "link", rel="self", type="application/atom+xml", href=address)
    add(document, "link", rel="alternate", type="text/html", href=f"{settings.base_url}/lately-added{query}")
    for record, at in arrived.items():
        entry, page = add(document, "entry"), catalogue.public_url(settings, record)
        add(entry, "id", page)
        add(entry, "title", record.title or record.code, type="text")
        add(entry, "link", rel="alternate", type="text/html", href=page)
        for name in ("published", "updated"):
            add(entry, name, at.isoformat(timespec="seconds"))
        if record.issuer:
            add(add(entry, "author"), "name", record.issuer)
        add(entry, "category", term=record.level.value)
        about = catalogue.cited_as(record), catalogue.written_dates(record), citations.location(citations.Cited(record))
        add(entry, "summary", ". ".join(filter(None, about)), type="text")
    return document
