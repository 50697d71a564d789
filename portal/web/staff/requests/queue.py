"""The queue, and the one screen on which a request is decided."""

import operator
from time import monotonic
from typing import Any

from flask import Blueprint, abort, flash, redirect, render_template, request, url_for
from flask.typing import ResponseReturnValue

from indexer.messages import BadInput, Conflict, Message, Problem
from portal.access import policy
from portal.accounts import service as accounts
from portal.accounts.models import ORDINARY_CATEGORY, Role
from portal.copies.signing_desk import signing_queue
from portal.fees import tariff
from portal.fees.pricing import STUDENT_CATEGORY
from portal.jobs import queries as job_queries
from portal.requests import lifecycle, request_actions
from portal.requests import queries as request_queries
from portal.requests.correspondence import editable_texts, notifications
from portal.requests.decisions import (
    bulk_decisions,
    consents,
    deciding,
    evidence_access,
    ownership,
    trial_copies,
    work_queue,
)
from portal.requests.decisions import queries as decision_queries
from portal.requests.fulfilment import grants, printouts, remakes_and_refunds
from portal.requests.lifecycle import Step
from portal.requests.models import Request, State
from portal.web.context import archive, db, user
from portal.web.forms import commit_and_redirect, keep_typed_on_refusal, valid_or_abort
from portal.web.language import say
from portal.web.message_form import MessageForm
from portal.web.middleware.slow_pages import slow
from portal.web.navigation import may_open
from portal.web.paging import paginate
from portal.web.permissions import Who, allow
from portal.web.staff.requests import official_letters, queue_forms
from portal.web.staff.work import owner_panel

blueprint = Blueprint("queue", __name__, url_prefix="/staff")
blueprint.add_app_template_filter(lambda item: State.WITHHELD if item.awaits_remedy else item.state, "listed_state")
blueprint.add_app_template_test(operator.contains, "contains")
DECIDERS = (Role.ARCHIVIST, Role.APPROVER)
OUT_OF_REACH = Message("Saved. The site cannot reach this reader: print the paper below, and send it to them.")
# A category for each share of the fee that a reader may pay. Every category but the first two pays nothing.
_SHARES = {"full": ORDINARY_CATEGORY, "part": STUDENT_CATEGORY, "none": "donor"}
_MOST_AT_ONCE = 50
_MOST_CAUSES = 5
_PATIENCE_SECONDS = 30


def request_or_404(code: str) -> Request:
    """Return the request with this code, or answer 404."""
    return lifecycle.find(db(), code) or abort(404)


def _list_arguments() -> dict[str, Any]:
    """Return the list and its filters from the address.

    They go along to a request's screen, so that “next” stays within them.
    """
    return {name: value for name in ("list", *work_queue.FILTERS) if (value := request.args.get(name))}


def _next_request(asked: Request) -> Request | None:
    """Return the next request in the list that the user is working through, or None."""
    view = _list_arguments()
    name = (
        view["list"] if view.get("list") in work_queue.LISTS and view["list"] != "all" else work_queue.own_list(user())
    )
    return decision_queries.next_in_list(db(), name, view, asked, user())


def _stock_reasons() -> list[str]:
    return editable_texts.lines_of(editable_texts.text_of(db(), "reasons"))


@blueprint.route("/", methods=["GET", "POST"])
@allow(Who.STAFF)
def waiting() -> ResponseReturnValue:
    """Show the queue of requests. Staff who decide nothing are sent on to their own first page."""
    if not may_open("queue.waiting"):
        return redirect(url_for(next(filter(may_open, ("cashier.invoices", "consents.listing")), "staff_home.show")))
    typed = valid_or_abort(queue_forms.SearchForm()).q.data
    name = "all" if typed else request.args.get("list", work_queue.own_list(user()))
    if name not in work_queue.LISTS:
        abort(404)
    page = paginate(
        work_queue.narrowed(
            work_queue.listed(name, accounts.search(db(), typed) if typed else None, typed), _list_arguments(), user()
        )
    )
    return render_template(
        "staff/requests/queue/queue.html",
        lists=work_queue.LISTS,
        name=name,
        typed=typed,
        counts=work_queue.counts(db()),
        page=page,
        glances=work_queue.glances(db(), page.rows),
        filters=work_queue.FILTERS,
        view=_list_arguments(),
        reasons=_stock_reasons(),
        new_accounts=may_open("people.listing") and decision_queries.count_pending_accounts_without_request(db()),
        troubled_jobs=may_open("jobs.listing")
        and job_queries.count_with_errors_except(db(), signing_queue.WAITING_JOBS),
        sent_back=work_queue.sent_back_to(db(), user()),
        at_the_desk=may_open("signing.show") and signing_queue.count(db()),
    )


