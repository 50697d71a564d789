"""Pages for staff. They extend `staff.html`, and are listed in `portal.web.navigation`."""

from portal.web.staff import (
    abbreviations,
    audit,
    calendar,
    cashier,
    curation,
    dashboard,
    intake,
    jobs,
    outbox,
    paper,
    people,
    preview,
    queue,
    register,
    results,
    trials,
)

BLUEPRINTS = (
    abbreviations.blueprint,
    audit.blueprint,
    calendar.blueprint,
    cashier.blueprint,
    curation.blueprint,
    dashboard.blueprint,
    intake.blueprint,
    jobs.blueprint,
    outbox.blueprint,
    paper.blueprint,
    people.blueprint,
    preview.blueprint,
    queue.blueprint,
    register.blueprint,
    results.blueprint,
    trials.blueprint,
)
