"""The files that entries came from."""

from datetime import date
from typing import NamedTuple

from sqlalchemy import bindparam, select, union

from ledger.evidence import witness
from ledger.problems import refusal
from ledger.storage.tables import bank_statement, match, source, statement, statement_line, step
from ledger.transaction import Transaction

_SAME = select(source.c.id).where(
    source.c.sha256 == bindparam("digest"), source.c.content.is_not(None) == bindparam("is_kept")
)


class Source(NamedTuple):
    id: int
    name: str
    sha256: str


def find(transaction: Transaction, number: int) -> Source:
    name, digest = transaction.execute(select(source.c.name, source.c.sha256).where(source.c.id == number)).one()
    return Source(number, name, digest)


def booked_lines(transaction: Transaction, number: int) -> set[int]:
    return set(transaction.execute(select(step.c.line).where(step.c.source_id == number)).scalars())


def statements_of_period(transaction: Transaction, first: date, last: date) -> list[int]:
    """The kept files that report on the period, or caused a step in it."""
    kept = select(source.c.id).where(source.c.content.is_not(None)).order_by(source.c.id)
    reporting = select(statement.c.source_id).where(statement.c.day >= first, statement.c.first_day <= last)
    causing = select(step.c.source_id).where(step.c.day.between(first, last))
    banks = select(bank_statement.c.source_id).where(bank_statement.c.day >= first, bank_statement.c.first_day <= last)
    return list(transaction.execute(kept.where(source.c.id.in_(union(reporting, causing, banks)))).scalars())


def register(transaction: Transaction, name: str, digest: str, content: bytes | None = None) -> Source:
    """Note the file by its hash, keeping its bytes too if given. A file that the book has is not noted again."""
    if number := transaction.scalar(_SAME, digest=digest, is_kept=content is not None):
        return Source(number, name, digest)
    who = {"recorded_at": transaction.now, "recorded_by": transaction.user}
    name = name.encode(errors="replace").decode()
    number = transaction.add(source, name=name, sha256=digest, content=content, **who)
    witness.note_source(transaction, number)
    return Source(number, name, digest)


def original(transaction: Transaction, number: int) -> tuple[str, bytes]:
    """The name and the bytes of a kept file."""
    row = transaction.execute(select(source.c.name, source.c.content).where(source.c.id == number)).first()
    if row is None or row.content is None:
        raise refusal(f"The book keeps no file number {number}.", "`tierbook statement list` shows those that it has.")
    return row.name, bytes(row.content)


def behind_step(transaction: Transaction, number: int) -> tuple[int, int] | None:
    """The kept file that ordered a step or later confirmed it, and the line in it."""
    own = select(step.c.source_id, step.c.line).join(source).where(step.c.id == number, source.c.content.is_not(None))
    stated = select(statement.c.source_id, statement_line.c.line).select_from(
        match.join(statement_line).join(statement)
    )
    row = transaction.execute(own).first() or transaction.execute(stated.where(match.c.step_id == number)).first()
    return (row[0], row[1]) if row else None
