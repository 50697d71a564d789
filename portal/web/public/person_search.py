"""Finding a person: a name, a year and a place."""

from flask import Blueprint, render_template, request
from flask.typing import ResponseReturnValue

from indexer.messages import Message
from indexer.people_in_notes import year_in
from portal import vietnamese
from portal.access import policy
from portal.requests.fulfilment import grants
from portal.search import service
from portal.search.personal_text import review
from portal.search.persons import lookup, name_keys
from portal.search.question import read_question
from portal.web.context import db, visitor
from portal.web.permissions import Who, allow
from portal.web.public import search_result_parts
from portal.web.record_rows import rows_of

blueprint = Blueprint("persons", __name__)
_MOST_SHOWN = 100
_LONGEST = 200


@blueprint.get("/search/person")
@allow(Who.ANYONE)
def find() -> ResponseReturnValue:
    """Search for a person by name, year of birth and home place, and list other mentions and near matches."""
    name, year, place = (" ".join(request.args.get(one, "").split()) for one in ("name", "year", "place"))
    problem = _validation_error(name, year, place)
    if problem or not name:
        return render_template("public/search/person.html", problem=problem), 400 if problem else 200
    granted = grants.whole_files_held(db(), visitor(), review.PERSONAL)
    matches = lookup.find(db(), lookup.Sought(name, year_in(year), place), granted)
    shown = matches[:_MOST_SHOWN]
    read_from = {one.record.id: one.record for one in shown if one.is_machine_read}
    held = {
        source.record_id
        for copy in grants.live_copies(db(), visitor(), read_from)
        for source in copy.sources
        if not source.pages
    }
    question = read_question({"phrase": name_keys.without_title(name), "exact": "1"})
    mentions = service.search(db(), question, facets=False, granted=granted, for_a_page=True)
    others = [hit for hit in mentions.hits if all(one.record is not hit.record for one in shown)]
    listed = {*(one.record.id for one in matches), *(hit.record.id for hit in others)}
    near = [
        hit for hit in service.near_hits(db(), name_keys.without_title(name), granted) if hit.record.id not in listed
    ]
    its_page = (str(one.person.page) if one.position == 0 else "" for one in shown)
    return render_template(
        "public/search/person.html",
        name=name,
        match_rows=[
            row._replace(pages=page).opening_at(one.position, one.person.page, one.person.name)
            for row, page, one in zip(rows_of(one.record for one in shown), its_page, shown, strict=True)
        ],
        other_rows=search_result_parts.rows(others, set(), name),
        matches=shown,
        count=len(matches),
        # What a list says beside the name is part of the file, so only those who may read the file see it.
        readable=held | {record_id for record_id, record in read_from.items() if policy.shows_passages_to_all(record)},
        mentions=mentions,
        others=others,
        near=near,
        near_rows=search_result_parts.rows(near, set(), name),
    )


def _validation_error(name: str, year: str, place: str) -> Message | None:
    """Return what is wrong with the typed search, or None."""
    if max(len(name), len(place)) > _LONGEST:
        return Message("A search can have at most %(most)s characters.", most=_LONGEST)
    if year and not year_in(year):
        return Message("Write the year of birth with four figures, such as 1932.")
    if (name or year or place) and not vietnamese.words(name):
        return Message("Give the person's name.")
    return None
