"""Editing and approving a result."""

from flask import Blueprint, abort, render_template, request
from flask.typing import ResponseReturnValue

from indexer.messages import Message
from portal.accounts.models import Role
from portal.copies.models import Kind
from portal.reports import printing, service, statistics
from portal.reports.brief import Brief
from portal.reports.models import Result
from portal.requests import lifecycle
from portal.requests.models import Request
from portal.web.context import db, user
from portal.web.downloads import send_paper
from portal.web.forms import done, tidy, whole_number
from portal.web.permissions import allow

blueprint = Blueprint("results", __name__, url_prefix="/staff/results")


def _request(code: str) -> Request:
    found = lifecycle.find(db(), code)
    return found if found and found.kind.is_information and found.reader_id != user().id else abort(404)


@blueprint.get("/<code>")
@allow(Role.ARCHIVIST, Role.APPROVER)
def edit(code: str) -> ResponseReturnValue:
    asked = _request(code)
    result = db().get(Result, asked.id)
    return render_template(
        "staff/results/edit.html",
        asked=asked,
        result=result,
        quoted=service.contents(db(), asked, result) if result else [],
        figures=statistics.for_a_reader(db(), Brief(**asked.brief)) if asked.kind == Kind.STATISTICS else [],
    )


@blueprint.get("/<code>/draft.pdf")
@allow(Role.ARCHIVIST, Role.APPROVER)
def proof(code: str) -> ResponseReturnValue:
    asked = _request(code)
    result = db().get(Result, asked.id) or abort(404)
    quoted = [one for one in service.contents(db(), asked, result) if one.entry.included]
    paper = printing.compose(db(), asked, result.introduction, quoted)
    return send_paper(f"du-thao-{code}.pdf", paper.title, paper.blocks)


@blueprint.post("/<code>")
@allow(Role.ARCHIVIST)
def save(code: str) -> ResponseReturnValue:
    form = request.form
    edits = {
        entry: service.Edit(
            f"keep-{entry}" in form,
            whole_number(form.get(f"position-{entry}"), Message("Position"), most=10**6),
            tidy(form.get(f"theme-{entry}"))[:200],
        )
        for entry in form.getlist("entry", type=int)
    }
    service.edit(db(), _request(code).id, user(), tidy(form.get("introduction"))[:4000], edits, "submit" in form)
    return done(Message("Saved."))


@blueprint.post("/<code>/decision")
@allow(Role.APPROVER)
def decide(code: str) -> ResponseReturnValue:
    if "approve" in request.form:
        service.approve(db(), _request(code).id, user())
    else:
        service.send_back(db(), _request(code).id, user(), tidy(request.form.get("remark"))[:500])
    return done(Message("Saved."))
