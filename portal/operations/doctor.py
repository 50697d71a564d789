"""The checks of `phongdoc doctor`: what is missing from this installation, and how to mend it."""

import shutil
import tempfile
from collections.abc import Callable, Iterator
from contextlib import closing
from dataclasses import dataclass
from datetime import datetime, timedelta
from itertools import islice
from pathlib import Path
from typing import Literal

import sqlalchemy as sa

from indexer.messages import Problem
from portal import clock, connection_budget, database, migration_guard
from portal.accounts import service as accounts
from portal.accounts.models import EVERYDAY_ROLES, Role
from portal.archive import Archive
from portal.copies import fonts_and_signer, making
from portal.database import Fact
from portal.fees import ledger, tariff, vnpay, vnpay_queries
from portal.jobs.models import Job
from portal.notices import smtp
from portal.operations import disks, job_processes, overdue_reminders, serving_checks, worker
from portal.operations.backup import package_locations
from portal.page_text import progress, reading_queue
from portal.search.engines.base import Group
from portal.search.index import indexing
from portal.settings import Settings
from portal.staffing import limits

Status = Literal["ok", "warning", "error"]
# A status and a message; and a remedy, if the check's usual one would mislead.
Verdict = tuple[Status, str] | tuple[Status, str, str]
_LOW_DISK = 2 * 2**30
_MAKE_ROOM = "Make room on that disk, and see that the service's user may write there."
_NEWER_SQLITE = "Debian 12, Ubuntu 22.04 and python.org's builds have one."
_CONNECTIONS_ALLOWED = sa.text(
    "SELECT CAST(current_setting('max_connections') AS int) "
    "- CAST(current_setting('superuser_reserved_connections') AS int)"
)
_OFFICE_FILE = "application/vnd.openxmlformats-officedocument.wordprocessingml.document"


@dataclass
class Diagnosis:
    """The result of one check, with the remedy if it did not pass."""

    name: str
    status: Status
    message: str
    remedy: str = ""


def _database(archive: Archive) -> Verdict:
    with archive.session() as db:
        staff, gaps = accounts.active_staff(db), limits.gaps(db)
    if missing := [role for role in EVERYDAY_ROLES if not any(user.has_role(role) for user in staff)]:
        return "warning", f"{archive.engine.dialect.name} answers, but no active account is {' or '.join(missing)}"
    if gaps:
        return "warning", " ".join(map(str, gaps)), "Lift a colleague's limits on their page under Accounts."
    return "ok", f"{archive.engine.dialect.name} answers, and every role is filled"


def _index(archive: Archive) -> Verdict:
    if not indexing.is_built(archive):
        return "error", "there is no index"
    indexing.engine_of(archive).finds(Group(), 1)
    waiting = indexing.backlog(archive)
    return (
        ("warning", f"{waiting} changes have not reached the index")
        if waiting
        else ("ok", "it answers and is up to date")
    )


def _font(archive: Archive) -> Verdict:
    fonts = fonts_and_signer.marks_of(archive).fonts
    return (
        ("ok", fonts.regular.name)
        if fonts.prescribed
        else ("warning", f"{fonts.regular.name} is not the prescribed font")
    )


def _signer(archive: Archive) -> Verdict:
    with archive.session() as db:
        if not fonts_and_signer.can_sign(db):
            return "warning", "there is none, so certified copies are refused"
        desks = fonts_and_signer.desks_in_charge(db)
    signer = fonts_and_signer.open_archive_signer(archive)
    about = f"{signer.name}, valid until {signer.expires_at:%Y-%m-%d}"
    if desks:
        about += f", at the signing desk “{desks[0].name}”, last seen {clock.format_time(desks[0].seen_at)}"
    else:
        signer.check()
    if signer.is_test:
        return "warning", f"a test signer, with no legal value: {about}"
    if signer.chain_warning:
        return "warning", f"{about}. {signer.chain_warning}"
    if signer.expires_soon:
        return "warning", f"it expires within 30 days: {about}"
    return ("ok", about) if archive.settings.timestamp_url else ("warning", f"no time-stamp server is set: {about}")


def _mail(archive: Archive) -> Verdict:
    if not archive.settings.smtp_host or not archive.settings.archive_email:
        return "warning", "no mail server or no sender is set"
    with smtp.connection(archive.settings):
        return "ok", f"{archive.settings.smtp_host} takes our connection"


