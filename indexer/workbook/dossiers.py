"""One dossier's rows as the fields and files of an AIP_hoso."""

import re
from collections.abc import Callable
from functools import partial

from indexer import vocabulary
from indexer.examining.media_types import media_type_of
from indexer.findings import Findings
from indexer.formats.codes import code_from_words, document_code
from indexer.formats.pairing import code_key
from indexer.kinds import Access, Medium, medium_of, strictest
from indexer.messages import Message, Problem
from indexer.records import Defaults, Revision
from indexer.text import fold
from indexer.workbook.rows import Group, Row
from indexer.workbook.scans import Scans
from indexer.workbook.values import Values
from indexer.writing import Item, Payload

_DIGITISED = "02"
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
_MEDIA = {
    "anh": Medium.PICTURE,
    "ghi am": Medium.SOUND,
    "am thanh": Medium.SOUND,
    "ghi hinh": Medium.VIDEO,
    "video": Medium.VIDEO,
}


def _mode(access: Access | None) -> str:
    return vocabulary.MODE_CODES.get(access, vocabulary.HELD_MODE) if access else ""


class Draft:
    """Every fault is collected in the group's findings, so that one run shows them all."""

    def __init__(self, group: Group, scans: Scans, defaults: Defaults) -> None:
        self.group, self.scans, self.defaults = group, scans, defaults
        self.used: list[tuple[str, Row]] = []
        self.fonds_code, self.fonds_name = self._fonds()
        self.code = self._code()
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
                "the fonds has no code, so %(code)s was made from its name. Give one with --fonds.", code=code
            )
            self._values("fonds").warn("fonds-code-made", made, "fonds", "fondsName")
        elif not code:
            self._values().warn("no-fonds", Message("no fonds is named. Give one with --fonds."), "fonds", "fondsCode")
        return code, name

    def _code(self) -> str:
        if self.group["arcFileCode"]:
            return self.group["arcFileCode"]
        named = [(row, found[0]) for row in self.group.documents if (found := row.in_file_name())]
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
        if not self.group["notation"]:
            lacking = Message("the dossier has no code or number, and its files' names give none.")
            self._values().error("no-code", lacking, "arcFileCode", "notation")
            return ""
        year = re.search(
            "[0-9]{4}", self.group["startDate.year"] or self.group["startDate"] or self.group["startDate.day"]
        )
        parts = (self.fonds_code, year[0] if year else "", self.group["notation"], self.group["inventory"])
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
        for row in {(row["mode"], row["secrecy"]): row for row in reversed(self.group.rows)}.values():
            if access := Values(row, self.group.findings).access():
                stated[access] = row
        if len(stated) > 1:
            mixed = Message("the dossier's rows give different access modes, so the strictest was used.")
            Values(stated[strictest(*stated)], self.group.findings).warn("mixed-modes", mixed, "mode", "secrecy")
        if stated:
            return strictest(*stated)
        if self._only_documents_have_modes() and (modes := [mode for mode in self._modes if mode]):
            return min(modes, key=list(Access).index)
        if not self.defaults.access:
            self._values().warn(
                "held", Message("no access mode is given, so the dossier will be held."), "mode", "secrecy"
            )
        return self.defaults.access

    def _only_documents_have_modes(self) -> bool:
        names = {"mode", "secrecy"}
        return not names & set(self.group.rows[0].columns) and any(names & set(r.columns) for r in self.group.documents)

    def _fields(self) -> dict[str, str]:
        group = self.group
        for row in group.rows:
            if row["title"] and fold(row["title"]) != fold(group["title"]):
                other = Message("an earlier row gives this dossier's code another title.")
                Values(row, group.findings).error("two-titles", other, "title")
        if not group["title"]:
            self._values().warn("no-title", Message("the dossier has no title, so its code stands for one."), "title")
        fields = {name: self._values(name).coded(name) for name in _CODED}
        fields |= {name: self._values(name).count(name) for name in ("numberOfPaper", "numberOfPage")}
        for name in ("startDate", "endDate"):
            fields[name] = self._values(name, f"{name}.day", f"{name}.month", f"{name}.year").date(name)
        stated = self._values("totalDoc").number("totalDoc")
        if stated is not None and self.items and stated != len(self.items):
            wrong = Message(
                "it says %(stated)s documents, but %(count)s are listed.", stated=stated, count=len(self.items)
            )
            self._values("totalDoc").warn("wrong-count", wrong, "totalDoc")
        notes = (group.row_with(name).text(name) for name in ("summary", "description"))
        return fields | {
            "arcFileCode": self.code,
            "title": group["title"] or self.code,
            "mode": _mode(self._access()),
            "keyword": group["keyword"],
            "inforSign": group["inforSign"],
            "totalDoc": str(len(self.items) or stated or 0),
            "confidenceLevel": fields["confidenceLevel"] or _DIGITISED,
            "paperFileCode": group["paperFileCode"] or self.code,
            "description": "\n".join(filter(None, notes)),
        }

    def _items(self) -> list[Item]:
        items: dict[int, Item] = {}
        codes: set[str] = set()
        for position, row in enumerate(self.group.documents, 1):
            values, in_name = Values(row, self.group.findings), row.in_file_name()
            own_name = in_name if in_name and code_key(in_name[0]) == code_key(self.code) else None
            ordinal = values.number("ordinal") or (int(own_name[1]) if own_name else position)
            if own_name and int(own_name[1]) != ordinal:
                differs = Message("the file's name gives the ordinal %(number)s.", number=own_name[1])
                values.warn("ordinal-differs", differs, "ordinal")
            elif in_name and not own_name and self.group["arcFileCode"]:
                values.warn("name-differs", Message("the file's name gives another dossier's code."), "file")
            stated = row["arcDocCode"]
            code = stated if stated.count(".") >= 3 or stated.startswith(self.code + ".") else ""
            code = code or (".".join(own_name) if own_name else document_code(self.code, ordinal))
            if ordinal in items or code in codes:
                twice = Message("an earlier document of this dossier has the same ordinal or code.")
                values.error("duplicate-code", twice, "ordinal", "arcDocCode", "file")
            codes.add(code)
            items[ordinal] = self._item(values, code, self._files(values, code, ordinal))
        return [items[ordinal] for ordinal in sorted(items)]

    def _files(self, values: Values, code: str, ordinal: int) -> list[Payload]:
        row = values.row
        if "file" in row.columns:
            found = [self._look(values, partial(self.scans.find, path, self.code)) for path in row.paths()]
        else:
            names = filter(None, dict.fromkeys((code, row["arcDocCode"], f"{self.code}.{ordinal}")))
            found = [self._look(values, lambda: next(filter(None, map(self.scans.named_by_code, names)), None))]
        paths = [path for path in found if path]
        self.used += [(path, row) for path in paths]
        sha256 = row["sha256"] if re.fullmatch("[0-9A-Fa-f]{64}", row["sha256"]) else ""
        return [self._payload(path, sha256 if path == paths[0] else "") for path in paths]

    def _look(self, values: Values, search: Callable[[], str | None]) -> str | None:
        try:
            return search()
        except Problem as problem:
            values.error("file-missing", problem.message, "file", "arcDocCode", "ordinal")
            return None

    def _payload(self, path: str, sha256: str = "") -> Payload:
        return Payload.from_path(self.scans.root / path, media_type_of(path), sha256=sha256)

    def _item(self, values: Values, code: str, files: list[Payload]) -> Item:
        row, access = values.row, values.access()
        if access is None and self._only_documents_have_modes():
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
            "maintenance": fields["maintenance"] or self._inherited("maintenance"),
            "language": fields["language"] or self._inherited("language"),
            "confidenceLevel": fields["confidenceLevel"] or _DIGITISED,
            "codeNumber": row["codeNumber"],
            "codeNotation": re.sub(r"\s*([-/])\s*", r"\1", row["codeNotation"]).strip("/"),
            "numberOfPage": values.count("numberOfPage"),
            "description": row.text("description"),
            "typePic": "02",
            **dict.fromkeys(("subject", "imageTitle", "movieTitle"), title),
            **dict.fromkeys(("issuedDate", "photoTime", "recordDate"), written),
            **dict.fromkeys(("organName", "photographer", "recorder"), row["organName"]),
            **dict.fromkeys(("photoPlace", "recordPlace"), row["place"]),
        }
        return Item(_medium(row, files), fields, files)

    def _inherited(self, name: str) -> str:
        """Faults in it are reported once, with the dossier's own fields."""
        return Values(self.group.row_with(name), Findings()).coded(name)

    def _add_whole_file(self) -> None:
        """Art. 8.1.d: a dossier that was scanned as one file is named by its code."""
        path = self._look(self._values(), lambda: self.scans.named_by_code(self.code)) if self.code else None
        if path:
            modes = [mode for mode in self._modes if mode]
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
