"""What people say of a row without typing it in a cell: they hide it, strike it out, or add a comment.

Calamine gives only values. Formatting is rarely there, so it is parsed only when a quick look finds some.
"""

import io
import re
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path
from posixpath import basename, dirname, join, normpath

from indexer import xml
from indexer.containers import DAMAGE, ZipContainer
from indexer.messages import Message, Problem
from indexer.workbook import sparse

_OLE, _ZIP = b"\xd0\xcf\x11\xe0", b"PK\x03\x04"
_HIDDEN_ROW = re.compile(rb"""\shidden=["'](?:1|true)""")
_STRIKE = re.compile(rb"<(?:\w+:)?strike\b")
_MOST_REPEATED = 10_000


@dataclass
class Markings:
    """Of one sheet. Rows and columns count from 0."""

    hidden: set[int] = field(default_factory=set)
    # Hidden only to look at the others, by a filter or a folded group.
    out_of_sight: set[int] = field(default_factory=set)
    struck: set[int] = field(default_factory=set)
    comments: defaultdict[int, dict[int, str]] = field(default_factory=lambda: defaultdict(dict))


def markings_in(path: Path) -> dict[str, Markings]:
    """By sheets' names. A text file has none."""
    try:
        with path.open("rb") as stream:
            start = stream.read(4)
        if start != _ZIP:
            return dict(_of_xls(path)) if start == _OLE else {}
        with ZipContainer(path) as book:
            return dict(_of_ods(book) if "content.xml" in book.members else _of_xlsx(book))
    except (ValueError, LookupError, *DAMAGE) as error:
        unread = Message(
            "The hidden rows and comments of %(file)s cannot be read. Save it again as xlsx.", file=path.name
        )
        raise Problem(unread) from error


def _each(book: ZipContainer, member: str, *names: str) -> Iterator[xml.Element]:
    if member in book.members:
        yield from xml.stream(book, member, *names)


def _holds(book: ZipContainer, member: str, pattern: re.Pattern[bytes]) -> bool:
    if member not in book.members:
        return False
    with book.open(member) as stream:
        return any(True for _ in sparse.found_in(stream, pattern))


def _related(book: ZipContainer, member: str) -> dict[str, tuple[str, str]]:
    """The kind and the member of each part that this one refers to, by its id."""
    folder, found = dirname(member), {}
    for link in map(xml.attributes, _each(book, join(folder, "_rels", f"{basename(member)}.rels"), "Relationship")):
        found[link["id"]] = basename(link["type"]), normpath(join(folder, link["target"])).lstrip("/")
    return found


def _is_on(value: str | None) -> bool:
    return value in ("1", "true")


def _is_struck(text_or_font: xml.Element) -> bool:
    return any(_is_on(one.get("val", "1")) for one in xml.descendants(text_or_font, "strike"))


def _struck_styles(book: ZipContainer, member: str) -> set[str]:
    fonts, styles = [], []
    for part in _each(book, member, "fonts", "cellXfs"):
        if xml.name_of(part) == "fonts":
            fonts = [_is_struck(font) for font in part]
        else:
            styles = [int(style.get("fontId", "0")) for style in part]
    return {str(at) for at, font in enumerate(styles) if any(fonts[font : font + 1])}


def _struck_strings(book: ZipContainer, member: str) -> set[str]:
    strings = _each(book, member, "si") if _holds(book, member, _STRIKE) else ()
    return {str(at) for at, string in enumerate(strings) if _is_struck(string)}


def _of_xlsx(book: ZipContainer) -> Iterator[tuple[str, Markings]]:
    parts = _related(book, "xl/workbook.xml")
    by_kind = dict(parts.values())
    styles = _struck_styles(book, by_kind.get("styles", ""))
    strings = _struck_strings(book, by_kind.get("sharedStrings", ""))
    for sheet in map(xml.attributes, _each(book, "xl/workbook.xml", "sheet")):
        (_kind, member), found = parts[sheet["id"]], Markings()
        related = _related(book, member).values()
        if styles or strings or _holds(book, member, _HIDDEN_ROW) or _holds(book, member, _STRIKE):
            _read_rows(book, member, styles, strings, found)
            for holder in (member, *(part for kind, part in related if kind == "table")) if found.hidden else ():
                _excuse_the_filtered(book, holder, found)
        for part in (part for kind, part in related if kind in ("comments", "threadedComment")):
            for comment in _each(book, part, "comment", "threadedComment"):
                row, column = sparse.place_of(comment.get("ref", ""))
                found.comments[row][column] = f"{found.comments[row].get(column, '')}\n{xml.raw_text(comment)}"
        yield sheet["name"], found


