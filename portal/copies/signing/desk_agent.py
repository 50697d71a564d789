"""The clerk's side of the signing desk. It only ever calls out, and sends nothing but certificates and signatures."""

import hashlib
import json
import time
from collections.abc import Callable, Collection, Sequence
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import suppress
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any, Protocol
from urllib.parse import urlsplit

from asn1crypto import pem

from indexer.messages import BadInput, Message, Outage, Problem
from portal.copies.signing.certificates import Certificate, chain_of

_LOOPBACK = ("localhost", "127.0.0.1", "::1")
_PAUSE_SECONDS, _HEARTBEAT_SECONDS = 0.2, 4


class DigestKey(Protocol):
    """A key that can sign a SHA-256 digest without seeing the content."""

    certificate: Certificate
    other_certificates: list[Certificate]

    def sign_digest(self, sha256: bytes) -> bytes:
        """Return the signature of the content that has this SHA-256."""


class SiteAway(Outage):
    """A failure to reach the site, or an answer that it is overloaded or broken. A retry may succeed."""


@dataclass
class Pairing:
    """The settings that the clerk's computer stores once it is paired. The PIN is not among them."""

    site: str
    module: str
    token: str = ""
    key: str = ""
    secret: str = ""

    def dump(self) -> bytes:
        """Return the pairing as JSON."""
        return json.dumps(asdict(self), ensure_ascii=False, indent=1).encode()

    @classmethod
    def load(cls, path: Path) -> "Pairing":
        """Read a pairing from its JSON file. Raise Problem if the file is damaged."""
        try:
            return cls(**json.loads(path.read_bytes()))
        except (ValueError, TypeError):
            raise BadInput(Message("%(file)s is damaged. Pair again, with --pair.", file=str(path))) from None


def pairing_challenge(code: str) -> bytes:
    """Return the bytes that the token signs to prove that it holds the certificate's key.

    They cannot be mistaken for a document.
    """
    return f"phongdoc desk pairing {plain_code(code)}".encode()


def plain_code(typed: str) -> str:
    """Return a pairing code in capitals, without spaces or hyphens."""
    return "".join(filter(str.isalnum, typed)).upper()


class Agent:
    """The client of the site's signing-desk API. It requires HTTPS, except on the loopback address."""

    def __init__(self, pairing: Pairing, language: str = "vi") -> None:
        # Imported here, to keep start-up fast.
        import requests

        try:
            address = urlsplit(pairing.site)
            is_local_http = address.scheme == "http" and address.hostname in _LOOPBACK
            is_safe = address.hostname and (address.scheme == "https" or is_local_http)
        except ValueError:
            is_safe = False
        if not is_safe:
            raise BadInput(Message("The site's address must start with https://."))
        self._pairing, self._language, self._web = pairing, language, requests.Session()

    def pair(self, code: str, name: str, key: DigestKey, issuers: Sequence[Certificate]) -> str:
        """Pair this computer with the site, and return the secret that authenticates it from now on."""
        chain = chain_of(key.certificate, [*key.other_certificates, *issuers])
        certificates = b"".join(pem.armor("CERTIFICATE", link.dump()) for link in chain).decode()
        proof = key.sign_digest(hashlib.sha256(pairing_challenge(code)).digest()).hex()
        return str(self._call("pair", code=code, name=name, certificates=certificates, proof=proof)["secret"])

    def waiting(self) -> list[dict[str, Any]]:
        """Fetch the jobs that wait for the clerk to sign them."""
        return list(self._call("waiting")["errands"])

    def sign(self, agreed: Collection[int], key: DigestKey, on_end: Callable[[int, str], None]) -> None:
        """Sign the digests of the `agreed` jobs, and of no others, until each job has ended.

        `on_end` is called with each job's id as it ends, and with the cause if it was stopped.
        """
        going = set(agreed)
        signatures: dict[int, str] = {}
        signed_for: set[int] = set()
        try:
            self._call("agree", errands=sorted(going), certificate=key.certificate.sha256.hex())
            while going:
                answer = self._call("attend", errands=sorted(going), signatures=signatures)
                stopped = {int(task): cause for task, cause in answer["stopped"].items()}
                for task in sorted(going - set(answer["going"])):
                    going.remove(task)
                    on_end(task, stopped.get(task, "" if task in signed_for else answer["gone"]))
                asked = [one for one in answer["digests"] if one["errand"] in going]
                signatures = {one["id"]: self._signature(key, _sha256(one["sha256"]), going).hex() for one in asked}
                signed_for.update(one["errand"] for one in asked)
                time.sleep(0 if signatures else _PAUSE_SECONDS)
        finally:
            with suppress(Problem):  # else the site notices by itself, a little later
                self._call("leave")

    def _signature(self, key: DigestKey, sha256: bytes, going: Collection[int]) -> bytes:
        """Sign a digest, sending heartbeats to the site while the token is busy.

        A driver may ask for the PIN again, in a window of its own.
        """
        with ThreadPoolExecutor(1) as thread:
            signing = thread.submit(key.sign_digest, sha256)
            while not wait([signing], _HEARTBEAT_SECONDS).done:
                self._call("attend", errands=sorted(going))
            return signing.result()

    def _call(self, act: str, **body: Any) -> dict[str, Any]:
        # Imported here, to keep start-up fast.
        import requests

        address = f"{self._pairing.site.rstrip('/')}/desk/v1/{act}?lang={self._language}"
        headers = {"Authorization": f"Bearer {self._pairing.secret}"}
        try:
            answer = self._web.post(address, json=body, headers=headers, timeout=60, allow_redirects=False)
            content = dict(answer.json())
        except (requests.RequestException, ValueError, TypeError) as error:
            away = Message(
                "%(site)s does not answer as a reading room (%(cause)s).",
                site=self._pairing.site,
                cause=type(error).__name__,
            )
            raise SiteAway(away) from error
        if not answer.ok:
            refusal = Message("The site says: %(cause)s", cause=str(content.get("error", answer.status_code)))
            raise (SiteAway if answer.status_code >= 429 else Problem)(refusal)
        return content


def _sha256(written: str) -> bytes:
    with suppress(ValueError):
        if len(digest := bytes.fromhex(written)) == hashlib.sha256().digest_size:
            return digest
    raise Outage(Message("The site sent something that is no SHA-256 digest. It was not signed."))
