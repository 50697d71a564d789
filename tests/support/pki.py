"""A certificate authority with OCSP, revocation lists and a time-stamp server, all on 127.0.0.1 (certomancer)."""

import threading
from contextlib import contextmanager
from datetime import UTC, datetime, timedelta

from asn1crypto import pem
from certomancer import default_plugins  # noqa: F401 - importing registers them
from certomancer.config_utils import SearchDir
from certomancer.integrations.animator import Animator, AnimatorArchStore
from certomancer.registry import ArchLabel, CertLabel, KeySets, PKIArchitecture
from cryptography import x509
from cryptography.hazmat.primitives import serialization
from cryptography.hazmat.primitives.asymmetric import ec, rsa
from cryptography.hazmat.primitives.serialization import pkcs12
from werkzeug.serving import WSGIRequestHandler, make_server

from portal.copies.signing import SignerConfig, open_signer
from tests.support.tools import free_port

PASSWORD = "mật khẩu"
NAMES = {
    "root": "Root CA",
    "issuer": "Issuing CA",
    "tsa": "Time-stamp server",
    "other-tsa": "OpenSSL time-stamp server",
    "archive": "Trung tâm Lưu trữ quốc gia III",
    "successor": "Trung tâm Lưu trữ quốc gia III (khóa mới)",
    "stranger": "Công ty Người Lạ",
    "expired": "Hết hạn",
    "expiring": "Sắp hết hạn",
    "revoked": "Bị thu hồi",
}
RSA_KEYS = {"archive", "other-tsa"}  # the rest are elliptic-curve keys, which are quicker to make


class Pki:
    """The holders of NAMES, with a PKCS#12 file each. Add "tsa", "ocsp" or "crls" to `down` to stop that service."""

    def __init__(self, folder, url):
        self.folder = folder
        self.timestamp_url = f"{url}/test/tsa/tsa"
        self.down = set()
        self.requests = []
        self.keys = {label: _new_key(folder, label) for label in NAMES}
        key_sets = KeySets(
            {"keys": {"keys": {label: {"path": f"{label}.key"} for label in NAMES}}}, SearchDir(str(folder))
        )
        (self._architecture,) = PKIArchitecture.build_architectures(key_sets, {"test": _layout()}, url, None)
        self._animator = Animator(AnimatorArchStore({ArchLabel("test"): self._architecture}), with_web_ui=False)
        self.chain = folder / "chain.pem"
        self.chain.write_bytes(self.pem("issuer") + self.pem("root"))

    def __call__(self, environ, start_response):
        self.requests.append(environ["PATH_INFO"])
        if self.down & set(environ["PATH_INFO"].split("/")):
            start_response("503 Service Unavailable", [("Content-Length", "0")])
            return []
        return self._animator(environ, start_response)

    def der(self, label):
        return self._architecture.get_cert(CertLabel(label)).dump()

    def pem(self, label):
        return pem.armor("CERTIFICATE", self.der(label))

    def file(self, label):
        (path := self.folder / f"{label}.pem").write_bytes(self.pem(label))
        return path

    def config(self, label="archive", *, timestamps=False):
        path = self.folder / f"{label}.p12"
        if not path.exists():
            certificate = x509.load_der_x509_certificate(self.der(label))
            locked = serialization.BestAvailableEncryption(PASSWORD.encode())
            path.write_bytes(pkcs12.serialize_key_and_certificates(b"key", self.keys[label], certificate, None, locked))
        return SignerConfig(path, PASSWORD, chain=self.chain, timestamp_url=self.timestamp_url if timestamps else "")

    def signer(self, label="archive", *, timestamps=False):
        return open_signer(self.config(label, timestamps=timestamps))

    @contextmanager
    def without(self, *services):
        self.down |= set(services)
        try:
            yield
        finally:
            self.down -= set(services)


@contextmanager
def running_pki(folder):
    port = free_port()
    pki = Pki(folder, f"http://127.0.0.1:{port}")
    with serving(pki, port):
        yield pki


@contextmanager
def serving(application, port):
    server = make_server("127.0.0.1", port, application, threaded=True, request_handler=_Quiet)
    thread = threading.Thread(target=server.serve_forever, kwargs={"poll_interval": 0.05}, daemon=True)
    thread.start()
    try:
        yield f"http://127.0.0.1:{port}"
    finally:
        server.shutdown()
        thread.join()


class _Quiet(WSGIRequestHandler):
    def log(self, *_):
        pass


def _new_key(folder, label):
    key = rsa.generate_private_key(65537, 3072) if label in RSA_KEYS else ec.generate_private_key(ec.SECP384R1())
    plain = serialization.PrivateFormat.PKCS8, serialization.NoEncryption()
    (folder / f"{label}.key").write_bytes(key.private_bytes(serialization.Encoding.PEM, *plain))
    return key


def _layout():
    def day(offset):
        return (datetime.now(UTC) + timedelta(days=offset)).isoformat(timespec="seconds")

    def certificate(issuer, last_day, usage, *extensions, **more):
        key_usage = {"id": "key_usage", "critical": True, "smart-value": {"schema": "key-usage", "params": usage}}
        validity = {"valid-from": day(-400), "valid-to": day(last_day)}
        return {"issuer": issuer, "validity": validity, "extensions": [key_usage, *extensions], **more}

    def smart(identifier, schema, params):
        return {"id": identifier, "smart-value": {"schema": schema, "params": params}}

    authority = {"id": "basic_constraints", "critical": True, "value": {"ca": True}}
    issuing, signing = ["digital_signature", "key_cert_sign", "crl_sign"], ["digital_signature", "non_repudiation"]
    root_list = smart("crl_distribution_points", "crl-dist-url", {"crl-repo-names": ["root"]})
    ocsp = smart("authority_information_access", "aia-urls", {"ocsp-responder-names": ["issuer"]})
    stamping = {"id": "extended_key_usage", "critical": True, "value": ["time_stamping"]}
    revocation = {"revoked-since": day(-2), "reason": "key_compromise"}
    return {
        "keyset": "keys",
        "entity-defaults": {"country-name": "VN"},
        "entities": {label: {"common-name": name} for label, name in NAMES.items()},
        "certs": {
            "root": certificate("root", 9000, issuing, authority),
            "issuer": certificate("root", 8000, issuing, authority, root_list),
            "tsa": certificate("root", 8000, ["digital_signature"], stamping, root_list),
            "other-tsa": certificate("root", 8000, ["digital_signature"], stamping, root_list),
            **{label: certificate("issuer", 700, signing, ocsp) for label in ("archive", "successor", "stranger")},
            "expired": certificate("issuer", -1, signing, ocsp),
            "expiring": certificate("issuer", 29, signing, ocsp),
            "revoked": certificate("issuer", 700, signing, ocsp, revocation=revocation),
        },
        "services": {
            "ocsp": {"issuer": {"for-issuer": "issuer", "responder-cert": "issuer", "signing-key": "issuer"}},
            "crl-repo": {"root": {"for-issuer": "root", "signing-key": "root", "simulated-update-schedule": "P30D"}},
            "time-stamping": {"tsa": {"signing-key": "tsa", "signing-cert": "tsa"}},
        },
    }
