"""`verify`: every check on a book, in one pass over one consistent view."""

from collections.abc import Callable, Iterator, Sequence
from functools import partial
from itertools import islice
from typing import NamedTuple

from sqlalchemy import func, select

from ledger.posting.writer import head
from ledger.problems import Problem, Refusal, counted
from ledger.safekeeping.verification import balances, events, hashes, operations, trail
from ledger.storage import guards, tables
from ledger.transaction import OnProgress, Transaction, quietly

_MOST_OF_A_KIND = 50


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


def _storage_problems(transaction: Transaction) -> Iterator[Problem]:
    for cause in guards.weakened(transaction.connection):
        yield Problem(cause, hashes.RESTORE)
    for damage in guards.damage(transaction.connection):
        yield Problem(f"The database is damaged: {damage}.", "Keep this file, and restore the latest backup.")


def verify(transaction: Transaction, on_progress: OnProgress = quietly, seals: Sequence[str] = ()) -> Verdict:
    """A seal is a closed day's hash that was kept outside the book."""
    # The chain is about the first third of the work.
    walk = partial(hashes.chain_problems, on_progress=lambda done, total: on_progress(30 * done // total, 100))
    checks: tuple[tuple[Callable[[Transaction], Iterator[Problem]], int], ...] = (
        (walk, 30),
        (hashes.source_problems, 31),
        (hashes.witness_problems, 31),
        (trail.search_problems, 31),
        (trail.trail_problems, 32),
        (trail.history_problems, 32),
        (trail.closed_day_problems, 33),
        (partial(trail.seal_problems, seals=seals), 33),
        (_storage_problems, 48),
        (balances.balance_problems, 65),
        (operations.operation_problems, 85),
        (operations.residue_problems, 93),
        (events.record_problems, 94),
        (operations.cover_problems, 100),
    )
    problems: list[Problem] = []
    for check, percent in checks:
        try:
            problems += islice(check(transaction), _MOST_OF_A_KIND)
        except (ArithmeticError, AttributeError, ValueError, TypeError, LookupError, Refusal) as error:
            # Only a book that was edited outside Tierbook holds values of the wrong shape.
            problems.append(Problem(f"The book holds a value that cannot be read ({error}).", hashes.RESTORE))
        on_progress(percent, 100)
    steps, newest = head(transaction)
    entries = transaction.scalar(select(func.count()).select_from(tables.entry))
    return Verdict(problems, steps, entries, newest, [] if problems else list(events.misfits(transaction)))
