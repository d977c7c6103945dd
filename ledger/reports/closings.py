"""The closings that stand, the days that each covers, and what has been written from the book since."""

import json
from datetime import date, timedelta
from typing import NamedTuple

from sqlalchemy import func, select

from ledger.statements import model
from ledger.statements.archive import STANDING
from ledger.storage.tables import entry, statement, trail
from ledger.transaction import Transaction


class Closing(NamedTuple):
    # The first day that no earlier closing covers.
    first: date
    day: date
    # Its line in the trail, and that line's hash.
    line: int
    seal: str


class Export(NamedTuple):
    line: int
    what: str
    sha256: str


def closings(transaction: Transaction) -> list[Closing]:
    """Those that have not been undone, oldest first. The very first covers the book from its first entry."""
    lines = select(*trail.c["id", "key", "action", "hash"]).where(trail.c.subject == "day")
    start, standing = transaction.scalar(select(func.min(entry.c.day))) or date.max, list[Closing]()
    for line, key, action, seal in sorted(transaction.execute(lines)):
        if action == "reopen":
            del standing[-1:]
            continue
        day = date.fromisoformat(key)
        standing.append(Closing(standing[-1].day + timedelta(1) if standing else min(start, day), day, line, seal))
    return standing


def exports_named(transaction: Transaction, name: str) -> list[Export]:
    lines = select(trail.c.id, trail.c.after).where(trail.c.subject == "export", trail.c.key == name)
    states = ((line, json.loads(after)) for line, after in transaction.execute(lines))
    return [Export(line, state["what"], state["sha256"]) for line, state in states]


def has_vpjud(transaction: Transaction, closing: Closing) -> bool:
    """Whether one that reaches to its day has been exported since, under any name."""
    # Joining nothing to the subject keeps the search to the lines after the closing, and off the subject's index.
    lines = select(trail.c.after).where(trail.c.id > closing.line, trail.c.subject.concat("") == "export")
    titles = (json.loads(after)["what"] for after in transaction.execute(lines).scalars().all())
    return any(what.startswith("VPJUD.DBF, ") and what[-10:] >= str(closing.day) for what in titles)


def has_word_of(transaction: Transaction, day: date) -> bool:
    """Whether the Depository has reported on that day, or if it is a holiday on the business day before.

    A status advice does not count: it bears the day on which a deal is meant to settle, and may be days older.
    """
    calendar, since = transaction.settings.calendar, day
    while not calendar.is_open(since):
        since -= timedelta(1)
    reports = select(statement.c.id).where(
        statement.c.first_day <= day, statement.c.day >= since, statement.c.kind != model.STATUS, STANDING
    )
    return bool(transaction.scalar(reports.order_by(statement.c.id.desc()).limit(1)))