def _share_of(category: str) -> str:
    return next((share for share, one in _SHARES.items() if one == category), "none")


def _decision_screen(found: Request) -> str:
    """Render the screen on which a request is decided."""
    undecided = found.items_in(*lifecycle.UNDECIDED)
    # Only an archivist's form accepts a claim.
    claimed = found.claimed_category if user().has_role(Role.ARCHIVIST) else ORDINARY_CATEGORY
    category = found.accepted_category or claimed
    unfinished = found.items_in(*lifecycle.UNFINISHED)
    trials = {item.id: trial_copies.trials_of(archive(), item) for item in unfinished}
    counted = {item.record_id for item in unfinished if any(trial and trial.pages for _, trial in trials[item.id])}
    unbilled = [item for item in undecided if not item.invoice]
    prices = {share: deciding.price(db(), found, unbilled, one) for share, one in _SHARES.items()} if unbilled else {}
    lines = prices.get("full", [])
    handlers = evidence_access.handlers(db(), found) if found.uploads else []
    for_consent = consents.items_needing_consent(found)
    return render_template(
        "staff/requests/queue/decide.html",
        asked=found,
        id_number=accounts.id_number_of(db(), found.reader),
        category=category,
        steps={item.id: [s.name for s in deciding.steps_open_to(user(), item, by_letter=True)] for item in undecided},
        by_letter=[item.id for item in undecided if not deciding.steps_open_to(user(), item)],
        obstacles={item.id: deciding.obstacles(db(), item) for item in undecided},
        prices=prices,
        share_of=_share_of,
        example_charges=[one for one in tariff.in_force(db()).examples if any(line.charge == one for line in lines)],
        uncounted={record_id for line in lines if line.quantity is None for record_id in line.record_ids} - counted,
        trials=trials,
        to_print=printouts.to_print,
        copies=grants.by_item(db(), found),
        may_see=policy.staff_may_see,
        troubles=job_queries.with_errors_about(db(), found.code, 5),
        following=_next_request(found),
        view=_list_arguments(),
        reasons=_stock_reasons(),
        identity=accounts.identity_digest(db(), found.reader),
        for_consent=for_consent,
        officers=consents.officers(db()) if for_consent else [],
        lacks_consent={item.id: consents.obstacle(db(), item) for item in for_consent},
        remedy=remakes_and_refunds.offer_for(found),
        handlers=handlers,
        panel=owner_panel.panel_for(ownership.subject_of(found)),
        opens_evidence=evidence_access.is_open_to(user(), found, handlers),
        may_take_up=evidence_access.may_take_up(user(), found),
        is_owed=bool(lifecycle.owed_by_the_archive(found)),
    )


@blueprint.get("/requests/<code>")
@allow(*DECIDERS)
def show(code: str) -> ResponseReturnValue:
    """Bring a request up to date, and show its decision screen."""
    found = request_or_404(code)
    remakes_and_refunds.bring_up_to_date(db(), found)
    db().commit()
    return _decision_screen(found)


