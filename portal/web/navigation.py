"""The staff menu. A link shows to whoever its route's rule lets in."""

from flask import request, url_for

from indexer.messages import Message
from portal.accounts.models import Role
from portal.web.context import user
from portal.web.permissions import Who, allowed_for

_MENU = {
    Message("Serving readers"): {
        "queue.waiting": Message("Queue"),
        "counter.serve": Message("Counter"),
        "consents.listing": Message("Requests for your consent"),
        "people.listing": Message("Accounts"),
        "cashier.invoices": Message("Payments"),
        "register.listing": Message("Register of copies"),
        "signing.show": Message("Signing desk"),
        "opinions.listing": Message("Feedback"),
        "dashboard.show": Message("Statistics"),
    },
    Message("Holdings"): {
        "curation.find": Message("Records and access"),
        "curation.topics": Message("Topics"),
        "submissions.listing": Message("Intake"),
        "text_progress.by_fonds": Message("Page text"),
        "wording.listing": Message("Words and places"),
        "personal_text.listing": Message("Personal text"),
    },
    Message("Administration"): {
        "installation.checklist": Message("Setting up"),
        "mandate.show": Message("Sign-off and delegation"),
        "texts.listing": Message("Wording and notices"),
        "cashier.tariff": Message("Tariff"),
        "calendar.days": Message("Days off"),
        "jobs.listing": Message("Background jobs"),
        "outbox.listing": Message("Outbox"),
        "audit.entries": Message("Audit log"),
    },
}
# The menu entry to highlight for each blueprint whose addresses do not start with that entry's.
_UNDER = {
    "abbreviations": "wording.listing",
    "intake": "submissions.listing",
    "exhibitions": "curation.topics",
    "corrections": "curation.find",
    "restrictions": "curation.find",
    "text_corrections": "curation.find",
}


def staff_menu() -> dict[Message, dict[str, Message]]:
    """Return the menu's sections, each with the endpoints and labels of the links that this user may open."""

    def may_open(endpoint: str) -> bool:
        rule = allowed_for(endpoint)
        # The queue's address sends any other member of staff on to their own page.
        return user().has_role(*((Role.ARCHIVIST, Role.APPROVER) if Who.STAFF in rule else rule))

    sections = {name: {to: text for to, text in links.items() if may_open(to)} for name, links in _MENU.items()}
    return {name: links for name, links in sections.items() if links}


def menu_entry_here() -> str | None:
    """Return the endpoint of the menu entry to highlight: this page, or the nearest one above it."""
    here = request.script_root + request.path
    if request.blueprint in _UNDER:
        return _UNDER[request.blueprint]
    entries = {url_for(endpoint): endpoint for links in _MENU.values() for endpoint in links}
    above = [address for address in entries if here.startswith(address)]
    return entries[max(above, key=len)] if above else None
