"""A researcher's lists, notes, citations and alerts."""

from functools import partial

import sqlalchemy as sa

from benchmarks.growth.holdings import FONDS, LARGE
from benchmarks.growth.site import Refused, Site
from portal.requests.models import Bookmark
from portal.research import alerts
from portal.research.models import LastAlert, ListEntry, ReadingList
from portal.search.models import SavedSearch


def keep_lists_and_notes(site: Site) -> None:
    """Work with a list of a large dossier's documents, a quarter of which have a note."""
    reader, documents = site.new_reader(), site.documents_of(LARGE)
    assert reader.user
    reader.post("lists.create", {"name": "Cầu"})
    list_id = site.newest(ReadingList).id
    site.db.add_all(ListEntry(list_id=list_id, record_id=one.id) for one in documents)
    noted = {"user_id": reader.user.id, "position": 0, "page": 1, "note": "Cầu được sửa sau trận lụt. " * 10}
    site.db.add_all(Bookmark(record_id=one.id, **noted) for one in documents[: site.items])
    reader.post("lists.save", {"code": LARGE})
    reader.post("lists.choose", {"name": "Đê"}, code=LARGE)
    reader.post("lists.use", list_id=list_id)
    reader.post("lists.rename", {"name": "Cầu đường"}, list_id=list_id)
    reader.get("lists.listing", "lists.show", "lists.choose", list_id=list_id, code=LARGE)
    reader.get("lists.as_ris", "lists.as_csl", query={"notes": "1"}, list_id=list_id)
    reader.post("notes.add", {"code": LARGE, "note": "Xem lại"})
    note_id = site.newest(Bookmark).id
    reader.post("notes.edit", {"note": "Đã xem"}, note_id=note_id)
    reader.get("notes.listing", "notes.edit", query={"q": "tran lut"}, note_id=note_id)
    reader.get("search.results", "catalogue.record", case="with lists", query={"q": "cầu"}, code=LARGE)
    reader.post("lists.remove", {"code": documents[0].code}, list_id=list_id)
    reader.post("lists.delete", list_id=list_id)
    site.guest.get("citations.record_ris", "citations.record_csl", code=LARGE)
    site.guest.get("citations.unapi", query={"id": LARGE, "format": "ris"})
    site.guest.get("citations.search_ris", "citations.search_csl", query={"q": "cầu"})


def hear_of_new_records(site: Site) -> None:
    """Follow a fonds, all of whose records then count as new, and stop."""
    reader = site.new_reader()
    assert reader.user
    site.guest.get("research.lately_added", "research.feed")
    site.guest.get("research.lately_added", "research.feed", case="a search", query={"q": "cầu"})
    reader.post("alerts.follow", {"code": FONDS})
    search = site.newest(SavedSearch)
    search.told_to = 0
    site.measure("alert readers", partial(alerts.alert_readers, site.archive))
    if not site.all(sa.select(LastAlert)):
        raise Refused("Nobody was alerted")
    reader.post("alerts.switch", search_id=search.id)
    token = alerts.stop_token(site.db, reader.user.id)
    site.guest.get("alerts.offer_to_stop", token=token)
    site.guest.post("alerts.stop", status=200, token=token)
