"""The counter, the queue, the slips, and what anybody can see of a request."""

from datetime import date

import pytest
import sqlalchemy as sa

from portal.access import staff_restrictions as access
from portal.accounts.models import User
from portal.requests import request_actions
from portal.requests.correspondence import notifications
from portal.requests.lifecycle import Step
from portal.requests.models import Request
from tests.support import records
from tests.support.orders import at
from tests.support.records import document
from tests.support.site import ID_NUMBER, client_of, make_user, submit, text_of_file, words_of

VISITOR = {"full_name": "Lê Văn Khách", "id_number": "001050000111", "purpose_text": "Làm sổ đỏ"}


@pytest.fixture
def clerk(db, office, signed_in):
    return signed_in(make_user(db, "archivist", "cashier", full_name="Viên Chức Quầy"))


def all_requests(db):
    db.expire_all()
    return db.scalars(sa.select(Request).order_by(Request.id)).all()


def test_a_visitor_with_no_phone_pays_and_leaves_with_certified_pages(db, office, clerk, client):
    record = document(db, "Danh sách giao đất", pages=["một", "hai", "ba"])
    records.index(db)
    page = submit(clerk, clerk.get("/staff/counter"), "Tìm tài liệu", words="giao đất", **VISITOR)
    page = submit(clerk, page, "Tính phí", **{"record": record.id, f"pages-{record.id}": "2-3"})
    assert ("24.000" in words_of(page), all_requests(db)) == (True, [])
    served = submit(clerk, page, "Tiếp nhận và duyệt")
    submit(clerk, page, "Tiếp nhận và duyệt")
    (asked,) = all_requests(db)
    paid = submit(clerk, served, "Đã thu tiền mặt")
    address = f"/staff/paper/items/{asked.items[0].id}/0"
    assert address in paid.text
    printed = text_of_file(clerk.get(address).data)
    assert ("Lê Văn Khách" in printed, "hai" in printed, "một" in printed.split()[:3]) == (True, True, False)
    submit(clerk, paid, "Đã giao")
    assert (office.states(asked), asked.invoices[0].fee) == (["handed_over"], 24_000)


def test_a_refused_entry_adds_nobody_and_a_known_number_is_offered(db, office, clerk):
    page = submit(clerk, clerk.get("/staff/counter"), "Tiếp nhận và duyệt", **VISITOR)
    assert ("ít nhất một" in words_of(page), "Lê Văn Khách" in page.text) == (True, True)
    assert db.scalar(sa.select(User).filter_by(full_name="Lê Văn Khách")) is None
    office.reader.id_number_digest = db.archive.keys.digest("id number", ID_NUMBER)
    db.commit()
    record = document(db, stated_pages=2)
    page = submit(clerk, page, "Tiếp nhận và duyệt", id_number=ID_NUMBER, record=record.id)
    assert ("Độc Giả Mẫu" in words_of(page), all_requests(db)) == (True, [])
    submit(clerk, page, "Tiếp nhận và duyệt", reader=office.reader.id)
    assert [one.reader for one in all_requests(db)] == [office.reader]


def test_a_portal_request_is_entered_once_and_anyone_tracks_it_without_learning_whose_it_is(db, office, clerk, client):
    record = document(db, "Sổ địa bạ", pages=["a"])
    entry = VISITOR | {
        "way": "portal",
        "outside_code": "h26.1-270301-0007 ",
        "record": record.id,
        "received_on": "01/03/2027",
    }
    with at("2027-03-02 09:00"):
        clerk = client_of(client.application, db.scalar(sa.select(User).filter_by(full_name="Viên Chức Quầy")))
        submit(clerk, clerk.get("/staff/counter"), "duyệt sau", **entry)
        again = submit(clerk, clerk.get("/staff/counter"), "duyệt sau", **entry | {"id_number": "001050000222"})
    (asked,) = all_requests(db)
    assert asked.code in words_of(again)
    for code in (asked.code, " yc-2027-1", "H26.1-270301-0007"):
        page = client.get("/status", query_string={"code": code})
        assert all(shown in words_of(page) for shown in (asked.code, "Viên Chức Quầy", "03/03/2027", "1.013932"))
        assert not any(hidden in page.text for hidden in (*VISITOR.values(), "Sổ địa bạ", record.code))
    assert "Không có yêu cầu" in words_of(client.get("/status?code=YC-2027-9"))


def slip_text(client, asked, kind):
    slip = next(one for one in asked.slips if one.kind == kind)
    return text_of_file(client.get(f"/requests/{asked.code}/slips/{slip.id}.pdf").data)


