"""Queues jobs, runs them and retries them.

The `jobs` table is the outbox: a row is written in the transaction that needs the work, and outlives any crash. Huey
queues, orders, delays and runs what the outbox hands it.
"""

import logging
import math
import threading
import time
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from datetime import datetime, timedelta
from functools import partial
from typing import TYPE_CHECKING, Any

import sqlalchemy as sa

from indexer.messages import Message
from portal import clock
from portal.archive import Archive, Db
from portal.database import Fact
from portal.jobs import failures, handlers
from portal.jobs.failures import MOST_ATTEMPTS as MOST_ATTEMPTS
from portal.jobs.failures import GiveUp as GiveUp
from portal.jobs.failures import TryLater as TryLater
from portal.jobs.kinds import PREPARE_ITEMS, READ_SCAN, Lane, kind_of
from portal.jobs.models import Job, JobState

if TYPE_CHECKING:
    from huey import Huey

LEASE = timedelta(seconds=60)
_FOR_THE_QUEUE = "jobs for the queue"
# The job that this thread is running.
current = ContextVar[int | None]("job", default=None)
log = logging.getLogger(__name__)


class Queue:
    """The Huey queues, one for each lane.

    A task names only a job's row, so a task that arrives twice runs once.
    """

    def __init__(self, archive: Archive) -> None:
        self.lanes = dict(zip(Lane, _open_lanes(archive), strict=True))
        self.huey = self.lanes[Lane.PAID]
        # A worker replaces this, to run each job in another process.
        self.runner: Callable[[int], None] = partial(run, archive)
        self._tasks = {lane: huey.task(name="run_job")(self._run) for lane, huey in self.lanes.items()}

    def wake(self, job_id: int, kind: str = PREPARE_ITEMS, not_before: datetime | None = None, place: int = 0) -> None:
        """Put a job on its lane's queue, to run now or at `not_before`.

        `place` counts the jobs of its kind that were queued before it in the same transaction, and lowers its priority.
        So the first item of a small request goes before the second of a large one.
        """
        task = self._tasks[kind_of(kind).lane]
        priority = kind_of(kind).priority - place
        if not_before and not_before > clock.now():
            task.schedule((job_id,), eta=not_before, priority=priority)
        else:
            task(job_id, priority=priority)

    def job_ids(self) -> set[int]:
        """Return the ids of all jobs that Huey holds, queued or delayed."""
        return {task.args[0] for huey in self.lanes.values() for task in (*huey.pending(), *huey.scheduled())}

    def close(self) -> None:
        """Close the queues' connections."""
        for huey in self.lanes.values():
            huey.storage.close()

    def _run(self, job_id: int) -> None:
        self.runner(job_id)


def _open_lanes(archive: Archive) -> list["Huey"]:
    # Huey imports the PostgreSQL driver, which is slow.
    from huey import SqliteHuey

    from portal.jobs import postgres_queue

    names = [f"phongdoc_{lane}" for lane in Lane]
    url = archive.engine.url
    if url.get_backend_name() == "postgresql":
        return postgres_queue.open_lanes(url.set(drivername="postgresql").render_as_string(hide_password=False), names)
    return [SqliteHuey(name, filename=str(archive.settings.data / "queue.sqlite"), results=False) for name in names]


def enqueue(db: Db, kind: str, subject: str = "", **arguments: Any) -> None:
    """Add a job, which calls its handler as `handler(archive, **arguments)` once this transaction commits.

    `kind` is a constant of `portal.jobs.kinds`. `subject` says what the job is about, such as a request's code. A job
    may run twice, so handlers are idempotent.
    """
    job = Job(kind=kind, subject=subject, arguments=arguments)
    db.add(job)
    _queue_on_commit(db, job)


def enqueue_at_intervals(db: Db, kind: str, interval: timedelta) -> None:
    """Add a job of this kind, unless one is under way or was queued within the interval.

    Sweeps call this. The new job replaces one that has failed.
    """
    db.take_lock(kind)
    last = db.get(Fact, f"queued {kind}")
    if last and timedelta(0) <= clock.now() - datetime.fromisoformat(last.value) < interval:
        return
    under_way = sa.select(Job.id).where(Job.kind == kind, Job.state != JobState.FAILED)
    if not db.scalar(under_way.limit(1)):
        db.execute(sa.delete(Job).where(Job.kind == kind))
        db.merge(Fact(name=f"queued {kind}", value=clock.now().isoformat()))
        enqueue(db, kind)


def _queue_on_commit(db: Db, job: Job) -> None:
    db.info.setdefault(_FOR_THE_QUEUE, []).append((job, job.kind, job.due_at))


@sa.event.listens_for(Db, "after_commit")
def _hand_to_the_queue(db: Db) -> None:
    queued_before = Counter[str]()
    try:
        for job, kind, due_at in db.info.pop(_FOR_THE_QUEUE, []):
            if key := sa.inspect(job).identity:  # reading job.id could need a query, and none can run here
                db.archive.shared(Queue).wake(key[0], kind, due_at, queued_before[kind])
                queued_before[kind] += 1
    except Exception:  # the change is committed, and `requeue_due` finds its job
        log.exception("could not queue a job")


def _is_due() -> sa.ColumnElement[bool]:
    """Return the SQL condition for a job that should run now. A running job is due when its lease has run out."""
    return sa.and_(Job.state != JobState.FAILED, Job.due_at <= clock.now())


