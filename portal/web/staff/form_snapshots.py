"""What each form that staff share shows, as it is stored now. `portal.web.edit_conflicts` compares these.

A key is the name of the form's field. A test checks each snapshot against its page.
"""

from collections.abc import Mapping, Sequence
from datetime import date

from flask import abort, request

from indexer.enums import Level
from indexer.messages import Message, Problem
from portal import clock, labels
from portal.access import policy
from portal.accounts.models import User
from portal.catalogue import editable_fields
from portal.catalogue.models import Exhibit, Record, Topic
from portal.copies.models import Kind
from portal.fees import queries as fee_queries
from portal.fees import tariff as tariffs
from portal.intake.models import Submission
from portal.intake.upkeep import corrections
from portal.operations import downtime, home_picture, logo, site_settings
from portal.reports import service as reports
from portal.reports.models import Result
from portal.requests import queries as request_queries
from portal.requests.correspondence import editable_texts
from portal.requests.decisions import delegation
from portal.requests.models import Request
from portal.staffing import limits
from portal.web import forms
from portal.web.account_forms import CorrectionForm
from portal.web.context import db
from portal.web.edit_conflicts import Part, choice, fact, secret, sent_value, several, text, tick
from portal.web.language import say
from portal.web.staff.admin import settings_forms
from portal.web.staff.catalogue.corrections import input_of
from portal.web.staff.catalogue.site_pages import PAGE_FIELDS, PageForm
from portal.web.staff.intake import submission_forms
from portal.website import pages as website_pages

Parts = dict[str, Part]
_LONGEST_LABEL = 60
_RESULT_STATES = {
    "editing": Message("Being edited"),
    "in_review": Message("With the approver"),
    "approved": Message("Approved"),
}
_AS_USUAL = Message("None: an archivist decides each request")
_FONDS_RULES = {
    "text_rule": (
        Message("Words inside open files"),
        {
            "pages": Message("Searchable; passages only for approved readers"),
            "passages": Message("Searchable; passages shown to everyone"),
            "nothing": Message("Not searchable"),
        },
    ),
    "standing": (
        Message("Standing approval for reading open records"),
        {
            "none": _AS_USUAL,
            "charged": Message("Approved at once; the fee is charged"),
            "free": Message("Approved at once, free of charge"),
        },
    ),
    "standing_copies": (
        Message("Standing approval for copies of open records"),
        {
            "none": _AS_USUAL,
            "plain": Message("Plain copies are approved at once"),
            "certified": Message("Plain and certified copies are approved at once"),
        },
    ),
}


def _yes_or_no(value: object) -> Message:
    return Message("Yes") if value else Message("No")


def _of_form(form: forms.Form, names: Sequence[str]) -> Parts:
    """Describe these fields of a form that was filled from stored values, and not from the request."""
    parts = {}
    for field in (form[name] for name in names if name in form):
        if field.type == "BooleanField":
            parts[field.name] = tick(field.label.text, field.data)
        elif isinstance(field, forms.Choice):
            parts[field.name] = choice(field.label.text, field.data or "", field.choices)
        else:
            parts[field.name] = text(field.label.text, field.data)
    return parts


def _as_facts(parts: Mapping[str, Part]) -> Parts:
    """Turn a snapshot's parts into read-only facts, for a form that acts on what another form edits."""
    return {f"{name} now": fact(part.label, part.in_words(part.values), part.values) for name, part in parts.items()}


def result(request_id: int) -> Parts:
    """Describe an information result as its editor sees it."""
    asked = db().get_one(Request, request_id)
    found = db().get_one(Result, request_id)
    parts = {
        "state": fact(Message("State"), _RESULT_STATES[found.state]),
        "introduction": text(Message("Note from the archive"), found.introduction),
    }
    contents = reports.contents(db(), asked, found)
    titles = {quoted.entry.id: quoted.entry.record.title[:_LONGEST_LABEL] for quoted in contents}
    parts["entry"] = several(Message("Records"), titles, titles)
    for place, quoted in enumerate(contents, 1):
        entry = quoted.entry
        about = (quoted.text or quoted.entry.record.title)[:_LONGEST_LABEL]
        parts[f"keep-{entry.id}"] = tick(f"{say(Message('Keep'))}: {about}", entry.included)
        parts[f"position-{entry.id}"] = text(f"{say(Message('Position'))}: {about}", place * 10)
        if asked.kind == Kind.SYNTHESIS:
            parts[f"theme-{entry.id}"] = text(f"{say(Message('Theme'))}: {about}", entry.theme)
    return parts


