"""Reading orders from a table, and from words such as `quantity=100`."""

from collections.abc import Callable, Iterable
from pathlib import Path

from imports.tables.cells.dates import Dates
from imports.tables.cells.numbers import Numbers
from imports.tables.reader import Table
from imports.tables.shape import Kind, Shape
from imports.tables.sheet import ReadOptions
from ledger.problems import Problem, Refusal, choose_from, refusal, refuse_any
from settlement.estonia.forms import FIELDS, FORMS
from settlement.estonia.orders import Order, order_of

ORDERS = Shape(
    dict[str, Kind](order="word", **{name: field.kind for name, field in FIELDS.items()}),
    ("order",),
    "estonian-orders",
    {"order": FORMS},
)


def orders_in(table: Table) -> list[Order]:
    orders = []
    for values, origin in table:
        try:
            orders.append(order_of(values.pop("order"), values, origin))
        except Refusal as refused:
            table.problems += refused.problems
    refuse_any(table.problems)
    return orders


def read_orders(path: Path, options: ReadOptions) -> tuple[list[Order], list[Problem]]:
    """The orders, and warnings."""
    table = Table.open(path, ORDERS, options)
    return orders_in(table), table.warnings


def order_from_words(kind: str, words: Iterable[str]) -> Order:
    numbers, values = Numbers(ReadOptions(decimal_mark="point"), ",", tuple), dict[str, object]()
    parsers: dict[str, Callable[[str], object]] = {
        "date": Dates(ReadOptions(), tuple).day,
        "whole": numbers.whole,
        "decimal": numbers.decimal,
    }
    for word in words:
        name, has_value, text = word.partition("=")
        name = name.replace("-", "_")
        if name not in FIELDS or not has_value or name in values:
            remedy = choose_from(name, FIELDS) if name not in FIELDS else "Write each field once, as NAME=VALUE."
            raise refusal(f"'{word}' is not a field with its value.", remedy)
        values[name] = parsers.get(FIELDS[name].kind, str)(text.strip())
    return order_of(kind, values)
