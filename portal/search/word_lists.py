"""Staff's changes to the lists that widen a query: abbreviations, synonyms, and the glossary of foreign words."""

import secrets

import sqlalchemy as sa

from indexer.messages import BadInput, Message
from portal import vietnamese
from portal.archive import Db
from portal.audit import service as audit
from portal.database import Fact
from portal.search.models import Abbreviation, GlossaryEntry, Relation, Synonym
from portal.search.query import glossary


def add_abbreviation(db: Db, short: str, full: str, actor_id: int) -> None:
    """Add an abbreviation. Raises BadInput if either side has no word."""
    if not vietnamese.words(short) or not vietnamese.words(full):
        raise BadInput(Message("Give both the abbreviation and the words that it stands for."))
    db.add(Abbreviation(short=short, full=full))
    audit.log(db, "settings.abbreviation added", actor_id, short, full)


def remove_abbreviation(db: Db, abbreviation: Abbreviation, actor_id: int) -> None:
    """Remove an abbreviation."""
    db.delete(abbreviation)
    audit.log(db, "settings.abbreviation removed", actor_id, abbreviation.short, abbreviation.full)


def add_synonym(db: Db, relation: Relation, typed: str, meant: str, actor_id: int) -> None:
    """Add a synonym. Raises BadInput, naming the field, if either side has no word."""
    typed, meant = " ".join(typed.split()), " ".join(meant.split())
    if not vietnamese.words(typed) or not vietnamese.words(meant):
        raise BadInput(Message("Give the words."), "typed" if vietnamese.words(meant) else "meant")
    db.add(Synonym(relation=relation, typed=typed, meant=meant))
    audit.log(db, "settings.synonym added", actor_id, typed, meant)


def remove_synonym(db: Db, synonym: Synonym, actor_id: int) -> None:
    """Remove a synonym."""
    db.delete(synonym)
    audit.log(db, "settings.synonym removed", actor_id, synonym.typed, synonym.meant)


def glossary_entries(db: Db, typed: str) -> sa.Select[GlossaryEntry]:
    """Select the glossary's entries that have these words in any language, or all of them, the newest first."""
    entries = sa.select(GlossaryEntry).order_by(GlossaryEntry.id.desc())
    if not vietnamese.words(typed):
        return entries
    sought = vietnamese.padded(typed).rstrip()
    having = [
        entry.id
        for entry in db.scalars(entries)
        if sought in vietnamese.padded(f"{entry.vietnamese} {entry.english} {entry.french}")
    ]
    return entries.where(GlossaryEntry.id.in_(having))


def save_glossary_entry(
    db: Db, in_vietnamese: str, english: str, french: str, actor_id: int, replacing: GlossaryEntry | None = None
) -> None:
    """Add an entry to the glossary, perhaps in place of another. Raises BadInput if a language that it needs is empty.

    A changed entry gets a new id, so a colleague who still has the old one open cannot save over the change.
    """
    cells = ["; ".join(glossary.alternatives_in(cell)) for cell in (in_vietnamese, english, french)]
    if not cells[0] or not any(cells[1:]):
        raise BadInput(
            Message("Give the Vietnamese, and the English or the French."), "english" if cells[0] else "vietnamese"
        )
    if replacing:
        remove_glossary_entry(db, replacing, actor_id)
    db.add(GlossaryEntry(vietnamese=cells[0], english=cells[1], french=cells[2]))
    _note_glossary_change(db, "settings.glossary entry added", actor_id, *cells)


def remove_glossary_entry(db: Db, entry: GlossaryEntry, actor_id: int) -> None:
    """Remove an entry from the glossary."""
    db.delete(entry)
    _note_glossary_change(
        db, "settings.glossary entry removed", actor_id, entry.vietnamese, entry.english, entry.french
    )


def _note_glossary_change(db: Db, kind: str, actor_id: int, in_vietnamese: str, *foreign: str) -> None:
    db.take_lock(glossary.REVISION)
    db.merge(Fact(name=glossary.REVISION, value=secrets.token_hex(8)))
    audit.log(db, kind, actor_id, in_vietnamese, " | ".join(foreign))
