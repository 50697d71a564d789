"""A workbook's rows, gathered into dossiers and their documents."""

import re
from dataclasses import dataclass, field
from pathlib import Path

from indexer.findings import Findings
from indexer.formats.pairing import code_key, stem_of
from indexer.messages import Message, Problem
from indexer.text import clean, fold
from indexer.workbook.columns import Columns, is_heading, read_headings
from indexer.workbook.sheets import Sheet, column_letters, read_sheets

_NAMING = ("fonds", "fondsCode", "inventory", "box", "notation")
_SUBSTANCE = ("subject", "imageTitle", "movieTitle", "eventName", "file", "codeNumber", "typeName", "arcDocCode")
_TOTAL = re.compile(r"(tong( cong| so)?|cong|total)( \d+( \w+){0,2})?")


@dataclass(frozen=True, eq=False)
class Row:
    """The cells of one row that describe a dossier, or those that describe a document."""

    sheet: Sheet
    header: int
    index: int
    columns: dict[str, int]

    def text(self, name: str) -> str:
        """With its line breaks."""
        cells, column = self.sheet.rows[self.index], self.columns.get(name)
        return cells[column] if column is not None and column < len(cells) else ""

    def __getitem__(self, name: str) -> str:
        return clean(self.text(name))

    def place(self, *names: str) -> Message:
        """Of the first of these fields that has a column."""
        column = next((self.columns[name] for name in names if name in self.columns), None)
        if column is None:
            return Message("Sheet %(sheet)s, row %(row)s", sheet=self.sheet.name, row=self.index + 1)
        return Message(
            "Sheet %(sheet)s, row %(row)s, column %(column)s (%(heading)s)",
            sheet=self.sheet.name,
            row=self.index + 1,
            column=column_letters(column),
            heading=clean(self.sheet.rows[self.header][column]),
        )

    def paths(self) -> list[str]:
        """The document's file, then its attachments."""
        parts = re.split(r"(?<=\.\w\w\w)\"?\s*[;|]|(?<=\.\w\w\w\w)\"?\s*[;|]|\n", self.text("file"))
        return [path for part in parts if (path := part.strip(' "').replace("\\", "/"))]

    def in_file_name(self) -> tuple[str, str] | None:
        """The dossier's code and the ordinal, if the file is named [code].[ordinal].pdf."""
        paths = self.paths()
        match = re.fullmatch(r"(.*[0-9].*)\.([0-9]{1,7})", stem_of(paths[0])) if paths else None
        return (match[1], match[2]) if match else None


def at(place: Message, what: Message) -> Message:
    return Message("%(place)s: %(what)s", place=place, what=what)


@dataclass(eq=False)
class Group:
    rows: list[Row]  # a flat sheet repeats the dossier on each row
    documents: list[Row] = field(default_factory=list)
    findings: Findings = field(default_factory=Findings)

    def row_with(self, *names: str) -> Row:
        return next((row for row in self.rows if any(row[name] for name in names)), self.rows[0])

    def __getitem__(self, name: str) -> str:
        return self.row_with(name)[name]


def read_groups(workbook: Path, findings: Findings) -> list[Group]:
    tables = []
    for sheet in (sheet for sheet in read_sheets(workbook, is_heading) if any(map(any, sheet.rows))):
        counts = [len({cell for cell in row if is_heading(cell)}) for row in sheet.rows[:50]]
        header = counts.index(max(counts))
        columns = read_headings(sheet.rows[header])
        telling = {"title", *_SUBSTANCE}.intersection([*columns.dossier, *columns.document])
        if sheet.hidden or max(counts) < 2 or not telling:
            skipped = Message("Sheet %(sheet)s is hidden or has no known headings, and was skipped.", sheet=sheet.name)
            findings.warn("sheet-skipped", workbook.name, skipped)
        else:
            _report_on_headings(sheet, header, columns, workbook, findings)
            tables.append((sheet, header, columns))
    gathering = _Gathering(workbook, findings)
    for table in sorted(tables, key=lambda table: not table[2].describes_dossiers):
        gathering.read(*table)
    if not gathering.groups and not gathering.orphans:
        raise Problem(
            Message(
                "No dossier was found in %(file)s. It needs headings such as “Tiêu đề hồ sơ” and “Trích yếu nội dung”.",
                file=workbook.name,
            )
        )
    return list(gathering.groups.values())


