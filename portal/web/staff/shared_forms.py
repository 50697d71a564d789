"""Lists every form that staff send, with how it notices a colleague's change. A test fails on one that is missing.

A form that saves over stored values, or that acts on the strength of them, needs a snapshot. Its template then calls
`version_field(endpoint, **arguments)` with the snapshot's arguments.
"""

from portal.web.edit_conflicts import Snapshot
from portal.web.staff import form_snapshots

GUARDED: dict[str, Snapshot] = {
    "calendar.days": form_snapshots.calendar,
    "cashier.tariff": form_snapshots.tariff,
    "columns.choose": form_snapshots.submission_defaults,
    "consents.ask_or_record": form_snapshots.consents,
    "corrections.describe": form_snapshots.description,
    "curation.change_access": form_snapshots.record_access,
    "curation.change_rules": form_snapshots.record_rules,
    "curation.topic": form_snapshots.topic,
    "exhibitions.change": form_snapshots.exhibit,
    "installation.change_logo": form_snapshots.archive_logo,
    "installation.key_file": form_snapshots.signer_key,
    "installation.section": form_snapshots.settings_section,
    "mandate.choose": form_snapshots.mandate,
    "people.change": form_snapshots.account_status,
    "people.correct": form_snapshots.account_details,
    "people.set_limits": form_snapshots.account_limits,
    "people.roles": form_snapshots.account_roles,
    "queue.decide": form_snapshots.request_terms,
    "receipts.record_numbers": form_snapshots.receipt_numbers,
    "request_papers.extend": form_snapshots.request_terms,
    "restrictions.lift": form_snapshots.record_access,
    "results.decide": form_snapshots.result_to_approve,
    "results.save": form_snapshots.result,
    "site_pages.change": form_snapshots.site_page,
    "site_pages.change_picture": form_snapshots.picture_on_home_page,
    "submissions.check": form_snapshots.submission_defaults,
    "texts.edit": form_snapshots.wording,
    "texts.listing": form_snapshots.downtime_notice,
    "texts.withdraw_downtime": form_snapshots.downtime_notice,
}

# Each takes one step from a state. Its rule looks at that state again, and refuses if a colleague was quicker.
CHECKED_BY_THEIR_RULE = {
    *("answers.answer", "consents.answer", "opinions.answer", "queue.decide_several", "register.revoke"),
    *("handing_over.cancel", "handing_over.erase", "handing_over.give_up", "handing_over.hand_over"),
    *("handing_over.remedy", "trials.offer_dip", "corrections.undo", "corrections.from_workbook"),
    *("cashier.confirm", "cashier.refunded", "cashier.reverse_entry", "cashier.reverse_payment"),
    *("unsettled.dispose", "unsettled.match", "unsettled.resolve"),
    *("intake.destroy", "intake.keep", "intake.set_held_access", "personal_text.decide"),
    *("submissions.decide", "submissions.step", "restrictions.answer_for_closed_page", "statements.review"),
    *("text_corrections.correct", "text_corrections.transcript", "glossary.change"),
    *("queue.assign", "submission_work.assign", "leave.listing"),
}

# Each adds or removes only what it names, starts some work, or stores nothing. It cannot undo a colleague's change.
OVERWRITE_NOTHING = {
    *("abbreviations.delete", "abbreviations.listing", "wording.delete", "wording.listing"),
    *("glossary.delete", "glossary.listing", "text_progress.read_again", "text_progress.read_first"),
    *("personal_text.add_matter", "personal_text.remove_matter", "site_pages.add", "site_pages.delete"),
    *("curation.change_members", "curation.create_topic", "exhibitions.publish", "results.add"),
    *("restrictions.approved_list", "restrictions.forget_code", "restrictions.pages"),
    *("counter.serve", "people.create", "queue.take_up", "queue.write", "statements.start"),
    *("request_papers.ask_to_complete", "request_papers.note_completed", "request_papers.note_posted"),
    *("submissions.open_one", "submissions.take_files", "uploading.announce", "uploading.piece"),
    *("audit.check", "intake.check", "jobs.retry", "jobs.retry_all", "trials.again"),
    *("installation.back_up_now", "installation.test_mail", "installation.trial_signer"),
    *("signing.invite", "signing.revoke", "paper.conversion", "people.listing", "queue.waiting"),
    *("queue.add_note", "submission_work.add_note", "leave.end"),
}
