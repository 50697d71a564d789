"""People mend a page's text. It is searchable at once, has a history, and reaches nobody who may not see the page."""

import pytest
import sqlalchemy as sa

from portal.access import closed_pages, policy, publishing
from portal.catalogue.models import PageText
from portal.catalogue.text_corrections import TextCorrection
from portal.copies.register import path_of
from portal.intake import erasing
from portal.intake.models import UnreadScan
from portal.notices.models import Notice
from portal.page_text import correcting
from portal.reports import service as reports
from portal.reports.models import Result
from portal.requests.readers import personal_data
from tests.support import records
from tests.support.records import document
from tests.support.site import make_user, submit, text_of_file, words_of
from tests.support.typescript import scan_of, typeset, worn_page

pytestmark = pytest.mark.database


@pytest.fixture
def staff(office, signed_in):
    return signed_in(office.archivist)


@pytest.fixture
def correct(db, office):
    def correcting_a_page(record, page, text):
        file = record.files[0]
        seen = correcting.version_of(file, correcting.current_text(db, file, page))
        correcting.save(db, file, page, text, seen, office.archivist)
        db.commit()

    return correcting_a_page


def total(client, words):
    return client.get("/api/v1/search", query_string={"q": words, "exact": 1}).json["total"]


def test_a_correction_is_searchable_at_once_has_a_history_and_can_be_withdrawn(db, staff, client, read_all):
    record = document(db, pages=["bia", "xin cap ruong blorvex"])
    records.index(db)
    address = f"/staff/preview/{record.files[0].id}/text/2"
    saved = submit(staff, staff.get(address), "Lưu", text="Xin cấp ruộng\r\n<b>quinzorp</b>")
    assert (total(client, "quinzorp"), total(client, "blorvex")) == (1, 0)
    assert "<ins>Xin cấp ruộng\n&lt;b&gt;quinzorp&lt;/b&gt; </ins>" in saved.text
    withdrawn = submit(staff, saved, "Trở về bản máy")
    assert (total(client, "quinzorp"), total(client, "blorvex")) == (0, 1)
    assert "Đã rút lại" in words_of(withdrawn)


@pytest.mark.once
def test_a_withdrawn_correction_gives_a_scan_back_its_word_boxes(db, office, take_in, read_all, correct):
    (record,) = take_in({"a.pdf": scan_of(worn_page(["Hội đồng đã xem xét việc trồng rừng phòng hộ."], wear=0.6))})
    read_all()
    file, stored = record.files[0], sa.select(PageText.text, PageText.boxes)
    as_read = db.execute(stored).one()
    correct(record, 1, "sửa nhầm")
    correcting.withdraw(db, file, 1, correcting.version_of(file, "sửa nhầm"), office.archivist)
    read_all()
    assert (len(as_read.boxes), db.execute(stored).one(), db.get(UnreadScan, file.id)) == (8 * 10, as_read, None)


def test_a_colleagues_correction_is_not_overwritten_unseen(db, staff, correct, client):
    record = document(db, pages=["một"])
    opened = staff.get(f"/staff/preview/{record.files[0].id}/text/1")
    correct(record, 1, "quinzorp")
    refused = submit(staff, opened, "Lưu", text="blorvex")
    assert "<del>quinzorp </del><ins>blorvex </ins>" in refused.text
    submit(staff, refused, "Lưu")
    assert [one.text for one in correcting.history(db, record.files[0], 1)] == ["blorvex", "quinzorp"]


def test_it_survives_indexing_again_outranks_any_reading_and_changes_no_copy(
    db, office, take_in, read_all, found, correct, phongdoc
):
    garbled = typeset(["q@A)(5A5/O5A+O5A/<@R5A)N6A*N6A;Y5/A/Y5/A;965.A5p4O id0A$^5.A$PA?,4A?V;A=0R*A?O@A*/nA$2<A4"])
    (record,) = take_in({"a.pdf": garbled})
    correct(record, 1, "Đơn xin khai hoang quinzorp")
    take_in({"a.pdf": typeset(["bản khác"])})
    assert found("quinzorp") == []
    take_in({"a.pdf": garbled})
    read_all()
    assert phongdoc("reindex").exit_code == 0
    assert found("quinzorp") == [("a.pdf", [1])]
    (copy,) = office.copies(office.serve("plain", record))

    assert "quinzorp" not in text_of_file(path_of(db.archive, copy.files[0]).read_bytes())


def test_a_correction_that_makes_a_page_personal_or_is_of_a_closed_page_is_not_found(db, office, correct, found):
    personal, closed = document(db, "a", pages=["Họ và tên: Lê Thị Mơ"]), document(db, "b", pages=["một", "hai"])
    closed_pages.change(db, closed.files[0], [2], [], office.archivist.id, "đời tư")
    assert found("Lê Thị Mơ") == [("a", [1])]
    correct(personal, 1, "Họ và tên: Lê Thị Mơ\nChẩn đoán: ung thư")
    correct(closed, 2, "quinzorp")
    assert (found("Lê Thị Mơ"), found("quinzorp")) == ([], [])
    closed_pages.change(db, closed.files[0], [], [2], office.archivist.id, "mở lại")
    assert found("quinzorp") == [("b", [2])]


