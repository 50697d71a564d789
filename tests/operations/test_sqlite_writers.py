import threading

import pytest
import sqlalchemy as sa
from filelock import Timeout

from portal.search.models import Abbreviation
from tests.support.processes import wait_until


def test_a_waiting_writer_comes_before_a_run_of_transactions_begins_again(archive, db):
    if archive.engine.dialect.name != "sqlite":
        pytest.skip("PostgreSQL locks rows, not the database")

    def write(session, who):
        session.add(Abbreviation(short=who, full="turn"))
        session.flush()

    def reader_writes():
        with archive.transaction() as own:
            write(own, "reader")

    def somebody_waits():
        try:
            with archive.lock("write").acquire(blocking=False):
                return False
        except Timeout:
            return True

    write(db, "intake 1")
    (reader := threading.Thread(target=reader_writes)).start()
    wait_until(somebody_waits, "the reader to wait")
    db.commit()
    write(db, "intake 2")
    db.commit()
    reader.join()
    turns = sa.select(Abbreviation.short).where(Abbreviation.full == "turn").order_by(Abbreviation.id)
    assert db.scalars(turns).all() == ["intake 1", "reader", "intake 2"]
