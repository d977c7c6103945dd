"""An auction's tables: orders, the participant's notice, and the conditions of two linked auctions."""

import re
from collections.abc import Callable
from datetime import date, time
from decimal import Decimal
from pathlib import Path
from typing import TYPE_CHECKING, TypeVar

from auctions.orders import ACTIONS, Auction, Order
from imports.tables.reader import Table
from imports.tables.rows.values import Values, given
from imports.tables.shape import Kind, Shape
from imports.tables.sheet import ReadOptions
from ledger.model.debt import DebtTerms
from ledger.problems import Origin, Problem, Refusal, choose_from, refusal, refuse_any

if TYPE_CHECKING:
    from auctions.book.results import Execution

T = TypeVar("T")

_ORDER: dict[str, Kind] = {
    "order": "code", "participant": "code", "time": "text", "yield": "text", "nominal": "decimal", "action": "word",
    "book": "code", "side": "word", "category": "word", "client": "code", "settlement_account": "code",
    "client_short_code": "code", "client_type": "word", "execution_decision": "code", "investment_decision": "code",
}  # fmt: skip
_NOTICE: dict[str, Kind] = {
    "ticker": "text", "isin": "upper", "participant": "code", "nominal": "decimal", "capacity": "word", "yield": "text",
    "transaction_date": "date", "transaction": "code", "settlement_date": "date", "common_reference": "text",
    "executed": "decimal", "price": "text", "turnover": "decimal", "order": "code",
}  # fmt: skip
_TERMS: dict[str, Kind] = {
    "kind": "word", "settlement": "date", "maturity": "date", "nominal": "decimal", "coupon": "text",
    "frequency": "whole", "issue": "date", "first_coupon": "date", "last_coupon": "date",
}  # fmt: skip
_CONDITIONS: dict[str, Kind] = {
    "auction": "word", "isin": "upper", "amount": "decimal", "non_competitive_amount": "decimal",
    "non_competitive_cap": "decimal", "threshold": "text", "announced_yield": "text",
}  # fmt: skip


NOTICE = Shape(_NOTICE, ("nominal",), "auction-results")


def rate_of(text: str, column: str = "yield") -> Decimal | None:
    """A yield or a price has no thousands, so either mark is its decimal one."""
    plain = text.removesuffix("%").strip().replace(",", ".").replace("−", "-")
    if text and not re.fullmatch(r"[-+]?[0-9]{1,9}(\.[0-9]{1,20})?", plain):
        raise refusal(f"'{text[:40]}' is not a number.", "Write it such as 2.105.", column)
    return Decimal(plain) if text else None


def _time(text: str) -> time:
    found = re.fullmatch(
        r"(?:\d{4}-\d\d-\d\d[T ])?(\d{1,2})[:.](\d\d)(?:[:.](\d\d)(?:[.,](\d{1,6}))?)?", text, re.ASCII
    )
    if not found or int(found[1]) > 23 or int(found[2]) > 59 or int(found[3] or 0) > 59:
        raise refusal(f"'{text[:40]}' is not a time of day.", "Write it such as 09:15:00.", "time")
    return time(int(found[1]), int(found[2]), int(found[3] or 0), int((found[4] or "").ljust(6, "0")))


def _day(text: str) -> date | None:
    """The date before a time, if there is one."""
    try:
        return date.fromisoformat(text[:10]) if "-" in text else None
    except ValueError:
        raise refusal(f"'{text[:10]}' is not a date.", "Write it such as 2026-11-27.", "time") from None


def _read(table: Table, convert: Callable[[Values, Origin], T]) -> list[T]:
    found = []
    for values, origin in table:
        try:
            found.append(convert(values, origin))
        except Refusal as refused:
            table.problems += (problem.at(origin) for problem in refused.problems)
    refuse_any(table.problems)
    return found


def _needs(table: Table, *columns: str) -> None:
    for column in columns:
        if column not in table.columns:
            raise refusal(
                f"The table has no column {column}.",
                f"Add it, even if some of its cells are empty, or name its heading with --column {column}=HEADING.",
                origin=Origin(table.name),
            )


def _order(values: Values, origin: Origin) -> Order:
    action = values.pop("action", "") or "submit"
    if action not in ACTIONS:
        raise refusal(f"'{action}' is not an action.", choose_from(action, ACTIONS), "action")
    when = values.pop("time")
    return Order(time=_time(when), day=_day(when), rate=rate_of(values.pop("yield")), action=action, **values)


def read_orders(path: Path, options: ReadOptions) -> tuple[list[Order], list[Problem]]:
    """The orders, and warnings. What cannot be read refuses the file. The auction judges what breaks a rule."""
    table = Table.open(path, Shape(_ORDER, ("order", "participant", "time")), options)
    _needs(table, "yield", "nominal")
    return _read(table, _order), table.warnings


def read_notice(table: Table) -> "list[Execution]":
    from auctions.book.results import Execution

    def line(values: Values, origin: Origin) -> Execution | None:
        if values.get("ticker", "").lower() in ("total", "iš viso", "kopā", "kokku"):
            totals.append((values, origin))
            return None
        names = ("turnover", "transaction", "order", "capacity", "isin", "participant", "settlement_date")
        figures = (
            values["nominal"],
            values["executed"] or Decimal(0),
            rate_of(values["yield"]),
            rate_of(values["price"], "price"),
        )
        return Execution(*figures, **{name: values[name] for name in names if name in values}, origin=origin)

    totals: list[tuple[Values, Origin]] = []
    _needs(table, "executed", "yield", "price", "turnover", "transaction")
    lines = list(filter(None, _read(table, line)))
    for values, origin in totals:
        if values["executed"] != sum(one.executed for one in lines):
            raise refusal(
                "The lines do not add up to this total.", "Check that the notice is whole.", "executed", origin
            )
    return lines


def read_linked(path: Path, options: ReadOptions) -> tuple[Auction, Auction, list[Problem]]:
    """The issue and the early redemption of a switch, one to a row; and warnings."""

    def auction(values: Values, origin: Origin) -> Auction:
        values |= {name: rate_of(values.get(name, ""), name) for name in ("coupon", "threshold", "announced_yield")}
        filled = given(values)
        terms = DebtTerms(**{name: filled.pop(name) for name in _TERMS if name in filled})
        found = Auction(terms, redemption=filled.pop("auction") == "redemption", **filled)
        found.check()
        return found

    shape = Shape(_CONDITIONS | _TERMS, ("auction", "kind", "settlement", "maturity", "amount"))
    table = Table.open(path, shape, options)
    rows = sorted(_read(table, auction), key=lambda one: one.redemption)
    if [one.redemption for one in rows] != [False, True]:
        raise refusal(
            "A switch needs two rows.",
            "Give one with the auction `issue`, and one `redemption`.",
            "auction",
            Origin(path.name),
        )
    return rows[0], rows[1], table.warnings
