"""Recomputing the chain over every step, its operation, its source and its entries."""

import json
from collections.abc import Iterator
from functools import reduce
from hashlib import sha256
from typing import Any

from sqlalchemy import ColumnElement, String, Table, cast, func, literal_column, select

from ledger.evidence import chain, witness
from ledger.model.records import FIRST_TERMS, AccountKey, StepRecord, Terms
from ledger.problems import Problem
from ledger.storage import tables
from ledger.storage.direct import Prepared
from ledger.storage.tables import account, cash_entry, correction, entry, operation, source, step
from ledger.transaction import OnProgress, Transaction

RESTORE = "The book was changed outside Tierbook. Keep this file, and compare it with a backup."


def _joined(*columns: ColumnElement[Any]) -> ColumnElement[Any]:
    """`chain.joined` in SQL, since one long text is read much faster than many short ones."""
    texts: list[ColumnElement[Any]] = [cast(column, String) for column in columns]
    texts = [
        func.coalesce(text, literal_column("'None'")) if getattr(column, "nullable", False) else text
        for column, text in zip(columns, texts, strict=True)
    ]
    return reduce(lambda left, right: left.concat(literal_column("'\x1f'")).concat(right), texts)


def _entries(table: Table) -> Prepared:
    figures = _joined(*table.c["id", "day", "asset", "quantity"])
    return Prepared(select(table.c.step_id, figures, *table.c["debit_id", "credit_id"]).order_by(table.c.id))


_ACCOUNTS = Prepared(select(account.c.id, _joined(*account.c[AccountKey._fields])))
_STEPS = Prepared(
    select(*step.c["id", "operation_id", "source_id", "hash"], _joined(*step.c[StepRecord._fields])).order_by(step.c.id)
)
_TERMS = (_joined(*operation.c[fields]) for fields in (Terms._fields[:FIRST_TERMS], Terms._fields[FIRST_TERMS:]))
_OPERATIONS = Prepared(select(operation.c.id, *_TERMS).order_by(operation.c.id))
_NOTHING_ADDED = chain.joined(list(Terms._field_defaults.values()))
_CORRECTIONS = Prepared(select(correction.c.step_id, _joined(*correction.c)))
_ENTRIES, _CASH = _entries(entry), _entries(cash_entry)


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


def chain_problems(transaction: Transaction, on_progress: OnProgress) -> Iterator[Problem]:
    direct, total = transaction.direct, transaction.scalar(select(func.max(step.c.id))) or 0
    sources = {row.id: row.sha256 for row in transaction.execute(select(source.c.id, source.c.sha256))}
    operations, accounts = direct.stream(_OPERATIONS), dict(direct.stream(_ACCOUNTS))
    entries, cash = _InStepOrder(direct.stream(_ENTRIES), accounts), _InStepOrder(direct.stream(_CASH), accounts)
    corrections = dict(direct.rows(_CORRECTIONS))
    terms, previous, expected = next(operations, None), chain.GENESIS, 1
    for number, operation_id, source_id, stored, text in direct.stream(_STEPS):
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
        if not number % 5000:
            on_progress(number, total)
    if terms is not None or corrections or entries.waiting is not None or cash.waiting is not None:
        yield Problem("There are operations or entries that belong to no step in the chain.", RESTORE)


def source_problems(transaction: Transaction) -> Iterator[Problem]:
    kept = select(*source.c["id", "name", "sha256", "content"]).where(source.c.content.is_not(None))
    for row in transaction.execute(kept.execution_options(yield_per=10)):
        if sha256(row.content).hexdigest() != row.sha256:
            yield Problem(f"The kept file {row.name} (number {row.id}) does not match its hash.", RESTORE)


def witness_problems(transaction: Transaction) -> Iterator[Problem]:
    previous, seen = "", {witness.SOURCE: set[str](), witness.MATCH: set[str]()}
    for row in transaction.execute(select(tables.witness).order_by(tables.witness.c.id)):
        if witness.link(previous, row.id, row.subject, row.text) != row.hash:
            yield Problem(f"Line {row.id} of the table witness does not match its hash.", RESTORE)
        previous = row.hash
        seen[row.subject].update(row.text.split() if row.subject == witness.MATCH else [row.text])
    for number in sorted(
        {json.loads(text)[0] for text in seen[witness.SOURCE] ^ set(witness.sources_as_text(transaction))}
    ):
        yield Problem(f"The file number {number} is not as it was imported.", RESTORE)
    for pair in sorted(
        seen[witness.MATCH] ^ {f"{row[0]}:{row[1]}" for row in transaction.execute(select(tables.match))}
    ):
        yield Problem(
            "The match of movement M{} with step {} is gone, or was never made.".format(*pair.split(":")), RESTORE
        )
