"""What every part of the desk shares: the book, the as-of date, and the way to work without freezing."""

import asyncio
from collections.abc import Callable
from dataclasses import dataclass, replace
from datetime import date
from pathlib import Path
from time import monotonic
from typing import Any, NamedTuple, TypeVar

from textual.dom import DOMNode
from textual.notifications import SeverityLevel
from textual.signal import Signal

from ledger.book import Book
from ledger.controls.users import CLERK, has_role
from ledger.problems import Problem, Refusal, shown, unexpected
from ledger.reports import lists, today
from ledger.settings import Settings
from ledger.storage.watch import Watch, watching
from ledger.transaction import Transaction
from ledger.values import folded
from tui.ordering import OrderedKeys

T = TypeVar("T")


class Choice(NamedTuple):
    value: str
    label: str
    # Value and label without case or accents.
    words: str

    @classmethod
    def of(cls, value: str, label: str = "") -> "Choice":
        return cls(value, label, folded(f"{value} {label}"))


@dataclass(frozen=True)
class Firm:
    """What forms and headers need at once, read ahead of time."""

    settings: Settings
    clients: list[Choice]
    securities: list[Choice]
    has_running_numbers: bool
    version: tuple[int, int]
    may_book: bool
    # By `client` or `isin`, and the code.
    names: dict[tuple[str, str], str]

    @classmethod
    def read(cls, transaction: Transaction) -> "Firm":
        clients = [Choice.of(row["client"], row["name"]) for row in lists.clients(transaction)]
        securities = [Choice.of(row["isin"], row["name"]) for row in lists.securities(transaction)]
        numbered = today.has_running_numbers(transaction)
        names = {
            (kind, one.value): one.label for kind, some in (("client", clients), ("isin", securities)) for one in some
        }
        may_book = has_role(transaction, transaction.user, CLERK)
        return cls(transaction.settings, clients, securities, numbered, today.version(transaction), may_book, names)


class DeskBase(OrderedKeys):
    book: Book
    firm: Firm

    def __init__(self) -> None:
        super().__init__()
        # None shows the book as it now stands.
        self.as_of: date | None = None
        # Sent when the book or the as-of date has changed.
        self.changed: Signal[None] = Signal(self, "changed")
        # The operation and the values of the latest booking, for booking another like it.
        self.last_booking: tuple[str, dict[str, Any]] | None = None
        # The lines of a statement that is being typed in. They stay until they are booked or the desk ends.
        self.paper_lines: list[dict[str, Any]] = []
        # The inbox and the outbox of the latest run of a day.
        self.last_folders: tuple[Path, Path] | None = None
        # Where file names start from.
        self.folder = Path.cwd()
        # The messages on screen, each with its severity and the time at which it goes.
        self._told: dict[str, tuple[SeverityLevel, float]] = {}

    @property
    def may_book(self) -> bool:
        return self.firm.may_book and not self.book.database.read_only

    @property
    def day(self) -> date:
        """The day that the screens show."""
        return self.as_of or self.firm.settings.today

    def tell(self, message: str, error: bool = False, warning: bool = False) -> None:
        """A message that is already on screen stays longer, and is not shown twice."""
        severity: SeverityLevel = "error" if error else "warning" if warning else "information"
        self._told[message] = severity, monotonic() + (5 if severity == "information" else 12)
        self._show_told()

    def clear_receipts(self) -> None:
        """News of work done would cover the next form's preview and keys. Warnings stay."""
        self._told = {message: one for message, one in self._told.items() if one[0] != "information"}
        self._show_told()

    def _show_told(self) -> None:
        now = monotonic()
        self._told = {message: one for message, one in self._told.items() if one[1] > now}
        self.call_later(self.clear_notifications)
        for message, (severity, until) in self._told.items():
            self.notify(shown(message), severity=severity, timeout=until - now, markup=False)

    def look_for_changes(self) -> None:
        """Other clerks' entries show without a restart."""
        known = self.firm

        def look() -> Firm:
            with self.book.read() as transaction:
                version = today.version(transaction)
                if version[1] != known.version[1] or transaction.settings.today != known.settings.today:
                    return Firm.read(transaction)
            return replace(known, version=version)

        def seen(firm: Firm) -> None:
            if firm.version > self.firm.version or firm.settings.today != self.firm.settings.today:
                self.firm = firm
                self.changed.publish(None)

        # A busy book is no news here; the next look will get through.
        in_background(self, look, seen, refused=lambda _: None, group="changes")


def desk_of(node: DOMNode) -> DeskBase:
    app = node.app
    assert isinstance(app, DeskBase)
    return app


def in_background(
    node: DOMNode,
    work: Callable[[], T],
    done: Callable[[T], object],
    refused: Callable[[Refusal], object] | None = None,
    group: str = "",
    watch: Watch | None = None,
) -> None:
    """Run the work in a thread that touches no widget, and hand its result back. A group's newer work drops older."""
    desk = desk_of(node)

    async def run() -> None:
        own = watch or Watch()
        try:
            with watching(own):
                result = await asyncio.to_thread(work)
        except Exception as error:  # Whatever went wrong, an open transaction is rolled back and the desk stays up.
            problem = error if isinstance(error, Refusal) else unexpected(error)
            if own.commits:
                problem = Refusal([*problem.problems, Problem("What was done before that is kept in the book.")])
            refused(problem) if refused else desk.tell(str(problem), error=True)
        else:
            done(result)

    node.run_worker(run, group=group or "work", exclusive=bool(group))  # type: ignore[arg-type]


def reading(
    node: DOMNode,
    read: Callable[[Transaction], T],
    done: Callable[[T], object],
    refused: Callable[[Refusal], object] | None = None,
    group: str = "",
) -> None:
    book = desk_of(node).book

    def work() -> T:
        with book.read() as transaction:
            return read(transaction)

    in_background(node, work, done, refused, group)