def result_to_approve(request_id: int) -> Parts:
    """Describe the same result as its approver reads it."""
    return _as_facts(result(request_id))


def request_terms(request_id: int) -> Parts:
    """Describe what a decision or a slip would override. Each item's own state is checked when it is decided."""
    asked = db().get_one(Request, request_id)
    category = asked.accepted_category or asked.claimed_category
    return {
        "accepted category": fact(Message("Fee category that you accept"), labels.CATEGORY[category]),
        "paused": fact(Message("Waiting for the reader"), _yes_or_no(asked.paused_on)),
        "extended": fact(Message("New deadline"), clock.format_day(asked.extended_to) if asked.extended_to else None),
    }


def consents(request_id: int) -> Parts:
    """Describe the answers of the agency or the owner that a letter would replace."""
    answered = (item for item in db().get_one(Request, request_id).items if item.consent)
    return {f"consent {item.id}": fact(labels.CONSENT[item.consent or ""], item.consent_note) for item in answered}


def _record(record_id: int) -> Record:
    record = db().get_one(Record, record_id)
    return record if policy.staff_may_see(record) else abort(404)


def description(record_id: int) -> Parts:
    """Describe a record's correctable fields."""
    if request.method == "POST":  # so that a workbook of corrections cannot come between the check and the saving
        db().take_lock(corrections.LOCK_NAME)
    record = _record(record_id)
    fields = editable_fields.correctable(record.level).items()
    return {input_of(name): text(label, editable_fields.text_of(record, name)) for name, label in fields}


def record_access(record_id: int) -> Parts:
    """Describe who may see a record, and why."""
    record = _record(record_id)
    last_day = clock.format_day(record.closed_until) if record.closed_until else None
    return {
        "access": fact(Message("Access"), labels.ACCESS[record.access]),
        "set by staff": fact(Message("Access set by staff"), labels.ACCESS.get(record.staff_access or "")),
        "withdrawn": fact(Message("Withdrawn"), _yes_or_no(record.withdrawn)),
        "closed": fact(Message("Last day, if closing"), last_day),
        "listed": fact(Message("On the approved list by"), record.listed_by),
        "lifted": fact(Message("Restriction lifted by"), record.lifted_by),
    }


def record_rules(record_id: int) -> Parts:
    """Describe a record's rules of use."""
    record = _record(record_id)
    parts = {"rare": tick(Message("Rare and precious"), record.rare)}
    if record.level == Level.FONDS:
        for name, (label, names) in _FONDS_RULES.items():
            parts[name] = choice(label, getattr(record, name), names)
    return parts


def topic(topic_id: int) -> Parts:
    """Describe a topic's own fields. There are none once it is deleted."""
    if (found := db().get(Topic, topic_id)) is None:
        return {}
    return {
        "title": text(Message("Title"), found.title),
        "description": text(Message("Introduction"), found.description),
        "published": tick(Message("Show it to the public"), found.published),
    }


def exhibit(exhibit_id: int) -> Parts:
    """Describe one part of an exhibition. There is nothing once it is removed."""
    if (found := db().get(Exhibit, exhibit_id)) is None:
        return {}
    parts = {"heading": text(Message("Heading"), found.heading), "text": text(Message("Caption"), found.text)}
    return parts | ({"page": text(Message("Page"), found.page)} if found.record_id else {})


def account_details(user_id: int) -> Parts:
    """Describe the particulars that staff correct. The number of the document is never shown."""
    person = db().get_one(User, user_id)
    names = ("full_name", "email", "phone", "nationality", "workplace", "category", "note")
    number = fact(Message("Number of the document"), "••••••", person.id_number_digest)
    return _of_form(CorrectionForm(formdata=None, obj=person), names) | {"number": number}


def account_status(user_id: int) -> Parts:
    """Describe what issuing, refusing or disabling an account, or giving it a password, would override."""
    person = db().get_one(User, user_id)
    return {
        "state": fact(Message("Account"), labels.ACCOUNT_STATE[person.state]),
        "name": fact(Message("Full name"), person.full_name),
        "number": fact(Message("Number of the document"), "••••••", person.id_number_digest),
        "hash": fact(Message("Password"), "••••••", person.password_hash),
    }


def account_roles(user_id: int) -> Parts:
    """Describe an account's roles."""
    return {"roles": several(Message("Roles"), db().get_one(User, user_id).roles, labels.ROLE)}


