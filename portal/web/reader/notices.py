import sqlalchemy as sa
from flask import Blueprint, render_template
from flask.typing import ResponseReturnValue

from portal.notices import service
from portal.notices.models import Notice
from portal.web.context import db, user
from portal.web.paging import paginate
from portal.web.permissions import Who, allow

blueprint = Blueprint("notices", __name__)
blueprint.add_app_template_global(lambda: service.unseen(db(), user()), "unseen_notices")


@blueprint.get("/account/notices")
@allow(Who.SIGNED_IN)
def listing() -> ResponseReturnValue:
    page = paginate(sa.select(Notice).where(Notice.user_id == user().id).order_by(Notice.id.desc()))
    new = service.mark_seen(db(), user(), sa.true())
    db().commit()
    return render_template("reader/notices/listing.html", page=page, new=new)
