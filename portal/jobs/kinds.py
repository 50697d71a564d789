"""Every kind of job, declared once: its stored code, its handler, its lane and its time limit.

To add a job, write a function `handler(archive, **arguments)`, declare it here, and queue it with
`jobs.enqueue(db, job_kinds.ITS_NAME, subject, **arguments)`. Codes and arguments are stored in the database, and a job
may wait across an upgrade, so never change either.
"""

from datetime import timedelta
from enum import StrEnum
from typing import NamedTuple

from indexer.messages import Message


class Lane(StrEnum):
    """A queue with workers of its own, so that no lane waits for another."""

    PAID = "paid"
    MAIL = "mail"
    PAYMENTS = "payments"
    # Approvals wait for these.
    TRIALS = "trials"
    # Anybody can ask for these.
    EXPORTS = "exports"
    # An archivist waits for these.
    INTAKE = "intake"
    # These take hours, at night.
    UPKEEP = "upkeep"
    BACKGROUND = "background"


class JobKind(NamedTuple):
    """How one kind of job is shown to staff, queued and run."""

    name: Message
    lane: Lane
    time_limit: timedelta
    # Within a lane, the higher goes first.
    priority: int = 0
    # "module:function". It is imported only by the process that runs the job.
    handler: str = ""


# By stored code.
KINDS: dict[str, JobKind] = {}
_UNKNOWN = JobKind(Message("Other work"), Lane.BACKGROUND, timedelta(hours=1))


def kind_of(name: str) -> JobKind:
    """Return the kind that has this stored code, or "Other work" if none has."""
    return KINDS.get(name, _UNKNOWN)


def _declare(code: str, handler: str, name: Message, lane: Lane, time_limit: timedelta, priority: int = 0) -> str:
    """Add a kind to KINDS, and return its code."""
    if code in KINDS:
        raise ValueError(f"The job kind {code!r} is declared twice.")
    KINDS[code] = JobKind(name, lane, time_limit, priority, handler)
    return code


