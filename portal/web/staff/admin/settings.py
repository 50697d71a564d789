"""The administrator's checklist, and the settings behind it."""

from flask import Blueprint, abort, render_template, send_file, url_for
from flask.typing import ResponseReturnValue

from indexer.messages import BadInput, Conflict, Message, Problem
from portal.accounts.models import Role
from portal.audit import service as audit
from portal.copies import fonts_and_signer
from portal.copies.signing import Signer
from portal.jobs import kinds as job_kinds
from portal.jobs import service as jobs
from portal.operations import data_folder, first_time_setup, logo, nightly_jobs, overdue_reminders, site_settings
from portal.web import account_forms, forms
from portal.web.context import archive, db, user
from portal.web.middleware.slow_pages import slow
from portal.web.permissions import allow
from portal.web.staff.admin import settings_forms
from portal.web.staff.admin.settings_forms import SECTIONS

blueprint = Blueprint("installation", __name__, url_prefix="/staff/settings")
blueprint.add_app_template_global(lambda: overdue_reminders.for_user(db(), user()), "my_reminders")
_TASKS_ON_OTHER_PAGES = {
    "logo": "installation.change_logo",
    "tariff": "cashier.tariff",
    "staff": "people.listing",
    "mandate": "mandate.show",
    "holdings": "submissions.listing",
    "text": "text_progress.by_fonds",
}
# These have more to do on their own page once they are saved.
_SECTIONS_WITH_OWN_PAGE = ("mail", "signer", "backups")


@blueprint.get("")
@allow(Role.ADMINISTRATOR)
def checklist() -> ResponseReturnValue:
    """Show the setup checklist, with a link to the page for each task."""
    tasks = first_time_setup.checklist(db())
    addresses = {
        task.key: url_for(_TASKS_ON_OTHER_PAGES[task.key])
        if task.key in _TASKS_ON_OTHER_PAGES
        else url_for(".section", key=task.key)
        for task in tasks
    }
    return render_template("staff/admin/settings/checklist.html", tasks=tasks, addresses=addresses)


def _current_signer() -> Signer | Message | None:
    """Return the signer in use, None if there is none, or the reason why it cannot be loaded."""
    try:
        return fonts_and_signer.open_archive_signer(archive()) if fonts_and_signer.can_sign(db()) else None
    except Problem as problem:
        return problem.message


@blueprint.route("/<key>", methods=["GET", "POST"])
@allow(Role.ADMINISTRATOR)
def section(key: str) -> ResponseReturnValue:
    """Show and save one section of the settings."""
    chosen = SECTIONS.get(key) or abort(404)
    settings = db().settings
    form = settings_forms.form_for(chosen, settings)
    if not chosen.needs_password or not user().password_hash:
        del form.current
    if form.validate_on_submit():
        with forms.show_refusal_on(form):
            account_forms.check_password(form)
            site_settings.choose(db(), form.typed(chosen), user())
            return forms.commit_and_redirect(
                Message("Saved."),
                url_for(".section", key=key) if key in _SECTIONS_WITH_OWN_PAGE else url_for(".checklist"),
            )
    template = key if key in _SECTIONS_WITH_OWN_PAGE else "section"
    return render_template(
        f"staff/admin/settings/{template}.html",
        section=chosen,
        form=form,
        is_secret=site_settings.is_secret,
        signer=_current_signer() if key == "signer" else None,
        signer_is_fixed=site_settings.signer_is_fixed(settings),
        upkeep=nightly_jobs.state_of(db()) if key == "backups" else None,
    )


@blueprint.route("/logo", methods=["GET", "POST"])
@allow(Role.ADMINISTRATOR)
@slow
def change_logo() -> ResponseReturnValue:
    """Replace or remove the archive's logo."""
    form = settings_forms.LogoForm()
    if form.validate_on_submit():
        with forms.show_refusal_on(form):
            if form.remove.data:
                logo.remove(db().settings)
            elif form.file.data:
                logo.replace(db().settings, form.file.data.stream)
            else:
                raise BadInput(Message("Choose a file."), "file")
            audit.log(db(), "settings.changed", user().id, "", "logo")
            return forms.commit_and_redirect(Message("Saved."), url_for(".checklist"))
    return render_template("staff/admin/settings/logo.html", form=form)


@blueprint.post("/mail/test")
@allow(Role.ADMINISTRATOR)
@slow
def test_mail() -> ResponseReturnValue:
    """Send a test message to the administrator's own address."""
    site_settings.send_test_message(db(), user())
    return forms.commit_and_redirect(
        Message("The mail server took a message for %(address)s. Look for it there.", address=user().login)
    )


@blueprint.route("/signer/key", methods=["GET", "POST"])
@allow(Role.ADMINISTRATOR)
@slow
def key_file() -> ResponseReturnValue:
    """Install an uploaded PKCS #12 file as the key that signs copies."""
    form = account_forms.drop_password_field_if_unset(settings_forms.KeyFileForm())
    if form.validate_on_submit():
        with forms.show_refusal_on(form):
            account_forms.check_password(form)
            if not form.file.data:
                raise BadInput(Message("Choose a file."), "file")
            site_settings.install_key_file(db(), form.file.data.read(), form.key_password.data or "", user())
            return forms.commit_and_redirect(Message("Saved."), url_for(".section", key="signer"))
    return render_template("staff/admin/settings/key_file.html", form=form)


@blueprint.post("/signer/trial")
@allow(Role.ADMINISTRATOR)
@slow
def trial_signer() -> ResponseReturnValue:
    """Create a test signer and put it in use. Its signatures have no legal value."""
    data_folder.make_test_signer(archive())
    audit.log(db(), "settings.changed", user().id, "", "test signer")
    return forms.commit_and_redirect(Message("A test signer is in use. What it signs has no legal value."))


@blueprint.get("/backups/fixity/<int:number>")
@allow(Role.ADMINISTRATOR)
def fixity_record(number: int) -> ResponseReturnValue:
    """Send the report of one fixity check. Number 0 is the latest."""
    (record,) = nightly_jobs.fixity_records(archive())[number : number + 1] or abort(404)
    return send_file(record, as_attachment=True)


@blueprint.post("/backups/now")
@allow(Role.ADMINISTRATOR)
def back_up_now() -> ResponseReturnValue:
    """Queue a backup to start now."""
    if not db().settings.backup_folder:
        raise Conflict(Message("Choose a folder for backups first."))
    jobs.enqueue_at_intervals(db(), job_kinds.BACK_UP, nightly_jobs.AT_ONCE)
    return forms.commit_and_redirect(Message("The backup has started."))
