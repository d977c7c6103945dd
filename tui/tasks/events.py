"""Booking a stock event, its differences, its claims and its fractions, each after a preview."""

from dataclasses import replace

from ledger.events.adjusting import adjust_event
from ledger.events.claims import book_claim
from ledger.events.distribution import book_event
from ledger.events.fractions import book_fractions
from ledger.model.event import KINDS, Event
from ledger.queries.report import Row
from ledger.transaction import Transaction
from tui.base import DeskBase
from tui.fields import Field
from tui.form import Done, Form, Run
from tui.tasks.asking import another_field, ask_to_book, field, pick

_TERMS = {
    "ratio": Field("ratio", hint="NEW:OLD, such as 3:2"),
    "price": Field("price", "decimal", hint="Money for one security"),
    "nominal": Field("nominal", "decimal", label="New nominal"),
    "totals": Field("totals", label="Statement's total", hint="N, or 02-01=N 01-01=N"),
    "paid": Field("paid", "decimal", hint="The money received for all holders"),
    "gross": Field("gross", "decimal", hint="In place of the price: before tax"),
}


def choose_event(desk: DeskBase, isin: str = "") -> None:
    titles = {name: kind.title for name, kind in KINDS.items()}
    pick(desk, "Book a stock event", titles, lambda kind: _ask(desk, kind, isin))


def _ask(desk: DeskBase, name: str, isin: str) -> None:
    def book(transaction: Transaction, run: Run) -> Done:
        values = run.values | {"totals": tuple(run.values.get("totals", "").split())}
        values["another"] = values["another"] == "yes"
        outcome, shares = book_event(transaction, Event(name, day=values.pop("date"), **values))
        return Done(outcome.summary("event", run.dry_run), outcome, shares)

    def term(one: str) -> Field:
        return replace(_TERMS.get(one) or field(desk, one), routine=one in kind.needs)

    kind = KINDS[name]
    fields = [field(desk, "isin", default=isin), Field("record_date", "date", required=True), *map(term, kind.needs)]
    fields += [
        field(desk, "document"),
        field(desk, "date", False),
        *map(term, kind.allows),
        field(desk, "reference", False),
        another_field(),
        Field("ex_date", "date", routine=False, hint="The first day of trading without it"),
    ]
    ask_to_book(desk, Form(kind.title, fields, book))


def adjust(desk: DeskBase, name: str) -> None:
    def book(transaction: Transaction, run: Run) -> Done:
        outcome, differences = adjust_event(transaction, name, run.values["date"])
        return Done(outcome.summary("adjustment", run.dry_run), outcome, differences)

    day = Field("date", "date", routine=False, hint="Default: the first open day that they can have")
    ask_to_book(desk, Form(f"Book the differences in {name}", [day], book, at_once=True))


def claim(desk: DeskBase, row: Row) -> None:
    def book(transaction: Transaction, run: Run) -> Done:
        outcome = book_claim(transaction, row["id"], row["reference"], run.values["date"], run.values["document"])
        return Done(outcome.summary("claim", run.dry_run), outcome)

    title = f"The claim of {row['event']} on {row['reference']} has been paid"
    ask_to_book(desk, Form(title, [field(desk, "date"), field(desk, "document")], book))


def fractions(desk: DeskBase, row: Row) -> None:
    def book(transaction: Transaction, run: Run) -> Done:
        outcome = book_fractions(transaction, row["id"], run.values["price"], run.values["date"], run.values["buyer"])
        return Done(outcome.summary("payment", run.dry_run), outcome)

    buyer = replace(field(desk, "client"), name="buyer", label="Buyer", required=False, hint="Of the whole ones in 242")
    fields = [
        Field("price", "decimal", required=True, hint="For one whole security"),
        buyer,
        field(desk, "date", False),
    ]
    ask_to_book(desk, Form(f"Pay for the fractions of {row['reference']}", fields, book))
