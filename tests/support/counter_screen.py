"""The counter's screen, as a clerk uses it."""

import sqlalchemy as sa

from portal.requests.models import Request
from tests.support.site import submit, text_of_file

VISITOR = {"full_name": "Lê Văn Khách", "id_number": "001050000111", "purpose_text": "Làm sổ đỏ"}
SERVE, LATER, CASH = "Tiếp nhận và duyệt", "duyệt sau", "Đã thu tiền mặt"


def enter(clerk, button=SERVE, **typed):
    return submit(clerk, clerk.get("/staff/counter"), button, **VISITOR | typed)


def entered(db):
    db.commit()
    db.expire_all()
    return db.scalars(sa.select(Request).order_by(Request.id)).all()


def printed(clerk, asked):
    return text_of_file(clerk.get(f"/staff/paper/items/{asked.items[0].id}/0").data)
