"""The forms of a local Depository: running its day, and orders to the Estonian register."""

from collections.abc import Mapping
from dataclasses import replace

from ledger.transaction import Transaction
from settlement.estonia.forms import FIELDS, FORMS, PARTICULARS
from settlement.estonia.orders import order_of
from settlement.local import run
from settlement.local.estonia.orders import enter_order
from settlement.local.penalties import charge_on
from tui.base import DeskBase
from tui.fields import Field
from tui.form import Done, Form, Run
from tui.tasks.asking import ask_to_book, choices, field, pick

# Fields that most orders of their kind need, though not all.
_USUAL = {"open-account": ("client", "forenames", "social_sec_no", *PARTICULARS), "block": ("isin", "quantity")}
# The command line's hint is too long for a form of 80 columns.
_FOLIO_HINT = "A client's code, or an account's number or reference"


def advance(desk: DeskBase) -> None:
    def book(transaction: Transaction, given: Run) -> Done:
        ran = run.Ran()
        run.advance(transaction, ran)
        return Done(ran.summary(given.dry_run), ran.booked)

    ask_to_book(desk, Form("Advance a day", [], book))


def _field(desk: DeskBase, kind: str, name: str, default: object) -> Field:
    source, is_required = FIELDS[name], name in FORMS[kind].required
    made = Field(
        name, hint=_FOLIO_HINT if source.hint == FIELDS["folio"].hint else source.hint, choices=choices(source.choices)
    )
    if name in ("isin", "client"):
        made = field(desk, name)
    elif source.kind in ("date", "whole", "decimal"):
        made = replace(made, kind=source.kind)
    is_routine = is_required or name in _USUAL.get(kind, ()) or (kind == "change-account" and name == "address")
    return replace(made, required=is_required, routine=is_routine, default=default)


def estonian_order(desk: DeskBase, kind: str, known: Mapping[str, object]) -> None:
    def book(transaction: Transaction, given: Run) -> Done:
        outcome, message = enter_order(transaction, order_of(kind, given.values), given.dry_run)
        return Done(message, outcome)

    fields = [_field(desk, kind, name, known.get(name)) for name in FORMS[kind].fields if name != "date"]
    ask_to_book(desk, Form(f"{FORMS[kind].title} (§{FORMS[kind].section})", fields, book))


def choose_estonian_order(desk: DeskBase, known: Mapping[str, object]) -> None:
    titles = {name: form.title for name, form in FORMS.items()}
    pick(desk, "An order to the Estonian register", titles, lambda kind: estonian_order(desk, kind, known))


def charge_penalty(desk: DeskBase) -> None:
    def book(transaction: Transaction, run: Run) -> Done:
        outcome = charge_on(transaction, run.values["trade"], run.values["date"])
        return Done(outcome.summary("charge", run.dry_run), outcome)

    fields = [Field("trade", required=True, hint="As the report of penalties names it"), field(desk, "date", False)]
    ask_to_book(desk, Form("Charge a penalty on to the client", fields, book))
