"""What a verification covers: the whole book, or what came after a seal."""

from collections.abc import Iterator
from datetime import date
from typing import Any, NamedTuple

from sqlalchemy import Date, Integer, Table, bindparam, exists, select, union

from ledger.evidence.checkpoint import Checkpoint, Closing
from ledger.queries.paging import Condition, Query
from ledger.storage import tables
from ledger.storage.direct import Prepared
from ledger.storage.tables import cash_entry, entry, step
from ledger.transaction import Transaction


class Scope(NamedTuple):
    # The last closed day. While its seal has stood, nothing can have been booked on it or before it.
    day: date = date.min
    # The first of each that is covered.
    step: int = 0
    operation: int = 0
    entry: int = 0
    cash_entry: int = 0
    line: int = 0
    checkpoint: Checkpoint = Checkpoint(0, 0, 0, [], [])

    @property
    def is_whole(self) -> bool:
        return not self.line


WHOLE = Scope()
_MOST_KEYS = 10_000
_BOUNDS = Scope._fields[:5]
DAY = bindparam("day", type_=Date)
STEP, OPERATION, ENTRY, CASH_ENTRY = (bindparam(name, type_=Integer) for name in _BOUNDS[1:])

_new = step.alias()
TOUCHED_OPERATIONS = select(_new.c.operation_id).where(_new.c.id >= STEP)
TOUCHED_ACCOUNTS = union(*(
    select(table.c[side].label("id")).where(table.c.day > DAY).correlate(None)
    for table in (entry, cash_entry) for side in ("debit_id", "credit_id")
))  # fmt: skip


class Scoped:
    """A query of the whole book, and what narrows it to a scope."""

    def __init__(self, whole: Query, *narrowing: Condition, narrow: Query | None = None) -> None:
        self._whole = Prepared(whole, *_BOUNDS)
        self._narrow = Prepared(whole.where(*narrowing) if narrow is None else narrow, *_BOUNDS)

    def stream(self, transaction: Transaction, scope: Scope) -> Iterator[Any]:
        return transaction.direct.stream(self._whole if scope.is_whole else self._narrow, *scope[: len(_BOUNDS)])


def after(transaction: Transaction, closing: Closing) -> Scope:
    """Entries are numbered in the order of their steps, and operations in that of their first steps."""
    first = closing.checkpoint.step

    def first_of(table: Table) -> int:
        sealed = select(table.c.id).where(table.c.step_id < first).order_by(table.c.step_id.desc(), table.c.id.desc())
        return int(transaction.scalar(sealed.limit(1)) or 0) + 1

    operation = tables.operation
    is_sealed = exists().where(step.c.operation_id == operation.c.id, step.c.id < first)
    last = transaction.scalar(select(operation.c.id).where(is_sealed).order_by(operation.c.id.desc()).limit(1))
    return Scope(
        closing.day, first, (last or 0) + 1, first_of(entry), first_of(cash_entry), closing.line, closing.checkpoint
    )


def from_on(table: Table, first: int) -> list[Condition]:
    """Where it is all, a row that has been slipped in below the first counts too."""
    return [table.c.id >= first] * bool(first)


def few(keys: set[str]) -> set[str] | None:
    """None, for all, where there are more than a query should name."""
    return keys if len(keys) <= _MOST_KEYS else None


def changed_keys(transaction: Transaction, scope: Scope, subject: str) -> set[str] | None:
    """Those of the subject that have a line of the trail in the scope. None is all."""
    rows = tables.trail
    lines = select(rows.c.key).where(rows.c.subject == subject, rows.c.id >= scope.line)
    return None if scope.is_whole else few(set(transaction.execute(lines).scalars()))
