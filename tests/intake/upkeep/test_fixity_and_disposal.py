"""Fixity, the list of Art. 48, OCR, and the staff pages."""

import io
import json
import re
import subprocess
from datetime import UTC, datetime

import pikepdf
import pytest
import sqlalchemy as sa
import time_machine
from click.testing import CliRunner

from indexer.messages import Problem
from portal.audit.models import AuditEntry
from portal.catalogue.models import PageText
from portal.cli import main
from portal.intake.models import Result
from portal.intake.upkeep import disposal, fixity
from portal.jobs.service import run_due
from portal.page_text import jobs as page_text_jobs
from tests.support.packages import REP, Doc, codes_of, doc, link_to, make_pdf, new_objid, write_package
from tests.support.site import make_user, words_of
from tests.support.tools import sample, tool

FIRST, SECOND = "P1.2020.01.0000001", "P1.2020.01.0000002"


def text_of(pdf):
    printed = subprocess.run([tool("pdftotext"), "-", "-"], input=pdf, capture_output=True, check=True)
    return " ".join(printed.stdout.decode().split())


def listed(db):
    disposal.update_list(db)
    db.commit()
    return {entry.record.code: entry for entry in db.scalars(disposal.listed())}


def test_fixity_takes_the_least_recently_checked_first(archive, index, store, record):
    write_package(store / "p", [doc("alpha"), doc("bravo")])
    index()
    order = []
    for _ in range(3):
        assert fixity.check_files(archive, limit=1).checked == 1
        order.append(max((FIRST, SECOND), key=lambda code: record(code).files[0].checked_at))
    assert order == [FIRST, SECOND, FIRST]


def test_fixity_bars_a_changed_file_until_it_is_restored_and_writes_form_01(archive, index, store, record, tmp_path):
    file = write_package(store / "p", [doc("alpha"), doc("bravo")]) / REP / "data/P1.2020.01.002.pdf"
    index()
    file.write_bytes(make_pdf("rotten"))
    result = CliRunner().invoke(
        main, ["fixity", "--out", str(tmp_path / "f.pdf"), "--inspector", "Lê Thị Hoa", "--json"]
    )
    assert (result.exit_code, [fault["code"] for fault in json.loads(result.stdout)["faults"]]) == (1, [SECOND])
    assert (record(FIRST).is_damaged, record(SECOND).is_damaged) == (False, True)
    form = text_of((tmp_path / "f.pdf").read_bytes())
    assert all(part in form for part in ("BIÊN BẢN KIỂM TRA TÀI LIỆU LƯU TRỮ SỐ", "Lê Thị Hoa", SECOND, "5. Đề xuất"))
    file.write_bytes(doc("bravo").content)
    assert (fixity.check_files(archive).faults, record(SECOND).is_damaged) == ([], False)


def test_fixity_bars_nothing_for_an_absent_store_and_clears_nothing_that_intake_barred(archive, index, store, record):
    write_package(store / "a.zip", [doc("alpha")])
    write_package(store / "b.zip", [doc("bravo")], code="P1.2", checksum=lambda _: "5d41402abc4b2a76b9719d911017c592")
    index()
    (store / "a.zip").unlink()
    assert [fault.kind for fault in fixity.check_files(archive).faults] == ["missing", "damaged"]
    assert (record(FIRST).is_damaged, record("P1.2.0000001").is_damaged) == (False, True)


def test_a_dossier_is_listed_once_its_last_year_has_run_out_unless_it_holds_something_permanent(index, store, db):
    ten_years = {"maintenance": "06", "endDate": "15/03/2020"}
    write_package(store / "a.zip", [doc("alpha")], fields=ten_years)
    write_package(store / "b.zip", [doc("bravo", fields={"maintenance": "01"})], code="P1.2", fields=ten_years)
    write_package(store / "c.zip", [doc("charlie")], code="P1.3", fields={"maintenance": "01", "endDate": "1900"})
    index()
    with time_machine.travel(datetime(2030, 12, 31, 16, tzinfo=UTC)):
        assert listed(db) == {}
    with time_machine.travel(datetime(2030, 12, 31, 17, tzinfo=UTC)):
        assert {code: entry.reason for code, entry in listed(db).items()} == {"P1.2020.01": "expired"}


def test_a_destroyed_duplicate_is_erased_and_indexing_does_not_bring_it_back(index, store, db, public, stored_anywhere):
    write_package(store / "a.zip", [doc("alpha"), Doc("zebra", doc("alpha").content), doc("bravo")])
    index()
    entry = listed(db)[SECOND]
    assert (entry.reason, entry.original.code) == ("duplicate", FIRST)
    disposal.destroy(db, [entry], "12/QĐ-LT", None)
    assert codes_of(index(again=True)["a.zip"]) == {"destroyed"}
    assert (public(), listed(db), stored_anywhere("zebra")) == (["alpha", "bravo"], {}, False)
    assert "12/QĐ-LT" in db.scalar(sa.select(AuditEntry.detail).filter_by(kind="disposal.destroyed"))


