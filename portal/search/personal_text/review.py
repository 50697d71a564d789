"""Staff's part in what search must not disclose: the list of sensitive matters, and clearing what was flagged."""

from collections.abc import Collection, Sequence

import sqlalchemy as sa

from indexer.messages import BadInput, Conflict, Message
from portal import clock, vietnamese
from portal.archive import Archive, Db
from portal.audit import service as audit
from portal.batches import in_batches
from portal.catalogue.models import File, IndexChange, PageText, Record
from portal.jobs import kinds as job_kinds
from portal.jobs import service as jobs
from portal.search.index.text_analysis import edition_of
from portal.search.models import Clearance, SensitiveMatter, TextStudy

_STUDIED = sa.select(File.record_id).join(TextStudy)
_SEARCHABLE = sa.select(Record).where(Record.text_searchable).order_by(Record.code)
# The records that would be searchable but for what their text says of a person, and those that staff have cleared.
PERSONAL = _SEARCHABLE.where(Record.id.in_(_STUDIED.where(TextStudy.is_personal)))
CLEARED = _SEARCHABLE.where(Record.id.in_(_STUDIED.where(~TextStudy.is_personal, TextStudy.page.is_not(None))))


def findings(db: Db, record_ids: Collection[int]) -> dict[int, tuple[File, TextStudy]]:
    """Return, for each record, the first file in which a sensitive matter was found, with its analysis."""
    found = (
        sa.select(File, TextStudy).join(TextStudy).where(File.record_id.in_(record_ids), TextStudy.page.is_not(None))
    )
    return {file.record_id: (file, study) for file, study in db.execute(found.order_by(File.position.desc()))}


def stamp_of(db: Db, record: Record) -> str:
    """Return the stamp of the analysis that staff are shown, so that they clear that and nothing else."""
    return db.scalar(sa.select(sa.func.min(TextStudy.stamp)).join(File).where(File.record_id == record.id)) or ""


def clear(db: Db, record: Record, seen: str, actor_id: int) -> None:
    """Record that a flagged record's text discloses nothing, so that the public may search it.

    Raises Problem unless `seen` is the current `stamp_of`. The clearance lapses if the record gets another file, or
    another matter is found in it.
    """
    found = findings(db, [record.id]).get(record.id)
    if found is None or seen != stamp_of(db, record):
        raise Conflict(Message("Somebody has just dealt with this. The page now shows how it stands."))
    db.merge(Clearance(edition=_edition(record), matters=found[1].matters, at=clock.now()))
    queue_new_analysis(db, [record.id], is_tighter=False)
    audit.log(db, "search.text cleared", actor_id, record.code, "", record.id)


def withdraw_clearance(db: Db, record: Record, actor_id: int) -> None:
    """Withdraw a clearance, and take every record with the same files out of public search until it is reindexed."""
    db.execute(sa.delete(Clearance).filter_by(edition=_edition(record)))
    alike = db.scalars(sa.select(File.record_id).where(File.sha256.in_([file.sha256 for file in record.files])))
    queue_new_analysis(db, list(set(alike)), is_tighter=True)
    audit.log(db, "search.text held", actor_id, record.code, "", record.id)


def _edition(record: Record) -> str:
    return edition_of(sorted(file.sha256 for file in record.files))


def queue_new_analysis(db: Db, record_ids: Sequence[int], is_tighter: bool) -> None:
    """Have these records' text analysed and indexed again. With `is_tighter`, they leave public search until then."""
    for batch in in_batches(record_ids):
        db.execute(
            sa.delete(TextStudy).where(TextStudy.file_id.in_(sa.select(File.id).where(File.record_id.in_(batch))))
        )
        linking = db.scalars(sa.select(Record.id).where(Record.link_id.in_(batch)))
        db.add_all(IndexChange(record_id=record_id, veil=is_tighter) for record_id in (*batch, *linking))


def add_matter(db: Db, words: str, actor_id: int) -> None:
    """Add words to the sensitive matters, and queue the job that analyses the records that have them."""
    if not vietnamese.words(words):
        raise BadInput(Message("Give the words."), "words")
    db.add(SensitiveMatter(words=words))
    jobs.enqueue(db, job_kinds.APPLY_SENSITIVE_MATTER, words, words=words)
    audit.log(db, "settings.sensitive matter added", actor_id, words)


def remove_matter(db: Db, matter: SensitiveMatter, actor_id: int) -> None:
    """Remove a sensitive matter, and queue the job that analyses the records that have it."""
    db.delete(matter)
    jobs.enqueue(db, job_kinds.APPLY_SENSITIVE_MATTER, matter.words, words=matter.words)
    audit.log(db, "settings.sensitive matter removed", actor_id, matter.words)


def reanalyse_records_with(archive: Archive, words: str) -> None:
    """Queue for a new analysis every record that has these words in its text, its title or its parent's.

    This is the job's handler.
    """
    sought = vietnamese.padded(words)
    with archive.session() as db:
        in_text = sa.select(File.record_id).join(PageText).where(PageText.folded.contains(sought, autoescape=True))
        found, parent = set(db.scalars(in_text.distinct())), sa.orm.aliased(Record)
        with_text = sa.select(Record.id, Record.title, parent.title).join(parent, Record.parent_id == parent.id)
        titles = db.execute(with_text.where(Record.files.any()).execution_options(yield_per=2000))
        found.update(record_id for record_id, *its in titles if sought in vietnamese.padded(" ".join(its)))
    for batch in in_batches(sorted(found)):
        with archive.transaction() as db:
            queue_new_analysis(db, batch, is_tighter=False)
