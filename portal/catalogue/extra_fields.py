"""Fields of Art. 4.1 that have no column of their own. They are kept as their package wrote them."""

from collections.abc import Mapping

from indexer import code_lists
from indexer.enums import Level
from indexer.messages import Message
from indexer.text import fold
from portal.catalogue.models import Record

SHOWN_FIELDS = {
    "eventName": Message("Event"),
    "photoPlace": Message("Place"),
    "recordPlace": Message("Place"),
    "autograph": Message("Handwritten notes"),
    "inforSign": Message("Information sign"),
    "archivesNumber": Message("Archive number"),
    "paperFileCode": Message("Code of the paper dossier"),
    "numberOfPaper": Message("Sheets"),
    "docId": Message("Document identifier"),
    "colour": Message("Colour"),
    "filmSize": Message("Size of the film or picture"),
    "playTime": Message("Stated length"),
    "quality": Message("Quality of sound and picture"),
    "docAttached": Message("Accompanying documents"),
    "format": Message("Physical condition"),
    "confidenceLevel": Message("Degree of reliability"),
    "process": Message("Handling procedure"),
    "riskRecovery": Message("Backup copy required"),
    "riskRecoveryStatus": Message("State of the backup copy"),
}
FONDS_FIELDS = {
    "fondsCode": Message("Official code of the fonds"),
    "status": Message("Status (closed or open to new records)"),
    "history": Message("History of the creator"),
    "totalDoc": Message("Total of records"),
    "arrangement": Message("Classification scheme or main groups"),
    "riskRecovery": Message("Backup copy required"),
}
# Staff add these to a fonds. English pages show them in place of its name, and above its notes.
ENGLISH_FONDS_FIELDS = {"englishName": Message("Name in English"), "englishSummary": Message("Summary in English")}
SEARCHED_FIELDS = frozenset(
    ("eventName", "photoPlace", "recordPlace", "autograph", "inforSign", "archivesNumber", "paperFileCode", "fondsCode")
).union(ENGLISH_FONDS_FIELDS)
_PARTS_OF_A_DESCRIPTION = {
    "abstract": Message("Summary"),
    "bioghist": FONDS_FIELDS["history"],
    "scopecontent": Message("Scope and content"),
}
_FURTHER_NOTES = {
    "arrangement": FONDS_FIELDS["arrangement"],
    "custodhist": Message("History of the records"),
    "acqinfo": Message("How the archive got them"),
    "accessrestrict": Message("Conditions of access"),
    "userestrict": Message("Conditions of copying"),
    "prefercite": Message("How to cite them"),
    "odd": Message("Other notes"),
}
_GROUPS = {
    **dict.fromkeys(("series", "class", "subgrp", "recordgrp"), Message("Series")),
    "subseries": Message("Subseries"),
    "subfonds": Message("Subfonds"),
}
_YES_OR_NO = {"00": Message("No"), "01": Message("Yes")}
_CODE_LISTS: dict[str, tuple[dict[str, str], Mapping[str, Message]]] = {
    "colour": (code_lists.COLOURS, {"01": Message("In colour"), "02": Message("Black and white")}),
    "format": (code_lists.PHYSICAL_STATES, {"01": Message("Good"), "02": Message("Fair"), "03": Message("Damaged")}),
    "confidenceLevel": (
        code_lists.CONFIDENCE_LEVELS,
        {"01": Message("Born digital"), "02": Message("Digitised from paper"), "03": Message("Mixed")},
    ),
    "riskRecoveryStatus": (code_lists.BACKUP_STATES, {"01": Message("Made"), "02": Message("Not made yet")}),
    **dict.fromkeys(("riskRecovery", "process", "docAttached"), ({"00": "Không", "01": "Có"}, _YES_OR_NO)),
}


def of_level(level: Level) -> dict[str, Message]:
    """Return the extra fields that are shown at this level, with their labels."""
    return FONDS_FIELDS if level == Level.FONDS else SHOWN_FIELDS


def value_of(record: Record, name: str) -> str:
    """Return the value of an extra field, or an empty string.

    The name's case is ignored, since package builders differ in it.
    """
    wanted = fold(name)
    return next((str(value) for own, value in record.fields.items() if fold(own) == wanted and value), "")


def shown(record: Record, with_notes: bool = True) -> list[tuple[Message, Message | str]]:
    """Return the label and the value of each extra field that the record has, with a code given as its words."""
    found: list[tuple[Message, Message | str]] = []
    for name, label in of_level(record.level).items():
        is_left_out = not with_notes and name in ("history", "arrangement")
        value = value_of(record, name)
        if value and value != record.code and not is_left_out:
            found.append((label, in_words(name, value)))
    return found


def in_words(name: str, value: str) -> Message | str:
    """Return the words for a field's coded value, or the value itself if it is no known code."""
    codes, words = _CODE_LISTS.get(name, ({}, {}))
    return words.get(code_lists.code_in(codes, value) or "", value)


def notes_of(record: Record) -> str:
    """Return the record's notes, without a fonds' history and arrangement.

    A fonds' description also holds its history and its arrangement, so that search finds them.
    """
    is_joined = record.level == Level.FONDS and value_of(record, "history")
    return value_of(record, "description") if is_joined else record.description


def notes_under_headings(record: Record) -> list[tuple[Message, str]]:
    """Return the record's notes as pairs of heading and text.

    A finding aid's description is its notes run together. They are shown apart, unless staff have corrected it.
    """
    parts = [(heading, value_of(record, name)) for name, heading in _PARTS_OF_A_DESCRIPTION.items()]
    if not any(text for _, text in parts) or record.description != record.as_packaged("description"):
        parts = [(Message("Notes"), notes_of(record))]
    further = [(heading, value_of(record, name)) for name, heading in _FURTHER_NOTES.items()]
    history = [(FONDS_FIELDS["history"], value_of(record, "history"))]
    return [(heading, text) for heading, text in (*history, *parts, *further) if text]


def kind_of(record: Record) -> Message | None:
    """Return the label of a series, subseries or subfonds, or None for any other record.

    The catalogue holds such a group of dossiers as one more dossier.
    """
    return _GROUPS.get(record.fields.get("componentLevel", "")) if record.level == Level.DOSSIER else None
