"""Carries out a `planning.Plan`: writes the package's records, and then hides or erases what follows from them."""

import re
from collections import defaultdict

import sqlalchemy as sa

from indexer import records
from indexer.enums import Access, Level, strictest
from indexer.formats.access_notes import warning_in_fields
from indexer.formats.codes import UNKNOWN_FONDS
from indexer.messages import Message
from indexer.reading import Reading
from portal.access import conditional_list, policy, shown_records
from portal.access.models import Basis
from portal.archive import Db
from portal.audit import service as audit
from portal.batches import in_batches
from portal.catalogue.models import ClosedPage, Package, Record
from portal.intake import erasing
from portal.intake.cataloguing import links, record_contents, record_matching, secret_records, whole_scans
from portal.intake.cataloguing.access_findings import AccessFindings
from portal.intake.cataloguing.editions import Relation, duplicate_code_message
from portal.intake.cataloguing.planning import Action, Decision, Plan, is_owned
from portal.intake.models import Change
from portal.intake.upkeep import corrections

# Pairs of a catalogue row and the package's record that was written to it.
_Written = list[tuple[Record, records.Record]]


def apply(db: Db, reading: Reading, plan: Plan, corrected: list[Record], trust_changed_files: bool) -> Change:
    """Carry out the plan, and return what changed. Mark the package refused if clashing codes leave nothing to write.

    `corrected` are the rows whose corrections the caller took off. They are put back here.
    """
    package = reading.package
    access_findings = AccessFindings(db, plan.former | set(plan.succession.rows.values()))
    writer = _Writer(db, reading, plan)
    writer.prepare_rows()
    if not any(map(is_owned, plan.accepted)) and any(one.code == "duplicate-code" for one in package.findings):
        package.refused = True
        return Change.NONE

    written = writer.write_records()
    digests = secret_records.digests_to_store(db, package, writer.rows)
    writer.withdraw_doubtful(written, digests)
    writer.relate_whole_scans(digests)
    writer.write_files(written, trust_changed_files)
    writer.remove_missing_records()
    corrections.apply_stored(db, corrected)
    writer.update_access(digests)
    access_findings.report(package.findings)
    return plan.change


