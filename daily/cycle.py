"""A local Depository's part in the day. Only a book that has one loads it."""

from collections.abc import Sequence
from datetime import date, timedelta
from functools import partial

from daily.arrivals import Arrival
from daily.rehearsal import cycle_may_go_first
from imports.tables.sheet import ReadOptions
from ledger.book import Book
from ledger.transaction import OnProgress, Transaction
from settlement.local import state
from settlement.local.run import Ran, advance, run_through


def _next_day(transaction: Transaction) -> date:
    return state.next_day(transaction, state.load(transaction))


def _has_run(book: Book, last: date) -> bool:
    with book.read() as transaction:
        return _next_day(transaction) > last


def _in_one_transaction(last: date, transaction: Transaction) -> None:
    while _next_day(transaction) <= last:
        advance(transaction, Ran())


def how_far(book: Book, absent: Sequence[Arrival], options: ReadOptions, day: date) -> date | None:
    """Through the day, if no table is absent. Otherwise as little as lets the oldest be booked, if anything does."""
    if not absent or _has_run(book, day):
        return day
    if (oldest := min(one.first_day for one in absent)) == date.min:
        return None
    for last in dict.fromkeys((oldest - timedelta(1), oldest, day)):
        begun = [one for one in absent if one.first_day <= max(last, oldest)]
        cycle = partial(_in_one_transaction, last)
        if not _has_run(book, last) and cycle_may_go_first(book, cycle, begun, options, last):
            return last
    return None


def run(book: Book, last: date, on_progress: OnProgress) -> Ran:
    return Ran() if _has_run(book, last) else run_through(book, last, on_progress=on_progress)
