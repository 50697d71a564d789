"""“Please find it for me”, and records that staff add to a result."""

import io

import pytest
import sqlalchemy as sa

from portal.access import staff_restrictions as access
from portal.fees.pricing import Wanted
from portal.reports.models import Result
from portal.requests.decisions import delegation, search_requests
from portal.requests.fulfilment import withholding
from portal.requests.models import Request
from tests.support import records
from tests.support.records import document
from tests.support.site import submit, text_of_file, words_of


@pytest.fixture
def listed(db):
    record = document(db, "Danh sách cán bộ", pages=["bìa", "Nguyễn Văn Tìm sinh năm 1932"])
    records.index(db)
    return record


@pytest.fixture
def asked(db, office, signed_in, listed):
    reader = signed_in(office.reader)
    assert "/ask?q=" in reader.get("/search?q=xyzzy").text
    page = submit(
        reader, reader.get("/ask?q=hồ+sơ+của+bố"), "Tiếp tục", person="Nguyễn Văn Tìm", purpose_text="Làm chế độ"
    )
    submit(reader, page, "Gửi yêu cầu")
    return db.scalars(sa.select(Request)).one()


def test_records_that_staff_found_become_an_order_in_one_step(db, office, signed_in, listed, asked):
    archivist, reader = signed_in(office.archivist), signed_in(office.reader)
    archivist.post(f"/staff/requests/{asked.code}", data={f"step-{asked.items[0].id}": "APPROVE"})
    assert office.states(asked) == ["submitted"]
    screen = archivist.get(f"/staff/answers/{asked.code}")
    assert "Từ khóa xuất hiện ở trang 2" in words_of(screen)
    submit(
        archivist, screen, "Trả lời kèm", **{"record": listed.id, f"pages-{listed.id}": "2", "answer": "Xem dòng đầu"}
    )
    page = reader.get(f"/requests/{asked.code}")
    for _ in range(2):
        submit(reader, page, "Bản sao có xác thực 21.000")
    (order,) = db.scalars(sa.select(Request).where(Request.id != asked.id))
    assert (order.kind, order.purpose_text, [(one.record, one.pages) for one in order.items]) == (
        "certified",
        "Làm chế độ",
        [(listed, "2")],
    )
    access.set_withdrawn(db, listed, True, None, "")
    db.commit()
    assert not any(
        part in reader.get(f"/requests/{asked.code}").text for part in (listed.title, listed.code, "dòng đầu")
    )


@pytest.mark.parametrize("head_signs_off", [False, True])
def test_nothing_found_is_a_free_signed_letter_that_verifies(head_signs_off, db, office, client, signed_in, asked):
    if head_signs_off:
        delegation.choose(db, office.head, [], "", None)
        db.commit()
    archivist = signed_in(office.archivist)
    submit(archivist, archivist.get(f"/staff/answers/{asked.code}"), "lập văn bản", answer="Phông Ủy ban Thống nhất")
    if head_signs_off:
        assert office.states(asked) == ["referred"]
        office.decide(office.fresh(asked), by=office.head)
    office.work()
    (copy,) = office.copies(asked)
    letter = signed_in(office.reader).get(f"/download/{copy.code}/0").data
    decider = office.head if head_signs_off else office.archivist
    assert all(
        part in text_of_file(letter)
        for part in ("Nguyễn Văn Tìm", "Ủy ban Thống nhất", "không tìm thấy", decider.full_name)
    )
    verdict = client.post("/verify", data={"file": (io.BytesIO(letter), "a.pdf")})
    assert ('data-verdict="valid"' in verdict.text, verdict.text.count("khóa thử nghiệm")) == (True, 1)
    assert "Nguyễn Văn Tìm" not in client.get(f"/verify/{copy.code}").text
    assert [one.fee for one in office.fresh(asked).invoices] == [0]


def test_staff_add_records_to_a_result_within_its_own_limit(db, office, signed_in, listed):
    db.settings.catalogue_record_limit, db.settings.extracts_record_limit = 2, 1
    for number in range(3):
        document(db, f"Cầu {number}", pages=["Cây cầu được xây năm 1902."])
    closed = document(db, pages=["a"], access="conditional")
    records.index(db)
    catalogue, extracts = (office.serve(kind, brief={"subject": "cầu"}) for kind in ("catalogue", "extracts"))
    assert [len(db.get(Result, one.id).entries) for one in (catalogue, extracts)] == [2, 1]
    archivist = signed_in(office.archivist)

    def add(record, pages=""):
        page = archivist.get(f"/staff/results/{extracts.code}/add")
        return words_of(
            submit(archivist, page, "Bổ sung tài liệu đã", **{"record": record.id, f"pages-{record.id}": pages})
        )

    assert "Hãy bỏ bớt" in add(listed, "2")
    db.settings.extracts_record_limit = 2
    assert "có điều kiện" in add(closed, "1")
    assert "không có đoạn nào" in add(listed)
    assert "Nguyễn Văn Tìm sinh năm 1932" in add(listed, "2")


def test_with_no_signer_nothing_found_is_said_on_the_page_and_no_letter_is_promised(
    db, office, signed_in, asked, test_signer
):
    test_signer.unlink()
    archivist, reader = signed_in(office.archivist), signed_in(office.reader)
    assert "ký số" not in words_of(reader.get("/ask"))
    assert words_of(reader.get("/information")).count("chưa cung cấp") == 2
    submit(archivist, archivist.get(f"/staff/answers/{asked.code}"), "Không tìm thấy", answer="Phông Ủy ban Thống nhất")
    shown = words_of(reader.get(f"/requests/{asked.code}"))
    assert all(part in shown for part in ("không tìm thấy", "Phông Ủy ban Thống nhất"))
    assert ("Hãy chọn" in shown, office.states(asked)) == (False, ["answered"])


def test_a_free_search_refuses_no_priority_and_promises_no_refund(db, office, signed_in, asked):
    asked.claimed_category = "02"
    search_requests.answer_with_a_letter(db, asked.id, office.archivist, "Phông X")
    withholding.give_up(db, asked.id, asked.items[0].id, office.archivist, "Nhầm")
    db.commit()
    shown = words_of(signed_in(office.reader).get(f"/requests/{asked.code}"))
    assert ("không được chấp nhận" in shown, "hoàn lại" in shown) == (False, False)


def test_a_find_that_was_ordered_already_is_named_and_does_not_stop_the_others(db, office, signed_in, listed, asked):
    other, reader = document(db, "Tờ khai khác", pages=["a"]), signed_in(office.reader)
    search_requests.answer_with_records(db, asked.id, office.archivist, [Wanted(listed), Wanted(other)], "")
    db.commit()
    office.ask("certified", listed)
    page = reader.get(f"/requests/{asked.code}")
    assert f"{listed.title}: Bạn đã yêu cầu" in words_of(page)
    submit(reader, page, "Bản sao có xác thực 21.000")
    newest = db.scalars(sa.select(Request).order_by(Request.id.desc())).first()
    assert [item.record for item in newest.items] == [other]
    submit(reader, page, "Nhận bản giấy")
    assert "Làm chế độ" in submit(reader, reader.get("/order/service"), "Tiếp tục", kind="plain").text
