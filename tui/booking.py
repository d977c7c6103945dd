"""Trying a booking for its preview, and then making just that booking."""

from collections.abc import Callable
from hashlib import sha256
from typing import NamedTuple, TypeVar

from rich.console import RenderableType
from rich.text import Text

from ledger.book import Book
from ledger.controls.held_back import waiting
from ledger.outcome import Outcome
from ledger.problems import Problem, Refusal
from ledger.queries.report import Report
from ledger.reports.changes import changes_since
from ledger.reports.effects import rehearsal
from ledger.reports.imprint import Start, imprint
from ledger.storage import watch
from ledger.transaction import Transaction
from tui.fitting import first_rows, small_table

T = TypeVar("T")
_MOST_ROWS = 300


class Moved(Refusal):
    """The booking would no longer be what its preview showed."""


class Preview(NamedTuple):
    parts: list[RenderableType]
    imprint: str


def _with_files(digest: str) -> str:
    return f"{digest} {sha256(repr(watch.current().digests).encode()).hexdigest()}"


def previewed(
    book: Book, work: Callable[[Transaction], tuple[Outcome, Report | None, T]], room: int
) -> tuple[T, Preview]:
    """The work may give a table of its own. Otherwise its entries are shown, or if it has none what else it changes."""

    told: list[RenderableType] = []

    def tried(transaction: Transaction) -> tuple[Outcome, tuple[Report | None, Report, str, T]]:
        start = Start.of(transaction)
        outcome, report, result = work(transaction)
        told[:] = (Text(one.summary) for one in waiting(transaction) if one.id == outcome.waits_as)
        return outcome, (report, changes_since(transaction, start.line), imprint(transaction, start), result)

    (own, changes, digest, result), entries, free = rehearsal(book, tried)
    report = own or (entries if first_rows(entries) else changes)
    rows = first_rows(report, _MOST_ROWS + 1)
    parts: list[RenderableType] = told or ([small_table(report, rows[:_MOST_ROWS], room)] if rows else [])
    parts += [Text("And more.", "dim")] * (len(rows) > _MOST_ROWS)
    return result, Preview([*parts, *map(Text, free * (own is None))], _with_files(digest))


def booked(book: Book, work: Callable[[Transaction], T], preview: Preview) -> T:
    with book.write() as transaction:
        start = Start.of(transaction)
        result = work(transaction)
        if _with_files(imprint(transaction, start)) != preview.imprint:
            raise Moved([Problem("The book or the file has changed since the preview, so nothing was booked.")])
        return result