def account_limits(user_id: int) -> Parts:
    """Describe the areas and the fonds that an account is limited to."""
    person = db().get_one(User, user_id)
    return {
        "areas": several(Message("Areas of work"), person.areas, labels.AREA),
        "fonds": text(Message("Codes of fonds, with commas between"), ", ".join(limits.fonds_codes(db(), person))),
    }


def _first_day_sent() -> date | None:
    try:
        return max(forms.parse_day(sent_value("valid_from")), clock.today())
    except Problem:  # nothing was sent, or the form itself will refuse it
        return None


def tariff() -> Parts:
    """Describe the tariff that the form would replace on its first day, and the last one that was made."""
    now = tariffs.in_force(db(), _first_day_sent())
    latest = fee_queries.last_tariff_made(db())
    first_day = clock.format_day(latest.valid_from) if latest else None
    return {
        **{charge: text(label, now.rates[charge]) for charge, label in labels.CHARGE.items()},
        "examples": several(Message("Example"), now.examples, labels.CHARGE),
        "student_percent": text(Message("Share that students pay (per cent)"), now.student_percent),
        "rare_multiple": text(Message("Multiple for rare records"), now.rare_multiple),
        "basis": text(Message("Legal basis"), now.basis),
        "latest": fact(Message("In force from"), first_day, latest.id if latest else 0),
    }


def receipt_numbers(receipt_ids: Sequence[int]) -> Parts:
    """Describe the provider's numbers of the receipts that the page listed."""
    receipts = fee_queries.receipts_with_ids(db(), receipt_ids)
    return {f"number-{one.id}": text(one.code, one.provider_number) for one in receipts}


def settings_section(key: str) -> Parts:
    """Describe the settings of one section that can be changed on the site."""
    section = settings_forms.SECTIONS[key]
    settings = db().settings
    parts = _of_form(settings_forms.form_for(section, settings, formdata=None), list(section.settings))
    for name in filter(site_settings.is_secret, list(parts)):
        parts[name] = secret(parts[name].label, getattr(settings, name).get_secret_value())
    return parts


def archive_logo() -> Parts:
    """Describe the logo."""
    stamp = logo.changed_at(db().settings)
    return {"logo": fact(Message("Logo"), _yes_or_no(stamp), stamp)}


def picture_on_home_page() -> Parts:
    """Describe the picture on the home page."""
    stamp = home_picture.changed_at(db().settings)
    return {"picture": fact(Message("Picture on the home page"), _yes_or_no(stamp), stamp)}


def site_page(page_id: int) -> Parts:
    """Describe a page of the archive's site. There is nothing once it is deleted."""
    found = website_pages.find(db(), page_id)
    return _of_form(PageForm(formdata=None, obj=found), PAGE_FIELDS) if found else {}


def signer_key() -> Parts:
    """Describe the key file in use."""
    path = db().settings.signer_pkcs12
    stamp = path.stat().st_mtime_ns if path and path.exists() else 0
    return {"key file": fact(Message("Key file (.p12, .pfx)"), path.name if path else None, stamp)}


def wording(key: str) -> Parts:
    """Describe one of the archive's texts, in each language that it has."""
    languages = {"vi": Message("In Vietnamese")}
    if not isinstance(editable_texts.WORDINGS[key].shipped, str):
        languages["en"] = Message("In English")
    return {
        one: text(label, editable_texts.edited(db(), key, one) or editable_texts.shipped(key, one))
        for one, label in languages.items()
    }


def downtime_notice() -> Parts:
    """Describe the notice of downtime that a new one would replace."""
    return {"notice": fact(Message("Notice of downtime"), downtime.announced(db().settings))}


def mandate() -> Parts:
    """Describe the head's choice that is in force."""
    now = delegation.in_force(db())
    words = (now.decision or Message("The head signs off in person.")) if now else None
    return {"mandate": fact(Message("The head's sign-off or delegation"), words, now.id if now else 0)}


def calendar() -> Parts:
    """Describe the days that staff have changed."""
    parts = {}
    for one in request_queries.changed_days(db()):
        kind = say(Message("Working day") if one.is_working else Message("Day off"))
        parts[f"day {one.day}"] = fact(clock.format_day(one.day), f"{kind} {one.note}", (one.is_working, one.note))
    return parts


def submission_defaults(submission_id: int) -> Parts:
    """Describe what a submission's records get where they name no fonds or access mode."""
    form = submission_forms.DefaultsForm(formdata=None, obj=db().get_one(Submission, submission_id))
    return _of_form(form, ("fonds", "access", "replaces"))
