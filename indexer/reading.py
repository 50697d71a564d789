"""Reads packages whole, on several cores and in bounded memory."""

import pickle
import tempfile
from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from typing import IO

from indexer import limits
from indexer.discovery import Found
from indexer.enums import Level, Medium, medium_of
from indexer.examining.files import examine_all, seconds_for, verify_only
from indexer.examining.results import Check, Depth, Examined
from indexer.findings import abridged
from indexer.messages import Message
from indexer.metadata_reading import describe, refusal
from indexer.records import Defaults, File, Package
from indexer.workers import WorkerFailed, Workers

SPOOL_BYTES = 4 * limits.MIB
_BATCH_FILES, _BATCH_BYTES = 16, 16 * limits.MIB


@dataclass
class Reading:
    """A package with its files examined. Their text waits on disk, since a dossier's can outgrow memory."""

    package: Package
    outcomes: Counter[tuple[Check, bool | None]] = field(default_factory=Counter)
    _spool: IO[bytes] = field(default_factory=lambda: tempfile.SpooledTemporaryFile(SPOOL_BYTES))  # noqa: SIM115
    _places: dict[str, int] = field(default_factory=dict)
    # By a PDF's member: its pages that are scans or have garbled text.
    pages_to_judge: dict[str, list[int]] = field(default_factory=dict)

    def texts_of(self, file: File) -> list[str]:
        """Return the text of each page of a file, or an empty list if it has no text."""
        if file.member not in self._places:
            return []
        self._spool.seek(self._places[file.member])
        return list(pickle.load(self._spool))

    def keep(self, examined: Examined) -> None:
        """Count an examined file's outcomes, and store its text for `texts_of`."""
        self.outcomes.update(examined.outcomes.items())
        self.pages_to_judge[examined.file.member] = examined.pages_to_judge
        if any(examined.texts):
            self._places[examined.file.member] = self._spool.seek(0, 2)
            pickle.dump(examined.texts, self._spool)

    def close(self) -> None:
        """Discard the stored text."""
        self._spool.close()


class Reader:
    """The reader of whole packages, which does its parsing in worker processes.

    `on_files` is called with the number of files in each finished batch, to show progress.
    """

    def __init__(
        self,
        workers: Workers,
        depth: Depth | None = None,
        file_seconds: float = limits.FILE_SECONDS,
        on_files: Callable[[int], None] = lambda count: None,
    ) -> None:
        self.workers = workers
        self.depth = depth or Depth()
        self.file_seconds = file_seconds
        self.on_files = on_files

    def read(self, found: Found, defaults: Defaults) -> Reading:
        """Read a package's metadata and examine its files.

        One that cannot be read comes back refused.
        """
        if found.fault:
            return Reading(refusal(found.path, found.fault, "not-found"))
        try:
            reading = Reading(self.workers.call(limits.DESCRIBING_SECONDS, describe, found.path, defaults))
            self._examine(reading)
        except WorkerFailed as failure:
            cause = Message("%(file)s cannot be read: %(cause)s.", file=found.path.name, cause=failure.message)
            return Reading(refusal(found.path, cause))
        reading.package.findings[:] = abridged(reading.package.findings)
        return reading

    def _examine(self, reading: Reading) -> None:
        package = reading.package
        batches = list(_batches(package.files()))
        spread = self.workers.in_order if len(batches) > 1 else map
        done = {}
        for results in spread(lambda batch: self._examine_batch(package, batch), batches):
            for examined in results:
                reading.keep(examined)
                package.findings += examined.findings
                done[examined.file.member] = examined.file
            self.on_files(len(results))
        for record in package.records:
            record.files = [done[file.member] for file in record.files]
            if record.level is Level.DOCUMENT:
                seen = medium_of(record.files[0].media_type) if record.files else Medium.TEXT
                record.medium = (record.medium or seen) if seen in (Medium.TEXT, Medium.PICTURE) else seen
        for file in (file for secret in package.secrets for file in secret.files):
            self._take_checksum_of_secret(reading, file)

    def _take_checksum_of_secret(self, reading: Reading, file: File) -> None:
        """Hash a secret file without parsing it, so that the same bytes are known if another record brings them."""
        examined = self._verify(reading.package, file)
        file.sha256 = examined.file.sha256
        if self.depth.acceptance:
            reading.outcomes.update(examined.outcomes.items())
            if examined.file.barred:
                damaged = Message("A secret file does not match its checksum.")
                reading.package.findings.error(Check.CHECKSUM, None, damaged)

    def _verify(self, package: Package, file: File) -> Examined:
        return self.workers.call(seconds_for(file, limits.FILE_SECONDS), verify_only, package.path, file)

    def _examine_batch(self, package: Package, batch: list[File]) -> list[Examined]:
        """Examine files in a worker.

        If it fails, retry them one by one, and bar the file at fault.
        """
        try:
            seconds = seconds_for(batch[0], self.file_seconds)
            return self.workers.call(seconds, examine_all, package.path, batch, self.depth, self.file_seconds)
        except WorkerFailed as failure:
            if len(batch) > 1:
                return [examined for file in batch for examined in self._examine_batch(package, [file])]
            examined = self._verify(package, batch[0])
            examined.unreadable(failure.message)
            return [examined]


def _batches(files: Iterator[File]) -> Iterator[list[File]]:
    """Group small files into batches, because a call to a worker costs about as much as examining one."""
    batch: list[File] = []
    for file in files:
        if batch and (len(batch) == _BATCH_FILES or sum(f.size for f in batch) + file.size > _BATCH_BYTES):
            yield batch
            batch = []
        batch.append(file)
    if batch:
        yield batch