PREPARE_ITEMS = _declare(
    "prepare",
    "portal.requests.fulfilment.delivery:prepare",
    Message("Making a view or a copy"),
    Lane.PAID,
    timedelta(hours=12),
)
DRAFT_RESULT = _declare(
    "draft", "portal.reports.service:draft", Message("Drafting a result"), Lane.PAID, timedelta(minutes=30)
)
PUBLISH_RESULT = _declare(
    "publish", "portal.reports.service:publish", Message("Making an approved result"), Lane.PAID, timedelta(minutes=30)
)
WRITE_SEARCH_LETTER = _declare(
    "search letter",
    "portal.requests.decisions.search_requests:write_letter",
    Message("Writing the letter that nothing was found"),
    Lane.PAID,
    timedelta(minutes=30),
)
SEND_SMS = _declare(
    "sms", "portal.notices.sms:deliver", Message("Sending a text message"), Lane.MAIL, timedelta(minutes=5)
)
SEND_MAIL = _declare(
    "mail", "portal.notices.smtp:deliver", Message("Sending an e-mail"), Lane.MAIL, timedelta(minutes=5)
)
MAIL_COPIES = _declare(
    "mail copies",
    "portal.requests.fulfilment.delivery:mail_copies",
    Message("Sending copies by e-mail"),
    Lane.MAIL,
    timedelta(minutes=15),
)
MAIL_ALERT = _declare(
    "mail alert",
    "portal.research.alerts:mail_alert",
    Message("E-mailing a reader about new records"),
    Lane.MAIL,
    timedelta(minutes=15),
    priority=-1,  # after what readers are waiting for
)
ALERT_READERS = _declare(
    "alert readers",
    "portal.research.alerts:alert_readers",
    Message("Looking for new records in saved searches"),
    Lane.UPKEEP,
    timedelta(hours=6),
)
REVIEW_GRANTS = _declare(
    "review grants",
    "portal.requests.fulfilment.remakes_and_refunds:review_all",
    Message("Telling readers what was taken away"),
    Lane.MAIL,
    timedelta(minutes=30),
)
ASK_VNPAY = _declare(
    "ask vnpay",
    "portal.requests.payments.vnpay_payments:ask_about",
    Message("Asking VNPay about a payment"),
    Lane.PAYMENTS,
    timedelta(minutes=5),
    priority=1000,  # before statements and receipts, since a reader is waiting
)
RECORD_STATEMENT = _declare(
    "record statement",
    "portal.requests.payments.statement_imports:record_rest",
    Message("Recording a bank statement"),
    Lane.PAYMENTS,
    timedelta(hours=2),
    priority=1,
)
SIGN_RECEIPT = _declare(
    "sign receipt", "portal.fees.jobs:sign_receipt", Message("Signing a receipt"), Lane.PAYMENTS, timedelta(minutes=5)
)
TRY_COPIES = _declare(
    "try copies", "portal.requests.jobs:try_copies", Message("Making a trial copy"), Lane.TRIALS, timedelta(hours=12)
)
# It goes on with what a reader sent before their account was issued.
FOLLOW_ACCOUNT = _declare(
    "follow account",
    "portal.requests.jobs:follow_account",
    Message("Applying standing approvals for a new reader"),
    Lane.PAID,
    timedelta(minutes=5),
)
MAKE_FINDING_AID = _declare(
    "finding aid",
    "portal.feeds.finding_aid_cache:make",
    Message("Making a finding aid"),
    Lane.EXPORTS,
    timedelta(hours=1),
)
BUILD_PYRAMID = _declare(
    "pyramid",
    "portal.copies.page_images:build_pyramid",
    Message("Cutting a large sheet into tiles"),
    Lane.EXPORTS,
    timedelta(hours=1),
    priority=1,
)
PREPARE_PUBLISHED = _declare(
    "prepare published",
    "portal.copies.jobs:prepare_published",
    Message("Preparing published records"),
    Lane.INTAKE,
    timedelta(hours=12),
)
CHECK_PACKAGE = _declare(
    "intake.check",
    "portal.intake.jobs:check_package",
    Message("Checking a package"),
    Lane.BACKGROUND,
    timedelta(hours=12),
    priority=1,
)
CHECK_SUBMISSION = _declare(
    "intake.submission",
    "portal.intake.submissions.check_job:check_submission",
    Message("Checking a submission"),
    Lane.INTAKE,
    timedelta(hours=48),
)
ACCEPT_SUBMISSION = _declare(
    "intake.keep",
    "portal.intake.submissions.accept_job:keep_submission",
    Message("Taking in a submission"),
    Lane.INTAKE,
    timedelta(hours=48),
    priority=1,
)
WATCH_INTAKE_FOLDER = _declare(
    "intake.watch",
    "portal.intake.submissions.server_folder:watch",
    Message("Looking at the intake folder"),
    Lane.INTAKE,
    timedelta(hours=1),
)
REREAD_PACKAGES = _declare(
    "intake.reread",
    "portal.intake.upgrade_steps.access_notes:read_again",
    Message("Reading packages again after an upgrade"),
    Lane.BACKGROUND,
    timedelta(hours=48),
)
# In the lane of REREAD_PACKAGES, which should see a package's secret files before this takes them out.
PURGE_SECRETS = _declare(
    "intake.purge",
    "portal.intake.submissions.secret_purge:purge",
    Message("Taking secret records out of the store"),
    Lane.BACKGROUND,
    timedelta(hours=48),
)
APPLY_SENSITIVE_MATTER = _declare(
    "search.matter",
    "portal.search.personal_text.review:reanalyse_records_with",
    Message("Applying the list of sensitive matters"),
    Lane.INTAKE,
    timedelta(hours=6),
    priority=2,
)
BACK_UP = _declare(
    "backup",
    "portal.operations.nightly_jobs:back_up",
    Message("Making the day's backup"),
    Lane.UPKEEP,
    timedelta(hours=72),
    priority=1,
)
CHECK_FIXITY = _declare(
    "fixity",
    "portal.operations.nightly_jobs:check_files",
    Message("Checking files against their checksums"),
    Lane.UPKEEP,
    timedelta(hours=20),
)
# It keeps the pages that it has read, so the next attempt goes on from there.
READ_SCAN = _declare(
    "intake.ocr",
    "portal.page_text.reading_job:read_scan",
    Message("Reading the text of a file"),
    Lane.BACKGROUND,
    timedelta(hours=12),
)
