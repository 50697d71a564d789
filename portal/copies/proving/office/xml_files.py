"""The words of Word, PowerPoint and OpenDocument files, and of web pages, straight from their markup."""

import re
import zipfile
from collections.abc import Iterator
from typing import Any

import lxml.html
from lxml import etree

from portal.copies.proving.office.stored import GENERATED, Stored
from portal.copies.proving.office.unprovable import unprovable_in

_PARSER = etree.XMLParser(resolve_entities=False, no_network=True, huge_tree=True)
_SHOWN_PARTS = re.compile(
    r"word/(document\d*|footnotes|endnotes|comments)\.xml|ppt/(slides|notesSlides)/\w+\.xml|xl/drawings/\w+\.xml"
)
_SIDE_PARTS = re.compile(r"word/(header|footer)\d*\.xml")
_OOXML_SIGNS = {"tab": " ", "br": " ", "cr": " ", "ptab": " ", "noBreakHyphen": "-", "softHyphen": "\xad"}
_OOXML_GENERATED = {"footnoteReference", "endnoteReference", "del", "moveFrom", "sym", "fldChar", "ruby"}
_OOXML_UNSHOWN = {"Fallback", "pPr", "rPr", "sdtPr"}
_ODF_SPACES = {"s", "tab", "line-break"}
_ODF_GENERATED = {"note-citation", "page-number", "page-count", "change", "number"}
_ODF_UNSHOWN = {
    *("tracked-changes", "hidden-text", "forms", "object", "image", "title", "desc", "content-validations"),
    *("binary-data", "creator", "sender-initials", "creator-initials"),
}
_HTML_INLINE = {"a", "b", "big", "em", "font", "i", "small", "span", "strong", "sub", "sup", "u", "s", "strike"}
_HTML_UNSHOWN = (
    "//head|//script|//style|//option[not(@selected)]|//template|//comment()|//*[@hidden]"
    "|//*[contains(translate(@style, ' ', ''), 'display:none')]"
)


def ooxml_words(package: zipfile.ZipFile) -> Stored:
    stored, on_page_one = Stored(), _margins_of_page_one(package)
    for name in package.namelist():
        if _SHOWN_PARTS.fullmatch(name) or _SIDE_PARTS.fullmatch(name):
            text = "".join(_ooxml_text(etree.fromstring(package.read(name), _PARSER)))
            if name in on_page_one:  # its page numbers are not the stored ones
                stored.passages += re.sub(rf"{GENERATED}\d+{GENERATED}", GENERATED, text).split("\n")
            (stored.passages if _SHOWN_PARTS.fullmatch(name) else stored.asides).extend(text.split("\n"))
        if name.endswith(".xml"):
            stored.font_names += " " + font_names_in(content := package.read(name))
            stored.unprovable += unprovable_in(content)
    stored.font_names = stored.font_names.strip()
    return stored


def _margins_of_page_one(package: zipfile.ZipFile) -> set[str]:
    """Its header and footer. Whether any other is shown depends on where pages break."""
    if not {"word/document.xml", "word/_rels/document.xml.rels"} <= set(package.namelist()):
        return set()
    section = etree.fromstring(package.read("word/document.xml"), _PARSER).find(".//{*}sectPr")
    if section is None:
        return set()
    kind = "first" if _is_on(section.find("{*}titlePg")) else "default"
    wanted = {value for one in section if kind in one.attrib.values() for value in one.attrib.values()}
    relations = etree.fromstring(package.read("word/_rels/document.xml.rels"), _PARSER)
    return {"word/" + one.get("Target", "").rpartition("/")[2] for one in relations if one.get("Id") in wanted}


def _ooxml_text(element: Any) -> Iterator[str]:
    name = _local(element)
    if name == "t":
        yield element.text or ""
    elif name == "oMath":  # it is drawn sign by sign, so each number and name is looked for on its own
        yield GENERATED + GENERATED.join(re.findall(r"\d+|[^\W\d]", " ".join(element.itertext()))) + GENERATED
    elif name == "fldSimple":
        yield GENERATED + "".join(text for run in element for text in _ooxml_text(run)) + GENERATED
    elif name in _OOXML_SIGNS:
        yield _OOXML_SIGNS[name]
    elif name in _OOXML_GENERATED or _is_hidden_run(element) or element.get("type") == "slidenum":
        yield GENERATED
    elif name not in _OOXML_UNSHOWN:
        edge = "\n" if name in ("p", "txbxContent") else ""
        yield edge
        for child in element.iterchildren("*"):
            yield from _ooxml_text(child)
        yield edge


def _is_hidden_run(element: Any) -> bool:
    return _local(element) == "r" and _is_on(element.find("{*}rPr/{*}vanish"))


def _is_on(switch: Any) -> bool:
    return switch is not None and not {"0", "false"} & set(switch.attrib.values())


def odf_words(content: bytes, styles: bytes = b"") -> Stored:
    """A cell stores the text that it showed, so a spreadsheet's values count as words."""
    root = etree.fromstring(content, _PARSER)
    stored = Stored("".join(_odf_text(root.find("{*}body"), False)).split("\n"))
    for header in (etree.fromstring(styles, _PARSER) if styles else root).iterfind("{*}master-styles"):
        stored.asides += "".join(_odf_text(header, False)).split("\n")
    stored.font_names, stored.unprovable = font_names_in(content + styles), unprovable_in(content)
    return stored


def _odf_text(element: Any, in_paragraph: bool) -> Iterator[str]:
    name = _local(element)
    if name in _ODF_SPACES or name in _ODF_GENERATED:
        yield " " if name in _ODF_SPACES else GENERATED
    elif name not in _ODF_UNSHOWN:
        is_paragraph = name in ("p", "h")
        # A frame or a note stands in a paragraph, but its own text begins only in its own paragraphs.
        in_paragraph = is_paragraph or (in_paragraph and ":text:" in element.tag and name != "note")
        yield "\n" * is_paragraph + (element.text or "") * in_paragraph
        for child in element:
            yield from _odf_text(child, in_paragraph) if isinstance(child.tag, str) else ()
            yield (child.tail or "") * in_paragraph
        yield "\n" * is_paragraph


def html_words(text: str) -> Stored:
    page = lxml.html.document_fromstring(text.encode(), lxml.html.HTMLParser(encoding="utf-8"))
    for unshown in page.xpath(_HTML_UNSHOWN):
        if unshown.getparent() is not None:
            unshown.drop_tree()
    for control in page.iter("input"):
        if control.get("type", "text").lower() not in ("hidden", "password", "checkbox", "radio"):
            control.text = control.get("value")
    for element in page.iter("*"):
        if element.tag not in _HTML_INLINE:
            element.text, element.tail = "\n" + (element.text or ""), "\n" + (element.tail or "")
    markup = text.encode()
    return Stored(page.text_content().split("\n"), font_names=font_names_in(markup), unprovable=unprovable_in(markup))


def font_names_in(content: bytes) -> str:
    """The names of fonts from before Unicode. Binary files spell them in UTF-16."""
    return " ".join(
        name.decode() for name in set(re.findall(rb"(?i)\.vn\w+|\bvni[- ]\w+", content.replace(b"\0", b"")))
    )


def _local(element: Any) -> str:
    return str(element.tag).rpartition("}")[2]
