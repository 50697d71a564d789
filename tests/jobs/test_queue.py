from contextlib import suppress
from datetime import timedelta
from pathlib import Path

import pytest
import sqlalchemy as sa
import time_machine

from portal import clock, module_registry
from portal.jobs import handlers, service
from portal.jobs.kinds import KINDS
from portal.jobs.models import Job
from tests.support.site import words_of

pytestmark = pytest.mark.database


def test_only_a_committed_job_is_queued(db, archive):
    service.enqueue(db, "mail", mail_id=0)
    db.flush()
    db.rollback()
    service.enqueue(db, "mail", mail_id=0)
    db.flush()
    db.expire_all()
    db.commit()
    huey = archive.shared(service.Queue).lanes["mail"]
    assert huey.pending_count() == 1
    huey.execute(huey.dequeue())
    assert db.scalar(sa.select(sa.func.count(Job.id))) == 0


def test_what_the_queue_lost_is_made_good_from_the_table_once(db, archive):
    service.enqueue(db, "mail", mail_id=0)
    db.commit()
    huey = archive.shared(service.Queue).lanes["mail"]
    huey.flush()
    for _ in range(2):
        service.requeue_due(archive)
    assert huey.pending_count() == 1


def test_a_job_that_keeps_failing_stops_and_shows_on_the_staff_page(db, office, signed_in):
    service.enqueue(db, "draft", item_id=404)
    for day in range(service.MOST_ATTEMPTS + 2):
        with time_machine.travel(clock.start_of(clock.days_from_today(day + 1))):
            office.work()
    job = db.scalars(sa.select(Job)).one()
    assert (job.state, job.attempts) == ("failed", service.MOST_ATTEMPTS)
    assert "NoResultFound" in words_of(signed_in(office.administrator).get("/staff/jobs"))


def test_a_small_order_does_not_wait_for_the_whole_of_a_large_one(db, archive):
    for subject, count in (("large", 3), ("small", 1)):
        for _ in range(count):
            service.enqueue(db, "prepare", subject, request_id=0, item_ids=[])
        db.commit()
    huey = archive.shared(service.Queue).lanes["paid"]
    order = [db.get(Job, huey.dequeue().args[0]).subject for _ in range(4)]
    assert order == ["large", "small", "large", "large"]


def test_huey_delays_the_next_attempt(db, archive):
    service.enqueue(db, "draft", item_id=404)
    db.commit()
    huey = archive.shared(service.Queue).lanes["paid"]
    for _ in range(2):  # the attempt, then the task for the next one, which is not yet due
        huey.execute(huey.dequeue())
    (delayed,) = huey.scheduled()
    job = db.scalars(sa.select(Job).execution_options(populate_existing=True)).one()
    assert (job.attempts, huey.pending_count(), delayed.eta) == (1, 0, job.due_at.replace(tzinfo=None))


@pytest.mark.parametrize("waited_before", [0, 40])
def test_a_job_that_takes_its_worker_with_it_fails_in_the_end(db, office, signed_in, monkeypatch, waited_before):
    deaths = []

    def die(_archive, **_arguments):
        deaths.append(1)
        raise SystemExit

    monkeypatch.setitem(handlers.loaded, "draft", die)
    db.add(job := Job(kind="draft", arguments={}, attempts=waited_before))
    for hour in range(7):
        with time_machine.travel(clock.now() + timedelta(hours=hour)), suppress(SystemExit):
            office.work()
    assert (job.state, len(deaths)) == ("failed", 5)
    administrator = signed_in(office.administrator)
    assert "dừng giữa chừng" in words_of(administrator.get("/staff/jobs"))
    administrator.post("/staff/jobs/retry")
    db.refresh(job)
    assert (job.state, job.attempts) == ("waiting", 0)


def test_every_kind_of_job_and_every_module_of_jobs_or_tables_is_listed():
    assert KINDS.keys() == {kind for kind in KINDS if callable(handlers.handler_of(kind))}
    root = Path(module_registry.__file__).parent
    for name in ("jobs", "models"):
        packages = (".".join(path.relative_to(root).parts[:-1]) for path in root.glob(f"*/**/{name}.py"))
        assert {one.__name__ for one in module_registry.modules(name)} >= {
            f"portal.{one}.{name}" for one in packages if not one.startswith("web")
        }
