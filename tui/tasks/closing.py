"""Finishing a day: its offsetting deals, its closing and its reopening."""

from ledger.outcome import Outcome
from ledger.problems import counted
from ledger.queries.report import listing
from ledger.safekeeping import closing
from ledger.statements.netting import offset
from ledger.transaction import Transaction
from tui.base import DeskBase
from tui.form import Done, Form, Run
from tui.tasks.asking import ask_to_book, field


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
