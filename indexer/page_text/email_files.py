"""Reads an e-mail that was saved as a file: in the Internet's format (.eml), or in Outlook's (.msg)."""

import email
import email.policy
import re
import struct
from collections.abc import Iterator
from contextlib import suppress
from datetime import UTC, datetime, timedelta
from email.message import EmailMessage
from email.utils import format_datetime
from pathlib import Path
from typing import NamedTuple

import lxml.html
import olefile
from lxml import etree

from indexer import encodings
from indexer.examining.media_types import EMAIL
from indexer.messages import BadInput, Message
from indexer.text import INVISIBLE, clean

_DAMAGE = (OSError, ValueError, LookupError, AttributeError, TypeError, RecursionError, struct.error)
_BLOCKS = ("p", "div", "br", "tr", "li", "h1", "h2", "h3", "h4", "h5", "h6", "blockquote", "table")
# Outlook's properties, by their numbers in MS-OXPROPS.
_SUBJECT, _HEADERS, _SENDER, _CC, _TO, _BODY, _HTML = "0037", "007D", "0C1A", "0E03", "0E04", "1000", "1013"
_ATTACHED_MESSAGE, _ATTACHED_NAMES = "__substg1.0_3701000D", ("3707", "3704", "3001")
# Those of a fixed size are in one table, each as its tag, flags and value (MS-OXMSG 2.4).
_PROPERTIES, _PROPERTIES_HEADER, _PROPERTY = "__properties_version1.0", 32, struct.Struct("<I4xQ")
_SENT_AT, _DELIVERED_AT = 0x00390040, 0x0E060040


class Email(NamedTuple):
    """What a person sees of an e-mail. Blind copies and routing headers are left out."""

    sender: str
    recipients: str
    copied_to: str
    date: str
    subject: str
    body: str
    # Their names. What they hold is not read.
    attachments: list[str]


def read(path: Path, media_type: str) -> Email:
    """Read an e-mail file. Raises BadInput if it is damaged, or is no e-mail."""
    try:
        found = _from_internet_format(path.read_bytes()) if media_type == EMAIL else _from_outlook(path)
    except _DAMAGE as error:
        raise BadInput(Message("The e-mail cannot be read: %(cause)s", cause=type(error).__name__)) from error
    if not (found.sender or found.recipients or found.subject):
        raise BadInput(Message("The file is no e-mail: it has no sender, recipient or subject."))
    return found._replace(body=INVISIBLE.sub("", found.body))


def _from_internet_format(content: bytes) -> Email:
    message = email.message_from_bytes(content.removeprefix(b"\xef\xbb\xbf").lstrip(), policy=email.policy.default)
    sender, recipients, copied_to, date, subject = (
        _header(message, name) for name in ("From", "To", "Cc", "Date", "Subject")
    )
    bodies, attachments = [], []
    for number, part in enumerate(_parts_of(message), 1):
        name, kind = clean(part.get_filename()), part.get_content_type()
        if kind == EMAIL:
            attachments.append(f"{name.removesuffix('.eml') or number}.eml")
        elif name or part.is_attachment():
            attachments.append(name or str(number))
        elif kind in ("text/plain", "text/html"):
            payload = part.get_payload(decode=True)
            text = _decoded(payload if isinstance(payload, bytes) else b"", part.get_content_charset())
            bodies.append(_text_of_web_page(text) if kind == "text/html" else text)
    return Email(sender, recipients, copied_to, date, subject, "\n\n".join(bodies), attachments)


def _header(message: EmailMessage, name: str) -> str:
    """Return a header's text. Many programs write UTF-8 into one without saying so."""
    return clean(str(message[name] or "").encode("utf-8", "surrogateescape").decode("utf-8", "replace"))


def _parts_of(part: EmailMessage) -> Iterator[EmailMessage]:
    """Yield the parts that a mail program shows. Of a body that is given in several forms, it shows the last."""
    if part.get_content_maintype() != "multipart":
        yield part
        return
    inner = [one for one in part.iter_parts() if isinstance(one, EmailMessage)]
    if part.get_content_subtype() == "alternative":
        inner = [one for one in inner if one.get_content_type() != "text/calendar"][-1:]
    for one in inner:
        yield from _parts_of(one)


def _decoded(content: bytes, declared: str | None) -> str:
    if declared and not content.isascii():
        with suppress(UnicodeError):
            return content.decode("utf-8")  # whatever it claims, no other encoding gives valid UTF-8 by chance
    with suppress(LookupError, UnicodeError):
        return content.decode(declared) if declared else encodings.decode(content)[0]
    return content.decode("utf-8", "replace")


def _text_of_web_page(page: str) -> str:
    """Return the words of an HTML body, with a line for each block. Nothing that it links to is fetched."""
    try:
        root = lxml.html.document_fromstring(page.encode(errors="replace"), lxml.html.HTMLParser(encoding="utf-8"))
    except etree.ParserError:  # it is empty
        return ""
    etree.strip_elements(root, "head", "script", "style", etree.Comment, with_tail=False)
    for element in root.iter(*_BLOCKS, "td", "th"):
        element.tail = ("\u2029" if element.tag in _BLOCKS else " ") + (element.tail or "")
        element.text = ("\u2029" if element.tag in _BLOCKS else "") + (element.text or "")
    return "\n".join(filter(None, map(clean, root.text_content().split("\u2029"))))


def _from_outlook(path: Path) -> Email:
    with olefile.OleFileIO(str(path)) as stored:

        def data(number: str, kind: str, folder: str = "") -> bytes:
            name = f"{folder}__substg1.0_{number}{kind}"
            return bytes(stored.openstream(name).read()) if stored.get_type(name) == olefile.STGTY_STREAM else b""

        def text(number: str, folder: str = "") -> str:
            wide = data(number, "001F", folder).decode("utf-16-le", "replace")
            return (wide or _decoded(data(number, "001E", folder) or data(number, "0102", folder), None)).rstrip("\0")

        attachments = []
        for folder in sorted({f"{names[0]}/" for names in stored.listdir() if names[0].startswith("__attach")}):
            name = next(filter(None, (clean(text(number, folder)) for number in _ATTACHED_NAMES)), "")
            if stored.exists(message := folder + _ATTACHED_MESSAGE):
                name = f"{name.removesuffix('.msg') or clean(text(_SUBJECT, f'{message}/')) or '?'}.msg"
            attachments.append(name or "?")
        in_headers = re.search(r"(?im)^Date: (.+)", text(_HEADERS))
        date = clean(in_headers[1]) if in_headers else _date_in_properties(stored)
        sender, recipients, copied_to, subject = (clean(text(number)) for number in (_SENDER, _TO, _CC, _SUBJECT))
        body = text(_BODY) or _text_of_web_page(text(_HTML))
        return Email(sender, recipients, copied_to, date, subject, body, attachments)


def _date_in_properties(stored: olefile.OleFileIO) -> str:
    """Return when Outlook says that the message was sent, or else delivered, or "". Sent mail has no Date header."""
    if stored.get_type(_PROPERTIES) != olefile.STGTY_STREAM:
        return ""
    table = stored.openstream(_PROPERTIES).read()[_PROPERTIES_HEADER:]
    values = dict(_PROPERTY.iter_unpack(table[: len(table) - len(table) % _PROPERTY.size]))
    for ticks in filter(None, map(values.get, (_SENT_AT, _DELIVERED_AT))):
        with suppress(OverflowError):
            return format_datetime(datetime(1601, 1, 1, tzinfo=UTC) + timedelta(microseconds=ticks // 10))
    return ""
