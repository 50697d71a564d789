"""Staff's changes to the lists that widen a query: abbreviations and synonyms. `query.synonyms` reads them."""

from indexer.messages import BadInput, Message
from portal import vietnamese
from portal.archive import Db
from portal.audit import service as audit
from portal.search.models import Abbreviation, Relation, Synonym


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
