"""What a clerk waits for inside the running desk: `python -m benchmarks.inside JOB BOOK`. It prints JSON."""

import asyncio
import json
import subprocess
import sys
import time
from collections.abc import Callable
from datetime import date, timedelta
from functools import partial
from multiprocessing import Pool
from statistics import median
from uuid import uuid4

from ledger.actions.operations import book_requests
from ledger.book import Book
from ledger.model.request import Request
from ledger.queries.report import Page
from ledger.queries.selection import Selection
from ledger.reports.journal import journal
from sample_data.history import CLIENTS, ISINS, LAST_DAY

_ROWS, _CLERKS, _EACH = 40, 8, 250


def _milliseconds(work: Callable[[], object]) -> float:
    times = []
    for _ in range(15):
        started = time.perf_counter()
        work()
        times.append(time.perf_counter() - started)
    return median(times) * 1000


def _book_one(book: Book, client: str = CLIENTS[7]) -> None:
    with book.write() as transaction:
        day = transaction.settings.open_day(LAST_DAY)
        book_requests(transaction, [Request(day, "central-buy", "", uuid4().hex[:14], ISINS[3], client, quantity=10)])


def _page(book: Book, selection: Selection, after: date | None = None) -> None:
    page = Page({"date": after, "entry": 0} if after else None, _ROWS, backwards=True)
    with book.read() as transaction:
        list(journal(transaction, selection).rows(page))


def pages(location: str) -> dict[str, float]:
    with (book := Book.open(location)).read() as transaction:
        earlier = (transaction.settings.closed_through or LAST_DAY) - timedelta(20)
        busy = next(row for row in journal(transaction, Selection(first=earlier)) if row["credit_client"])
    filters = {
        "period": Selection(earlier - timedelta(5), earlier),
        "ISIN": Selection(isin=ISINS[3]),
        "client": Selection(client=busy["credit_client"]),
        "account": Selection(account="122"),
        "operation": Selection(operation="transfer"),
        "entry code": Selection(entry_code="R500"),
        "user": Selection(user=book.user),
    }
    work = {"one booking": partial(_book_one, book), "a journal page": partial(_page, book, Selection(), earlier)}
    work |= {f"by {name}": partial(_page, book, selection) for name, selection in filters.items()}
    return {name: _milliseconds(one) for name, one in work.items()}


def first_screen(location: str) -> dict[str, float]:
    """Opens the desk without a terminal, and ends when Today is complete."""
    from tui.app import Desk
    from tui.screens.today import TodayScreen

    async def run() -> None:
        async with (desk := Desk(location)).run_test(size=(120, 40)):
            while not (
                isinstance(desk.screen, TodayScreen) and desk.screen.is_mounted and desk.screen.table.rows
            ) or len(desk.workers):
                await asyncio.sleep(0.005)

    asyncio.run(run())
    return {}


def waits(location: str, *words: str) -> dict[str, float]:
    """A clerk books every second for as long as a colleague's command runs."""
    book, longest = Book.open(location), 0.0
    with subprocess.Popen(["tierbook", "--book", location, *words], stdout=subprocess.DEVNULL) as colleague:
        while colleague.poll() is None:
            started = time.perf_counter()
            _book_one(book)
            longest = max(longest, time.perf_counter() - started)
            time.sleep(1)
    assert not colleague.returncode
    return {"longest": longest}


def _clerk(location: str, client: str) -> None:
    book = Book.open(location)
    for _ in range(_EACH):
        _book_one(book, client)


def clerks(location: str) -> dict[str, float]:
    with Pool(_CLERKS) as pool:
        started = time.perf_counter()
        pool.map(partial(_clerk, location), CLIENTS[:_CLERKS], chunksize=1)
        return {"a second": _CLERKS * _EACH / (time.perf_counter() - started)}


if __name__ == "__main__":
    jobs: dict[str, Callable[..., object]] = {
        "pages": pages,
        "first-screen": first_screen,
        "clerks": clerks,
        "waits": waits,
    }
    print(json.dumps(jobs[sys.argv[1]](*sys.argv[2:])))
