import io
import shutil
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest
import sqlalchemy as sa
import time_machine
from PIL import Image, ImageChops

from indexer.enums import Access
from portal.access import staff_restrictions as access
from portal.copies import register as copies
from portal.fees.models import Refund
from portal.intake.service import index_paths
from portal.jobs.models import Job
from portal.notices.models import Notice
from portal.requests.fulfilment import delivery
from tests.support import records
from tests.support.orders import at
from tests.support.records import document, find
from tests.support.site import text_of_file, words_of
from tests.support.tools import sample, tool


def address(copy):
    return f"/read/{copy.code}/content" if copy.kind == "view" else f"/download/{copy.code}/0"


@pytest.mark.parametrize("kind", ["view", "plain"])
def test_access_ends_on_time_without_a_job_and_the_file_goes_five_days_later(db, archive, office, signed_in, kind):
    with at("2027-03-01 23:30"):
        (copy,) = office.copies(request := office.serve(kind, document(db, pages=["a"])))
    for moment, status in (("2027-03-16 23:59:59", 200), ("2027-03-17 00:00:00", 410)):
        with at(moment):
            assert signed_in(office.reader).get(address(copy)).status_code == status
    for moment, is_kept in (("2027-03-21 23:59:59", True), ("2027-03-22 00:00:00", False)):
        with at(moment):
            office.sweep()
            assert copies.folder_of(archive, copy).exists() == is_kept
    assert office.states(request) == ["expired"]
    assert copies.find_copy(db, copy.code).files[0].sha256


def test_the_reader_is_reminded_once_before_the_period_ends(db, office):
    with at("2027-03-01 09:00"):
        office.serve("view", document(db, pages=["a"]))
    counts = []
    for day in (13, 14, 15):
        with at(f"2027-03-{day} 09:00"):
            office.sweep()
        counts.append(sum("ends at the end of 16/03/2027" in str(n.message) for n in db.scalars(sa.select(Notice))))
    assert counts == [0, 1, 1]


def test_a_view_is_only_ever_pictures_with_the_searched_words_marked(db, office, signed_in):
    (view,) = office.copies(office.serve("view", document(db, pages=["mo dau", "cau Long Bien"])))
    records.index(db)
    reader = signed_in(office.reader)
    assert reader.get(f"/download/{view.code}/0").status_code == 404
    assert reader.get(f"{address(view)}?page=3").status_code == 404
    results = reader.get("/search?q=Long Biên")
    assert f"/read/{view.code}?page=2&amp;q=" in results.text
    assert "<mark>Long Bien</mark>" in results.text
    with time_machine.travel(time.time(), tick=False):
        plain, marked = (
            Image.open(io.BytesIO(reader.get(f"{address(view)}?page=2{q}").data)) for q in ("", "&q=long biên")
        )
    left, top, right, bottom = ImageChops.difference(plain, marked).point(lambda v: 255 * (v > 60)).getbbox()
    assert (plain.format, 150 < left < right < 350, 240 < top < bottom < 300) == ("JPEG", True, True)


def test_a_passage_is_shown_only_with_a_live_grant(db, office, client, signed_in):
    record = document(db, pages=["một", "cầu Long Biên bị sập"])
    records.index(db)
    office.serve("plain", record, pages={record.code: "1"})
    for visitor in (client, signed_in(office.reader)):
        page = words_of(visitor.get("/search?q=long bien"))
        assert ("Từ khóa xuất hiện ở trang 2" in page, "bị sập" in page) == (True, False)


@pytest.mark.parametrize("kind", ["view", "plain", "dip"])
@pytest.mark.parametrize("act", ["withdraw", "restrict"])
def test_a_restriction_stops_a_grant_already_given(db, office, signed_in, kind, act):
    (copy,) = office.copies(office.serve(kind, document(db, pages=["a"])))
    reader = signed_in(office.reader)
    assert reader.get(address(copy)).status_code == 200
    signed_in(office.archivist).post(
        "/staff/access/F1", data={"action": {"restrict": "conditional"}.get(act, act), "reason": "x"}
    )
    assert reader.get(address(copy)).status_code == 410


def test_what_is_restricted_between_payment_and_delivery_is_refunded(db, office):
    kept, lost = document(db, pages=["a"]), document(db, pages=["b", "c"])
    request = office.pay(office.approve(office.ask("dip", kept, lost)))
    access.set_access(db, [lost], Access.CONDITIONAL, None, "")
    office.work()
    assert office.states(request) == ["ready", "withheld"]
    assert [source.record_id for source in office.copies(request)[0].sources] == [kept.id]
    assert db.scalars(sa.select(Refund.amount)).all() == [2 * 1000 + 20_000]


def test_a_download_resumes(db, office, signed_in):
    (copy,) = office.copies(office.serve("plain", document(db, pages=["a"])))
    whole = (reader := signed_in(office.reader)).get(address(copy))
    rest = reader.get(address(copy), headers={"Range": "bytes=100-", "If-Range": whole.headers["ETag"]})
    assert (rest.status_code, rest.data, rest.headers["Cache-Control"]) == (206, whole.data[100:], "no-store")


