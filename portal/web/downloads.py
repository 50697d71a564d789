"""Files that are made for one response."""

import io
from collections.abc import Sequence

from flask import Response, send_file
from lxml import etree

from portal.copies import equipment, originals
from portal.feeds.markup import Element
from portal.printing import Block, write_document
from portal.web.context import archive


def send_bytes(content: bytes, name: str, media_type: str | None = None, inline: bool = False) -> Response:
    return send_file(io.BytesIO(content), media_type, as_attachment=not inline, download_name=name)


def send_xml(document: Element, media_type: str = "text/xml") -> Response:
    return Response(etree.tostring(document, xml_declaration=True, encoding="UTF-8"), mimetype=media_type)


def send_paper(name: str, title: str, blocks: Sequence[Block], landscape: bool = False) -> Response:
    with originals.scratch_folder(archive()) as folder:
        write_document(folder / "paper.pdf", title, blocks, equipment.marks_of(archive()).fonts, landscape=landscape)
        return send_bytes((folder / "paper.pdf").read_bytes(), name)
