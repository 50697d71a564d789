import sqlalchemy as sa
import time_machine

from portal import clock
from portal.jobs import service
from portal.jobs.models import Job
from tests.support.site import words_of


def test_only_a_committed_job_wakes_a_worker(db, archive):
    service.enqueue(db, "mail", mail_id=0)
    db.flush()
    db.rollback()
    service.enqueue(db, "mail", mail_id=0)
    db.flush()
    db.expire_all()
    db.commit()
    huey = archive.shared(service.Queue).huey
    assert huey.pending_count() == 1
    huey.execute(huey.dequeue())
    assert db.scalar(sa.select(sa.func.count(Job.id))) == 0


def test_a_lost_wake_up_is_made_good_from_the_table(db, archive):
    service.enqueue(db, "mail", mail_id=0)
    db.commit()
    huey = archive.shared(service.Queue).huey
    huey.flush()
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
