"""One page of a list, in two queries."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any
from urllib.parse import quote, urlencode

import sqlalchemy as sa
from flask import request

from portal.web.context import db


@dataclass
class Page:
    rows: Sequence[Any]
    total: int
    number: int
    last: int


def page_number() -> int:
    return min(max(request.args.get("page", 1, type=int), 1), 10**7)


def paginate(query: sa.Select[Any], size: int = 50) -> Page:
    total = db().scalar(sa.select(sa.func.count()).select_from(query.order_by(None).subquery())) or 0
    last = max(1, -(-total // size))
    number = min(page_number(), last)
    return Page(db().scalars(query.limit(size).offset((number - 1) * size)).unique().all(), total, number, last)


def this_page(**changes: Any) -> str:
    """This page's address with some arguments changed; None removes one."""
    arguments: dict[str, Any] = {name: request.args.getlist(name) for name in request.args}
    arguments.update(changes)
    pairs = [
        (name, value)
        for name, values in arguments.items()
        for value in (values if isinstance(values, list) else [values])
        if value not in (None, "")
    ]
    return request.script_root + quote(request.path) + (f"?{urlencode(pairs)}" if pairs else "")