class _Writer:
    """The steps of `apply`. It collects the rows that they change, so that the policy is refreshed once."""

    def __init__(self, db: Db, reading: Reading, plan: Plan) -> None:
        self.db = db
        self.reading = reading
        self.plan = plan
        self.package = reading.package
        self.findings = reading.package.findings
        self.succession = plan.succession
        self.package_id = plan.succession.row.id
        self.top = plan.succession.top
        self.arriving = [decision.record for decision in plan.decisions]
        self.accepted = set(plan.accepted)
        # Noted now, since writing may move the rows to another fonds.
        self.former_fonds_ids = {row.fonds_id for row in plan.former if row.fonds_id}
        # New rows are added as they are written.
        self.rows = dict(plan.rows)
        # The rows that this package wrote or removed; and the ids of others whose access may change with them.
        self.touched: set[Record] = set()
        self.touched_ids: set[int] = set()
        self.newly_shown: set[int] = set()

    def prepare_rows(self) -> None:
        """Free the codes that change hands, end what held for replaced records, and report the refused ones."""
        self._renumber()
        for decision in self.plan.decisions:
            self._prepare_row(decision)

    def _renumber(self) -> None:
        """Take the old codes off the renumbered rows, and move their entries on the list of conditional records."""
        new_codes = {row: code for code, row in self.plan.renumbered.items()}
        losing_their_codes = set(new_codes) | self.plan.displaced
        old_codes = {row: row.code for row in losing_their_codes if row.listed_by}
        self._free_codes(losing_their_codes)
        # A displaced row has no new code, so its entry follows the freed code ("…~id") that it was just given.
        listed = {old: new_codes.get(row, row.code) for row, old in old_codes.items()}
        conditional_list.follow_renumbered(self.db, listed)

    def _free_codes(self, rows: set[Record]) -> None:
        for row in rows:
            row.code = f"{row.code}~{row.id}"
        self.db.flush()

    def _prepare_row(self, decision: Decision) -> None:
        record, row, action = decision
        if row is None:
            return
        match action:
            case Action.REPLACE_DOCUMENT:
                self._replace_document(row, record)
            case Action.REPLACE_DOSSIER:
                self._replace_dossier(row, record)
            case Action.REUSE_CODE:
                self._free_codes({row})
            case Action.REFUSE_DESTROYED:
                destroyed = Message("A record of this package was destroyed, and was not brought back.")
                self.findings.warn("destroyed", None, destroyed)
            case Action.REFUSE_DUPLICATE | Action.REFUSE_AND_WITHDRAW:
                if action is Action.REFUSE_AND_WITHDRAW:
                    self._withdraw_for_secret_rival(row)
                self.findings.error(
                    "duplicate-code", record.source or None, duplicate_code_message(record, row.package)
                )

    def _replace_document(self, row: Record, record: records.Record) -> None:
        self.touched_ids.update(links.unregister_target(self.db, row.id))
        corrections.undo_all(self.db, row)
        self._detach_from_its_files(row)
        _end_what_opened(row)
        if record.access is Access.SECRET:
            row.title = ""  # it was another document's, which the store may keep
        other = Message("Both the description and the file of %(code)s changed. Look at its requests.", code=row.code)
        self.findings.warn("different-document", record.source, other)

    def _replace_dossier(self, row: Record, record: records.Record) -> None:
        if _end_what_opened(row):
            other = Message(
                "%(code)s has another title, and no document that we know. Decide its access again.", code=row.code
            )
            self.findings.warn("different-document", record.source, other)

    def _withdraw_for_secret_rival(self, row: Record) -> None:
        """Withdraw a row whose code a different, secret document has arrived with, until staff decide."""
        row.withdrawn = True
        self.touched_ids.add(row.id)
        audit.log(self.db, "access.withdrawn as doubtful", None, row.code, "", row.id)
        why = Message(
            "A secret document has the code %(code)s, with another title and file. That record is "
            "withdrawn, not erased.",
            code=row.code,
        )
        self.findings.warn("may-be-restricted", None, why)

    def _detach_from_its_files(self, row: Record) -> None:
        """Detach the row from the files that showed it, unless it is a whole scan.

        A dossier's whole scan is the same record whatever it is called, so its files stay its own.
        """
        if not row.is_whole_scan:
            shown_records.make_doubtful(self.db, row.id)

    def write_records(self) -> _Written:
        """Write the accepted records a level at a time, so that each parent has an id before its children."""
        accepted = self.plan.accepted
        keys = {record: links.key_of(self.db, record.link) for record in accepted if record.link}
        targets = links.targets_of(self.db, keys.values())
        generations: dict[int, list[records.Record]] = defaultdict(list)
        depths: dict[str | None, int] = {}
        for record in accepted:
            depths[record.code] = depths.get(record.parent, -1) + 1
            generations[depths[record.code]].append(record)
        written = []
        for depth in sorted(generations):
            with self.db.no_autoflush:
                for record in generations[depth]:
                    if is_owned(record):
                        key = keys.get(record)
                        written.append((self._write_record(record, key, targets.get(key or "")), record))
                    else:
                        self._write_fonds(record)
            self.db.flush()
        return written

    def _write_fonds(self, record: records.Record) -> None:
        """Create or describe a fonds that belongs to no package."""
        top = self.rows.get(self.top.code) if self.top else None
        if record.code == UNKNOWN_FONDS and top and top.fonds:
            self.rows[record.code] = top.fonds  # a package that names no fonds leaves its dossier where it is
            return
        # A new row starts as removed, so that it is finished below like a fonds that comes back.
        row = self.rows.get(record.code) or self._new_row(record, level=Level.FONDS, title=record.code, removed=True)
        if row.source_access == Access.SECRET:
            return
        if not record.implied:
            record_contents.write_description(row, record)
        elif row.title == row.code != record.title:
            row.title = record.title
        elif not row.removed:
            return
        row.code, row.removed = record.code, False
        self.touched.add(row)

    def _new_row(self, record: records.Record, **values: object) -> Record:
        secret = record.access is Access.SECRET
        row = Record(code=record_matching.hidden_code(self.db, record.code) if secret else record.code, **values)
        self.rows[record.code] = row
        self.db.add(row)
        return row

    def _write_record(self, record: records.Record, link_key: str | None, link_id: int | None) -> Record:
        """Write one record's mode, place and description to its row, which is made if there is none.

        It tightens `record.access` first, where supplements or a secret parent, link or document demand that.
        """
        row = self.rows.get(record.code)
        parent = self.rows.get(record.parent or "")
        is_supplement = bool(
            row and record is self.top and self.plan.relations.get(row.package_id or 0) is Relation.ADDS_TO
        )
        if record is self.top:
            record.access = self._mode_of_dossier(record.access, row if is_supplement else None)
        if self._follows_a_secret(record, parent, link_id):
            record.access = Access.SECRET
        if row is None:
            row = self._new_row(record)
        elif row.source_access == Access.SECRET and record.access != Access.SECRET:
            self._undo_erasure_on_next_run(row)
        self._end_outdated_decisions(row, record)
        row.level = record.level
        row.source_access = record.access
        row.removed = False
        row.link_key, row.link_id = link_key, link_id
        row.is_whole_scan = record.is_whole_scan
        if parent:
            row.parent_id, row.fonds_id = parent.id, parent.fonds_id or parent.id
        self._write_code_and_description(row, record)
        if not is_supplement:
            row.package_id = self.package_id
        self.touched.add(row)
        return row

    def _follows_a_secret(self, record: records.Record, parent: Record | None, link_id: int | None) -> bool:
        """Return True if the record's parent or link target is secret, or a document that its whole scan shows."""
        target = self.db.get(Record, link_id) if link_id else None
        shown = self._listed_by_other_packages(record) if record.is_whole_scan else []
        return any(other and other.source_access == Access.SECRET for other in (parent, target, *shown))

    def _end_outdated_decisions(self, row: Record, record: records.Record) -> None:
        """End what staff decided about a restriction other than the one that the package now gives."""
        if row.source_access != record.access:
            row.lifted_by = ""
        if row.source_access == record.access == Access.HELD and _is_newly_noted(row, record):
            self.touched_ids |= shown_records.end_releases_of_files_showing(self.db, row)
        if _has_new_cause_to_hold(row, record):
            row.staff_access = None if row.staff_access in (None, Access.OPEN) else Access.HELD

    def _write_code_and_description(self, row: Record, record: records.Record) -> None:
        """Write the record's code and description. A secret record gets a hidden code, and no description."""
        if record.access is Access.SECRET:
            if row.code != record.code:
                row.code = record_matching.hidden_code(self.db, record.code)
            return
        row.code = record.code
        is_shared = record is self.top and bool(row.title) and self._shares_its_dossier()
        if not is_shared:
            record_contents.write_description(row, record)
        elif not self.succession.unchanged:
            record_contents.add_to_description(row, record)

    def _listed_by_other_packages(self, scan: records.Record) -> list[Record]:
        """Return the rows of a whole scan's documents for which another package has the last word."""
        listed = (one for one in self.arriving if one.parent == scan.parent and one not in self.accepted)
        return [self.rows[one.code] for one in listed if one.code in self.rows]

    def _shares_its_dossier(self) -> bool:
        """Return True if other packages describe the dossier too: its base, or its supplements."""
        return not {Relation.ADDS_TO, Relation.IS_BASE_OF}.isdisjoint(self.plan.relations.values())

    def _mode_of_dossier(self, own: Access | None, base: Record | None) -> Access | None:
        """Return the mode to store for the package's top record.

        A supplement can tighten its dossier's mode, never loosen it.
        """
        if base is None:
            return strictest(own, *self.succession.supplement_modes) if own else None
        modes = [mode for mode in (base.source_access, None if own is Access.HELD else own) if mode]
        return strictest(*modes) if modes else None

    def _undo_erasure_on_next_run(self, row: Record) -> None:
        """Mark for reading again the packages of all that was erased because this record was secret."""
        scans = sa.select(Record.id).where(Record.parent_id == row.parent_id, Record.is_whole_scan == sa.true())
        for batch in in_batches(erasing.with_all_made_secret(self.db, [row.id, *self.db.scalars(scans)])):
            owners = sa.select(Record.package_id).where(Record.id.in_(batch))
            self.db.execute(sa.update(Package).where(Package.id.in_(owners)).values(fingerprint=""))
        # Nothing was kept to tell whether it is still the document that links meant, or that files showed.
        self.touched_ids.update(links.unregister_target(self.db, row.id))
        self._detach_from_its_files(row)

    def withdraw_doubtful(self, written: _Written, digests: dict[str, set[str]]) -> None:
        """Withdraw documents that may be restricted ones. Staff are also asked about the pages closed in those."""
        suspects = [
            (row, record, self.plan.doubtful[record]) for row, record in written if record in self.plan.doubtful
        ]
        with_closed_pages = set(self.db.scalars(sa.select(ClosedPage.record_id).distinct())) if suspects else set()
        for row, record, others in suspects:
            row.withdrawn = True
            why = Message(
                "%(code)s may be a document that staff restricted, so it is withdrawn until they restore it.",
                code=record.code,
            )
            self.findings.warn("may-be-restricted", record.source, why)
            audit.log(self.db, "access.withdrawn as doubtful", None, record.code, others[0].code, row.id)
            closed_in = with_closed_pages.intersection(other.id for other in others)
            may_repeat = [(sha256, one, Basis.DOUBTFUL) for sha256 in digests[record.code] for one in closed_in]
            self.newly_shown |= shown_records.add(self.db, may_repeat)

    def relate_whole_scans(self, digests: dict[str, set[str]]) -> None:
        """Record which documents the whole scans of the package's dossiers show."""
        documents = (one for one in self.arriving if one.level is Level.DOCUMENT and one.code in self.rows)
        titles = {secret.code: secret.original_title_digest for secret in self.package.secrets}
        arrived = [
            whole_scans.Arrived(
                self.rows[one.code], one, digests[one.code], titles.get(one.code) or records.digest_of_title(one.title)
            )
            for one in documents
        ]
        self.newly_shown |= whole_scans.relate(self.db, arrived, self.package.revision is records.Revision.SUPPLEMENT)

    def write_files(self, written: _Written, trust_changed_files: bool) -> None:
        """Store the files and their text, offer them to links, and warn of what the dossier loses."""
        not_secret = [(row, record) for row, record in written if row.source_access != Access.SECRET]
        same_build = self.succession.seen_before and not trust_changed_files
        record_contents.store_files(self.db, self.reading, self.package_id, not_secret, self.plan.files, same_build)
        offered = [(row.id, record.files[0]) for row, record in written if record.files]
        self.touched_ids.update(links.register_targets(self.db, self.package.uuid, offered))
        self._report_what_is_gone(not_secret)

    def _report_what_is_gone(self, written: _Written) -> None:
        gone = [
            row for row in self.plan.former - self.touched if row.title and not row.removed and not row.destroyed_at
        ]
        bare = [row for row, record in written if self.plan.files.get(row.id) and not (record.files or record.link)]
        if (gone or bare) and self.top and self.top.access is not Access.SECRET:
            lacking = Message(
                "The dossier loses %(records)s record(s) and the scans of %(scans)s, which this package does not have.",
                records=len(gone),
                scans=len(bare),
            )
            self.findings.warn("removed", None, lacking)

    def remove_missing_records(self) -> None:
        """Mark as removed the former rows that the package no longer has, and any bare fonds that is left empty.

        A record that could not be read this time is hidden too, and returns with its row when it is mended.
        """
        gone = [row for row in self.plan.former - self.touched if not row.removed and not row.destroyed_at]
        for row in gone:
            row.removed = True
        erasing.drop_files(self.db, [row.id for row in gone])
        self.touched.update(gone)
        for fonds in (self.db.get_one(Record, fonds_id) for fonds_id in self.former_fonds_ids):
            inside = sa.select(Record.id).where(Record.parent_id == fonds.id).limit(1)
            if not fonds.fields and not self.db.scalar(inside):
                fonds.removed = True
                self.touched.add(fonds)

    def update_access(self, digests: dict[str, set[str]]) -> None:
        """Apply the list of conditional records, erase what is now secret, and refresh the policy."""
        conditional_list.apply_to(self.db, self.touched)
        self.touched_ids |= secret_records.take_down(self.db, self.package, self.package_id, self.rows, digests)
        policy.refresh(self.db, self.touched_ids | {row.id for row in self.touched}, self.newly_shown)


def _has_new_cause_to_hold(row: Record, record: records.Record) -> bool:
    """Return True if the package now gives a reason to hold the record that staff had not seen when they decided."""

    def conditions(fields: dict[str, str]) -> dict[str, str]:
        return {name: value for name, value in fields.items() if re.search("(?i)mode|access|rights", name)}

    if record.access is not Access.HELD or row.staff_access is None:
        return False
    has_other_conditions = conditions(row.fields) != conditions(record.raw)
    return row.source_access != Access.HELD or _is_newly_noted(row, record) or has_other_conditions


def _is_newly_noted(row: Record, record: records.Record) -> bool:
    """Return True if the record's fields warn of a restriction in words that the row's did not have."""
    return warning_in_fields(record.raw) not in ("", warning_in_fields(row.fields))


def _end_what_opened(row: Record) -> bool:
    """End staff's release and an approver's lifting of the row. Return True if it had either.

    They were decided for what the row held before.
    """
    had_one = bool(row.lifted_by) or row.staff_access == Access.OPEN
    row.lifted_by = ""
    if row.staff_access == Access.OPEN:
        row.staff_access = None
    return had_one
