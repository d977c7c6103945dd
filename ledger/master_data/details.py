"""What clients and securities had on each day, so that the reports of a closed day never change."""

from collections.abc import Mapping
from datetime import date
from functools import lru_cache
from itertools import groupby
from typing import Any

from sqlalchemy import ColumnElement, func, select

from ledger.evidence import trail
from ledger.master_data.personal_codes import digest
from ledger.storage.tables import client, detail
from ledger.transaction import Transaction

SUBJECT = "detail"
CLIENT, SECURITY = "client", "security"
# What the trail knows only by a digest, so that it can be erased.
PRIVATE = ("personal_code", "address", "email")


@lru_cache(maxsize=256)
def value_on(
    subject: str, key: ColumnElement[Any], field: str, day: date | None, unchanged: Any = ""
) -> ColumnElement[Any]:
    """`unchanged` is its value if it has never changed."""
    own = detail.alias()
    rows = select(own.c.value).where(
        own.c.subject == subject, own.c.key == key, own.c.field == field, own.c.since <= (day or date.max)
    )
    latest = rows.order_by(own.c.since.desc(), own.c.id.desc()).limit(1).correlate_except(own)
    return func.coalesce(latest.scalar_subquery(), unchanged)


def values_on(
    transaction: Transaction, subject: str, day: date | None, *wanted: ColumnElement[bool]
) -> dict[str, dict[str, str]]:
    """By key, the fields that have ever changed."""
    rows = select(detail).where(detail.c.subject == subject, detail.c.since <= (day or date.max), *wanted)
    found: dict[str, dict[str, str]] = {}
    for row in transaction.execute(rows.order_by(detail.c.since, detail.c.id)):
        found.setdefault(row.key, {})[row.field] = row.value
    return found


def states(transaction: Transaction, *wanted: ColumnElement[bool]) -> dict[str, trail.State]:
    salt = select(client.c.salt).where(client.c.client == detail.c.key, detail.c.field.in_(PRIVATE))
    query = select(detail, salt.scalar_subquery().label("salt")).where(*wanted)
    rows = transaction.execute(query.order_by(detail.c.subject, detail.c.key, detail.c.id))
    return {
        name: {
            "values": [
                [row.field, None if row.since == date.min else row.since, digest(row.salt, row.value)] for row in some
            ]
        }
        for name, some in groupby(rows, lambda row: f"{row.subject} {row.key}")
    }


def record(
    transaction: Transaction, subject: str, key: str, changes: Mapping[str, tuple[str, str]], since: date
) -> None:
    """Each change is an old value and a new one."""
    own = (detail.c.subject == subject, detail.c.key == key)
    known, before = values_on(transaction, subject, None, *own).get(key, {}), states(transaction, *own)
    rows = [
        (field, date.min, old)
        for field, (old, new) in changes.items()
        if old != new and field not in known and since > date.min
    ]
    rows += [(field, since, new) for field, (old, new) in changes.items() if old != new]
    if not rows:
        return
    numbered = enumerate(rows, transaction.next_id(detail))
    transaction.direct.insert(detail, [(number, subject, key, *row) for number, row in numbered])
    name = f"{subject} {key}"
    trail.record(transaction, SUBJECT, name, "change", before.get(name), states(transaction, *own)[name])


def note_change(transaction: Transaction, subject: str, key: str, field: str, old: str, new: str) -> None:
    """Of something that is kept elsewhere, and holds at once. Only closed days must go on showing the old value."""
    if transaction.settings.closed_through or values_on(
        transaction, subject, None, detail.c.key == key, detail.c.field == field
    ):
        record(transaction, subject, key, {field: (old, new)}, transaction.settings.open_day(date.min))
