"""A statement given as a table: holdings, or with a `direction` column movements."""

from decimal import Decimal
from typing import Any

from imports.statements.checks import STATUSES, check_message, references
from imports.tables.headings.names import squeezed
from imports.tables.reader import Table
from imports.tables.shape import Shape
from ledger.model.marks import Part
from ledger.problems import Origin, Refusal, choose_from, refusal, refuse_any
from ledger.statements import model
from ledger.statements.model import Line, Message
from ledger.values import plain

SHAPE = Shape(
    {
        "account": "code",
        "isin": "upper",
        "quantity": "decimal",
        "date": "date",
        "direction": "word",
        "reference": "code",
        "depository_reference": "code",
        "status": "word",
        "unit": "word",
        "reversal": "word",
        "netted": "word",
        "settlement_date": "date",
        "amount": "decimal",
        "currency": "upper",
        "remaining": "decimal",
    },
    ("isin", "quantity"),
    "statement",
    {"direction": (model.RECEIVE, model.DELIVER)},
    ("direction", model.RECEIVE, model.DELIVER),
)
_FLAGS = dict.fromkeys(("yes", "y", "true", "1", "taip", "t"), True)
_FLAGS |= dict.fromkeys(("", "no", "n", "false", "0", "ne", "f"), False)
_UNITS = {"": model.UNITS, "unit": model.UNITS, "units": model.UNITS}
_UNITS |= {"famt": model.FACE_AMOUNT, "faceamount": model.FACE_AMOUNT}


def _chosen(values: dict[str, Any], column: str, choices: dict[str, Any], origin: Origin) -> Any:
    text = values.get(column, "")
    if squeezed(text) not in choices:
        raise refusal(f"'{text}' is not a {column}.", choose_from(text, filter(None, choices)), column, origin)
    return choices[squeezed(text)]


def _line(values: dict[str, Any], origin: Origin, moves: bool) -> Line:
    day = values.get("settlement_date") or values.get("date")
    if day is None:
        raise refusal("The date is missing.", "Give the day of the holding or the movement.", "date", origin)
    quantity = Decimal(plain(values["quantity"]))
    directions = {name: name for name in (model.RECEIVE, model.DELIVER)}
    statuses = {"": "", "settled": "", "failed": "failing"} | {name: name for name in STATUSES}
    return Line(
        origin.line, values["isin"], quantity, day, _chosen(values, "unit", _UNITS, origin), "",
        _chosen(values, "direction", directions, origin) if moves else "", references(values.get("reference", "")),
        values.get("depository_reference", ""), _chosen(values, "reversal", _FLAGS, origin),
        _chosen(values, "netted", _FLAGS, origin), _chosen(values, "status", statuses, origin) if moves else "",
        amount=None if values.get("amount") is None or not moves else abs(values["amount"]),
        currency=(values.get("amount") != 0 and values.get("currency")) or "",
        part=Part(rest=abs(values["remaining"])) if values.get("remaining") else None,
    )  # fmt: skip


def read_table(table: Table) -> list[Message]:
    name, moves = table.name, "direction" in table.columns
    if not moves and table.columns.keys() & {"reference", "settlement_date"}:
        remedy = "For movements add a direction column, or give --signed. For holdings, --ignore those columns."
        raise refusal("The table could be either movements or holdings.", remedy, origin=Origin(name))
    messages: dict[object, Message] = {}
    for values, origin in table:
        try:
            line = _line(values, origin, moves)
        except Refusal as refused:
            table.problems += refused.problems
            continue
        kind = model.PENDING if line.status else model.MOVEMENTS if moves else model.HOLDINGS
        account, day = values.get("account", ""), None if kind == model.MOVEMENTS else line.day
        # A table has no mark that it lists all pending deals.
        new = Message(kind, "table", origin, account=account, day=day, complete=kind != model.PENDING)
        messages.setdefault((kind, account, day), new).lines.append(line)
    refuse_any(table.problems)
    for message in messages.values():
        check_message(message, None)
    for first in list(messages.values())[:1]:
        first.warnings += table.warnings
    return list(messages.values())
