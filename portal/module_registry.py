"""Lists the modules that hold tables, sweeps and upgrade steps.

They are named as text and imported late, since they are in higher layers than the code that needs them.
"""

from importlib import import_module
from types import ModuleType

from indexer.fast_imports import collector_paused

_LISTED = {
    "models": (
        "portal.access.models",
        "portal.accounts.models",
        "portal.audit.models",
        "portal.catalogue.models",
        "portal.catalogue.text_corrections",
        "portal.copies.signing_desk.models",
        "portal.copies.models",
        "portal.fees.models",
        "portal.intake.models",
        "portal.jobs.models",
        "portal.notices.models",
        "portal.reports.models",
        "portal.requests.models",
        "portal.requests.orders.models",
        "portal.research.models",
        "portal.search.models",
        "portal.staffing.models",
        "portal.website.models",
    ),
    "jobs": (
        "portal.access.jobs",
        "portal.accounts.jobs",
        "portal.copies.jobs",
        "portal.feeds.jobs",
        "portal.fees.jobs",
        "portal.intake.jobs",
        "portal.notices.jobs",
        "portal.operations.jobs",
        "portal.page_text.jobs",
        "portal.requests.jobs",
        "portal.research.jobs",
    ),
    "opening": ("portal.operations.startup", "portal.copies.upgrade_steps"),
}


def modules(pattern: str) -> list[ModuleType]:
    """Import and return one list of modules.

    `pattern` is "models" for tables, "jobs" for the sweeps that run every minute, or "opening" for upgrade steps.
    """
    with collector_paused():
        return [import_module(name) for name in _LISTED.get(pattern, ())]
