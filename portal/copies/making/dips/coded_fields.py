"""A document's fields as Annex V, 3.2.2 wants them: codes, whatever words its source package used."""

from collections.abc import Callable, Mapping
from functools import partial

from indexer import code_lists
from indexer.dates import as_circular_writes, span_of
from indexer.text import fold

_YES, _NO = ("1", "01", "co", "true", "yes", "x"), ("0", "00", "khong", "false", "no")
_OTHER_RETENTION = "07"
# METS takes only registered types. The nearest that is true stands in for a customary one.
_REGISTERED_TYPES = {
    "audio/x-ms-wma": "application/vnd.ms-asf",
    "video/x-ms-wmv": "application/vnd.ms-asf",
    "video/webm": "video/x-matroska",
    **dict.fromkeys(("audio/wav", "audio/flac", "video/x-msvideo", "image/webp"), "application/octet-stream"),
    # E-mails. The registered message/rfc822 is missing from the list that the E-ARK validator checks against.
    **dict.fromkeys(("application/vnd.ms-outlook", "message/rfc822"), "application/octet-stream"),
}


def coded(fields: Mapping[str, str]) -> dict[str, str]:
    """Return the fields, whose names are in lower case, with their values converted to Annex V's codes.

    A value that has no code becomes "other" if its list has that, and otherwise empty.
    """
    return {name: _CODERS.get(name, str)(value) for name, value in fields.items()}


def registered_type(media_type: str) -> str:
    """Return a registered media type to state in METS, in place of one that is only customary."""
    return _REGISTERED_TYPES.get(media_type, media_type)


def _code(code_list: dict[str, str], other: str, written: str) -> str:
    return code_lists.code_in(code_list, written) or other


def _languages(written: str) -> str:
    codes = [code_lists.code_in(code_lists.LANGUAGES, part) for part in written.replace(";", ",").split(",")]
    known = list(filter(None, codes)) if all(codes) else code_lists.language_codes(code_lists.languages_of(written))
    return ",".join(known) or code_lists.OTHER_LANGUAGE


def _flag(written: str) -> str:
    if fold(written) in _YES:
        return "1"
    return "0" if fold(written) in _NO else ""


def _day(written: str) -> str:
    span = span_of(written)
    return (as_circular_writes(span) if span and span.exact else None) or written


_CODERS: dict[str, Callable[[str], str]] = {
    "maintenance": partial(_code, code_lists.RETENTION, _OTHER_RETENTION),
    "typename": partial(_code, code_lists.DOCUMENT_TYPES, code_lists.OTHER_TYPE),
    "confidencelevel": partial(_code, code_lists.CONFIDENCE_LEVELS, ""),
    "format": partial(_code, code_lists.PHYSICAL_STATES, ""),
    "riskrecoverystatus": partial(_code, code_lists.BACKUP_STATES, ""),
    "typepic": partial(_code, code_lists.PICTURE_TYPES, ""),
    "typemedia": partial(_code, code_lists.MEDIA_TYPES, ""),
    "colour": partial(_code, code_lists.COLOURS, ""),
    "language": _languages,
    **dict.fromkeys(("process", "riskrecovery", "docattached"), _flag),
    **dict.fromkeys(("issueddate", "phototime", "recorddate"), _day),
}
