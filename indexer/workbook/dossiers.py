"""One dossier's rows as the fields and files of an AIP_hoso."""

import re
from collections.abc import Callable, Collection, Sequence
from functools import cached_property, partial

from indexer import vocabulary
from indexer.examining.media_types import media_type_of
from indexer.findings import Findings
from indexer.formats.codes import code_from_words, document_code
from indexer.formats.fields import NO_SECRECY
from indexer.formats.pairing import code_key
from indexer.kinds import Access, Medium, medium_of, strictest
from indexer.messages import Message, Problem
from indexer.people import NAME_LABEL
from indexer.records import Defaults, Revision
from indexer.text import fold
from indexer.workbook import set_aside
from indexer.workbook.rows import Group, Row
from indexer.workbook.scans import Scans
from indexer.workbook.values import Values, whole_number
from indexer.writing import Item, Payload

# Only punctuation, a formula's error, or a long number that has lost its last figures.
_IN_PLACE_OF_A_NUMBER = re.compile(r"(?i)[\W_]+|#[a-z/0]+[!?]|#?n/a|nan|[0-9.,]+e\+[0-9]+")
_DIGITISED = "02"
_LONGEST_DOSSIER_NOTE, _LONGEST_DOCUMENT_NOTE = 2000, 500
_AS_WRITTEN = (
    "docId",
    "inforSign",
    "keyword",
    "autograph",
    "archivesNumber",
    "eventName",
    "filmSize",
    "playTime",
    "quality",
)
_CODED = ("maintenance", "language", "format", "confidenceLevel", "riskRecovery", "riskRecoveryStatus")
_NUMBERED_OTHERWISE = Message(
    "the files in the dossier's folder are not numbered as its documents are. Add a column of paths."
)
_TOO_FEW_SCANS = Message(
    "the dossier has fewer numbered files than documents, so it is not clear which has none. Add a column of paths."
)
_MEDIA = {
    "anh": Medium.PICTURE,
    "ghi am": Medium.SOUND,
    "am thanh": Medium.SOUND,
    "ghi hinh": Medium.VIDEO,
    "video": Medium.VIDEO,
}


def _mode(access: Access | None) -> str:
    return vocabulary.MODE_CODES.get(access, vocabulary.HELD_MODE) if access else ""


def _held_if(is_in_doubt: bool, access: Access | None) -> Access | None:
    return strictest(Access.HELD, access or Access.HELD) if is_in_doubt else access


def _has_part(code: str, notation: str) -> bool:
    """Whether P1.2010.01 is a code for dossier number 1. Notations such as 01/VP are shortened in files' names."""
    number = re.search("[0-9]+", notation)
    parts = [re.search("[0-9]+", part) for part in code.split(".")]
    return " " not in code and (not number or any(part and int(part[0]) == int(number[0]) for part in parts))


def _are_too_few(numbers: Collection[int], documents: int) -> bool:
    """With no gap in their numbers, too few scans may as well have been counted without the row that has none."""
    return 0 < len(numbers) == max(numbers, default=0) < documents


