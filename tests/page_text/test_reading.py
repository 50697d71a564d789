"""Scans are judged and read again in the background, in the right order, and staff see how far that is."""

import json
from datetime import timedelta

import pytest
import sqlalchemy as sa
import time_machine

from portal import clock
from portal.access import closed_pages
from portal.catalogue.models import File, PageText
from portal.intake.models import UnreadScan, Urgency
from portal.jobs import service as jobs
from portal.jobs.models import Job
from portal.operations import doctor, first_time_setup
from portal.page_text import progress, reading_job, reading_queue
from portal.page_text.jobs import sweep
from portal.search.personal_text import review
from tests.support import records, typescript
from tests.support.site import submit, words_of
from tests.support.tools import fault_input
from tests.support.typescript import scan_of, typeset, worn_page

PEOPLE = ["Lò Văn Khoát", "Đinh Thị Nhàn", "Quách Hữu Điền"]


@pytest.fixture(scope="module")
def page():
    return worn_page(typescript.roll(PEOPLE))


def waiting(db):
    db.commit()
    return db.execute(sa.select(UnreadScan.need, UnreadScan.waiting_count, UnreadScan.poor_count)).all()


@pytest.mark.thorough
def test_every_known_fault_of_the_last_release_is_found(take_in, read_all, found):
    sought = {
        "scan-with-stamp-line.pdf": "trồng rừng phòng hộ",
        "wrong-tounicode.pdf": "xây chợ đầu mối",
        "born-digital.docx": "di dời nghĩa trang",
        "hyphen-old-spelling.pdf": "giáo dục quản trị",
        "tcvn3-with-unicode-stamp.pdf": "chế biến chè búp",
        "grey-16-bit.tiff": "đóng tàu đánh cá",
        "two-columns.pdf": '"nạo vét lòng sông"',
    }
    rolls = json.loads(fault_input("1.1.0/rolls/names.json").read_text(encoding="utf-8"))
    paths = [*(f"text/{name}" for name in sought), *(f"rolls/{name}" for name in rolls)]
    take_in({path.partition("/")[2]: fault_input(f"1.1.0/{path}").read_bytes() for path in paths})
    read_all()
    assert {name: found(words)[:1] for name, words in sought.items()} == {name: [(name, [1])] for name in sought}
    missed = [name for roll, names in rolls.items() for name in names if found(name)[:1] != [(roll, [1])]]
    assert len(missed) <= 1, missed  # of 60


@pytest.mark.database
def test_a_scan_with_a_signatures_line_is_read_and_its_file_is_unchanged(db, take_in, read_all, found, page):
    (record,) = take_in({"a.pdf": typescript.with_signature_line(scan_of(page))})
    before = record.files[0].sha256, record.edition, record.changed_at
    assert (found(PEOPLE[0]), waiting(db)) == ([], [("judging", 1, 0)])
    read_all()
    assert (found(PEOPLE[0]), waiting(db)) == ([("a.pdf", [1])], [])
    assert (record.files[0].sha256, record.edition, record.changed_at) == before


def test_a_born_digital_pdf_is_never_queued(db, take_in):
    pages = ["Báo cáo tình hình sản xuất"], [], ["12 345 678"], ["The quarterly figures of the UBND and the HĐND"]
    take_in({"a.pdf": typeset(*pages)})
    assert waiting(db) == []


def test_without_an_engine_pages_wait_and_everybody_is_told_what_to_install(
    archive, db, take_in, read_all, found, page, monkeypatch
):
    take_in({"a.pdf": scan_of(page, page.point(lambda _: 255))})
    with monkeypatch.context() as machine:
        machine.setattr("indexer.examining.ocr_engines.installed_names", lambda _wanted: [])
        read_all()
        assert (waiting(db), db.scalars(sa.select(Job)).all()) == ([("ocr", 1, 0)], [])  # the blank page needs nothing
        (check,) = (one for one in doctor.examine(archive.settings) if one.name == "text")
        assert (check.status, check.message) == ("warning", "1 pages wait to be read; OCR is off")
        assert "pip install 'phongdoc[ocr]'" in check.remedy
        (task,) = (one for one in first_time_setup.checklist(db) if one.key == "text")
        assert (task.is_done, str(task.why)) == (False, f"Pages that wait to be read: 1. {check.remedy}")
    read_all()
    assert found(PEOPLE[1]) == [("a.pdf", [1])]


@pytest.mark.database
def test_what_readers_ask_for_is_read_first_and_earlier_holdings_last(db, office, signed_in, monkeypatch):
    chosen = records.dossier(db, "F2.01", parent=records.fonds(db, "F2"))
    old, new, of_the_fonds, asked = (
        records.document(db, pages=["a"], parent=parent)
        for parent in (None, None, chosen, records.dossier(db, "F1.02"))
    )
    for record in (old, new, of_the_fonds, asked):
        db.add(UnreadScan(file=record.files[0], urgency=Urgency.NEW if record is new else Urgency.INDEXED_EARLIER))
    office.ask("view", asked)
    client = signed_in(office.archivist)
    client.post("/staff/text/first", data={"code": "F2"})
    order, source_of = [], reading_job._source_of
    monkeypatch.setattr(reading_job, "_source_of", lambda *given: order.append(given[1].record_id) or source_of(*given))
    sweep(db.archive)
    jobs.run_due(db.archive)
    assert order == [asked.id, of_the_fonds.id, new.id, old.id]


