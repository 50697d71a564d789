"""Plain and certified copies (Arts. 40 and 41)."""

import hashlib
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

from indexer.messages import Message, Problem
from indexer.writing import finished, safe_name
from portal.copies.making import pdf_pages, pictures, recordings
from portal.copies.making.marks import Footer, Marks
from portal.copies.making.media_types import Treatment, treatment_of
from portal.copies.making.office import office_as_pdf
from portal.copies.making.pdf_flattening import flatten
from portal.copies.making.pdf_margins import add_marks
from portal.copies.signing import Seal, Signer
from portal.copies.signing.trial import NO_LEGAL_VALUE


def make_plain_copy(
    source: Path, media_type: str, out_dir: Path, stem: str, marks: Marks, *, pages: Sequence[int] | None = None
) -> Path:
    with _drafted(source, media_type, out_dir, stem, marks, Footer.plain(marks), pages, None) as (_, copy):
        return copy


def make_certified_copy(
    source: Path,
    media_type: str,
    out_dir: Path,
    stem: str,
    marks: Marks,
    signer: Signer,
    seal: Seal,
    *,
    pages: Sequence[int] | None = None,
) -> list[Path]:
    """The copy, then its detached signature if it is not a PDF."""
    if treatment_of(media_type) in (Treatment.SOUND, Treatment.VIDEO):
        signer.check()  # before minutes of encoding
    footer = Footer.certified(marks, signer, seal)
    with _drafted(source, media_type, out_dir, stem, marks, footer, pages, signer) as (draft, copy):
        if copy.suffix == ".pdf":
            signer.sign_pdf(draft, seal, signing_reason("Bản sao tài liệu lưu trữ có xác thực", signer, seal))
            return [copy]
        with draft.open("rb") as file:
            signature = signer.sign_digest(hashlib.file_digest(file, "sha256").digest(), seal)
        # The signature lands first, so that the copy is never there without it.
        detached = copy.with_name(f"{copy.name}.p7s")
        with finished(detached) as signature_draft:
            signature_draft.write_bytes(signature)
        return [copy, detached]


def sign_report(source_pdf: Path, target: Path, marks: Marks, signer: Signer, seal: Seal) -> None:
    """Signs a paper that we wrote ourselves. It is no copy, so it gets the footer alone."""
    with finished(target) as draft:
        with pdf_pages.opened(source_pdf) as pdf:
            add_marks(pdf, Footer.certified(marks, signer, seal), marks.fonts, corner=False)
            pdf_pages.save(pdf, draft)
        signer.sign_pdf(draft, seal, signing_reason("Cung cấp thông tin từ tài liệu lưu trữ", signer, seal))


def signing_reason(what: str, signer: Signer, seal: Seal) -> str:
    return f"{what}. Mã xác thực lưu trữ: {seal.code}" + (f". {NO_LEGAL_VALUE}" if signer.is_test else "")


@contextmanager
def as_pdf(source: Path, media_type: str) -> Iterator[Path]:
    """A PDF as it is, or an Office file converted."""
    if treatment_of(media_type) is Treatment.PDF:
        yield source
    else:
        with office_as_pdf(source, media_type) as converted:
            yield converted


def output_path(out_dir: Path, stem: str, suffix: str) -> Path:
    return out_dir / safe_name(stem + suffix)


@contextmanager
def _drafted(
    source: Path,
    media_type: str,
    out_dir: Path,
    stem: str,
    marks: Marks,
    footer: Footer,
    pages: Sequence[int] | None,
    signer: Signer | None,
) -> Iterator[tuple[Path, Path]]:
    """Yields the marked draft, and the name that it takes when the block ends well."""
    treatment = treatment_of(media_type)
    if treatment in (Treatment.PDF, Treatment.OFFICE):
        with finished(copy := output_path(out_dir, stem, ".pdf")) as draft:
            with as_pdf(source, media_type) as original, pdf_pages.opened(original) as pdf:
                pdf_pages.keep_pages(pdf, pages)
                flatten(pdf, marks.fonts)
                add_marks(pdf, footer, marks.fonts, to_be_signed=signer is not None)
                pdf_pages.save(pdf, draft)
            yield draft, copy
    elif treatment is Treatment.PICTURE:
        with pictures.opened_picture(source) as picture:
            suffix = pictures.suffix_of(picture)
        with finished(copy := output_path(out_dir, stem, suffix)) as draft:
            with pictures.opened_picture(source) as picture:
                pictures.write_marked(picture, draft, footer, marks.fonts, pages)
            yield draft, copy
    else:
        if pages is not None:
            raise Problem(Message("A recording has no pages to choose from."))
        recording = recordings.Recording.probe(source)
        warning = NO_LEGAL_VALUE.lower() if signer and signer.is_test else ""
        with finished(copy := output_path(out_dir, stem, recording.own_format.suffix)) as draft:
            recordings.write_marked(recording, draft, recording.own_format, marks, footer.first_page, warning)
            yield draft, copy
