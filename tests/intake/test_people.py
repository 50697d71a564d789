"""People in workbooks, finding aids and lists, from intake to an order for their page."""

import lxml.html
import pytest

from indexer.enums import Access
from indexer.people_in_notes import from_heading
from indexer.records import Defaults
from indexer.workbook.packing import pack_workbook
from portal.intake.service import index_paths
from portal.search.persons import lookup
from portal.search.persons.lookup import Sought
from portal.search.query import syllables
from tests.support import records
from tests.support.lists import workbook
from tests.support.site import words_of

AWARDS = """DANH SÁCH KHEN THƯỞNG
1. Ông Nguyễn Văn Thành, sinh năm 1931, quê xã Đại Đồng, tỉnh Hà Tây
2 Trần Thị Mận Nữ 1935 Xã Kim Liên, Nghệ An
3. LÒ VĂN PÂNG (tức Lò Mạnh) - 1928 - Sơn La
CHỦ TỊCH Phạm Văn Ký"""
FINDING_AID = """<ead xmlns="urn:isbn:1-931666-22-9"><archdesc level="fonds"><did><unitid>E1</unitid>
<unittitle>Phông</unittitle></did><dsc><c level="file"><did><unittitle>Thư từ</unittitle></did><controlaccess>
<persname>Đặng, Thùy Trâm (tức Thùy), 1942-1970</persname><persname audience="internal">Lê Văn Kín</persname>
<geogname role="birthplace">Huế</geogname></controlaccess></c></dsc></archdesc></ead>"""


@pytest.fixture
def found(db):
    def finding(*sought):
        records.index(db)
        return [
            (one.record.title, *map(one.person.__getattribute__, ("born", "place")))
            for one in lookup.find(db, Sought(*sought))
        ]

    return finding


@pytest.fixture
def packed(archive, tmp_path):
    def packing(sheets):
        (book := tmp_path / "ml.xlsx").write_bytes(workbook(sheets))
        assert not pack_workbook(book, tmp_path, tmp_path / "out", Defaults("P1", Access.OPEN)).failed
        index_paths(archive, [tmp_path / "out"])

    return packing


def test_a_list_with_a_dossier_for_each_person(packed, found):
    headings = ["STT", "Số hồ sơ", "Họ và tên", "Bí danh", "Năm sinh", "Quê quán", "Ghi chú"]
    rows = [[1, 101, "Lê Văn Tám", "Ba Lê", 1931, "Sông Bé"], [2, 102, "Lê Văn Tám", "", "02/03/1950", "Huế"]]
    packed({"Đi B": [headings, *rows, [3, 103, "Lê Văn Kín", "", 1940, "Huế", "Mật"]]})
    first, second = ("Hồ sơ Lê Văn Tám", 1931, "Sông Bé"), ("Hồ sơ Lê Văn Tám", 1950, "Huế")
    assert found("le van tam", 1932) == found("Ba Lê") == [first]
    assert (found("Lê Văn Tám", None, "tỉnh Bình Dương")[0], found("Lê Văn Tám", None, "Thừa Thiên")[0]) == (
        first,
        second,
    )
    assert found("Lê Văn Kín") == []


def test_a_sheet_of_people_adds_to_the_dossiers_of_another(packed, found):
    named = [["Mã hồ sơ", "Họ đệm", "Tên", "Năm sinh"], ["P1.1", "Bùi Thị", "Xuân", 1920], ["P1.1", "Võ Văn", "Tần"]]
    packed({"Người": named, "Hồ sơ": [["Mã hồ sơ", "Tiêu đề hồ sơ", "Ngày bắt đầu"], ["P1.1", "Khen thưởng", "1960"]]})
    assert found("Bùi Thị Xuân") + found("Võ Văn Tần") == [("Khen thưởng", 1920, ""), ("Khen thưởng", None, "")]


def test_names_as_they_are_typed_and_none_of_the_staff(packed, found):
    headings = ["Mã hồ sơ", "Tiêu đề hồ sơ", "Họ và tên", "Năm sinh", "Họ và tên (người nhập)"]
    rows = [
        ["P1.1", "Một", "Nguyễn Thị\nMinh Khai", 1910, "Võ Văn Nhập"],
        ["P1.2", "Hai", "Ông Lê Văn Tám (tức Ba Lê)"],
    ]
    packed(
        {"Hồ sơ": [headings, *rows], "Cán bộ chỉnh lý": [["STT", "Họ và tên", "Năm sinh"], [1, "Võ Văn Nhập", 1990]]}
    )
    names = ("Nguyễn Thị Minh Khai", "Lê Văn Tám", "Ba Lê", "Võ Văn Nhập")
    assert [one[:2] for name in names for one in found(name)] == [("Một", 1910), ("Hai", None), ("Hai", None)]


def test_headings_of_finding_aids():
    headings = ("Võ Nguyên Giáp 1911-2013", "Hồ Chí Minh, Chủ tịch, 1890-1969", "Doumer, Paul, d. 1932")
    assert [from_heading(one)[::2] for one in headings] == [
        ("Võ Nguyên Giáp", 1911),
        ("Hồ Chí Minh", 1890),
        ("Doumer Paul", None),
    ]


def test_a_finding_aids_people_but_not_those_for_staff(archive, tmp_path, found):
    (aid := tmp_path / "aid.xml").write_text(FINDING_AID, encoding="utf-8")
    index_paths(archive, [aid], access="open")
    assert (found("dang thuy tram"), found("Lê Văn Kín")) == ([("Thư từ", 1942, "Huế")], [])


