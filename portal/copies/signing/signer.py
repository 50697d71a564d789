"""The archive's signer, as the rest of the portal sees it."""

import hashlib
from datetime import UTC, datetime, timedelta
from pathlib import Path
from typing import TYPE_CHECKING

from asn1crypto import pem

from indexer.messages import BadInput, Message
from portal.copies.signing import zip_signature
from portal.copies.signing.certificates import Certificate, holder_name, load_certificates, missing_issuer
from portal.copies.signing.config import SignerConfig, SignerUnavailable
from portal.copies.signing.run_async import run
from portal.copies.signing.seal import Seal
from portal.copies.signing.test_signer import is_test_certificate

if TYPE_CHECKING:
    from portal.copies.signing.identity import Identity, Key

_NOTICE_OF_EXPIRY = timedelta(days=30)


class Signer:
    """The archive's signer of PDFs, digests and zips. It is thread-safe.

    Each method that signs does so at the configured level, or raises SignerUnavailable.
    """

    def __init__(self, key: "Key", chain: list[Certificate], timestamp_url: str) -> None:
        self._key = key
        self._known = [*key.other_certificates, *chain]
        self._timestamp_url = timestamp_url
        self.name = holder_name(key.certificate)
        self.is_test = is_test_certificate(key.certificate)
        self.expires_at: datetime = key.certificate.not_valid_after.astimezone(UTC)

    @property
    def expires_soon(self) -> bool:
        """Whether the certificate expires within 30 days, or has expired."""
        return self.expires_at - datetime.now(UTC) <= _NOTICE_OF_EXPIRY

    @property
    def chain_warning(self) -> Message | None:
        """A warning that an issuer's certificate is missing from the chain, or None.

        Copies are still signed, but whoever trusts only the root may be unable to confirm them.
        """
        if (issuer := missing_issuer(self._identity().chain)) is None:
            return None
        return Message(
            "The certificate of the issuer “%(issuer)s” is missing. Add it to PHONGDOC_SIGNER_CHAIN.",
            issuer=issuer,
        )

    def certificates_pem(self) -> list[bytes]:
        """Return the chain of certificates in PEM, the signer's first."""
        return [pem.armor("CERTIFICATE", link.dump()) for link in self._identity().chain]

    def check(self) -> None:
        """Sign a test message, to try the key, the time-stamp server and the authority."""
        self.sign_digest(hashlib.sha256(b"phongdoc signer check").digest(), Seal("", ""))

    def sign_pdf(self, path: Path, seal: Seal, reason: str) -> None:
        """Sign a PDF in place. A failure leaves the file half signed, so pass a draft."""
        # Imported here, to keep start-up fast.
        from pyhanko.pdf_utils.misc import PdfError
        from pyhanko.sign.general import SigningError

        from portal.copies.signing import pades

        try:
            run(pades.sign_pdf(path, self._identity(), seal, reason))
        except (PdfError, SigningError) as error:
            raise BadInput(Message("The PDF could not be signed: %(cause)s", cause=str(error))) from error

    def sign_digest(self, sha256: bytes, seal: Seal) -> bytes:
        """Return the detached signature (.p7s) of the content that has this SHA-256."""
        # Imported here, to keep start-up fast.
        from portal.copies.signing import cades

        return run(cades.sign_detached(sha256, self._identity(), seal))

    def seal_zip(self, path: Path) -> None:
        """Sign a DIP's zip structure, and store the signature in the zip's comment."""
        zip_signature.seal_zip(path, self._identity().sign_bare)

    def _identity(self) -> "Identity":
        # Imported here, to keep start-up fast.
        from portal.copies.signing.identity import Identity

        return Identity(self._key, self._known, self._timestamp_url)


def open_signer(config: SignerConfig) -> Signer:
    """Open the configured token or key file, and return its signer. Raise SignerUnavailable on failure."""
    return Signer(_open_key(config), read_chain(config.chain), config.timestamp_url)


def _open_key(config: SignerConfig) -> "Key":
    # Imported here, to keep start-up fast.
    from portal.copies.signing.key_file import FileKey

    if config.pkcs11_module:
        try:
            from portal.copies.signing.key_token import TokenKey
        except ImportError as error:
            raise SignerUnavailable(
                Message("Signing with a token needs Phòng Đọc installed with its “pkcs11” extra.")
            ) from error
        return TokenKey(config)
    if config.pkcs12:
        return FileKey(config.pkcs12, config.pkcs12_password)
    raise SignerUnavailable(
        Message(
            "No signing key is set. Set PHONGDOC_SIGNER_PKCS12 or PHONGDOC_SIGNER_PKCS11_MODULE, "
            "or run “phongdoc init --test-signer” for a trial."
        )
    )


def read_chain(path: Path | None) -> list[Certificate]:
    """Return the certificates in the chain file, or an empty list if there is no path."""
    try:
        return load_certificates(path.read_bytes()) if path else []
    except (OSError, ValueError) as error:
        raise SignerUnavailable(
            Message("%(file)s (PHONGDOC_SIGNER_CHAIN) cannot be read as PEM or DER certificates.", file=str(path))
        ) from error
