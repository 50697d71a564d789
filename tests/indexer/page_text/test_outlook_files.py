"""An e-mail that Outlook saved gives its date and the names of what is attached."""

import struct

import pytest

from indexer.examining.media_types import OUTLOOK_EMAIL
from indexer.page_text import email_files

_NONE, _END, _SECTORS = 0xFFFFFFFF, 0xFFFFFFFE, 8
# 4 August 2025 at 02:15 UTC, in tenths of a microsecond since 1601.
SENT = (1_754_273_700 + 11_644_473_600) * 10**7


def compound_file(tree):
    """Return an MS-CFB file of nested dicts of streams. Each is padded, so that none needs the mini stream."""
    entries, streams = [], []

    def add(name, content, sibling, kind=1):
        entries.append(b"")
        at, child, start, size = len(entries) - 1, _NONE, _END, 0
        if isinstance(content, dict):
            for one in content.items():
                child = add(*one, child)
        else:
            kind, start, size = 2, 1 + _SECTORS * (len(streams) + 1), 512 * _SECTORS
            streams.append(content.ljust(size, b"\0"))
        fields = name.encode("utf-16-le"), 2 * len(name) + 2, kind, 1, _NONE, sibling, child, start, size
        entries[at] = struct.pack("<64sHBBIII36xIQ", *fields)
        return at

    add("Root Entry", tree, _NONE, kind=5)
    chains = [at + 1 if at % _SECTORS else _END for at in range(1, 1 + _SECTORS * (len(streams) + 1))]
    fields = bytes.fromhex("d0cf11e0a1b11ae1"), 62, 3, 0xFFFE, 9, 6, 1, 1, 0, 4096, _END, 0, _END, 0, 0
    header = struct.pack("<8s16x5H10x9I", *fields).ljust(512, b"\xff")
    table = struct.pack(f"<{len(chains) + 1}I", 0xFFFFFFFD, *chains).ljust(512, b"\xff")
    return b"".join([header, table, b"".join(entries).ljust(512 * _SECTORS, b"\0"), *streams])


def text(number, words):
    return {f"__substg1.0_{number}001F": words.encode("utf-16-le")}


def read(tmp_path, tree):
    (path := tmp_path / "a.msg").write_bytes(compound_file(text("0037", "Mời họp") | tree))
    return email_files.read(path, OUTLOOK_EMAIL)


@pytest.mark.parametrize(
    ("tag", "ticks", "date"),
    [
        (0x00390040, SENT, "Mon, 04 Aug 2025 02:15:00 +0000"),
        (0x0E060040, SENT, "Mon, 04 Aug 2025 02:15:00 +0000"),
        (0x00390040, 2**63 - 1, ""),
        (0x30080040, SENT, ""),
    ],
    ids=["sent", "delivered", "never", "only saved"],
)
def test_the_date_needs_no_transport_headers(tmp_path, tag, ticks, date):
    assert read(tmp_path, {"__properties_version1.0": bytes(32) + struct.pack("<IIQ", tag, 6, ticks)}).date == date


def test_an_attached_message_is_named_by_its_subject(tmp_path):
    attached = {
        "__attach_version1.0_#00000000": {"__substg1.0_3701000D": text("0037", "Về chợ nổi")},
        "__attach_version1.0_#00000001": text("3707", "phụ lục.pdf"),
    }
    assert read(tmp_path, attached).attachments == ["Về chợ nổi.msg", "phụ lục.pdf"]
