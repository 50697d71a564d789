"""Which treatment each media type gets, and what that needs of this machine."""

from enum import Enum, auto

from indexer.examining.media_types import EMAIL, OUTLOOK_EMAIL
from indexer.messages import BadInput, Message, Problem
from portal.copies.making import external_programs
from portal.copies.making.marks import Marks

PDF = "application/pdf"

_PICTURES = {"jpeg", "jpg", "pjpeg", "png", "tiff", "tif", "gif", "bmp", "x-ms-bmp", "webp", "jp2", "heic"}
OFFICE_SUFFIXES = {
    "application/msword": ".doc",
    "application/rtf": ".rtf",
    "application/vnd.ms-excel": ".xls",
    "application/vnd.ms-powerpoint": ".ppt",
    "application/vnd.oasis.opendocument.presentation": ".odp",
    "application/vnd.oasis.opendocument.spreadsheet": ".ods",
    "application/vnd.oasis.opendocument.text": ".odt",
    "application/vnd.openxmlformats-officedocument.presentationml.presentation": ".pptx",
    "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet": ".xlsx",
    "application/vnd.openxmlformats-officedocument.wordprocessingml.document": ".docx",
    "text/csv": ".csv",
    "text/html": ".html",
    "text/plain": ".txt",
    "text/rtf": ".rtf",
}


class Treatment(Enum):
    """The way in which a file is viewed and copied, which depends on its media type."""

    PDF = auto()
    OFFICE = auto()
    PICTURE = auto()
    SOUND = auto()
    VIDEO = auto()


def bare_media_type(media_type: str) -> str:
    """Return a media type in lower case, without its parameters."""
    return media_type.partition(";")[0].strip().lower()


def is_an_email(media_type: str) -> bool:
    """Return True for an e-mail. It can be viewed, but it has no treatment, since no copy of it could be proved."""
    return bare_media_type(media_type) in (EMAIL, OUTLOOK_EMAIL)


def treatment_of(media_type: str) -> Treatment:
    """Return how files of this media type are copied. Raise Problem if they cannot be marked."""
    media_type = bare_media_type(media_type)
    family, _, subtype = media_type.partition("/")
    if media_type == PDF:
        return Treatment.PDF
    if media_type in OFFICE_SUFFIXES:
        return Treatment.OFFICE
    if family == "image" and subtype in _PICTURES:
        return Treatment.PICTURE
    if family in ("audio", "video"):
        return Treatment.SOUND if family == "audio" else Treatment.VIDEO
    raise BadInput(
        Message("A file of type %(type)s cannot be marked. It can be issued unchanged, in a DIP.", type=media_type)
    )


def missing_tools(media_type: str, marks: Marks, *, for_a_view: bool = False) -> list[Message]:
    """Return the reasons why this machine cannot copy, or show, this media type, such as a missing program."""
    try:
        treatment = Treatment.OFFICE if for_a_view and is_an_email(media_type) else treatment_of(media_type)
    except Problem as problem:
        return [problem.message]
    needed = {
        Treatment.OFFICE: [external_programs.libreoffice],
        Treatment.VIDEO: [external_programs.ffmpeg],
        Treatment.SOUND: [external_programs.ffmpeg, lambda: external_programs.source_of_note(marks.sound_note)],
    }
    missing = []
    for find in needed.get(treatment, ()):
        try:
            find()
        except Problem as problem:
            missing.append(problem.message)
    return missing
