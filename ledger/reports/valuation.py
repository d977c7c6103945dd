"""What holdings are worth at the latest price up to a day."""

from datetime import date, timedelta
from decimal import Decimal
from fractions import Fraction
from math import floor
from typing import NamedTuple

from sqlalchemy import func, select

from ledger.entitlements.register import events_where
from ledger.master_data.securities import all_securities
from ledger.queries.report import Row
from ledger.storage.tables import price, stock_event
from ledger.transaction import Transaction
from ledger.values import money

NO_PRICE = "no price"


class Quote(NamedTuple):
    day: date
    # Money for one security. A bond's is without accrued interest.
    price: Decimal


def latest_quotes(transaction: Transaction, day: date) -> dict[str, Quote]:
    """Around a split or a bonus issue, a price counts only if it is of the same securities as the holdings."""
    latest = (
        select(price.c.isin, func.max(price.c.day).label("day"))
        .where(price.c.day <= day)
        .group_by(price.c.isin)
        .subquery()
    )
    rows = transaction.execute(
        select(price).join(latest, (latest.c.isin == price.c.isin) & (latest.c.day == price.c.day))
    ).all()
    securities, found = all_securities(transaction, day) if rows else {}, dict[str, Quote]()
    for row in (row for row in rows if row.currency == securities[row.isin].currency):
        if not row.is_percent:
            found[row.isin] = Quote(row.day, Decimal(row.price))
        elif nominal := securities[row.isin].nominal:
            found[row.isin] = Quote(row.day, Decimal(row.price) * nominal / 100)
    for event, reversed_on, _ in events_where(transaction, stock_event.c.isin.in_(found)):
        if (
            event.isin in found
            and event.isin in event.factors
            and (reversed_on is None or event.day <= day < reversed_on)
        ):
            is_new_price = found[event.isin].day >= (event.ex_date or event.record_date + timedelta(1))
            if is_new_price != (day >= event.day):
                del found[event.isin]
    return found


def valued(quantity: int, quote: Quote | None) -> Row:
    if quote is None:
        return {"price": None, "price_date": NO_PRICE, "value": None}
    return {
        "price": quote.price,
        "price_date": quote.day,
        "value": money(floor(Fraction(quote.price) * quantity * 100 + Fraction(1, 2))),
    }
