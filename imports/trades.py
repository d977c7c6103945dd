"""Importing exchange trades, in whichever order a system lists them."""

from collections.abc import Iterable, Iterator
from itertools import groupby, pairwise
from operator import attrgetter
from typing import Any

from imports.operations import DEAL, HOLDING, book_table, is_newest_first, requests_in
from imports.tables.reader import Table
from imports.tables.shape import Shape
from ledger.model.request import Request
from ledger.outcome import Outcome
from ledger.problems import Origin, choose_from, refusal
from ledger.transaction import OnProgress, Transaction

TRADES = Shape(
    HOLDING | DEAL | {"side": "word", "market": "word", "time": "text", "order_type": "text"},
    ("date", "reference", "side", "isin", "client", "quantity", "price"),
    "trades",
    {"side": ("buy", "sell"), "market": ("central", "block")},
    ("side", "buy", "sell"),
    {"price": ("price_percent", "amount")},
)
_day = attrgetter("date")


def _trade(values: dict[str, Any], origin: Origin) -> Request:
    side, market = values.pop("side"), values.pop("market", "") or "central"
    for field, value in (("side", side), ("market", market)):
        if value not in TRADES.choices[field]:
            remedy = f"{choose_from(value, TRADES.choices[field])} Or say what it means with --word {field}:{value}=…"
            raise refusal(f"'{value}' is not a {field}.", remedy, field, origin)
    if values["quantity"] < 0:
        remedy = "If a minus marks a sale, give --signed."
        raise refusal(f"The quantity {values['quantity']:,} is not above zero.", remedy, "quantity", origin)
    # Many systems sign a trade's sums by the way that its money goes, and the side says that already.
    if values.get("amount") and values["amount"] < 0:
        values |= {name: abs(values[name]) for name in ("amount", "accrued", "commission") if values.get(name)}
    elif (values.get("commission") or 0) < 0:
        values["commission"] = -values["commission"]
    return Request(operation=f"{market}-{side}", **values, origin=origin)


def _covered_first(of_day: Iterable[Request]) -> list[Request]:
    """A sale may draw on a purchase of its day, so a purchase moves ahead of the client's sales of that security."""
    first_sales: dict[tuple[str, str], int] = {}
    turns = []
    for place, request in enumerate(of_day):
        holding, sells = (request.client, request.isin), request.operation.endswith("sell")
        turn = first_sales.setdefault(holding, place) if sells else first_sales.get(holding, place)
        turns.append(((place if sells else turn, sells, place), request))
    return [request for _, request in sorted(turns, key=lambda one: one[0])]


def _oldest_first(table: Table, requests: Iterable[Request]) -> Iterator[Request]:
    days = [day for day, _ in groupby(table.values_of("date"))]
    if any(later < earlier for earlier, later in pairwise(days)):
        requests = sorted(list(requests)[:: -1 if is_newest_first(days) else 1], key=_day)
    for _, of_day in groupby(requests, _day):
        yield from _covered_first(of_day)


def import_trades(transaction: Transaction, table: Table, on_progress: OnProgress) -> Outcome:
    return book_table(transaction, table, _oldest_first(table, requests_in(table, _trade, on_progress)))
