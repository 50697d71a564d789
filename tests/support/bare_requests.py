"""Requests put straight into the database, past every rule."""

import itertools

from portal import clock
from portal.copies.models import Kind
from portal.requests.models import Delivery, Item, Request, State
from tests.support.site import make_user

_serial = itertools.count(1)


def bare_request(db, *records, kind="view", state="submitted", **values):
    items = [Item(record=record, state=State(state)) for record in records or [None]]
    asked = {"delivery": Delivery.ACCOUNT, "purpose": "01", "purpose_text": "x", "claimed_category": "10", **values}
    request = Request(code=f"YC-{next(_serial)}", reader=make_user(db), kind=Kind(kind), items=items, **asked)
    request.due_on = clock.today()
    db.add(request)
    db.commit()
    return request
