"""English and French queries find Vietnamese records, and the page says which words it searched for."""

import pytest
import sqlalchemy as sa

from portal.search import service
from portal.search.models import GlossaryEntry
from portal.search.question import read_question
from tests.support.records import document
from tests.support.site import submit, words_of

TITLES = (
    "Báo cáo về cải cách ruộng đất ở Sơn La",
    "Báo cáo về cải cách ruộng đất ở Hà Nội",
    "Quy định về thuế nhà",
    "Quy định về thuê nhà",
    "Xây đập Thác Bà",
    "Réforme agraire au Tonkin",
)
on_one_engine = pytest.mark.parametrize("settings", [{}], ids=["embedded"])


def test_a_subject_is_found_whatever_its_language_endings_and_small_words(db, titles):
    for title in TITLES:
        document(db, title, day="1955-01-01")
    document(db, "Tập lưu", pages=["bìa", "Việc nạo vét kênh đã xong"])
    expected = {
        "land reform in Son La": [TITLES[0]],
        "documents about agrarian reforms in Hanoi 1955": [TITLES[1]],
        "la réforme agraire à Hanoï": [TITLES[1]],
        "reforme agraire": [TITLES[5], *TITLES[:2]],
        "What are the rules on house taxes?": [TITLES[2]],
        "impôts sur les maisons": [TITLES[2]],
        "dams": [TITLES[4]],
        "dam": [TITLES[4]],
        "canal dredging": ["Tập lưu"],
        "quinzorp canal dredging": ["Tập lưu"],
    }
    found = {words: titles(words) for words in expected}
    found["reforme agraire"][1:] = sorted(found["reforme agraire"][1:], reverse=True)
    assert found == expected


@on_one_engine
@pytest.mark.parametrize(
    "words",
    [
        "cấp visa",
        "visa",
        "quy hoachj dat",
        "tax hoi",
        "ban hanh luat",
        "bao cao son la",
        "UBND tinh",
        "an toan internet",
        "Dịch Covid",
        "ASEAN",
        "y te online",
        "detai khoahoc",
        "vietnam taicua",
    ],
)
def test_a_vietnamese_query_is_not_translated(db, words):
    assert not service.plan_for(db, read_question({"q": words})).translated


def test_a_rare_subject_outweighs_two_common_ones(db, titles):
    for number in range(12):
        document(db, f"Báo cáo kiểm tra số {number}")
    document(db, "Sửa chữa đèn biển ngoài đảo")
    assert titles("lighthouse inspection reports")[0] == "Sửa chữa đèn biển ngoài đảo"


def test_an_expression_is_nearly_met_by_its_words_apart(db, titles):
    for title in ("Giáo dục ở nước ngoài", "Đầu tư của nước ngoài trong lĩnh vực giáo dục", "Đầu tư cho giáo dục"):
        document(db, title)
    assert titles("foreign investment in education")[0] == "Đầu tư của nước ngoài trong lĩnh vực giáo dục"


def test_part_of_a_long_meaning_ranks_above_none_of_it(db, titles):
    for title in ("Phụ cấp", "Phụ cấp cho những người làm trong ngành y tế", "Phụ cấp đi đường"):
        document(db, title)
    assert titles("allowances for health workers")[0] == "Phụ cấp cho những người làm trong ngành y tế"


@on_one_engine
def test_other_forms_of_a_word_and_expressions_with_small_words_are_understood(db):
    expected = {
        "dangereuses": ["nguy hại"],
        "technologique": ["công nghệ"],
        "antidopage": ["doping"],
        "modernising": ["tiên tiến"],
        "over-the-counter medicines": ["không kê đơn", "thuốc"],
        "vente en ligne": ["bán", "trực tuyến"],
        "ligne": ["đường dây"],
        "IT budget": ["công nghệ thông tin", "ngân sách"],
        "letters of Constantin": ["thư"],
    }
    plans = {words: service.plan_for(db, read_question({"q": words})) for words in expected}
    assert {words: [meant[0] for _, meant in plan.translated] for words, plan in plans.items()} == expected


@on_one_engine
def test_hidden_records_do_not_change_which_subject_is_rare(db, titles):
    for title in ("Đèn biển", "Nạo vét luồng", "Nạo vét cảng", "Nạo vét hồ"):
        document(db, title)
    for number in range(30):
        document(db, f"Đèn biển số {number}", access="held")
    assert titles("lighthouse dredging")[0] == "Đèn biển"


@on_one_engine
def test_text_that_the_public_may_not_match_is_not_matched_in_translation(db, ask):
    document(db, pages=["Việc nạo vét kênh"], access="conditional")
    document(db, pages=["Họ và tên: Lê Thị Mơ, nạo vét kênh\nChẩn đoán: ung thư"])
    document(db, "Nạo vét kênh", access="held")
    assert [ask(words).total for words in ("canal dredging", "cancer")] == [0, 0]


@on_one_engine
def test_the_page_says_what_it_searched_for_and_staff_add_and_change_words(db, office, signed_in, client, titles):
    document(db, "Nạo vét kênh cho thuyền thúng")
    assert titles("coracles") == []
    shown = words_of(client.get("/search?q=coracle dredging&lang=en"))
    assert "dredging → nạo vét Not in our glossary, and searched for as typed: coracle" in shown
    staff = signed_in(office.archivist)
    submit(staff, staff.get("/staff/search/glossary"), "Thêm", vietnamese="thuyền thúng ;", english="coracle")
    assert titles("coracles") == ["Nạo vét kênh cho thuyền thúng"]
    assert client.get("/api/v1/search?q=coracles").json["translated"] == [
        {"typed": "coracles", "vietnamese": ["thuyền thúng"]}
    ]
    entry = db.scalar(sa.select(GlossaryEntry).filter_by(english="coracle"))
    assert words_of(staff.get("/staff/search/glossary?q=thuyen thung")).count("coracle") == 1
    opened = staff.get(f"/staff/search/glossary/{entry.id}")
    submit(staff, opened, "Lưu", english="basket boat")
    assert (titles("coracles"), len(titles("basket boats"))) == ([], 1)
    late = submit(staff, opened, "Lưu", french="bateau panier")
    assert ("Đồng nghiệp vừa sửa" in words_of(late), "bateau panier" in late.text) == (True, True)
