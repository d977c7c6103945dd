"""Booking a stock event, after a preview of each holder's share."""

from dataclasses import replace

from ledger.events.distribution import book_event
from ledger.model.event import KINDS, Event
from ledger.transaction import Transaction
from tui.base import DeskBase
from tui.dialogs import Picker
from tui.fields import Field
from tui.form import Done, Form, Run
from tui.tasks.asking import another_field, ask_to_book, choices, field

_TERMS = {
    "ratio": Field("ratio", hint="NEW:OLD, such as 3:2"),
    "price": Field("price", "decimal", hint="Money for one security"),
    "nominal": Field("nominal", "decimal", label="New nominal"),
    "totals": Field("totals", label="Statement's total", hint="N, or 02-01=N 01-01=N"),
    "paid": Field("paid", "decimal", hint="The money received for all holders"),
}


def choose_event(desk: DeskBase, isin: str = "") -> None:
    picker = Picker("Book a stock event", choices({name: kind.title for name, kind in KINDS.items()}))
    desk.push_screen(picker, lambda kind: _ask(desk, kind, isin) if kind else None)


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
    ]
    ask_to_book(desk, Form(kind.title, fields, book))
