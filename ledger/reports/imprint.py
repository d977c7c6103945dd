"""A digest of what some work has done to the book, by which a booking can be held to its preview."""

from collections.abc import Iterator
from hashlib import sha256
from typing import Any, NamedTuple

from sqlalchemy import case, select

from ledger.bank.archive import MATCH
from ledger.model.records import AccountKey
from ledger.storage.tables import account, approval, cash_entry, entry, operation, step, trail
from ledger.transaction import Transaction


class Start(NamedTuple):
    """The first numbers that the work will use."""

    step: int
    operation: int
    line: int
    approval: int

    @classmethod
    def of(cls, transaction: Transaction) -> "Start":
        return cls(*map(transaction.next_id, (step, operation, trail, approval)))


def _facts(transaction: Transaction, start: Start) -> Iterator[Any]:
    """Without the numbers that it was given, which anyone's other work would shift."""
    known = case((step.c.operation_id < start.operation, step.c.operation_id), else_=0)
    steps = select(known, *step.c["name", "day", "client", "quantity", "state", "reverses"])
    yield from transaction.execute(steps.where(step.c.id >= start.step).order_by(step.c.id))
    debit, credit = account.alias(), account.alias()
    for table in (entry, cash_entry):
        query = select(table.c.quantity, *debit.c[AccountKey._fields], *credit.c[AccountKey._fields])
        query = query.select_from(
            table.join(debit, debit.c.id == table.c.debit_id).join(credit, credit.c.id == table.c.credit_id)
        )
        yield from transaction.execute(query.where(table.c.step_id >= start.step).order_by(table.c.id))
    lines = select(*trail.c["subject", "action", "before"]).where(trail.c.id >= start.line, trail.c.subject != MATCH)
    yield from transaction.execute(lines.order_by(trail.c.id))
    yield from transaction.execute(select(approval.c.summary).where(approval.c.id >= start.approval))


def imprint(transaction: Transaction, start: Start) -> str:
    digest = sha256()
    for fact in _facts(transaction, start):
        digest.update(repr(tuple(fact)).encode())
    return digest.hexdigest()
