"""The archive's signature: PAdES in PDFs, detached CAdES for everything else."""

from portal.copies.signing.config import SignerConfig, SignerUnavailable
from portal.copies.signing.seal import Seal
from portal.copies.signing.signer import Signer, open_signer
from portal.copies.signing.trial import create_test_signer

__all__ = ["Seal", "Signer", "SignerConfig", "SignerUnavailable", "create_test_signer", "open_signer"]
