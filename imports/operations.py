"""Importing operations and opening balances."""

from collections.abc import Callable, Iterable, Iterator
from datetime import date
from decimal import Decimal
from itertools import groupby
from typing import Any

from charts.correspondence import OPERATIONS as RULES
from imports.tables.reader import Table
from imports.tables.shape import Kind, Shape
from ledger.actions.operations import book_requests
from ledger.evidence import sources
from ledger.model.request import Request
from ledger.outcome import Outcome
from ledger.posting.directory import Directory
from ledger.problems import Origin, Problem, Refusal, refusal
from ledger.transaction import OnProgress, Transaction

HOLDING: dict[str, Kind] = {
    "date": "date", "reference": "code", "isin": "upper", "client": "code", "quantity": "whole",
    "activity": "two-digits", "nature": "two-digits", "running_number": "whole", "document": "text", "note": "text",
}  # fmt: skip
DEAL: dict[str, Kind] = {"price": "decimal", "currency": "upper", "settlement_date": "date", "short_reason": "text"}
DEAL |= dict.fromkeys(("price_percent", "accrued", "amount", "commission"), "decimal")
_SPECIAL: dict[str, Kind] = {"account": "code", "pledgee": "code"}

OPERATIONS = Shape(
    HOLDING | DEAL | _SPECIAL
    | {"operation": "word", "step": "word", "counterparty": "code", "counterparty_running_number": "whole"}
    | {"creditor": "text", "to_currency": "upper", "rate": "decimal"},
    ("date", "operation"), "operations", {"operation": [name for name, rules in RULES.items() if not rules.internal]},
)  # fmt: skip

BALANCES = Shape(HOLDING | _SPECIAL, ("date", "isin", "client", "quantity", "document"), "balances")

RowToRequest = Callable[[dict[str, Any], Origin], Request]


def _operation(values: dict[str, Any], origin: Origin) -> Request:
    return Request(**values, origin=origin)


def _opening(values: dict[str, Any], origin: Origin) -> Request:
    """Without a reference, a balance is known by its account, so an edited copy of the file cannot double it."""
    if not values.get("reference"):
        account = [
            str(values.get(name) or "") for name in ("activity", "nature", "account", "running_number", "pledgee")
        ]
        values["reference"] = "/".join(["opening", values["isin"], *account]).rstrip("/")
    return Request(operation="opening", **values, origin=origin)


def is_newest_first(days: Iterable[date]) -> bool:
    distinct = [day for day, _ in groupby(days)]
    return len(distinct) > 1 and distinct == sorted(distinct, reverse=True)


def requests_in(table: Table, to_request: RowToRequest, on_progress: OnProgress) -> Iterator[Request]:
    for count, (values, origin) in enumerate(table):
        if not count % 2000:
            on_progress(origin.line, table.lines)
        try:
            yield to_request(values, origin)
        except Refusal as refused:
            table.problems += refused.problems


def book_table(transaction: Transaction, table: Table, requests: Iterable[Request]) -> Outcome:
    source, unnamed = sources.register(transaction, table.name, table.digest), list[Origin | None]()

    def watched() -> Iterator[Request]:
        for request in requests:
            if not request.reference and not unnamed:
                unnamed.append(request.origin)
            yield request

    outcome = book_requests(transaction, watched(), source.id, table.options.alike)
    outcome.warnings += _booked_before(transaction, table)
    if not (outcome.added or outcome.waits_as):
        transaction.discard()
    elif unnamed:
        cause = "Rows without a reference are known only by this very file: an edited copy would book them again."
        outcome.warnings.append(Problem(cause, "Give each row a reference to be safe.", origin=unnamed[0]))
    return outcome


def _booked_before(transaction: Transaction, table: Table) -> Iterator[Problem]:
    """A trade that was live in the morning's export may be a cancelled one in the evening's."""
    directory = Directory(transaction)
    for values, origin in table.left_out:
        for one in directory.named(values["reference"]) if values.get("reference") else ():
            terms, is_ended = one.terms, one.void or (one.finished and one.state in ("cancel", "terminate", "annul"))
            figures = {"date": terms.day, "isin": terms.isin, "client": terms.client, "quantity": terms.quantity}
            is_like = all(values.get(name) in (None, "", value) for name, value in figures.items())
            if is_like and not is_ended and values.get("price") in (None, Decimal(terms.price or 0)):
                cause = (
                    f"The row was left out, but the book has {terms.name} {directory.name_of(one)} with its figures."
                )
                yield Problem(cause, "If that has been cancelled, cancel or reverse it in the book.", origin=origin)


def import_operations(transaction: Transaction, table: Table, on_progress: OnProgress) -> Outcome:
    try:
        return book_table(transaction, table, requests_in(table, _operation, on_progress))
    except Refusal as refused:
        if not is_newest_first(table.values_of("date")):
            raise
        cause = "The file is newest first, and operations are booked in the file's order."
        raise Refusal([*refused.problems, Problem(cause, "Sort it oldest first.", origin=Origin(table.name))]) from None


def import_balances(transaction: Transaction, table: Table, on_progress: OnProgress) -> Outcome:
    seen: dict[tuple[str, str], int] = {}

    def once(values: dict[str, Any], origin: Origin) -> Request:
        request = _opening(values, origin)
        if (first := seen.setdefault((request.reference, request.client), origin.line)) != origin.line:
            cause = f"Line {first} already gives this balance of {request.client}."
            raise refusal(cause, "Give each account one row, or each row its own reference.", "client", origin)
        return request

    return book_table(transaction, table, requests_in(table, once, on_progress))