def _tools(archive: Archive) -> Verdict:
    marks, settings = fonts_and_signer.marks_of(archive), archive.settings
    missing = [
        str(lack) for kind in ("video/mp4", "audio/mpeg", _OFFICE_FILE) for lack in making.missing_tools(kind, marks)
    ]
    if settings.clamav and not shutil.which(settings.clamav):
        missing.append(f"{settings.clamav} is not found.")
    return (
        ("warning", " ".join(dict.fromkeys(missing)))
        if missing
        else ("ok", "sound, video and Office files can be served")
    )


def _text(archive: Archive) -> Verdict:
    with archive.session() as db:
        backlog = progress.backlog(db)
        unreadable = db.scalar(sa.select(sa.func.count()).select_from(progress.UNREADABLE.order_by(None).subquery()))
    engines = " and ".join(reading_queue.ocr_engines_in_use(archive.settings))
    about = f"{backlog.pages} pages wait to be read; " + (f"OCR is on, with {engines}" if engines else "OCR is off")
    if backlog.obstacles:
        return "warning", about, " ".join(map(str, backlog.obstacles))
    return ("warning", f"{about}; {unreadable} files could not be read") if unreadable else ("ok", about)


def _packages(archive: Archive) -> Verdict:
    with archive.session() as db:
        paths, outside = package_locations.all_paths(db), package_locations.count_outside_the_store(db)
    if gone := package_locations.missing_among(paths):
        return "error", f"{len(gone)} of {len(paths)} are not in their place, such as {gone[0]}"
    left_out = f"; {outside} lie outside the store, and need a backup of their own" if outside else ""
    return "ok", f"all {len(paths)} are in their place{left_out}"


def _disk(archive: Archive) -> Verdict:
    for folder in (archive.settings.data, Path(tempfile.gettempdir())):
        if fault := disks.why_unwritable(folder):
            return "error", fault
    free = shutil.disk_usage(archive.settings.data).free
    return "warning" if free < _LOW_DISK else "ok", f"{free / 2**30:.1f} GiB free"


def _jobs(archive: Archive) -> Verdict:
    with archive.session() as db:
        last, troubled = (
            db.get(Fact, worker.LAST_SWEEP),
            db.scalar(sa.select(sa.func.count()).where(Job.error.is_not(None))),
        )
    if not last or clock.now() - datetime.fromisoformat(last.value) > timedelta(minutes=10):
        return "warning", "no worker has run in the last 10 minutes"
    return (
        ("warning", f"{troubled} jobs have failed or are waiting")
        if troubled
        else ("ok", "a worker ran in the last 10 minutes")
    )


def _upkeep(archive: Archive) -> Verdict:
    try:
        database.require_recent_sqlite()
    except Problem as problem:
        return "error", f"a backup is an SQLite file, also of PostgreSQL. {problem}", _NEWER_SQLITE
    folder = archive.settings.backup_folder
    if folder and (fault := disks.why_unwritable(folder)):
        return "error", f"no backup can be made: {fault}", "Mount the disk for backups, or make room on it."
    with archive.session() as db:
        late = [str(one.message) for one in overdue_reminders.overdue(db) if one.role == Role.ADMINISTRATOR]
    return ("warning", " ".join(late)) if late else ("ok", "no backup and no check of files is overdue")


def _money(archive: Archive) -> Verdict:
    with archive.session() as db:
        if unentered := ledger.invoices_without_entries(db, 20):
            return (
                "error",
                f"an earlier release ran on after the upgrade, and left out of the ledger: {', '.join(unentered)}",
                "Stop every process of that release. Have the cashier add these to their days' reconciliation by hand.",
            )
        if faulty := list(islice(ledger.faults(db), 5)):
            return (
                "error",
                f"the ledger does not add up for {', '.join(faulty)}",
                "Have the cashier look at their rows, from /staff/payments. Was the database changed by hand?",
            )
    if not (archive.settings.tax_code and archive.settings.receipt_symbol):
        return "warning", "the ledger adds up, but receipts lack the tax code or the form symbol"
    return "ok", "the ledger adds up"


def _vnpay(archive: Archive) -> Verdict:
    settings = archive.settings
    if not vnpay.is_configured(settings):
        is_begun = settings.vnpay_url or settings.vnpay_terminal or settings.vnpay_secret.get_secret_value()
        return ("warning", "it is off, since some of its settings are missing") if is_begun else ("ok", "not in use")
    address = vnpay_queries.address_of(settings)
    guessed = "" if settings.vnpay_query_url else "PHONGDOC_VNPAY_QUERY_URL is not set, so the address is a guess. "
    try:
        vnpay_queries.check_connection(settings)
    except Problem as problem:
        return "error", f"{guessed}{address}: {problem} A payment whose notice is lost will wait for a cashier."
    return "warning" if guessed else "ok", f"{guessed}{address} answers our questions"


