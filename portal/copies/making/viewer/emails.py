"""Lays out an e-mail as pages for viewing: its headers and its body, and then each attachment that can be shown."""

import io
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from tempfile import TemporaryDirectory

import pikepdf

from indexer.examining.media_types import is_viewable, media_type_of
from indexer.messages import Problem
from indexer.page_text import email_files
from portal.copies.making import external_programs
from portal.copies.making.copies import as_pdf as document_as_pdf
from portal.copies.making.image import decoding
from portal.copies.making.marks import Marks
from portal.copies.making.media_types import is_an_email
from portal.copies.making.pdf import pages as pdf_pages
from portal.copies.making.printed.added_sheets import append_sheets
from portal.copies.making.viewer.source_pdf import place_pdf
from portal.printing import Text, Title

_DEEPEST_FORWARD, _MOST_ATTACHMENTS = 3, 50
_PICTURE_DPI = 150


@contextmanager
def as_pdf(source: Path, media_type: str, marks: Marks, depth: int = _DEEPEST_FORWARD) -> Iterator[Path]:
    """Yield the path of an e-mail as a PDF, which is deleted when the block ends."""
    external_programs.libreoffice()
    email = email_files.read(source, media_type)
    with TemporaryDirectory(prefix="phongdoc-", ignore_cleanup_errors=True) as scratch:
        letter, whole = Path(scratch, "letter"), Path(scratch, "whole.pdf")
        letter.write_text(_as_text(email), encoding="utf-8")
        with document_as_pdf(letter, "text/plain") as laid_out, pdf_pages.opened(laid_out) as pdf:
            for attachment in email.attachments[:_MOST_ATTACHMENTS]:
                _append(pdf, attachment, Path(scratch), marks, depth)
            pdf_pages.save(pdf, whole)
        yield whole


def _as_text(email: email_files.Email) -> str:
    headers = {
        "Từ": email.sender,
        "Đến": email.recipients,
        "Đồng gửi": email.copied_to,
        "Ngày": email.date,
        "Tiêu đề": email.subject,
        "Tệp đính kèm": "; ".join(one.name for one in email.attachments),
    }
    return "\n".join(["THƯ ĐIỆN TỬ", *(f"{name}: {value}" for name, value in headers.items() if value), "", email.body])


def _append(pdf: pikepdf.Pdf, attachment: email_files.Attachment, folder: Path, marks: Marks, depth: int) -> None:
    """Append a title sheet for the attachment, followed by its pages if it has any that can be shown."""
    pages = None
    with suppress(Problem):
        pages = _pages_of(attachment, folder, marks, depth)
    words = "Nội dung ở các trang tiếp theo." if pages else "Tệp này chỉ xem được trong gói tin DIP."
    append_sheets(pdf, [Title("TỆP ĐÍNH KÈM THƯ", attachment.name[:200]), Text(words)], marks)
    if pages:
        with pikepdf.open(io.BytesIO(pages)) as member:
            pdf_pages.append_pages(pdf, member)


def _pages_of(attachment: email_files.Attachment, folder: Path, marks: Marks, depth: int) -> bytes | None:
    """Return the attachment as a PDF. Raises Problem, or returns None, if it cannot be one."""
    media_type = media_type_of(attachment.name, attachment.content[:1024])
    if not is_viewable(media_type) or media_type.startswith(("audio/", "video/")) or not attachment.content:
        return None
    source, placed = folder / "attachment", folder / "attachment.pdf"
    source.write_bytes(attachment.content)
    if media_type.startswith("image/"):
        with decoding.opened_picture(source) as picture:
            frames = range(decoding.page_count(picture))
            first, *rest = (decoding.to_grey_or_srgb(decoding.upright_page(picture, one)).copy() for one in frames)
        first.save(placed, "PDF", resolution=_PICTURE_DPI, save_all=True, append_images=rest, quality=90)
    elif not is_an_email(media_type):
        with document_as_pdf(source, media_type) as converted:
            place_pdf(converted, placed, marks)
    elif depth:
        with as_pdf(source, media_type, marks, depth - 1) as forwarded:
            return forwarded.read_bytes()
    else:
        return None
    return placed.read_bytes()
