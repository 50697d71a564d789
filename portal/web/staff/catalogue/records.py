"""Staff's side of the catalogue: a record's access and history, a fonds' rules, and topics."""

from flask import Blueprint, abort, render_template, request, url_for
from flask.typing import ResponseReturnValue
from wtforms import ValidationError

from indexer.enums import Access, Level
from indexer.messages import BadInput, Conflict, Message
from portal.access import closed_pages_in_other_scans, policy
from portal.access import staff_restrictions as access
from portal.accounts.models import Area, Role
from portal.audit import queries as audit_log
from portal.catalogue import queries as catalogue_queries
from portal.catalogue import service
from portal.catalogue.models import Record, Standing, StandingCopies, TextRule, Topic
from portal.requests.decisions import auto_approval as standing_approvals
from portal.search import service as search
from portal.search.question import read_question
from portal.web import fields, forms
from portal.web.context import db, user
from portal.web.forms import parse_day, tidy
from portal.web.language import say
from portal.web.paging import page_number, paginate
from portal.web.permissions import allow
from portal.web.staff.catalogue.restrictions import flash_newly_hidden
from portal.web.staff.saving import commit_and_reindex

blueprint = Blueprint("curation", __name__, url_prefix="/staff")
_KEEPERS = (Role.ARCHIVIST, Role.APPROVER, Role.ADMINISTRATOR)
_MODES = {"open": Access.OPEN, "conditional": Access.CONDITIONAL, "packaged": None}
_MOST_CODES = 2000


class AccessForm(forms.Form):
    """A change to a record's access, with its reason."""

    action = fields.Fixed(["withdraw", "restore", "close", "reopen", "unlift", *_MODES], needed=True)
    reason = forms.remark(Message("Reason"))
    until = fields.day(Message("Last day, if closing"), required=False)


class RulesForm(forms.Form):
    """A record's rules of use.

    A rule that the page does not send stays as it is.
    """

    rare = fields.Pressed()
    text_rule = fields.Fixed(TextRule)
    standing = fields.Fixed(Standing)
    standing_copies = fields.Fixed(StandingCopies)


class TopicForm(forms.Form):
    """A topic's title and introduction, whether it is published, and the button that deletes it."""

    title = forms.remark(Message("Title"))
    description = forms.remark(Message("Introduction"), 4000)
    published = fields.Pressed()
    delete = fields.Pressed()


class MembersForm(forms.Form):
    """The archival codes to add to a topic or remove from it."""

    topic = fields.Ids()
    codes = forms.remark(Message("Archival codes to add, one to a line"), 200_000)
    remove = fields.Pressed()

    def validate_codes(self, _field: object) -> None:
        """Refuse too many codes at once."""
        if len(self.listed_codes) > _MOST_CODES:
            raise ValidationError(say(Message("Give at most %(most)s codes at a time.", most=_MOST_CODES)))

    @property
    def listed_codes(self) -> set[str]:
        """The distinct codes that were typed, one to a line."""
        return {tidy(line) for line in self.codes.data.splitlines()} - {""}


def _record(code: str) -> Record:
    return policy.find_for_staff(db(), code) or abort(404)


@blueprint.get("/records")
@allow(*_KEEPERS)
def find() -> ResponseReturnValue:
    """Search the records as staff or, with no query, list those that staff have restricted."""
    number = page_number()
    if request.args.get("q"):
        offset = (number - 1) * search.PAGE_SIZE
        results = search.search(db(), read_question(request.args), offset=offset, facets=False, for_staff=True)
        return render_template(
            "staff/catalogue/records/find.html", results=results, number=number, last=results.last_page
        )
    page = paginate(catalogue_queries.restricted_by_staff(policy.STAFF))
    return render_template("staff/catalogue/records/find.html", results=None, page=page)


@blueprint.get("/records/<path:code>")
@allow(*_KEEPERS)
def record(code: str) -> ResponseReturnValue:
    """Show a record's access, rules and history to staff."""
    found = _record(code)
    history = paginate(audit_log.about_record(found.id, with_use=user().works_in(Area.SERVICE)), 30)
    return render_template(
        "staff/catalogue/records/record.html",
        record=found,
        history=history,
        page_questions=closed_pages_in_other_scans.unanswered(db(), [found.id]),
        standing_has_lapsed=found.standing_copies == StandingCopies.CERTIFIED
        and not standing_approvals.still_has_authority(found),
        names=audit_log.actor_names(db(), history.rows),
        topics=catalogue_queries.topics_by_title(db()),
    )


