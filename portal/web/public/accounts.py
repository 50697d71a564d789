"""Getting an account, and getting into it."""

from flask import Blueprint, g, redirect, render_template, request, session, url_for
from flask.typing import ResponseReturnValue

from indexer.messages import Message
from portal.accounts import second_factor, service
from portal.accounts import sign_in as sessions
from portal.web import account_forms as forms
from portal.web import browser
from portal.web.context import db
from portal.web.forms import done, shown_on
from portal.web.language import language
from portal.web.permissions import Who, allow

blueprint = Blueprint("accounts", __name__)


@blueprint.route("/sign-in", methods=["GET", "POST"])
@allow(Who.ANYONE)
def sign_in() -> ResponseReturnValue:
    form = forms.SignInForm()
    if form.validate_on_submit():
        with shown_on(form):
            return browser.enter(sessions.check_password(db(), form.login.data, form.password.data))
    return render_template("public/accounts/sign_in.html", form=form)


@blueprint.route("/sign-in/code", methods=["GET", "POST"])
@allow(Who.ANYONE)
def second_step() -> ResponseReturnValue:
    if not g.sign_in or not g.sign_in.awaits_second_factor:
        return redirect(url_for(".sign_in"))
    form, user = forms.CodeForm(), g.sign_in.user
    if form.validate_on_submit():
        with shown_on(form):
            second_factor.check(db(), user, form.code.data)
            db().delete(g.sign_in)
            return browser.enter(user, second_factor_passed=True)
    return render_template(
        "form.html",
        form=form,
        heading=Message("Enter your code"),
        lead=Message("The six digits from your authenticator app, or one of your recovery codes."),
        action=Message("Sign in"),
    )


@blueprint.post("/sign-out")
@allow(Who.ANYONE)
def sign_out() -> ResponseReturnValue:
    if g.sign_in:
        db().delete(g.sign_in)
    session.clear()
    return done(Message("You have signed out."), url_for("catalogue.home"))


@blueprint.route("/register", methods=["GET", "POST"])
@allow(Who.ANYONE)
def register() -> ResponseReturnValue:
    form = forms.RegistrationForm()
    if form.validate_on_submit():
        with shown_on(form):
            service.register(db(), form.particulars(), form.password.data, language())
            thanks = Message(
                "Thank you. If you gave an e-mail address, open the link that we sent to it. You can sign in now."
            )
            return done(thanks, url_for(".sign_in", next=request.args.get("next")))
    return render_template(
        "form.html",
        form=form,
        heading=Message("Register as a reader"),
        lead=Message("The law requires these details before you use records. They are used for nothing else."),
        action=Message("Register"),
    )


@blueprint.route("/confirm/<token>", methods=["GET", "POST"])
@allow(Who.ANYONE)
def confirm(token: str) -> ResponseReturnValue:
    user = service.holder_of_link(db(), token, "confirm")
    if request.method == "GET":  # mail scanners open links, but do not press buttons
        return render_template(
            "form.html",
            form=None,
            heading=Message("Confirm your e-mail address"),
            lead=user.email,
            action=Message("Confirm"),
        )
    service.confirm_email(db(), user)
    return done(Message("Your e-mail address is confirmed."), url_for("requests.listing"))


@blueprint.route("/forgot-password", methods=["GET", "POST"])
@allow(Who.ANYONE)
def forgot() -> ResponseReturnValue:
    form = forms.LoginForm()
    if form.validate_on_submit():
        service.send_reset_link(db(), form.login.data)
        return done(Message("If that account has an e-mail address, we have sent a link to it."), url_for(".sign_in"))
    return render_template(
        "form.html",
        form=form,
        heading=Message("Forgotten password"),
        lead=Message(
            "We will e-mail you a link. If your account has only a phone number, ask the archive for a new password."
        ),
        action=Message("Send the link"),
    )


@blueprint.route("/reset-password/<token>", methods=["GET", "POST"])
@allow(Who.ANYONE)
def reset(token: str) -> ResponseReturnValue:
    form, user = forms.NewPasswordForm(), service.holder_of_link(db(), token, "reset")
    if form.validate_on_submit():
        with shown_on(form):
            service.confirm_email(db(), user)
            service.change_password(db(), user, form.password.data)
            return done(Message("Your password is changed."), url_for(".sign_in"))
    return render_template(
        "form.html", form=form, heading=Message("Choose a new password"), lead="", action=Message("Save")
    )
