"""The staff menu. A link shows to whoever its route's rule lets in."""

from flask import current_app

from indexer.messages import Message
from portal.web.context import user
from portal.web.permissions import Who, rule_of

_MENU = {
    Message("Serving readers"): {
        "queue.waiting": Message("Queue"),
        "people.listing": Message("Accounts"),
        "cashier.invoices": Message("Payments"),
        "register.listing": Message("Register of copies"),
        "dashboard.show": Message("Statistics"),
    },
    Message("Holdings"): {
        "curation.find": Message("Records and access"),
        "curation.topics": Message("Topics"),
        "intake.runs": Message("Intake"),
        "abbreviations.listing": Message("Abbreviations"),
    },
    Message("Administration"): {
        "cashier.tariff": Message("Tariff"),
        "calendar.days": Message("Days off"),
        "jobs.listing": Message("Background jobs"),
        "outbox.listing": Message("Outbox"),
        "audit.entries": Message("Audit log"),
    },
}


def staff_menu() -> dict[Message, dict[str, Message]]:
    def may_open(endpoint: str) -> bool:
        rule = rule_of(endpoint) if endpoint in current_app.view_functions else ()
        return Who.STAFF in rule or user().has_role(*rule)

    sections = {name: {to: text for to, text in links.items() if may_open(to)} for name, links in _MENU.items()}
    return {name: links for name, links in sections.items() if links}
