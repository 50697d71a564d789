"""A record's description as fields of text that staff can correct, and as its package gave it."""

from datetime import date
from typing import Any

from indexer import code_lists
from indexer.dates import is_undated, span_of
from indexer.enums import Level
from indexer.formats.description_fields import keywords_of
from indexer.messages import BadInput, Message
from indexer.text import clean, clean_lines, fold
from portal import labels
from portal.catalogue import extra_fields
from portal.catalogue.models import Record
from portal.catalogue.service import written_dates
from portal.translation import translate

LONG_FIELDS = ("description", "history", "arrangement", "autograph", "englishSummary")
USUAL = ("title", "dates", "languages", "type_name", "number", "issuer", "keywords", "retention", "description")
_TEXTS = ("title", "type_name", "number", "issuer", "keywords", "description", "retention", "date_text")
_FONDS_NOTES = ("history", "arrangement", "description")
_DAYS = ("date_from", "date_to")
_OF_ANY = {"title": Message("Title"), "dates": Message("Date"), "languages": Message("Language")}
_OF_HOLDINGS = {"issuer": Message("Issued by"), "keywords": Message("Keywords"), "retention": Message("Retention")}
_OF_DOCUMENTS = {"type_name": Message("Type of document"), "number": Message("Number and notation")}
_OF_DOSSIERS = (
    "inforSign",
    "paperFileCode",
    "numberOfPaper",
    "format",
    "confidenceLevel",
    "riskRecovery",
    "riskRecoveryStatus",
)
_BETWEEN_LANGUAGES = {"tieng", "chu", "va", "and", "quoc"}
_LONGEST, _LONGEST_NOTE = 2000, 50_000


def correctable(level: Level) -> dict[str, Message]:
    """Return the fields that staff can correct at this level, with their labels.

    A fonds has the ten fields of Art. 4.1.a. Access is no part of a description: it has its own rules.
    """
    notes = {"description": Message("Notes")}
    if level == Level.FONDS:
        name = {"title": Message("Name of the fonds")}
        return _OF_ANY | name | extra_fields.FONDS_FIELDS | notes | extra_fields.ENGLISH_FONDS_FIELDS
    if level == Level.DOSSIER:
        return _OF_ANY | _OF_HOLDINGS | notes | {name: extra_fields.SHOWN_FIELDS[name] for name in _OF_DOSSIERS}
    others = {name: label for name, label in extra_fields.SHOWN_FIELDS.items() if name != "paperFileCode"}
    others["recordPlace"] = Message("Place of recording")
    return _OF_ANY | _OF_DOCUMENTS | _OF_HOLDINGS | notes | others


def text_of(record: Record, field: str) -> str:
    """Return one field of the description as the text that staff see and edit."""
    if field == "dates":
        return written_dates(record)
    if field == "languages":
        return "; ".join(_language_name(code) for code in record.languages)
    if field == "description":
        return extra_fields.notes_of(record)
    if field in _TEXTS:
        return str(getattr(record, field))
    words = extra_fields.in_words(field, extra_fields.value_of(record, field))
    return translate(words, "vi") if isinstance(words, Message) else words


def _language_name(code: str) -> str:
    return translate(labels.LANGUAGE[code], "vi") if code in labels.LANGUAGE else code


def checked(level: Level, field: str, typed: str) -> str:
    """Return typed text in the form in which it is stored.

    Raises a `Problem` if it is too long, an empty title, or a date or a language that we only half understand.
    """
    label = correctable(level)[field]
    text = clean_lines(typed) if field in LONG_FIELDS else clean(typed)
    most = _LONGEST_NOTE if field in LONG_FIELDS else _LONGEST
    if len(text) > most:
        raise BadInput(Message("“%(field)s” can have at most %(most)s characters.", field=label, most=most), field)
    if field == "title" and not text:
        raise BadInput(Message("Fill in “%(field)s”.", field=label), field)
    if field == "dates" and text and not is_undated(text) and not _is_exact_date(text):
        unclear = Message("“%(text)s” is not a date. Write it like 02/09/1945, 09/1945, 1945 or 1945–1954.", text=text)
        raise BadInput(unclear, field)
    if field == "languages" and not all(map(code_lists.languages_of, set(fold(text).split()) - _BETWEEN_LANGUAGES)):
        raise BadInput(Message("“%(text)s” names a language that we do not know.", text=text), field)
    return text


def _is_exact_date(text: str) -> bool:
    span = span_of(text)
    return bool(span and span.exact)


def write(record: Record, field: str, text: str) -> None:
    """Put checked text into one field of the record's description."""
    if field == "dates":
        span = span_of(text)
        record.date_text = text
        (record.date_from, record.date_to) = (span.first, span.last) if span else (None, None)
    elif field == "languages":
        record.languages = list(code_lists.languages_of(text))
    elif field == "keywords":
        record.keywords = "; ".join(keywords_of([text]))
    elif record.level == Level.FONDS and field in _FONDS_NOTES:
        parts = {name: text_of(record, name) for name in _FONDS_NOTES} | {field: text}
        for name, part in parts.items():
            _write_field(record, name, part)
        record.description = "\n".join(filter(None, parts.values())) if parts["history"] else parts["description"]
    elif field in _TEXTS:
        setattr(record, field, text)
    else:
        _write_field(record, field, text)


def _write_field(record: Record, name: str, text: str) -> None:
    record.fields = {own: value for own, value in record.fields.items() if fold(own) != fold(name)} | {name: text}


def snapshot(record: Record) -> dict[str, Any]:
    """Return the record's description as JSON values, for `restore`."""
    dates = {name: getattr(record, name) for name in _DAYS}
    days = {name: day.isoformat() if day else None for name, day in dates.items()}
    return {name: getattr(record, name) for name in (*_TEXTS, "languages", "fields")} | days


def restore(record: Record, taken: dict[str, Any]) -> None:
    """Put a description that `snapshot` took back on the record."""
    for name, value in taken.items():
        setattr(record, name, date.fromisoformat(value) if name in _DAYS and value else value)


def as_packaged(record: Record) -> Record:
    """Return the record as its package described it, without corrections.

    Use the result for its description only: for a corrected record it is a new object, in no database.
    """
    if record.packaged is None:
        return record
    original = Record(code=record.code, level=record.level)
    restore(original, record.packaged)
    return original