def test_text_that_an_earlier_release_stored_is_judged_too(db, take_in, read_all, found):
    (record,) = take_in({"a.pdf": typeset(["Nghị-định của Bộ Quốc-gia Giáo-", "dục về trường canh-nông"])})
    db.execute(sa.update(PageText).values(text="Bộ Quốc-gia Giáodục", folded=" bo quoc gia giaoduc "))
    db.add(UnreadScan(file=record.files[0], urgency=Urgency.INDEXED_EARLIER))
    review.queue_new_analysis(db, [record.id], is_tighter=False)
    assert found('"giáo dục"') == []
    read_all()
    assert (found('"giáo dục"'), waiting(db)) == ([("a.pdf", [1])], [])


def test_a_long_file_is_read_in_turns_and_a_closed_pages_text_stays_out(
    archive, db, office, take_in, found, page, monkeypatch
):
    (record,) = take_in({"a.pdf": scan_of(worn_page(["Biên bản bàn giao trạm bơm"]), page)})
    closed_pages.change(db, record.files[0], [2], [], office.archivist.id, "đời tư")
    db.commit()
    monkeypatch.setattr(reading_job, "_SECONDS_FOR_A_TURN", 0)
    reading_job.read_scan(archive, record.files[0].id)
    assert (found("trạm bơm"), waiting(db)) == ([("a.pdf", [1])], [("judging", 1, 0)])
    jobs.run_due(archive)
    assert (found(PEOPLE[0]), waiting(db)) == ([], [])
    closed_pages.change(db, record.files[0], [], [2], office.archivist.id, "mở lại")
    assert found(PEOPLE[0]) == [("a.pdf", [2])]


def test_a_file_that_cannot_be_read_says_why_and_costs_no_other(
    db, office, signed_in, take_in, read_all, found, page, tmp_path, phongdoc
):
    take_in({"away.pdf": scan_of(worn_page(["Biên bản bàn giao trạm bơm"]))}, code="P1.2020.02")
    take_in({"ruined.eml": b"\x00\x01 no letter", "good.pdf": scan_of(page)})
    (tmp_path / "P1.2020.02.zip").rename(tmp_path / "elsewhere")
    read_all()
    assert (found(PEOPLE[2]), db.scalars(sa.select(Job)).all()) == ([("good.pdf", [1])], [])
    staff = signed_in(office.archivist)
    listed = words_of(staff.get("/staff/text/files?lang=en"))
    assert "The package P1.2020.02.zip is not in its place" in listed
    assert [one["file"] for one in json.loads(phongdoc("text", "--json").stdout)["unreadable"]] == (
        ["away.pdf", "ruined.eml"] if reading_queue.can_convert() else ["away.pdf"]
    )
    (tmp_path / "elsewhere").rename(tmp_path / "P1.2020.02.zip")
    with time_machine.travel(clock.now() + timedelta(hours=1)):
        read_all()
    assert found("trạm bơm") == [("away.pdf", [1])]
    assert "away.pdf" not in words_of(staff.get("/staff/text/files"))


def test_a_page_that_no_engine_reads_is_listed_for_a_person(db, office, signed_in, take_in, read_all):
    (record,) = take_in({"a.pdf": scan_of(typescript.scribbles())})
    read_all()
    assert waiting(db) == [("typing", 0, 1)]
    staff = signed_in(office.archivist)
    address = f"/staff/preview/{record.files[0].id}/text/1"
    assert address in staff.get("/staff/text/files?typing=1").text
    submit(staff, staff.get(address), "Lưu", text="Đơn xin vào hợp tác xã")
    assert waiting(db) == []


@pytest.mark.database
def test_staff_see_each_fonds_share_and_the_time_left(db, office, signed_in):
    file = records.document(db, pages=["a"] * 8).files[0]
    records.document(db, pages=["a"], parent=records.dossier(db, "F2.01", parent=records.fonds(db, "F2", "Phông hai")))
    db.execute(sa.update(File).filter_by(id=file.id).values(pages=1000))
    db.add(UnreadScan(file=file, waiting_count=600, poor_count=150))
    start = clock.now()
    # Two workers each read 5 pages in the same minute, and one read 10 in a minute of the next day.
    for hours, pages in ((0, 5), (0, 5), (24, 10)):
        with time_machine.travel(start + timedelta(hours=hours), tick=False):
            progress.record_turn(db, pages, 60)
    db.commit()
    shown = words_of(signed_in(office.archivist).get("/staff/text?lang=en"))
    assert "Pages read a minute, of late: 10." in shown
    assert "Phông mẫuF1 25%250 / 1,000 600150 60 min" in shown
    assert "Phông haiF2 100%1 / 1" in shown


def test_each_job_leaves_one_waiting_for_another_worker(archive, db):
    db.add_all([UnreadScan(file=records.document(db, pages=["a"]).files[0]) for _ in range(3)])
    db.commit()
    for _ in range(3):  # as three workers each take the job that waits
        sweep(archive)
        sweep(archive)
        assert db.scalar(sa.select(sa.func.count()).where(Job.state == "waiting")) == 1
        db.execute(sa.update(Job).values(state="running"))
        db.commit()
    assert len(set(db.scalars(sa.select(Job.subject)))) == 3


def test_a_sweep_by_hand_does_not_read_for_days(archive, db):
    db.add(UnreadScan(file=records.document(db, pages=["a"]).files[0]))
    db.commit()
    sweep(archive)
    jobs.run_due(archive, seconds_for_text=0)
    assert waiting(db) == [("judging", 1, 0)]
