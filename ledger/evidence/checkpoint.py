"""What each closing recorded, so that neither a look for breaks nor the next closing need read the history."""

import json
from collections.abc import Iterator, Sequence
from datetime import date
from typing import Any, NamedTuple

from sqlalchemy import bindparam, select

from ledger.storage.tables import trail
from ledger.transaction import Transaction

VERIFICATION = "verification"
_OF_DAYS = (
    select(trail).where(trail.c.subject == "day", trail.c.id < bindparam("before")).order_by(trail.c.id.desc()).limit(8)
)
_CHANGES = select(trail).where(trail.c.subject.in_(bindparam("subjects")), trail.c.id >= bindparam("first"))


class Checkpoint(NamedTuple):
    """The fields with defaults are those that the first format's closings lack."""

    # The first step, statement and statement line that came after it.
    step: int
    statement: int
    line: int
    # The movements that no step carried, and the steps that no statement showed.
    movements: list[int]
    steps: list[int]
    # The stock events that did not fit their record dates or their paid claims. None if that was not looked at.
    events: list[int] | None = None
    # The first line of the trail, file, line of the witness, bank statement and bank entry that came after it.
    change: int = 0
    source: int = 0
    witness: int = 0
    bank_statement: int = 0
    bank_entry: int = 0
    # The bank's entries that had no match.
    bank_entries: Sequence[int] = ()


class Closing(NamedTuple):
    day: date
    seal: str
    # Its line of the trail.
    line: int
    checkpoint: Checkpoint


def _closing(row: Any) -> Closing:
    return Closing(date.fromisoformat(row.key), row.hash, row.id, Checkpoint(**json.loads(row.after)["checkpoint"]))


def _newest_first(transaction: Transaction) -> Iterator[Any]:
    before = 2**31 - 1
    while rows := transaction.execute(_OF_DAYS, before=before).all():
        yield from rows
        before = rows[-1].id


def standing_closings(transaction: Transaction) -> Iterator[Closing]:
    """Those that have not been undone, the latest first."""
    undone = 0
    for row in _newest_first(transaction):
        if row.action == "reopen":
            undone += 1
        elif undone:
            undone -= 1
        else:
            yield _closing(row)


def latest(transaction: Transaction) -> Checkpoint | None:
    """Also of a day that has been reopened. None if statements may since have come to mean other accounts."""
    row = next((row for row in _newest_first(transaction) if row.action == "close"), None)
    if row is None or changes_since(transaction, row.id, "general-account"):
        return None
    return _closing(row).checkpoint


def changes_since(transaction: Transaction, first_line: int, *subjects: str) -> Sequence[Any]:
    return transaction.execute(_CHANGES, subjects=subjects, first=first_line).all()


def last_verified(transaction: Transaction) -> date | None:
    """When the whole book, or a backup of it, was last found sound."""
    lines = select(trail.c.recorded_at).where(trail.c.subject == VERIFICATION).order_by(trail.c.id.desc())
    return (when := transaction.scalar(lines.limit(1))) and date.fromisoformat(when[:10])
