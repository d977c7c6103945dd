"""Recomputing the chain over every step, its operation, its source and its entries."""

from collections.abc import Iterator
from hashlib import sha256
from typing import Any

from sqlalchemy import Table, func, select

from ledger import chain
from ledger.posting.records import AccountKey, StepRecord, Terms
from ledger.problems import Problem
from ledger.storage.direct import Prepared
from ledger.storage.tables import account, cash_entry, entry, operation, source, step
from ledger.transaction import OnProgress, Transaction

RESTORE = "The book was changed outside Tierbook. Keep this file, and compare it with a backup."

_WIDTH = len(AccountKey._fields)


def _entries(table: Table) -> Prepared:
    debited, credited = account.alias(), account.alias()
    return Prepared(
        select(*table.c["step_id", "id", "day", "asset", "quantity"])
        .add_columns(*debited.c[AccountKey._fields], *credited.c[AccountKey._fields])
        .select_from(table)
        .outerjoin(debited, debited.c.id == table.c.debit_id)
        .outerjoin(credited, credited.c.id == table.c.credit_id)
        .order_by(table.c.id)
    )


_STEPS = Prepared(select(*step.c[StepRecord._fields], step.c.hash).order_by(step.c.id))
_OPERATIONS = Prepared(select(*operation.c[Terms._fields]).order_by(operation.c.id))
_ENTRIES, _CASH = _entries(entry), _entries(cash_entry)


class _InStepOrder:
    """Entries are numbered in the order of their steps, so one pass serves both."""

    def __init__(self, rows: Iterator[Any]) -> None:
        self._rows = rows
        self.waiting = next(rows, None)

    def text(self, step_id: int) -> str:
        texts, row = [], self.waiting
        while row is not None and row[0] <= step_id:
            debit, credit = chain.joined(row[5 : 5 + _WIDTH]), chain.joined(row[5 + _WIDTH :])
            texts.append(chain.entry_text(row[1], row[2], row[3], row[4], debit, credit) if row[0] == step_id else "?")
            row = next(self._rows, None)
        self.waiting = row
        return "\x1d".join(texts)


def chain_problems(transaction: Transaction, on_progress: OnProgress) -> Iterator[Problem]:
    direct, total = transaction.direct, transaction.scalar(select(func.max(step.c.id))) or 0
    sources = {row.id: row.sha256 for row in transaction.execute(select(source.c.id, source.c.sha256))}
    operations = direct.stream(_OPERATIONS)
    entries, cash = _InStepOrder(direct.stream(_ENTRIES)), _InStepOrder(direct.stream(_CASH))
    terms, previous, expected = next(operations, None), chain.GENESIS, 1
    source_place = StepRecord._fields.index("source_id")
    for row in direct.stream(_STEPS):
        number, opening = row[0], ""
        while terms is not None and terms[0] <= row[1]:
            opening, terms = opening + chain.joined(terms), next(operations, None)
        parts = (
            opening,
            chain.joined(row[:-1]),
            sources.get(row[source_place], ""),
            entries.text(number),
            cash.text(number),
        )
        if number != expected:
            yield Problem(f"Steps {expected} to {number - 1} are missing.", RESTORE)
        elif chain.link(previous, *parts) != row[-1]:
            yield Problem(f"Step {number} ({row[2]}, {row[3]}) or its entries do not match their hash.", RESTORE)
        previous, expected = str(row[-1]), number + 1
        if not number % 5000:
            on_progress(number, total)
    if terms is not None or entries.waiting is not None or cash.waiting is not None:
        yield Problem("There are operations or entries that belong to no step in the chain.", RESTORE)


def source_problems(transaction: Transaction) -> Iterator[Problem]:
    kept = select(*source.c["id", "name", "sha256", "content"]).where(source.c.content.is_not(None))
    for row in transaction.execute(kept.execution_options(yield_per=10)):
        if sha256(row.content).hexdigest() != row.sha256:
            yield Problem(f"The kept file {row.name} (number {row.id}) does not match its hash.", RESTORE)