def _read_rows(book: ZipContainer, member: str, styles: set[str], strings: set[str], found: Markings) -> None:
    def is_struck(cell: xml.Element) -> bool:
        value = xml.raw_text(cell).strip()
        is_shared = cell.get("t") == "s"
        return bool(value) and (cell.get("s", "0") in styles or (is_shared and value in strings) or _is_struck(cell))

    index = -1
    for row in _each(book, member, "row"):
        index = int(row.get("r", index + 2)) - 1
        if _is_on(row.get("hidden")):
            (found.hidden if row.get("outlineLevel", "0") == "0" else found.out_of_sight).add(index)
        if any(map(is_struck, row)):
            found.struck.add(index)


def _excuse_the_filtered(book: ZipContainer, member: str, found: Markings) -> None:
    for one in _each(book, member, "row", "autoFilter"):
        if any(len(column) for column in xml.children(one, "filtercolumn")):
            top, bottom = (sparse.place_of(corner)[0] for corner in one.get("ref", "").split(":"))
            found.out_of_sight |= {row for row in found.hidden if top < row <= bottom}
            found.hidden -= found.out_of_sight


def _of_xls(path: Path) -> Iterator[tuple[str, Markings]]:
    """xlrd does not say whether a filter is on, so the rows that one hides count as hidden."""
    import xlrd  # rarely needed

    try:
        book = xlrd.open_workbook(path, formatting_info=True, ragged_rows=True, logfile=io.StringIO())
    except (xlrd.XLRDError, xlrd.compdoc.CompDocError, AssertionError) as error:
        raise ValueError from error
    fonts = {at for at, font in enumerate(book.font_list) if font.struck_out}
    for sheet in book.sheets():
        found = Markings()
        for index, row in sheet.rowinfo_map.items():
            if row.hidden:
                (found.out_of_sight if row.outline_level else found.hidden).add(index)
        for index, cells in enumerate(sheet.get_rows() if fonts else ()):
            if any(cell.value != "" and book.xf_list[cell.xf_index].font_index in fonts for cell in cells):
                found.struck.add(index)
        for (index, _column), runs in sheet.rich_text_runlist_map.items():
            if any(font in fonts for _offset, font in runs):
                found.struck.add(index)
        for (index, column), note in sheet.cell_note_map.items():
            found.comments[index][column] = note.text
        yield sheet.name, found


def _of_ods(book: ZipContainer) -> Iterator[tuple[str, Markings]]:
    struck = {
        xml.attributes(style)["name"]
        for style in _each(book, "styles.xml", "style")
        if _is_struck_through(style, set())
    }
    found, index, by_column = Markings(), 0, list[str]()
    for part in _each(book, "content.xml", "style", "table-column", "table-row", "table"):
        about, name = xml.attributes(part), xml.name_of(part)
        if name == "style" and _is_struck_through(part, struck):
            struck.add(about["name"])
        elif name == "table-column":
            by_column += [about.get("default-cell-style-name", "")] * _repeats(part, "columns")
        elif name == "table-row":
            _read_ods_row(part, range(index, index + _repeats(part, "rows")), struck, by_column, found)
            index += int(about.get("number-rows-repeated", "1"))
        elif name == "table":
            yield about.get("name", ""), found
            found, index, by_column = Markings(), 0, []


def _repeats(part: xml.Element, what: str) -> int:
    return min(int(xml.attributes(part).get(f"number-{what}-repeated", "1")), _MOST_REPEATED)


def _is_struck_through(style: xml.Element, struck: set[str]) -> bool:
    properties = map(xml.attributes, xml.children(style, "text-properties"))
    lines = {one.get(f"text-line-through-{aspect}") for one in properties for aspect in ("style", "type")} - {None}
    return "none" not in lines if lines else xml.attributes(style).get("parent-style-name") in struck


def _read_ods_row(row: xml.Element, indexes: range, struck: set[str], by_column: list[str], found: Markings) -> None:
    visibility, column = xml.attributes(row).get("visibility", "visible"), 0
    is_folded = any(xml.name_of(above) == "table-row-group" for above in row.iterancestors())
    if visibility != "visible":
        (found.out_of_sight if visibility == "filter" or is_folded else found.hidden).update(indexes)
    for cell in row:
        paragraphs = [one for one in xml.children(cell, "p") if xml.text_of(one)]
        styles = {xml.attributes(cell).get("style-name") or "".join(by_column[column : column + 1])}
        styles |= {xml.attributes(span).get("style-name", "") for one in paragraphs for span in one.iter()}
        if paragraphs and styles & struck:
            found.struck.update(indexes)
        for comment in xml.children(cell, "annotation"):
            found.comments[indexes[0]][column] = "\n".join(map(xml.raw_text, xml.children(comment, "p")))
        column += _repeats(cell, "columns")
