"""The rates at which the firm withholds tax. They are its own data: Tierbook knows no rate as law."""

import re
from collections.abc import Iterable
from datetime import date
from decimal import Decimal
from typing import NamedTuple

from sqlalchemy import select

from ledger.controls.users import SUPERVISOR, require
from ledger.evidence import trail
from ledger.master_data import details
from ledger.problems import Problem, choose_from, listed, refusal, refuse_any
from ledger.storage.tables import detail, tax_rate
from ledger.transaction import Transaction
from ledger.values import check_day, check_price, check_text, plain, value_in_cents

SUBJECT = "tax-rate"
DIVIDEND, INTEREST = INCOMES = ("dividend", "interest")


class TaxRate(NamedTuple):
    income: str
    tax_class: str
    # How the ISINs begin that it is for: a country, or a whole ISIN. Empty is all others.
    country: str
    since: date
    percent: Decimal

    @property
    def key(self) -> str:
        return " ".join(filter(None, map(str, self[:4])))


def class_name(text: str) -> str:
    """As a table's cell is read."""
    return re.sub("[ _–]+", "-", text.strip().lower())


def all_rates(transaction: Transaction) -> list[TaxRate]:
    rows = transaction.execute(select(tax_rate).order_by(*tax_rate.primary_key))
    return [TaxRate(row.income, row.tax_class, row.country, row.since, Decimal(row.percent)) for row in rows]


def states(transaction: Transaction) -> dict[str, trail.State]:
    return {one.key: {"percent": plain(one.percent)} for one in all_rates(transaction)}


def set_tax_rate(transaction: Transaction, new: TaxRate) -> bool:
    """False if the book has it already."""
    require(transaction, SUPERVISOR, "setting a rate of tax")
    if new.income not in INCOMES:
        raise refusal(f"'{new.income}' is not a kind of income.", choose_from(new.income, INCOMES), "income")
    check_day(new.since, "since")
    check_text(new.tax_class, "tax_class", 35)
    if not 0 <= new.percent <= 100:
        raise refusal(f"{new.percent} is not a possible rate.", "Give it in per cent, such as 15.", "percent")
    check_price(new.percent, "percent")
    if not re.fullmatch("|[A-Z]{2}([A-Z0-9]{10})?", new.country):
        raise refusal(f"'{new.country}' is not how an ISIN begins.", "Give such as LT, or a whole ISIN.", "country")
    before, after = states(transaction).get(new.key), {"percent": plain(new.percent)}
    if before != after:
        key = dict(zip(TaxRate._fields[:4], new, strict=False))
        transaction.execute(tax_rate.delete().filter_by(**key))
        transaction.execute(tax_rate.insert().values(**key, **after))
        trail.record(transaction, SUBJECT, new.key, "set", before, after)
    return before != after


def tax_on(cents: int, percent: Decimal) -> int:
    return value_in_cents(max(cents, 0), percent / 10_000)


def rates_for(
    transaction: Transaction, income: str, isin: str, day: date, clients: Iterable[str], is_strict: bool = True
) -> dict[str, Decimal]:
    """Each one's rate on the day. Those who have none are refused by name, or else left out."""
    usable = (
        one
        for one in all_rates(transaction)
        if one.income == income and one.since <= day and isin.startswith(one.country)
    )
    rates = {one.tax_class: one.percent for one in sorted(usable, key=lambda one: (len(one.country), one.since))}
    known, own = dict[str, str](), (detail.c.subject == details.CLIENT, detail.c.field == "tax_class")
    # A client who had no class yet on that day has the first that they were given.
    for row in transaction.execute(select(detail).where(*own).order_by(detail.c.since, detail.c.id)):
        known[row.key] = row.value if row.since <= day else known.get(row.key) or row.value
    classes, lacking = {code: known.get(code, "") for code in clients}, dict[str, list[str]]()
    for code, name in classes.items():
        if name not in rates and is_strict:
            lacking.setdefault(name, []).append(code)
    refuse_any(
        Problem(
            f"There is no rate on {income} for the class '{name}' of {listed(codes, most=100)} on {day}.",
            "Add it with `tierbook import tax-rates`, even if it is 0.",
        )
        if name
        else Problem(
            f"There is no tax class for {listed(codes, most=100)} on {day}.",
            "Give it with `tierbook clients change C --tax-class NAME --date D`.",
        )
        for name, codes in lacking.items()
    )
    return {code: rates[name] for code, name in classes.items() if name in rates}
