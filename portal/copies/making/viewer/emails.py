"""Lays out an e-mail as pages for viewing: its headers, the names of its attachments, and its body.

An attachment is never shown, and so never indexed. Its bytes may be a restricted record's file, or have closed pages
there, and the access policy knows only the bytes of whole files.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory

from indexer.page_text import email_files
from portal.copies.making import external_programs
from portal.copies.making.copies import as_pdf as document_as_pdf


@contextmanager
def as_pdf(source: Path, media_type: str) -> Iterator[Path]:
    """Yield the path of an e-mail as a PDF, which is deleted when the block ends."""
    external_programs.libreoffice()
    email = email_files.read(source, media_type)
    with TemporaryDirectory(prefix="phongdoc-", ignore_cleanup_errors=True) as scratch:
        letter = Path(scratch, "letter")
        letter.write_text(_as_text(email), encoding="utf-8")
        with document_as_pdf(letter, "text/plain") as laid_out:
            yield laid_out


def _as_text(email: email_files.Email) -> str:
    headers = {
        "Từ": email.sender,
        "Đến": email.recipients,
        "Đồng gửi": email.copied_to,
        "Ngày": email.date,
        "Tiêu đề": email.subject,
        "Tệp đính kèm (không hiển thị ở đây)": "; ".join(email.attachments),
    }
    return "\n".join(["THƯ ĐIỆN TỬ", *(f"{name}: {value}" for name, value in headers.items() if value), "", email.body])
