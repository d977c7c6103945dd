"""Importing securities, clients, tariffs, tax rates, prices and code lists."""

from collections.abc import Callable
from decimal import Decimal
from functools import partial
from typing import Any, TypeVar

from auctions.book.records import add_terms
from charts.accounts import OWNERSHIPS, SECURITY_KINDS
from charts.codes import INVESTOR_GROUP, LISTS, OPERATION, Code
from imports.tables.reader import Table
from imports.tables.rows.values import given
from imports.tables.shape import Kind, Shape
from ledger.master_data.bank_accounts import add_ibans
from ledger.master_data.clients import Client, add_clients
from ledger.master_data.clients import states as client_states
from ledger.master_data.code_lists import load_codes
from ledger.master_data.prices import Price, setting_prices
from ledger.master_data.securities import Security, add_securities
from ledger.master_data.tariffs import Tariff, booked_without, set_tariff
from ledger.master_data.tax_rates import INCOMES, TaxRate, set_tax_rate
from ledger.master_data.tickers import all_tickers, set_ticker
from ledger.outcome import Outcome
from ledger.problems import Problem, Refusal, counted, refusal
from ledger.transaction import OnProgress, Transaction

_Rate = TypeVar("_Rate", Tariff, TaxRate, Price)
_DEBT: dict[str, Kind] = {
    "coupon": "decimal", "frequency": "whole", "maturity": "date", "issue": "date", "first_coupon": "date",
    "last_coupon": "date", "day_count": "upper",
}  # fmt: skip
SECURITIES = Shape(
    {
        "isin": "upper",
        "name": "text",
        "kind": "word",
        "nominal": "decimal",
        "currency": "upper",
        "ticker": "upper",
        **_DEBT,
    },
    ("isin", "name"),
    "securities",
    {"kind": SECURITY_KINDS},
)
CLIENTS = Shape(
    {
        "client": "code",
        "name": "text",
        "investor_group": "whole",
        "activity": "two-digits",
        "ownership": "word",
        "personal_code": "code",
        "iban": "upper",
        "tax_class": "word",
        "client_type": "word",
        "address": "text",
        "country": "upper",
        "email": "code",
        "language": "word",
        "lei": "upper",
    },
    ("client", "name", "investor_group"),
    "clients",
    {"ownership": OWNERSHIPS},
)
TARIFFS = Shape(
    {"client": "code", "since": "date", "percent": "decimal", "minimum": "decimal"}, ("since", "percent"), "tariffs"
)
PRICES = Shape(
    {"date": "date", "isin": "upper", "price": "decimal", "price_percent": "decimal", "currency": "upper"},
    ("date", "isin"),
    "prices",
)
TAX_RATES = Shape(
    {"since": "date", "income": "word", "tax_class": "word", "percent": "decimal", "country": "upper"},
    ("since", "income", "tax_class", "percent"), "tax-rates", {"income": INCOMES},
)  # fmt: skip
CODES = Shape(
    {"list": "word", "code": "upper", "name": "text", "meaning": "text"},
    ("list", "code", "name"),
    "codes",
    {"list": LISTS},
)


def import_securities(transaction: Transaction, table: Table, on_progress: OnProgress) -> Outcome:
    """A ticker and a bond's terms are taken even for a security that the book has, unless it has others."""
    rows = [(given(values), origin) for values, origin in table]
    named = [(values.pop("ticker"), values["isin"], origin) for values, origin in rows if "ticker" in values]
    debts = [
        ({name: values.pop(name) for name in _DEBT if name in values}, values["isin"], origin)
        for values, origin in rows
    ]
    outcome, changes = add_securities(transaction, ((Security(**values), origin) for values, origin in rows)), []
    for terms, isin, origin in (one for one in debts if one[0]):
        try:
            changes.append(add_terms(transaction, isin, terms, outcome.warnings, origin))
        except Refusal as refused:
            table.problems += (problem.at(origin) for problem in refused.problems)
    known, added = all_tickers(transaction), 0
    for ticker, isin, origin in named:
        if known.get(ticker, isin) != isin:
            remedy = f"If it has passed to {isin}, run `tierbook securities change {isin} --ticker {ticker}`."
            outcome.warnings.append(Problem(f"The ticker {ticker} stays with {known[ticker]}.", remedy, origin=origin))
        elif ticker not in known and ticker != isin:
            try:
                set_ticker(transaction, ticker, isin)
            except Refusal as refused:
                table.problems += (problem.at(origin) for problem in refused.problems)
            known[ticker], added = isin, added + 1
    said = (
        f"Added {counted(added, 'ticker')}." * bool(added),
        f"Recorded the terms of {counted(sum(changes), 'issue')}." * any(changes),
    )
    outcome.other_change = " ".join(filter(None, said))
    return outcome


