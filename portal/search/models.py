"""The tables of search: its vocabulary, what was found in files' text, and the searches that are kept."""

from datetime import date, datetime
from enum import StrEnum

from sqlalchemy import ForeignKey, LargeBinary, false
from sqlalchemy.orm import Mapped, mapped_column, relationship

from portal import clock
from portal.catalogue.models import Record
from portal.database import Base


class Abbreviation(Base):
    """A short form and its full words, each of which finds the other."""

    __tablename__ = "abbreviations"

    id: Mapped[int] = mapped_column(primary_key=True)
    short: Mapped[str]
    full: Mapped[str]


class Relation(StrEnum):
    """How the two sides of a synonym are related."""

    # What people say, and the official words. It leads one way only.
    EVERYDAY = "everyday"
    # Two ways to write one place.
    SPELLING = "spelling"
    # A former unit, and one that took its place.
    RENAMED = "renamed"


class Synonym(Base):
    """Words that a reader may type, and other words to search for with them."""

    __tablename__ = "synonyms"

    id: Mapped[int] = mapped_column(primary_key=True)
    relation: Mapped[Relation]
    typed: Mapped[str]
    meant: Mapped[str]


class GlossaryEntry(Base):
    """One subject in Vietnamese, English and French. Each column may have several expressions, between semicolons."""

    __tablename__ = "glossary_entries"
    __table_args__ = ({"sqlite_autoincrement": True},)

    id: Mapped[int] = mapped_column(primary_key=True)
    vietnamese: Mapped[str]
    english: Mapped[str]
    french: Mapped[str]


class SensitiveMatter(Base):
    """Words, such as an illness or a conviction, that public search must not tie to a person."""

    __tablename__ = "sensitive_matters"

    id: Mapped[int] = mapped_column(primary_key=True)
    words: Mapped[str]


class TextStudy(Base):
    """What was found in a file's text before it was indexed. Until a file has one, the public cannot match it."""

    __tablename__ = "text_studies"

    file_id: Mapped[int] = mapped_column(ForeignKey("files.id", ondelete="CASCADE"), primary_key=True)
    # Changes with the text, the record's title and the list of sensitive matters.
    stamp: Mapped[str]
    # Its words are in `word_places`.
    is_mapped: Mapped[bool]
    # The sensitive matters that its record ties to a person, and the first page of this file where it does.
    matters: Mapped[list[str]]
    page: Mapped[int | None]
    # It has such matters, and staff have not cleared them.
    is_personal: Mapped[bool] = mapped_column(index=True)


class Clearance(Base):
    """A decision by staff that these matters disclose nothing in a record with these very files."""

    __tablename__ = "clearances"

    edition: Mapped[str] = mapped_column(primary_key=True)
    matters: Mapped[list[str]]
    at: Mapped[datetime] = mapped_column(default=clock.now)


class WordPlaces(Base):
    """Where a word stands in a long file, so that naming a hit's pages does not read them all."""

    __tablename__ = "word_places"

    file_id: Mapped[int] = mapped_column(ForeignKey("files.id", ondelete="CASCADE"), primary_key=True)
    word: Mapped[str] = mapped_column(primary_key=True)
    places: Mapped[bytes] = mapped_column(LargeBinary)


class Person(Base):
    """A person whom a record's description names, or, with a file and a page, who was machine-read from a list."""

    __tablename__ = "people"

    id: Mapped[int] = mapped_column(primary_key=True)
    record_id: Mapped[int] = mapped_column(ForeignKey("records.id"), index=True)
    file_id: Mapped[int | None] = mapped_column(ForeignKey("files.id", ondelete="CASCADE"), index=True)
    page: Mapped[int | None]
    # The folded name or alias that this row is found by.
    key: Mapped[str] = mapped_column(index=True)
    name: Mapped[str]
    aliases: Mapped[str]
    born: Mapped[int | None]
    place: Mapped[str]


class MisreadName(Base):
    """Words on a page that look like a name with a fault in it, as `persons.misread_names` finds them."""

    __tablename__ = "misread_names"

    id: Mapped[int] = mapped_column(primary_key=True)
    file_id: Mapped[int] = mapped_column(ForeignKey("files.id", ondelete="CASCADE"), index=True)
    page: Mapped[int]
    key: Mapped[str] = mapped_column(index=True)
    written: Mapped[str]


class SavedSearch(Base):
    """A search that a reader has saved, as its query string, or a fonds that they follow."""

    __tablename__ = "saved_searches"

    id: Mapped[int] = mapped_column(primary_key=True)
    user_id: Mapped[int] = mapped_column(ForeignKey("users.id"), index=True)
    name: Mapped[str]
    query_string: Mapped[str]
    fonds_id: Mapped[int | None] = mapped_column(ForeignKey("records.id"))
    alerts: Mapped[bool] = mapped_column(default=False, server_default=false())
    # Its last alert was of the arrivals after `told_after`, up to `told_to`. The next starts from there.
    told_after: Mapped[int] = mapped_column(default=0, server_default="0")
    told_to: Mapped[int] = mapped_column(default=0, server_default="0")
    told_at: Mapped[datetime | None]

    fonds: Mapped[Record | None] = relationship(lazy="joined")

    @property
    def label(self) -> str:
        """The followed fonds' present title, or else the search's name."""
        return (self.fonds.title or self.fonds.code) if self.fonds else self.name


class EmptySearch(Base):
    """Words that found nothing, counted by day and tied to nobody."""

    __tablename__ = "empty_searches"

    day: Mapped[date] = mapped_column(primary_key=True)
    text: Mapped[str] = mapped_column(primary_key=True)
    count: Mapped[int]