@blueprint.post("/requests/<code>")
@allow(*DECIDERS)
def decide(code: str) -> ResponseReturnValue:
    """Record the decisions on a request's items, and go on to the next request if that was asked for.

    After a refusal the screen is shown again, with what was typed.
    """
    found = request_or_404(code)
    form = queue_forms.DecisionForm()
    goes_on = form.onward.data or form.then_next.data
    following = _next_request(found) if goes_on else None  # before its deadline moves
    try:
        letter = form.hold_letter(found)
        decisions = form.decisions(found, user())
        deciding.decide(
            db(),
            found.id,
            user(),
            decisions,
            form.category.data,
            form.letter.data,
            form.category_reason.data,
            form.identity.data,
        )
        if letter:
            official_letters.file_letter(found, letter)
    except Problem as problem:
        db().rollback()
        flash(say(problem.message), "error")
        return _decision_screen(request_or_404(code))
    view = _list_arguments()
    if goes_on:
        onward = (
            url_for(".show", code=following.code, then_next=1, **view) if following else url_for(".waiting", **view)
        )
        return commit_and_redirect(Message("The decision on %(code)s is recorded.", code=code), onward)
    told = Message("The decision is recorded, and the reader has been told.")
    if notifications.is_out_of_reach(db(), found.reader):
        told = OUT_OF_REACH if found.owes_a_letter else Message("The decision on %(code)s is recorded.", code=code)
    return commit_and_redirect(told, url_for(".show", code=code, **view))


@blueprint.post("/decisions")
@allow(*DECIDERS)
@slow
def decide_several() -> ResponseReturnValue:
    """Approve or refuse the ticked requests without opening them.

    Each is committed on its own, so that one which cannot be decided holds up no other.
    """
    form = valid_or_abort(queue_forms.SeveralForm())
    decided = 0
    left = []
    if not form.request.data or (form.step.data == Step.REFUSE.name and not form.text.data):
        raise BadInput(Message("Tick the requests. To refuse them, give the reason too."))
    codes = request_queries.codes_for_ids(db(), form.request.data[:_MOST_AT_ONCE])
    deadline = monotonic() + _PATIENCE_SECONDS
    for code in codes:
        try:
            if monotonic() > deadline:
                raise Conflict(Message("Its trial copy is not ready yet. Try again in a minute."))
            bulk_decisions.decide_unopened(db(), request_or_404(code), user(), Step[form.step.data], form.text.data)
            db().commit()
            decided += 1
        except Problem as problem:
            db().rollback()
            left.append(Message("%(title)s: %(cause)s", title=code, cause=problem.message))
    for cause in left[:_MOST_CAUSES]:  # flashed messages must fit in the cookie
        flash(say(cause)[:300], "warning")
    return commit_and_redirect(
        Message("Requests decided: %(count)s. Left for you to open: %(left)s.", count=decided, left=len(left))
    )


@blueprint.get("/requests/<code>/revision")
@allow(*DECIDERS)
def revision(code: str) -> ResponseReturnValue:
    """Return the request's revision number, which its screen polls to know when to reload."""
    number = request_queries.find_revision(db(), code)
    return abort(404) if number is None else {"revision": number}


@blueprint.post("/requests/<code>/messages")
@allow(*DECIDERS)
def write(code: str) -> ResponseReturnValue:
    """Send staff's message to the reader."""
    request_actions.write_message(db(), request_or_404(code).id, user(), valid_or_abort(MessageForm()).text.data)
    return commit_and_redirect(Message("Your message has been sent."))


@blueprint.post("/requests/<code>/take-up")
@allow(*DECIDERS)
def take_up(code: str) -> ResponseReturnValue:
    """Record that this user now works on the request, which lets them open its evidence.

    They become its owner, unless a colleague is.
    """
    evidence_access.take_up(db(), request_or_404(code).id, user())
    return commit_and_redirect(
        Message("You now work on this request, and can open its evidence."),
        url_for(".show", code=code, **_list_arguments()),
    )


@blueprint.post("/requests/<code>/owner")
@allow(*DECIDERS)
def assign(code: str) -> ResponseReturnValue:
    """Give the request to a colleague, to this user, or to nobody."""
    owner = ownership.assign(db(), request_or_404(code).id, user(), *valid_or_abort(owner_panel.OwnerForm()).ids())
    return owner_panel.commit_assignment(owner, url_for(".show", code=code, **_list_arguments()))


@blueprint.post("/requests/<code>/notes")
@allow(*DECIDERS)
def add_note(code: str) -> ResponseReturnValue:
    """Add an internal note to the request."""
    form = valid_or_abort(owner_panel.NoteForm())
    with keep_typed_on_refusal(form.note):
        ownership.add_note(db(), request_or_404(code), user(), form.note.data)
    return commit_and_redirect(owner_panel.NOTE_SAVED, url_for(".show", code=code, **_list_arguments()))
