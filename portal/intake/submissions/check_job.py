"""The job that makes a submission's report. Each package is also stored and rolled back, to see what it would do."""

import shutil
from collections import Counter
from contextlib import closing
from dataclasses import asdict, replace
from pathlib import Path
from time import monotonic

import sqlalchemy as sa

from indexer.acceptance_report import Acceptance, assess
from indexer.discovery import Found, find_packages, fingerprint
from indexer.enums import Access, Level
from indexer.examining.results import Depth
from indexer.findings import Finding, Findings, abridged, has_errors
from indexer.messages import Message, Problem
from indexer.metadata_reading import is_reported
from indexer.reading import Reader, Reading
from indexer.records import Package as Described
from indexer.records import Revision
from indexer.workbook.dossier_drafts import Draft
from indexer.workbook.packing import HoldingArchive, Packed, pack_workbook
from indexer.workbook.secret_records import leave_out_secrets
from indexer.workers import Workers
from portal.accounts.models import Role
from portal.archive import Archive, Db
from portal.catalogue.models import PACKAGED_TITLE, Package, Record
from portal.intake.models import Change, Parcel, Stage, Submission
from portal.intake.submissions import column_answers, dry_run, folders, unpacking, uploads
from portal.notices import service as notices

_HOLDS_SECRETS = Message(
    "It holds secret records, which this system must not keep. Have the submitter take them out, and send it again."
)
_TAKES_AWAY = Message(
    "It would take away documents or scans that the dossier has now. If that is meant, send it as a replacement."
)
_TWICE = Message("Another package of this submission has the same dossier (Art. 24.1.a).")


class _Superseded(Exception):
    """Staff have gone back a step, so this check is no longer wanted."""


def check_submission(archive: Archive, submission_id: int, round: int) -> None:
    """Check a submission's packages and store its report, unless staff have moved on since this `round` was queued."""
    with archive.transaction() as db:
        submission = db.get_one(Submission, submission_id)
        if (submission.stage, submission.round) != (Stage.CHECKING, round):
            return
        db.execute(sa.delete(Parcel).filter_by(submission_id=submission_id))
    check = _Check(archive, submission)
    stage = Stage.CHECKED
    try:
        stage = check.run()
    except Problem as problem:
        check.findings.error("unreadable", None, problem.message)
    except _Superseded:
        return
    with archive.transaction() as db:
        outcome = {"workbooks": submission.workbooks, "rows": submission.rows, "progress": None}
        check.update(db, stage=stage, findings=[one.to_stored() for one in abridged(check.findings)], **outcome)
        if submission.source:  # nobody may be watching its page
            waiting = Message("A submission is checked, and waits for an archivist.")
            notices.alert_staff(db, Role.ARCHIVIST, waiting, "/staff/intake/submissions")


