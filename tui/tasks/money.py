"""The bank's accounts and entries, and the tariff."""

from dataclasses import replace
from decimal import Decimal

from ledger.actions import controls
from ledger.bank import assigning
from ledger.master_data import bank_accounts, tariffs
from ledger.outcome import Outcome
from ledger.queries.report import Row
from ledger.transaction import Transaction
from tui.base import DeskBase
from tui.fields import Field
from tui.form import Done, Form, Run
from tui.tasks.asking import ask_to_book, choices, field, words

_WHOSE = {
    assigning.TAX: "A payment of the tax withheld",
    assigning.CLIENT: "A client's deposit or withdrawal",
    assigning.FIRM: "The firm's own, such as a bank charge",
    assigning.SWEEP: "Between the firm's account and clients'",
}


def _title(row: Row) -> str:
    return f"{row['id']}: {-row['amount']:+,} {row['currency']} on {row['since']}"


def assign_entry(desk: DeskBase, row: Row) -> None:
    def book(transaction: Transaction, run: Run) -> Done:
        outcome = assigning.assign(transaction, row["id"], run.values["kind"], run.values["client"])
        return Done(outcome.summary("payment", run.dry_run), outcome)

    whose = Field("kind", routine=False, default=assigning.CLIENT, choices=choices(_WHOSE), label="Whose")
    ask_to_book(desk, Form(f"Assign {_title(row)}", [field(desk, "client"), whose], book))


def match_entry(desk: DeskBase, row: Row) -> None:
    def book(transaction: Transaction, run: Run) -> Done:
        outcome = assigning.match_entry(transaction, row["id"], words(run.values["reference"]))
        return Done(outcome.summary("match", run.dry_run), outcome)

    fields = [Field("reference", label="Operations", hint="The references of all that it pays")]
    ask_to_book(desk, Form(f"Match {_title(row)}", fields, book))


def link_bank_account(desk: DeskBase) -> None:
    def book(transaction: Transaction, run: Run) -> Done:
        warnings = bank_accounts.link_bank_account(transaction, run.values["iban"], run.values["activity"])
        return Done(f"{'This links' if run.dry_run else 'Linked'} {run.values['iban']}.", Outcome(warnings=warnings))

    fields = [
        Field("iban", required=True, label="IBAN"),
        replace(field(desk, "activity"), hint="Empty is clients' money"),
    ]
    ask_to_book(desk, Form("Link a bank account", fields, book))


def unlink_bank_account(desk: DeskBase) -> None:
    def book(transaction: Transaction, run: Run) -> Done:
        outcome = controls.unlink_bank_account(transaction, run.values["iban"])
        done = f"{'This unlinks' if run.dry_run else 'Unlinked'} {run.values['iban']}."
        return Done(outcome.saying(done, run.dry_run), outcome)

    ask_to_book(desk, Form("Unlink a bank account", [Field("iban", required=True, label="IBAN")], book))


def set_tariff(desk: DeskBase) -> None:
    def book(transaction: Transaction, run: Run) -> Done:
        values = run.values
        new = tariffs.Tariff(values["client"], values["date"], values["percent"], values["minimum"] or Decimal(0))
        warnings = tariffs.booked_without(transaction, new) if tariffs.set_tariff(transaction, new) else []
        said = f"From {new.since}, {new.client or 'everyone'} pays {new.percent}%, and at least {new.minimum}."
        return Done(said, Outcome(warnings=warnings))

    fields = [
        Field("percent", "decimal", required=True, hint="Of the amount that settles"),
        Field("minimum", "decimal", hint="For one order on one day"),
        replace(field(desk, "client"), hint="Empty is all who have none of their own"),
        replace(field(desk, "date", False), label="From"),
    ]
    ask_to_book(desk, Form("Set a tariff", fields, book))
