"""What examining one file gives."""

from dataclasses import dataclass, field
from enum import StrEnum

from indexer.findings import Findings, Severity
from indexer.messages import Message
from indexer.records import File

# A page with less has no text layer: a stamp or a page number on a scan is text too.
FEWEST_CHARACTERS = 20


class Check(StrEnum):
    """A check that is made on each file.

    Its value is also the code of the finding that its failure gives.
    """

    SIGNED = "unsigned"
    SIGNATURE = "bad-signature"
    SIGNER = "untrusted-signer"
    CHECKSUM = "checksum"
    OPENS = "unreadable-file"
    FORMAT = "format"
    PDF_A = "not-pdf-a"
    TEXT = "no-text"
    RESOLUTION = "low-resolution"
    NAME = "file-name"
    ENCRYPTION = "encrypted"
    ACTIVE = "active-content"
    VIRUS = "virus"


_ERRORS = {Check.SIGNATURE, Check.CHECKSUM, Check.OPENS, Check.ACTIVE, Check.VIRUS}


@dataclass(frozen=True, slots=True)
class Depth:
    """How thoroughly files are examined.

    Indexing needs only what the catalogue shows; `acceptance` asks for every check. `clamav` is the virus scanner's
    program, if one is to be run.
    """

    acceptance: bool = False
    clamav: str = ""


@dataclass(slots=True)
class Examined:
    """A file with its text, its findings and the outcome of each check."""

    file: File
    texts: list[str] = field(default_factory=list)  # one for each page
    findings: Findings = field(default_factory=Findings)
    # True passed, False failed, None does not apply to this file. A check that is absent was not made.
    outcomes: dict[Check, bool | None] = field(default_factory=dict)
    # The pages of a PDF, counted from 1, that are scans or have garbled text.
    pages_to_judge: list[int] = field(default_factory=list)

    def judge(self, check: Check, passed: bool, failure: Message) -> None:
        """Record a check's outcome, and add `failure` to the findings if it did not pass."""
        self.outcomes[check] = passed
        if not passed:
            severity = Severity.ERROR if check in _ERRORS else Severity.WARNING
            self.findings.add(severity, check.value, self.file.member, failure)

    def exempt(self, *checks: Check) -> None:
        """Record that these checks do not apply to this file."""
        self.outcomes.update(dict.fromkeys(checks))

    def bar(self, check: Check, cause: Message) -> None:
        """Fail a check and mark the file as never to be served, dropping its text."""
        self.file.barred, self.file.barred_for, self.texts = True, cause, []
        self.judge(check, False, cause)

    def unreadable(self, cause: str | Message) -> None:
        """Bar the file because it does not open."""
        self.bar(Check.OPENS, Message("The file does not open and will not be served: %(cause)s", cause=cause))
