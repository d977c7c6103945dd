"""Recomputing the chain over every step, its operation, its source and its entries."""

import json
from collections.abc import Iterator
from functools import reduce
from hashlib import sha256
from typing import Any

from sqlalchemy import ColumnElement, String, Table, cast, func, literal_column, select

from ledger.evidence import chain, witness
from ledger.evidence.checkpoint import Checkpoint
from ledger.model.records import FIRST_TERMS, AccountKey, StepRecord, Terms
from ledger.problems import Problem
from ledger.safekeeping.verification.scope import (
    CASH_ENTRY,
    ENTRY,
    OPERATION,
    STEP,
    TOUCHED_ACCOUNTS,
    Scope,
    Scoped,
    from_on,
)
from ledger.storage import tables
from ledger.storage.direct import Prepared
from ledger.storage.tables import account, cash_entry, correction, entry, match, operation, source, step
from ledger.transaction import Transaction

RESTORE = "The book was changed outside Tierbook. Keep this file, and compare it with a backup."


def _joined(*columns: ColumnElement[Any]) -> ColumnElement[Any]:
    """`chain.joined` in SQL, since one long text is read much faster than many short ones."""
    texts: list[ColumnElement[Any]] = [cast(column, String) for column in columns]
    texts = [
        func.coalesce(text, literal_column("'None'")) if getattr(column, "nullable", False) else text
        for column, text in zip(columns, texts, strict=True)
    ]
    return reduce(lambda left, right: left.concat(literal_column("'\x1f'")).concat(right), texts)


def _entries(table: Table, first: ColumnElement[int]) -> Scoped:
    figures = _joined(*table.c["id", "day", "asset", "quantity"])
    query = select(table.c.step_id, figures, *table.c["debit_id", "credit_id"]).order_by(table.c.id)
    return Scoped(query, table.c.id >= first)


_ACCOUNTS = Scoped(select(account.c.id, _joined(*account.c[AccountKey._fields])), account.c.id.in_(TOUCHED_ACCOUNTS))
_STEPS = Scoped(
    select(*step.c["id", "operation_id", "source_id", "hash"], _joined(*step.c[StepRecord._fields])).order_by(
        step.c.id
    ),
    step.c.id >= STEP,
)
_TERMS = (_joined(*operation.c[fields]) for fields in (Terms._fields[:FIRST_TERMS], Terms._fields[FIRST_TERMS:]))
_OPERATIONS = Scoped(select(operation.c.id, *_TERMS).order_by(operation.c.id), operation.c.id >= OPERATION)
_NOTHING_ADDED = chain.joined(list(Terms._field_defaults.values()))
_CORRECTIONS = Scoped(select(correction.c.step_id, _joined(*correction.c)), correction.c.step_id >= STEP)
_new = step.alias()
_SOURCES = Scoped(select(*source.c["id", "sha256"]), source.c.id.in_(select(_new.c.source_id).where(_new.c.id >= STEP)))
_PAIR = cast(match.c.movement_id, String).concat(literal_column("':'")).concat(cast(match.c.step_id, String))
_MATCHES = Prepared(select(_PAIR))
_ENTRIES, _CASH = _entries(entry, ENTRY), _entries(cash_entry, CASH_ENTRY)


class _InStepOrder:
    """Entries are numbered in the order of their steps, so one pass serves both."""

    def __init__(self, rows: Iterator[Any], accounts: dict[int, str]) -> None:
        self._rows, self._accounts = rows, accounts
        self.waiting = next(rows, None)

    def text(self, step_id: int) -> str:
        texts, row, named = [], self.waiting, self._accounts.get
        while row is not None and row[0] <= step_id:
            texts.append(f"{row[1]}\x1f{named(row[2])}\x1f{named(row[3])}" if row[0] == step_id else "?")
            row = next(self._rows, None)
        self.waiting = row
        return "\x1d".join(texts)


def hash_before(transaction: Transaction, table: Table, first: int) -> str:
    """What a chain goes on from. A seal answers for it."""
    return (first > 1 and transaction.scalar(select(table.c.hash).where(table.c.id == first - 1))) or ""


