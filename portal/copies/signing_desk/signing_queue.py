"""The queue of jobs that wait for the clerk, and the exchange of digests and signatures with the agent."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import timedelta

import sqlalchemy as sa

from indexer.messages import Conflict, Message
from portal import clock
from portal.access import policy
from portal.archive import Db
from portal.audit import service as audit
from portal.batches import in_batches
from portal.catalogue.models import Record
from portal.copies.signing_desk import pairing
from portal.copies.signing_desk.models import Desk, Digest, SigningTask
from portal.jobs import service as jobs
from portal.jobs.models import Job, JobState

AT_THE_DESK = Message("It waits for the clerk to sign it at the signing desk.")
# How long a silent agent is waited for.
LEASE = timedelta(seconds=20)
MOST_AT_ONCE = 200
WAITING_JOBS = sa.select(SigningTask.job_id).join(Job).where(Job.state != JobState.FAILED)


@dataclass
class PollAnswer:
    """The answer to an agent's poll: jobs still under way, jobs stopped with their causes, and digests to sign."""

    going: list[int] = field(default_factory=list)
    stopped: dict[int, Message] = field(default_factory=dict)
    digests: Sequence[Digest] = ()


def count(db: Db, subject: str | None = None) -> int:
    """Count the jobs that wait for the signing desk, or only those with this subject."""
    waiting = WAITING_JOBS.where(Job.subject == subject) if subject else WAITING_JOBS
    return db.scalar(sa.select(sa.func.count()).select_from(waiting.subquery())) or 0


def waiting(db: Db) -> list[tuple[SigningTask, list[Record]]]:
    """Return the waiting jobs, oldest first, each with those of its records that are still public."""
    found = db.scalars(
        sa.select(SigningTask)
        .where(SigningTask.job_id.in_(WAITING_JOBS))
        .order_by(SigningTask.job_id)
        .limit(MOST_AT_ONCE)
    ).all()
    public = {
        record.id: record
        for ids in in_batches({record_id for task in found for record_id in task.record_ids})
        for record in db.scalars(sa.select(Record).where(Record.id.in_(ids), policy.PUBLIC))
    }
    return [(task, [public[one] for one in task.record_ids if one in public]) for task in found]


def agree(db: Db, desk: Desk, job_ids: Collection[int], certificate_sha256: str) -> None:
    """Record that the desk's clerk agrees to sign for these jobs, and queue them to run again.

    Jobs that another desk is signing are skipped.
    """
    if certificate_sha256 != pairing.certificates_of(desk)[0].sha256.hex():
        raise Conflict(Message("This is not the certificate that was paired. After a renewal, pair again."))
    db.take_lock("signing desk")
    for task in db.scalars(sa.select(SigningTask).where(SigningTask.job_id.in_(job_ids))).all():
        if task.desk_id == desk.id or not task.is_agreed:  # else another desk is signing it
            task.desk_id, task.agreed_until = desk.id, clock.now() + LEASE
            audit.log(db, "desk.agreed", None, task.job.subject, desk.name)
            jobs.retry(db, task.job)


def answer_poll(db: Db, desk: Desk, job_ids: Collection[int], signatures: Mapping[int, str]) -> PollAnswer:
    """Answer an agent's poll: store its signatures, renew its lease, and return what it should do next."""
    own = sa.select(SigningTask.job_id).where(SigningTask.desk_id == desk.id, SigningTask.job_id.in_(job_ids))
    for digest_id, signature in signatures.items():
        db.execute(sa.update(Digest).where(Digest.id == digest_id, Digest.job_id.in_(own)).values(signature=signature))
    ending = SigningTask.job_id.in_(own), SigningTask.agreed_until < clock.now() + LEASE * 0.75
    if db.scalar(sa.select(SigningTask.job_id).where(*ending).limit(1)):  # else each call would be a writer
        db.execute(sa.update(SigningTask).where(*ending).values(agreed_until=clock.now() + LEASE))
    poll = PollAnswer()
    for task in db.scalars(sa.select(SigningTask).where(SigningTask.job_id.in_(job_ids))).all():
        if cause := _why_stopped(db, desk, task):
            poll.stopped[task.job_id] = cause
        else:
            poll.going.append(task.job_id)
    unsigned = sa.select(Digest).where(Digest.job_id.in_(poll.going), Digest.signature == "")
    poll.digests = db.scalars(unsigned.order_by(Digest.id)).all()
    return poll


def _why_stopped(db: Db, desk: Desk, task: SigningTask) -> Message | None:
    """Return why the job will not go on at this desk, or None if it will.

    A job that just missed the agreement is retried, and one that stopped for another cause is released.
    """
    job = task.job
    if task.desk_id != desk.id:
        return Message("Another signing desk has taken it.")
    if job.state == JobState.RUNNING or (job.state == JobState.WAITING and job.due_at <= clock.now()):
        return None
    if job.error == AT_THE_DESK:  # it had looked just before the clerk agreed
        jobs.retry(db, job)
        return None
    task.desk_id = task.agreed_until = None
    return job.error
