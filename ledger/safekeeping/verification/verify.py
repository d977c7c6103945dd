"""Verifying a book in one consistent view: all of it, or what has come since its last seal."""

from collections.abc import Collection, Sequence
from contextlib import suppress
from itertools import chain
from typing import NamedTuple

from sqlalchemy import func, select

from ledger.book import Book
from ledger.evidence.checkpoint import VERIFICATION, standing_closings
from ledger.evidence.trail import Change
from ledger.posting.writer import head
from ledger.problems import Problem, Refusal, counted
from ledger.safekeeping.verification import checks, crew, trail
from ledger.safekeeping.verification.scope import WHOLE, Scope, after
from ledger.storage import tables
from ledger.storage.sqlite import SqliteFile
from ledger.transaction import OnProgress, Transaction, quietly

# In bytes. A smaller book is verified sooner than other processes could start.
SHARED_FROM = 12_000_000
_OF_RECORDS = [name for name in checks.CHECKS if name != checks.MISFITS]


class Verdict(NamedTuple):
    problems: list[Problem]
    steps: int
    entries: int
    # The newest hash of the chain.
    head: str
    # Stock events that no longer fit their record dates. The book is intact, so it can be copied, but it is not right.
    misfits: Sequence[Problem] = ()

    @property
    def summary(self) -> str:
        if self.problems:
            return f"The book fails verification: {counted(len(self.problems), 'finding')}."
        size = f"{counted(self.entries, 'entry', 'entries')} in {counted(self.steps, 'step')}"
        if self.misfits:
            return f"The book is intact, but its stock events have {counted(len(self.misfits), 'break')}."
        return f"The book is sound: {size}.\nNewest hash: {self.head}"


def _found(transaction: Transaction, names: Sequence[str], scope: Scope, on_progress: OnProgress) -> crew.Found:
    def report(done: Collection[str]) -> None:
        transaction.give_way()
        on_progress(*(sum(checks.CHECKS[name].weight for name in some) for some in (done, names)))

    file = transaction.file
    is_large = file and scope.is_whole and file.stat().st_size >= SHARED_FROM
    found = crew.shared(file, names, report) if file and is_large else {}
    for name in (name for name in names if name not in found):
        is_idle = name == checks.MISFITS and any(found.values())
        found[name] = [] if is_idle else checks.run(transaction, name, scope)
        report(found)
    return {name: found[name] for name in names}


def verify(
    transaction: Transaction, on_progress: OnProgress = quietly, seals: Sequence[str] = (), with_misfits: bool = True
) -> Verdict:
    """A seal is a closed day's hash that was kept outside the book."""
    found = _found(transaction, list(checks.CHECKS) if with_misfits else _OF_RECORDS, WHOLE, on_progress)
    misfits = found.pop(checks.MISFITS, [])
    problems = [*chain.from_iterable(found.values()), *checks.findings(trail.seal_problems(transaction, seals))]
    steps, newest = head(transaction)
    entries = transaction.scalar(select(func.count()).select_from(tables.entry))
    return Verdict(problems, steps, entries, newest, [] if problems else misfits)


def verify_since_seal(transaction: Transaction, on_progress: OnProgress = quietly) -> list[Problem]:
    """What has been recorded since the last closing that stands, and the accounts and clients that it touches."""
    try:
        closing = next(standing_closings(transaction), None)
    except (ValueError, TypeError, LookupError):
        closing = None  # The whole verification names the line.
    scope = after(transaction, closing) if closing else WHOLE
    return [*chain.from_iterable(_found(transaction, _OF_RECORDS, scope, on_progress).values())]


def _extent(book: Book) -> int:
    """It grows with every change."""
    with book.read() as transaction:
        return (transaction.next_id(tables.step) + transaction.next_id(tables.trail)) % 2**31


def mark_as_backup(copy: SqliteFile) -> None:
    copy.set_mark(_extent(Book(copy, "")))


def note_verified(book: Book, verdict: Verdict) -> None:
    """For Today to tell of. A book that fails is evidence, and a backup is known by its hash: neither is written."""
    with suppress(Refusal):
        is_backup = isinstance(book.database, SqliteFile) and book.database.mark() == _extent(book)
        if not (verdict.problems or is_backup):
            book.note(Change(VERIFICATION, "", "verify", None, {"step": verdict.steps, "hash": verdict.head}))


def verify_whole(book: Book, on_progress: OnProgress = quietly, seals: Sequence[str] = ()) -> Verdict:
    verdict = book.read_at_length(lambda transaction: verify(transaction, on_progress, seals))
    note_verified(book, verdict)
    return verdict
