"""A file that the book has not taken: its kind, its first day, and its booking by the ordinary importers."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from datetime import date
from hashlib import sha256
from pathlib import Path
from typing import NamedTuple

from daily.summary import FileLine, one_line
from imports import limits
from imports.bank.importing import BankFiles
from imports.catalogue import IMPORTERS
from imports.importing import Importer
from imports.kinds import BANK, BOOKINGS, STATEMENT, kind_of, tables_in
from imports.statements.importing import Statements
from imports.tables.formats.workbook import COMPOUND, ZIP
from imports.tables.reader import Table, digest_of
from imports.tables.shape import Shape
from imports.tables.sheet import ReadOptions
from ledger.evidence import trail
from ledger.evidence.checkpoint import changes_since
from ledger.master_data import prices, tariffs, tax_rates
from ledger.outcome import Outcome
from ledger.problems import Origin, Problem, Refusal, listed, refusal, refuse_any
from ledger.statements import model
from ledger.statements.importer import Choices
from ledger.transaction import OnProgress, Transaction
from settlement.estonia.tables import ORDERS

# What entries refer to, each before what may refer to it.
MASTER_DATA = ("codes", "securities", "clients", "tariffs", "tax-rates", "prices")
# The tables that order steps, in their order within a day: a deposit or a receipt comes before the trade that uses it.
STEPS = ("balances", "operations", "trades", ORDERS.name)
KINDS = (*MASTER_DATA, *STEPS, STATEMENT, BANK)
_RATES = (prices.SUBJECT, tariffs.SUBJECT, tax_rates.SUBJECT)
Content = Table | Statements | BankFiles


class Booked(NamedTuple):
    outcome: Outcome
    said: str
    has_changed: bool


def _shapes() -> list[Shape]:
    return [*(importer.shape for importer in IMPORTERS.values()), ORDERS]


def _importer(kind: str) -> Importer:
    if kind in IMPORTERS:
        return IMPORTERS[kind]
    from settlement.local.estonia.orders import IMPORTER

    return IMPORTER


def _days(content: Content) -> Iterator[date | None]:
    if isinstance(content, Table):
        yield from content.values_of("date")
    elif isinstance(content, BankFiles):
        yield from (one.first_day for file in content.files for one in file.statements)
    else:
        # A status advice bears only the day on which its deal is meant to settle.
        for message in (one for file in content.files for one in file.messages):
            days = [message.first_day, message.day, *(line.day for line in message.lines if not message.day)]
            yield from [date.min] if message.kind == model.STATUS else days


@dataclass(eq=False)
class Arrival:
    path: Path
    digest: str
    modified: int
    kind: str = ""
    # The earliest that it speaks of, once it has been read, or `date.min` if it is of no one day.
    first_day: date = date.min
    # Empty until it has been tried.
    state: str = ""
    detail: str = ""
    number: int | None = None
    problems: list[Problem] = field(default_factory=list)
    _ready: Content | None = None

    @property
    def name(self) -> str:
        return one_line(self.path.name)

    @property
    def line(self) -> FileLine:
        return FileLine(self.name, self.kind, self.state, self.detail, self.digest, self.number)

    def becomes(self, state: str, detail: str, problems: Sequence[Problem] = ()) -> None:
        self.state, self.detail, self.problems = state, detail, list(problems)

    def _check_same(self, content: bytes) -> bytes:
        if sha256(content).hexdigest() != self.digest:
            cause = "The file changed while it was being read."
            raise refusal(cause, "Run the day again once it is complete.", origin=Origin(self.path.name))
        return content

    def _bytes(self) -> bytes:
        return self._check_same(limits.read_file(self.path, limits.TABLE_BYTES))

    def tell_kind(self, options: ReadOptions) -> None:
        self.kind = kind_of(self._bytes(), self.path, _shapes(), options)

    def sheet_digests(self, options: ReadOptions) -> list[str]:
        """An import by hand knows a workbook's steps by the file and the sheet together."""
        try:
            if not (content := self._bytes()).startswith((ZIP, COMPOUND)):
                return []
            shapes = [IMPORTERS[kind].shape for kind in BOOKINGS]
            return [digest_of(content, sheet) for sheet in tables_in(content, self.path, shapes, options)]
        except Refusal:
            return []

    def read(self, options: ReadOptions) -> Content:
        """Afresh for each try, since a table gathers its faults as it is booked."""
        if (ready := self._ready) is not None:
            self._ready = None
            return ready
        if self.kind not in (STATEMENT, BANK):
            return Table(self._bytes(), self.path.name, _importer(self.kind).shape, options, self.path)
        read = Statements.read([self.path], options) if self.kind == STATEMENT else BankFiles.read([self.path], options)
        self._check_same(read.files[0].content)
        return read

    def find_first_day(self, options: ReadOptions) -> None:
        content = self.read(options)
        self.first_day, self._ready = min(filter(None, _days(content)), default=date.min), content


def turn_of(one: Arrival) -> tuple[object, ...]:
    """Master data and opening balances go by their kind, and the rest by their day."""
    place = KINDS.index(one.kind) if one.kind else 0
    return min(place, KINDS.index("operations")), one.first_day, place, one.modified, one.path.name


def read_together(arrivals: Sequence[Arrival], options: ReadOptions) -> Content:
    """Only the Depository's statements ever come as more than one."""
    contents = [one.read(options) for one in arrivals]
    if statements := [content for content in contents if isinstance(content, Statements)]:
        files = [file for one in statements for file in one.files]
        return Statements(files, [table for one in statements for table in one.tables], options)
    return contents[0]


def _undoing(change: trail.Change, name: str) -> Problem:
    cause = f"It would put the {change.subject} '{change.key}' back as it was before a later change."
    remedy = "If it is an old file, take it out of the inbox. If that is meant, import it by hand."
    return Problem(cause, remedy, origin=Origin(name))


def book_content(transaction: Transaction, content: Content, on_progress: OnProgress) -> Booked:
    if isinstance(content, Statements):
        stated = content.book(transaction, Choices())
        return Booked(stated.booked, stated.summary(), bool(stated.statements))
    if isinstance(content, BankFiles):
        banked = content.book(transaction)
        return Booked(banked.booked, banked.summary(), bool(banked.statements))
    kind, line = content.shape.name, trail.next_line(transaction)
    outcome = _importer(kind).book(transaction, content, on_progress)
    if kind in MASTER_DATA:
        # An import of master data by hand leaves no hash, so such a file can be old and still unknown.
        refuse_any(_undoing(change, content.name) for change in trail.repeated_since(transaction, line))
        if replaced := [row.key for row in changes_since(transaction, line, *_RATES) if row.before]:
            cause = f"It replaced what the book had for {listed(replaced, most=4)}."
            outcome.warnings.append(Problem(cause, "Check that it is the later word.", origin=Origin(content.name)))
    said = outcome.summary("order" if kind == ORDERS.name else "row")
    return Booked(outcome, said, bool(outcome.added or outcome.other_change))
