"""What people have said of a break: who looks into it, what they found, and why it may stand."""

from collections.abc import Collection, Iterator
from typing import Any

from sqlalchemy import bindparam, select

from ledger.evidence import trail
from ledger.storage.tables import break_remark
from ledger.storage.tables.columns import among
from ledger.transaction import Transaction

SUBJECT = "break"
NOTE, EXPLAIN = "note", "explain"
_ON_A_BREAK = select(break_remark).where(break_remark.c.break_id == bindparam("identifier")).order_by(break_remark.c.id)


def remarks_on(transaction: Transaction, identifier: str) -> list[Any]:
    return list(transaction.execute(_ON_A_BREAK, identifier=identifier))


def add_remark(transaction: Transaction, identifier: str, kind: str, owner: str, note: str, difference: int) -> None:
    said = {"owner": owner, "note": note, "difference": difference}
    who = {"recorded_by": transaction.user, "recorded_at": transaction.now}
    transaction.add(break_remark, break_id=identifier, kind=kind, **said, **who)
    trail.record(transaction, SUBJECT, identifier, kind, None, said)


def history(transaction: Transaction, keys: Collection[str] | None) -> Iterator[trail.Line]:
    """The table as the trail records it."""
    for row in transaction.execute(
        select(break_remark).where(*among(break_remark.c.break_id, keys)).order_by(break_remark.c.id)
    ):
        said = {"owner": row.owner, "note": row.note, "difference": row.difference}
        yield trail.Line(row.break_id, row.kind, row.recorded_by, row.recorded_at, trail.as_text(said))