def test_a_list_on_a_page_is_machine_read(db, found):
    records.document(db, "Khen", pages=["Bìa", AWARDS])
    assert [found(name) for name in ("Nguyễn Văn Thành", "tran thi man", "Lò Mạnh", "Phạm Văn Ký", "Văn Thành")] == [
        [("Khen", 1931, "xã Đại Đồng, tỉnh Hà Tây")],
        [("Khen", 1935, "Xã Kim Liên, Nghệ An")],
        [("Khen", 1928, "Sơn La")],
        [],
        [],
    ]


ROLL = """DANH SÁCH KHEN THƯỞNG
1. Y Blơng Êban, sinh năm 1970, quê xã Ea Tul
2. H'Nhuôn Niê, 1972
3. K'Brẻo
4. Pờ Xì Tài, SN 1950
5. Jean Mercier, sinh ngày 02/03/1921"""


def test_people_of_all_peoples_are_found(db, found):
    records.document(db, "Khen", pages=[ROLL, "Họ và tên: lò thị mai Năm sinh: 1960"])
    typed = ("y blong eban", "H’Nhuôn Niê", "K Breo", "Pờ Xì Tài", "Mercier Jean", "Lò Thị Mai", "Y Blơng", "KBrẻo")
    assert [born for name in typed for _, born, _ in found(name)] == [1970, 1972, None, 1950, 1921, 1960, 1970, None]


@pytest.mark.parametrize(
    ("page", "born"),
    [
        ("Họ và tên: Nguyễn Văn Mẫu, sinh năm 1931, hy sinh năm 1968", 1931),
        ("Họ và tên: Nguyễn Văn Mẫu, hy sinh năm 1968", None),
        ("Họ và tên: Nguyễn Văn Mẫu Hy sinh năm 1968", None),
        ("Họ và tên: Nguyễn Văn Mẫu, nhập ngũ 1965", None),
        ("Họ và tên: Nguyễn Văn Mẫu, sinh tại Huế, mất năm 1968", None),
        ("STT Họ và tên Năm hy sinh Quê quán\n1 Nguyễn Văn Mẫu 1968 Huế", None),
        ("STT Họ và tên Năm sinh Năm hy sinh\n1 Nguyễn Văn Mẫu 1931 1968", 1931),
    ],
)
def test_only_a_year_of_birth_is_taken_for_one(db, found, page, born):
    records.document(db, "Khen", pages=[page])
    assert [one[1] for one in found("Nguyễn Văn Mẫu")] == [born]


def test_a_place_fits_only_by_its_whole_name(db):
    records.document(db, "Khen", pages=["Họ và tên: Nguyễn Văn Mẫu, quê xã Mẫu Thượng, huyện Hạ Hòa, tỉnh Hà Tây"])
    records.index(db)
    right = ["Mẫu Thượng", "xa mau thuong", "Mẫu Thượng Hà Tây", "xã Mẫu Thượng, Hà Nội", "huyện Hạ Hoà"]
    wrong = ["Mẫu Hạ", "mau ha", "Mẫu", "Thượng Hạ", "Mẫu Thương", "Mẫu Thượng, Nghệ An"]
    fitting = [one for one in right + wrong if lookup.find(db, Sought("Nguyễn Văn Mẫu", None, one))[0].has_the_place]
    assert fitting == right


@pytest.mark.parametrize("typed", ["ông Nguyễn Văn Mẫu", "Liệt sĩ Nguyễn Văn Mẫu", "Nguyễn Mẫu", "cu nguyen mau"])
def test_a_person_is_found_once_with_a_title_or_without_the_middle_name(db, client, typed):
    form = "Họ và tên: Nguyễn Văn Mẫu"
    records.document(db, "Khen", pages=[form, "Bìa", form], description=form)
    records.index(db)
    page = client.get("/search/person", query_string={"name": typed})
    assert (page.text.count("<li id="), "người này: 1" in words_of(page), "trang 1, 3" in words_of(page)) == (
        1,
        True,
        True,
    )


def test_a_hit_leads_to_an_order_for_just_its_page_and_shows_nothing_else_of_the_list(db, office, signed_in):
    record = records.document(db, "Khen", pages=["Bìa", AWARDS, "Hết"])
    records.index(db)
    reader = signed_in(office.reader)
    page = reader.get("/search/person?name=nguyen van thanh&year=1931")
    assert [words in words_of(page) for words in ("Do máy đọc", "Xin bản sao trang 2", "Đại Đồng")] == [
        True,
        True,
        False,
    ]
    assert "Chỉ trang 2" in words_of(
        reader.post("/basket", data={"code": record.code, "pages": "2"}, follow_redirects=True)
    )
    assert lxml.html.fromstring(reader.get("/order/service").text).get_element_by_id(f"pages-{record.id}").value == "2"


def test_keys_that_were_typed_with_the_keyboard_off():
    typed = "nguwowif nguoiwf quyeets quyetes dinhdj hoaf giaays cuwus hoawcj tru7o7ng2 d9a6t1 qua1"
    meant = ["người", "người", "quyết", "quyết", "định", "hòa", "giấy", "cứu", "hoặc", "trường", "đất", "quá"]
    assert list(map(syllables.from_keys, typed.split())) == meant