def _report_on_headings(sheet: Sheet, header: int, columns: Columns, workbook: Path, findings: Findings) -> None:
    if sheet.legacy:
        converted = Message("Text in the old %(encoding)s encoding was converted to Unicode.", encoding=sheet.legacy)
        findings.warn("legacy-encoding", workbook.name, converted)
    for column in columns.unknown:
        place = Row(sheet, header, header, {"": column}).place("")
        findings.warn(
            "unknown-column", workbook.name, at(place, Message("this heading is not known, so it was skipped."))
        )
    for column in columns.repeated:
        place = Row(sheet, header, header, {"": column}).place("")
        raise Problem(at(place, Message("an earlier column means the same. Rename or remove one of them.")))


def _is_furniture(row: list[str], headings: list[str]) -> bool:
    """An empty row, the headings again, the columns' numbers under them, or a total."""
    filled = [fold(cell) for cell in row if cell]
    numbered = len(filled) > 3 and filled == [str(number) for number in range(1, len(filled) + 1)]
    total = bool(filled) and bool(_TOTAL.fullmatch(filled[0])) and not any(re.search("[a-z]", c) for c in filled[1:])
    return not filled or row == headings or numbered or total


class _Gathering:
    def __init__(self, workbook: Path, findings: Findings) -> None:
        self.workbook, self.findings = workbook, findings
        self.groups: dict[tuple[str, ...], Group] = {}
        self.orphans = 0
        self._listed: dict[str, list[Group]] = {}

    def read(self, sheet: Sheet, header: int, columns: Columns) -> None:
        last: Group | None = None
        for index in range(header + 1, len(sheet.rows)):
            cells, headings = sheet.rows[index], sheet.rows[header]
            if _is_furniture(cells, headings):
                continue
            dossier, document = Row(sheet, header, index, columns.dossier), Row(sheet, header, index, columns.document)
            is_document = any(document[name] for name in _SUBSTANCE)
            if any(cells[len(headings) :]):
                # An unquoted separator has moved every cell after it, so none of them can be trusted.
                raise Problem(at(dossier.place(), Message("the row has more cells than there are headings.")))
            if not is_document and not any(dossier[name] for name in ("title", "arcFileCode", "notation")):
                if sum(map(bool, cells)) > 2:
                    self.findings.warn(
                        "row-skipped",
                        self.workbook.name,
                        at(dossier.place(), Message("the row describes nothing, and was skipped.")),
                    )
                continue
            if columns.describes_dossiers or not self._listed:
                last = self._described(dossier, document, last, listed=columns.describes_dossiers)
            else:
                last = self._named(dossier, document)
            if last is None:
                self.orphans += 1
                place = dossier.place("arcFileCode", "notation", "title")
                self.findings.error(
                    "no-dossier",
                    self.workbook.name,
                    at(place, Message("it is not clear which dossier this row belongs to.")),
                )
            elif is_document:
                last.documents.append(document)

    def _described(self, row: Row, document: Row, last: Group | None, listed: bool) -> Group | None:
        """People fill in a dossier's cells on its first row only."""
        told = [name for name in ("arcFileCode", "notation", "title") if row[name]]
        same = last is not None and all(row[name] == last[name] for name in (*told, *_NAMING) if row[name])
        in_name = document.in_file_name()
        if last and same and (told or listed or not in_name):
            last.rows.append(row)
            return last
        if not told and (listed or not in_name):
            return None
        code = row["arcFileCode"] or (in_name[0] if in_name and not told else "")
        key = (row["fonds"], row["fondsCode"], code) if code else (*(row[name] for name in _NAMING), fold(row["title"]))
        group = self.groups.setdefault(key, Group([]))
        if listed and not group.rows:
            for name in {code_key(row["arcFileCode"]), code_key(row["notation"])} - {""}:
                self._listed.setdefault(name, []).append(group)
            self._listed.setdefault("", [])
        group.rows.append(row)
        return group

    def _named(self, row: Row, document: Row) -> Group | None:
        """The dossier of another sheet that this row names: by its code, else by its file's name or folder."""
        in_name, folders = (
            document.in_file_name(),
            [part for path in document.paths()[:1] for part in path.split("/")[:-1]],
        )
        stated = row["arcFileCode"] or row["notation"]
        hints = (
            [stated] if stated else [document["arcDocCode"].rpartition(".")[0], *(in_name or ())[:1], *folders[::-1]]
        )
        for hint in filter(None, hints):
            fitting = [
                group
                for group in self._listed.get(code_key(hint), [])
                if all(code_key(row[n]) == code_key(group[n]) for n in _NAMING if row[n] and group[n])
            ]
            if fitting:
                return fitting[0] if len(fitting) == 1 else None
        return next(iter(self.groups.values())) if len(self.groups) == 1 and not stated else None
