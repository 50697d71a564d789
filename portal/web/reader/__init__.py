"""Pages for a reader's own basket, orders, payments, reading and account.

Start with `ordering`, which leads to a sent request, and `requests`, which follows it from there.
"""

from portal.web.reader import (
    account,
    information_orders,
    lists,
    notes,
    notices,
    ordering,
    payment,
    reading,
    requests,
    search_requests,
    shelf,
    text_proposals,
)

BLUEPRINTS = (
    account.blueprint,
    search_requests.blueprint,
    information_orders.blueprint,
    lists.blueprint,
    notes.blueprint,
    notices.blueprint,
    ordering.blueprint,
    payment.blueprint,
    reading.blueprint,
    requests.blueprint,
    shelf.blueprint,
    text_proposals.blueprint,
)
