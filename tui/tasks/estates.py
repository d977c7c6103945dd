"""Freezing a client, passing what they have to their heirs, and erasing a former one."""

from ledger.actions import controls
from ledger.actions.estates import inherit
from ledger.master_data import freezes
from ledger.master_data.clients import find_client
from ledger.transaction import Transaction
from tui.base import DeskBase
from tui.fields import Field
from tui.form import Done, Form, Run
from tui.tasks.asking import ask_to_book, field, words


def freeze(desk: DeskBase) -> None:
    def book(transaction: Transaction, run: Run) -> Done:
        freezes.freeze(transaction, run.values["client"], run.values["reason"], run.values["date"])
        return Done(f"{run.values['client']} {'will be' if run.dry_run else 'is'} frozen from {run.values['date']}.")

    fields = [field(desk, "client"), field(desk, "reason"), field(desk, "date", False)]
    ask_to_book(desk, Form("Freeze a client", fields, book))


def unfreeze(desk: DeskBase) -> None:
    def book(transaction: Transaction, run: Run) -> Done:
        outcome = controls.unfreeze(transaction, run.values["client"], run.values["date"])
        done = f"The freeze of {run.values['client']} ends on {run.values['date']}."
        return Done(outcome.saying(done, run.dry_run), outcome)

    ask_to_book(desk, Form("Lift a freeze", [field(desk, "client"), field(desk, "date", False)], book))


def pass_to_heirs(desk: DeskBase) -> None:
    def book(transaction: Transaction, run: Run) -> Done:
        values = run.values
        outcome = inherit(transaction, values["client"], words(values["heirs"]), values["date"], values["document"])
        return Done(outcome.summary("transfer", run.dry_run), outcome)

    fields = [
        field(desk, "client"),
        Field("heirs", required=True, hint="Each with their part: C-2=1/3 C-3=2/3"),
        Field("document", required=True, hint="The certificate of inheritance"),
        field(desk, "date", False),
    ]
    ask_to_book(desk, Form("Pass an estate to its heirs", fields, book))


def erase(desk: DeskBase) -> None:
    def book(transaction: Transaction, run: Run) -> Done:
        code = run.values["client"]
        name, outcome = find_client(transaction, code).name, controls.erase_client(transaction, code)
        done = f"This erases the details of {name} for good." if run.dry_run else f"Erased the details of {code}."
        return Done(outcome.saying(done, run.dry_run), outcome)

    ask_to_book(desk, Form("Erase a former client's details", [field(desk, "client")], book))
