"""A bank statement, as Vietnamese banks export it to Excel or CSV."""

import hashlib
import re
from collections import Counter
from dataclasses import dataclass
from datetime import date
from pathlib import Path

from indexer.messages import Message, Problem
from indexer.text import fold
from indexer.workbook.sheets import Sheet, read_sheets

# The best name for each column comes first. Headings are often in two languages, so a part is enough.
_HEADINGS = {
    "amount": ("ghi co", "phat sinh co", "tien vao", "so tien co", "credit", "so tien", "amount"),
    "note": ("noi dung", "dien giai", "mo ta", "chi tiet", "description", "details", "remark"),
    "day": ("ngay giao dich", "transaction date", "ngay gd", "ngay", "date", "thoi gian"),
    "reference": ("tham chieu", "ma giao dich", "so giao dich", "ma gd", "but toan", "chung tu", "so ct", "reference"),
}
_DEBIT = ("ghi no", "phat sinh no", "tien ra", "so tien no", "debit", "so du", "balance")
_AMOUNT = re.compile(r"([+-]?)([0-9]{1,3}(?:([.,])[0-9]{3})(?:\3[0-9]{3})*|[0-9]+)(?:[.,]0{1,2})?")
_NO_REFERENCE = "~"
_INVOICE_CODE = re.compile(r"PD([0-9]{10})(?![0-9])")


@dataclass
class Transfer:
    row: int
    day: date
    amount: int
    note: str
    # The same for the same transfer in any later statement.
    reference: str

    def may_repeat(self, reference: str) -> bool:
        """One layout of a statement gives the bank's reference and another does not, so they cannot be compared."""
        same = reference.startswith(f"{self.day} ") and f" {self.amount} #" in reference
        return same and (_NO_REFERENCE in reference) != (_NO_REFERENCE in self.reference)

    @property
    def invoice_codes(self) -> set[str]:
        note = self.note.upper()
        # Banks wrap notes by putting a space anywhere.
        spaced = re.findall(r"P ?D[ .-]?((?:[0-9] ?){9}[0-9])", note)
        return {f"PD{digits.replace(' ', '')}" for digits in _INVOICE_CODE.findall(note) or spaced}


def _names(heading: str, words: tuple[str, ...]) -> bool:
    return any(f" {word} " in f" {fold(heading)} " for word in words)


def _columns(row: list[str]) -> dict[str, int]:
    found: dict[str, int] = {}
    for column, names in _HEADINGS.items():
        free = [(at, cell) for at, cell in enumerate(row) if at not in found.values() and not _names(cell, _DEBIT)]
        places = (at for name in names for at, cell in free if _names(cell, (name,)))
        if (place := next(places, None)) is not None:
            found[column] = place
    return found


def read_transfers(path: Path) -> list[Transfer]:
    """The money that came in. A row that cannot be read stops the import before anything is recorded."""
    for sheet in read_sheets(path, lambda cell: any(_names(cell, names) for names in _HEADINGS.values())):
        for number, row in enumerate(sheet.rows):
            if {"amount", "note", "day"} <= (columns := _columns(row)).keys():
                return _transfers(sheet, number, columns)
    raise Problem(Message("The file has no columns for the date, the amount received and the transfer's note."))


def _transfers(sheet: Sheet, heading: int, columns: dict[str, int]) -> list[Transfer]:
    transfers, seen = [], Counter[str]()
    for number, row in enumerate(sheet.rows[heading + 1 :], heading + 2):
        cells = {name: row[at] if at < len(row) else "" for name, at in columns.items()}
        names_invoice = re.search(r"PD[0-9]", cells["note"].upper())
        is_total = not any(map(str.isdigit, cells["day"])) and not names_invoice
        # A blank or a dash is money going out. "#N/A" beside our code may be a payment, so it is not passed over.
        if is_total or not any(map(str.isalnum if names_invoice else str.isdigit, cells["amount"])):
            continue
        day, amount = _day(cells["day"], number), _amount(cells["amount"], number)
        if amount > 0:
            named = (
                cells.get("reference", "").lstrip("0")
                or _NO_REFERENCE + hashlib.sha256(fold(cells["note"]).encode()).hexdigest()[:16]
            )
            key = f"{day} {named} {amount}"
            seen[key] += 1  # two like rows of one statement are two transfers
            transfers.append(Transfer(number, day, amount, cells["note"], f"{key} #{seen[key]}"))
    return transfers


def _amount(written: str, row: int) -> int:
    found = _AMOUNT.fullmatch(re.sub(r"(?i)vn[dđ]|[đ₫\s]", "", written))
    if not found or len(found[2]) > 16:
        raise Problem(Message("Row %(row)s: “%(text)s” is not an amount in whole đồng.", row=row, text=written))
    return int(found[1] + re.sub(r"[.,]", "", found[2]))


def _day(written: str, row: int) -> date:
    found = re.search(
        r"([0-9]{4})[-/.]([0-9]{1,2})[-/.]([0-9]{1,2})|([0-9]{1,2})[-/.]([0-9]{1,2})[-/.]([0-9]{4})", written
    )
    try:
        return date(*map(int, found.group(1, 2, 3) if found[1] else found.group(6, 5, 4)))  # type: ignore[index,union-attr]
    except (TypeError, ValueError):
        raise Problem(
            Message("Row %(row)s: “%(text)s” is not a date as day/month/year.", row=row, text=written)
        ) from None
