"""Closing prices."""

from datetime import date
from decimal import Decimal
from typing import NamedTuple

from sqlalchemy import select

from charts.accounts import DEBT_KINDS
from ledger.evidence import trail
from ledger.master_data.securities import find_security
from ledger.problems import refusal
from ledger.storage.tables import price
from ledger.transaction import Transaction
from ledger.values import check_day, check_price, plain

SUBJECT = "price"


class Price(NamedTuple):
    isin: str
    date: date
    price: Decimal | None = None
    price_percent: Decimal | None = None
    # Empty is the security's own.
    currency: str = ""


def all_prices(transaction: Transaction, day: date | None = None, isin: str = "") -> list[Price]:
    wanted = [price.c.day == day] * bool(day) + [price.c.isin == isin] * bool(isin)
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


def states(transaction: Transaction) -> dict[str, trail.State]:
    return {f"{one.isin} {one.date}": _state(one) for one in all_prices(transaction)}


def set_price(transaction: Transaction, new: Price) -> bool:
    """False if the book has it already."""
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
    new = new._replace(currency=security.currency)
    if (before := next(map(_state, all_prices(transaction, new.date, new.isin)), None)) == _state(new):
        return False
    transaction.execute(price.delete().where(price.c.isin == new.isin, price.c.day == new.date))
    transaction.execute(
        price.insert().values(
            isin=new.isin, day=new.date, price=plain(size), is_percent=int(new.price is None), currency=new.currency
        )
    )
    trail.record(transaction, SUBJECT, f"{new.isin} {new.date}", "set", before, _state(new))
    return True


def prices_on(transaction: Transaction, day: date) -> dict[tuple[str, str], Decimal]:
    """Money for one security by ISIN and currency, of those that have a price of that very day."""
    found = {}
    for one in all_prices(transaction, day):
        security = find_security(transaction, one.isin, day)
        found[one.isin, one.currency] = one.price or (one.price_percent or 0) * (security.nominal or 0) / Decimal(100)
    return found
