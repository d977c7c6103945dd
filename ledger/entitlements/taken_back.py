"""Deals that had settled at the end of a record date, though no step of the book shows it.

A movement that is reported only after its own reversal cancels out with that, and neither is booked. One that came
before its deal may lie in 243 until it is reversed. If the record date is between the two, the Depository has still
counted it.
"""

from collections import Counter
from collections.abc import Iterator
from datetime import timedelta
from functools import cache
from typing import NamedTuple

from sqlalchemy import Date, bindparam, exists, select

from charts.correspondence import UNIDENTIFIED
from ledger.model.cover import RESERVING
from ledger.model.event import Event
from ledger.queries.paging import Query
from ledger.storage.tables import match, operation, span, statement, statement_line, step, withdrawal
from ledger.transaction import Transaction

# How far from the record date each of the two may be.
_WITHIN = timedelta(31)


class Stood(NamedTuple):
    deal: int
    # The personal account, and what it then had more than the book shows.
    holding: int
    quantity: int
    # Whether the book had it in 243.
    is_unowned: bool


@cache
def _unbooked() -> Query:
    lines, record_date = statement_line.c, bindparam("record_date", type_=Date)
    query = select(*lines["movement_id", "quantity", "reference", "reversal"], *statement.c["activity", "nature"])
    carried = select(match.c.step_id).where(match.c.movement_id == lines.movement_id)
    of_a_deal = carried.select_from(match.join(step).join(operation)).where(operation.c.name != UNIDENTIFIED)
    return query.add_columns(exists(carried).label("is_unowned")).select_from(statement_line.join(statement)).where(
        lines.isin == bindparam("isin"),
        lines.day.between(bindparam("first", type_=Date), bindparam("last", type_=Date)),
        (lines.day > record_date) == (lines.reversal == 1), lines.reference != "",
        statement.c.kind.in_(("movements", "confirmation")), statement.c.id.not_in(select(withdrawal.c.statement_id)),
        ~exists(of_a_deal),
    )  # fmt: skip


def stood_over(transaction: Transaction, event: Event) -> Iterator[Stood]:
    """An event that replaces the securities is left out: there the deal's own claim makes up for it."""
    day = event.record_date
    days = {"record_date": day, "first": day - _WITHIN, "last": day + _WITHIN}
    rows = [] if event.transforms else transaction.execute(_unbooked(), isin=event.isin, **days).all()
    lines = {row.movement_id: row for row in rows}.values()
    reversals = Counter((row.reference, abs(row.quantity), row.activity, row.nature) for row in lines if row.reversal)
    counted: list[int] = []
    for row in (row for row in lines if not row.reversal):
        if not reversals[key := (row.reference, abs(row.quantity), row.activity, row.nature)]:
            continue
        reversals[key] -= 1
        deals = select(*span.c["operation_id", "holding_id"]).join(operation, operation.c.id == span.c.operation_id)
        deals = deals.where(
            operation.c.reference == row.reference, operation.c.isin == event.isin, operation.c.id.not_in(counted),
            operation.c.activity == row.activity, span.c.opened <= day, span.c.closed > day,
            span.c.quantity == abs(row.quantity), span.c.claim.in_(RESERVING) == (row.quantity < 0), span.c.claim != "",
        )  # fmt: skip
        found = transaction.execute(deals.order_by(operation.c.id)).all()
        if len({holding for _, holding in found}) == 1:
            counted.append(found[0].operation_id)
            yield Stood(found[0].operation_id, found[0].holding_id, row.quantity, bool(row.is_unowned))
