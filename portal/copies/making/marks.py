"""What is written on a view or a copy, whatever its medium."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from indexer.messages import Message, Problem
from portal.copies.signing import Seal, Signer
from portal.copies.signing.trial import NO_LEGAL_VALUE
from portal.printing import Fonts

COPY = "BẢN SAO"
SIZE = 10  # points (Art. 40.4)


@dataclass(frozen=True)
class Marks:
    """`sound_note` is the archive's own recording, played before a sound document."""

    archive_name: str
    fonts: Fonts
    sound_note: Path | None = None


@dataclass(frozen=True)
class Footer:
    """The lines of the bottom margin."""

    first_page: tuple[str, ...]
    other_pages: tuple[str, ...]

    @classmethod
    def plain(cls, marks: Marks) -> "Footer":
        return cls((marks.archive_name,), (marks.archive_name,))

    @classmethod
    def certified(cls, marks: Marks, signer: Signer, seal: Seal) -> "Footer":
        warning = (NO_LEGAL_VALUE,) if signer.is_test else ()
        code = f"Mã xác thực lưu trữ: {seal.code}" + (f" · {seal.url}" if seal.url else "")
        return cls((marks.archive_name, code, *warning), (marks.archive_name, *warning))

    def on(self, index: int) -> tuple[str, ...]:
        return self.other_pages if index else self.first_page


def size_of_line(index: int) -> float:
    """The archive's name comes first; what follows it is smaller."""
    return 8 if index else SIZE


def chosen_pages(pages: Sequence[int] | None, count: int) -> list[int]:
    """Indexes from 0, in the document's own order."""
    if pages is None:
        return list(range(count))
    if not pages:
        raise Problem(Message("No page was chosen."))
    for page in pages:
        if not 1 <= page <= count:
            raise Problem(Message("There is no page %(page)s: the document has %(count)s.", page=page, count=count))
    return sorted({page - 1 for page in pages})
