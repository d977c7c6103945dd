"""Booking: a new operation, the next step, a reversal, a correction, a manual correspondence, a short sale."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from typing import Any

from charts.correspondence import DECISIONS, MANUAL, OPERATIONS, bookable
from charts.rules import Operation, Step
from ledger.actions import operations as actions
from ledger.actions.operations import book_requests
from ledger.model.request import Request
from ledger.posting.correcting import Figures
from ledger.posting.questions import asked
from ledger.problems import listed
from ledger.queries.report import Row
from ledger.reports.effects import effects
from ledger.sameness import ANOTHER
from ledger.transaction import Transaction
from tui.base import DeskBase
from tui.fields import Field, yes_or_no
from tui.form import Done, Form, Run
from tui.tasks.asking import another_field, ask_to_book, field, pick
from tui.words import operation_name

_ITS_OWN = ("reference", "short_reason", "note", "document", "time", "date", "settlement_date")
_CARRIED_OVER = ("client", "counterparty", "pledgee", "isin", "quantity", "price", "price_percent", "amount")
Then = Callable[[], object] | None


def _fields(desk: DeskBase, rules: Operation, step: Step, known: Mapping[str, Any]) -> list[Field]:
    return [
        field(desk, name, routine, known.get(name))
        for name, routine in asked(rules, step).items()
        if desk.firm.has_running_numbers or not name.endswith("running_number")
    ]


def choose_operation(desk: DeskBase, known: Mapping[str, Any]) -> None:
    # Opening balances are booked once; trades come first.
    kinds = sorted(bookable(desk.firm.settings.role), key=lambda rules: rules.name == "opening")
    titles = {rules.name: rules.title for rules in kinds}
    pick(desk, "Book an operation", titles, lambda name: start_operation(desk, name, known))


def start_operation(desk: DeskBase, name: str, known: Mapping[str, Any]) -> None:
    rules = OPERATIONS[name]

    def book(transaction: Transaction, run: Run) -> Done:
        values = dict(run.values)
        values |= {name: values[name].upper() for name in ("currency", "to_currency") if name in values}
        alike = ANOTHER * (values.pop("another") == "yes")
        outcome = book_requests(transaction, [Request(operation=name, **values)], alike=alike)
        if not outcome.added or run.dry_run:
            return Done(outcome.summary("step", run.dry_run), outcome)

        def remember() -> None:
            # A deal's sums belong to its own quantity and day.
            sums = {} if rules.is_cash_only else dict.fromkeys(("amount", "accrued", "commission"))
            desk.last_booking = name, values | dict.fromkeys(_ITS_OWN) | sums

        return Done(
            f"Booked {effects(transaction, outcome).reference}: {operation_name(name)}. r books another like it.",
            outcome,
            then=remember,
        )

    ask_to_book(
        desk,
        Form(
            rules.title,
            [*_fields(desk, rules, rules.first, known), another_field()],
            book,
        ),
    )


def book_another(desk: DeskBase, row: Row | None) -> None:
    """Like the latest booking, or before there is one, like the operation under the cursor."""
    if desk.last_booking:
        start_operation(desk, *desk.last_booking)
    elif row and "state" in row and OPERATIONS.get(row.get("operation", "")) in bookable(desk.firm.settings.role):
        known = {name: row[name] for name in _CARRIED_OVER}
        known |= {"price": None} if row["price_percent"] else {}
        start_operation(desk, row["operation"], known | ({"amount": None} if row["quantity"] else {}))
    else:
        desk.tell("Nothing has been booked yet. b books an operation.", warning=True)


def _shared_steps(rows: Sequence[Row]) -> list[str]:
    offered = [row["next"].split(", ") for row in rows]
    return [name for name in offered[0] if name and all(name in names for names in offered)] if offered else []


def _named(rows: Sequence[Row]) -> str:
    return (
        f"{operation_name(rows[0]['operation'])} {rows[0]['name']}"
        if len(rows) == 1
        else listed(row["name"] for row in rows)
    )


def next_step(desk: DeskBase, rows: Sequence[Row], choose: bool = False, then: Then = None) -> None:
    """The usual next step of all the rows, or with `choose` any that they may all take."""
    names = _shared_steps(rows)
    usual = {row["next"].partition(", ")[0] for row in rows}
    if len(rows) == 1 and rows[0]["operation"] == MANUAL.name and rows[0]["status"] == "open":
        manual(desk, {"reference": rows[0]["reference"], "isin": rows[0]["isin"]})
    elif not names or (len(usual) > 1 and not choose):
        desk.tell(
            "These operations do not share their next step." if len(rows) > 1 else "There is no step to take.",
            warning=True,
        )
    elif choose or OPERATIONS[rows[0]["operation"]].arises:
        following = OPERATIONS[rows[0]["operation"]].after(rows[0]["state"])
        labels = {name: DECISIONS.get(name) or f"§{following[name].paragraph}" for name in names}
        pick(desk, "Which step?", labels, lambda name: _take(desk, rows, name, then))
    else:
        _take(desk, rows, names[0], then)


def _take(desk: DeskBase, rows: Sequence[Row], name: str, then: Then) -> None:
    rules = OPERATIONS[rows[0]["operation"]]
    known = {"quantity": rows[0]["remaining"] if len(rows) == 1 else None}

    def book(transaction: Transaction, run: Run) -> Done:
        numbers = [row["operation_id"] for row in rows]
        outcome = actions.take_steps(transaction, numbers, Request(operation="", step=name, **run.values))
        return Done(outcome.summary(f"{name} step", run.dry_run), outcome, then=then)

    fields = _fields(desk, rules, rules.after(rows[0]["state"])[name], known)
    ask_to_book(desk, Form(f"{name.capitalize()}: {_named(rows)}", fields, book, at_once=not rules.partial_steps))


def reverse(desk: DeskBase, rows: Sequence[Row], then: Then = None) -> None:
    def book(transaction: Transaction, run: Run) -> Done:
        values = run.values
        outcomes = [
            actions.reverse(
                transaction, row["operation_id"], values["reason"], values["date"], values["whole"] == "yes"
            )
            for row in rows
        ]
        whole = replace(outcomes[-1], warnings=[warning for one in outcomes for warning in one.warnings])
        whole.added, whole.entries = sum(one.added for one in outcomes), sum(one.entries for one in outcomes)
        whole.steps = range(outcomes[0].steps.start, whole.steps.stop)
        return Done(whole.summary("reversal", run.dry_run), whole, then=then)

    day = Field("date", "date", routine=False, hint="Empty takes the step's own day, if it is open")
    fields = [field(desk, "reason"), day, yes_or_no("whole", "Every step")]
    if rows:
        ask_to_book(desk, Form(f"Reverse the latest step of {_named(rows)}", fields, book))


def correct(desk: DeskBase, row: Row) -> None:
    def book(transaction: Transaction, run: Run) -> Done:
        values = run.values
        figures = Figures(*(values[name] for name in Figures._fields))
        outcome = actions.correct_money(transaction, row["operation_id"], figures, values["reason"], values["date"])
        return Done(outcome.summary("correction", run.dry_run), outcome)

    routine = ("price_percent" if row["price_percent"] else "price", "commission")
    fields = [
        replace(field(desk, name, name in routine), hint=f"Now {row[name] or 'none'}; empty keeps it")
        for name in sorted(Figures._fields, key=lambda name: name not in routine)
    ]
    day = Field("date", "date", routine=False, hint="Empty takes its latest step's day, if that is open")
    ask_to_book(
        desk,
        Form(f"Correct the money of {_named([row])}", [*fields, field(desk, "reason"), day], book),
    )


def allow_short(desk: DeskBase, row: Row) -> None:
    def book(transaction: Transaction, run: Run) -> Done:
        outcome = actions.allow_short(transaction, row["operation_id"], run.values["reason"])
        return Done(outcome.summary("allowance", run.dry_run), outcome)

    ask_to_book(desk, Form(f"Allow {row['reference']} as a short sale", [field(desk, "reason")], book))


def manual(desk: DeskBase, known: Mapping[str, Any] | None = None) -> None:
    def book(transaction: Transaction, run: Run) -> Done:
        values = dict(run.values)
        sides = [values.pop(name) for name in ("debit", "credit", "reason")]
        outcome = actions.book_manual(transaction, Request(operation=MANUAL.name, **values), *sides)
        return Done(outcome.summary("manual correspondence", run.dry_run), outcome)

    routine = ("debit", "credit", "isin", "quantity", "client", "reason")
    others = ("counterparty", "pledgee", "document", "date", "reference", "activity", "nature")
    fields = [field(desk, name, name in routine, (known or {}).get(name)) for name in routine + others]
    fields[6] = replace(fields[6], hint="The credited account's owner, if another")
    ask_to_book(desk, Form("Manual correspondence", fields, book))
