"""A file's media type, by its first bytes before its name. The answer is the same on every system."""

import re
from pathlib import PurePosixPath

PDF, UNKNOWN = "application/pdf", "application/octet-stream"
HEIC = "image/heic"
EMAIL, OUTLOOK_EMAIL = "message/rfc822", "application/vnd.ms-outlook"
_OFFICE, _OPEN_DOCUMENT = "application/vnd.openxmlformats-officedocument.", "application/vnd.oasis.opendocument."

_BY_SUFFIX = {
    suffix: media_type
    for media_type, suffixes in {
        PDF: "pdf",
        "image/jpeg": "jpg jpeg",
        "image/png": "png",
        "image/tiff": "tif tiff",
        "image/gif": "gif",
        "image/bmp": "bmp",
        "image/jp2": "jp2",
        "image/webp": "webp",
        HEIC: "heic heif hif",
        "audio/mpeg": "mp3",
        "audio/wav": "wav",
        "audio/aac": "aac",
        "audio/mp4": "m4a",
        "audio/flac": "flac",
        "audio/ogg": "ogg",
        "audio/x-ms-wma": "wma",
        "video/mp4": "mp4 m4v",
        "video/mpeg": "mpg mpeg",
        "video/quicktime": "mov qt",
        "video/x-msvideo": "avi",
        "video/x-ms-wmv": "wmv",
        "video/x-matroska": "mkv",
        "video/webm": "webm",
        "text/plain": "txt",
        "text/csv": "csv",
        "text/html": "htm html",
        "text/xml": "xml",
        EMAIL: "eml",
        OUTLOOK_EMAIL: "msg",
        "application/rtf": "rtf",
        "application/msword": "doc",
        "application/vnd.ms-excel": "xls",
        "application/vnd.ms-powerpoint": "ppt",
        _OFFICE + "wordprocessingml.document": "docx",
        _OFFICE + "spreadsheetml.sheet": "xlsx",
        _OFFICE + "presentationml.presentation": "pptx",
        _OPEN_DOCUMENT + "text": "odt",
        _OPEN_DOCUMENT + "spreadsheet": "ods",
        _OPEN_DOCUMENT + "presentation": "odp",
    }.items()
    for suffix in suffixes.split()
}
_BY_START = {
    rb"\xff\xd8\xff": "image/jpeg",
    rb"\x89PNG\r\n": "image/png",
    rb"II[*+]\x00|MM\x00[*+]": "image/tiff",
    rb"GIF8[79]a": "image/gif",
    rb"....ftyphei[cxms]": HEIC,
    rb"RIFF....WAVE": "audio/wav",
    rb"RIFF....AVI ": "video/x-msvideo",
    rb"\s*%PDF-": PDF,
}
_VIEWABLE = set(_BY_SUFFIX.values()) - {"text/xml"}


def media_type_of(name: str, start: bytes = b"") -> str:
    """Return a file's media type by its first bytes, or else by the suffix of its name."""
    sniffed = next((kind for pattern, kind in _BY_START.items() if re.match(pattern, start, re.DOTALL)), None)
    return sniffed or _BY_SUFFIX.get(PurePosixPath(name).suffix[1:].lower(), UNKNOWN)


def is_viewable(media_type: str) -> bool:
    """Return True if the viewer can show files of this type. A file that is barred or DIP-only still cannot be."""
    return media_type in _VIEWABLE


def is_laid_out_by_us(media_type: str) -> bool:
    """Return True for an Office, text or e-mail file, which has pages only once its view is made."""
    return is_viewable(media_type) and media_type != PDF and not media_type.startswith(("image/", "audio/", "video/"))
