"""The register of copies."""

import sqlalchemy as sa
from flask import Blueprint, abort, render_template, request
from flask.typing import ResponseReturnValue

from indexer.messages import Message
from portal.accounts.models import Role
from portal.catalogue.models import Record
from portal.copies import service
from portal.copies.models import Copy, CopySource, Kind
from portal.web import forms
from portal.web.context import db, user
from portal.web.forms import done, tidy
from portal.web.paging import paginate
from portal.web.permissions import allow

blueprint = Blueprint("register", __name__, url_prefix="/staff/register")


class RevocationForm(forms.Form):
    reason = forms.remark(Message("Reason"))


@blueprint.get("")
@allow(Role.ARCHIVIST, Role.APPROVER)
def listing() -> ResponseReturnValue:
    found = sa.select(Copy).where(Copy.kind != Kind.VIEW).order_by(Copy.id.desc())
    if typed := tidy(request.args.get("q")):
        of_record = sa.select(CopySource.copy_id).join(Record).where(Record.code == typed)
        found = found.where(
            sa.or_(
                Copy.code == service.normal_code(typed),
                Copy.id.in_(of_record),
                Copy.recipient.contains(typed, autoescape=True),
            )
        )
    return render_template("staff/register/register.html", page=paginate(found, 30))


@blueprint.post("/<code>/revoke")
@allow(Role.ARCHIVIST, Role.APPROVER)
def revoke(code: str) -> ResponseReturnValue:
    copy = service.find_copy(db(), code) or abort(404)
    service.revoke(db(), copy, user().id, forms.checked(RevocationForm()).reason.data)
    return done(Message("The copy is revoked. Anyone who verifies it will be told."))
