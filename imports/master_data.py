"""Importing securities, clients and code lists."""

from typing import Any

from charts.accounts import OWNERSHIPS, SECURITY_KINDS
from charts.codes import INVESTOR_GROUP, LISTS, OPERATION, Code
from imports.tables.reader import Table
from imports.tables.shape import Shape
from ledger.master_data.clients import Client, add_clients
from ledger.master_data.code_lists import load_codes
from ledger.master_data.securities import Security, add_securities
from ledger.master_data.tickers import all_tickers, set_ticker
from ledger.outcome import Outcome
from ledger.problems import Problem, Refusal, counted
from ledger.transaction import OnProgress, Transaction

SECURITIES = Shape(
    {"isin": "upper", "name": "text", "kind": "word", "nominal": "decimal", "currency": "upper", "ticker": "upper"},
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
    },
    ("client", "name", "investor_group"),
    "clients",
    {"ownership": OWNERSHIPS},
)
CODES = Shape(
    {"list": "word", "code": "upper", "name": "text", "meaning": "text"},
    ("list", "code", "name"),
    "codes",
    {"list": LISTS},
)


def given(values: dict[str, Any]) -> dict[str, Any]:
    """The cells that are filled, so that the others take their defaults."""
    return {column: value for column, value in values.items() if value is not None and value != ""}


def import_securities(transaction: Transaction, table: Table, on_progress: OnProgress) -> Outcome:
    """A ticker is taken even for a security that the book has, unless it is another's."""
    rows = [(given(values), origin) for values, origin in table]
    named = [(values.pop("ticker"), values["isin"], origin) for values, origin in rows if "ticker" in values]
    outcome = add_securities(transaction, ((Security(**values), origin) for values, origin in rows))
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
    outcome.other_change = f"Added {counted(added, 'ticker')}." * bool(added)
    return outcome


def import_clients(transaction: Transaction, table: Table, on_progress: OnProgress) -> Outcome:
    return add_clients(transaction, ((Client(**given(values)), origin) for values, origin in table))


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
