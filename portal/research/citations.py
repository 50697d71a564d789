"""Citations of public records for reference managers, as RIS and as CSL-JSON.

Many styles print only the archive and the place in it, so that place has the fonds, the dossier, the code and the page.
Like the citation on a record's page, they are in Vietnamese.
"""

import calendar
import json
import re
from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

import sqlalchemy as sa
from sqlalchemy.orm import joinedload

from indexer.enums import Level, Medium
from portal import clock, labels
from portal.archive import Db
from portal.batches import in_batches
from portal.catalogue import service as catalogue
from portal.catalogue.models import Record
from portal.copies import page_ranges
from portal.settings import Settings
from portal.translation import translate


class _Types(NamedTuple):
    ris: str
    csl: str
    zotero: str


_TEXT = _Types("MANSCPT", "manuscript", "manuscript")
_TYPES = {
    Medium.PICTURE: _Types("ART", "graphic", "artwork"),
    Medium.SOUND: _Types("SOUND", "song", "audioRecording"),
    Medium.VIDEO: _Types("VIDEO", "motion_picture", "videoRecording"),
}
# Citation processors want two letters where a language has them.
_LANGUAGE_TAGS = {"vie": "vi", "eng": "en", "fra": "fr", "fre": "fr", "zho": "zh", "chi": "zh", "rus": "ru"}
_CONTROLS = re.compile(r"[\s\x00-\x1f\x7f]+")


class Cited(NamedTuple):
    """A record to cite, with any pages of one of its files, and the reader's own notes to go with it."""

    record: Record
    pages: Sequence[int] = ()
    position: int = 0
    notes: Sequence[str] = ()

    @property
    def page_text(self) -> str:
        """The pages as a range, such as "3-5, 9"."""
        return page_ranges.format_page_range(sorted(set(self.pages)))


def load(db: Db, record_ids: Iterable[int]) -> list[Record]:
    """Return those of these records that are public, in the same order, with all that a citation needs loaded."""
    found: list[Record] = []
    needed = joinedload(Record.parent), joinedload(Record.fonds), *catalogue.WITH_FILES
    for batch in in_batches(record_ids):
        by_id = {one.id: one for one in db.scalars(sa.select(Record).where(Record.id.in_(batch)).options(*needed))}
        found += (by_id[one] for one in batch if one in by_id and by_id[one].visible)
    return found


def _types(record: Record) -> _Types:
    return _TYPES.get(record.medium, _TEXT) if record.medium and record.level == Level.DOCUMENT else _TEXT


def _one_line(text: str) -> str:
    return _CONTROLS.sub(" ", text).strip()


def _named(word: str, record: Record) -> str:
    """Return a fonds' or a dossier's title and code, after the word for its level unless the title starts with that."""
    if not record.title:
        return f"{word} {record.code}"
    is_said = record.title.casefold().startswith(word.casefold())
    return f"{record.title} ({record.code})" if is_said else f"{word} {record.title} ({record.code})"


def location(cited: Cited) -> str:
    """Return where a record is in the archive: its fonds, its dossier, its code and the pages."""
    record, parent = cited.record, cited.record.parent
    is_in_a_dossier = parent and parent.level == Level.DOSSIER and not record.stands_alone
    parts = (
        _named("Phông", record.fonds or record),
        _named("Hồ sơ", parent) if parent and is_in_a_dossier else "",
        record.code if record.level != Level.FONDS else "",
        f"tệp đính kèm {cited.position}" if cited.position else "",
        f"tr. {cited.page_text}" if cited.pages else "",
    )
    return _one_line(", ".join(filter(None, parts)))


def _date_parts(record: Record) -> list[list[int]]:
    """Return a record's date, or the two ends of its span, each only as precise as it is known."""
    first, last = record.date_from or record.date_to, record.date_to or record.date_from
    if not first or not last:
        return []
    precision = 3
    if first.day == 1 and last.day == calendar.monthrange(last.year, last.month)[1]:
        precision = 1 if (first.month, last.month) == (1, 12) else 2
    start, end = ([day.year, day.month, day.day][:precision] for day in sorted((first, last)))
    return [start] if start == end else [start, end]


