"""Finding records and choosing their pages, inside a larger form. A search sends the whole form, so nothing is lost."""

from collections.abc import Sequence
from typing import NamedTuple

from indexer.messages import BadInput, Conflict, Message, Problem
from portal.access import policy
from portal.catalogue import queries as catalogue_queries
from portal.catalogue.models import Record
from portal.copies import page_ranges
from portal.fees.pricing import Wanted
from portal.requests.orders import ordering
from portal.search import service as search
from portal.search.question import read_question
from portal.web import fields, forms
from portal.web.context import db
from portal.web.language import say

_HITS = 10
_MOST_CHOSEN = 500


class PickingForm(forms.Form):
    """The words to search for, and the ids of the records that are ticked."""

    words = forms.text(Message("Words, a document number or an archival code"), required=False)
    record = fields.Ids()


class PagesRow(forms.Row):
    """The pages that are wanted of one ticked record."""

    pages = forms.remark(Message("Pages"), 200)
    # The record's edition when the page was rendered.
    edition = fields.Fixed()


class Pick(NamedTuple):
    """One row of the picker: a record that is ticked, or that the search found."""

    record: Record
    pages: str
    is_chosen: bool
    # The pages on which the words were found.
    found_on: Sequence[int] = ()
    # True if the record has been replaced since it was ticked.
    is_replaced: bool = False

    @property
    def closed_pages(self) -> str:
        """The closed pages of the record's main file, written as ranges."""
        return page_ranges.format_page_range(
            sorted(page for file in self.record.content[:1] for page in file.closed_pages)
        )


def _records(ids: list[int]) -> list[Record]:
    return catalogue_queries.orderable_records(db(), ids, policy.PUBLIC)


def _ticked(form: PickingForm) -> list[Pick]:
    rows = ((one, PagesRow(one.id)) for one in _records(form.record.data[:_MOST_CHOSEN]))
    return [
        Pick(one, row.pages.data, True, is_replaced=row.edition.data not in (None, one.edition)) for one, row in rows
    ]


def picks(form: PickingForm) -> list[Pick]:
    """Return the picker's rows: the ticked records, then those that the words find.

    For staff, the words also match inside conditional and personal records.
    """
    ticked = _ticked(form)
    pages = {}
    try:
        question = read_question({"q": form.words.data})
        hits = search.search(db(), question, limit=_HITS, facets=False, all_text=True).hits if form.words.data else ()
        for hit in hits:
            pages[hit.record.id] = [place.page for place in hit.places if not place.position]
    except Problem as problem:
        form.words.errors = [say(problem.message)]
    found = _records([one for one in pages if one not in form.record.data])
    return ticked + [Pick(one, "", False, pages[one.id][:10]) for one in found]


def chosen(form: PickingForm) -> list[Wanted]:
    """Return the ticked records with their pages. Refuse one that was hidden or replaced meanwhile.

    For a record that is not digitised, the box holds how many pages it has.
    """
    ticked = _ticked(form)
    if len(ticked) < len(set(form.record.data)):
        raise Conflict(Message("A record that you chose is no longer public. Check the list."))
    return [_wanted(pick) for pick in ticked]


def _wanted(pick: Pick) -> Wanted:
    record = pick.record
    if pick.is_replaced:
        raise Conflict(
            Message(
                "%(code)s was replaced while you were deciding. Look at it as it is now, then decide.", code=record.code
            )
        )
    try:
        if record.content and record.content[0].pages:
            return Wanted(record, ordering.checked_pages(record, pick.pages))
        return Wanted(
            record, "", forms.whole_number(pick.pages, Message("Number of pages"), 1, 100_000) if pick.pages else None
        )
    except Problem as problem:
        raise BadInput(Message("%(title)s: %(cause)s", title=record.code, cause=problem.message)) from None
