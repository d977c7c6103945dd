"""A local Depository's part in the day. Only a book that has one loads it."""

from collections.abc import Callable
from datetime import date

from ledger.book import Book
from ledger.transaction import OnProgress, Transaction
from settlement.local import state
from settlement.local.run import Ran, advance, run_through


def _next_day(transaction: Transaction) -> date:
    return state.next_day(transaction, state.load(transaction))


def next_day(book: Book) -> date:
    with book.read() as transaction:
        return _next_day(transaction)


def through(last: date) -> Callable[[Transaction], None]:
    """The same days in one transaction, for a rehearsal."""

    def work(transaction: Transaction) -> None:
        while _next_day(transaction) <= last:
            advance(transaction, Ran())

    return work


def run_cycle(book: Book, last: date, on_progress: OnProgress) -> Ran:
    return run_through(book, last, on_progress=on_progress) if next_day(book) <= last else Ran()