def _genre(record: Record) -> str:
    return catalogue.cited_as(record) or translate(labels.LEVEL[record.level], "vi")


def _language(record: Record) -> str:
    return _LANGUAGE_TAGS.get(record.languages[0], record.languages[0]) if record.languages else ""


def _keywords(record: Record) -> list[str]:
    return [one.strip() for one in record.keywords.split(";") if one.strip()]


def _csl_item(settings: Settings, cited: Cited) -> dict[str, Any]:
    record, today = cited.record, clock.today()
    dates = _date_parts(record)
    item = {
        "id": record.code,
        "type": _types(record).csl,
        "title": _one_line(record.title or record.code),
        "author": [{"literal": _one_line(record.issuer)}] if record.issuer else None,
        "issued": {"date-parts": dates} if dates else record.date_text and {"literal": record.date_text},
        # Styles print the number after the genre.
        "genre": record.type_name if record.number else _genre(record),
        "number": record.number,
        "archive": settings.archive_name,
        "archive_location": location(cited),
        "call-number": record.code,
        "page": cited.page_text,
        "language": _language(record),
        "keyword": ", ".join(_keywords(record)),
        "note": "\n".join(filter(None, (catalogue.originality(record), *cited.notes))),
        "URL": catalogue.public_url(settings, record),
        "accessed": {"date-parts": [[today.year, today.month, today.day]]},
    }
    return {name: value for name, value in item.items() if value}


def as_csl_json(settings: Settings, cited: Iterable[Cited]) -> bytes:
    """Return the citations as a CSL-JSON array."""
    return json.dumps([_csl_item(settings, one) for one in cited], ensure_ascii=False, indent=1).encode()


def _ris_date(record: Record) -> str:
    dates = _date_parts(record)
    if not dates:
        return record.date_text
    year, month, day = [*(f"{part:02}" for part in dates[0]), "", ""][:3]
    # RIS has no span of dates. It goes in the fourth part, which is free text.
    span = catalogue.written_dates(record).replace("/", ".") if dates[1:] else ""
    return f"{year}/{month}/{day}/{span}"


def _ris_entry(settings: Settings, cited: Cited) -> str:
    record = cited.record
    dates = _date_parts(record)
    tagged = [
        ("TY", _types(record).ris),
        ("TI", record.title or record.code),
        # A comma at the end marks a body's name. One inside would split it into a surname and a given name.
        ("AU", record.issuer and re.sub(r"\s*,\s*", " - ", record.issuer.strip(", ")) + ","),
        ("PY", str(dates[0][0]) if dates else ""),
        ("DA", _ris_date(record)),
        # Zotero takes M3 of a recording for a DOI.
        ("M3" if _types(record).ris in ("MANSCPT", "ART") else "N1", _genre(record)),
        ("DB", settings.archive_name),
        ("AN", location(cited)),
        ("CN", record.code),
        ("SP", cited.page_text),
        ("LA", _language(record)),
        *(("KW", keyword) for keyword in _keywords(record)),
        *(("N1", note) for note in (catalogue.originality(record), *cited.notes)),
        ("UR", catalogue.public_url(settings, record)),
        ("Y2", f"{clock.today():%Y/%m/%d}/"),
    ]
    # One line for each value, so that no text can begin a tag of its own.
    return "".join(f"{tag}  - {_one_line(value)}\r\n" for tag, value in tagged if value) + "ER  - \r\n"


def as_ris(settings: Settings, cited: Iterable[Cited]) -> bytes:
    """Return the citations as a RIS file in UTF-8."""
    return "\r\n".join(_ris_entry(settings, one) for one in cited).encode()


def zotero_fields(settings: Settings, record: Record) -> dict[str, str]:
    """Return what Dublin Core cannot say of a record, under Zotero's names for those fields."""
    return {
        "itemType": _types(record).zotero,
        "archive": settings.archive_name,
        "archiveLocation": location(Cited(record)),
        "callNumber": record.code,
    }
