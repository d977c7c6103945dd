"""Importing securities, clients and code lists."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

from charts.codes import INVESTOR_GROUP, OPERATION, Code
from imports.tables.reader import Layout, Table
from imports.tables.sheet import ReadOptions
from ledger.master_data.clients import Client, add_clients
from ledger.master_data.code_lists import load_codes
from ledger.master_data.securities import Security, add_securities
from ledger.outcome import Outcome
from ledger.problems import Refusal, refuse_any
from ledger.transaction import OnProgress, Transaction, quietly

SECURITIES = Layout(
    {"isin": "upper", "name": "text", "kind": "word", "nominal": "decimal", "currency": "upper"}, ("isin", "name")
)
CLIENTS = Layout(
    {
        "client": "code",
        "name": "text",
        "investor_group": "whole",
        "activity": "two-digits",
        "ownership": "word",
        "personal_code": "code",
    },
    ("client", "name", "investor_group"),
)
CODES = Layout({"list": "word", "code": "upper", "name": "text", "meaning": "text"}, ("list", "code", "name"))


def given(values: dict[str, Any]) -> dict[str, Any]:
    """The cells that are filled, so that the others take their defaults."""
    return {column: value for column, value in values.items() if value is not None and value != ""}


def with_table_problems(table: Table, work: Callable[[], Outcome]) -> Outcome:
    """Refuse with the rows that could not be read and those that the book would not take, in one list."""
    try:
        outcome = work()
    except Refusal as refused:
        raise Refusal(sorted([*table.problems, *refused.problems], key=lambda one: one.origin or ())) from None
    refuse_any(table.problems)
    outcome.warnings[:0] = table.warnings
    return outcome


def import_securities(
    transaction: Transaction, path: Path, options: ReadOptions, on_progress: OnProgress = quietly
) -> Outcome:
    table = Table.open(path, SECURITIES, options)
    rows = ((Security(**given(values)), origin) for values, origin in table)
    return with_table_problems(table, lambda: add_securities(transaction, rows))


def import_clients(
    transaction: Transaction, path: Path, options: ReadOptions, on_progress: OnProgress = quietly
) -> Outcome:
    table = Table.open(path, CLIENTS, options)
    rows = ((Client(**given(values)), origin) for values, origin in table)
    return with_table_problems(table, lambda: add_clients(transaction, rows))


def _code(values: dict[str, Any]) -> Code:
    """A spreadsheet drops leading zeros, and the lists' codes have fixed widths."""
    code, width = values["code"], {OPERATION: 3, INVESTOR_GROUP: 1}.get(values["list"], 2)
    code = str(int(code)).zfill(width) if code.isascii() and code.isdigit() and len(code) < 9 else code
    return Code(values["list"], code, values["name"], values.get("meaning", "").lower())


def import_codes(
    transaction: Transaction, path: Path, options: ReadOptions, on_progress: OnProgress = quietly
) -> Outcome:
    table = Table.open(path, CODES, options)
    rows = [(_code(values), origin) for values, origin in table]

    def load() -> Outcome:
        changed = load_codes(transaction, rows)
        added = sum(code.list in changed for code, _ in rows)
        return Outcome(added=added, already=len(rows) - added)

    return with_table_problems(table, load)
