"""Signing in through OpenID Connect: the code flow, with PKCE, state and nonce."""

import json
import logging
from dataclasses import asdict
from typing import Any

import requests
from authlib.integrations.base_client import OAuthError
from authlib.integrations.flask_client import OAuth
from flask import Blueprint, abort, current_app, redirect, render_template, request, session, url_for
from flask.typing import ResponseReturnValue
from joserfc.errors import JoseError

from indexer.messages import Message
from portal.accounts import provider
from portal.archive import Archive
from portal.web import account_forms as forms
from portal.web import browser
from portal.web.context import archive, db, visitor
from portal.web.errors import error_page
from portal.web.forms import done, shown_on
from portal.web.language import language
from portal.web.permissions import Who, allow

blueprint = Blueprint("provider", __name__, url_prefix="/sign-in/provider")
log = logging.getLogger(__name__)


def _register(installation: Archive) -> Any:
    settings = installation.settings
    return OAuth(current_app).register(
        "provider",
        client_id=settings.oidc_client_id,
        client_secret=settings.oidc_client_secret.get_secret_value(),
        server_metadata_url=f"{settings.oidc_issuer}/.well-known/openid-configuration",
        client_kwargs={"scope": settings.oidc_scope, "code_challenge_method": "S256", "default_timeout": 15},
    )


def _client() -> Any:
    return archive().shared(_register) if archive().settings.oidc_issuer else abort(404)


@blueprint.errorhandler(OAuthError)
@blueprint.errorhandler(JoseError)
@blueprint.errorhandler(requests.RequestException)
def _failed(error: Exception) -> ResponseReturnValue:
    log.warning("sign-in through the provider failed: %s", type(error).__name__)
    name = archive().settings.oidc_label
    return error_page(
        400, Message("Signing in with %(name)s did not work. Try again, or use your password.", name=name)
    )


@blueprint.post("")
@allow(Who.ANYONE)
def start() -> ResponseReturnValue:
    user = visitor()
    session["provider"] = {"next": request.args.get("next"), "link to": user.id if user else None}
    return _client().authorize_redirect(f"{archive().settings.base_url}/sign-in/provider/callback")  # type: ignore[no-any-return]


@blueprint.get("/callback")
@allow(Who.ANYONE)
def callback() -> ResponseReturnValue:
    token, begun = _client().authorize_access_token(), session.pop("provider", {})
    claims = dict(token.get("userinfo") or abort(400))  # present only after the ID token and its nonce passed
    if _client().server_metadata.get("userinfo_endpoint"):
        more = _client().userinfo(token=token)
        claims = {**more, **claims} if more.get("sub") == claims["sub"] else claims
    identity = provider.identity_from(archive().settings, claims)
    if (user := visitor()) and user.id == begun.get("link to"):
        provider.link(db(), user, identity)
        return done(Message("Saved."), url_for("account.show"))
    if user := provider.find_account(db(), identity):
        return browser.enter(user, to=begun.get("next"))
    session["identity"] = archive().keys.encrypt(json.dumps(asdict(identity)))
    return redirect(url_for(".finish", next=begun.get("next")))


@blueprint.route("/finish", methods=["GET", "POST"])
@allow(Who.ANYONE)
def finish() -> ResponseReturnValue:
    if "identity" not in session:
        return redirect(url_for("accounts.sign_in"))
    identity = provider.Identity(**json.loads(archive().keys.decrypt(session["identity"])))
    form = forms.ParticularsForm(email=identity.verified_email)
    if identity.name:
        del form.full_name
    if identity.id_number:
        del form.id_kind, form.id_number
    if form.validate_on_submit():
        with shown_on(form):
            return browser.enter(provider.register(db(), identity, form.particulars(), language()))
    lead = Message("If you already have an account here, sign in with its password and link it from “My details”.")
    return render_template(
        "form.html", form=form, heading=Message("Finish registering"), lead=lead, action=Message("Register")
    )
