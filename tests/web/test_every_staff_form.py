"""Walks the staff's forms, so that a new one cannot forget that colleagues share it."""

from urllib.parse import urljoin, urlsplit

import lxml.html
import pytest
from flask import g
from werkzeug.datastructures import MultiDict

from portal.accounts.models import Role
from portal.reports import service as reports
from portal.reports.models import Result
from portal.web import edit_conflicts
from portal.web.staff.admin.settings_forms import SECTIONS
from portal.web.staff.shared_forms import CHECKED_BY_THEIR_RULE, GUARDED, OVERWRITE_NOTHING
from tests.support.one_of_everything import Everything
from tests.support.records import document
from tests.support.site import make_user

pytestmark = pytest.mark.once
# Boxes that come filled with a suggestion, not with a stored value that saving would write over.
SUGGESTED = {
    ("answers.answer", "words"),
    ("cashier.tariff", "valid_from"),
    ("paper.conversion", "place"),
    ("queue.decide", "category_reason"),
    ("statements.review", "heading_row"),
}
# These show stored text, and their rule refuses to save over a version that a colleague has replaced.
VERSIONED_BY_THEIR_RULE = {"glossary.change", "text_corrections.correct", "text_corrections.transcript"}


def test_every_staff_form_says_how_it_notices_a_colleague(app):
    posted = {rule.endpoint for rule in app.url_map.iter_rules() if "POST" in rule.methods and "/staff" in rule.rule}
    listed = [*GUARDED, *CHECKED_BY_THEIR_RULE, *OVERWRITE_NOTHING]
    assert (posted.symmetric_difference(listed), len(listed)) == (set(), len(posted))


def staff_pages(app, db, office):
    has = Everything(office)
    reviewed = office.serve("catalogue", brief={"subject": "cầu Long Biên"})
    edits = {entry.id: reports.Edit(True, entry.position, "") for entry in db.get(Result, reviewed.id).entries}
    reports.edit(db, reviewed.id, office.archivist, "Lời dẫn", edits, submit=True)
    conditional = document(db, access="conditional")
    app.extensions["archive"].settings.downtime_from = "2990-01-01T00:00"
    app.extensions["archive"].settings.downtime_until = "2990-01-02T00:00"
    rules = [rule for rule in app.url_map.iter_rules() if "GET" in rule.methods and rule.rule.startswith("/staff")]
    yield from (has.address(app, rule) for rule in rules if not rule.rule.endswith((".pdf", ".jpg", ".json")))
    yield from (f"/staff/settings/{key}" for key in SECTIONS)
    yield f"/staff/accounts/{office.archivist.id}"
    yield from ("/staff/records/F1", f"/staff/records/{conditional.code}", f"/staff/results/{reviewed.code}")


def filled_boxes(form):
    """Return the names of the boxes, other than lists and ticks, that come with something in them."""
    boxes = form.xpath(".//textarea | .//input[not(@type) or @type='text' or @type='number' or @type='date']")
    return {box.name for box in boxes if (box.value or "").strip()}


def test_every_guarded_form_sends_what_it_showed_and_no_other_form_shows_stored_text(app, db, office, signed_in):
    client, routes = signed_in(make_user(db, *Role)), app.url_map.bind("localhost")
    seen, faults = set(), []
    for path in list(staff_pages(app, db, office)):
        page = client.get(path)
        if page.status_code != 200 or page.mimetype != "text/html":
            continue
        for form in lxml.html.fromstring(page.text).xpath("//main//form[@method='post'][.//button]"):
            address = urlsplit(urljoin(path, form.get("action") or path)).path
            endpoint, sent = routes.match(address, "POST")[0], form.form_values()
            covered = {name for where, name in SUGGESTED if where == endpoint}
            if edit_conflicts.FIELD in dict(sent):
                seen.add(endpoint)
                covered |= set(unchanged_parts(app, address, endpoint, sent, faults))
            elif endpoint in GUARDED and not form.xpath(".//button[@value='add']"):  # a new part of an exhibition
                faults.append((path, endpoint, "sends no version"))
            if endpoint not in VERSIONED_BY_THEIR_RULE:
                faults += [(path, endpoint, name) for name in filled_boxes(form) - covered]
    assert not faults, faults
    assert seen == set(GUARDED)


def unchanged_parts(app, address, endpoint, sent, faults):
    """Return the snapshot's names. A form that nobody has touched must differ from it in nothing."""
    with app.test_request_context(address, method="POST", data=MultiDict(sent)):
        g.user = None
        arguments, shown = edit_conflicts.read_version(endpoint, dict(sent)[edit_conflicts.FIELD])
        merge = edit_conflicts.compare(shown, GUARDED[endpoint](**arguments))
        faults += [(address, endpoint, change.name) for change in (*merge.theirs, *merge.mine, *merge.both)]
    return shown
