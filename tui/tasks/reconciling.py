"""Working on breaks, and finishing the day."""

import shlex

from ledger.actions import controls
from ledger.actions.statements import match_break
from ledger.master_data.general_accounts import link_general_account
from ledger.outcome import Outcome
from ledger.problems import counted
from ledger.queries.report import Row, listing
from ledger.queries.selection import Selection
from ledger.reconciliation.breaks import annotate
from ledger.reports.operations import operations
from ledger.safekeeping import closing
from ledger.safekeeping.verification.verify import verify_whole
from ledger.settings import OPTIONS
from ledger.statements.netting import offset
from ledger.transaction import Transaction
from tui.base import Choice, DeskBase, reading
from tui.fields import Field
from tui.form import Done, Form, Run
from tui.tasks.asking import ask_to_book, field, pick, words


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


def offset_deals(desk: DeskBase) -> None:
    def book(transaction: Transaction, run: Run) -> Done:
        outcome = offset(transaction, run.values["date"], run.values["document"])
        return Done(outcome.summary("offsetting deal", run.dry_run), outcome)

    ask_to_book(
        desk,
        Form(
            "Complete the deals that offset each other (§55)",
            [field(desk, "document"), field(desk, "date", False)],
            book,
        ),
    )


def close_day(desk: DeskBase) -> None:
    def book(transaction: Transaction, run: Run) -> Done:
        day = run.values["date"]
        closed = closing.close_day(transaction, day, run.on_progress)
        items = listing("Open", "reference operation client isin remaining# state", closed.open_items)
        left = counted(len(closed.open_items), "open operation")
        message = (
            f"{day} can be closed, with {left}."
            if run.dry_run
            else f"{day} is closed. Keep its seal outside the book:\n{closed.seal}"
        )
        return Done(message, Outcome(warnings=closed.warnings), items, stays=True)

    ask_to_book(desk, Form("Close the day", [field(desk, "date")], book, at_once=True))


def reopen_day(desk: DeskBase) -> None:
    def book(transaction: Transaction, run: Run) -> Done:
        return Done(
            f"{'This reopens' if run.dry_run else 'Reopened'} {closing.reopen_day(transaction, run.values['reason'])}."
        )

    ask_to_book(desk, Form("Reopen the last closed day", [field(desk, "reason")], book))


def verify_book(desk: DeskBase) -> None:
    def work(run: Run) -> Done:
        verdict = verify_whole(desk.book, run.on_progress, run.values["seals"].split())
        return Done(verdict.summary, Outcome(warnings=[*verdict.problems, *verdict.misfits]), stays=True)

    desk.push_screen(
        Form(
            "Verify the book", [Field("seals", hint="Seals of closed days that were kept elsewhere, if any")], does=work
        )
    )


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


def change_setting(desk: DeskBase) -> None:
    def ask(name: str) -> None:
        def book(transaction: Transaction, run: Run) -> Done:
            outcome = controls.change_setting(transaction, name, run.values["value"])
            return Done(outcome.saying(f"{name} is now '{run.values['value']}'."), outcome)

        fields = [Field("value", default=desk.firm.settings.values[name])]
        ask_to_book(desk, Form(f"{name}: {OPTIONS[name].meaning}", fields, book, is_receipt=True))

    pick(desk, "Change a setting", {name: option.meaning for name, option in OPTIONS.items()}, ask)
