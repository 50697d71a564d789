"""A name that a machine misread is found below the exact matches, and is marked as near."""

import pytest

from portal.access import closed_pages, policy
from portal.search import service
from portal.search.persons import misread_names, near_matches
from portal.search.question import read_question
from tests.support import records
from tests.support.records import document
from tests.support.site import words_of

NAME = "Nguyễn Văn Dũng"


def row(name):
    return f"Danh sách khen thưởng\n1. Lê Thị Mơ 1930\n2. {name} 1932 Can Lộc\n3. Trần Hữu Sáu 1928"


@pytest.mark.parametrize(
    ("name", "written", "is_near"),
    [
        *((NAME, one, True) for one in ("Nguyễn Văn Dũnq", "Nguyễn Văn pũng", "Nguyễn Văn Dũg", "Nguyn Văn Dũng")),
        *((NAME, one, True) for one in ("Nquyễn Văn Dũng", "Nguyễn V4n Dũng", "Nguyễn Văn Dũ ng", "Ngu yễn Văn Dũng")),
        *((NAME, one, True) for one in ("NguyễnVăn Dũng", "Nguyễn VănDũng", "NguyễnVănDũng", "NGUYỄN VĂN DŨNC")),
        *((NAME, one, True) for one in ("Nguyễn-văn-Dũnq", "Nguyễn Văn D.ng", "guyễn Văn Dũng", "Nguyễn\nVăn Dũnq")),
        ("Lê Văn Tám", "Lê Văn Tárn", True),
        ("Y Blơng Êban", "Y Blơmg Êban", True),
        ("Jean Dupont", "Jean Dupout", True),
        *((NAME, one, False) for one in ("Nguyễn Văn Hùng", "Nguyễn Văn Đông", "Nguyễn Văn Hưng", "NguyễnVăn Hùng")),
        *((NAME, one, False) for one in ("Nguyễn Vạn Tùng", "Nguyễn Văn Dũnqq", "Nguyễn Văn, Dũnq")),
        ("Nguyễn Văn Anh", "Nguyễn Văn An ở", False),
        ("Lê Văn Ngổ", "Lý Văn Ngổ", False),
        ("Lê Văn Học", "về văn học", False),
    ],
)
def test_one_wrong_letter_or_space_is_near_and_another_name_is_not(name, written, is_near):
    sought = misread_names.chunks_of(name)
    near = (words for key, words in misread_names.on_page(row(written)) if key in misread_names.keys_near(sought))
    assert any(misread_names.is_misreading(sought, words) for words in near) == is_near


@pytest.mark.parametrize("name", [NAME, "Dương Xuân Dũng"], ids=["surely a name", "perhaps a name"])
def test_near_matches_come_below_the_exact_ones_and_are_marked(db, ask, client, name):
    for title, written in {"misread": "Dũnq", "another man": "Hùng", "no accent": "Dung", "exact": "Dũng"}.items():
        document(db, title, pages=["bìa", row(name.replace("Dũng", written))])
    hits = [(hit.record.title, hit.pages, hit.is_near) for hit in ask(name).hits]
    assert hits == [("exact", [2], False), ("no accent", [2], True), ("misread", [2], True)]
    assert "misread" in [hit.record.title for hit in ask(name.lower() if name != NAME else f"{name} 1932").hits]
    for strict in (ask(f'"{name}"'), ask(name, exact="1"), ask("Dũng")):
        assert "misread" not in [hit.record.title for hit in strict.hits]
    page = client.get("/search", query_string={"q": name})
    assert (words_of(page).count("Gần đúng"), "Dũnq" in page.text) == (2, False)
    assert "Kết quả gần đúng" in words_of(client.get("/search/person", query_string={"name": name}))


