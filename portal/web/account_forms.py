"""The forms for signing in, registering and changing an account, which public, reader and staff pages share."""

from indexer.messages import Message
from portal import labels
from portal.accounts import sign_in
from portal.accounts.models import ORDINARY_CATEGORY
from portal.accounts.service import Particulars
from portal.archive import RecordedRefusal
from portal.web import fields, forms
from portal.web.context import db, user

_LOGIN = Message("E-mail address or phone number")
_PASSWORD_HINT = Message("At least 8 characters. Staff need a small letter, a capital, a digit and a symbol.")


class SignInForm(forms.Form):
    """The e-mail address or phone number, and the password, with which a user signs in."""

    login = forms.text(_LOGIN, autocomplete="username", autocapitalize="none")
    password = forms.password(Message("Password"), "current-password")


class LoginForm(forms.Form):
    """The e-mail address or phone number of an account whose password was forgotten."""

    login = forms.text(_LOGIN, autocomplete="username", autocapitalize="none")


class CodeForm(forms.Form):
    """A code from an authenticator app, or a recovery code."""

    code = forms.text(Message("Code"), 40, autocomplete="one-time-code")


class CurrentPasswordForm(forms.Form):
    """The current password, which a user types again before a sensitive change."""

    current = forms.password(Message("Your current password"), "current-password")


class SessionsForm(CurrentPasswordForm):
    """The choice of which other session to end: the start of its digest, or "all"."""

    end = fields.Fixed()


class NewPasswordForm(forms.Form):
    """A new password."""

    password = forms.password(Message("New password"), "new-password", _PASSWORD_HINT)


class ChangePasswordForm(CurrentPasswordForm, NewPasswordForm):
    """The current password and a new one."""


class SecondFactorForm(CurrentPasswordForm, CodeForm):
    """The current password and a first code, which together turn on two-step sign-in."""


class ParticularsForm(forms.Form):
    """A person's details, as Art. 35.2.a lists them."""

    full_name = forms.text(
        Message("Full name"),
        hint=Message("As on your identity document. It is printed on certificates."),
        autocomplete="name",
    )
    id_kind = forms.choice(
        Message("Identity document"),
        {
            "personal": Message("Personal identification number (12 digits)"),
            "other": Message("Passport or another document"),
        },
        "personal",
    )
    id_number = forms.text(Message("Number of the document"), 40, autocomplete="off")
    nationality = forms.text(
        Message("Nationality"), 100, required=False, hint=Message("If you are not a Vietnamese citizen.")
    )
    email = forms.text(
        Message("E-mail address"),
        254,
        required=False,
        hint=Message("Give an e-mail address, a phone number, or both."),
        autocomplete="email",
        inputmode="email",
    )
    phone = forms.text(Message("Phone number"), 30, required=False, autocomplete="tel", inputmode="tel")
    workplace = forms.text(Message("Workplace"), required=False, autocomplete="organization")
    category = forms.choice(Message("Priority category"), labels.CATEGORY, ORDINARY_CATEGORY)
    note = forms.text(Message("Notes"), 1000, required=False, rows=2)

    def particulars(self, **kept: str) -> Particulars:
        """Return the typed details. `kept` gives values for fields that were taken off the form."""
        names = ("full_name", "email", "phone", "id_number", "nationality", "workplace", "category", "note")
        given = {"full_name": "", **kept, **{name: self[name].data for name in names if name in self}}
        return Particulars(**given, id_is_personal="id_kind" in self and self.id_kind.data == "personal")


class RegistrationForm(ParticularsForm):
    """A new reader's details and password."""

    password = forms.password(
        Message("Password"), "new-password", Message("At least 8 characters. A few unrelated words work well.")
    )


class CorrectionForm(ParticularsForm):
    """A person's details as staff correct them. An empty identification number keeps the stored one."""

    id_number = forms.text(Message("New number of the document"), 40, required=False, autocomplete="off")


class OwnDetailsForm(ParticularsForm, CurrentPasswordForm):
    """A user's own details, with the current password to confirm the change."""


def drop_password_field_if_unset(form: forms.F) -> forms.F:
    """Return the form, without its current-password field if the user has no password."""
    if not user().password_hash:  # signs in only through the provider
        del form.current
    return form


def check_password(form: forms.Form) -> None:
    """Refuse the form if it asks for the current password and the typed one is wrong."""
    if "current" in form:
        try:
            sign_in.check_password_among(db(), [user()], form.current.data)
        except RecordedRefusal:
            raise RecordedRefusal(Message("That is not your current password."), "current") from None
