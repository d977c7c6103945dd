"""Importing operations, trades and opening balances."""

from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

from imports.master_data import with_table_problems
from imports.tables.reader import Kind, Layout, Table
from imports.tables.sheet import ReadOptions
from ledger.evidence import sources
from ledger.model.request import Request
from ledger.outcome import Outcome
from ledger.posting.actions import book_requests
from ledger.problems import Origin, Problem, Refusal, choose_from, refusal
from ledger.transaction import OnProgress, Transaction, quietly

_HOLDING: dict[str, Kind] = {
    "date": "date", "reference": "code", "isin": "upper", "client": "code", "quantity": "whole",
    "activity": "two-digits", "nature": "two-digits", "running_number": "whole", "document": "text", "note": "text",
}  # fmt: skip
_DEAL: dict[str, Kind] = {"price": "decimal", "currency": "upper", "settlement_date": "date", "short_reason": "text"}
_SPECIAL: dict[str, Kind] = {"account": "code", "pledgee": "code"}

OPERATIONS = Layout(
    _HOLDING | _DEAL | _SPECIAL
    | {"operation": "word", "step": "word", "counterparty": "code", "counterparty_running_number": "whole"}
    | {"amount": "decimal"},
    ("date", "operation"),
)  # fmt: skip
TRADES = Layout(
    _HOLDING | _DEAL | {"side": "word", "market": "word"},
    ("date", "reference", "side", "isin", "client", "quantity", "price"),
)

BALANCES = Layout(_HOLDING | _SPECIAL, ("date", "isin", "client", "quantity", "document"))

RowToRequest = Callable[[dict[str, Any], Origin], Request]


def _operation(values: dict[str, Any], origin: Origin) -> Request:
    return Request(**values, origin=origin)


def _trade(values: dict[str, Any], origin: Origin) -> Request:
    side, market = values.pop("side"), values.pop("market", "") or "central"
    for field, value, choices in (("side", side, ("buy", "sell")), ("market", market, ("central", "block"))):
        if value not in choices:
            raise refusal(f"'{value}' is not a {field}.", choose_from(value, choices), field, origin)
    return Request(operation=f"{market}-{side}", **values, origin=origin)


def _opening(values: dict[str, Any], origin: Origin) -> Request:
    """Without a reference, a balance is known by its account, so an edited copy of the file cannot double it."""
    if not values.get("reference"):
        account = [
            str(values.get(name) or "") for name in ("activity", "nature", "account", "running_number", "pledgee")
        ]
        values["reference"] = "/".join(["opening", values["isin"], *account]).rstrip("/")
    return Request(operation="opening", **values, origin=origin)


def book_table(
    transaction: Transaction, table: Table, to_request: RowToRequest, alike: str, on_progress: OnProgress
) -> Outcome:
    source = sources.register(transaction, table.name, table.identity, keep=False)
    unnamed: list[Origin] = []

    def requests() -> Iterator[Request]:
        for count, (values, origin) in enumerate(table):
            if not count % 2000:
                on_progress(origin.line, table.lines)
            try:
                request = to_request(values, origin)
            except Refusal as refused:
                table.problems += refused.problems
                continue
            if not request.reference and not unnamed:
                unnamed.append(origin)
            yield request

    outcome = with_table_problems(table, lambda: book_requests(transaction, requests(), source.id, alike))
    if not (outcome.added or outcome.waits_as):
        transaction.discard()
    elif unnamed:
        cause = "Rows without a reference are known only by this very file: an edited copy would book them again."
        outcome.warnings.append(Problem(cause, "Give each row a reference to be safe.", origin=unnamed[0]))
    return outcome


def import_operations(
    transaction: Transaction, path: Path, options: ReadOptions, on_progress: OnProgress = quietly
) -> Outcome:
    return book_table(transaction, Table.open(path, OPERATIONS, options), _operation, options.alike, on_progress)


def import_trades(
    transaction: Transaction, path: Path, options: ReadOptions, on_progress: OnProgress = quietly
) -> Outcome:
    return book_table(transaction, Table.open(path, TRADES, options), _trade, options.alike, on_progress)


def import_balances(
    transaction: Transaction, path: Path, options: ReadOptions, on_progress: OnProgress = quietly
) -> Outcome:
    table, seen = Table.open(path, BALANCES, options), dict[tuple[str, str], int]()

    def once(values: dict[str, Any], origin: Origin) -> Request:
        request = _opening(values, origin)
        if (first := seen.setdefault((request.reference, request.client), origin.line)) != origin.line:
            cause = f"Line {first} already gives this balance of {request.client}."
            raise refusal(cause, "Give each account one row, or each row its own reference.", "client", origin)
        return request

    return book_table(transaction, table, once, options.alike, on_progress)
