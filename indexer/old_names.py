"""The module paths and names that earlier releases had, and what each is called today.

They are deprecated, and kept only so that programs written against those releases keep working. Our own code uses none
of them. `deprecated_imports` makes them resolve. The table is here because `portal` imports `indexer`, not the reverse.
"""

# A released module's path, and today's.
MODULES = {
    "indexer.acceptance": "indexer.acceptance_report",
    "indexer.describing": "indexer.metadata_reading",
    "indexer.formats.fields": "indexer.formats.description_fields",
    "indexer.formats.pairing": "indexer.formats.file_pairing",
    "indexer.formats.reader": "indexer.formats.base",
    "indexer.formats.restrictions": "indexer.formats.access_notes",
    "indexer.formats.transfer": "indexer.formats.transfer_messages",
    "indexer.kinds": "indexer.enums",
    "indexer.people": "indexer.people_in_notes",
    "indexer.vocabulary": "indexer.code_lists",
    "indexer.workbook.columns": "indexer.workbook.column_headings",
    "indexer.workbook.disguised": "indexer.workbook.html_and_xml_exports",
    "indexer.workbook.dossiers": "indexer.workbook.dossier_drafts",
    "indexer.workbook.furniture": "indexer.workbook.non_record_rows",
    "indexer.workbook.gathering": "indexer.workbook.row_grouping",
    "indexer.workbook.mappings": "indexer.workbook.column_mappings",
    "indexer.workbook.modes": "indexer.workbook.access_modes",
    "indexer.workbook.overwriting": "indexer.workbook.output_paths",
    "indexer.workbook.scan_pairs": "indexer.workbook.scan_pairing",
    "indexer.workbook.scans": "indexer.workbook.scan_folder",
    "indexer.workbook.secrecy": "indexer.workbook.secret_records",
    "indexer.workbook.set_aside": "indexer.workbook.hidden_rows",
    "indexer.workbook.sparse": "indexer.workbook.sparse_xlsx",
    "indexer.workbook.strays": "indexer.workbook.notes_outside_lists",
    "indexer.workbook.values": "indexer.workbook.cell_values",
    "indexer.writing.elements": "indexer.writing.xml_elements",
    "indexer.writing.files": "indexer.writing.output_files",
    "indexer.writing.ingest": "indexer.writing.sip_to_aip",
    "portal.access.service": "portal.access.staff_restrictions",
    "portal.accounts.browser": "portal.web.sessions.sign_in_cookie",
    "portal.accounts.identity": "portal.accounts.identifiers",
    "portal.accounts.provider": "portal.accounts.openid_accounts",
    "portal.audit.reading": "portal.audit.queries",
    "portal.audit.wording": "portal.audit.entry_labels",
    "portal.catalogue.code_lists": "portal.catalogue.workbooks_of_codes",
    "portal.catalogue.descriptions": "portal.catalogue.editable_fields",
    "portal.catalogue.fields": "portal.catalogue.extra_fields",
    "portal.copies.checking.envelopes": "portal.copies.checking.cms_signatures",
    "portal.copies.checking.lookalikes": "portal.copies.checking.wrong_file_hints",
    "portal.copies.checking.member_names": "portal.copies.checking.zip_names",
    "portal.copies.checking.revisions": "portal.copies.checking.pdf_revisions",
    "portal.copies.comparing": "portal.copies.verification_pages",
    "portal.copies.counter": "portal.copies.counter_copies",
    "portal.copies.desk": "portal.copies.signing_desk",
    "portal.copies.desk.errands": "portal.copies.signing_desk.signing_queue",
    "portal.copies.desk.key": "portal.copies.signing_desk.remote_key",
    "portal.copies.desk.models": "portal.copies.signing_desk.models",
    "portal.copies.desk.pairing": "portal.copies.signing_desk.pairing",
    "portal.copies.equipment": "portal.copies.fonts_and_signer",
    "portal.copies.making.dip": "portal.copies.making.dips.building",
    "portal.copies.making.dip_codes": "portal.copies.making.dips.coded_fields",
    "portal.copies.making.dip_order": "portal.copies.making.dips.order",
    "portal.copies.making.dip_papers": "portal.copies.making.dips.certificate",
    "portal.copies.making.large_sheets": "portal.copies.making.viewer.large_sheets",
    "portal.copies.making.office.freezing": "portal.copies.making.office.field_freezing",
    "portal.copies.making.office.freezing_binary": "portal.copies.making.office.binary_field_freezing",
    "portal.copies.making.office.sheets": "portal.copies.making.office.sheet_layout",
    "portal.copies.making.paper": "portal.copies.making.printed.conversion",
    "portal.copies.making.paper_sheets": "portal.copies.making.printed.added_sheets",
    "portal.copies.making.pdf_annotations": "portal.copies.making.pdf.annotations",
    "portal.copies.making.pdf_attachments": "portal.copies.making.pdf.attachments",
    "portal.copies.making.pdf_copies": "portal.copies.making.pdf.copies",
    "portal.copies.making.pdf_extracts": "portal.copies.making.pdf.extracts",
    "portal.copies.making.pdf_fields": "portal.copies.making.pdf.form_fields",
    "portal.copies.making.pdf_flattening": "portal.copies.making.pdf.flattening",
    "portal.copies.making.pdf_geometry": "portal.copies.making.pdf.geometry",
    "portal.copies.making.pdf_labels": "portal.copies.making.pdf.labels",
    "portal.copies.making.pdf_margins": "portal.copies.making.pdf.margins",
    "portal.copies.making.pdf_markup": "portal.copies.making.pdf.markup",
    "portal.copies.making.pdf_pages": "portal.copies.making.pdf.pages",
    "portal.copies.making.pdf_pictures": "portal.copies.making.pdf.pictures",
    "portal.copies.making.pdf_type": "portal.copies.making.pdf.typesetting",
    "portal.copies.making.pdf_views": "portal.copies.making.viewer.source_pdf",
    "portal.copies.making.picture_copies": "portal.copies.making.image.copies",
    "portal.copies.making.picture_labels": "portal.copies.making.image.labels",
    "portal.copies.making.picture_margins": "portal.copies.making.image.margins",
    "portal.copies.making.pictures": "portal.copies.making.image.decoding",
    "portal.copies.making.printouts": "portal.copies.making.printed.printouts",
    "portal.copies.making.programs": "portal.copies.making.external_programs",
    "portal.copies.making.rendering": "portal.copies.making.viewer.pdf_rendering",
    "portal.copies.making.sheets": "portal.copies.making.viewer.full_size_pages",
    "portal.copies.making.tiles": "portal.copies.making.viewer.tiles",
    "portal.copies.making.views": "portal.copies.making.viewer.views",
    "portal.copies.making.watermarks": "portal.copies.making.viewer.watermarks",
    "portal.copies.proving.leftovers": "portal.copies.proving.omitted_page_traces",
    "portal.copies.proving.office.reading": "portal.copies.proving.office.readers",
    "portal.copies.proving.office.result": "portal.copies.proving.office.pdf_text",
    "portal.copies.proving.office.stored": "portal.copies.proving.office.stored_content",
    "portal.copies.proving.office.unprovable": "portal.copies.proving.office.unprovable_parts",
    "portal.copies.proving.second_decoder": "portal.copies.proving.independent_decoder",
    "portal.copies.proving.undrawn": "portal.copies.proving.missing_appearances",
    "portal.copies.proving.untouched": "portal.copies.proving.unchanged_pages",
    "portal.copies.proving.viewer": "portal.copies.proving.pdf_rendering",
    "portal.copies.service": "portal.copies.register",
    "portal.copies.signing.agent": "portal.copies.signing.desk_agent",
    "portal.copies.signing.envelope": "portal.copies.signing.cms_parts",
    "portal.copies.signing.evidence": "portal.copies.signing.revocation_data",
    "portal.copies.signing.running": "portal.copies.signing.run_async",
    "portal.copies.signing.trial": "portal.copies.signing.test_signer",
    "portal.copies.signing.zip_frame": "portal.copies.signing.zip_signature",
    "portal.copies.trials": "portal.copies.trial_runs",
    "portal.copies.viewing": "portal.copies.page_images",
    "portal.copies.workshop": "portal.copies.issuer",
    "portal.features": "portal.module_registry",
    "portal.feeds.image_api": "portal.feeds.iiif_images",
    "portal.feeds.markup": "portal.feeds.xml_building",
    "portal.feeds.shelf": "portal.feeds.finding_aid_cache",
    "portal.fees.bank_lines": "portal.fees.bank.recording",
    "portal.fees.sepay": "portal.fees.bank.sepay",
    "portal.fees.service": "portal.fees.invoices",
    "portal.fees.transfers": "portal.fees.bank.transfers",
    "portal.fees.vietqr": "portal.fees.bank.vietqr",
    "portal.fees.webhooks": "portal.fees.bank.webhooks",
    "portal.intake.checking": "portal.intake.acceptance_reports",
    "portal.intake.codes": "portal.intake.cataloguing.code_clashes",
    "portal.intake.contents": "portal.intake.cataloguing.record_contents",
    "portal.intake.correction_lists": "portal.intake.upkeep.correction_workbooks",
    "portal.intake.corrections": "portal.intake.upkeep.corrections",
    "portal.intake.disposal": "portal.intake.upkeep.disposal",
    "portal.intake.doubts": "portal.intake.cataloguing.possibly_restricted",
    "portal.intake.fixity": "portal.intake.upkeep.fixity",
    "portal.intake.ocr": "portal.page_text.reading_job",
    "portal.intake.held": "portal.intake.held_records",
    "portal.intake.links": "portal.intake.cataloguing.links",
    "portal.intake.matching": "portal.intake.cataloguing.record_matching",
    "portal.intake.papers": "portal.intake.printed_reports",
    "portal.intake.rereading": "portal.intake.upgrade_steps.access_notes",
    "portal.intake.storing": "portal.intake.cataloguing.storing",
    "portal.intake.submissions.checking": "portal.intake.submissions.check_job",
    "portal.intake.submissions.columns": "portal.intake.submissions.column_answers",
    "portal.intake.submissions.keeping": "portal.intake.submissions.accept_job",
    "portal.intake.submissions.places": "portal.intake.submissions.folders",
    "portal.intake.submissions.service": "portal.intake.submissions.steps",
    "portal.intake.submissions.sorting": "portal.intake.submissions.unpacking",
    "portal.intake.succession": "portal.intake.cataloguing.editions",
    "portal.moved": "indexer.deprecated_imports",
    "portal.operations.backups": "portal.operations.backup.backups",
    "portal.operations.choosing": "portal.operations.site_settings",
    "portal.operations.first_day": "portal.operations.first_time_setup",
    "portal.operations.increments": "portal.operations.backup.increments",
    "portal.operations.opening": "portal.operations.startup",
    "portal.operations.presence": "portal.operations.running_processes",
    "portal.operations.reminders": "portal.operations.overdue_reminders",
    "portal.operations.schedule": "portal.operations.nightly_jobs",
    "portal.operations.serving": "portal.operations.serving_checks",
    "portal.operations.setup": "portal.operations.data_folder",
    "portal.operations.transfer": "portal.operations.database_copy",
    "portal.printing.archival": "portal.printing.pdf_a",
    "portal.printing.lettering": "portal.printing.font_fallback",
    "portal.reports.jobs": "portal.reports.service",
    "portal.reports.printing": "portal.reports.result_papers",
    "portal.requests.announcing": "portal.requests.correspondence.ready_notice",
    "portal.requests.at_once": "portal.requests.decisions.bulk_decisions",
    "portal.requests.authority": "portal.requests.decisions.delegation",
    "portal.requests.basket": "portal.requests.orders.basket",
    "portal.requests.calendar": "portal.requests.working_days",
    "portal.requests.consents": "portal.requests.decisions.consents",
    "portal.requests.counter": "portal.requests.orders.counter_orders",
    "portal.requests.deciding": "portal.requests.decisions.deciding",
    "portal.requests.delivering": "portal.requests.fulfilment.delivery",
    "portal.requests.dip_offers": "portal.requests.fulfilment.dip_offers",
    "portal.requests.dues": "portal.requests.payments.invoice_adjustments",
    "portal.requests.estimates": "portal.requests.orders.price_estimates",
    "portal.requests.feedback": "portal.requests.readers.feedback",
    "portal.requests.gateway": "portal.requests.payments.vnpay_payments",
    "portal.requests.grants": "portal.requests.fulfilment.grants",
    "portal.requests.likely_payers": "portal.requests.payments.likely_payers",
    "portal.requests.newcomers": "portal.requests.orders.guest_orders",
    "portal.requests.ordering": "portal.requests.orders.ordering",
    "portal.requests.papers": "portal.requests.correspondence.printed_forms",
    "portal.requests.paying": "portal.requests.payments.paying",
    "portal.requests.personal_data": "portal.requests.readers.personal_data",
    "portal.requests.printouts": "portal.requests.fulfilment.printouts",
    "portal.requests.queue": "portal.requests.decisions.work_queue",
    "portal.requests.remittances": "portal.requests.payments.incoming_transfers",
    "portal.requests.reordering": "portal.requests.orders.reordering",
    "portal.requests.searching": "portal.requests.decisions.search_requests",
    "portal.requests.service": "portal.requests.request_actions",
    "portal.requests.setbacks": "portal.requests.fulfilment.withholding",
    "portal.requests.shelf": "portal.requests.readers.shelf",
    "portal.requests.slips": "portal.requests.correspondence.slips",
    "portal.requests.standing": "portal.requests.decisions.auto_approval",
    "portal.requests.telling": "portal.requests.correspondence.notifications",
    "portal.requests.texts": "portal.requests.correspondence.editable_texts",
    "portal.requests.trying": "portal.requests.decisions.trial_copies",
    "portal.requests.unpaying": "portal.requests.payments.reversal",
    "portal.requests.uploads": "portal.requests.orders.attachments",
    "portal.requests.visitors": "portal.web.sessions.guests",
    "portal.requests.workshop_orders": "portal.requests.fulfilment.copy_orders",
    "portal.search.clearing": "portal.search.personal_text.review",
    "portal.search.codes": "portal.search.query.document_numbers",
    "portal.search.concordance": "portal.search.index.word_positions",
    "portal.search.documents": "portal.search.index.documents",
    "portal.search.elastic": "portal.search.engines.elastic",
    "portal.search.embedded": "portal.search.engines.embedded",
    "portal.search.engine": "portal.search.engines.base",
    "portal.search.history": "portal.search.search_history",
    "portal.search.index_terms": "portal.search.results.index_terms",
    "portal.search.indexing": "portal.search.index.indexing",
    "portal.search.inside": "portal.search.results.page_matches",
    "portal.search.jobs": "portal.search.personal_text.review",
    "portal.search.name_lists": "portal.search.persons.people_on_pages",
    "portal.search.names": "portal.search.persons.surnames",
    "portal.search.people": "portal.search.persons.lookup",
    "portal.search.planning": "portal.search.query.planning",
    "portal.search.privacy": "portal.search.personal_text.detection",
    "portal.search.private_numbers": "portal.search.personal_text.private_numbers",
    "portal.search.ranking": "portal.search.query.ranking",
    "portal.search.reconsidering": "portal.search.query.fallback",
    "portal.search.respelling": "portal.search.query.spelling",
    "portal.search.studying": "portal.search.index.text_analysis",
    "portal.search.suggestions": "portal.search.results.suggestions",
    "portal.search.syllables": "portal.search.query.syllables",
    "portal.search.understanding": "portal.search.query.parsing",
    "portal.search.units": "portal.search.query.merged_places",
    "portal.search.vocabulary": "portal.search.query.synonyms",
    "portal.web.browser": "portal.web.sessions.sign_in_cookie",
    "portal.web.errors": "portal.web.middleware.error_pages",
    "portal.web.headers": "portal.web.middleware.headers",
    "portal.web.interruptions": "portal.web.sessions.session_expiry",
    "portal.web.limits": "portal.web.middleware.rate_limits",
    "portal.web.monitoring": "portal.web.middleware.monitoring",
    "portal.web.provider_client": "portal.web.sessions.openid_client",
    "portal.web.ranges": "portal.web.middleware.range_requests",
    "portal.web.rows": "portal.web.record_rows",
    "portal.web.slow_pages": "portal.web.middleware.slow_pages",
    "portal.web.visitors": "portal.web.sessions.guests",
}

