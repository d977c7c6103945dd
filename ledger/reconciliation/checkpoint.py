"""What the last closing found unmatched, so that a look for breaks need not read the history before it."""

import json
from datetime import date
from typing import NamedTuple

from sqlalchemy import select

from ledger.storage.tables import match, step, trail, withdrawal
from ledger.transaction import Transaction


class Checkpoint(NamedTuple):
    # The first step, statement and statement line that came after it.
    step: int
    statement: int
    line: int
    # The movements that no step carried, and the steps that no statement showed.
    movements: list[int]
    steps: list[int]
    # The stock events that did not fit their record dates. None if that was not looked at.
    events: list[int] | None = None
    # The first line of the trail that came after it.
    change: int = 0

    def taxed_from(self, transaction: Transaction) -> date:
        """The first day whose income may since have got another rate of tax."""
        changes = select(trail.c.id).where(trail.c.id >= self.change, trail.c.subject.in_(("tax-rate", "detail")))
        return date.min if transaction.scalar(changes.limit(1)) else date.max


def latest(transaction: Transaction) -> Checkpoint | None:
    """None if something since may have unmatched what was matched then."""
    newest = select(trail.c.id, trail.c.after).where(trail.c.subject == "day", trail.c.action == "close")
    row = transaction.execute(newest.order_by(trail.c.id.desc()).limit(1)).first()
    if row is None:
        return None
    found = Checkpoint(**json.loads(row.after)["checkpoint"])
    undone = select(step.c.reverses).where(step.c.id >= found.step)
    upsets = (
        select(match.c.step_id).where(match.c.step_id.in_(undone), match.c.step_id < found.step),
        select(withdrawal.c.statement_id).where(withdrawal.c.withdrawn_by >= found.statement),
        select(trail.c.id).where(trail.c.subject == "general-account", trail.c.id > row.id),
    )
    return None if any(transaction.scalar(query.limit(1)) for query in upsets) else found
