"""Records as a list shows them. Worked out here, since a template takes several times as long over it."""

from collections.abc import Iterable
from typing import NamedTuple
from urllib.parse import quote

from flask import url_for
from markupsafe import Markup

from indexer.enums import Level, Medium
from indexer.messages import Message
from portal import labels
from portal.access import publishing
from portal.catalogue import extra_fields
from portal.catalogue import service as catalogue
from portal.catalogue.models import Record
from portal.web.context import db
from portal.web.language import language, say
from portal.web.sessions import guests


class Row(NamedTuple):
    """One record as a list shows it, with its links and its state in the basket."""

    record: Record
    id: int
    code: str
    address: str
    title: str | Markup
    byline: str
    # "in", "out", or "" for what cannot be ordered.
    basket: str
    # Where anyone can read it, and its picture, if it is published.
    reading: str = ""
    cover: str = ""
    # The pages of its main file to offer for ordering on their own.
    pages: str = ""

    def opening_at(self, position: int | None, page: int | None, words: str, second: int | None = None) -> "Row":
        """Return the row with its reading link leading to that page, or second, of that file, with the words marked."""
        if not self.reading or position is None or not page or self.record.level != Level.DOCUMENT:
            return self
        link = url_for(
            "published.viewer",
            code=self.code,
            file=position or None,
            page=page if second is None else None,
            t=second,
            q=words or None,
        )
        return self._replace(reading=link)


def kind_of(record: Record) -> Message:
    """Return the label for what a record is: its particular kind if it has one, or else its level."""
    return extra_fields.kind_of(record) or labels.LEVEL[record.level]


def name_of(record: Record) -> str:
    """Return what a record is called on this page: a fonds' English name on an English page, else its title or code."""
    has_english_name = record.level == Level.FONDS and language() == "en"
    return (has_english_name and extra_fields.value_of(record, "englishName")) or record.title or record.code


def byline(record: Record) -> str:
    """Return the line under a record's title: its citation or kind, its issuer and its dates."""
    parts = (
        catalogue.cited_as(record, language()) or say(kind_of(record)),
        record.issuer,
        catalogue.written_dates(record, language()),
    )
    return " · ".join(filter(None, parts))


def _published(record: Record, medium: Medium | None) -> tuple[str, str]:
    """Return the addresses of a published record's viewer and cover. A recording has no cover."""
    cover = "" if medium in (Medium.SOUND, Medium.VIDEO) else url_for("published.cover", code=record.code)
    return url_for("published.viewer", code=record.code), cover


def _load_files_of(records: list[Record]) -> None:
    """Load the files that the documents have not loaded yet, in one go. A row says whether there are any."""
    if unloaded := [one.id for one in records if one.level == Level.DOCUMENT and "files" not in vars(one)]:
        catalogue.load_files(db(), unloaded)


def rows_of(records: Iterable[Record]) -> list[Row]:
    """Return a row for each record, in the same order."""
    records = list(records)
    address_prefix = url_for("catalogue.record", code="x")[:-1]
    in_basket = guests.in_basket()
    _load_files_of(records)
    readable = publishing.first_media(db(), records)

    def row(record: Record) -> Row:
        address = address_prefix + quote(record.code, safe="!$&'()*+,/:;=@")
        outside_basket = "" if record.level == Level.FONDS else "out"
        basket = "in" if record.id in in_basket else outside_basket
        reading, cover = _published(record, readable[record.id]) if record.id in readable else ("", "")
        return Row(record, record.id, record.code, address, name_of(record), byline(record), basket, reading, cover)

    return list(map(row, records))
