"""From the basket to a sent request, one question a page."""

from contextlib import suppress
from dataclasses import asdict, replace

from flask import Blueprint, abort, redirect, render_template, request, url_for
from flask.typing import ResponseReturnValue

from indexer.kinds import Level
from indexer.messages import Message, Problem
from portal import labels
from portal.access import policy
from portal.accounts import service as accounts
from portal.accounts.models import ORDINARY_CATEGORY
from portal.catalogue.models import Standing
from portal.copies import equipment
from portal.copies.models import Kind
from portal.requests import basket as baskets
from portal.requests import ordering, uploads
from portal.requests.models import ActingFor, Delivery
from portal.web import browser, visitors
from portal.web.context import db, user, visitor
from portal.web.forms import checked, done, shown_on
from portal.web.language import language
from portal.web.permissions import Who, allow
from portal.web.reader import order_forms as forms

blueprint = Blueprint("ordering", __name__)
blueprint.add_app_template_global(visitors.in_basket)
blueprint.add_app_template_global(lambda: len(visitors.in_basket()), "basket_size")
blueprint.add_app_template_global(lambda: equipment.can_sign(db()), "can_sign")
_WITH_NO_SIGNER: dict[str, Message] = {
    Kind.CERTIFIED: Message("Only on paper, for now."),
    Kind.DIP: Message("Not offered yet."),
    **dict.fromkeys((Delivery.ACCOUNT, Delivery.EMAIL), Message("Not for a certified copy, for now.")),
}


@blueprint.get("/basket")
@allow(Who.ANYONE)
def basket() -> ResponseReturnValue:
    owner = visitors.basket_owner()
    picked = {"records": baskets.records(db(), owner), "pages": baskets.pages_in(db(), owner)}
    return render_template("reader/ordering/basket.html", **picked)


@blueprint.post("/basket")
@allow(Who.ANYONE)
def add() -> ResponseReturnValue:
    form = checked(forms.BasketForm())
    record = policy.find_public(db(), form.code.data)
    if record is None or record.level == Level.FONDS:
        abort(404)
    if form.pages.data:
        baskets.add_pages(db(), visitors.basket_owner(start_one=True), record, form.pages.data)
        db().commit()
        return redirect(url_for(".basket"), 303)
    baskets.add(db(), visitors.basket_owner(start_one=True), [record.id])
    response = done(Message("Added. When you have all you need, open your basket to send the request."))
    response.location += f"#r{record.id}"  # back to the same place in a long list
    return response


@blueprint.post("/basket/remove")
@allow(Who.ANYONE)
def remove() -> ResponseReturnValue:
    if record := policy.find_public(db(), checked(forms.BasketForm()).code.data):
        baskets.remove(db(), visitors.basket_owner(), record.id)
        if (answers := visitors.draft()) and answers.pages.pop(record.code, None):
            visitors.keep_draft(answers)
    return done(Message("Removed."), url_for(".basket"))


@blueprint.before_request
def _not_as_a_guest_by_accident() -> ResponseReturnValue | None:
    is_a_step = request.endpoint in ("ordering.service", "ordering.purpose", "ordering.order_now")
    return visitors.sign_in_again() if is_a_step else None


def _answers() -> ordering.Answers:
    reader = visitor()
    return visitors.draft() or (ordering.Answers(category=reader.category) if reader else ordering.Answers())


def _go_on(answers: ordering.Answers, endpoint: str) -> ResponseReturnValue:
    visitors.keep_draft(answers)
    return redirect(url_for(endpoint), 303)


@blueprint.post("/order/now")
@allow(Who.ANYONE)
def order_now() -> ResponseReturnValue:
    """From a record's page. A returning reader goes straight to the review."""
    form, reader, owner = checked(forms.OrderNowForm()), visitor(), visitors.basket_owner(start_one=True)
    record = policy.find_public(db(), form.code.data)
    if record is None or record.level == Level.FONDS:
        abort(404)
    baskets.add(db(), owner, [record.id])
    begun = _answers()
    remembered = reader and not begun.purpose_text and not begun.pages and ordering.as_last_time(db(), reader)
    answers, picked = remembered or begun, baskets.pages_in(db(), owner)
    answers.kind = Kind(form.kind.data or Kind.VIEW)
    answers.pages |= {one.code: picked[one.id] for one in baskets.records(db(), owner) if one.id in picked}
    if reader and form.kind.data and answers.is_carried_over:
        with suppress(Problem):  # the next page says why
            ordering.check_service(db(), reader, answers)
            return _go_on(answers, ".review")
    return _go_on(answers, ".service")


