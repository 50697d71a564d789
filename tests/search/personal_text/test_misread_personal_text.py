"""What a page says of a person stays out of public search when a machine has misread it."""

import pytest

from portal.search.personal_text import private_numbers
from tests.support.records import document

PERSONAL = [
    "Họ và lên: Y Blơng Êban\nChẩn đoán: ung thư",
    "Ho va t6n: Y Blơng Êban\nnhiễm H1V",
    "Họvàtên: Ksor Phươk\nnhiễm HlV",
    "H ọ v à t ê n: Ksor Phươk\nk ỷ l u ậ t",
    "Ksor Phươk, sinb năm 1950, mắc bệnb tâm thẩn",
    "Họ và tên: Lê Văn Tám\ncó tiển án",
    "Họ và tên: Lê Văn Tám\nbị kỷluật",
    "Họ và tên: Lê Văn Tám\nbị kh ai trừ",
    "Họ và tên: Lê Văn Tám\nnghiện rna túy",
    "Họ và tên: Lê Văn Tám\nbị khiển trạch",
    "Xét thấy Nquyễn Văn Thành phạm tội",
    "Xét thấy Nguyễn Văn Th4nh phạm tội",
    "Xét thấy NguyễnVănThành phạm tội",
    "Nay khai-trừ ông Nguyễn-văn-Thành",
    *(f"Xét thấy {surname} Văn Thành phạm tội" for surname in ("Trãn", "Trấn", "Trân", "Lé", "Hoàn", "Ng uyễn")),
    *(f"Xét thấy {name} phạm tội" for name in ("Nguyén Van Thanh", "Nquyễn-văn-Thành", "Trầu Hữu Khoát")),
    *(f"Xét thấy {name} phạm tội" for name in ("Quàmg Thị Mơ", "Nguyễn văn Thành", "nguyễn văn thành")),
    *(f"Xét thấy {name} phạm tội" for name in ("Nguyễn\nVăn Thành", "Nguyễn Văn\nThàmh", "Y Blơmg Êban")),
    *(f"Xét thấy {name} phạm tội" for name in ("Nguyen Van Thamh", "NguyenVan Thanh", "Trấn Ngọc Chắt")),
    "Xét thấy Nguyen Van Thanh pham toi",
    *(f"Xét thấy {name} phạm tội" for name in ("uỳnh Đức Nghĩa", "Đỗ Công mợi", "Võ lăn Xuyến", "Quáca Bá Đệ")),
    "Xét thấy D?ơng Thị Quỳnh phạm tội",
    "XÉT THẤY TRÃN VĂN THÀNH PHẠM TỘI",
    *(f"Họ và tên: Lê Văn Tám\n{matter}" for matter in ("đã ly hôm", "nhiễm HIY", "mắc AIOS", "có ám tù")),
]
HARMLESS = [
    "Họ và tên: Lê Văn Tám\nđược cấp tiền ăn từ tháng tư, năm từ 1960",
    "Họ và tên: Lê Văn Tám\ngiữ các chức vụ và đã cảnh báo lũ hợp lý hơn",
    "Danh sách\n1. Lê Văn Tâm Thân\n2. Trần Kỳ Luật\n3. Lò Văn Khải",
    "Kế hoạch phòng chống H1V và bệnh tâm thẩn của tỉnh",
    "Bộ Công Thương và Sở Văn Hóa hướng dẫn việc xử lý kỷ luật",
    "ĐĂNG KÝ KINH DOANH và Đô Thị Mới: xử lý văn bản về người phạm tội",
    "Họ và tên: Lê Văn Tám\ndự Đại hội XIV, làm ở HTV, bị cảm",
]


@pytest.mark.parametrize("settings", [{}], ids=["embedded"])
def test_a_misread_label_name_or_matter_still_holds_the_text_and_everyday_words_do_not(db, titles):
    for text in (*PERSONAL, *HARMLESS):
        document(db, text.replace("\n", " / "), pages=[f"{text}\nquinzorp"])
    assert sorted(titles("quinzorp")) == sorted(text.replace("\n", " / ") for text in HARMLESS)


@pytest.mark.parametrize(
    ("text", "masked"),
    [
        ("số 0l2345678, cấp năm 1980", "số •••, cấp năm 1980"),
        ("gọi O9l2 345 678 ngay", "gọi ••• ngay"),
        ("thẻ 1234S6789", "thẻ •••"),
        ("Số 120 Bis, ISO 9001, Sol 2015", "Số 120 Bis, ISO 9001, Sol 2015"),
    ],
)
def test_a_number_with_letters_for_figures_is_masked(text, masked):
    assert private_numbers.masked(text) == masked
