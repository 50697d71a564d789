import hashlib
import socket
import subprocess
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from datetime import UTC, datetime, timedelta

import pytest
from asn1crypto import tsp
from werkzeug import Client, Request, Response

from portal.copies.checking import check_file
from portal.copies.making import make_certified_copy, make_dip
from portal.copies.signing import SignerConfig, SignerUnavailable, create_test_signer, open_signer, timestamps
from tests.copies.making.fixtures import ARCHIVE, PDF, SEAL, document, order_of
from tests.judges.outside import dss, pdfsig
from tests.support.pki import PASSWORD, serving
from tests.support.tools import free_port, tool


@pytest.fixture
def certify(original, marks, tmp_path):
    return lambda signer, stem="copy": make_certified_copy(original, PDF, tmp_path / "out", stem, marks, signer, SEAL)[
        0
    ]


@pytest.fixture
def assert_waits(certify, original, marks, tmp_path):
    def assert_it(signer, words):
        dip = order_of(document("A", original))
        for attempt in (
            signer.check,
            lambda: certify(signer),
            lambda: make_dip(dip, tmp_path / "out", marks, signer, SEAL),
        ):
            with pytest.raises(SignerUnavailable, match=words):
                attempt()
        assert list((tmp_path / "out").iterdir()) == []

    return assert_it


def test_a_signer_knows_its_name_its_end_and_its_chain(pki):
    signer = pki.signer()

    assert (signer.name, signer.is_test) == (ARCHIVE, False)
    assert signer.certificates_pem() == [pki.pem("archive"), pki.pem("issuer"), pki.pem("root")]
    assert (signer.expires_at - datetime.now(UTC)).days == 699
    assert not signer.expires_soon
    assert pki.signer("expiring").expires_soon


def test_a_test_signer_is_known_by_its_certificate_however_long_the_archives_name(tmp_path):
    create_test_signer(tmp_path / "a.p12", "Trung tâm Lưu trữ lịch sử thuộc Sở Nội vụ Thành phố Hồ Chí Minh")
    signer = open_signer(SignerConfig(pkcs12=tmp_path / "a.p12"))
    signer.check()
    assert signer.is_test
    assert signer.name.endswith("(THỬ NGHIỆM)")


@pytest.mark.parametrize("holder", ["archive", "successor"])
def test_with_a_time_stamp_server_dss_finds_b_lta_that_outlives_the_certificate(holder, pki, certify):
    copy = certify(pki.signer(holder, timestamps=True))

    for moment in (None, datetime.now(UTC) + timedelta(days=900)):
        assert dss(copy, pki.file("root"), at=moment)[:2] == ("TOTAL_PASSED", "PAdES_BASELINE_LTA")
    assert "Signature is Valid" in pdfsig(copy)[0]
    assert check_file(copy, [pki.pem(holder)]).timestamped


def test_without_a_time_stamp_server_dss_finds_a_sound_b_b(certify, trial_signer, tmp_path):
    (own := tmp_path / "own.pem").write_bytes(trial_signer.certificates_pem()[0])
    assert dss(certify(trial_signer), own)[:2] == ("TOTAL_PASSED", "PAdES_BASELINE_B")


def test_dss_and_pdfsig_reject_a_copy_with_one_changed_byte(pki, certify):
    copy = certify(pki.signer(timestamps=True))
    copy.write_bytes(copy.read_bytes().replace(b"2031-06-01", b"2039-06-01").replace(b"2031\\05506", b"2039\\05506"))

    assert dss(copy, pki.file("root")).indication == "TOTAL_FAILED"
    assert "Digest Mismatch" in pdfsig(copy)[0]


def test_stamps_from_openssls_time_stamp_server_serve_as_well(pki, certify, tmp_path):
    (tmp_path / "tsa.cnf").write_text(
        "[tsa]\ndefault_tsa=t\n[t]\nserial=serial\nsigner_digest=sha384\ndefault_policy=1.2.3.4\ndigests=sha256\n"
    )
    command = [tool("openssl"), "ts", "-reply", "-config", "tsa.cnf", "-queryfile", "query", "-out", "reply"]
    command += ["-signer", pki.file("other-tsa"), "-inkey", pki.folder / "other-tsa.key", "-chain", pki.chain]

    @Request.application
    def server(request):
        (tmp_path / "query").write_bytes(request.data)
        subprocess.run(command, cwd=tmp_path, capture_output=True, check=True)
        return Response((tmp_path / "reply").read_bytes(), mimetype="application/timestamp-reply")

    with serving(server, free_port()) as url:
        copy = certify(open_signer(replace(pki.config(), timestamp_url=url)))

    assert dss(copy, pki.file("root"))[:2] == ("TOTAL_PASSED", "PAdES_BASELINE_LTA")
    assert check_file(copy, [pki.pem("root")]).timestamped


