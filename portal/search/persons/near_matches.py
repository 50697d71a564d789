"""Finds the pages on which the name in a query was misread by one letter, or split or joined."""

from collections import defaultdict
from collections.abc import Collection, Sequence
from functools import cache, partial
from itertools import takewhile
from typing import NamedTuple

import sqlalchemy as sa

from portal import vietnamese
from portal.access import policy
from portal.archive import Db
from portal.catalogue.models import ClosedPage, File, Record
from portal.search.models import MisreadName, TextStudy
from portal.search.persons import misread_names, surnames
from portal.search.persons.name_syllables import FOLDED_NAME_SYLLABLES, is_name_syllable
from portal.search.query.syllables import is_syllable

_MOST_RECORDS = 1000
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


def likely_name_in(words: Sequence[str]) -> range:
    """Return the positions of three or four words that are probably a name among other words, or an empty range."""
    for start in range(len(words) - 2):
        first, *rest = three = words[start : start + 3]
        has_accents = not "".join(three).isascii()
        if vietnamese.fold(first) not in surnames.COMMON_SURNAMES or not surnames.is_surname(first, has_accents):
            continue
        if all(word.istitle() and is_syllable(word) for word in three):
            capitalised = len(list(takewhile(str.istitle, words[start:])))
            return range(start, start + (4 if capitalised == 4 else 3))
        if (
            all(map(is_name_syllable, rest))
            if has_accents
            else FOLDED_NAME_SYLLABLES.issuperset(map(vietnamese.fold, rest))
        ):
            return range(start, start + 3)
    return range(0)


def find(db: Db, name: str, for_staff: bool, granted: Collection[int]) -> dict[int, list[NearMatch]]:
    """Return the near matches of a name by record, in the text that this searcher may match.

    `granted` are the records whose personal text they may search. The caller must still check that they see the record.
    """
    chunks = misread_names.chunks_of(name)
    is_closed = sa.exists().where(ClosedPage.sha256 == File.sha256, ClosedPage.page == MisreadName.page)
    may_match = (
        policy.STAFF if for_staff else Record.id.in_(granted) | (Record.text_searchable & ~TextStudy.is_personal)
    )
    near = (
        sa.select(Record.id, File.position, MisreadName.page, MisreadName.file_id, MisreadName.written)
        .select_from(MisreadName)
        .join(File, MisreadName.file_id == File.id)
        .join(TextStudy, TextStudy.file_id == File.id)
        .join(Record, (Record.id == File.record_id) | (Record.link_id == File.record_id))
        .where(MisreadName.key.in_(misread_names.keys_near(chunks)), ~is_closed, may_match)
    )
    is_misreading = cache(partial(misread_names.is_misreading, chunks))
    found = defaultdict[int, list[NearMatch]](list)
    for row in db.connection().execute(near):
        # The limit comes last, so that what is hidden or is another name takes no hit's place.
        if is_misreading(row.written) and (row.id in found or len(found) < _MOST_RECORDS):
            found[row.id].append(NearMatch(row.position, row.page, row.file_id, row.written))
    return {record_id: sorted(matches) for record_id, matches in found.items()}