def _due_jobs(archive: Archive) -> dict[int, str]:
    with archive.session() as db:
        return dict(db.execute(sa.select(Job.id, Job.kind).where(_is_due()).order_by(Job.due_at, Job.id)).all())


def requeue_due(archive: Archive) -> None:
    """Queue the due jobs that Huey has lost or never got: after a crash, a restore or an upgrade."""
    queue = archive.shared(Queue)
    due = _due_jobs(archive)
    queued = queue.job_ids() if due else set()
    for job_id, kind in due.items():
        if job_id not in queued:
            queue.wake(job_id, kind)


def run_due(archive: Archive, seconds_for_text: float = math.inf) -> None:
    """Run every due job in this process, and then any that those have added.

    Each job that reads text adds the next, which can go on for days. None is started after `seconds_for_text`.
    """
    end = time.monotonic() + seconds_for_text
    while due := [one for one, kind in _due_jobs(archive).items() if kind != READ_SCAN or time.monotonic() < end]:
        for job_id in due:
            run(archive, job_id)


def run(archive: Archive, job_id: int) -> None:
    """Make one attempt at a job, in this process.

    Nothing happens if the job is done, not due, or with another worker.
    """
    with archive.transaction() as db:
        job = _claim(db, job_id)
    if job is None:
        return
    before = current.set(job_id)
    try:
        archive.reload_site_settings()
        with _renewed_lease(archive, job_id):
            handlers.handler_of(job.kind)(archive, **job.arguments)
    except Exception as error:  # whatever it was, staff must see it and be able to retry
        with _unfinished(archive, job_id) as stored:
            failures.record_error(stored or job, error)
    else:
        with archive.transaction() as db:
            db.execute(sa.delete(Job).where(Job.id == job_id))
    finally:
        current.reset(before)


def record_death(archive: Archive, job_id: int, cause: Message) -> None:
    """Record that a job's process ended before the job did. Whoever saw it end calls this."""
    with _unfinished(archive, job_id) as job:
        if job and job.state != JobState.FAILED:
            failures.note_death(job, cause)


def requeue_interrupted(archive: Archive, job_id: int) -> None:
    """Return a running job to the queue, without counting the attempt.

    It is for a job that was cut short because its worker was asked to stop, which is no fault of the job's.
    """
    with _unfinished(archive, job_id) as job:
        if job and job.state == JobState.RUNNING:
            job.state = JobState.WAITING
            job.due_at = clock.now()
            job.attempts = max(job.attempts - 1, 0)


@contextmanager
def _unfinished(archive: Archive, job_id: int) -> Iterator[Job | None]:
    """Yield the job's row to be changed, or None if it is gone. If it then waits, Huey delays it until it is due."""
    with archive.transaction() as db:
        job = db.get(Job, job_id)
        yield job
        if job and job.state == JobState.WAITING:
            _queue_on_commit(db, job)


def _claim(db: Db, job_id: int) -> Job | None:
    """Take the lease of a due job and mark it as running. Returns None if it must not run now."""
    leased = sa.update(Job).where(Job.id == job_id, _is_due()).values(due_at=clock.now() + LEASE)
    job: Job | None = db.scalar(leased.returning(Job))
    if job is None:
        return None
    if job.state == JobState.RUNNING:  # its last worker died, and nobody was there to see it
        failures.note_death(job, failures.DIED)
    if job.state == JobState.FAILED:
        return None
    job.state = JobState.RUNNING
    job.attempts += 1
    job.due_at = clock.now() + LEASE
    return job


@contextmanager
def _renewed_lease(archive: Archive, job_id: int) -> Iterator[None]:
    """Keep renewing the job's lease during the block, so that no other worker takes it for dead."""
    finished = threading.Event()

    def renew() -> None:
        while not finished.wait(LEASE.total_seconds() / 4):
            try:
                with archive.transaction() as db:
                    db.execute(sa.update(Job).where(Job.id == job_id).values(due_at=clock.now() + LEASE))
            except (sa.exc.OperationalError, sa.exc.TimeoutError):
                log.warning("could not renew the lease of job %s", job_id)

    renewer = threading.Thread(target=renew, daemon=True)
    renewer.start()
    try:
        yield
    finally:
        finished.set()
        renewer.join()


def failed(db: Db, subject: str) -> list[Job]:
    """Return the subject's failed jobs, which wait for staff."""
    return list(db.scalars(sa.select(Job).where(Job.subject == subject, Job.state == JobState.FAILED)))


def retry(db: Db, job: Job) -> None:
    """Queue a job again at once, with its attempts reset. A running job is left alone."""
    if job.state != JobState.RUNNING:
        job.state = JobState.WAITING
        job.due_at = clock.now()
        job.attempts = job.deaths = 0
        _queue_on_commit(db, job)


def is_under_way(db: Db, subject: str) -> bool:
    """Return True if the subject has a waiting or running job that has met no error."""
    return db.scalar(sa.select(Job.id).where(Job.subject == subject, Job.error.is_(None)).limit(1)) is not None


def is_delayed(db: Db, subject: str) -> bool:
    """Return True if one of the subject's jobs has met an error, and waits for another attempt or for staff."""
    return db.scalar(sa.select(Job.id).where(Job.subject == subject, Job.error.is_not(None)).limit(1)) is not None