@pytest.mark.database
def test_workers_racing_for_one_item_make_one_copy(db, archive, office):
    request = office.pay(office.approve(office.ask("certified", document(db, pages=["a"]))))
    job = (archive, request.id, [request.items[0].id])
    with ThreadPoolExecutor(3) as pool:
        list(pool.map(lambda _: delivery.prepare(*job), range(3)))
    assert [copy.code for copy in office.copies(request)] == [
        folder.name for folder in archive.folder("copies").iterdir()
    ]
    assert len(office.copies(request)) == 1


def test_a_file_swapped_since_intake_is_never_certified(db, archive, office):
    record = document(db, pages=["thật"])
    request = office.pay(office.approve(office.ask("certified", record)))
    Path(record.files[0].package.path, "document.pdf").write_bytes(records.pdf_of(["giả"]))
    office.work()
    assert (office.states(request), record.files[0].barred) == (["paid"], True)
    assert "failed its checksum" in str(db.scalar(sa.select(Job.error).where(Job.kind == "prepare")))
    assert list(archive.folder("copies").iterdir()) == []


@pytest.mark.parametrize("away", ["signer", "store"])
def test_a_paid_request_waits_for_what_is_away_and_staff_see_why(db, office, signed_in, test_signer, tmp_path, away):
    record = document(db, pages=["a"])
    request = office.pay(office.approve(office.ask("certified", record)))
    path = test_signer if away == "signer" else Path(record.files[0].package.path)
    shutil.move(path, tmp_path / "away")
    if away == "signer":
        path.write_bytes(b"not a key")
    staff, job = signed_in(office.archivist), db.scalar(sa.select(Job).where(Job.kind == "prepare"))
    job.attempts = 50
    office.work()
    assert (office.states(request), job.state) == (["paid"], "waiting")
    assert "Chạy lại ngay" in words_of(staff.get("/staff/jobs"))
    shutil.move(tmp_path / "away", path)
    staff.post(f"/staff/jobs/{job.id}/retry")
    office.work()
    assert office.states(request) == ["ready"]


def test_a_paid_item_whose_approval_runs_out_is_decided_again_but_not_charged_again(db, office):
    with at("2027-03-01 09:00"):
        request = office.pay(office.approve(office.ask("plain", document(db, pages=["a"]))))
    with at("2027-03-17 09:00"):
        office.work()
        office.sweep()
        assert (office.states(request), office.copies(request)) == (["submitted"], [])
        office.decide(request)
        office.work()
    assert (office.states(request), len(request.invoices), str(request.items[0].last_day)) == (
        ["ready"],
        1,
        "2027-04-01",
    )


def test_a_postal_order_is_printed_and_posted_and_gives_no_download(db, office, signed_in):
    record = document(db, pages=["mot", "hai"])
    request = office.serve(
        "certified", record, delivery="post", address="Số 2, phố Mẫu", copies=2, pages={record.code: "2"}
    )
    assert (request.invoices[0].total, office.copies(request)) == (2 * (2000 + 20_000) + 30_000, [])
    staff = signed_in(office.archivist)
    printed = text_of_file(staff.get(f"/staff/paper/items/{request.items[0].id}/0").data)
    assert ("BẢN SAO" in printed, "hai" in printed, "mot" in printed) == (True, True, False)
    assert "Số 2, phố Mẫu" in text_of_file(staff.get(f"/staff/requests/{request.code}/form.pdf").data)
    staff.post(f"/staff/requests/{request.code}/hand-over", data={"remark": "EV123VN", "item": request.items[0].id})
    assert office.states(request) == ["handed_over"]
    assert "EV123VN" in words_of(signed_in(office.reader).get(f"/requests/{request.code}"))


def test_staff_convert_a_document_to_paper(db, office, signed_in):
    record, form = (
        document(db, pages=["a"]),
        {"place": "Tỉnh Mẫu", "signer_title": "Giám đốc", "signer_name": "Người Ký Mẫu"},
    )
    text = text_of_file(
        signed_in(office.archivist).post(f"/staff/paper/conversion/{record.files[0].id}", data=form).data
    )
    assert all(part in text for part in ("TÀI LIỆU LƯU TRỮ CHUYỂN ĐỔI", record.code, "Người Ký Mẫu"))


@pytest.mark.thorough
def test_every_medium_is_served_and_recordings_are_charged_by_the_minute(db, archive, office, signed_in):
    tool("ffmpeg"), tool("espeak-ng")
    index_paths(archive, [sample("aip/media.zip")])
    reading, certified = (office.serve(kind, find(db, "H12.2010.06")) for kind in ("view", "certified"))
    assert [(line["charge"], line["quantity"]) for line in reading.invoices[0].lines] == [
        ("read_dossier", 1),
        *[("read_minute", 1)] * 2,
    ]
    reader = signed_in(office.reader)
    served = [reader.get(address(view), headers={"Range": "bytes=10-20"}) for view in office.copies(reading)]
    assert [(r.mimetype, r.status_code) for r in served] == [
        *[("image/jpeg", 200)] * 2,
        ("audio/mpeg", 206),
        ("video/mp4", 206),
    ]
    assert all(reader.get(f"/read/{view.code}/manifest.json").json["items"] for view in office.copies(reading))
    for copy in office.copies(certified):
        pair = [(io.BytesIO(reader.get(f"/download/{copy.code}/{n}").data), f.name) for n, f in enumerate(copy.files)]
        assert 'data-verdict="valid"' in reader.post("/verify", data={"file": pair[::-1]}).text
