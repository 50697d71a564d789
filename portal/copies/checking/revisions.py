"""What happened to a PDF after our signature. Validation data, time stamps and signatures may follow, and no more."""

import io
from collections.abc import Sequence
from typing import Any

from pyhanko.sign.diff_analysis import DEFAULT_DIFF_POLICY, DiffResult, ModificationLevel
from pyhanko.sign.validation import EmbeddedPdfSignature, SignatureCoverageLevel

from portal.copies.signing.pades import STAMP_FIELD


def only_stamps_follow(signature: EmbeddedPdfSignature, stamps: Sequence[EmbeddedPdfSignature]) -> bool:
    if [stamp.field_name for stamp in stamps] == [STAMP_FIELD]:
        covers_its_revision = signature.evaluate_signature_coverage() == SignatureCoverageLevel.ENTIRE_REVISION
        return covers_its_revision and _is_our_last_step(signature, stamps[0])
    return _changes_stay_within(signature, ModificationLevel.LTA_UPDATES)


def only_signatures_follow(signature: EmbeddedPdfSignature) -> bool:
    """pyHanko counts signing as filling in a form. A copy has no other fields to fill."""
    return _changes_stay_within(signature, ModificationLevel.FORM_FILLING)


def _changes_stay_within(signature: EmbeddedPdfSignature, level: ModificationLevel) -> bool:
    coverage = signature.evaluate_signature_coverage()
    if coverage != SignatureCoverageLevel.ENTIRE_REVISION:
        return False
    signature.coverage = coverage  # type: ignore[assignment]
    difference = signature.evaluate_modifications(DEFAULT_DIFF_POLICY)
    return isinstance(difference, DiffResult) and difference.modification_level <= level


def _is_our_last_step(signature: EmbeddedPdfSignature, stamp: EmbeddedPdfSignature) -> bool:
    """We know what that step does: it gives the catalogue its /DSS, and the stamp's field its /V.

    pyHanko's general comparison walks every object, which takes many seconds for a tagged PDF, and it rejects
    a file whose original had bad XMP. It is kept for stamps that others add.
    """
    reader, revision = signature.reader, signature.signed_revision + 1
    signed, xrefs = reader.get_historical_resolver(signature.signed_revision), reader.xrefs
    section = xrefs.get_xref_data(revision)
    if xrefs.total_revisions != revision + 1 or section.hybrid is not None or set(section.freed) - {0}:
        return False
    if _entries(signed.trailer_view, "/Size", "/Prev", "/ID") != _entries(reader.trailer_view, "/Size", "/Prev", "/ID"):
        return False

    field: Any = stamp.sig_field.container_ref
    may_gain = {reader.root_ref.idnum: "/DSS", field.idnum: "/V"}
    for reference in xrefs.explicit_refs_in_revision(revision):
        if reference.idnum >= signed.trailer_view["/Size"]:
            continue  # a new object, to which nothing that was signed points
        if (key := may_gain.get(reference.idnum)) is None or reference.generation:
            return False
        if _entries(signed.get_object(reference)) != _entries(reference.get_object(), key):
            return False
    return True


def _entries(dictionary: Any, *ignored: str) -> dict[str, bytes]:
    written = {}
    for key in dictionary.keys() - set(ignored):
        dictionary.raw_get(key).write_to_stream(value := io.BytesIO())
        written[key] = value.getvalue()
    return written
