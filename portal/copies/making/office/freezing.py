"""Fields and formulas become the results that the file stores, before LibreOffice can work them out again.

Only page numbers stay live, since one stored result cannot serve every page.
"""

import re
import shutil
import zipfile
from collections.abc import Callable
from pathlib import Path

from lxml import etree

from indexer.messages import Message, Problem
from portal.copies.making.office import odf
from portal.copies.making.office.odf import Element, name

# Besides page numbers: what has no stored result, since the program draws it, or links to somewhere.
LIVE_FIELD = re.compile(r"(?i)\s*(PAGE|NUMPAGES|SECTIONPAGES|FORMCHECKBOX|FORMDROPDOWN|SYMBOL|EQ|AUTONUM\w*|LISTNUM)\b")
_ODF_FIELDS = re.compile(
    r"date|time|(creation|modification|print)-(date|time)|file-name|template-name|(author|sender)-.*|initial-creator|"
    r"creator|printed-by|editing-.*|(word|character|paragraph|table|image|object)-count|variable-(get|set|input)|"
    r"user-(field-get|field-input|defined)|expression|sequence|.*-ref|conditional-text|table-formula|dde-connection|"
    r"database-(display|name|row-number)|title|subject|keywords|description"
)
_FILLED_IN_WHEN_PRINTED = tuple(map(name, ("text:date", "text:time", "text:file-name", "text:title")))
_TO_THE_RIGHT = {
    "style:table-cell-properties": {"style:text-align-source": "fix"},
    "style:paragraph-properties": {"fo:text-align": "end"},
}
_RTF_INSTRUCTION = re.compile(rb"\\fldinst(?![a-z])")
_RTF_MARKUP = re.compile(rb"\\[a-z]+-?\d* ?|[{}\r\n]")


def freeze_zip(source: Path, target: Path) -> None:
    with zipfile.ZipFile(source) as before, zipfile.ZipFile(target, "w") as after:
        for member in before.infolist():
            if change := _change_for(member.filename):
                root = odf.parse(before.read(member))
                change(root, member.filename)
                after.writestr(member.filename, odf.serialise(root))
            else:
                with before.open(member) as content, after.open(member.filename, "w") as copy:
                    shutil.copyfileobj(content, copy)


def freeze_odf(root: Element, _: str = "") -> None:
    for sheet in odf.sheets_of(root):
        _refuse_unstored_results(sheet)
        _keep_numbers_to_the_right(root, sheet)
        for comment in sheet.iter(name("office:annotation")):  # LibreOffice saves only those that it has shown
            comment.set(name("office:display"), "true")
    for cell in root.iter(name("table:table-cell")):  # each stores the text that it showed
        if cell.find(name("text:p")) is not None and not _is_in_a_chart(cell):
            for attribute in [key for key in cell.attrib if re.search(r"formula$|value(-type)?$|matrix", key)]:
                del cell.attrib[attribute]
            cell.set(name("office:value-type"), "string")
    for field in root.iter(name("text:*")):
        if _ODF_FIELDS.fullmatch(etree.QName(field).localname) and not _is_a_placeholder(field):
            is_hidden = field.get(name("text:display")) == "none"
            field.tag, field.text = name("text:span"), "" if is_hidden else field.text
            field.attrib.clear()


def drop_unstored_fields(root: Element) -> None:
    """For a date or a file name that the program fills in when printing, so that the file stores none."""
    for field in root.iter(*_FILLED_IN_WHEN_PRINTED):
        if field.get(name("text:fixed")) != "true":
            field.tag, field.text = name("text:span"), ""
            field.attrib.clear()
    for declared in root.iter(name("presentation:date-time-decl")):
        if declared.get(name("presentation:source")) == "current-date":
            declared.set(name("presentation:source"), "fixed")


def freeze_rtf(content: bytes) -> bytes:
    """An instruction that nobody knows leaves its field showing the stored result."""

    def disarmed(found: re.Match[bytes]) -> bytes:
        instruction = _RTF_MARKUP.sub(b"", content[found.end() : found.end() + 2000]).decode("latin-1")
        stays = LIVE_FIELD.match(instruction) or re.match(r"(?i)\s*(SHAPE|INCLUDEPICTURE|EMBED)\b", instruction)
        return found[0] if stays else found[0] + b" STORED "

    return re.sub(rb"\\ch(date|time|dpl|dpa)(?![a-z]) ?", b"", _RTF_INSTRUCTION.sub(disarmed, content))


