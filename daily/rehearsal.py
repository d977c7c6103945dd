"""Whether to book something while a table of steps is not in the book. It is tried, and nothing is kept."""

from collections.abc import Callable, Sequence
from datetime import date

from charts.correspondence import UNIDENTIFIED
from daily.arrivals import Arrival, book_content
from daily.summary import REFUSED
from imports.bank.importing import BankFiles
from imports.tables.reader import Table
from imports.tables.sheet import ReadOptions
from ledger.book import Book
from ledger.problems import Refusal
from ledger.queries.report import Row
from ledger.queries.selection import Selection
from ledger.reports.operations import operations
from ledger.transaction import Transaction, quietly
from ledger.values import money


def _open(transaction: Transaction) -> dict[int, Row]:
    return {row["operation_id"]: row for row in operations(transaction, Selection())}


def _are_freed(
    transaction: Transaction, absent: Sequence[Arrival], options: ReadOptions, day: date, unowned: set[str]
) -> bool:
    """Whether they can now all be booked, and none then waits for a settlement that has already gone by."""
    if any(one.state != REFUSED or not one.kind for one in absent):
        return False
    before = _open(transaction)
    try:
        for one in absent:
            book_content(transaction, one.read(options), quietly)
    except Refusal:
        return False
    opened = (row for number, row in _open(transaction).items() if number not in before)
    return not any(
        row["settlement_date"] <= day if row["settlement_date"] else row["isin"] in unowned for row in opened
    )


def may_go_first(
    book: Book,
    work: Callable[[Transaction], object],
    absent: Sequence[Arrival],
    options: ReadOptions,
    day: date,
    only_to_free: bool = False,
) -> bool:
    """It may if it puts nothing in 243, or if it is just what the absent files lack.

    With `only_to_free`, it may only in the second case.
    """
    with book.write(dry_run=True) as transaction:
        # What would wait for approval is followed through, as if it had been approved.
        transaction.is_on_trial = True
        before = _open(transaction)
        try:
            work(transaction)
        except Refusal:
            # The real attempt says why.
            return not only_to_free
        new = (row for number, row in _open(transaction).items() if number not in before)
        unowned = {row["isin"] for row in new if row["operation"] == UNIDENTIFIED}
        return not (unowned or only_to_free) or _are_freed(transaction, absent, options, day, unowned)


def share_a_deposit(bank: Arrival, absent: Arrival, options: ReadOptions) -> bool:
    """A deposit that the bank's statement has booked is refused from paper, and with it the rest of its file."""
    if absent.kind != "operations":
        return False
    try:
        read, table = bank.read(options), absent.read(options)
        assert isinstance(read, BankFiles) and isinstance(table, Table)
        deposits = {values.get("amount") for values, _ in table if values["operation"] == "cash-deposit"}
    except Refusal:
        return False
    return any(
        money(entry.cents) in deposits for file in read.files for one in file.statements for entry in one.entries
    )
