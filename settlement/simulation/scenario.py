"""A whole market as a folder of tables."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal
from pathlib import Path
from typing import Any

from charts.calendars import Calendar
from imports.tables.reader import Table
from imports.tables.shape import Kind, Shape
from imports.tables.sheet import ReadOptions
from ledger.problems import Origin, Problem, Refusal, choose_from, refusal, refuse_any
from ledger.values import check_day, check_price, check_quantity, is_isin, to_cents, value_in_cents
from settlement.market import FUND, Account, Market, Movement, Side
from settlement.vilnius import conditions, kinds, penalties

Values = dict[str, Any]

_AD_HOC: dict[str, Kind] = {
    f"{side}_{part}": "word" if part == "category" else "code"
    for side in ("seller", "buyer")
    for part in ("category", "securities_custodian", "cash_custodian")
}
_TRADE: dict[str, Kind] = {
    "trade": "code", "kind": "word", "trade_date": "date", "settlement_date": "date", "isin": "upper",
    "quantity": "whole", "price": "decimal", "seller": "code", "buyer": "code",
}  # fmt: skip
_OFFER: dict[str, Kind] = {"batch": "code", "minimum": "whole", "payment_isin": "upper", "payment_quantity": "whole"}
_CUSTODY: dict[str, Kind] = {"securities_custodian": "code", "account": "code", "cash_custodian": "code"}
_EVENT: dict[str, Kind] = {
    "date": "date", "event": "word", "participant": "code", "isin": "upper", "quantity": "whole", "amount": "decimal",
    "trade": "code", "side": "word",
}  # fmt: skip
_SHAPES = {
    "participants": Shape(
        {"participant": "code", "cash": "decimal", "agent": "code", "role": "word"}, ("participant", "cash")
    ),
    "conditions": Shape({"member": "code", "category": "word", **_CUSTODY}, ("member", "category")),
    "securities": Shape({"isin": "upper", "class": "word"}, ("isin", "class")),
    "holdings": Shape(
        {"participant": "code", "isin": "upper", "quantity": "whole", "account": "code"},
        ("participant", "isin", "quantity"),
    ),
    "trades": Shape(_TRADE | _OFFER | _AD_HOC | {"currency": "upper"}, tuple(_TRADE)),
    "events": Shape(_EVENT | _CUSTODY, ("date", "event")),
}
# Each event, and the columns that it needs.
_NEEDS = {
    "deposit-cash": ("participant", "amount"), "deposit-securities": ("participant", "isin", "quantity"),
    "withhold": ("participant", "trade"), "confirm": ("participant", "trade"), "cancel": ("trade",),
    "postpone": ("trade",), "refuse": ("participant",), "change": ("participant", "trade"),
}  # fmt: skip


@dataclass
class Scenario:
    calendar: Calendar
    market: Market = field(default_factory=Market)
    # Each participant's settlement agent, or itself.
    agents: dict[str, str] = field(default_factory=dict)
    standard: dict[tuple[str, str], tuple[str, str, str]] = field(default_factory=dict)
    classes: dict[str, str] = field(default_factory=dict)
    trades: dict[str, Movement] = field(default_factory=dict)
    events: list[tuple[Values, Origin]] = field(default_factory=list)
    warnings: list[Problem] = field(default_factory=list)
    _batches: dict[tuple[str, str], Movement] = field(default_factory=dict)

    def check_participant(self, name: str) -> None:
        self._known({"participant": name}, "participant")

    def _known(self, values: Values, *columns: str) -> None:
        for column in columns:
            if (name := values.get(column)) and name not in self.agents:
                raise refusal(f"There is no participant '{name}'.", "Add it to the participants' table.", column)
        for column in ("isin", "payment_isin"):
            if (isin := values.get(column)) and not is_isin(isin):
                raise refusal(f"'{isin}' is not a valid ISIN.", "Check its twelve characters.", column)

    def participants(self, values: Values, origin: Origin) -> None:
        name = values["participant"]
        if name in self.agents:
            raise refusal(f"{name} is listed twice.", "Keep one row.", "participant")
        if name.lower() in ("total", "sum", "iš viso", "kokku") and self.agents:
            raise refusal(f"'{name}' looks like a row of totals.", "Delete the row.", "participant")
        _one_of(values, "role", ("", "participant", "depository"))
        self.agents[name] = values.get("agent") or name
        self.market.deposit(date.min, Account(name, "", "EUR"), _cents(values["cash"], "cash"))
        if name in kinds.NEIGHBOURS or values.get("role") == "depository":
            self.market.depositories.append(name)

    def conditions(self, values: Values, origin: Origin) -> None:
        self._known(values, "securities_custodian", "cash_custodian")
        _one_of(values, "category", conditions.CATEGORIES)
        member = values["member"]
        custodians = values.get("securities_custodian") or member, values.get("cash_custodian") or member
        self._known({"member": member} if member in custodians else {}, "member")
        if (member, values["category"]) in self.standard:
            raise refusal(f"{member} has this category twice.", "Keep one row.", "category")
        self.standard[member, values["category"]] = custodians[0], values.get("account", ""), custodians[1]

    def securities(self, values: Values, origin: Origin) -> None:
        self._known(values)
        self.classes[values["isin"]] = _one_of(values, "class", tuple(penalties.EU_RATES))

    def holdings(self, values: Values, origin: Origin) -> None:
        self._known(values, "participant")
        account = Account(values["participant"], values.get("account", ""), values["isin"])
        self.market.deposit(date.min, account, values["quantity"] and check_quantity(values["quantity"]))

    def _side(self, values: Values, name: str) -> Side:
        member, custodians = (
            values[name],
            (values.get(f"{name}_{part}_custodian", "") for part in ("securities", "cash")),
        )
        self._known(values, f"{name}_securities_custodian", f"{name}_cash_custodian")
        category = _one_of(values, f"{name}_category", ("", *conditions.CATEGORIES))
        if (member, category) not in self.standard and (member, "main") not in self.standard:
            self._known(values, name)
            self.standard[member, "main"] = member, "", self.agents[member]
        return conditions.side_for(self.standard, member, category, *custodians)

    def trade(self, values: Values, origin: Origin) -> None:
        name, kind, due = values["trade"], _one_of(values, "kind", kinds.KINDS), values["settlement_date"]
        if name in self.trades:
            raise refusal(f"{name} is listed twice.", "Give each trade its own name.", "trade")
        check_day(values["trade_date"], "trade_date")
        check_day(due, "settlement_date")
        if due < values["trade_date"]:
            raise refusal(f"Settlement on {due} is before the trade.", "Check both dates.", "settlement_date")
        if not self.calendar.is_open(due):
            cause, due = f"{due} is not a business day", self.calendar.add(due, 1)
            self.warnings.append(Problem(f"{cause}, so {name} is due on {due}.", origin=origin))
        check_price(values["price"])
        cents = value_in_cents(check_quantity(values["quantity"]), values["price"])
        movement = Movement(
            name,
            kind,
            values["trade_date"],
            due,
            values["isin"],
            values["quantity"],
            cents,
            self._side(values, "seller"),
            self._side(values, "buyer"),
        )
        movement.currency = _one_of(values, "currency", ("", "EUR")) or "EUR"
        self._offer_terms(movement, values)
        self.trades[name] = movement

    def _offer_terms(self, movement: Movement, values: Values) -> None:
        if values.get("payment_isin") or values.get("payment_quantity"):
            if movement.kind != kinds.VOLUNTARY or not values.get("payment_isin"):
                raise refusal(
                    "Only a voluntary tender offer is paid in securities (§155).",
                    "It needs both columns.",
                    "payment_isin",
                )
            movement.payment_isin = values["payment_isin"]
            movement.payment_quantity = check_quantity(values.get("payment_quantity"), "payment_quantity")
        if movement.kind not in kinds.OFFERS:
            return
        movement.batch, movement.minimum = values.get("batch") or movement.isin, values.get("minimum") or 0
        first = self._batches.setdefault((movement.kind, movement.batch), movement)
        if (first.isin, first.due) != (movement.isin, movement.due) or len({first.minimum, movement.minimum} - {0}) > 1:
            raise refusal(
                f"It differs from {first.id} in its batch.", "A batch has one ISIN, one day and one minimum.", "batch"
            )

    def event(self, values: Values, origin: Origin) -> None:
        name = _one_of(values, "event", tuple(_NEEDS))
        check_day(values["date"])
        for column in _NEEDS[name]:
            if not values.get(column):
                raise refusal(f"A {name} event needs its {column}.", "Fill it in.", column)
        self._known(
            values,
            *(() if name in ("cancel", "postpone") else ("participant",)),
            "securities_custodian",
            "cash_custodian",
        )
        _one_of(values, "side", ("", "seller", "buyer"))
        if values.get("trade") and values["trade"] not in self.trades:
            raise refusal(f"There is no trade '{values['trade']}'.", "Check the trades' table.", "trade")
        if values.get("quantity") is not None:
            check_quantity(values["quantity"])
        self.events.append((values | {"cents": _cents(values.get("amount") or Decimal(0), "amount")}, origin))


def _one_of(values: Values, column: str, choices: tuple[str, ...]) -> str:
    value: str = values.get(column, "")
    if value not in choices:
        raise refusal(
            f"'{value}' is not a known {column.replace('_', ' ')}.", choose_from(value, filter(None, choices)), column
        )
    return value


def _cents(amount: Decimal, column: str) -> int:
    try:
        return to_cents(amount) if amount else 0
    except Refusal as refused:
        raise refusal(refused.problems[0].cause, refused.problems[0].remedy, column) from None


def _problems(table: Table, take: Callable[[Values, Origin], None]) -> Iterator[Problem]:
    for values, origin in table:
        try:
            take(values, origin)
        except Refusal as refused:
            yield from (problem.at(origin) for problem in refused.problems)
    yield from table.problems


def table_in(folder: Path, name: str) -> Path | None:
    return next(
        (one for suffix in ("csv", "tsv", "xlsx", "ods") if (one := folder / f"{name}.{suffix}").exists()), None
    )


def read_scenario(folder: Path, calendar: Calendar, options: ReadOptions) -> Scenario:
    if not folder.is_dir():
        raise refusal(f"{folder} is not a folder.", "Name one with participants.csv, holdings.csv and trades.csv.")
    scenario = Scenario(calendar)
    readers = (
        scenario.participants,
        scenario.conditions,
        scenario.securities,
        scenario.holdings,
        scenario.trade,
        scenario.event,
    )
    for (name, shape), take in zip(_SHAPES.items(), readers, strict=True):
        path = table_in(folder, name)
        if path is None and name in ("participants", *(() if table_in(folder, "orders") else ("holdings", "trades"))):
            raise refusal(f"{folder} has no {name}.csv.", f"It needs the columns {', '.join(shape.required)}.")
        if path is None:
            continue
        # Where nobody holds anything or nothing happens, the table may lack even its headings.
        if name in ("holdings", "events") and path.stat().st_size < 5:
            scenario.warnings.append(
                Problem("The file is empty.", "Check that this is meant.", origin=Origin(path.name))
            )
            continue
        table = Table.open(path, shape, options)
        refuse_any(_problems(table, take))
        scenario.warnings += table.warnings
        if name == "participants" and (strangers := set(scenario.agents.values()) - set(scenario.agents)):
            raise refusal(f"The agent '{min(strangers)}' is not a participant.", "Add it.", "agent", Origin(path.name))
    if any(trade.involves(FUND) for trade in scenario.trades.values()):
        raise refusal(
            "The Guarantee Fund does not trade.", "Give the participant another name.", origin=Origin("trades.csv")
        )
    return scenario
