import sqlalchemy as sa
from flask import Blueprint, render_template
from flask.typing import ResponseReturnValue

from indexer.messages import Message
from portal.accounts.models import Role
from portal.jobs import service
from portal.jobs.models import Job
from portal.web.context import db
from portal.web.forms import done
from portal.web.paging import paginate
from portal.web.permissions import allow

blueprint = Blueprint("jobs", __name__, url_prefix="/staff/jobs")

_NAMES = {
    "prepare": Message("Making a view or a copy"),
    "try copies": Message("Making a trial copy"),
    "draft": Message("Drafting a result"),
    "publish": Message("Making an approved result"),
    "mail": Message("Sending an e-mail"),
    "mail copies": Message("Sending copies by e-mail"),
    "ocr": Message("Reading the text of a scan"),
}


@blueprint.get("")
@allow(Role.ARCHIVIST, Role.ADMINISTRATOR)
def listing() -> ResponseReturnValue:
    page = paginate(sa.select(Job).order_by(Job.error.is_(None), Job.id))
    return render_template("staff/jobs/listing.html", page=page, names=_NAMES)


@blueprint.post("/<int:job_id>/retry")
@allow(Role.ARCHIVIST, Role.ADMINISTRATOR)
def retry(job_id: int) -> ResponseReturnValue:
    if job := db().get(Job, job_id):
        service.retry(db(), job)
    return done(Message("The job will run again now."))