def _change_for(member: str) -> Callable[[Element, str], None] | None:
    changes = {
        r"word/(document|header|footer|footnotes|endnotes|comments)\d*\.xml": _freeze_word,
        r"xl/worksheets/[^/]+\.xml": _freeze_worksheet,
        r"ppt/(slides|slideLayouts|slideMasters|notesSlides)/[^/]+\.xml": _freeze_slide,
        r"(content|styles)\.xml": freeze_odf,
    }
    return next((change for pattern, change in changes.items() if re.fullmatch(pattern, member)), None)


def _freeze_word(root: Element, _: str) -> None:
    for field in list(root.iter("{*}fldSimple")):
        if not LIVE_FIELD.match(_attribute(field, "instr")):
            field.tag = "unwrap"
    for binding in list(root.iter("{*}dataBinding")):  # a content control that is filled from the file's properties
        binding.getparent().remove(binding)
    for picker in root.findall(".//{*}sdtPr/{*}date"):
        picker.getparent().remove(picker)
    etree.strip_tags(root, "unwrap")

    begun: list[_Field] = []
    for part in list(root.iter("{*}fldChar", "{*}instrText", "{*}t")):
        step = _attribute(part, "fldCharType")
        if step == "begin":
            begun.append(_Field())
        if not begun:
            continue
        # What stands in an instruction goes with it, even another field's result.
        for field in begun:
            if not field.has_result or (step and field is begun[-1]):
                field.parts.append(part)
        begun[-1].has_result |= step == "separate"
        if step == "end":
            begun.pop().freeze()


class _Field:
    """The marks and the instruction of a Word field: all of it but its result."""

    def __init__(self) -> None:
        self.parts: list[Element] = []
        self.has_result = False

    def freeze(self) -> None:
        if not LIVE_FIELD.match("".join(part.text or "" for part in self.parts)):
            for part in self.parts:
                if (run := part.getparent()) is not None:
                    run.remove(part)


def _freeze_worksheet(root: Element, member: str) -> None:
    for formula in root.findall("{*}sheetData/{*}row/{*}c/{*}f"):
        cell = formula.getparent()
        if not cell.findtext("{*}v") and cell.get("t") not in ("str", "inlineStr"):
            raise _never_worked_out(f"{Path(member).stem}!{cell.get('r', '')}")
        cell.remove(formula)
        if cell.get("t") == "e":
            cell.set("t", "str")


def _freeze_slide(root: Element, _: str) -> None:
    for field in root.iter("{*}fld"):
        if field.get("type") != "slidenum":
            field.tag = field.tag.removesuffix("fld") + "r"
            field.attrib.clear()
            etree.strip_elements(field, "{*}pPr")


def _refuse_unstored_results(sheet: Element) -> None:
    for cell in sheet.iterfind(f".//{name('table:table-cell')}[@{name('table:formula')}]"):
        if cell.find(name("text:p")) is None:
            raise _never_worked_out(sheet.get(name("table:name"), ""))


def _never_worked_out(place: str) -> Problem:
    return Problem(
        Message(
            "The formula at %(cell)s has no stored result, and a copy never works one out. "
            "It can be issued unchanged, in a DIP.",
            cell=place,
        )
    )


def _keep_numbers_to_the_right(root: Element, sheet: Element) -> None:
    if root.find(name("office:automatic-styles")) is None:
        root.find(name("office:body")).addprevious(etree.Element(name("office:automatic-styles")))
    styles = odf.Styles(root)
    for cell in (cell for _, cells in odf.rows_of(sheet) for cell in cells):
        is_number = cell.element.get(name("office:value-type"), "string") != "string"
        if is_number and styles.get("table-cell", cell.style, "style:text-align-source") != "fix":
            cell.element.set(name("table:style-name"), styles.derive("table-cell", cell.style, _TO_THE_RIGHT))


def _is_a_placeholder(field: Element) -> bool:
    """A sheet's header and a master slide store "???" or "<date>", which `drop_unstored_fields` takes out."""
    return bool(re.fullmatch(r"\?+|<.*>|[0/.:-]+", field.text or "?")) and field.tag in _FILLED_IN_WHEN_PRINTED


def _is_in_a_chart(cell: Element) -> bool:
    return next(cell.iterancestors(name("draw:object")), None) is not None


def _attribute(element: Element, local: str) -> str:
    return next((str(value) for key, value in element.attrib.items() if key.endswith("}" + local)), "")
