"""Office files become PDF/A, through LibreOffice."""

import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory

from charset_normalizer import from_path

from indexer.messages import Message, Problem
from portal.copies.making import programs
from portal.copies.making.media_types import OFFICE_SUFFIXES, bare

_PATIENCE_SECONDS = 600
_PLAIN_TEXT_FILTERS = {".txt": "Text (encoded):UTF8", ".csv": "Text - txt - csv (StarCalc):44,34,76"}
# A document may link to another file of this server, or to a web address. Neither may end up in a copy.
_SETTINGS = (
    ("Common/Security/Scripting", "BlockUntrustedRefererLinks", "true"),
    ("Common/Security/Scripting", "DisableMacrosExecution", "true"),
    ("Writer/Content/Update", "Link", "2"),
    ("Calc/Content/Update", "Link", "1"),
    ("Common/Filter/PDF/Export", "SelectPdfVersion", "2"),
)


@contextmanager
def office_as_pdf(source: Path, media_type: str) -> Iterator[Path]:
    """The PDF lasts as long as the block."""
    program = programs.libreoffice()
    suffix = OFFICE_SUFFIXES[bare(media_type)]
    with TemporaryDirectory(prefix="phongdoc-", ignore_cleanup_errors=True) as scratch:
        folder = Path(scratch)
        document = folder / f"document{suffix}"
        _copy(source, document)
        command = [str(program), f"-env:UserInstallation={_new_profile(folder).as_uri()}", "--headless", "--norestore"]
        if suffix in _PLAIN_TEXT_FILTERS:
            command.append(f"--infilter={_PLAIN_TEXT_FILTERS[suffix]}")
        result = programs.run([*command, "--convert-to", "pdf", "--outdir", folder, document], _PATIENCE_SECONDS)
        if not (pdf := document.with_suffix(".pdf")).exists():
            raise _unreadable(programs.last_words(result))
        yield pdf


def _copy(source: Path, document: Path) -> None:
    try:
        shutil.copyfile(source, document)
    except OSError as error:
        raise _unreadable(str(error)) from error
    if document.suffix in _PLAIN_TEXT_FILTERS:
        try:
            document.read_text(encoding="utf-8")
        except UnicodeDecodeError:
            if (text := from_path(document).best()) is None:
                raise _unreadable("unknown text encoding") from None
            document.write_bytes(str(text).encode())
    elif document.suffix != ".html":
        # LibreOffice would print the bytes of a ruined file as if they were text.
        with document.open("rb") as file:
            if not file.read(64).lstrip(b"\xef\xbb\xbf \r\n").startswith((b"PK", b"\xd0\xcf\x11\xe0", b"{\\rtf", b"<")):
                raise _unreadable(f"not a {document.suffix} file")


def _new_profile(folder: Path) -> Path:
    """With a profile of its own, a conversion does not wait for another, or for a user's open LibreOffice."""
    items = "".join(
        f'<item oor:path="/org.openoffice.Office.{path}"><prop oor:name="{name}"><value>{value}</value></prop></item>'
        for path, name, value in _SETTINGS
    )
    settings = folder / "profile/user/registrymodifications.xcu"
    settings.parent.mkdir(parents=True)
    settings.write_text(f'<oor:items xmlns:oor="http://openoffice.org/2001/registry">{items}</oor:items>')
    return folder / "profile"


def _unreadable(cause: str) -> Problem:
    return Problem(Message("The Office file could not be turned into a PDF: %(cause)s", cause=cause))
