"""The audit trail: every change outside the entries, with who made it, when, and the state before and after."""

import json
from collections.abc import Iterable, Mapping
from typing import NamedTuple

from sqlalchemy import select

from ledger.evidence import chain
from ledger.storage.tables import trail
from ledger.transaction import Transaction

State = Mapping[str, object]


class Change(NamedTuple):
    subject: str
    key: str
    action: str
    before: State | None
    after: State | None


class Line(NamedTuple):
    """A line of one subject, for holding a table of records against the trail."""

    key: str
    action: str
    recorded_by: str
    recorded_at: str
    after: str


def as_text(state: State | None) -> str:
    return (
        ""
        if state is None
        else json.dumps(state, ensure_ascii=False, sort_keys=True, default=str).encode(errors="replace").decode()
    )


def record_all(transaction: Transaction, changes: Iterable[Change]) -> str:
    """Append to the trail, and return its newest hash."""
    last = transaction.execute(select(trail.c.id, trail.c.hash).order_by(trail.c.id.desc()).limit(1)).first()
    number, head = last or (0, chain.GENESIS)
    rows = []
    for change in changes:
        number += 1
        row = (number, transaction.now, transaction.user, *change[:3], as_text(change.before), as_text(change.after))
        head = chain.link(head, chain.joined(row))
        rows.append((*row, head))
    transaction.direct.insert(trail, rows)
    return str(head)


def record(
    transaction: Transaction, subject: str, key: str, action: str, before: State | None, after: State | None
) -> str:
    return record_all(transaction, [Change(subject, key, action, before, after)])
