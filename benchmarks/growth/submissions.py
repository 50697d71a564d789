"""Scenarios of intake in the browser."""

import io

import sqlalchemy as sa

from benchmarks.growth.holdings import LARGE, described, with_files
from benchmarks.growth.site import Refused, Site
from portal.catalogue.models import Record
from portal.intake.models import Parcel, Result, Submission
from tests.support.lists import workbook
from tests.support.packages import make_pdf, write_package

_DOCUMENTS_IN_A_DOSSIER = 10


def check_a_package(site: Site) -> None:
    """Open the large dossier's intake report, and run its acceptance check."""
    (result,) = site.all(sa.select(Result).order_by(Result.id).limit(1))
    site.staff.post("intake.check", result_id=result.id)
    site.staff.get("intake.runs", "intake.run", run_id=result.run_id)
    site.staff.get("intake.package", "intake.acceptance_paper", result_id=result.id)


def _accept(site: Site, submission_id: int, case: str) -> None:
    staff, about = site.staff, {"case": case, "submission_id": submission_id}
    staff.get("submissions.parcel", "submissions.acceptance_paper", parcel_id=site.newest(Parcel).id, **about)
    shown = staff.get("submissions.progress", "submissions.show", **about)
    parcels = site.all(sa.select(Parcel.id).filter_by(submission_id=submission_id))
    staff.post("submissions.decide", {"accept": parcels}, form_on=shown, **about)
    staff.get("submissions.receiving_paper", **about)


def submit_a_workbook(site: Site) -> None:
    """Upload a workbook with its scans, for a quarter as many documents as the large dossier has, and take them in."""
    staff = site.staff
    scans = {f"{number}.pdf": make_pdf(f"Giao dat cho ho so {number}") for number in range(site.items)}
    rows = [["Số, ký hiệu hồ sơ", "Tiêu đề hồ sơ", "Trích yếu nội dung", "Ngày tháng văn bản", "Tên tệp", "Cột lạ"]]
    for number, name in enumerate(scans):
        dossier = number // _DOCUMENTS_IN_A_DOSSIER + 1
        rows.append([f"{dossier:03}.VP", f"Hồ sơ giao đất {dossier}", f"Giao đất {number}", "05/01/2015", name, "x"])
    staff.post("submissions.open_one", {"name": "Đợt nộp mẫu"})
    about = {"submission_id": site.newest(Submission).id}

    listed = [{"path": name, "size": len(content), "stamp": "t1"} for name, content in scans.items()]
    staff.post("uploading.announce", status=200, options={"json": listed}, **about)
    piece = {"query_string": listed[0] | {"offset": 0}, "data": scans.pop("0.pdf")}
    files = scans | {"muc-luc.xlsx": workbook({"Mục lục": rows})}
    staff.post("submissions.take_files", {"files": [(io.BytesIO(one), name) for name, one in files.items()]}, **about)
    staff.post("uploading.piece", status=200, options=piece, **about)
    staff.post("submissions.step", {"step": "drop"}, **about)
    staff.post("submission_work.assign", {"owner": site.office.archivist.id}, **about)
    staff.post("submission_work.add_note", {"note": "Thiếu hộp 3"}, **about)
    shown = staff.get("submissions.show", case="receiving", **about)
    staff.post("submissions.check", {"fonds": "P2", "access": "open"}, form_on=shown, **about)

    shown = staff.get("columns.choose", **about)
    shown = staff.post(
        "columns.choose", {"column-5": "document.description"}, case="looking", status=200, form_on=shown, **about
    )
    staff.post("columns.choose", {"go": ""}, form_on=shown, **about)
    staff.get("columns.download", "submissions.listing")
    _accept(site, about["submission_id"], "a workbook")
    if len(taken := site.all(sa.select(Record.id).where(Record.title.startswith("Giao đất")))) != site.items:
        raise Refused(f"Only {len(taken)} documents were taken in")


def replace_a_dossier(site: Site) -> None:
    """Take in the large dossier again from the server's folder, with one document made secret and a new one first."""
    documents = [described(0, make_pdf("Van ban bo sung")), *with_files(LARGE, site.size)]
    documents[-1].mode = "03"
    package = site.folder / "intake" / "again.zip"
    write_package(package, documents, code=LARGE, status="REPLACEMENT", created="2026-02-01")
    site.staff.get("submissions.folder")
    site.staff.post("submissions.open_one", {"pick": package.name}, case="a replacement")
    _accept(site, site.newest(Submission).id, "a replacement")
    if not site.all(sa.select(Record).filter_by(title=documents[0].title)):
        raise Refused("The replacement was not taken in")