class _Check:
    """One round of checking a submission."""

    def __init__(self, archive: Archive, submission: Submission) -> None:
        self.archive = archive
        self.submission = submission
        self.findings = Findings()
        self.root = folders.root_of(archive, submission)
        self.packed = folders.packed_of(archive, submission)
        self._row_findings_by_package: dict[Path, list[Finding]] = {}
        self._catalogues_fingerprint = folders.fingerprint_of_catalogues(archive, submission)
        self._codes: set[str] = set()
        self._reported_at = 0.0

    def update(self, db: Db, **values: object) -> bool:
        """Set columns of the submission. Return False if another round has begun."""
        mine = Submission.id == self.submission.id, Submission.round == self.submission.round
        return bool(db.scalar(sa.update(Submission).where(*mine).values(**values).returning(Submission.id)))

    def _report_progress(self, progress: Message) -> None:
        if monotonic() - self._reported_at > 2:
            self._reported_at = monotonic()
            with self.archive.transaction() as db:
                if not self.update(db, progress=progress):
                    raise _Superseded

    def run(self) -> Stage:
        """Unpack, pack and check what the submission holds, and return the stage that it has reached."""
        submission = self.submission
        files = folders.files_of(self.archive, self.submission)
        shutil.rmtree(self.packed, ignore_errors=True)
        if not submission.source:
            with uploads.keeping_mended_workbooks(self.archive, submission):
                unpacking.unwrap(self.archive, files)
        found = [one for one in find_packages([files]) if not unpacking.unpacked_at(one.path).is_dir()]
        books = unpacking.workbooks_among(found, column_answers.remembered(self.archive))
        submission.workbooks = [book.relative_to(self.root).as_posix() for book in books]
        if books and submission.catalogues is None:
            return Stage.COLUMNS
        found = [one for one in found if one.path not in books and not self._is_indexed(one.path)]
        if submission.catalogues:
            found += self._pack(*(self.root / name for name in submission.catalogues))
        self._read(found)
        return Stage.CHECKED

    def _is_indexed(self, path: Path) -> bool:
        """Return True if this package is already indexed as it is now.

        A folder on the server may have been taken in before, and have grown since.
        """
        with self.archive.session() as db:
            known = db.scalar(sa.select(Package.fingerprint).filter_by(path=str(path)))
        return bool(known) and known == fingerprint(path)

    def _pack(self, workbook: Path, *others: Path) -> list[Found]:
        """Build a package for each dossier of these workbooks, and return those that could be built."""

        def adjust(draft: Draft) -> None:
            replaces = self.submission.replaces or self._has_become_secret(draft)
            leave_out_secrets(draft)
            uploads.require_room(self.archive, sum(file.size for item in draft.items for file in item.files))
            if replaces and draft.status == Revision.NEW:
                draft.status = Revision.REPLACEMENT

        def tell(done: int, total: int) -> None:
            self._report_progress(Message("Packing dossier %(done)s of %(total)s.", done=done, total=total))

        settings = self.archive.settings
        chosen = column_answers.remembered(self.archive)
        keeper = HoldingArchive(settings.archive_code, settings.archive_name)
        packing = pack_workbook(
            workbook,
            folders.scans_of(self.archive, self.submission),
            self.packed,
            self.submission.defaults,
            keeper,
            tell,
            chosen,
            adjust,
            others,
        )
        self.findings += column_answers.missing_scans(self.submission) + packing.findings
        for name in (name for name in self.submission.workbooks if self.root / name not in (workbook, *others)):
            self.findings.warn("sheet-skipped", name, Message("This workbook was not read as a catalogue."))
        self.submission.rows = asdict(packing.rows) | {"total": packing.rows.total}
        self._row_findings_by_package = {Path(one.path): one.findings for one in packing.packages if one.path}
        for unpacked in (one for one in packing.packages if not one.path):
            self._add(_not_packed(unpacked))
        return [Found(path, True) for path in self._row_findings_by_package]

    def _has_become_secret(self, draft: Draft) -> bool:
        """Return True if the draft is secret, and the catalogue has a dossier with its code and title.

        Its package will have no title by which to tell that it is the dossier that we have.
        """
        if column_answers.access_of(draft) is not Access.SECRET:
            return False
        with self.archive.session() as db:
            title: str | None = db.scalar(sa.select(PACKAGED_TITLE).where(Record.code == draft.code))
        return title == draft.fields["title"]

    def _read(self, found: list[Found]) -> None:
        settings = self.archive.settings
        with Workers(settings.intake_workers) as workers, closing(dry_run.RelatedPackages(self.archive)) as related:
            reader = Reader(workers, Depth(acceptance=True, clamav=settings.clamav))

            def read(one: Found) -> tuple[str, Reading]:
                return fingerprint(one.path), reader.read(one, self.submission.defaults)

            results = zip(found, workers.in_order(read, found), strict=True)
            for count, (one, (own_fingerprint, reading)) in enumerate(results, 1):
                if is_reported(one, reading.package):
                    place = related.set_aside(reading.package)
                    parcel = self._parcel_of(reading, own_fingerprint)
                    self._add(parcel)
                    if not parcel.obstacle:
                        related.add(parcel.id, place, Counter(parcel.counts))
                else:
                    unknown = Message("This is no package and no finding aid, and was not read.")
                    self.findings.warn("unknown-format", self._name_of(one.path), unknown)
                reading.close()
                self._report_progress(Message("Checking package %(done)s of %(total)s.", done=count, total=len(found)))
            for parcel_id, outcome in related.outcomes():
                self._store_joint_outcome(parcel_id, outcome)

    def _store_joint_outcome(self, parcel_id: int, together: dry_run.Outcome) -> None:
        """Replace a parcel's outcome from its own dry run by that of the joint one with its related packages."""
        with self.archive.transaction() as db:
            if not (parcel := db.get(Parcel, parcel_id)):
                raise _Superseded
            holds = [finding for finding in together.findings if finding.code == "may-be-restricted"]
            report = replace(parcel.report, findings=abridged([*parcel.report.findings, *holds]))
            parcel.counts, parcel.acceptance = dict(together.counts), report.to_stored()

    def _add(self, parcel: Parcel) -> None:
        parcel.submission_id = self.submission.id
        with self.archive.transaction() as db:
            if not self.update(db, stage=Stage.CHECKING):
                raise _Superseded
            db.add(parcel)

    def _name_of(self, path: Path) -> str:
        within = next((folder for folder in (self.packed, self.root) if path.is_relative_to(folder)), path.parent)
        return path.relative_to(within).as_posix().removeprefix(".") or self.submission.name

    def _parcel_of(self, reading: Reading, own_fingerprint: str) -> Parcel:
        package = reading.package
        package.findings += self._row_findings_by_package.get(package.path, [])
        change, counts = (
            (Change.NONE, Counter[str]()) if package.refused else dry_run.dry_run_alone(self.archive, reading)
        )
        top = next((one for one in package.records if not one.implied), None)
        if package.path in self._row_findings_by_package:
            package.findings[:] = map(_reworded_for_workbooks, package.findings)
        report = assess(reading)
        is_packed = package.path in self._row_findings_by_package
        return Parcel(
            name=self._name_of(package.path),
            path=str(package.path),
            fingerprint=own_fingerprint + (self._catalogues_fingerprint if is_packed else ""),
            code=top.code if top else "",
            title=top.title if top else "",
            counts=dict(counts),
            acceptance=replace(report, path=self._name_of(package.path)).to_stored(),
            change=change,
            obstacle=self._obstacle_to(package, report, change),
            has_errors=has_errors(report.findings),
        )

    def _obstacle_to(self, package: Described, report: Acceptance, change: Change) -> Message | None:
        """Return why the package cannot be accepted, or None."""
        if package.refused or change is Change.NONE:
            causes = (
                one for one in report.findings if one.severity == "error" or one.code in ("second-copy", "superseded")
            )
            return next((one.message for one in causes), Message("Nothing stored"))
        if any(line.check == "viruses" and line.failed for line in report.lines):
            return Message("ClamAV found a virus in it.")
        if package.secrets and not self.submission.source and package.path not in self._row_findings_by_package:
            return _HOLDS_SECRETS
        if package.revision is not Revision.REPLACEMENT and any(one.code == "removed" for one in package.findings):
            return _TAKES_AWAY
        codes = {one.code for one in package.records if one.level is Level.DOSSIER and one.parent == one.fonds}
        if package.revision is Revision.NEW and package.uuid:
            if codes & self._codes:
                return _TWICE
            self._codes |= codes
        return None


def _reworded_for_workbooks(finding: Finding) -> Finding:
    """Reword a clash of codes for somebody who sent a workbook, and so has no package to mark."""
    if finding.code != "duplicate-code" or "other" not in finding.message.values:
        return finding
    taken = Message(
        "The catalogue already has %(code)s, with another title or other documents. If this is to replace it, open "
        "“%(section)s” and tick “%(box)s”.",
        code=finding.message.values["code"],
        section=Message("Check again, with another fonds or access"),
        box=Message("These dossiers replace the ones that have their codes now"),
    )
    return replace(finding, file=None, message=taken)


def _not_packed(dossier: Packed) -> Parcel:
    report = assess(Reading(Described(Path(dossier.code), refused=True)))
    stored = replace(report, dossiers=1, documents=dossier.documents, findings=dossier.findings).to_stored()
    cause = next(one.message for one in dossier.findings if one.severity == "error")
    return Parcel(name=dossier.code, code=dossier.code, acceptance=stored, obstacle=cause, has_errors=True)
