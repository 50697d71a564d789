"""Rules that stand behind others, each reached with the others out of the way."""

import pytest
import sqlalchemy as sa

from indexer.enums import Access
from indexer.messages import Problem
from portal import clock
from portal.access import staff_restrictions as access
from portal.copies.issuer import Order, Part, open_batch
from portal.copies.models import Copy, Kind
from portal.jobs.models import Job
from portal.requests.fulfilment import delivery
from portal.requests.models import Item
from tests.support.records import document


def withdraw(db, record):
    access.set_withdrawn(db, record, True, None, "")


def make_conditional(db, record):
    access.set_access(db, [record], Access.CONDITIONAL, None, "")


def replace_file(_db, record):
    record.files[0].sha256 = "0" * 64


@pytest.mark.parametrize("change", [withdraw, make_conditional, replace_file])
def test_a_copy_whose_record_changed_while_it_was_made_is_not_registered(db, archive, change):
    record = document(db, pages=["a"])
    order = Order(kind=Kind.PLAIN, recipient="Mẫu", id_number="", purpose_text="", last_day=clock.today())
    with open_batch(archive, order) as shop:
        shop.make([Part(record, Access.OPEN)])
        change(db, record)
        db.commit()
        with pytest.raises(Problem, match="changed while its copy was being made"), archive.transaction() as entering:
            shop.enter(entering)
    assert (db.scalar(sa.select(Copy)), list(archive.folder("copies").iterdir())) == (None, [])


def test_staff_cannot_open_a_held_file(db, office, signed_in):
    held, conditional = (document(db, pages=["a"], access=mode).files[0].id for mode in ("held", "conditional"))
    for user in (office.archivist, office.approver):
        for page in ("/staff/preview/{}", "/staff/preview/{}/content", "/staff/paper/conversion/{}"):
            assert [signed_in(user).get(page.format(one)).status_code for one in (held, conditional)] == [404, 200]


def test_making_one_item_reads_no_other(db, archive, office):
    request = office.pay(office.approve(office.ask("view", *(document(db, pages=["a"]) for _ in range(5)))))
    job, read = db.scalar(sa.select(Job).where(Job.kind == "prepare")), set()

    def note(item, _context):
        read.add(item.id)

    sa.event.listen(Item, "load", note)
    try:
        delivery.prepare(archive, **job.arguments)
    finally:
        sa.event.remove(Item, "load", note)
    assert (read, office.states(request).count("ready")) == (set(job.arguments["item_ids"]), 1)