@blueprint.post("/access/<path:code>")
@allow(*_KEEPERS)
def change_access(code: str) -> ResponseReturnValue:
    """Set a record's access mode, withdraw it, close it until a day, or undo one of those or a lifting."""
    found = _record(code)
    form = forms.valid_or_abort(AccessForm())
    action = form.action.data
    reason = form.reason.data
    if not reason:
        raise BadInput(Message("Give the reason. It goes into the audit log."))
    if action in _MODES:
        access.set_access(db(), [found], _MODES[action], user().id, reason)
    elif action == "unlift":
        access.undo_lifting(db(), found, user().id, reason)
    elif action in ("withdraw", "restore"):
        access.set_withdrawn(db(), found, action == "withdraw", user().id, reason)
    else:
        access.close_until(db(), found, parse_day(form.until.data) if action == "close" else None, user().id, reason)
    flash_newly_hidden()
    return commit_and_reindex()


@blueprint.post("/rules/<path:code>")
@allow(*_KEEPERS)
def change_rules(code: str) -> ResponseReturnValue:
    """Save a record's rules: whether it is rare, how its text is searched, and its standing approvals."""
    found = _record(code)
    form = forms.valid_or_abort(RulesForm())
    text_rule = form.text_rule.data or found.text_rule
    standing = form.standing.data or found.standing
    if standing != found.standing and not user().has_role(Role.APPROVER, Role.ADMINISTRATOR):
        raise Conflict(Message("Only an approver or an administrator can record a standing approval."))
    if form.standing_copies.data and found.level == Level.FONDS:
        standing_approvals.record_for_copies(db(), found, form.standing_copies.data, user())
    access.set_rules(db(), found, user().id, rare=bool(form.rare.data), text_rule=text_rule, standing=standing)
    return commit_and_reindex()


@blueprint.get("/topics")
@allow(*_KEEPERS)
def topics() -> ResponseReturnValue:
    """List every topic, published or not."""
    return render_template(
        "staff/catalogue/records/topics.html", page=paginate(catalogue_queries.topics_newest_first())
    )


@blueprint.post("/topics")
@allow(*_KEEPERS)
def create_topic() -> ResponseReturnValue:
    """Create a topic, and go to its page."""
    created = service.create_topic(db(), forms.valid_or_abort(TopicForm()).title.data)
    return commit_and_reindex(to=url_for(".topic", topic_id=created.id))


@blueprint.route("/topics/<int:topic_id>", methods=["GET", "POST"])
@allow(*_KEEPERS)
def topic(topic_id: int) -> ResponseReturnValue:
    """Show a topic and its records, and save or delete it."""
    found = db().get(Topic, topic_id) or abort(404)
    if request.method == "GET":
        return render_template(
            "staff/catalogue/records/topic.html", topic=found, page=paginate(service.records_of(found, policy.STAFF))
        )
    form = forms.valid_or_abort(TopicForm())
    if form.delete.data:
        service.delete_topic(db(), found)
        return commit_and_reindex(to=url_for(".topics"))
    found.title = form.title.data or found.title
    found.description = form.description.data
    found.published = bool(form.published.data)
    return commit_and_reindex()


@blueprint.post("/topic-records")
@allow(*_KEEPERS)
def change_members() -> ResponseReturnValue:
    """Add records to a topic by their codes, or remove them. One unknown code refuses them all."""
    form = forms.valid_or_abort(MembersForm())
    found = catalogue_queries.find_topic_among(db(), form.topic.data[:1]) or abort(404)
    codes = form.listed_codes
    records = catalogue_queries.records_with_codes(db(), codes, policy.STAFF)
    if unknown := codes - {one.code for one in records}:
        raise BadInput(
            Message("No record has the code %(code)s. Nothing was added.", code=", ".join(sorted(unknown)[:10]))
        )
    service.set_membership(db(), found, records, member=not form.remove.data)
    return commit_and_reindex()
