"""The audit trail: every change outside the entries, with who made it, when, and the state before and after."""

import json
from collections.abc import Iterable, Mapping, Sequence
from functools import cache
from typing import Any, NamedTuple

from sqlalchemy import Select, bindparam, exists, func, select

from ledger.evidence import chain
from ledger.problems import refusal
from ledger.storage.tables import trail
from ledger.transaction import Transaction

State = Mapping[str, object]
# The subjects whose lines tell of something that happened, and not of a state that the book keeps.
_HAPPENINGS = frozenset(
    {
        "approval",
        "bank-reissue",
        "book",
        "break",
        "day",
        "estonian-order",
        "export",
        "grants",
        "inbox",
        "settlement",
        "verification",
    }
)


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


@cache
def _latest_lines() -> Select[*tuple[Any, ...]]:
    own = trail.c.subject == bindparam("subject"), trail.c.key.in_(bindparam("keys"))
    return select(trail).where(trail.c.id.in_(select(func.max(trail.c.id)).where(*own).group_by(trail.c.key)))


def _check_unedited(transaction: Transaction, changes: Sequence[Change]) -> None:
    """A change would otherwise adopt an edit that was made outside Tierbook, and `verify` would no longer see it."""
    for subject in {change.subject for change in changes} - _HAPPENINGS:
        before = {change.key: as_text(change.before) for change in reversed(changes) if change.subject == subject}
        keys = list(before)
        for start in range(0, len(keys), 500):
            rows = transaction.execute(_latest_lines(), subject=subject, keys=keys[start : start + 500])
            last = {row.key: row.after for row in rows}
            for key in (key for key in keys[start : start + 500] if last.get(key, "") != before[key]):
                cause = f"The {subject} '{key}' was changed outside Tierbook, and no change can build on that."
                raise refusal(cause, f"Put it back as `tierbook trail --subject {subject}` shows, or restore a backup.")


def record_all(transaction: Transaction, changes: Iterable[Change]) -> str:
    """Append to the trail, and return its newest hash."""
    number, head = chain.head(transaction, trail)
    rows, changes = [], list(changes)
    _check_unedited(transaction, changes)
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


def latest(transaction: Transaction, subject: str, prefix: str) -> dict[str, dict[str, Any]]:
    """The last state of each key that begins so."""
    rows = select(trail.c.key, trail.c.after).where(
        trail.c.subject == subject, trail.c.key.startswith(prefix, autoescape=True)
    )
    if transaction.connection.dialect.name == "sqlite":
        # SQLite answers a range from its index, and a LIKE only by reading every line of the subject.
        rows = rows.where(trail.c.key.between(prefix, f"{prefix}\U0010ffff"))
    return {key: json.loads(after) for key, after in transaction.execute(rows.order_by(trail.c.id))}


def repeated_since(transaction: Transaction, first_line: int) -> list[Change]:
    """The changes from that line on which put a thing back into a state that it has had before."""
    old = trail.alias()
    is_known = exists().where(
        old.c.subject == trail.c.subject, old.c.key == trail.c.key, old.c.after == trail.c.after, old.c.id < first_line
    )
    lines = select(trail).where(trail.c.id >= first_line, is_known).order_by(trail.c.id)
    return [
        Change(row.subject, row.key, row.action, json.loads(row.before or "null"), json.loads(row.after or "null"))
        for row in transaction.execute(lines)
    ]


def next_line(transaction: Transaction) -> int:
    return transaction.next_id(trail)