def test_the_deadline_stops_for_the_reader_and_runs_until_the_result(db, office, signed_in):
    with at("2027-03-01 09:00"):  # a Monday; copies have 2 working days
        asked = office.ask("plain", document(db, pages=["a"]), delivery="post", address="1 Phố Mẫu")
        signed_in(office.archivist).post(f"/staff/requests/{asked.code}/completion", data={"text": "Giấy ủy quyền"})
        assert "Giấy ủy quyền" in slip_text(signed_in(office.reader), office.fresh(asked), "completion")
    with at("2027-03-08 09:00"):
        request_actions.write_message(db, asked.id, office.reader, "Đây ạ")
        assert office.fresh(asked).due_on == date(2027, 3, 10)
        assert office.approve(asked).answered_at
    with at("2027-03-11 09:00"):
        asked = office.pay(asked)
        assert (asked.due_on, asked.answered_at) == (date(2027, 3, 15), None)
        archivist = signed_in(office.archivist)
        for day in ("2027-03-15", "2027-03-19"):
            archivist.post(f"/staff/requests/{asked.code}/extension", data={"text": "Máy in hỏng", "day": day})
        asked = office.fresh(asked)
        assert [one.kind for one in asked.slips] == ["receipt", "completion", "extension"]
        assert all(
            part in slip_text(signed_in(office.reader), asked, "extension") for part in ("Máy in hỏng", "19/03/2027")
        )
        archivist.get(f"/staff/paper/items/{asked.items[0].id}/0")
        archivist.post(f"/staff/requests/{asked.code}/hand-over", data={"item": asked.items[0].id})
        assert office.fresh(asked).answered_at


def test_a_slip_keeps_its_wording_and_loses_a_record_that_is_withdrawn(db, office, signed_in):
    record, editor, reader = (
        document(db, "Đơn tố cáo", pages=["a"]),
        signed_in(office.administrator),
        signed_in(office.reader),
    )
    before = office.decide(office.ask("view", record), Step.REFUSE, text="Có tên ông A")
    assert "không có nghĩa" in words_of(editor.post("/staff/texts/receipt", data={"vi": "GIẤY\n{ten}"}))
    editor.post("/staff/texts/receipt", data={"vi": "GIẤY MỚI\r\nChào <b>{ho_ten}</b> {"})
    assert "Chào <b>Độc Giả Mẫu</b> {" in slip_text(reader, office.ask("view", record), "receipt")
    assert "GIẤY TIẾP NHẬN" in slip_text(reader, before, "receipt")
    assert "Có tên ông A" in slip_text(reader, before, "refusal")
    access.set_withdrawn(db, record, True, None, "")
    db.commit()
    assert not any(
        part in slip_text(reader, before, kind) for kind in ("receipt", "refusal") for part in ("ông A", "tố cáo")
    )


def test_only_its_reader_rates_a_request_and_only_once(db, office, client, signed_in):
    asked = office.serve("view", document(db, pages=["a"]))
    assert client.post(f"/status/{asked.code}/rating?key=x", data={"score": "1"}).status_code == 404
    page = client.get(notifications.status_path(db, asked))
    for score in ("5", "1"):
        submit(client, page, "Gửi đánh giá", score=score, text="Nhanh")
    assert "Rất hài lòng: 1 Hài lòng: 0" in words_of(signed_in(office.approver).get("/staff/feedback")).replace(
        "1Hài", "1 Hài"
    )
    assert "Gửi đánh giá" not in signed_in(office.reader).get(f"/requests/{asked.code}").text


@pytest.mark.parametrize(("path", "archivist_sees"), [("/complaints", False), ("/privacy/objection", True)])
def test_anybody_complains_or_objects_and_reads_the_answer(path, archivist_sees, db, office, client, signed_in):
    record, approver = document(db), signed_in(office.approver)
    sent = submit(
        client, client.get(path), "Gửi", name="Bà Mẫu", contact="0911", about=record.code, text="Xin <xem> lại"
    )
    assert ("Bà Mẫu" in signed_in(office.archivist).get("/staff/feedback").text) == archivist_sees
    assert client.get(f"/records/{record.code}").status_code == 200
    submit(approver, approver.get("/staff/feedback"), "Gửi trả lời", text="Đã xử lý")
    answered = words_of(client.get(sent.request.full_path))
    assert ("Đã xử lý" in answered, "Bà Mẫu" in answered) == (True, False)


