"""Pages that need no account: the catalogue, search, signing in, and verifying a copy. Start with `catalogue`."""

from portal.web.public import (
    accounts,
    alerts,
    catalogue,
    citations,
    exports,
    feedback,
    first_administrator,
    openid_sign_in,
    person_search,
    published,
    request_status,
    research,
    search,
    sessions,
    site,
    verification,
)

BLUEPRINTS = (
    accounts.blueprint,
    alerts.blueprint,
    catalogue.blueprint,
    citations.blueprint,
    exports.blueprint,
    feedback.blueprint,
    first_administrator.blueprint,
    person_search.blueprint,
    openid_sign_in.blueprint,
    published.blueprint,
    research.blueprint,
    search.blueprint,
    sessions.blueprint,
    site.blueprint,
    request_status.blueprint,
    verification.blueprint,
)