@pytest.mark.parametrize("stamped", [False, True])
@pytest.mark.parametrize(("holder", "words"), [("expired", "expired on"), ("revoked", "has been revoked")])
def test_an_expired_or_revoked_certificate_signs_nothing(holder, words, stamped, pki, assert_waits):
    assert_waits(pki.signer(holder, timestamps=stamped), words)


@pytest.mark.parametrize(
    ("service", "words"),
    [("tsa", "time-stamp server .*HTTP 503"), ("ocsp", "could not be confirmed"), ("crls", "could not be confirmed")],
)
def test_a_service_that_is_down_gives_no_weaker_copy_and_signing_resumes_after(
    service, words, pki, assert_waits, certify
):
    signer = pki.signer(timestamps=True)
    with pki.without(service):
        assert_waits(signer, words)
    assert check_file(certify(signer), [pki.pem("archive")]).timestamped


def test_a_time_stamp_server_that_never_answers_is_named_without_its_password(pki, assert_waits, monkeypatch):
    monkeypatch.setattr(timestamps, "PATIENCE_SECONDS", 0.1)
    with socket.create_server(("127.0.0.1", 0)) as silent:
        address = f"127.0.0.1:{silent.getsockname()[1]}"
        signer = open_signer(replace(pki.config(), timestamp_url=f"http://user:secret@{address}/"))
        assert_waits(signer, rf"server {address} gave no usable answer \(ReadTimeout\)")


@pytest.mark.parametrize("fault", ["web page", "another message"])
def test_a_time_stamp_that_is_not_for_our_signature_is_refused(fault, pki, assert_waits):
    @Request.application
    def server(request):
        if fault == "web page":
            return Response("<html>Log in first</html>")
        query = tsp.TimeStampReq.load(request.data)
        query["message_imprint"]["hashed_message"] = hashlib.sha256(b"another").digest()
        asked = {"data": query.dump(force=True), "content_type": "application/timestamp-query"}
        return Response(Client(pki).post("/test/tsa/tsa", **asked).data)

    with serving(server, free_port()) as url:
        assert_waits(open_signer(replace(pki.config(), timestamp_url=url)), "no usable answer")


def test_a_long_term_signature_names_the_issuer_that_its_chain_lacks(pki, assert_waits):
    assert_waits(open_signer(replace(pki.config(timestamps=True), chain=None)), "Issuing CA.* to PHONGDOC_SIGNER_CHAIN")


def test_a_signature_with_no_time_stamp_does_not_wait_for_the_authority(pki, certify):
    with pki.without("ocsp", "crls"):
        assert check_file(certify(pki.signer()), [pki.pem("root")]).verdict == "valid"


def test_each_fault_in_the_settings_names_its_setting(pki, original, tmp_path):
    for config, words in (
        (SignerConfig(), "Set PHONGDOC_SIGNER_PKCS12 or"),
        (replace(pki.config(), pkcs12_password="wrong"), "PHONGDOC_SIGNER_PKCS12_PASSWORD"),
        (replace(pki.config(), pkcs12=tmp_path / "gone.p12"), r"gone.p12 \(PHONGDOC_SIGNER_PKCS12\)"),
        (replace(pki.config(), chain=original), "PHONGDOC_SIGNER_CHAIN"),
        (SignerConfig(pkcs11_module=tmp_path / "gone.so"), "PHONGDOC_SIGNER_PKCS11_MODULE"),
    ):
        with pytest.raises(SignerUnavailable, match=words):
            open_signer(config)
    assert "mật khẩu" not in repr(pki.config())


def test_one_signer_serves_many_threads(pki, certify):
    signer = pki.signer(timestamps=True)
    with ThreadPoolExecutor(4) as threads:
        copies = list(threads.map(lambda number: certify(signer, str(number)), range(6)))
    assert [check_file(copy, [pki.pem("archive")]).verdict for copy in copies] == ["valid"] * 6


def test_doctor_names_the_issuer_that_the_key_file_lacks(archive, pki, phongdoc, monkeypatch):
    pki.config()
    monkeypatch.setenv("PHONGDOC_SIGNER_PKCS12", str(pki.folder / "archive.p12"))
    monkeypatch.setenv("PHONGDOC_SIGNER_PKCS12_PASSWORD", PASSWORD)
    assert "Issuing CA" in phongdoc("doctor").output
