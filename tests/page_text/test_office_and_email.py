"""Office, text and e-mail files are searched, and a hit names the page of the view."""

from email.message import EmailMessage

import pytest

from indexer.messages import Problem
from portal.access import policy
from tests.copies.making.office_files import docx
from tests.support.lists import workbook
from tests.support.tools import tool
from tests.support.typescript import typeset

pytestmark = [pytest.mark.once, pytest.mark.thorough]


@pytest.fixture(autouse=True)
def _libreoffice():
    tool("soffice")


def test_a_word_files_hit_names_the_page_of_its_view_and_offers_no_single_page(
    office, signed_in, client, take_in, read_all, found, tmp_path
):
    body = '<w:p><w:r><w:t>Tờ trình</w:t><w:br w:type="page"/><w:t>Xin nạo vét kênh Vĩnh Tế</w:t></w:r></w:p>'
    (record,) = take_in({"a.docx": docx(tmp_path / "a.docx", body).read_bytes()})
    read_all()
    assert found("nạo vét kênh") == [("a.docx", [2])]
    assert 'name="pages"' not in client.get("/search?q=nạo vét kênh").text
    (view,) = office.copies(office.serve("view", record))
    words = signed_in(office.reader).get(f"/read/{view.code}/words/2.json?q=Vĩnh Tế").json
    assert (words["text"], len(words["boxes"]) > 0, record.files[0].pages) == ("Xin nạo vét kênh Vĩnh Tế", True, None)


@pytest.mark.thorough
def test_workbooks_and_text_files_as_people_save_them(take_in, read_all, found):
    take_in(
        {
            "a.xlsx": workbook({"Bảng": [["Hạng mục", "Số tiền"], ["Trạm bơm Đan Hoài", 120]]}),
            "b.txt": "Biên bản họp bàn việc đắp đê\r\n".encode("utf-16"),
            "c.csv": "Xã;Việc\nTân Lập;Xây trường mẫu giáo\n".encode("utf-8-sig"),
        }
    )
    read_all()
    assert [found(words) for words in ("Đan Hoài", "đắp đê", "mẫu giáo")] == [
        [(name, [1])] for name in ("a.xlsx", "b.txt", "c.csv")
    ]


def test_an_email_is_searched_and_viewed_with_the_names_of_its_attachments_but_not_copied(
    office, take_in, read_all, found
):
    letter = EmailMessage()
    letter["From"], letter["To"], letter["Bcc"] = "Văn thư <a@example.org>", "b@example.org", "quinzorp@example.org"
    letter["Subject"] = "Mời họp về chợ nổi"
    letter.set_content("<p>Kính gửi <b>Sở Công Thương</b></p><script>blorvex</script>", subtype="html")
    letter.add_attachment(typeset(["Danh mục bến phà"]), "application", "pdf", filename="phụ lục.pdf")
    (record,) = take_in({"thu.eml": letter.as_bytes()})
    read_all()
    assert [found(words) for words in ("chợ nổi", "Sở Công Thương", "phụ lục", "quinzorp", "blorvex")] == [
        *([("thu.eml", [page])] for page in (1, 1, 1)),
        [],
        [],
    ]
    (view,) = office.copies(office.serve("view", record))
    assert view.files[0].pages == 1
    with pytest.raises(Problem, match="in a DIP"):
        office.approve(office.ask("plain", record))


def test_an_email_does_not_give_away_an_attachment_that_is_a_restricted_record(
    db, office, signed_in, take_in, read_all, found
):
    plan, note, letter = typeset(["Kế hoạch phòng thủ zorblat"]), "Ghi chú blorvex", EmailMessage()
    letter["From"], letter["Subject"] = "a@example.org", "Gửi kế hoạch"
    letter.set_content("Kính gửi")
    letter.add_attachment(plan, "application", "pdf", filename="k.pdf")
    letter.add_attachment(note)
    email, *attached = take_in({"thu.eml": letter.as_bytes(), "k.pdf": plan, "n.txt": f"{note}\n".encode()})
    read_all()
    for record in attached:
        record.staff_access = "held"
    policy.refresh(db, [record.id for record in attached])
    db.commit()
    assert (found("zorblat"), found("blorvex")) == ([], [])
    (view,) = office.copies(office.serve("view", email))
    text = signed_in(office.reader).get(f"/read/{view.code}/words/1.json").json["text"]
    assert (view.files[0].pages, "k.pdf" in text, "blorvex" in text) == (1, True, False)
