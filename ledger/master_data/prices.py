"""Closing prices."""

from collections.abc import Callable, Collection, Iterator
from contextlib import contextmanager
from datetime import date
from decimal import Decimal
from typing import NamedTuple

from sqlalchemy import ColumnElement, bindparam, select

from charts.accounts import DEBT_KINDS
from ledger.evidence import trail
from ledger.master_data.securities import find_security
from ledger.problems import refusal
from ledger.storage.direct import Prepared, Values
from ledger.storage.tables import price
from ledger.storage.tables.columns import among
from ledger.transaction import Transaction
from ledger.values import check_day, check_price, plain

SUBJECT = "price"
_FORGET = Prepared(
    price.delete().where(price.c.isin == bindparam("isin"), price.c.day == bindparam("day")), "isin", "day"
)


class Price(NamedTuple):
    isin: str
    date: date
    price: Decimal | None = None
    price_percent: Decimal | None = None
    # Empty is the security's own.
    currency: str = ""


def all_prices(transaction: Transaction, day: date | None = None, isin: str = "") -> list[Price]:
    return _prices(transaction, *[price.c.day == day] * bool(day), *[price.c.isin == isin] * bool(isin))


def _prices(transaction: Transaction, *wanted: ColumnElement[bool]) -> list[Price]:
    rows = transaction.execute(select(price).where(*wanted).order_by(price.c.day, price.c.isin))
    return [
        Price(row.isin, row.day, None, Decimal(row.price), row.currency)
        if row.is_percent
        else Price(row.isin, row.day, Decimal(row.price), None, row.currency)
        for row in rows
    ]


def _state(one: Price) -> trail.State:
    return {
        "price" if one.price else "price_percent": plain(one.price or one.price_percent or Decimal(0)),
        "currency": one.currency,
    }


def states(transaction: Transaction, days: Collection[date] | None) -> dict[str, trail.State]:
    return {f"{one.isin} {one.date}": _state(one) for one in _prices(transaction, *among(price.c.day, days))}


def _checked(transaction: Transaction, new: Price) -> Price:
    check_day(new.date)
    security, size = (
        find_security(transaction, new.isin, new.date),
        new.price_percent if new.price is None else new.price,
    )
    if size is None or None not in new[2:4]:
        raise refusal("A row needs either a price or a price in percent.", "Give just one.", "price")
    if new.price is None and not (security.kind in DEBT_KINDS and security.nominal):
        raise refusal(
            f"{new.isin} is no debt with a nominal value.", "Give the price of one security.", "price_percent"
        )
    if new.currency not in ("", security.currency):
        raise refusal(
            f"{new.isin} is priced in {security.currency}, not {new.currency}.", "Give it in that.", "currency"
        )
    if not size:
        raise refusal("A price of nothing would value the holdings at zero.", "Leave the row out.", "price")
    check_price(size)
    return new._replace(currency=security.currency)


@contextmanager
def setting_prices(transaction: Transaction) -> Iterator[Callable[[Price], bool]]:
    """Gives what sets one price, and says whether that is news. All are stored when the block ends."""
    by_day, changes, rows = dict[date, dict[str, trail.State]](), list[trail.Change](), dict[tuple[str, date], Values]()

    def set_price(given: Price) -> bool:
        isin, day, money, percent, currency = new = _checked(transaction, given)
        if day not in by_day:
            by_day[day] = {one.isin: _state(one) for one in all_prices(transaction, day)}
        before, by_day[day][isin] = by_day[day].get(isin), _state(new)
        if before != _state(new):
            changes.append(trail.Change(SUBJECT, f"{isin} {day}", "set", before, _state(new)))
            rows[isin, day] = isin, day, plain(money or percent or Decimal(0)), int(money is None), currency
        return before != _state(new)

    yield set_price
    transaction.direct.each(_FORGET, list(rows))
    transaction.direct.insert(price, list(rows.values()))
    trail.record_all(transaction, changes)


def prices_on(transaction: Transaction, day: date) -> dict[tuple[str, str], Decimal]:
    """Money for one security by ISIN and currency, of those that have a price of that very day."""
    found = {}
    for one in all_prices(transaction, day):
        security = find_security(transaction, one.isin, day)
        found[one.isin, one.currency] = one.price or (one.price_percent or 0) * (security.nominal or 0) / Decimal(100)
    return found
