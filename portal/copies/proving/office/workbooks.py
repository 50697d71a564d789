"""The cells of Excel files as they were last saved, with no formula worked out again."""

import io
from datetime import datetime, time, timedelta
from typing import IO, Any

import openpyxl
import xlrd

from portal.copies.proving.office.stored import Stored, Value


def xlsx_cells(file: IO[bytes]) -> Stored:
    stored = Stored()
    results, formulas = (openpyxl.load_workbook(file, read_only=True, data_only=flag) for flag in (True, False))
    for sheet, written in zip(results.worksheets, formulas.worksheets, strict=True):
        sheet.reset_dimensions()  # some programs state them wrongly
        written.reset_dimensions()
        for row, written_row in zip(sheet.iter_rows(), written.iter_rows(), strict=True):
            for cell, as_written in zip(row, written_row, strict=True):
                if cell.value is not None:
                    _add(stored, cell.value, cell.number_format, f"{sheet.title}!{cell.coordinate}")
                elif as_written.data_type == "f" and cell.data_type != "str":
                    raise ValueError(f"{sheet.title}!{as_written.coordinate} has no stored result")
    return stored


def xls_cells(content: bytes) -> Stored:
    stored = Stored()
    book = xlrd.open_workbook(file_contents=content, formatting_info=True, ragged_rows=True, logfile=io.StringIO())
    for sheet in book.sheets():
        for row in range(sheet.nrows):
            for column, cell in enumerate(sheet.row(row)):
                if cell.ctype == xlrd.XL_CELL_ERROR:
                    stored.passages.append(xlrd.error_text_from_code[cell.value])
                elif cell.ctype == xlrd.XL_CELL_BOOLEAN:
                    _add(stored, bool(cell.value), "", "")
                elif cell.ctype in (xlrd.XL_CELL_TEXT, xlrd.XL_CELL_NUMBER, xlrd.XL_CELL_DATE):
                    shown_as = book.format_map[book.xf_list[cell.xf_index].format_key].format_str or "General"
                    is_date = cell.ctype == xlrd.XL_CELL_DATE
                    value = xlrd.xldate_as_datetime(cell.value, book.datemode) if is_date else cell.value
                    _add(stored, value, shown_as, f"{sheet.name}!{xlrd.cellname(row, column)}")
    return stored


def _add(stored: Stored, value: Any, shown_as: str, place: str) -> None:
    if isinstance(value, str):
        stored.passages.append(value.replace("_x000D_", ""))
    elif isinstance(value, bool):
        stored.passages.append(str(value))
    elif isinstance(value, int | float | datetime | time | timedelta):
        stored.values.append(Value(value, shown_as or "General", place))
