"""The words of Word 97 and PowerPoint 97 files ([MS-DOC] 2.4.1, [MS-PPT] 2.9), and of RTF."""

import re
import struct
from collections.abc import Iterator
from typing import Any

from striprtf.striprtf import rtf_to_text

from portal.copies.proving.office.stored import GENERATED, Stored

_WORD_97, _IN_SECOND_TABLE, _ENCRYPTED = 0xC1, 0x200, 0x100
_STORY_LENGTHS, _PIECE_TABLE = 0x4C, 0x1A2
_IN_BYTES = 1 << 30
_FIELD_BEGIN, _FIELD_RESULT, _FIELD_END = "\x13\x14\x15"
_WORD_SIGNS = str.maketrans(
    {"\r": "\n", "\x07": "\n", "\x0b": " ", "\x0c": "\n", "\x0e": "\n", "\x1e": "-", "\x1f": "\xad"}
    | dict.fromkeys("\x01\x02\x03\x04\x05\x08", GENERATED)
)
_SLIDE, _SLIDE_TEXTS, _TEXT_IN_UTF16, _TEXT_IN_BYTES = 1006, 4080, 4000, 4008


def word_97_words(container: Any) -> Stored:
    main = container.openstream("WordDocument").read()
    (version,), (flags,) = struct.unpack_from("<H", main, 2), struct.unpack_from("<H", main, 10)
    if version < _WORD_97 or flags & _ENCRYPTED:
        raise ValueError("older than Word 97, or encrypted")
    table = container.openstream("1Table" if flags & _IN_SECOND_TABLE else "0Table").read()
    text = "".join(_pieces(main, table))
    body, footnotes, headers = struct.unpack_from("<3I", main, _STORY_LENGTHS)
    comments, endnotes, boxes = struct.unpack_from("<3I", main, _STORY_LENGTHS + 16)
    start, end = body + footnotes, body + footnotes + headers
    shown = text[:start] + text[end : end + comments + endnotes + boxes]
    return Stored(_results_only(shown), asides=_results_only(text[start:end]))


def _pieces(main: bytes, table: bytes) -> Iterator[str]:
    """A character for each position: Word counts the halves of a pair apart."""
    at, _ = struct.unpack_from("<II", main, _PIECE_TABLE)
    while table[at] == 1:
        at += 3 + struct.unpack_from("<H", table, at + 1)[0]
    count = (struct.unpack_from("<I", table, at + 1)[0] - 4) // 12
    positions = struct.unpack_from(f"<{count + 1}I", table, at + 5)
    for index in range(count):
        (offset,) = struct.unpack_from("<I", table, at + 5 + 4 * (count + 1) + 8 * index + 2)
        length = positions[index + 1] - positions[index]
        if offset & _IN_BYTES:
            start = (offset - _IN_BYTES) // 2
            yield main[start : start + length].decode("cp1252", "replace")
        else:
            yield "".join(map(chr, struct.unpack_from(f"<{length}H", main, offset)))


def _results_only(text: str) -> list[str]:
    """A field stores its instruction, and then the result that it last had."""
    kept, in_instruction = [], list[bool]()
    for part in re.split("([\x13-\x15])", text):
        if part == _FIELD_BEGIN:
            in_instruction.append(True)
        elif part in (_FIELD_RESULT, _FIELD_END) and in_instruction:
            in_instruction[-1:] = [False] if part == _FIELD_RESULT else []
            kept.append(GENERATED)
        elif not any(in_instruction):
            kept.append(part)
    return "".join(kept).translate(_WORD_SIGNS).split("\n")


def powerpoint_97_words(container: Any) -> Stored:
    """Each passage once, since the file may keep a slide's earlier states."""
    records = container.openstream("PowerPoint Document").read()
    passages = (line for text in _slide_texts(records, 0, len(records), False) for line in re.split("[\r\x0b]", text))
    return Stored([passage.replace("*", GENERATED) for passage in dict.fromkeys(passages)])


def _slide_texts(records: bytes, at: int, end: int, on_a_slide: bool) -> Iterator[str]:
    while at + 8 <= end:
        version, kind, length = struct.unpack_from("<HHI", records, at)
        start, at = at + 8, min(at + 8 + length, end)
        if version & 0xF == 0xF:
            is_slide = kind == _SLIDE or (kind == _SLIDE_TEXTS and version >> 4 == 0)
            yield from _slide_texts(records, start, at, on_a_slide or is_slide)
        elif on_a_slide and kind in (_TEXT_IN_UTF16, _TEXT_IN_BYTES):
            yield records[start:at].decode("utf-16-le" if kind == _TEXT_IN_UTF16 else "latin-1", "replace")


def rtf_words(content: bytes) -> Stored:
    source = re.sub(r"\\chftn(?![a-z])", rf"\\u{ord(GENERATED) - 65536}?", content.decode("latin-1"))
    source = re.sub(r"(?i)(\\fldinst[^}]*?)HYPERLINK", r"\1LINK", source)  # else striprtf writes out the address
    text = rtf_to_text(source, errors="replace")  # type: ignore[no-untyped-call]
    return Stored(re.split(r"[\n|]", text))