def test_a_readers_proposal_changes_nothing_until_staff_accept_it(db, office, signed_in, staff, client):
    record = document(db, pages=["Le Van Tarn", "hai"])
    (view,) = office.copies(office.serve("view", record))
    reader = signed_in(office.reader)
    assert f"/read/{view.code}/text/1" in reader.get(f"/read/{view.code}").text
    for text in ("Lê Văn blorvex", "Lê Văn quinzorp"):  # the second replaces the first
        submit(reader, reader.get(f"/read/{view.code}/text/1"), "Gửi cho lưu trữ", text=text)
    submit(reader, reader.get(f"/read/{view.code}/text/2"), "Gửi cho lưu trữ", text="rác")
    records.index(db)
    assert total(client, "quinzorp") == 0
    first, second = db.scalars(correcting.PROPOSALS)
    assert f"proposal={first.id}" in staff.get("/staff/text/proposals").text
    opened = staff.get(f"/staff/preview/{record.files[0].id}/text/1?proposal={first.id}")
    submit(staff, opened, "Nhận, kèm")
    submit(staff, staff.get(f"/staff/preview/{record.files[0].id}/text/2?proposal={second.id}"), "Không nhận")
    assert [total(client, words) for words in ("quinzorp", "blorvex", "rác")] == [1, 0, 0]
    assert 'role="alert"' in submit(staff, opened, "Nhận, kèm").text
    notices = sa.select(Notice).filter_by(user_id=office.reader.id).order_by(Notice.id)
    told = [str(one.message) for one in db.scalars(notices)]
    assert [("accepted" in one, "kept" in one) for one in told[-2:]] == [(True, False), (False, True)]
    db.expire_all()
    exported = personal_data.export(db, office.reader, "en")["text_corrections"]
    assert [(one["page"], one["state"], "text" in one) for one in exported] == [
        (1, "accepted", False),
        (2, "declined", False),
    ]


def test_only_who_may_see_a_page_gets_its_text_to_correct(db, office, signed_in, staff, client):
    granted, published = (document(db, pages=["quinzorp", "blorvex"]) for _ in range(2))
    (view,) = office.copies(office.serve("view", granted))
    publishing.publish(db, [published], None)
    for record in (granted, published):
        closed_pages.change(db, record.files[0], [2], [], office.archivist.id, "đời tư")
    db.commit()
    reader, stranger = signed_in(office.reader), signed_in(make_user(db))

    def statuses(who, page):
        addresses = (
            f"/read/{view.code}/text/{page}",
            *(f"/published/{one.id}/0/text/{page}" for one in (published, granted)),
        )
        return [who.get(address).status_code for address in addresses]

    assert [statuses(reader, 1), statuses(stranger, 1)] == [[200, 200, 404], [404, 200, 404]]
    assert [statuses(reader, 2), statuses(reader, 3), statuses(client, 1)] == [[404] * 3, [404] * 3, [302] * 3]
    for record in (granted, published):
        record.staff_access = "held"
    policy.refresh(db, [granted.id, published.id])
    db.commit()
    assert statuses(reader, 1) == [410, 404, 404]
    assert staff.get(f"/staff/preview/{granted.files[0].id}/text/1").status_code == 404


@pytest.mark.parametrize(("is_secret", "kept"), [(True, 0), (False, 1)])
def test_corrections_are_erased_with_their_record_but_a_duplicates_twin_keeps_them(
    db, take_in, correct, is_secret, kept
):
    content = typeset(["một"])
    (record,), _ = take_in({"a.pdf": content}), take_in({"b.pdf": content}, code="P1.2020.02")
    correct(record, 1, "quinzorp")
    erasing.erase(db, {record.id}, **({"source_access": "secret"} if is_secret else {}))
    assert len(db.scalars(sa.select(TextCorrection)).all()) == kept


def test_an_extract_keeps_its_words_or_goes_back_to_its_editor(db, office, correct):
    quoted = "Cầu Long Biên được xây xong năm 1902."
    record = document(db, "Xây cầu", pages=[f"Mở đầu ở đây là một câu khác hẳn.\n{quoted}"])
    records.index(db)
    request = office.pay(office.approve(office.ask("extracts", brief={"subject": "cầu Long Biên"})))
    office.work()
    result = db.get_one(Result, request.id)
    result.state = "in_review"
    (before,) = [one.text for one in reports.contents(db, request, result)]
    correct(record, 1, f"Thêm hẳn một dòng mới.\n{correcting.current_text(db, record.files[0], 1)}")
    assert ([one.text for one in reports.contents(db, request, result)], result.state) == ([before], "in_review")
    correct(record, 1, correcting.current_text(db, record.files[0], 1).replace("1902", "1903"))
    after = [before.replace("1902", "1903")]
    assert ([one.text for one in reports.contents(db, request, result)], result.state) == (after, "editing")
