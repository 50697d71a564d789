"""Reads records before they are indexed: for the people in them, for what is personal, and for where words stand."""

import hashlib
import itertools
import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from typing import Any

import sqlalchemy as sa

from indexer import people_in_notes
from portal import vietnamese
from portal.access import policy
from portal.archive import Archive, Db
from portal.catalogue.models import File, PageText, Record
from portal.search.models import Clearance, MisreadName, Person, SensitiveMatter, TextStudy, WordPlaces
from portal.search.personal_text import detection, misreadings, private_numbers
from portal.search.persons import misread_names, name_keys, people_on_pages, surnames

# Raise it when the rules change, so that the next rebuild studies every text again.
_RULES = 4
_MOST_PAGES_UNMAPPED, _LETTERS_PER_COMMIT = 12, 2_000_000
_PERSON = (Person.record_id, Person.key, Person.name, Person.aliases, Person.born, Person.place)


def analyse_records(archive: Archive, ids: Sequence[int]) -> None:
    """Analyse these records, and store the people, sensitive matters and word positions that are found.

    A text whose stored analysis is still current is not read again.
    """
    with archive.transaction() as db:
        _note_described_people(db, ids)
    with archive.session() as db:
        matters = sorted(db.scalars(sa.select(SensitiveMatter.words)))
        waiting = _outdated(db, ids, matters)
    while waiting:
        with archive.session() as db:
            batch = list(_read_some(db, waiting, matters))
        with archive.transaction() as db:
            _store(db, batch)


def edition_of(digests: Iterable[str]) -> str:
    """Return one SHA-256 for these digests in this order, which identifies a set of files."""
    return hashlib.sha256(" ".join(digests).encode()).hexdigest()


def _rows_for(person: people_in_notes.Person, record_id: int) -> Iterator[tuple[Any, ...]]:
    written = [person.name, *re.split(r"[,/]", person.aliases)]
    for key in dict.fromkeys(key for name in written for key in name_keys.stored_for(name)):
        yield (record_id, key, *person)


def described_people(record: Any) -> list[people_in_notes.Person]:
    """Return the people whom a description names, from a Record or a row of its table.

    A keyword counts if it is a name and nothing more.
    """
    found = list(people_in_notes.people_in(f"{record.description}\n{record.fields.get('people', '')}"))
    for keyword in () if "people" in record.fields else filter(None, record.keywords.split("; ")):
        person = people_in_notes.from_heading(keyword)
        words = person.name.split()
        if len(words) < 6 and surnames.in_query(words)[:1] == range(1) and all(word[0].isupper() for word in words):
            is_listed = any(one.name == person.name for one in found)
            if not is_listed:
                found.append(person)
    return found


def _note_described_people(db: Db, ids: Sequence[int]) -> None:
    descriptions = sa.select(Record.id, Record.description, Record.keywords, Record.fields).where(
        Record.id.in_(ids), policy.STAFF, (Record.description != "") | (Record.keywords != "")
    )
    new = {
        row for one in db.execute(descriptions) for person in described_people(one) for row in _rows_for(person, one.id)
    }
    described = Person.record_id.in_(ids), Person.file_id.is_(None)
    if new != set(map(tuple, db.execute(sa.select(*_PERSON).where(*described)))):
        db.execute(sa.delete(Person).where(*described))
        _insert(db, Person, [dict(zip((column.key for column in _PERSON), row, strict=True)) for row in new])


def _insert(db: Db, table: Any, rows: list[dict[str, Any]]) -> None:
    if rows:
        db.connection().execute(sa.insert(table), rows)


def _outdated(db: Db, ids: Sequence[int], matters: list[str]) -> dict[int, tuple[str, str]]:
    """Return the records whose text must be analysed, each with its titles and the stamp for its analysis."""
    parent = sa.orm.aliased(Record)
    of_file = PageText.file_id == File.id
    letters = sa.select(sa.func.sum(sa.func.length(PageText.text) + PageText.page)).where(of_file).scalar_subquery()
    files = (
        sa.select(File.record_id, Record.title + " | " + sa.func.coalesce(parent.title, ""), File.sha256, letters)
        .add_columns(File.text_revision, TextStudy.stamp)
        .join(Record, File.record_id == Record.id)
        .outerjoin(parent, Record.parent_id == parent.id)
        .outerjoin(TextStudy)
        .where(File.record_id.in_(ids))
        .order_by(File.record_id, File.position)
    )
    found = {}
    for record_id, group in itertools.groupby(db.execute(files), lambda row: row[0]):
        rows = list(group)
        stamp = edition_of([repr((_RULES, matters, [row[1:5] for row in rows]))])[:16]
        if any(row[5] != stamp for row in rows):
            found[record_id] = rows[0][1], stamp
    return found