def chain_problems(transaction: Transaction, scope: Scope) -> Iterator[Problem]:
    sources, accounts, corrections = (
        dict(some.stream(transaction, scope)) for some in (_SOURCES, _ACCOUNTS, _CORRECTIONS)
    )
    entries, cash = (_InStepOrder(some.stream(transaction, scope), accounts) for some in (_ENTRIES, _CASH))
    operations, expected = _OPERATIONS.stream(transaction, scope), max(scope.step, 1)
    terms, previous = next(operations, None), hash_before(transaction, step, expected) or chain.GENESIS
    for number, operation_id, source_id, stored, text in _STEPS.stream(transaction, scope):
        opening = ""
        while terms is not None and terms[0] <= operation_id:
            opening += terms[1] if terms[2] == _NOTHING_ADDED else f"{terms[1]}\x1f{terms[2]}"
            terms = next(operations, None)
        money = f"{cash.text(number)}\x1e{corrections.pop(number)}" if number in corrections else cash.text(number)
        found = chain.link(previous, opening, text, sources.get(source_id, ""), entries.text(number), money)
        if number != expected:
            yield Problem(f"Steps {expected} to {number - 1} are missing.", RESTORE)
        elif found != stored:
            name, day = text.split("\x1f")[2:4]
            yield Problem(f"Step {number} ({name}, {day}) or its entries do not match their hash.", RESTORE)
        previous, expected = str(stored), number + 1
    if terms is not None or corrections or entries.waiting is not None or cash.waiting is not None:
        yield Problem("There are operations or entries that belong to no step in the chain.", RESTORE)


def source_problems(transaction: Transaction, scope: Scope) -> Iterator[Problem]:
    kept = select(*source.c["id", "name", "sha256", "content"]).where(
        source.c.content.is_not(None), *from_on(source, scope.checkpoint.source)
    )
    for row in transaction.execute(kept.execution_options(yield_per=10)):
        if sha256(row.content).hexdigest() != row.sha256:
            yield Problem(f"The kept file {row.name} (number {row.id}) does not match its hash.", RESTORE)


def _witnessed(transaction: Transaction, first: int, subject: str) -> Iterator[str]:
    rows = tables.witness
    texts = select(rows.c.text).where(rows.c.subject == subject, *from_on(rows, first))
    return iter(transaction.execute(texts.execution_options(yield_per=10)).scalars())


def _odd_matches(transaction: Transaction, since: Checkpoint) -> set[str]:
    """Those that only the witness has, or only the table."""

    def witnessed() -> Iterator[str]:
        return (pair for text in _witnessed(transaction, since.witness, witness.MATCH) for pair in text.split())

    if not since.witness:
        # Equal sums of this process's own keyed hashes spare the memory that the pairs would take.
        stored = (row[0] for row in transaction.direct.stream(_MATCHES))
        is_same = sum(map(hash, witnessed())) == sum(map(hash, stored))
        return set() if is_same else set(witnessed()) ^ {row[0] for row in transaction.direct.stream(_MATCHES)}
    pairs = set(witnessed())
    earlier = {number for pair in pairs if (number := int(pair.partition(":")[0])) < since.line}
    new, other, old = (
        set(transaction.execute(select(_PAIR).where(wanted)).scalars())
        for wanted in (
            match.c.movement_id >= since.line,
            match.c.step_id >= since.step,
            match.c.movement_id.in_(earlier),
        )
    )
    return (pairs - old - new) | ((new | other) - pairs)


def witness_problems(transaction: Transaction, scope: Scope) -> Iterator[Problem]:
    rows, since = tables.witness, scope.checkpoint
    previous, lines = hash_before(transaction, rows, since.witness), select(rows).where(*from_on(rows, since.witness))
    for row in transaction.execute(lines.order_by(rows.c.id).execution_options(yield_per=10)):
        if witness.link(previous, row.id, row.subject, row.text) != row.hash:
            yield Problem(f"Line {row.id} of the table witness does not match its hash.", RESTORE)
        previous = row.hash
    files = set(_witnessed(transaction, since.witness, witness.SOURCE))
    for number in sorted(
        {json.loads(text)[0] for text in files ^ set(witness.sources_as_text(transaction, since.source))}
    ):
        yield Problem(f"The file number {number} is not as it was imported.", RESTORE)
    for pair in sorted(_odd_matches(transaction, since)):
        yield Problem(
            "The match of movement M{} with step {} is gone, or was never made.".format(*pair.split(":")), RESTORE
        )
