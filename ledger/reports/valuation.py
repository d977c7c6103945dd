"""What holdings are worth at the latest price up to a day."""

from datetime import date
from decimal import Decimal
from typing import NamedTuple

from sqlalchemy import func, select

from ledger.entitlements.register import events_where
from ledger.master_data.securities import all_securities
from ledger.queries.report import Row
from ledger.storage.tables import price, stock_event
from ledger.transaction import Transaction
from ledger.values import money, value_in_cents

NO_PRICE = "no price"


class Quote(NamedTuple):
    day: date
    # Money for one security. A bond's is without accrued interest.
    price: Decimal


def latest_quotes(transaction: Transaction, day: date) -> dict[str, Quote]:
    """A price from before a split or a bonus issue is not that of the securities that are now held."""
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
    for row in rows:
        if not row.is_percent:
            found[row.isin] = Quote(row.day, Decimal(row.price))
        elif nominal := securities[row.isin].nominal:
            found[row.isin] = Quote(row.day, Decimal(row.price) * nominal / 100)
    for event, reversed_on, _ in events_where(transaction, stock_event.c.day <= day) if found else ():
        is_outdated = event.isin in found and found[event.isin].day < (event.ex_date or event.record_date)
        if is_outdated and event.isin in event.factors and day < (reversed_on or date.max):
            del found[event.isin]
    return found


def valued(quantity: int, quote: Quote | None) -> Row:
    if quote is None:
        return {"price": None, "price_date": NO_PRICE, "value": None}
    return {"price": quote.price, "price_date": quote.day, "value": money(value_in_cents(quantity, quote.price))}
