"""One day's money, for the cashier to hold against the till, the bank and the gateway."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date, timedelta

import sqlalchemy as sa

from portal import clock, labels
from portal.archive import Db
from portal.fees.models import Channel, Outcome, Payment, Refund
from portal.spreadsheets import Sheet
from portal.translation import translate


@dataclass
class Day:
    payments: Sequence[Payment]
    refunds: Sequence[Refund]

    def received(self, channel: Channel | str, settled: bool) -> int:
        return sum(
            p.amount for p in self.payments if p.channel == channel and (p.outcome == Outcome.SETTLED) == settled
        )

    @property
    def net(self) -> int:
        return sum(payment.amount for payment in self.payments) - sum(refund.amount for refund in self.refunds)


def of_day(db: Db, day: date) -> Day:
    start, end = clock.start_of(day), clock.start_of(day + timedelta(days=1))
    return Day(
        db.scalars(
            sa.select(Payment).where(Payment.received_at >= start, Payment.received_at < end).order_by(Payment.id)
        ).all(),
        db.scalars(sa.select(Refund).where(Refund.done_at >= start, Refund.done_at < end).order_by(Refund.id)).all(),
    )


def as_sheet(day: Day) -> Sheet:
    rows: list[list[str | int]] = [
        [
            clock.written_time(p.received_at),
            p.invoice.code,
            translate(labels.CHANNEL[p.channel], "vi"),
            p.reference,
            translate(labels.OUTCOME[p.outcome], "vi"),
            p.amount,
        ]
        for p in day.payments
    ]
    rows += [
        [clock.written_time(r.done_at), r.invoice.code, "", r.note, "Hoàn tiền", -r.amount]
        for r in day.refunds
        if r.done_at
    ]
    headings = ["Thời gian", "Mã thanh toán", "Kênh", "Tham chiếu", "Kết quả", "Số tiền (đ)"]
    return Sheet("Đối soát", headings, [*rows, ["Tổng cộng", "", "", "", "", day.net]])