class Draft:
    """Every fault is collected in the group's findings, so that one run shows them all."""

    def __init__(self, group: Group, scans: Scans, defaults: Defaults) -> None:
        self.group, self.scans, self.defaults = group, scans, defaults
        self.used: list[tuple[str, Row]] = []
        self.fonds_code, self.fonds_name = self._fonds()
        self.notation = group["notation"] or group.rows[0].setting.dossier
        self.year = self._year()
        self.code = self._code()
        # The names that its scans, or their folder, may go by.
        self._names = list(dict.fromkeys(filter(None, (self.code, group["arcFileCode"], self.notation))))
        self.status = self._status()
        self._modes: list[Access | None] = []
        self.items = self._items()
        self.fields = self._fields()
        if not any(item.files for item in self.items):
            self._add_whole_file()

    def _values(self, *names: str) -> Values:
        return Values(self.group.row_with(*names), self.group.findings)

    def _fonds(self) -> tuple[str, str]:
        """The column "Phông" holds a code, a name, or a name with its code in brackets."""
        written, code, name = self.group["fonds"], self.group["fondsCode"], self.group["fondsName"]
        if match := re.fullmatch(r"(.+?) ?\(([A-Za-z0-9._-]+)\)|([A-Za-z0-9._-]+)", written):
            code, name = code or match[2] or match[3], name or match[1] or ""
        name = name or ("" if match else written) or self.group["creator"]
        code = code or self.defaults.fonds or ""
        if not code and name:
            code = code_from_words(name)
            made = Message(
                "the fonds has no code, so %(code)s was made from its name. Give one on the form, or with --fonds.",
                code=code,
            )
            self._values("fonds").warn("fonds-code-made", made, "fonds", "fondsName")
        elif not code:
            self._values().warn(
                "no-fonds", Message("no fonds is named. Give one on the form, or with --fonds."), "fonds", "fondsCode"
            )
        return code, name

    def _year(self) -> str:
        """Numbers start again each year, so a code that we make needs one."""
        if year := next(filter(None, (row.year for row in self.group.rows)), ""):
            return year
        written = (
            row[name] for row in self.group.documents for name in ("issuedDate", "issuedDate.day", "issuedDate.year")
        )
        return min((found[0] for text in written if (found := re.search(r"\b[12][0-9]{3}\b", text))), default="")

    def _check_naming(self, name: str) -> None:
        if _IN_PLACE_OF_A_NUMBER.fullmatch(self.group[name]):
            lost = Message("“%(value)s” is not a dossier's code or number.", value=self.group[name])
            self._values(name).error("no-code", lost, name)

    def _code(self) -> str:
        if stated := self.group["arcFileCode"]:
            self._check_naming("arcFileCode")
            # Any fonds may have an HS001. A code of several parts is meant to be the archive's only one.
            is_local = self.fonds_code and "." not in stated and not stated.startswith(self.fonds_code)
            return f"{self.fonds_code}.{stated}" if is_local else stated
        named = [(row, found[0]) for row in self.group.documents if (found := row.in_file_name())]
        if named and self.notation and not _has_part(named[0][1], self.notation):
            named = []  # what the list states comes before what a file's name suggests
        for row, code in named:
            if code_key(code) != code_key(named[0][1]):
                differs = Message(
                    "the file's name gives the dossier %(code)s, but the dossier's first file gives %(first)s.",
                    code=code,
                    first=named[0][1],
                )
                Values(row, self.group.findings).error("two-codes", differs, "file")
        if named:
            return named[0][1]
        if not self.notation:
            lacking = Message("the dossier has no code or number, and its files' names give none.")
            self._values().error("no-code", lacking, "arcFileCode", "notation")
            return ""
        self._check_naming("notation")
        parts = (self.fonds_code, self.year, self.notation, self.group["inventory"])
        return ".".join(part.replace(" ", "") for part in parts if part)

    def _status(self) -> str:
        status = self.group["status"].upper() or Revision.NEW
        if status == "DELETE":
            self._values("status").error(
                "delete", Message("a deletion is not packed. Staff withdraw the record."), "status"
            )
        return str(status if status in Revision.__members__ else Revision.NEW)

    def _access(self) -> Access | None:
        stated: dict[Access, Row] = {}
        rows = [*self.group.rows, *self.group.people]
        # A flat sheet repeats its dossier on each row, and a doubt is to be reported once.
        distinct = {(*map(row.text, row.columns), row.setting, *row.asides): row for row in reversed(rows)}
        for row in distinct.values():
            if access := Values(row, self.group.findings).access():
                stated[access] = row
        if len(stated) > 1:
            mixed = Message("the dossier's rows give different access modes, so the strictest was used.")
            Values(stated[strictest(*stated)], self.group.findings).warn("mixed-modes", mixed, "mode", "secrecy")
        if self.group.warning:
            return strictest(self._values().hold_for(self.group.warning), *stated)
        if stated:
            return strictest(*stated)
        if self._only_documents_have_modes and (modes := [mode for mode in self._modes if mode]):
            return min(modes, key=list(Access).index)
        if not self.defaults.access:
            self._values().warn(
                "held", Message("no access mode is given, so the dossier will be held."), "mode", "secrecy"
            )
        return self.defaults.access

    @cached_property
    def _only_documents_have_modes(self) -> bool:
        """A column of secrecy that only says “Thường” gives no mode."""
        if {"mode", "secrecy"} & self.group.rows[0].columns.keys():
            return False
        return any("mode" in row.columns or fold(row["secrecy"]) not in NO_SECRECY for row in self.group.documents)

    def _fields(self) -> dict[str, str]:
        group = self.group
        for row in group.rows:
            if row["title"] and fold(row["title"]) != fold(group["title"]):
                other = Message("an earlier row gives this dossier's code another title.")
                Values(row, group.findings).error("two-titles", other, "title")
        people = [person for row in (*group.rows, *group.people) for person in row.people()]
        title = group["title"] or (f"Hồ sơ {people[0].name}" if len({one.name for one in people}) == 1 else "")
        if not title:
            self._values().warn("no-title", Message("the dossier has no title, so its code stands for one."), "title")
        fields = {name: self._values(name).coded(name) for name in _CODED}
        fields |= {name: self._values(name).count(name) for name in ("numberOfPaper", "numberOfPage")}
        for name in ("startDate", "endDate"):
            fields[name] = self._values(name, f"{name}.day", f"{name}.month", f"{name}.year").date(name)
        if group["dates"]:
            start, end = self._values("dates").period("dates")
            fields["startDate"], fields["endDate"] = fields["startDate"] or start, fields["endDate"] or end
        stated = whole_number(self._values("totalDoc").count("totalDoc"))
        if stated is not None and self.items and stated != len(self.items):
            wrong = Message(
                "it says %(stated)s documents, but %(count)s are listed.", stated=stated, count=len(self.items)
            )
            self._values("totalDoc").warn("wrong-count", wrong, "totalDoc")
        notes = [group.row_with(name).text(name) for name in ("summary", "description")]
        notes += (line for row in (*group.rows, *group.people) for line in Values(row, group.findings).people())
        return fields | {
            "arcFileCode": self.code,
            "title": title or self.code,
            "mode": _mode(_held_if(set_aside.holds_dossier(group, group.findings), self._access())),
            "keyword": group["keyword"],
            "inforSign": group["inforSign"],
            "totalDoc": str(len(self.items) or stated or 0),
            "confidenceLevel": fields["confidenceLevel"] or _DIGITISED,
            "paperFileCode": group["paperFileCode"] or self.code,
            "description": self._notes(self._values(), notes, _LONGEST_DOSSIER_NOTE),
        }

    def _notes(self, values: Values, parts: list[str], longest: int) -> str:
        notes = "\n".join(dict.fromkeys(filter(None, parts)))
        if len(notes) > longest and NAME_LABEL in notes:
            too_long = Message(
                "with its people, the note is longer than the %(most)s characters of Annex I. It is kept whole.",
                most=longest,
            )
            values.warn("long-note", too_long, "person")
        return notes

    def _items(self) -> list[Item]:
        items: dict[int, Item] = {}
        codes: set[str] = set()
        places, is_coded = self._places(), bool(self.group["arcFileCode"])
        numbered = self._numbered_scans(places)
        for position, row in zip(places, self.group.documents, strict=True):
            values, in_name = Values(row, self.group.findings), row.in_file_name()
            own_name = in_name if in_name and code_key(in_name[0]) in map(code_key, self._names[:2]) else None
            ordinal = values.number("ordinal") or (int(own_name[1]) if own_name else position)
            if own_name and int(own_name[1]) != ordinal:
                differs = Message("the file's name gives the ordinal %(number)s.", number=own_name[1])
                values.warn("ordinal-differs", differs, "ordinal")
            elif in_name and not own_name and is_coded:
                values.warn("name-differs", Message("the file's name gives another dossier's code."), "file")
            stated = row["arcDocCode"]
            code = stated if stated.count(".") >= 3 or stated.startswith(self.code + ".") else ""
            code = code or (f"{self.code}.{own_name[1]}" if own_name else document_code(self.code, ordinal))
            if ordinal in items or code in codes:
                twice = Message("an earlier document of this dossier has the same ordinal or code.")
                values.error("duplicate-code", twice, "ordinal", "arcDocCode", "file")
            codes.add(code)
            items[ordinal] = self._item(values, code, self._files(values, code, ordinal, numbered))
        if self.used and not self._is_surely_paired(places):
            self._values().error("file-missing", _NUMBERED_OTHERWISE)
        elif self._has_too_few_named_scans(items):
            self._values().error("file-missing", _TOO_FEW_SCANS)
        return [items[ordinal] for ordinal in sorted(items)]

    def _has_too_few_named_scans(self, items: dict[int, Item]) -> bool:
        """A row that states its path or its archival code leaves no doubt about its file."""
        if all("file" in row.columns or row["arcDocCode"] for row in self.group.documents):
            return False
        return _are_too_few([ordinal for ordinal, item in items.items() if item.files], len(items))

    def _is_surely_paired(self, places: Sequence[int]) -> bool:
        """A row's place in the list names its scan only if the rows count evenly, and each has one."""
        rows = self.group.documents
        serials = [whole_number(row["serial"]) or 0 for row in rows]
        if "file" in rows[0].columns or serials == list(places):
            return True
        if all(row["ordinal"] or row["arcDocCode"] for row in rows):
            return True
        count_on = serials == list(range(serials[0], serials[0] + len(rows))) and serials[0] > 0
        return len(self.used) == len(rows) and (count_on or not any(row["serial"] for row in rows))

    def _places(self) -> Sequence[int]:
        """The list's own numbers, where they number this dossier's documents. Else the rows' order."""
        serials = [whole_number(row["serial"]) or 0 for row in self.group.documents]
        are_its_own = min(serials, default=0) == 1 and len(set(serials)) == len(serials)
        return serials if are_its_own else range(1, len(serials) + 1)

    def _numbered_scans(self, places: Sequence[int]) -> dict[int, str]:
        """1.pdf, 2.pdf… in the dossier's own folder. A number that no row has means that they count something else."""
        if not self.group.documents or "file" in self.group.documents[0].columns:
            return {}
        ordinals = {
            whole_number(row["ordinal"]) or place for row, place in zip(self.group.documents, places, strict=True)
        }
        try:
            found = self.scans.numbered_in(self._names, self.year)
        except Problem as problem:
            self._values().error("file-missing", problem.message)
            return {}
        if found.keys() <= ordinals and not _are_too_few(found, len(ordinals)):
            return found
        self._values().error("file-missing", _TOO_FEW_SCANS if found.keys() <= ordinals else _NUMBERED_OTHERWISE)
        return {}

    def _files(self, values: Values, code: str, ordinal: int, numbered: dict[int, str]) -> list[Payload]:
        row = values.row
        if "file" in row.columns:
            found = [
                self._look(values, partial(self.scans.find, path, *self._names[:3] or [""])) for path in row.paths()
            ]
        else:
            by_dossier = (f"{name}.{ordinal}" for name in self._names)
            found = [self._named(values, [code, row["arcDocCode"], *by_dossier]) or numbered.get(ordinal)]
        paths = [path for path in found if path]
        self.used += [(path, row) for path in paths]
        sha256 = row["sha256"] if re.fullmatch("[0-9A-Fa-f]{64}", row["sha256"]) else ""
        return [self._payload(path, sha256 if path == paths[0] else "") for path in paths]

    def _named(self, values: Values, names: Sequence[str]) -> str | None:
        paths = (self.scans.named_by_code(name, self.year) for name in dict.fromkeys(filter(None, names)))
        return self._look(values, lambda: next(filter(None, paths), None))

    def _look(self, values: Values, search: Callable[[], str | None]) -> str | None:
        try:
            return search()
        except Problem as problem:
            values.error("file-missing", problem.message, "file", "arcDocCode", "ordinal")
            return None

    def _payload(self, path: str, sha256: str = "") -> Payload:
        return Payload.from_path(self.scans.root / path, media_type_of(path), sha256=sha256)

    def _item(self, values: Values, code: str, files: list[Payload]) -> Item:
        row = values.row
        access = _held_if(set_aside.holds_document(row, values.findings), values.access())
        if access is None and self._only_documents_have_modes:
            # There is no dossier's mode to take, and a blank is never open.
            access = self.defaults.access or Access.HELD
        self._modes.append(access)
        title, written = row["subject"] or row["imageTitle"] or row["movieTitle"], values.date("issuedDate")
        fields = {name: row[name] for name in _AS_WRITTEN}
        fields |= {name: values.coded(name) for name in (*_CODED, "typeName", "process", "colour")}
        fields |= {
            "arcDocCode": code,
            "docId": row["docId"] or row["arcDocCode"] or code,
            "mode": _mode(access),
            "maintenance": fields["maintenance"] or self._inherited["maintenance"],
            "language": fields["language"] or self._inherited["language"],
            "confidenceLevel": fields["confidenceLevel"] or _DIGITISED,
            "codeNumber": row["codeNumber"],
            "codeNotation": re.sub(r"\s*([-/])\s*", r"\1", row["codeNotation"]).strip("/"),
            "numberOfPage": values.count("numberOfPage"),
            "description": self._notes(values, [row.text("description"), *values.people()], _LONGEST_DOCUMENT_NOTE),
            "typePic": "02",
            **dict.fromkeys(("subject", "imageTitle", "movieTitle"), title),
            **dict.fromkeys(("issuedDate", "photoTime", "recordDate"), written),
            **dict.fromkeys(("organName", "photographer", "recorder"), row["organName"]),
            **dict.fromkeys(("photoPlace", "recordPlace"), row["place"]),
        }
        return Item(_medium(row, files), fields, files)

    @cached_property
    def _inherited(self) -> dict[str, str]:
        """Faults in them are reported once, with the dossier's own fields."""
        return {name: Values(self.group.row_with(name), Findings()).coded(name) for name in ("maintenance", "language")}

    def _add_whole_file(self) -> None:
        """Art. 8.1.d: a dossier that was scanned as one file is named by its code."""
        # A bare number would fit any document's scan.
        if path := self._named(
            self._values(), [name for name in self._names if name == self.code or not name.isdigit()]
        ):
            modes = [mode for mode in self._modes if mode]
            if self.group.may_have_other_documents:
                modes.append(Access.HELD)
                unknown = Message(
                    "its scan as one file is held, since a list of documents was not read, and may be its own."
                )
                self._values().warn("held", unknown)
            fields = {"arcDocCode": document_code(self.code, 0), "subject": self.fields["title"]}
            fields |= {"mode": _mode(strictest(*modes) if modes else None), "language": self.fields["language"]}
            self.items.append(Item(Medium.TEXT, fields, [self._payload(path)]))
            self.used.append((path, self.group.rows[0]))


def _medium(row: Row, files: list[Payload]) -> Medium:
    """A letter scanned as a JPEG keeps a document's record, which alone has its type and number."""
    seen = medium_of(files[0].media_type) if files else Medium.TEXT
    if seen in (Medium.SOUND, Medium.VIDEO):
        return seen
    stated = next((medium for word, medium in _MEDIA.items() if f" {word} " in f" {fold(row['medium'])} "), None)
    return stated or (Medium.PICTURE if row["imageTitle"] else Medium.VIDEO if row["movieTitle"] else Medium.TEXT)