def _budget(archive: Archive) -> Verdict:
    if archive.engine.dialect.name != "postgresql":
        return "ok", "SQLite has no limit on connections"
    with archive.session() as db:
        allowed = db.scalar(_CONNECTIONS_ALLOWED)
    site, work = connection_budget.budget_of(archive.settings), job_processes.most_connections(archive.settings)
    about = f"each site holds up to {site} connections and each worker up to {work}; PostgreSQL allows {allowed}"
    return "warning" if site + work > allowed else "ok", about


def _site(archive: Archive) -> Verdict:
    settings = archive.settings
    with archive.session() as db:
        lacks = {
            "the archive has no name": settings.archive_name == Settings.model_fields["archive_name"].default,
            "DIPs will lack the archive's code": not settings.archive_code,
            "the public address is not https": not settings.base_url.startswith("https:"),
            "the tariff has example rates": bool(tariff.in_force(db).examples),
            "demo passwords are in use": serving_checks.has_demo_passwords(archive),
        }
    found = [lack for lack, holds in lacks.items() if holds]
    return ("warning", "; ".join(found)) if found else ("ok", settings.base_url)


_CHECKS: dict[str, tuple[Callable[[Archive], Verdict], str]] = {
    "database": (_database, "Add staff with: phongdoc user add LOGIN --name NAME --role ROLE"),
    "index": (_index, "Check PHONGDOC_SEARCH_URL and its credentials, then run: phongdoc reindex"),
    "font": (_font, "Install Times New Roman or Liberation Serif (fonts-liberation2), or set PHONGDOC_FONT."),
    "signer": (_signer, "Set PHONGDOC_SIGNER_PKCS12 or PHONGDOC_SIGNER_PKCS11_MODULE, and PHONGDOC_TIMESTAMP_URL."),
    "mail": (_mail, "Set PHONGDOC_SMTP_HOST, its port, user and password, and PHONGDOC_ARCHIVE_EMAIL."),
    "tools": (_tools, "Install what is named, if the archive holds such files."),
    "text": (_text, "phongdoc text, or /staff/text/files, says why for each."),
    "packages": (_packages, "Mount the package store, or run phongdoc index on its new place."),
    "disk": (_disk, _MAKE_ROOM),
    "jobs": (_jobs, "Start phongdoc serve or phongdoc worker, and look at /staff/jobs."),
    "upkeep": (_upkeep, "Set PHONGDOC_BACKUP_FOLDER, keep a worker running, and look at /staff/settings/backups."),
    "money": (_money, "Set PHONGDOC_TAX_CODE and PHONGDOC_RECEIPT_SYMBOL. The ledger is at /staff/payments/day."),
    "vnpay": (_vnpay, "Set PHONGDOC_VNPAY_URL, _QUERY_URL, _TERMINAL and _SECRET to what VNPay gave the archive."),
    "budget": (_budget, "Raise max_connections, or lower PHONGDOC_DATABASE_CONNECTIONS or PHONGDOC_WORKER_THREADS."),
    "site": (_site, "Set PHONGDOC_ARCHIVE_NAME, _ARCHIVE_CODE and _BASE_URL, and confirm the rates at /staff/tariff."),
}


def examine(settings: Settings) -> Iterator[Diagnosis]:
    """Run every check. If the archive cannot be opened, say only why."""
    try:
        archive = Archive(settings)
    except (Problem, OSError, sa.exc.DBAPIError) as error:
        yield Diagnosis("database", "error", _cause_of(error), _remedy_for_opening(error))
        if settings.data.is_dir() and (fault := disks.why_unwritable(settings.data)):
            yield Diagnosis("disk", "error", fault, _MAKE_ROOM)
        return
    with closing(archive):
        for name, (check, usual_remedy) in _CHECKS.items():
            try:
                status, message, *own_remedy = check(archive)
            except (Problem, OSError, sa.exc.DBAPIError) as error:
                status, message, own_remedy = "error", _cause_of(error), []
            remedy = own_remedy[0] if own_remedy else usual_remedy
            yield Diagnosis(name, status, message, "" if status == "ok" else remedy)


def _cause_of(error: Exception) -> str:
    return str(getattr(error, "orig", error)).strip()


def _remedy_for_opening(error: Exception) -> str:
    if isinstance(error, migration_guard.StillRunning):
        return "Stop the earlier release on every machine, and restart any connection pooler."
    if isinstance(error, database.SqliteTooOld):
        return _NEWER_SQLITE
    return "Check PHONGDOC_DATA and PHONGDOC_DATABASE_URL, and that the server runs."
