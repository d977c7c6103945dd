"""Whether the day may close: the book against the Depository and the bank, and the deals that were due."""

from collections.abc import Sequence
from datetime import date

from charts.correspondence import OPERATIONS
from daily import tasks
from daily.summary import AGREES, DIFFERS, IN_PART, NOT_COMPARED, Compared, Summary
from ledger.book import Book
from ledger.controls.held_back import waiting
from ledger.master_data.bank_accounts import linked
from ledger.problems import counted, listed
from ledger.queries.report import Row
from ledger.queries.selection import Selection
from ledger.reconciliation import holdings, money
from ledger.reconciliation.breaks import open_breaks
from ledger.reports.closings import has_word_of
from ledger.reports.operations import operations
from ledger.statements.netting import offset
from ledger.transaction import Transaction


def _compared(differences: Sequence[int | None], noun: str, lacking: str) -> Compared:
    """A difference is None where there is nothing of that very day to compare with."""
    agreeing, without = differences.count(0), differences.count(None)
    differing = len(differences) - agreeing - without
    parts = (
        f"{counted(differing, noun)} {'differs' if differing == 1 else 'differ'}." * bool(differing),
        f"{counted(agreeing, noun)} {'agrees' if agreeing == 1 else 'agree'}." * bool(agreeing),
        f"{counted(without, noun)} not compared: {lacking}." * bool(without),
    )
    state = DIFFERS if differing else NOT_COMPARED if not agreeing else IN_PART if without else AGREES
    return Compared(state, " ".join(filter(None, parts)) or f"The book has no {noun}s.")


def _why_not(transaction: Transaction, uncompared: Sequence[money.Comparison], day: date) -> str:
    if any(row.status != money.NOT_LINKED for row in uncompared):
        return f"there is no bank statement for {day}"
    if not linked(transaction):
        return "no bank account is linked"
    own = transaction.settings.codes.activity("own")
    whose = dict.fromkeys("the firm's own" if row.purse.activity == own else "clients'" for row in uncompared)
    return f"no bank account is linked for {listed(whose, 'or')} money"


def compare(transaction: Transaction, summary: Summary) -> None:
    day = summary.day
    held = [row.difference if row.statement_date == day else None for row in holdings.compare(transaction, day)]
    summary.securities = _compared(held, "holding", f"there is no statement of holdings for {day}")
    purses = list(money.compare(transaction, day))
    summary.money = _compared(
        [row.difference if row.statement_date == day else None for row in purses],
        "cash balance",
        _why_not(transaction, [row for row in purses if row.statement_date != day], day),
    )


def _due(transaction: Transaction, day: date) -> list[Row]:
    return list(operations(transaction, Selection(last=day), "due"))


def _check_deals(book: Book, summary: Summary) -> None:
    day = summary.day
    with book.read() as transaction:
        left = due = _due(transaction, day)
        has_word = not due or transaction.settings.has_local_depository or has_word_of(transaction, day)
    if sum(OPERATIONS[row["operation"]].market == "central" for row in due) > 1:
        with book.write(dry_run=True) as transaction:
            if not transaction.settings.is_closed(day):
                offset(transaction, day, "A trial")
                left = _due(transaction, day)
    if left and not has_word:
        summary.to_do.append(tasks.about_late_statement(left, day))
    elif left:
        summary.warnings.append(tasks.still_due(left))
    numbers = {row["operation_id"] for row in left}
    if offsetting := [row for row in due if row["operation_id"] not in numbers]:
        summary.to_do.append(tasks.about_offsets(offsetting, day))


def compare_closed(book: Book, summary: Summary) -> None:
    """A statement that was imported after the closing may differ from it."""
    with book.read() as transaction:
        compare(transaction, summary)
        differs = DIFFERS in (summary.securities.state, summary.money.state)
        breaks = open_breaks(transaction, summary.day) if differs else []
        summary.to_do += tasks.about_breaks(transaction, breaks, summary.day)


def reconcile(book: Book, summary: Summary) -> None:
    _check_deals(book, summary)
    with book.read() as transaction:
        compare(transaction, summary)
        breaks = open_breaks(transaction, summary.day)
        summary.to_do[:0] = (tasks.about_request(one) for one in waiting(transaction) if one.books_by(summary.day))
        summary.to_do += tasks.about_breaks(transaction, breaks, summary.day)
    if explained := [one.id for one in breaks if one.explained]:
        summary.warnings.insert(
            0, f"Explained, and still open: {counted(len(explained), 'break')}, {listed(explained)}."
        )
    unowned = (one for one in breaks if not (one.blocks_closing or one.explained))
    summary.warnings[:0] = (
        f"Account 243: {one.cause}. `tierbook breaks list` shows it as {one.id}." for one in unowned
    )