def test_the_last_sound_copy_and_a_links_target_cannot_be_destroyed(index, store, db, record):
    objid, content = new_objid(), doc("alpha").content
    write_package(store / "a.zip", [doc("alpha"), Doc("Bản trùng", content)], objid=objid)
    write_package(store / "b.zip", [link_to(objid, "P1.2020.01.002.pdf", content)], code="P1.2")
    index()
    entry = listed(db)[SECOND]
    with pytest.raises(Problem, match="links to one of these"):
        disposal.destroy(db, [entry], "12/QĐ-LT", None)
    record(FIRST).files[0].barred = True
    with pytest.raises(Problem, match="no longer a duplicate"):
        disposal.destroy(db, [entry], "12/QĐ-LT", None)


def test_ocr_gives_a_real_scan_its_words_only_once_it_is_switched_on(archive, index, store, db):
    tool("tesseract")
    scan, first_page = pikepdf.open(sample("pdf/199-2026-ND-CP.pdf")), io.BytesIO()
    del scan.pages[1:]
    scan.save(first_page)
    write_package(store / "a.zip", [Doc("Bản quét", first_page.getvalue()), doc("alpha")])
    index()
    for switched_on in (False, True):
        archive.settings.ocr = switched_on
        page_text_jobs.sweep(archive)
        run_due(archive)
        assert any("Độc lập" in text for text in db.scalars(sa.select(PageText.text))) == switched_on


@pytest.fixture
def archivist(db, signed_in):
    return signed_in(make_user(db, "archivist"))


def test_staff_follow_a_run_to_a_finding_and_have_the_package_checked(archive, archivist, index, store, db):
    write_package(store / "a.zip", [doc("alpha", "<b>x</b>"), doc("zebra", "03")])
    index()
    run = re.search(r'href="(/staff/intake/runs/\d+)"', archivist.get("/staff/intake/").text)[1]
    package = f"/staff/intake/packages/{db.scalar(sa.select(Result.id))}"
    assert package in archivist.get(run).text
    assert "“<b>x</b>” is not understood" in words_of(archivist.get(package + "?lang=en"))
    assert archivist.get(package + "/acceptance.pdf").status_code == 404
    archivist.post(package + "/check")
    run_due(archive)
    page = words_of(archivist.get(package + "?lang=vi"))
    assert "ClamAV không phát hiện mã độc 0 đạt, 0 không đạt, 2 chưa kiểm tra Chưa kiểm tra" in page
    paper = text_of(archivist.get(package + "/acceptance.pdf").data)
    assert ("1 tài liệu mật" in paper, "zebra" in page + paper) == (True, False)


def test_staff_release_held_records_by_ticks_or_all_that_they_saw(archivist, index, store, record, public):
    for number, word in enumerate(("alpha", "bravo", "charlie"), 1):
        write_package(store / f"{number}.zip", [doc(word, "")], code=f"P1.{number}", mode="")
    index()
    assert "P1.2" in words_of(archivist.get("/staff/intake/held"))
    decided = {"access": "open", "reason": "QĐ 5"}
    archivist.post("/staff/intake/held", data={"record": record("P1.2").id, "access": "open"})
    archivist.post("/staff/intake/held", data={"all": 2, **decided})
    assert public() == []
    archivist.post("/staff/intake/held", data={"record": record("P1.2").id, **decided})
    assert public() == ["bravo"]
    archivist.post("/staff/intake/held", data={"all": 1, "q": "P1.3", **decided})
    index(again=True)
    assert public() == ["bravo", "charlie"]


def test_only_an_approver_destroys_and_the_record_then_leaves_the_site(
    archivist, signed_in, client, index, store, db, record
):
    write_package(store / "a.zip", [doc("alpha"), Doc("zebra", doc("alpha").content)])
    index()
    assert "zebra" in words_of(archivist.get("/staff/intake/disposal"))
    assert disposal.extents(db, [record(SECOND).id, record(SECOND).parent_id]) == {
        record(SECOND).id: (1, 1),
        record(SECOND).parent_id: (2, 2),
    }
    assert f"Trùng lặp với {FIRST}" in text_of(archivist.get("/staff/intake/disposal.pdf").data)
    order = {"record": record(SECOND).id, "decision": "12/QĐ-LT", "sure": "1"}
    approver = signed_in(make_user(db, "approver"))
    assert archivist.post("/staff/intake/disposal/destroy", data=order).status_code == 403
    archivist.post("/staff/intake/disposal/keep", data=order)
    approver.post("/staff/intake/disposal/destroy", data=order)
    archivist.post("/staff/intake/disposal/keep", data=order | {"kept": "0"})
    approver.post("/staff/intake/disposal/destroy", data=order | {"sure": ""})
    assert (client.get(f"/records/{SECOND}").status_code, client.get("/api/v1/search?q=zebra").json["total"]) == (
        200,
        1,
    )
    approver.post("/staff/intake/disposal/destroy", data=order)
    assert (client.get(f"/records/{SECOND}").status_code, client.get("/api/v1/search?q=zebra").json["total"]) == (
        404,
        0,
    )
