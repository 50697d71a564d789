"""The `jobs` table is the truth, written with the change that owes the work. Huey only wakes a worker."""

import logging
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from datetime import timedelta
from functools import cache
from typing import Any

import sqlalchemy as sa
from huey import PostgresHuey, SqliteHuey

from indexer.messages import Message, Problem
from portal import clock, features
from portal.archive import Archive, Db
from portal.jobs.models import Job, JobState

LEASE = timedelta(seconds=60)
MOST_ATTEMPTS = 5
_LONGEST_WAIT_SECONDS = 900
_ADDED = "added jobs"
log = logging.getLogger(__name__)


class TryLater(Problem):
    """Something outside is away (a token, a mail server, a disk). The job waits for it, however long."""


class GiveUp(Problem):
    """Trying again would end the same way. The job fails at once, and waits for staff."""


class Queue:
    def __init__(self, archive: Archive) -> None:
        url = archive.engine.url
        if url.get_backend_name() == "postgresql":
            dsn = url.set(drivername="postgresql").render_as_string(hide_password=False)
            self.huey = PostgresHuey("phongdoc", dsn=dsn, results=False, blocking=False, connect_timeout=5)
        else:
            self.huey = SqliteHuey("phongdoc", filename=str(archive.settings.data / "queue.sqlite"), results=False)
        self.wake = self.huey.task(name="run_job")(lambda job_id: run(archive, job_id))

    def close(self) -> None:
        self.huey.storage.close()


def enqueue(db: Db, kind: str, subject: str = "", **arguments: Any) -> None:
    """Owe a call of `HANDLERS[kind](archive, **arguments)`. It may run twice, so handlers are idempotent."""
    job = Job(kind=kind, subject=subject, arguments=arguments)
    db.add(job)
    db.info.setdefault(_ADDED, []).append(job)


@sa.event.listens_for(Db, "after_commit")
def _wake_workers(db: Db) -> None:
    try:
        for job in db.info.pop(_ADDED, []):
            if key := sa.inspect(job).identity:  # reading job.id could need a query, and none can run here
                db.archive.shared(Queue).wake(*key)
    except Exception:  # the change is committed, and the next re-queue finds its job
        log.exception("could not wake a worker")


@cache
def _handlers() -> dict[str, Callable[..., None]]:
    return {kind: call for module in features.modules("jobs") for kind, call in getattr(module, "HANDLERS", {}).items()}


def _is_due() -> sa.ColumnElement[bool]:
    return sa.and_(Job.state != JobState.FAILED, Job.due_at <= clock.now())


def _due(archive: Archive) -> list[int]:
    with archive.session() as db:
        return list(db.scalars(sa.select(Job.id).where(_is_due()).order_by(Job.due_at, Job.id).limit(500)))


def requeue_due(archive: Archive) -> None:
    queue = archive.shared(Queue)
    if not queue.huey.pending_count():
        for job_id in _due(archive):
            queue.wake(job_id)


def run_due(archive: Archive) -> None:
    """Run here and now whatever is due, and whatever that leads to."""
    while due := _due(archive):
        for job_id in due:
            run(archive, job_id)


def run(archive: Archive, job_id: int) -> None:
    claim = sa.update(Job).where(Job.id == job_id, _is_due()).returning(Job)
    with archive.transaction() as db:
        job = db.scalar(claim.values(state=JobState.RUNNING, due_at=clock.now() + LEASE, attempts=Job.attempts + 1))
    if job is None:
        return
    try:
        with _renewed_lease(archive, job_id):
            _handlers()[job.kind](archive, **job.arguments)
    except Exception as error:  # whatever it was, staff must see it and be able to retry
        _record_failure(archive, job, error)
    else:
        with archive.transaction() as db:
            db.execute(sa.delete(Job).where(Job.id == job_id))


@contextmanager
def _renewed_lease(archive: Archive, job_id: int) -> Iterator[None]:
    finished = threading.Event()

    def renew() -> None:
        while not finished.wait(LEASE.total_seconds() / 4):
            try:
                with archive.transaction() as db:
                    db.execute(sa.update(Job).where(Job.id == job_id).values(due_at=clock.now() + LEASE))
            except sa.exc.OperationalError:
                log.warning("could not renew the lease of job %s", job_id)

    renewer = threading.Thread(target=renew, daemon=True)
    renewer.start()
    try:
        yield
    finally:
        finished.set()
        renewer.join()


def _record_failure(archive: Archive, job: Job, error: Exception) -> None:
    if isinstance(error, Problem):
        message = error.message
    elif isinstance(error, OSError):
        message = Message("A disk or a folder failed: %(cause)s.", cause=error.strerror or type(error).__name__)
    else:
        log.exception("job %s (%s) failed", job.id, job.kind)
        message = Message("Unexpected error (%(cause)s). The server's log has more.", cause=type(error).__name__)
    waits = isinstance(error, TryLater | OSError | sa.exc.OperationalError) or job.attempts < MOST_ATTEMPTS
    waits = waits and not isinstance(error, GiveUp)
    pause = timedelta(seconds=min(10 * 2 ** min(job.attempts, 10), _LONGEST_WAIT_SECONDS))
    state = JobState.WAITING if waits else JobState.FAILED
    with archive.transaction() as db:
        db.execute(
            sa.update(Job).where(Job.id == job.id).values(state=state, due_at=clock.now() + pause, error=message)
        )


def failed(db: Db, subject: str) -> list[Job]:
    return list(db.scalars(sa.select(Job).where(Job.subject == subject, Job.state == JobState.FAILED)))


def retry(db: Db, job: Job) -> None:
    if job.state != JobState.RUNNING:
        job.state, job.due_at, job.attempts = JobState.WAITING, clock.now(), 0
        db.info.setdefault(_ADDED, []).append(job)
