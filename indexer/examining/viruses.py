"""ClamAV, where the archive has it."""

import shutil
import subprocess
import tempfile
from pathlib import Path
from typing import BinaryIO

from indexer.examining.results import Check, Examined
from indexer.messages import Message


def scan(examined: Examined, stream: BinaryIO, program: str) -> None:
    # Without this clamscan calls a file clean when it was too large to scan.
    options = [] if "clamdscan" in Path(program).name.lower() else ["--alert-exceeds-max=yes"]
    with tempfile.TemporaryFile() as copy:
        shutil.copyfileobj(stream, copy)
        copy.seek(0)
        try:
            done = subprocess.run(
                [program, "--no-summary", *options, "-"], stdin=copy, capture_output=True, text=True, errors="replace"
            )
        except OSError as error:
            return _not_scanned(examined, error.strerror or "")
    verdict = done.stdout.strip().rpartition(": ")[2]
    if (done.returncode, verdict) == (0, "OK"):
        examined.outcomes[Check.VIRUS] = True
    elif done.returncode == 1 and verdict.endswith(" FOUND") and "Limits.Exceeded" not in verdict:
        examined.bar(Check.VIRUS, Message("ClamAV found %(name)s.", name=verdict.removesuffix(" FOUND")))
    else:
        _not_scanned(examined, (verdict or done.stderr.strip()).partition("\n")[0])
    return None


def _not_scanned(examined: Examined, cause: str) -> None:
    examined.findings.warn(
        "not-checked", examined.file.member, Message("ClamAV did not scan it: %(cause)s", cause=cause)
    )
