import hashlib
import io
import sys

import pikepdf
import pytest
from PIL import Image
from pyhanko.pdf_utils.generic import NumberObject
from pyhanko.pdf_utils.incremental_writer import IncrementalPdfFileWriter

from tests.support.packages import REP, Doc, codes_of, doc, make_pdf, members_of, write_members, write_package
from tests.support.tools import sample, tool


def results(report):
    return {line.check: line.result for line in report.lines}


def changed_pdf(change, **saving):
    pdf, saved = pikepdf.open(io.BytesIO(doc("alpha").content)), io.BytesIO()
    change(pdf)
    pdf.save(saved, **saving)
    return saved.getvalue()


def picture(kind, dpi):
    saved = io.BytesIO()
    Image.effect_noise((200, 200), 50).save(
        saved, kind, **({"resolution": dpi} if kind == "PDF" else {"dpi": (dpi, dpi)})
    )
    return saved.getvalue()


def test_real_signed_decrees_pass_and_what_was_not_checked_says_so(check):
    report = check(sample("aip/decrees.zip"))
    counts = {line.check: line.counts for line in report.lines}
    assert (counts["signatures"], counts["checksums"], counts["text-layer"]) == ((3, 0, 0), (3, 0, 0), (2, 1, 0))
    assert (results(report)["viruses"], results(report)["signers"]) == ("not checked", "not checked")
    assert (report.result_of("integrity"), report.result_of("safety")) == ("passed", "partly checked")


@pytest.mark.parametrize("appended", [False, True])
def test_a_signed_file_that_was_changed_fails(check, tmp_path, appended):
    content = bytearray(sample("pdf/199-2026-ND-CP.pdf").read_bytes())
    if appended:
        writer, saved = IncrementalPdfFileWriter(io.BytesIO(content), strict=False), io.BytesIO()
        page = writer.find_page_for_modification(0)[0]
        page.get_object()["/Rotate"] = NumberObject(90)
        writer.mark_update(page)
        writer.write(saved)
        content = saved.getvalue()
    else:
        content[content.index(b"stream") + 2000] ^= 1
    report = check(write_package(tmp_path / "p.zip", [Doc("Nghị định", bytes(content))]))
    assert (results(report)["signatures"], codes_of(report, "error")) == ("failed", {"bad-signature"})


def _add_script(pdf):
    pdf.Root.OpenAction = pikepdf.Dictionary(S=pikepdf.Name.JavaScript, JS="app.alert(1)")


def _claim_pdf_a(pdf):
    with pdf.open_metadata() as xmp:
        xmp["pdfaid:part"] = "2"


@pytest.mark.parametrize(
    ("name", "failing", "passing"),
    [
        ("active-content", Doc("a", changed_pdf(_add_script)), doc("a")),
        ("encryption", Doc("a", changed_pdf(id, encryption=pikepdf.Encryption(owner="x", user=""))), doc("a")),
        ("opens", Doc("a", changed_pdf(id, encryption=pikepdf.Encryption(owner="x", user="y"))), doc("a")),
        ("opens", Doc("a", picture("PNG", 300)[:9000], name="a.png"), Doc("a", picture("PNG", 300), name="a.png")),
        ("pdf-a", doc("a"), Doc("a", changed_pdf(_claim_pdf_a))),
        ("text-layer", Doc("a", picture("PDF", 300)), doc("a")),
        ("resolution", Doc("a", picture("PDF", 150)), Doc("a", picture("PDF", 200))),
        ("resolution", Doc("a", picture("JPEG", 96), name="a.jpg"), Doc("a", picture("JPEG", 300), name="a.jpg")),
        ("file-names", doc("a", name="scan.pdf"), doc("a")),
        ("formats", Doc("a", b"MZ", name="a.exe"), doc("a")),
        ("counts", doc("a", fields={"numberOfPage": "4"}), doc("a", fields={"numberOfPage": "1"})),
    ],
)
def test_each_check_tells_a_bad_file_from_a_good_one(check, tmp_path, name, failing, passing):
    assert results(check(write_package(tmp_path / "bad.zip", [failing])))[name] == "failed"
    assert results(check(write_package(tmp_path / "good.zip", [passing])))[name] == "passed"


def test_placeholder_checksums_are_not_checked_rather_than_passed(check, tmp_path):
    report = check(write_package(tmp_path / "p.zip", [doc("a")], checksum=lambda _: "0" * 64))
    assert results(report)["checksums"] == "not checked"


def test_a_secret_file_is_hashed_but_never_opened_or_named(check, tmp_path):
    members = members_of([doc("zebra", "03", name="zebra.pdf")]) | {REP + "data/zebra.pdf": make_pdf("other")}
    report = check(write_members(tmp_path / "p.zip", members))
    assert (results(report)["checksums"], results(report)["opens"], report.secret) == ("failed", "not checked", 1)
    assert "zebra" not in str(report.to_json()["findings"])


@pytest.mark.skipif(sys.platform == "win32", reason="the wrapper is a shell script")
def test_clamav_finds_what_its_database_knows_and_a_broken_one_checks_nothing(check, tmp_path):
    marked, clean = doc("marked"), doc("clean")
    (tmp_path / "own.hdb").write_text(
        f"{hashlib.md5(marked.content).hexdigest()}:{len(marked.content)}:Harmless.Mark\n"
    )
    wrapper = tmp_path / "clamscan"
    wrapper.write_text(f'#!/bin/sh\nexec "{tool("clamscan")}" -d "{tmp_path / "own.hdb"}" "$@"\n')
    wrapper.chmod(0o755)
    package = write_package(tmp_path / "p.zip", [marked, clean])
    report = check(package, clamav=str(wrapper))
    assert report.lines[-1].counts == (1, 1, 0)
    assert "Harmless.Mark" in str(report.findings[0].message)
    (tmp_path / "own.hdb").unlink()
    assert results(check(package, clamav=str(wrapper)))["viruses"] == "not checked"
