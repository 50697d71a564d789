"""Staff's side of accounts. Archivists look after readers; administrators also after staff."""

from flask import Blueprint, abort, flash, render_template, url_for
from flask.typing import ResponseReturnValue

from indexer.messages import Message
from portal import clock, labels
from portal.accounts import identifiers, service
from portal.accounts import queries as account_queries
from portal.accounts.models import NEVER_LIMITED, AccountState, Area, Role, User
from portal.audit import service as audit
from portal.intake.submissions import ownership as submission_ownership
from portal.requests.decisions import ownership as request_ownership
from portal.requests.orders import guest_orders
from portal.requests.working_days import Calendar
from portal.staffing import limits
from portal.web import account_forms, fields, forms
from portal.web.context import archive, db, user
from portal.web.forms import commit_and_redirect, show_refusal_on
from portal.web.language import say
from portal.web.paging import paginate
from portal.web.permissions import allow
from portal.web.staff.requests.queue_forms import SearchForm

blueprint = Blueprint("people", __name__, url_prefix="/staff/accounts")
_MANAGERS = (Role.ARCHIVIST, Role.ADMINISTRATOR)


class ActionForm(forms.Form):
    """An action on an account: a new password, clearing a way of signing in, or a new state with its reason."""

    action = fields.Fixed(
        ["password", "second factor", "provider", AccountState.ACTIVE, AccountState.REFUSED, AccountState.DISABLED],
        needed=True,
    )
    reason = forms.remark(Message("Reason"))


class RolesForm(forms.Form):
    """The roles that an account is to have."""

    roles = forms.Several(Message("Roles"), labels.ROLE)


class LimitsForm(forms.Form):
    """The areas of work and the fonds that an account is to be limited to."""

    areas = forms.Several(Message("Areas of work"), labels.AREA)
    fonds = forms.remark(Message("Codes of fonds, with commas between"), 20_000)


def _release_unreachable_work(person: User) -> None:
    """Take from the person what they can no longer open, and warn of work that nobody is left to do."""
    request_ownership.release_unreachable(db(), person)
    submission_ownership.release_unreachable(db(), person)
    for gap in limits.gaps(db()):
        flash(say(gap), "warning")


def _person(user_id: int) -> User:
    return db().get(User, user_id) or abort(404)


@blueprint.route("", methods=["GET", "POST"])
@allow(*_MANAGERS)
def listing() -> ResponseReturnValue:
    """List the accounts, or those that match a search.

    Searching is a POST, which keeps identification numbers out of addresses and logs.
    """
    typed = forms.valid_or_abort(SearchForm()).q.data
    calendar = Calendar(db())
    days = archive().settings.deadline_account
    return render_template(
        "staff/admin/accounts/listing.html",
        typed=typed,
        page=paginate(service.search(db(), typed)),
        masked=lambda person: identifiers.masked(service.id_number_of(db(), person)),
        due=lambda person: calendar.after(clock.day_of(person.created_at), days),
    )


@blueprint.route("/new", methods=["GET", "POST"])
@allow(*_MANAGERS)
def create() -> ResponseReturnValue:
    """Open an account for a visitor or a colleague, and show its first password once."""
    form = account_forms.ParticularsForm()
    if form.validate_on_submit():
        with show_refusal_on(form):
            person, password = service.open_for(db(), user(), form.particulars())
            db().commit()
            return render_template("staff/admin/accounts/password.html", person=person, password=password)
    lead = Message("For a visitor or a new colleague. A phone number is enough.")
    return render_template(
        "form.html",
        frame="staff.html",
        form=form,
        heading=Message("Open an account"),
        lead=lead,
        action=Message("Open an account"),
    )


@blueprint.get("/<int:user_id>")
@allow(*_MANAGERS)
def show(user_id: int) -> ResponseReturnValue:
    """Show an account and any others with the same identification number, and log that staff looked at it."""
    person = _person(user_id)
    audit.log(db(), "account.looked at", user().id, f"user {person.id}")
    db().commit()
    return render_template(
        "staff/admin/accounts/show.html",
        person=person,
        id_number=service.id_number_of(db(), person),
        may_be_limited=person.is_staff and not person.has_role(*NEVER_LIMITED),
        fonds_codes=limits.fonds_codes(db(), person),
        twins=account_queries.others_with_same_id_number(db(), person, 10),
    )


@blueprint.route("/<int:user_id>/details", methods=["GET", "POST"])
@allow(*_MANAGERS)
def correct(user_id: int) -> ResponseReturnValue:
    """Let staff correct a person's details."""
    person = _person(user_id)
    form = account_forms.CorrectionForm(obj=person)
    if form.validate_on_submit():
        with show_refusal_on(form):
            service.correct(db(), user(), person, form.particulars())
            return commit_and_redirect(Message("Saved."), url_for(".show", user_id=user_id))
    return render_template(
        "form.html",
        frame="staff.html",
        form=form,
        heading=Message("Correct the details"),
        lead="",
        action=Message("Save"),
    )


@blueprint.post("/<int:user_id>")
@allow(*_MANAGERS)
def change(user_id: int) -> ResponseReturnValue:
    """Give an account a new password, clear its second factor or its provider, or change its state."""
    person = _person(user_id)
    form = forms.valid_or_abort(ActionForm())
    action = form.action.data
    if action == "password":
        password = service.give_password(db(), user(), person)
        db().commit()
        return render_template(
            "staff/admin/accounts/password.html", person=person, password=password, back=forms.came_from()
        )
    if action == "second factor":
        service.clear_second_factor(db(), user(), person)
    elif action == "provider":
        service.clear_provider(db(), user(), person)
    else:
        service.set_state(db(), user(), person, action, form.reason.data)
        guest_orders.follow_account(db(), person, form.reason.data)
    return commit_and_redirect(Message("Saved."))


@blueprint.post("/<int:user_id>/roles")
@allow(Role.ADMINISTRATOR)
def roles(user_id: int) -> ResponseReturnValue:
    """Set an account's roles."""
    chosen = forms.valid_or_abort(RolesForm()).roles.data or []
    service.set_roles(db(), user(), _person(user_id), map(Role, chosen))
    _release_unreachable_work(_person(user_id))
    return commit_and_redirect(Message("Saved."))


@blueprint.post("/<int:user_id>/limits")
@allow(Role.ADMINISTRATOR)
def set_limits(user_id: int) -> ResponseReturnValue:
    """Limit a member of staff to some areas of work and some fonds, or lift their limits."""
    person = _person(user_id)
    form = forms.valid_or_abort(LimitsForm())
    codes = {code.strip() for code in form.fonds.data.replace("\n", ",").split(",")} - {""}
    with forms.keep_typed_on_refusal(form.fonds):
        limits.set_limits(db(), user(), person, [Area(one) for one in form.areas.data or []], codes)
    _release_unreachable_work(person)
    return commit_and_redirect(Message("Saved."))
