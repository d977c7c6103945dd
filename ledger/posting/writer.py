"""Numbering, chaining and storing steps with their entries, in bulk."""

from collections.abc import Sequence
from datetime import date
from functools import cache

from sqlalchemy import Table

from ledger.evidence import chain
from ledger.model.records import FIRST_TERMS, Correspondence, Money, StepRecord, Terms
from ledger.posting.positions import Positions
from ledger.storage import tables
from ledger.storage.direct import Values
from ledger.transaction import Transaction

_TABLES = tables.operation, tables.step, tables.entry, tables.cash_entry, tables.correction
_as_text = cache(date.isoformat)


def head(transaction: Transaction) -> tuple[int, str]:
    """The newest step's number and hash."""
    return chain.head(transaction, tables.step)


class _Entries:
    """The securities book's entries, or the cash book's."""

    def __init__(self, first_id: int, positions: Positions) -> None:
        self.first_id = self.next_id = first_id
        self.rows: list[tuple[object, ...]] = []
        self._positions = positions

    def post(self, step_id: int, day: date, entries: Sequence[Correspondence]) -> str:
        """Move the balances, and return the text that the step's hash covers."""
        texts, positions, written = [], self._positions, _as_text(day)
        for debit_key, credit_key, quantity in entries:
            debit, credit = positions.move(debit_key, day, -quantity), positions.move(credit_key, day, quantity)
            self.rows.append((self.next_id, step_id, day, debit_key.asset, quantity, debit.id, credit.id))
            texts.append(chain.entry_text(self.next_id, written, debit_key.asset, quantity, debit.text, credit.text))
            self.next_id += 1
        return "\x1d".join(texts)


class Writer:
    def __init__(self, transaction: Transaction, positions: Positions) -> None:
        self._direct = transaction.direct
        last_id, self._head = head(transaction)
        self.first_step: int = last_id + 1
        self.next_step = self.first_step
        self.next_operation = transaction.next_id(tables.operation)
        self.entries = _Entries(transaction.next_id(tables.entry), positions)
        self._cash = _Entries(transaction.next_id(tables.cash_entry), positions)
        self._operations: list[Terms] = []
        self._steps: list[tuple[object, ...]] = []
        self._corrections: list[tuple[object, ...]] = []

    @property
    def unsaved(self) -> int:
        return len(self._steps)

    def write(
        self,
        terms: Terms,
        step: StepRecord,
        source_hash: str,
        entries: Sequence[Correspondence],
        cash: Sequence[Correspondence],
        corrected: Money | None = None,
    ) -> None:
        # An operation's terms are chained once, with its first step.
        opening = ""
        if terms.id == self.next_operation:
            opening = chain.joined(terms if any(terms[FIRST_TERMS:]) else terms[:FIRST_TERMS])
            self._operations.append(terms)
            self.next_operation += 1
        entries_text = self.entries.post(step.id, step.day, entries)
        cash_text = self._cash.post(step.id, step.day, cash) if cash else ""
        if corrected:
            self._corrections.append((step.id, terms.id, *corrected))
            cash_text += f"\x1e{chain.joined(self._corrections[-1])}"
        self._head = chain.link(self._head, opening, chain.joined(step), source_hash, entries_text, cash_text)
        self._steps.append((*step, self._head))
        self.next_step += 1

    def unwritten(self) -> list[tuple[Table, Sequence[Values]]]:
        """Hands over the rows, parents first."""
        rows = self._operations, self._steps, self.entries.rows, self._cash.rows, self._corrections
        self._operations, self._steps, self.entries.rows, self._cash.rows, self._corrections = [], [], [], [], []
        return list(zip(_TABLES, rows, strict=True))

    def save(self) -> None:
        for table, rows in self.unwritten():
            self._direct.insert(table, rows)