class _Study:
    """One record's files, and the rows that come of them."""

    def __init__(self, record_id: int, stamp: str, files: Sequence[Any]) -> None:
        self.record_id, self.stamp, self.files = record_id, stamp, {file.id: file.sha256 for file in files}
        self.versions = {(file.id, file.sha256, file.text_revision) for file in files}
        self.misread_names: list[dict[str, Any]] = []
        self.matters: list[str] = []
        self.first_pages: dict[int, int] = {}
        self.people: list[dict[str, Any]] = []
        self.places: list[dict[str, Any]] = []
        self.mapped: set[int] = set()

    def read(self, titles: str, pages: Sequence[Any], matters: list[str]) -> None:
        """Find the sensitive matters, the people and the word positions in the record's pages."""
        texts = [misreadings.without_hyphens_in_names(page.text) for page in pages]
        read = list(map(people_on_pages.Page, texts))
        as_read = [(text, page.folded) for text, page in zip(texts, pages, strict=True)]
        joined = sorted(detection.matters_in_any_reading(titles, as_read, read, matters))
        self.matters = sorted({matter for _, matter in joined})
        self.first_pages = {pages[at].id: pages[at].page for at, _ in reversed(joined)}
        for page, names_on_it in zip(pages, read, strict=True):
            for row in {row for person in names_on_it.people() for row in _rows_for(person, self.record_id)}:
                found = dict(zip((column.key for column in _PERSON), row, strict=True))
                self.people.append(found | {"file_id": page.id, "page": page.page})
            self.misread_names += [
                {"file_id": page.id, "page": page.page, "key": key, "written": written}
                for key, written in misread_names.on_page(page.text)
            ]
        for file_id, group in itertools.groupby(pages, lambda page: page.id):
            self._map(file_id, list(group))

    def _map(self, file_id: int, pages: list[Any]) -> None:
        """Collect the word positions of a long file, or of a short one that has numbers that must be left out."""
        masked = {}
        for one in pages:
            without_numbers = private_numbers.masked(one.text)
            if without_numbers != one.text:
                masked[one.page] = without_numbers
        if masked or len(pages) > _MOST_PAGES_UNMAPPED:
            from portal.search.index import word_positions  # numpy is slow to import

            folded = (
                (one.page, vietnamese.padded(masked[one.page]) if one.page in masked else one.folded) for one in pages
            )
            built = word_positions.build((page, text.split()) for page, text in folded)
            self.places += [{"file_id": file_id, "word": word, "places": places} for word, places in built.items()]
            self.mapped.add(file_id)


def _read_some(db: Db, waiting: dict[int, tuple[str, str]], matters: list[str]) -> Iterator[_Study]:
    """Remove from `waiting`, and analyse, as many records as one short transaction can store."""
    files, letters = defaultdict(list), 0
    versions = sa.select(File.record_id, File.id, File.sha256, File.text_revision)
    for file in db.execute(versions.where(File.record_id.in_(waiting))):
        files[file.record_id].append(file)
    texts = sa.select(File.id, PageText.page, PageText.text, PageText.folded).join(PageText)
    texts = texts.where(File.record_id == sa.bindparam("record")).order_by(File.position, PageText.page)
    while waiting and letters < _LETTERS_PER_COMMIT:
        record_id, (titles, stamp) = waiting.popitem()
        pages = db.connection().execute(texts, {"record": record_id}).all()
        letters += sum(len(page.text) for page in pages)
        one = _Study(record_id, stamp, files[record_id])
        one.read(titles, pages, matters)
        yield one


def _store(db: Db, batch: list[_Study]) -> None:
    file_ids = [file_id for one in batch for file_id in one.files]
    for table in (TextStudy, WordPlaces, Person, MisreadName):
        db.execute(sa.delete(table).where(table.file_id.in_(file_ids)))
    # A file may have been replaced, corrected or erased meanwhile. That change brings it here again.
    now = sa.select(File.id, File.sha256, File.text_revision).where(File.id.in_(file_ids)).with_for_update(read=True)
    present = set(map(tuple, db.execute(now)))
    batch = [one for one in batch if present >= one.versions]
    studies = []
    for one in batch:
        cleared = db.get(Clearance, edition_of(sorted(one.files.values()))) if one.matters else None
        is_personal = not set(one.matters) <= set(cleared.matters if cleared else ())
        shared = {"stamp": one.stamp, "matters": one.matters, "is_personal": is_personal}
        studies += [
            shared | {"file_id": file_id, "is_mapped": file_id in one.mapped, "page": one.first_pages.get(file_id)}
            for file_id in one.files
        ]
    _insert(db, TextStudy, studies)
    _insert(db, WordPlaces, [row for one in batch for row in one.places])
    _insert(db, Person, [row for one in batch for row in one.people])
    _insert(db, MisreadName, [row for one in batch for row in one.misread_names])
