"""Finds the pages on which the name in a query was misread by one letter, or split or joined."""

from collections import defaultdict
from collections.abc import Collection, Sequence
from typing import NamedTuple

import sqlalchemy as sa

from portal.archive import Db
from portal.catalogue.models import ClosedPage, File, Record
from portal.search.models import MisreadName, TextStudy
from portal.search.persons import misread_names, surnames
from portal.search.query.syllables import is_syllable

_MOST_PAGES = 1000
_LONGEST_NAME = 5


class NearMatch(NamedTuple):
    """A page that has a misreading of the name. `written` is the page's own text, and not for the public."""

    position: int
    page: int
    file_id: int
    written: str


def is_a_name(words: Sequence[str]) -> bool:
    """Return True if a whole query may be a person's name: it is capitalised, or it starts with a surname."""
    if not 2 <= len(words) <= _LONGEST_NAME or not all(word.isalpha() for word in words):
        return False
    has_accents = not "".join(words).isascii()
    starts_as_a_name = surnames.is_surname(words[0], has_accents) and (len(words) > 2 or has_accents)
    is_of_another_people = len(words[0]) == 1 and not all(map(is_syllable, words[1:]))
    return starts_as_a_name or is_of_another_people or all(word.istitle() for word in words)


def find(db: Db, name: str, for_staff: bool, granted: Collection[int]) -> dict[int, list[NearMatch]]:
    """Return the near matches of a name by record, in the text that this searcher may match.

    `granted` are the records whose personal text they may search. The caller must still check that they see the record.
    """
    chunks = misread_names.chunks_of(name)
    is_closed = sa.exists().where(ClosedPage.sha256 == File.sha256, ClosedPage.page == MisreadName.page)
    columns = File.position, MisreadName.page, MisreadName.file_id, MisreadName.written
    near = (
        sa.select(File.record_id, TextStudy.is_personal, *columns)
        .select_from(MisreadName)
        .join(File, MisreadName.file_id == File.id)
        .join(TextStudy, TextStudy.file_id == File.id)
        .where(MisreadName.key.in_(misread_names.keys_near(chunks)), ~is_closed)
        .limit(_MOST_PAGES)
    )
    by_holder = defaultdict(list)
    personal = set[int]()
    for row in db.connection().execute(near):
        if misread_names.is_misreading(chunks, row.written):
            by_holder[row.record_id].append(NearMatch(row.position, row.page, row.file_id, row.written))
            if row.is_personal:
                personal.add(row.record_id)
    if not by_holder:
        return {}
    showing_them = Record.id.in_(by_holder) | Record.link_id.in_(by_holder)
    records = sa.select(Record.id, sa.func.coalesce(Record.link_id, Record.id), Record.text_searchable)
    return {
        record_id: sorted(by_holder[holder])
        for record_id, holder, is_searchable in db.execute(records.where(showing_them))
        if holder in by_holder and (for_staff or record_id in granted or (is_searchable and holder not in personal))
    }
