"""Following a fonds, and turning alerts on and off: in the account, or from a link in an e-mail."""

from flask import Blueprint, abort, render_template
from flask.typing import ResponseReturnValue

from indexer.enums import Level
from indexer.messages import Message
from portal.access import policy
from portal.research import alerts
from portal.search import search_history
from portal.web import fields, forms
from portal.web.context import db, user
from portal.web.permissions import Who, allow

blueprint = Blueprint("alerts", __name__)
blueprint.add_app_template_global(lambda fonds: alerts.followed(db(), user(), fonds), "alert_for_fonds")

_TURNED_ON = Message("We will tell you of new records, at most once a week.")


class FollowForm(forms.Form):
    """The fonds to follow."""

    code = fields.Fixed(needed=True)


class SwitchForm(forms.Form):
    """Whether a saved search is to alert its reader."""

    alert = fields.Pressed()


@blueprint.post("/account/follows")
@allow(Who.SIGNED_IN)
def follow() -> ResponseReturnValue:
    """Follow a fonds."""
    fonds = policy.find_public(db(), forms.valid_or_abort(FollowForm()).code.data)
    alerts.follow(db(), user(), fonds if fonds and fonds.level == Level.FONDS else abort(404))
    return forms.commit_and_redirect(_TURNED_ON)


@blueprint.post("/account/searches/<int:search_id>/alert")
@allow(Who.SIGNED_IN)
def switch(search_id: int) -> ResponseReturnValue:
    """Turn the alerts of one of the reader's saved searches on or off."""
    search = next((one for one in search_history.saved_by(db(), user().id) if one.id == search_id), None) or abort(404)
    if SwitchForm().alert.data:
        alerts.turn_on(db(), search)
        return forms.commit_and_redirect(_TURNED_ON)
    alerts.turn_off(db(), user().id, search.id)
    return forms.commit_and_redirect(Message("The alert is stopped."))


@blueprint.get("/alerts/stop/<token>")
@allow(Who.ANYONE)
def offer_to_stop(token: str) -> ResponseReturnValue:
    """Show the button that stops alerts. Opening the link stops nothing, because mail scanners open every link."""
    _, search_id = alerts.read_stop_token(db(), token) or abort(404)
    return render_template("public/alerts/stop.html", stops_all=search_id is None, is_done=False)


@blueprint.post("/alerts/stop/<token>")
@allow(Who.ANYONE)
def stop(token: str) -> ResponseReturnValue:
    """Stop the alerts that the token names. A mail program's "Unsubscribe" posts here too (RFC 8058)."""
    user_id, search_id = alerts.read_stop_token(db(), token) or abort(404)
    alerts.turn_off(db(), user_id, search_id)
    db().commit()
    return render_template("public/alerts/stop.html", stops_all=search_id is None, is_done=True)
