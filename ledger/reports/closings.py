"""The days that a closing covers, and what has been written from the book since."""

import json
from datetime import date, timedelta
from typing import NamedTuple

from sqlalchemy import func, select

from ledger.evidence.checkpoint import standing_closings
from ledger.statements import model
from ledger.statements.archive import STANDING
from ledger.storage.tables import entry, statement, trail
from ledger.transaction import Transaction

_OF_THE_DAY = (model.HOLDINGS, model.MOVEMENTS, model.PENDING)


class ClosedDays(NamedTuple):
    # The first day that no earlier closing covers.
    first: date
    day: date
    # Its line in the trail, and that line's hash.
    line: int
    seal: str
    # What was booked between the closing before it and this one.
    steps: range


class Export(NamedTuple):
    line: int
    what: str
    sha256: str


def closed_with(transaction: Transaction, day: date) -> ClosedDays | None:
    """None if the day is open. The very first closing covers the book from its first entry."""
    own, first, first_step = None, None, 1
    for closing in standing_closings(transaction):
        if closing.day < day:
            first, first_step = closing.day + timedelta(1), closing.checkpoint.step
            break
        own = closing
    if own is None:
        return None
    first = first or min(transaction.scalar(select(func.min(entry.c.day))) or own.day, own.day)
    return ClosedDays(first, own.day, own.line, own.seal, range(first_step, own.checkpoint.step))


def last_reopenings(transaction: Transaction) -> dict[str, int]:
    """For each day whose closing has ever been undone, the last line of the trail that did so."""
    lines = select(trail.c.key, func.max(trail.c.id)).where(trail.c.subject == "day", trail.c.action == "reopen")
    return {row[0]: row[1] for row in transaction.execute(lines.group_by(trail.c.key))}


def exports_named(transaction: Transaction, name: str) -> list[Export]:
    lines = select(trail.c.id, trail.c.after).where(trail.c.subject == "export", trail.c.key == name)
    states = ((line, json.loads(after)) for line, after in transaction.execute(lines))
    return [Export(line, state["what"], state["sha256"]) for line, state in states]


def last_without_vpjud(transaction: Transaction) -> date | None:
    """The latest closed day, unless one that reaches to it has been exported since, under any name."""
    if (closing := next(standing_closings(transaction), None)) is None:
        return None
    lines = select(trail.c.after).where(trail.c.id > closing.line, trail.c.subject == "export")
    titles = (json.loads(after)["what"] for after in transaction.execute(lines).scalars().all())
    is_exported = any(what.startswith("VPJUD.DBF, ") and what[-10:] >= str(closing.day) for what in titles)
    return None if is_exported else closing.day


def has_word_of(transaction: Transaction, day: date) -> bool:
    """Whether the Depository has reported on that day, or if it is a holiday on the business day before.

    A confirmation or a status advice does not count: it is of one deal, and may come hours or days before the others.
    """
    calendar, since = transaction.settings.calendar, day
    while not calendar.is_open(since):
        since -= timedelta(1)
    reports = select(statement.c.id).where(
        statement.c.first_day <= day, statement.c.day >= since, statement.c.kind.in_(_OF_THE_DAY), STANDING
    )
    return bool(transaction.scalar(reports.order_by(statement.c.id.desc()).limit(1)))
