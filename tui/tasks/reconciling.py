"""Working on breaks, and linking the Depository's accounts to ours."""

import shlex

from ledger.actions import controls
from ledger.actions.statements import match_break
from ledger.master_data.general_accounts import link_general_account
from ledger.queries.report import Row
from ledger.queries.selection import Selection
from ledger.reconciliation.breaks import annotate
from ledger.reports.operations import operations
from ledger.transaction import Transaction
from tui.base import Choice, DeskBase, reading
from tui.fields import Field
from tui.form import Done, Form, Run
from tui.tasks.asking import ask_to_book, field, words


def _at(row: Row) -> str:
    return "" if row["price"] is None else f" at {row['price']}"


def match(desk: DeskBase, row: Row) -> None:
    def book(transaction: Transaction, run: Run) -> Done:
        references = [run.values["reference"], *words(run.values["others"])]
        outcome = match_break(transaction, row["id"], list(filter(None, references)))
        return Done(outcome.summary("match", run.dry_run), outcome)

    def candidates(transaction: Transaction) -> list[Choice]:
        found = sorted(
            operations(transaction, Selection(isin=row["isin"])),
            key=lambda one: one["remaining"] != abs(row["difference"]),
        )
        return [
            Choice.of(one["name"], f"{one['operation']} {one['remaining']:,}{_at(one)}, {one['client']}")
            for one in found
            if one["client"]
        ]

    def ask(found: list[Choice]) -> None:
        first, *others = shlex.split(row["match"]) or [""]
        proposed = [Choice.of(first, "as proposed")] if first and all(first != one.value for one in found) else []
        fields = [
            Field("reference", choices=proposed + found, label="Operation", default=first),
            Field("others", routine=False, label="And also", hint="More references", default=shlex.join(others)),
        ]
        ask_to_book(desk, Form(f"Match {row['id']}: {abs(row['difference']):,} {row['isin']}", fields, book))

    reading(desk, candidates, ask)


def remark(desk: DeskBase, row: Row, explains: bool) -> None:
    def book(transaction: Transaction, run: Run) -> Done:
        if explains:
            outcome = controls.explain_break(
                transaction, row["id"], run.values["note"], desk.as_of, run.values["owner"]
            )
            return Done(outcome.saying("Explained."), outcome)
        annotate(transaction, row["id"], run.values["owner"], run.values["note"], day=desk.as_of)
        return Done("Noted.")

    fields = [
        Field("note", label="Explanation" if explains else ""),
        Field("owner", routine=not explains, default=row["owner"]),
    ]
    ask_to_book(desk, Form(f"{'Explain' if explains else 'Note on'} break {row['id']}", fields, book, is_receipt=True))


def link_account(desk: DeskBase) -> None:
    def book(transaction: Transaction, run: Run) -> Done:
        link_general_account(transaction, **run.values)
        return Done("Linked.")

    fields = [
        Field("identifier", label="ID", hint="As the statement writes it"),
        field(desk, "activity"),
        field(desk, "nature"),
        Field("isins", routine=False, label="ISINs", hint="If it is a second depository's, such as EE"),
    ]
    ask_to_book(desk, Form("Link a Depository ID to a general account", fields, book, is_receipt=True))
