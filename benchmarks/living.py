"""A book that has lived day by day: `python -m benchmarks.living FOLDER ENTRIES`.

The last days are left unbooked, each with an inbox of its own, for the benchmark to time.
"""

import gc
import shutil
import sys
import time
from collections import Counter
from collections.abc import Callable
from datetime import date
from functools import partial
from pathlib import Path

from imports.bank.importing import BankFiles
from imports.catalogue import IMPORTERS, import_plainly
from imports.statements.importing import Statements
from imports.tables.sheet import ReadOptions
from ledger.book import Book
from ledger.events.distribution import book_event
from ledger.master_data.bank_accounts import link_bank_account
from ledger.safekeeping.closing import close_day
from ledger.statements.importer import Choices
from ledger.transaction import Transaction
from sample_data.days import IBAN, PARTICIPANT, Day, days, write_opening
from sample_data.history import schedule

LEFT = 6


def founded(folder: Path, entries: int) -> Book:
    write_opening(folder, entries)
    book = Book.create(folder / "book.db", PARTICIPANT, "Invented firm", "intermediary")
    with book.write() as transaction:
        link_bank_account(transaction, IBAN, "02")
        for kind, name in (("securities", "securities"), ("clients", "clients"), ("operations", "funds")):
            import_plainly(transaction, IMPORTERS[kind], folder / f"{name}.csv")
    return book


def steps_of(one: Day) -> dict[str, Callable[[Transaction], object]]:
    day, folder, dividend = one
    statements = sorted(folder.glob("*.fin"))
    steps: dict[str, Callable[[Transaction], object]] = {
        kind: partial(import_plainly, importer=IMPORTERS[kind], path=folder / f"{kind}.csv")
        for kind in ("prices", "trades", "operations")
        if (folder / f"{kind}.csv").exists()
    }
    steps["statements"] = lambda transaction: Statements.read(statements, ReadOptions()).book(transaction, Choices())
    steps |= {"dividend": lambda transaction: book_event(transaction, dividend)} if dividend else {}
    steps["bank"] = lambda transaction: BankFiles.read([folder / "bank.xml"], ReadOptions()).book(transaction)
    return steps | {"close": partial(close_day, day=day)}


def live(folder: Path, entries: int, left: int = LEFT) -> Book:
    """A book that is there already, of a shorter history with the same first day, is carried on."""
    book = Book.open(folder / "book.db") if (folder / "book.db").exists() else founded(folder, entries)
    with book.read() as transaction:
        closed = transaction.settings.closed_through or date.min
    count, spent = sum(day > closed for day, _ in schedule(entries)), Counter[str]()
    for number, one in enumerate(days(folder / "inbox", entries, closed), 1):
        if number > count - left:
            shutil.copytree(one.folder, folder / f"inbox-{one.day}")
            continue
        with book.write() as transaction:
            transaction.has_more = True
            for name, work in steps_of(one).items():
                started = time.process_time()
                work(transaction)
                spent[name] += round((time.process_time() - started) * 1000)
        gc.collect(1)
        if not number % 50 or spent.total() > 60_000 or number == count - left:
            print(f"Day {number:,} of {count:,}; ms since the last line: {dict(spent)}", file=sys.stderr)
            spent.clear()
            gc.collect()
    return book


if __name__ == "__main__":
    gc.disable()
    live(Path(sys.argv[1]), int(sys.argv[2]))
