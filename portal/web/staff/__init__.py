"""Pages for staff, in one folder for each area of work.

They extend `staff.html`, and are listed in `portal.web.navigation`. Start with `requests.queue`. A new form must also
be listed in `shared_forms`, and a new route in `portal.web.staff_limits`.
"""

from portal.web.staff.admin import (
    accounts,
    audit_log,
    editable_texts,
    jobs,
    mail_outbox,
    settings,
    statistics,
    working_days,
)
from portal.web.staff.catalogue import corrections, exhibitions, preview, records, restrictions, site_pages
from portal.web.staff.counter import copy_register, handing_over, printing, request_entry, signing_desk
from portal.web.staff.intake import runs_and_lists, submission_columns, submission_uploads, submissions
from portal.web.staff.money import cashier, receipts, statements, unmatched_payments
from portal.web.staff.requests import (
    consents,
    delegation,
    feedback,
    information_results,
    queue,
    search_answers,
    slips,
    trial_copies,
)
from portal.web.staff.search import abbreviations, glossary, personal_text, synonyms, text_corrections, text_progress
from portal.web.staff.work import home, leave, submission_owners

BLUEPRINTS = (
    home.blueprint,
    leave.blueprint,
    submission_owners.blueprint,
    abbreviations.blueprint,
    search_answers.blueprint,
    audit_log.blueprint,
    working_days.blueprint,
    cashier.blueprint,
    consents.blueprint,
    corrections.blueprint,
    request_entry.blueprint,
    records.blueprint,
    statistics.blueprint,
    exhibitions.blueprint,
    feedback.blueprint,
    handing_over.blueprint,
    settings.blueprint,
    runs_and_lists.blueprint,
    jobs.blueprint,
    delegation.blueprint,
    mail_outbox.blueprint,
    printing.blueprint,
    accounts.blueprint,
    personal_text.blueprint,
    preview.blueprint,
    queue.blueprint,
    receipts.blueprint,
    copy_register.blueprint,
    slips.blueprint,
    restrictions.blueprint,
    information_results.blueprint,
    signing_desk.blueprint,
    site_pages.blueprint,
    statements.blueprint,
    submission_columns.blueprint,
    submission_uploads.blueprint,
    submissions.blueprint,
    editable_texts.blueprint,
    trial_copies.blueprint,
    unmatched_payments.blueprint,
    synonyms.blueprint,
    glossary.blueprint,
    text_corrections.blueprint,
    text_progress.blueprint,
)