def _set_each(
    table: Table, rate_of: Callable[[dict[str, Any]], _Rate], keys: int, store: Callable[[_Rate], bool]
) -> Outcome:
    """A rate is known by its first fields."""
    outcome, seen = Outcome(), dict[object, _Rate]()
    for values, origin in table:
        try:
            if seen.setdefault((new := rate_of(values))[:keys], new) != new:
                raise refusal("An earlier row gives another figure for the same case and day.", "Keep one.")
            is_new = store(new)
            outcome.added, outcome.already = outcome.added + is_new, outcome.already + (not is_new)
        except Refusal as refused:
            table.problems += (problem.at(origin) for problem in refused.problems)
    return outcome


def import_tariffs(transaction: Transaction, table: Table, on_progress: OnProgress) -> Outcome:
    def tariff(values: dict[str, Any]) -> Tariff:
        return Tariff(values.get("client", ""), values["since"], values["percent"], values.get("minimum") or Decimal(0))

    def store(new: Tariff) -> bool:
        if is_new := set_tariff(transaction, new):
            table.warnings += booked_without(transaction, new)
        return is_new

    return _set_each(table, tariff, 2, store)


def import_tax_rates(transaction: Transaction, table: Table, on_progress: OnProgress) -> Outcome:
    return _set_each(table, lambda values: TaxRate(**{"country": ""} | values), 4, partial(set_tax_rate, transaction))


def import_prices(transaction: Transaction, table: Table, on_progress: OnProgress) -> Outcome:
    with setting_prices(transaction) as set_price:
        return _set_each(table, lambda values: Price(**values), 2, set_price)


def import_clients(transaction: Transaction, table: Table, on_progress: OnProgress) -> Outcome:
    """An IBAN is added even for a client whom the book has."""
    rows = [(given(values), origin) for values, origin in table]
    ibans = [(values["client"], values.pop("iban"), origin) for values, origin in rows if "iban" in values]
    known = set(client_states(transaction)) if ibans else set()
    outcome, added = add_clients(transaction, ((Client(**values), origin) for values, origin in rows)), 0
    for client, iban, origin in ibans:
        try:
            warnings = add_ibans(transaction, client, iban, is_new=client not in known)
            outcome.warnings += (warning.at(origin) for warning in warnings or ())
            added += warnings is not None
        except Refusal as refused:
            table.problems += (problem.at(origin) for problem in refused.problems)
    outcome.other_change = (
        outcome.other_change + f" Recorded the IBANs of {counted(added, 'client')}." * bool(added)
    ).strip()
    return outcome


def _code(values: dict[str, Any]) -> Code:
    """A spreadsheet drops leading zeros, and the lists' codes have fixed widths."""
    code, width = values["code"], {OPERATION: 3, INVESTOR_GROUP: 1}.get(values["list"], 2)
    code = str(int(code)).zfill(width) if code.isascii() and code.isdigit() and len(code) < 9 else code
    return Code(values["list"], code, values["name"], values.get("meaning", "").lower())


def import_codes(transaction: Transaction, table: Table, on_progress: OnProgress) -> Outcome:
    rows = [(_code(values), origin) for values, origin in table]
    changed = load_codes(transaction, rows)
    added = sum(code.list in changed for code, _ in rows)
    return Outcome(added=added, already=len(rows) - added)
