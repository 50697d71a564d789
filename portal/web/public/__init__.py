"""Pages for anyone."""

from portal.web.public import accounts, catalogue, exports, provider, search, site, verification

BLUEPRINTS = (
    accounts.blueprint,
    catalogue.blueprint,
    exports.blueprint,
    provider.blueprint,
    search.blueprint,
    site.blueprint,
    verification.blueprint,
)