# By today's module: a released name, and today's name, or "module:name" if it is in another module now. A method or a
# property is "Class.member", with the class under today's name.
NAMES = {
    "indexer.code_lists": {
        "only_looks_secret": "indexer.formats.access_notes:only_looks_secret",
    },
    "indexer.examining.ocr_engines": {
        "installed": "installed_engine",
    },
    "indexer.examining.pdf": {
        "BYTES_PER_TURN": "BYTES_PER_BATCH",
    },
    "indexer.formats.description_fields": {
        "NO_SECRECY": "indexer.formats.access_phrases:NO_SECRECY",
    },
    "indexer.formats.mets": {
        "in_order": "natural_sort_key",
    },
    "indexer.workbook.column_headings": {
        "SUBSTANCE": "DOCUMENT_FIELDS",
    },
    "indexer.workbook.notes_outside_lists": {
        "NotesOutsideLists.lay_on": "apply_to_dossiers",
        "Strays": "NotesOutsideLists",
    },
    "indexer.workbook.packing": {
        "Keeper": "HoldingArchive",
    },
    "indexer.workbook.rows": {
        "Setting": "RowContext",
    },
    "indexer.workbook.sheet_markings": {
        "Markings.tell_why_hidden": "separate_filtered_rows",
    },
    "indexer.workers": {
        "allow": "set_deadline",
    },
    "portal.access.policy": {
        "holds_hidden": "has_hidden_documents",
    },
    "portal.access.publishing": {
        "JOB": "portal.jobs.kinds:PREPARE_PUBLISHED",
    },
    "portal.accounts.models": {
        "User.has_a_way_in": "has_credentials",
        "as_on_papers": "capitalised_name",
    },
    "portal.accounts.service": {
        "FOLLOWING": "portal.jobs.kinds:FOLLOW_ACCOUNT",
        "confirm_on_the_way": "confirm_email_by_token",
        "describe": "set_particulars",
        "mark_of_identity": "identity_digest",
    },
    "portal.archive": {
        "Archive.take_up_chosen_settings": "reload_site_settings",
        "Db.known_now": "transaction_value",
        "Db.wait_for_turn": "take_lock",
    },
    "portal.audit.entry_labels": {
        "act_of": "label_of_kind",
    },
    "portal.catalogue.service": {
        "address": "public_url",
    },
    "portal.clock": {
        "written_day": "format_day",
        "written_time": "format_time",
    },
    "portal.copies.checking.outcome": {
        "changed": "changed_error",
    },
    "portal.copies.checking.zip_names": {
        "is_litter": "is_system_file",
    },
    "portal.copies.codes": {
        "characters_lacking": "missing_character_count",
    },
    "portal.copies.counter_copies": {
        "open_documents": "find_public_documents",
    },
    "portal.copies.fonts_and_signer": {
        "signer_of": "open_archive_signer",
    },
    "portal.copies.issuer": {
        "Workshop": "CopyBatch",
        "workshop": "open_batch",
    },
    "portal.copies.jobs": {
        "HANDLERS": "portal.jobs.deprecated_handlers:COPIES",
    },
    "portal.copies.making.external_programs": {
        "last_words": "last_error_line",
    },
    "portal.copies.making.image.decoding": {
        "for_the_eye": "to_grey_or_srgb",
        "write_marked": "portal.copies.making.image.copies:write_marked",
    },
    "portal.copies.making.media_types": {
        "bare": "bare_media_type",
    },
    "portal.copies.making.pdf.annotations": {
        "stored_look": "stored_appearance",
        "whole": "integer_or_zero",
    },
    "portal.copies.making.pdf.form_fields": {
        "field_look": "field_appearance",
    },
    "portal.copies.making.pdf.markup": {
        "markup_look": "markup_appearance",
    },
    "portal.copies.making.viewer.full_size_pages": {
        "drawn": "render_pdf_region",
    },
    "portal.copies.page_images": {
        "PYRAMID": "portal.jobs.kinds:BUILD_PYRAMID",
        "order_pyramid": "enqueue_pyramid",
    },
    "portal.copies.page_ranges": {
        "written": "format_page_range",
    },
    "portal.copies.proving.office.pdf_text": {
        "Result": "PdfText",
    },
    "portal.copies.proving.pixels": {
        "shown": "as_evidence_jpeg",
    },
    "portal.copies.register": {
        "new_code": "portal.copies.codes:new_code",
    },
    "portal.copies.signing_desk.models": {
        "Errand": "SigningTask",
    },
    "portal.copies.signing_desk.pairing": {
        "desk_with": "authenticate_desk",
        "release_errands": "release_signing_tasks",
    },
    "portal.copies.signing_desk.signing_queue": {
        "Sitting": "PollAnswer",
        "attend": "answer_poll",
    },
    "portal.copies.trial_runs": {
        "noting_failure": "recording_failure",
    },
    "portal.copies.verification": {
        "registered": "find_by_typed_code",
    },
    "portal.database": {
        "give_way": "wait_for_other_writers",
    },
    "portal.feeds.finding_aid_cache": {
        "JOB": "portal.jobs.kinds:MAKE_FINDING_AID",
        "Wanted": "FindingAid",
    },
    "portal.feeds.iiif_images": {
        "Asked": "ImageRequest",
    },
    "portal.feeds.jobs": {
        "HANDLERS": "portal.jobs.deprecated_handlers:FEEDS",
    },
    "portal.feeds.xml_building": {
        "respond": "portal.web.downloads:send_xml",
    },
    "portal.fees.bank.recording": {
        "BOOKING_DELAY": "portal.fees.bank.duplicate_detection:BOOKING_DELAY",
        "identify": "link_to_confirmed_payment",
        "left_of": "unmatched_amount",
        "make_up": "combine_partial_transfers",
        "set_aside": "dismiss_transfer",
        "take_what_is_left": "lock_unmatched_amount",
    },
    "portal.fees.invoices": {
        "settle_with": "apply_payment",
    },
    "portal.fees.jobs": {
        "HANDLERS": "portal.jobs.deprecated_handlers:FEES",
    },
    "portal.fees.ledger": {
        "CORRECTIONS": "LEDGER_LOCK",
        "standing": "unreversed",
        "standing_lines": "remaining_lines",
    },
    "portal.fees.receipts": {
        "SIGNING": "portal.jobs.kinds:SIGN_RECEIPT",
    },
    "portal.fees.reversals": {
        "settle_with_second_payment": "apply_second_payment",
    },
    "portal.intake.cataloguing.code_clashes": {
        "settle": "adjust_codes",
    },
    "portal.intake.cataloguing.editions": {
        "Standing": "Relation",
        "Succession.speaks": "choose_edition_in_use",
        "conflict": "duplicate_code_message",
    },
    "portal.intake.cataloguing.links": {
        "offer": "register_targets",
        "withdraw": "unregister_target",
    },
    "portal.intake.cataloguing.possibly_restricted": {
        "Doubts": "PossiblyRestricted",
    },
    "portal.intake.cataloguing.record_contents": {
        "describe": "write_description",
    },
    "portal.intake.erasing": {
        "with_all_below": "portal.catalogue.tree:with_all_below",
    },
    "portal.intake.jobs": {
        "CHECK": "portal.jobs.kinds:CHECK_PACKAGE",
        "HANDLERS": "portal.jobs.deprecated_handlers:INTAKE",
    },
    "portal.intake.submissions.folders": {
        "clear_away": "delete_leftovers",
        "follow_the_store": "update_store_paths",
        "look_of_catalogues": "fingerprint_of_catalogues",
        "shelf_of": "store_folder_of",
    },
    "portal.intake.submissions.server_folder": {
        "place": "resolve_path",
    },
    "portal.intake.submissions.steps": {
        "CHECK": "portal.jobs.kinds:CHECK_SUBMISSION",
        "KEEP": "portal.jobs.kinds:ACCEPT_SUBMISSION",
        "WATCH": "portal.jobs.kinds:WATCH_INTAKE_FOLDER",
        "open_one": "open_submission",
    },
    "portal.intake.submissions.uploads": {
        "Stock": "UploadStatus",
        "stock_of": "upload_status",
    },
    "portal.intake.upgrade_steps.access_notes": {
        "JOB": "portal.jobs.kinds:REREAD_PACKAGES",
    },
    "portal.intake.upkeep.corrections": {
        "TURN": "LOCK_NAME",
        "lapse": "undo_all",
        "lay_over": "apply_stored",
        "take_off": "revert_to_packaged",
    },
    "portal.intake.upkeep.disposal": {
        "list_afresh": "mark_list_stale",
    },
    "portal.intake.upkeep.fixity": {
        "note": "record_outcome",
    },
    "portal.jobs.failures": {
        "note_error": "record_error",
    },
    "portal.jobs.service": {
        "put_back": "requeue_interrupted",
    },
    "portal.notices.jobs": {
        "HANDLERS": "portal.jobs.deprecated_handlers:NOTICES",
    },
    "portal.notices.recipients": {
        "take_turn": "lock_recipient",
    },
    "portal.notices.service": {
        "send_mail_on_request": "send_rate_limited_mail",
    },
    "portal.operations.backup.increments": {
        "Chain": "BackupWriter",
    },
    "portal.operations.downtime": {
        "moment": "parse_local_time",
    },
    "portal.operations.job_processes": {
        "places_in": "slots_in",
    },
    "portal.operations.jobs": {
        "HANDLERS": "portal.jobs.deprecated_handlers:OPERATIONS",
    },
    "portal.operations.logo": {
        "stamp": "changed_at",
    },
    "portal.operations.nightly_jobs": {
        "BACKUP": "portal.jobs.kinds:BACK_UP",
        "FIXITY": "portal.jobs.kinds:CHECK_FIXITY",
    },
    "portal.operations.running_processes": {
        "alone": "exclusive_use",
    },
    "portal.operations.serving_checks": {
        "keep_a_worker": "supervise_worker",
        "serve": "portal.server:serve",
    },
    "portal.operations.startup": {
        "settle": "finish_upgrade",
    },
    "portal.page_text.reading_job": {
        "JOB": "portal.jobs.kinds:READ_SCAN",
        "queue_next": "portal.page_text.reading_queue:queue_next",
    },
    "portal.printing.layout": {
        "dateline": "portal.printing.blocks:dateline",
    },
    "portal.reports.service": {
        "HANDLERS": "portal.jobs.deprecated_handlers:REPORTS",
    },
    "portal.requests.decisions.auto_approval": {
        "standing_for": "standing_approval_for",
    },
    "portal.requests.decisions.bulk_decisions": {
        "why_not_plain": "why_it_must_be_opened",
    },
    "portal.requests.decisions.consents": {
        "needing_it": "items_needing_consent",
    },
    "portal.requests.decisions.deciding": {
        "approve_by_standing": "approve_automatically",
        "closure_in_the_way": "closed_pages_obstacle",
    },
    "portal.requests.decisions.trial_copies": {
        "again": "retry_trials",
        "take_counts": "store_page_counts",
    },
    "portal.requests.jobs": {
        "HANDLERS": "portal.jobs.deprecated_handlers:REQUESTS",
    },
    "portal.requests.lifecycle": {
        "lose": "end_undelivered",
    },
    "portal.requests.models": {
        "BasketItem": "portal.requests.orders.models:BasketItem",
        "Draft": "portal.requests.orders.models:Draft",
        "GuestDraft": "portal.requests.orders.models:GuestDraft",
    },
    "portal.requests.numbering": {
        "as_stored": "normalise_code",
    },
    "portal.requests.orders.basket": {
        "unfolded": "expand_dossiers",
    },
    "portal.requests.orders.counter_orders": {
        "same_number": "accounts_with_same_id_number",
    },
    "portal.requests.orders.ordering": {
        "as_last_time": "last_answers",
        "standing_for": "portal.requests.decisions.auto_approval:standing_approval_for",
    },
    "portal.requests.payments.incoming_transfers": {
        "VNPAY_ANSWERS": "portal.requests.payments.vnpay_payments:VNPAY_ANSWERS",
        "take_vnpay_notice": "portal.requests.payments.vnpay_payments:take_vnpay_notice",
    },
    "portal.requests.payments.invoice_adjustments": {
        "reckon": "adjust_invoices",
        "take_back_what_it_covered": "correct_other_rounds",
    },
    "portal.requests.payments.paying": {
        "NOT_ONES_OWN": "portal.requests.lifecycle:OWN_PAYMENT",
        "ask_for": "ask_for_payment",
        "order_making": "queue_copies",
        "set_aside": "hold_for_hand_over",
    },
    "portal.requests.payments.vnpay_payments": {
        "ASKING": "portal.jobs.kinds:ASK_VNPAY",
        "order_questions": "queue_due_queries",
    },
    "portal.requests.request_actions": {
        "AS_TIME_PASSES": "SWEEP_STEPS",
        "stop_charging_for_restricted": "portal.requests.payments.invoice_loading:stop_charging_for_restricted",
    },
    "portal.search.index.indexing": {
        "is_fed": "is_index_current",
    },
    "portal.search.index.text_analysis": {
        "study": "analyse_records",
    },
    "portal.search.personal_text.detection": {
        "joined_matters": "matters_tied_to_people",
    },
    "portal.search.personal_text.review": {
        "HANDLERS": "portal.jobs.deprecated_handlers:SEARCH",
        "JOB": "portal.jobs.kinds:APPLY_SENSITIVE_MATTER",
        "hold_again": "withdraw_clearance",
        "look_again": "reanalyse_records_with",
    },
    "portal.search.query.fallback": {
        "Fallback.respelt": "correct_spelling",
        "Fallback.stands_as_typed": "is_found_as_typed",
        "Reconsidering": "Fallback",
        "is_borne_out": "needs_no_fallback",
    },
    "portal.search.query.planning": {
        "EXACT_WEIGHT": "portal.search.query.ranking:EXACT_WEIGHT",
        "PAIR_WEIGHT": "portal.search.query.ranking:PAIR_WEIGHT",
        "PUBLIC_FIELDS": "portal.search.query.ranking:PUBLIC_FIELDS",
        "STAFF_FIELDS": "portal.search.query.ranking:STAFF_FIELDS",
        "TITLE_WEIGHT": "portal.search.query.ranking:TITLE_WEIGHT",
    },
    "portal.search.results.page_matches": {
        "telling_spans": "spans_to_highlight",
    },
    "portal.search.search_history": {
        "count_empty": "record_empty_search",
    },
    "portal.settings": {
        "is_set_outside": "is_set_by_environment",
    },
    "portal.translation": {
        "dong": "format_dong",
        "sum_of": "amount_message",
    },
    "portal.web.context": {
        "end_with": "end_refused_transaction",
    },
    "portal.web.downloads": {
        "send_paper": "send_pdf",
    },
    "portal.web.middleware.rate_limits": {
        "who_is_asking": "visitor_key",
    },
    "portal.web.middleware.slow_pages": {
        "Places": "SlowRequestSlots",
    },
    "portal.web.permissions": {
        "rule_of": "allowed_for",
    },
    "portal.web.sessions.guests": {
        "keep_draft": "save_draft_and_commit",
    },
    "portal.web.sessions.openid_client": {
        "take_answer": "exchange_code",
    },
    "portal.web.sessions.session_expiry": {
        "acknowledge": "acknowledge_form",
        "after_a_stale_token": "resend_page_for_stale_token",
        "sending_again": "resend_page",
    },
    "portal.web.sessions.sign_in_cookie": {
        "enter": "start_session",
    },
}