def test_no_near_match_comes_from_text_that_the_searcher_may_not_match(db, office, ask, client):
    misread = row("Nguyễn Văn Dũnq")
    document(db, "conditional", pages=[misread], access="conditional")
    personal = document(db, "personal", pages=[misread, "Họ và tên: Lê Thị Mơ\nChẩn đoán: ung thư"])
    closed, withdrawn = document(db, "closed", pages=["bìa", misread]), document(db, "withdrawn", pages=[misread])
    assert {hit.record.title for hit in ask(NAME).hits} == {"closed", "withdrawn"}
    closed_pages.change(db, closed.files[0], [2], [], office.archivist.id, "đời tư")
    withdrawn.withdrawn = True
    policy.refresh(db, [withdrawn.id])
    db.commit()
    for behind in (True, False):
        assert ask(NAME, behind=behind).total == 0
        assert "Kết quả gần đúng" not in client.get("/search/person", query_string={"name": NAME}).text
    question = read_question({"q": NAME})
    assert [hit.record for hit in service.search(db, question, granted=[personal.id]).hits] == [personal]
    assert service.search(db, question, for_staff=True).total == 3


@pytest.mark.parametrize("settings", [{}], ids=["embedded"])
def test_the_viewer_opens_at_a_near_match_and_a_passage_shows_it(db, office, signed_in):
    record = document(db, pages=["bia", "Tang bang khen cho ong Nguyen Van Dunq"])
    (view,) = office.copies(office.serve("view", record))
    records.index(db)
    reader = signed_in(office.reader)
    assert reader.get(f"/read/{view.code}/pages.json", query_string={"q": NAME}).json["found"] == [2]
    assert "<mark>Nguyen Van Dunq</mark>" in reader.get("/search", query_string={"q": NAME}).text


@pytest.mark.parametrize("settings", [{}], ids=["embedded"])
@pytest.mark.database
def test_hidden_records_and_other_names_do_not_push_out_a_near_match(db, ask, monkeypatch):
    monkeypatch.setattr(near_matches, "_MOST_RECORDS", 2)
    for _ in range(2):
        document(db, "held", pages=[row("Nguyễn Văn Dũna")], access="held")
        document(db, "personal", pages=[row("Nguyễn Văn Dũna"), "Họ và tên: Lê Thị Mơ\nChẩn đoán: ung thư"])
        document(db, "another man", pages=[row("NguyễnVăn Cung")])
    document(db, "long", pages=[row("Nguyễn Văn Dũna")] * 3)
    document(db, "open", pages=[row("Nguyễn Văn Dũnq")])
    assert {hit.record.title: hit.pages for hit in ask(NAME).hits} == {"long": [1, 2, 3], "open": [1]}


@pytest.mark.parametrize("name", ["Phạm Thị Hường", "Dương Xuân Hường"], ids=["surely a name", "perhaps a name"])
def test_a_name_among_other_words_has_its_near_matches(db, ask, name):
    document(db, "exact", pages=[row(name)])
    document(db, "misread", pages=[row(f"{name[:-1]}q")])
    document(db, "elsewhere", pages=[f"Sổ hộ tịch\n1. {name[:-1]}q 1940 Nghi Xuân"])
    for form in ("{} Can Lộc", "{}, Can Lộc", "{}, Lộc", "danh sách {}", "{} 1932 Can Lộc"):
        for query in (form.format(name), form.format(name).lower()):
            hits = [(hit.record.title, hit.pages, hit.is_near) for hit in ask(query).hits]
            assert hits == [("exact", [1], False), ("misread", [1], True)], query


@pytest.mark.parametrize("settings", [{}], ids=["embedded"])
@pytest.mark.parametrize("for_a_page", [False, True])
def test_other_accents_are_marked_as_near_on_any_number_of_pages(db, for_a_page):
    others = [row("Nguyễn Văn Dung")] * 30
    document(db, "never", pages=others)
    document(db, "at last", pages=[*others, row(NAME)])
    records.index(db)
    hits = service.search(db, read_question({"q": NAME}), for_a_page=for_a_page).hits
    assert {hit.record.title: hit.is_near for hit in hits} == {"never": True, "at last": False}
    assert [hit.pages for hit in hits if not hit.is_near] == [[31]]
