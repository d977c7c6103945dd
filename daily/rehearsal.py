"""Whether to book something while a table of steps is not in the book. It is tried, and nothing is kept."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from datetime import date
from itertools import takewhile

from charts.correspondence import UNIDENTIFIED
from daily.arrivals import Arrival, Content, book_content, read_together
from daily.summary import REFUSED
from imports.bank.importing import BankFiles
from imports.statements.importing import Statements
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


@contextmanager
def _rehearsing(book: Book) -> Iterator[tuple[Transaction, dict[int, Row]]]:
    with book.write(dry_run=True) as transaction:
        # What would wait for approval is followed through, as if it had been approved.
        transaction.is_on_trial = True
        yield transaction, _open(transaction)


def _free(transaction: Transaction, absent: Sequence[Arrival], options: ReadOptions) -> tuple[int, dict[int, Row]]:
    """Book the refused ones in turn, as far as they go. Returns how many did, and what is open then."""
    freed, still_open = 0, _open(transaction)
    with suppress(Refusal):
        for one in takewhile(lambda one: one.state == REFUSED and one.kind, absent):
            book_content(transaction, one.read(options), quietly)
            freed, still_open = freed + 1, _open(transaction)
    return freed, still_open


def _fail_an_unknown_deal(content: Content, still_open: dict[int, Row]) -> bool:
    """A statement is taken only once, so a deal that is booked after it would never be suspended."""
    references = {row["reference"] for row in still_open.values()}
    files = content.files if isinstance(content, Statements) else []
    lines = (line for file in files for message in file.messages for line in message.lines)
    return any(
        line.status in ("pending", "failing", "cancelled") and references.isdisjoint(line.references) for line in lines
    )


def statements_may_go_first(
    book: Book, group: Sequence[Arrival], absent: Sequence[Arrival], options: ReadOptions, day: date, must_free: bool
) -> bool:
    """They may if they leave nothing in 243 that an absent table could own. With `must_free`, one must need them."""
    with _rehearsing(book) as (transaction, before):
        try:
            book_content(transaction, content := read_together(group, options), quietly)
        except Refusal:
            # The real attempt says why.
            return not must_free
        stated = _open(transaction)
        parked = {number for number in stated.keys() - before.keys() if stated[number]["operation"] == UNIDENTIFIED}
        must_free = must_free or _fail_an_unknown_deal(content, before)
        if not (parked or must_free):
            return True
        freed, after = _free(transaction, absent, options)
    if not (unowned := {after[number]["isin"] for number in parked & after.keys()}):
        return bool(freed)
    opened = (after[number] for number in after.keys() - stated.keys())
    may_own = any(row["isin"] in unowned and (row["settlement_date"] or day) <= day for row in opened)
    return freed == len(absent) and not may_own


def cycle_may_go_first(
    book: Book, cycle: Callable[[Transaction], None], absent: Sequence[Arrival], options: ReadOptions, last: date
) -> bool:
    """It may if it is just what the tables lack, and they have no deal that should have settled in it."""
    with _rehearsing(book) as (transaction, _):
        try:
            cycle(transaction)
        except Refusal:
            return False
        settled = _open(transaction)
        freed, after = _free(transaction, absent, options)
    days = (after[number]["settlement_date"] for number in after.keys() - settled.keys())
    return freed == len(absent) and all(day > last for day in days if day)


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
