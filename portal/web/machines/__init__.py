"""Answers for other programs."""

from portal.web.machines import api, crawlers, health, oai

BLUEPRINTS = (
    api.blueprint,
    crawlers.blueprint,
    health.blueprint,
    oai.blueprint,
)
