"""What an archivist says of a row without typing it in a cell: hiding it, striking it out, or a comment."""

from pathlib import Path

import openpyxl
import pytest
from openpyxl.cell.rich_text import CellRichText, TextBlock
from openpyxl.cell.text import InlineFont
from openpyxl.comments import Comment
from openpyxl.styles import Font

from indexer.kinds import Access
from indexer.records import Defaults
from indexer.workbook.packing import pack_workbook
from tests.copies.making.office_files import saved_as
from tests.support.packages import documents_of

HEADINGS = ["Mã hồ sơ", "Tiêu đề hồ sơ", "Chế độ sử dụng"]


def book_of(*rows):
    book = openpyxl.Workbook()
    book.active.title = "Bìa"
    sheet = book.create_sheet("Mục lục & ghi chú")
    for row in rows:
        sheet.append(row)
    return book, sheet


@pytest.fixture
def pack(tmp_path, read):
    """The findings, and each dossier's package."""

    def pack(book, suffix="xlsx"):
        book.save(path := tmp_path / "book.xlsx")
        if suffix != "xlsx":
            path = saved_as(path, suffix)
        packing = pack_workbook(path, tmp_path, tmp_path / "out", Defaults("P1", Access.OPEN))
        findings = [*packing.findings, *(finding for one in packing.packages for finding in one.findings)]
        return [str(one.message) for one in findings], [read(Path(one.path)) for one in packing.packages]

    return pack


def standing(packages):
    return {one.records[1].title: one.records[1].access for one in packages}


@pytest.mark.parametrize("suffix", ["xlsx", "xls", "ods"])
def test_a_row_that_is_hidden_struck_out_or_has_a_warning_comment_is_held(pack, suffix):
    titles = ["thường", "ẩn", "gạch", "gạch một phần", "lời nhắc", "lời khen", "gạch ô trống"]
    book, sheet = book_of(HEADINGS, *([f"P1.{at}", title, "01"] for at, title in enumerate(titles, 1)))
    sheet["C1"].comment = Comment("Ghi 03 nếu là tài liệu mật", "Mẫu")
    sheet.row_dimensions[3].hidden = True
    sheet["B4"].font = sheet["D8"].font = Font(strike=True)
    sheet["B5"] = CellRichText("gạch ", TextBlock(InlineFont(strike=True), "một phần"))
    sheet["E6"].comment = Comment("Người Mẫu:\nHạn chế", "Người Mẫu")
    sheet["B7"].comment = Comment("Đã kiểm tra, không mật", "Mẫu")
    findings, packages = pack(book, suffix)
    assert standing(packages) == dict.fromkeys(titles, "open") | dict.fromkeys(titles[1:5], "held")
    for row, cause in ((3, "hidden"), (4, "struck out"), (5, "struck out"), (6, "Hạn chế")):
        assert any(f"row {row}" in one and cause in one for one in findings), findings


def test_rows_that_a_filter_or_a_folded_group_hides_are_read_as_usual_and_that_is_said(pack):
    book, sheet = book_of(HEADINGS, ["P1.1", "một", "01"], ["P1.2", "hai", "01"], [], ["P1.3", "ba", "01"])
    sheet.auto_filter.ref = "A1:C3"
    sheet.auto_filter.add_filter_column(1, ["một"])
    sheet.row_dimensions[3].hidden = True
    sheet.row_dimensions.group(5, 5, hidden=True)
    findings, packages = pack(book)
    assert set(standing(packages).values()) == {"open"}
    assert any("2 rows that a filter" in one for one in findings)


def test_a_filter_that_chooses_nothing_does_not_explain_a_hidden_row(pack):
    book, sheet = book_of(HEADINGS, ["P1.1", "một", "01"], ["P1.2", "hai", "01"])
    sheet.auto_filter.ref = "A1:C3"
    sheet.row_dimensions[3].hidden = True
    assert standing(pack(book)[1]) == {"một": "open", "hai": "held"}


def test_a_marked_document_is_held_alone_and_a_secret_one_stays_secret(pack):
    rows = [["P1.1", "Hồ sơ", "01", subject, ""] for subject in ("một", "hai", "ba", "bốn")]
    book, sheet = book_of([*HEADINGS, "Trích yếu nội dung", "Ghi chú"], *rows)
    sheet.row_dimensions[3].hidden = True
    sheet["D4"].comment = Comment("Không công khai", "Mẫu")
    (package,) = pack(book)[1]
    assert package.records[1].access == "open"
    assert [one.title for one in documents_of(package) if one.access == "held"] == ["hai", "ba"]

    book, sheet = book_of(HEADINGS, ["P1.2", "Hồ sơ", "03"])
    sheet.row_dimensions[2].hidden = True
    assert [one.code for one in pack(book)[1][0].secrets] == ["P1.2"]


def test_a_comment_on_the_title_of_the_list_holds_all_of_it(pack):
    book, sheet = book_of(["MỤC LỤC HỒ SƠ"], HEADINGS, ["P1.1", "một", "01"])
    sheet["A1"].comment = Comment("Chưa giải mật", "Mẫu")
    assert standing(pack(book)[1]) == {"một": "held"}


@pytest.mark.parametrize(
    ("above", "title", "remark", "comment", "access"),
    [
        ("Tài liệu hạn chế sử dụng", "một", "Hạn chế sử dụng", "Sử dụng có điều kiện", "conditional"),
        ("DANH MỤC HỒ SƠ TUYỆT MẬT", "một", "Hạn chế sử dụng", "", "held"),
        ("", "một (Tuyệt mật)", "Hạn chế sử dụng", "", "held"),
        ("", "một", "Hạn chế sử dụng", "Tuyệt mật", "held"),
        ("", "một", "Hạn chế sử dụng, niêm phong đến 2050", "", "held"),
        ("", "một", "tuyet mat", "", "held"),
    ],
)
def test_a_conditional_mode_explains_a_remark_that_repeats_it_and_no_graver_one(
    pack, above, title, remark, comment, access
):
    book, sheet = book_of([above], ["Hạn chế sử dụng"], [*HEADINGS, "Ghi chú"], ["P1.1", title, "02", remark])
    sheet["B4"].comment = Comment(comment, "Mẫu") if comment else None
    assert list(standing(pack(book)[1]).values()) == [access]
