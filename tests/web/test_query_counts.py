"""No page asks the database more because there is more to show."""

import pytest

from tests.support.large_archive import cost_of_every_page

MOST_QUERIES = 30


@pytest.mark.thorough
def test_every_page_takes_a_bounded_number_of_queries(app, office):
    costs = cost_of_every_page(app, office, dossiers=600, requests=200, full=20)
    printing = next(
        address for address in costs if address.startswith("/staff/paper/items/") and "result" not in address
    )
    assert costs.pop(printing).queries <= MOST_QUERIES + 10  # it makes a copy, and registers it
    with_notes = costs.pop("/records/F1.01.0000001")  # it has related records, and the reader's lists and notes
    assert with_notes.queries <= MOST_QUERIES + 6
    assert {address: cost.queries for address, cost in costs.items() if cost.queries > MOST_QUERIES} == {}
    assert costs["/records/F1"].queries > 0
