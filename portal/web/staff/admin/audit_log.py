"""The administrator's and the head's pages for searching the audit log and checking its hash chain."""

from flask import Blueprint, render_template, request
from flask.typing import ResponseReturnValue

from indexer.messages import Message
from portal.accounts.models import Role
from portal.audit import entry_labels, queries, service
from portal.requests import staff_lookups
from portal.web.context import db
from portal.web.forms import commit_and_redirect, parse_day, tidy
from portal.web.language import say
from portal.web.paging import paginate
from portal.web.permissions import allow
from portal.web.staff.admin.settings_forms import SECTIONS

blueprint = Blueprint("audit", __name__, url_prefix="/staff/audit")
blueprint.add_app_template_filter(entry_labels.label_of_kind)
_SETTINGS = {name: words[0] for section in SECTIONS.values() for name, words in section.settings.items()}
blueprint.add_app_template_filter(
    lambda stored, names: entry_labels.in_words(stored, say, names, _SETTINGS), "in_words"
)


@blueprint.get("")
@allow(Role.ADMINISTRATOR, Role.HEAD)
def entries() -> ResponseReturnValue:
    """List the audit log's entries, narrowed by words, days and kind."""
    first, last = (parse_day(request.args[name]) if request.args.get(name) else None for name in ("from", "to"))
    typed = tidy(request.args.get("q"))
    found = queries.matching(typed, first, last, staff_lookups.audit_entries_about(db(), typed) if typed else None)
    page = paginate(queries.with_kind_starting(found, tidy(request.args.get("event"))))
    names = queries.actor_names(db(), page.rows)
    records = queries.record_codes(db(), page.rows)
    return render_template("staff/admin/audit_log/entries.html", page=page, names=names, records=records)


@blueprint.post("/check")
@allow(Role.ADMINISTRATOR, Role.HEAD)
def check() -> ResponseReturnValue:
    """Verify the audit log's hash chain, and report how many entries it has."""
    count, _digest = service.check_chain(db())
    return commit_and_redirect(
        Message("The chain is whole: none of its %(count)s entries was changed or removed.", count=count)
    )