def test_downtime_is_announced_seven_working_days_ahead_unless_it_is_urgent(office, client, signed_in):
    with at("2027-03-01 09:00"):
        editor = signed_in(office.administrator)
        assert "10/03/2027" in words_of(
            editor.post("/staff/texts", data={"start": "2027-03-09T22:00", "end": "2027-03-09T23:00"})
        )
        assert "tạm ngừng" not in client.get("/rules").text
        editor.post("/staff/texts", data={"start": "2027-03-10T22:00", "end": "23:30 10/03/2027"})
        assert "từ 22:00 10/03/2027 đến 23:30 10/03/2027" in client.get("/privacy").text
    with at("2027-03-10 23:31"):
        assert "tạm ngừng" not in client.get("/rules").text


def test_the_queue_shows_titles_filters_and_approves_only_plain_requests_unopened(db, office, signed_in):
    def ask(title, access="open", **more):
        return office.ask("view", document(db, title, pages=["a"], access=access), **more)

    asked = [
        ask("Một"),
        ask("Hai", "conditional"),
        ask("Ba", category="01"),
        ask("Bốn", reader=make_user(db, state="pending")),
        ask("Năm"),
    ]
    archivist = signed_in(office.archivist)
    filtered = words_of(archivist.get("/staff/?access=conditional"))
    assert [one.code in filtered for one in asked] == [False, True, False, False, False]
    assert "Hai" in filtered
    page = submit(archivist, archivist.get("/staff/"), "Duyệt các", request=[one.id for one in asked])
    assert [office.states(one)[0] for one in asked] == ["approved", "submitted", "submitted", "submitted", "approved"]
    onward = submit(archivist, archivist.get(f"/staff/requests/{asked[2].code}"), "Duyệt tất cả", then_next="on")
    assert onward.request.path == f"/staff/requests/{asked[3].code}"
    submit(archivist, page, "Từ chối các", request=[asked[1].id, asked[3].id], text="Trùng")
    assert office.states(asked[1]) + office.states(asked[3]) == ["submitted", "refused"]


def test_a_cashiers_menu_has_no_queue_and_the_log_is_in_words(db, office, signed_in):
    assert "Yêu cầu chờ xử lý" not in signed_in(office.cashier).get("/staff/payments").text
    office.serve("certified", document(db, pages=["a"]))
    administrator = signed_in(office.administrator)
    administrator.get(f"/staff/accounts/{office.reader.id}")
    log = words_of(administrator.get("/staff/audit"))
    assert "Xem thông tin tài khoản" in log and "Độc Giả Mẫu" in log
    assert not any(raw in log for raw in ("account.", "user ", "certified", "counter", "copy "))


def test_a_reader_who_only_writes_letters_gets_the_finds_and_the_fee_on_paper(db, office, clerk, client):
    record, by_post = (
        document(db, "Lý lịch", pages=["a", "b"]),
        {"way": "post", "delivery": "post", "address": "1 Phố Mẫu"},
    )
    submit(clerk, clerk.get("/staff/counter"), "duyệt sau", kind="search", subject="bố tôi", **VISITOR | by_post)
    (search,) = all_requests(db)
    page = submit(
        clerk,
        clerk.get(f"/staff/answers/{search.code}"),
        "Trả lời kèm",
        **{"record": record.id, f"pages-{record.id}": "2"},
    )
    assert "Lý lịch" in text_of_file(clerk.get(f"/staff/requests/{search.code}/notice.pdf").data)
    submit(clerk, submit(clerk, page, "tại quầy"), "Tiếp nhận và duyệt", **by_post)
    order = all_requests(db)[1]
    assert (order.reader, order.items[0].pages) == (search.reader, "2")
    told = (
        text_of_file(clerk.get(f"/staff/requests/{order.code}/notice.pdf").data),
        words_of(client.get(notifications.status_path(db, order))),
    )
    assert all("52.000" in one and order.invoices[0].code in one for one in told)
    assert order.invoices[0].code not in client.get(f"/status?code={order.code}").text


def test_no_fee_is_taken_for_what_the_visitor_could_not_open(db, clerk):
    entry = VISITOR | {"kind": "view", "record": document(db, pages=["a"]).id}
    page = submit(clerk, clerk.get("/staff/counter"), "Tiếp nhận và duyệt", **entry)
    assert ("để đăng nhập" in words_of(page), all_requests(db)) == (True, [])
    page = submit(clerk, page, "Tiếp nhận và duyệt", phone="0912000111")
    assert "Đã thu tiền mặt" not in page.text
    submit(clerk, page, "Cấp mật khẩu")
    assert "Đã thu tiền mặt" in clerk.get(page.request.full_path).text