@blueprint.route("/order/service", methods=["GET", "POST"])
@allow(Who.ANYONE)
def service() -> ResponseReturnValue:
    records = baskets.records(db(), visitors.basket_owner())
    if not records:
        return redirect(url_for(".basket"))
    answers, can_sign = _answers(), equipment.can_sign(db())
    if answers.kind == Kind.CERTIFIED and not can_sign and answers.delivery not in ordering.ON_PAPER:
        answers.delivery = Delivery.COUNTER
    form = forms.ServiceForm(data=asdict(answers))
    paged = [record for record in records if record.content and (record.content[0].pages or 0) > 1]
    rows = {record.code: forms.PagesRow(record.id) for record in paged}
    picked = baskets.pages_in(db(), visitors.basket_owner())
    earlier = answers.pages | {record.code: picked[record.id] for record in paged if record.id in picked}
    typed = {code: row.pages.data for code, row in rows.items()} if form.is_submitted() else earlier
    if form.validate_on_submit():
        checked(form, *rows.values())
        with shown_on(form):
            answers = replace(
                answers,
                kind=Kind(form.kind.data),
                delivery=Delivery(form.delivery.data),
                address=form.address.data,
                copies=int(form.copies.data),
                pages={record.code: ordering.checked_pages(record, typed[record.code]) for record in paged},
            )
            ordering.check_service(db(), visitor(), answers)
            baskets.unfolded(db(), records)  # too many is said now, not after the last question
            for record in (record for record in paged if record.id in picked):
                baskets.set_pages(db(), visitors.basket_owner(), record.id, answers.pages[record.code])
            return _go_on(answers, ".review" if answers.is_carried_over else ".purpose")
    hints = labels.KIND_HINT | ({} if can_sign else _WITH_NO_SIGNER)
    return render_template("reader/ordering/service.html", form=form, paged=paged, typed=typed, hints=hints)


def _keep_evidence(form: forms.EvidenceForm) -> None:
    """Each file at once, even if another answer is wrong: a browser does not send a file twice."""
    uploads.drop_from_draft(db(), user().id, form.drop.data)
    db().commit()
    for file in form.evidence.data or []:
        uploads.keep(db(), user().id, file.filename, file.stream)
        db().commit()


@blueprint.route("/order/purpose", methods=["GET", "POST"])
@allow(Who.ANYONE)
def purpose() -> ResponseReturnValue:
    if (answers := visitors.draft()) is None:
        return redirect(url_for(".service"))
    form, reader = forms.OwnPurposeForm(data=asdict(answers)), visitor()
    if request.method == "POST":
        is_complete = form.validate()
        with shown_on(form):
            if reader:
                _keep_evidence(forms.EvidenceForm())
            if is_complete:
                answers = replace(answers, **form.data, is_carried_over=False)
                ordering.check_purpose(db(), reader, answers)
                return _go_on(answers, ".review" if reader else ".details")
    evidence = uploads.of_draft(db(), reader.id) if reader else None
    return render_template("reader/ordering/purpose.html", form=form, evidence=evidence)


@blueprint.route("/order/details", methods=["GET", "POST"])
@allow(Who.ANYONE)
def details() -> ResponseReturnValue:
    """A newcomer's account is opened here, and they are signed in."""
    if visitor():
        return redirect(url_for(".review"))
    if (answers := visitors.draft()) is None or not answers.purpose_text:
        return redirect(url_for(".purpose"))
    form, needs_evidence = forms.NewcomerForm(), answers.category != ORDINARY_CATEGORY and answers.kind != Kind.SEARCH
    if form.validate_on_submit():
        with shown_on(form):
            sent = forms.EvidenceForm().evidence.data or []
            papers = [uploads.examine(db().settings, file.filename, file.stream) for file in sent]
            if needs_evidence and not papers:
                raise Problem(ordering.NEEDS_EVIDENCE)
            if answers.delivery == Delivery.EMAIL and not form.email.data:
                raise Problem(Message("Delivery by e-mail needs an e-mail address in the account."), "email")
            reader = accounts.register_or_recognise(
                db(), form.particulars(category=answers.category), form.password.data, language()
            )
            for paper in papers:
                uploads.store(db(), reader.id, paper)
            return browser.enter(reader, to=url_for(".review"))
    takes_papers = needs_evidence or answers.acting_for != ActingFor.SELF
    return render_template("reader/ordering/details.html", form=form, takes_papers=takes_papers)


@blueprint.get("/order/review")
@allow(Who.SIGNED_IN)
def review() -> ResponseReturnValue:
    if (answers := ordering.draft_of(db(), user())) is None:
        return redirect(url_for("requests.listing"))
    try:
        ordering.check_purpose(db(), user(), replace(answers))
    except Problem:
        return redirect(url_for(".purpose"))
    quote = ordering.quote(db(), user(), answers, baskets.records(db(), visitors.basket_owner()))
    return render_template(
        "reader/ordering/review.html", answers=answers, quote=quote, evidence=uploads.of_draft(db(), user().id)
    )


@blueprint.post("/order/review")
@allow(Who.SIGNED_IN)
def send() -> ResponseReturnValue:
    form = checked(forms.SendingForm())
    purpose_text = form.purpose_text.data if form.purpose_text.raw_data else None
    sent = ordering.send_draft(db(), user(), form.fingerprint.data, purpose_text)
    return done(Message("Your request has been sent."), url_for("requests.show", code=sent.code))


@blueprint.route("/order/read/<path:code>", methods=["GET", "POST"])
@allow(Who.SIGNED_IN)
def read_at_once(code: str) -> ResponseReturnValue:
    """Under a standing approval, only the purpose is asked."""
    record = policy.find_public(db(), code) or abort(404)
    if ordering.standing_for(record) == Standing.NONE:
        raise Problem(Message("This record needs an ordinary request. Add it to your basket."))
    form = forms.PurposeForm()
    del form.category
    if form.validate_on_submit():
        with shown_on(form):
            answers = ordering.Answers(**form.data)
            sent = ordering.send(db(), user(), answers, ordering.quote(db(), user(), answers, [record]))
            return done(Message("Your request has been sent."), url_for("requests.show", code=sent.code))
    return render_template(
        "form.html", form=form, heading=Message("Read without waiting"), lead=record.title, action=Message("Continue")
    )
