"""The staff menu, in six groups. A link shows to whoever its route's rule and their limits let in."""

from typing import NamedTuple

from flask import g, request, url_for

from indexer.messages import Message
from portal.accounts.models import Role
from portal.operations import work_counts
from portal.web import staff_limits
from portal.web.context import db, user
from portal.web.permissions import Who, allowed_for

_MENU = {
    Message("My work"): {
        "staff_home.show": Message("Today"),
        "queue.waiting": Message("Queue"),
        "consents.listing": Message("Requests for your consent"),
        "leave.listing": Message("Leave and cover"),
    },
    Message("Serving readers"): {
        "counter.serve": Message("Counter"),
        "people.listing": Message("Accounts"),
        "register.listing": Message("Register of copies"),
        "signing.show": Message("Signing desk"),
        "opinions.listing": Message("Feedback"),
    },
    Message("Fees and figures"): {
        "cashier.invoices": Message("Payments"),
        "cashier.tariff": Message("Tariff"),
        "dashboard.show": Message("Statistics"),
    },
    Message("Intake"): {
        "submissions.listing": Message("Submissions"),
        "intake.held_records": Message("Held records"),
        "intake.disposal_list": Message("Disposal"),
    },
    Message("Description and access"): {
        "curation.find": Message("Records and access"),
        "curation.topics": Message("Topics"),
        "site_pages.listing": Message("Pages and news"),
        "text_progress.by_fonds": Message("Page text"),
        "text_progress.proposals": Message("Readers' corrections"),
        "wording.listing": Message("Words and places"),
        "personal_text.listing": Message("Personal text"),
    },
    Message("Administration"): {
        "installation.checklist": Message("Setting up"),
        "mandate.show": Message("Sign-off and delegation"),
        "texts.listing": Message("Wording and notices"),
        "calendar.days": Message("Days off"),
        "jobs.listing": Message("Background jobs"),
        "outbox.listing": Message("Outbox"),
        "audit.entries": Message("Audit log"),
    },
}
# The kind of waiting work, in `work_counts`, that an entry counts.
_COUNTED = {
    "queue.waiting": "requests",
    "consents.listing": "consents",
    "people.listing": "accounts",
    "signing.show": "signing",
    "opinions.listing": "feedback",
    "cashier.invoices": "invoices",
    "submissions.listing": "submissions",
    "intake.held_records": "held",
    "text_progress.proposals": "proposals",
    "jobs.listing": "jobs",
}
# The menu entry to highlight for each blueprint whose addresses do not start with that entry's.
_UNDER = {
    "abbreviations": "wording.listing",
    "exhibitions": "curation.topics",
    "corrections": "curation.find",
    "restrictions": "curation.find",
    "text_corrections": "curation.find",
}


class Entry(NamedTuple):
    """A link of the menu, with the number of things that wait behind it."""

    endpoint: str
    name: Message
    waiting: int

    @property
    def shown_count(self) -> str:
        """The count as the menu writes it."""
        return f"{work_counts.MOST - 1}+" if self.waiting >= work_counts.MOST else str(self.waiting)


def may_open(endpoint: str) -> bool:
    """Return True if the user's roles and limits give them this staff page."""
    me, rule = user(), allowed_for(endpoint)
    # These two addresses let in all staff, and send on those for whom they have nothing.
    if endpoint == "queue.waiting":
        return me.has_role(Role.ARCHIVIST, Role.APPROVER) and me.works_in("service")
    has_role = not me.has_role(Role.AGENCY) if Who.STAFF in rule else me.has_role(*rule)
    return has_role and staff_limits.may_reach(me, endpoint)


def staff_menu() -> dict[Message, list[Entry]]:
    """Return the menu's groups, each with the links that this user may open."""
    if "staff_menu" not in g:
        opened = {endpoint for links in _MENU.values() for endpoint in links if may_open(endpoint)}
        counts = work_counts.count(db(), user(), [name for to, name in _COUNTED.items() if to in opened])
        groups = {
            group: [Entry(to, name, counts.get(_COUNTED.get(to, ""), 0)) for to, name in links.items() if to in opened]
            for group, links in _MENU.items()
        }
        g.staff_menu = {group: entries for group, entries in groups.items() if entries}
    return dict(g.staff_menu)


def menu_entry_here() -> str | None:
    """Return the endpoint of the menu entry to highlight: this page, or the nearest one above it."""
    here = request.script_root + request.path
    if request.blueprint in _UNDER:
        return _UNDER[request.blueprint]
    entries = {url_for(endpoint): endpoint for links in _MENU.values() for endpoint in links}
    entries[url_for("intake.runs")] = "submissions.listing"
    above = [address for address in entries if here.startswith(address)]
    return entries[max(above, key=len)] if above else None
