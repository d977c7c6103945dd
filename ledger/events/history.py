"""The stock events that a book has, read back from their steps."""

from contextlib import suppress

from sqlalchemy import select

from charts.correspondence import OPERATIONS
from ledger.model.event import Event
from ledger.sameness.events import BookedEvent
from ledger.storage.tables import operation, step
from ledger.transaction import Transaction

_MOVING = [
    name for name in OPERATIONS if name.startswith(("event-", "issue-", "status-")) or name.endswith("redemption")
]


def booked_events(transaction: Transaction, isin: str) -> list[BookedEvent]:
    """Reversed ones too. What moves securities may move another issue than the one that the event is of."""
    reversal = step.alias()
    own = operation.c.name.in_(_MOVING) | ((operation.c.name == "income") & (operation.c.isin == isin))
    query = (
        select(step.c.note, step.c.day, operation.c.reference, reversal.c.day)
        .join_from(operation, step)
        .outerjoin(reversal, reversal.c.reverses == step.c.id)
        .where(own, step.c.id == step.c.bundle, step.c.note.contains(f" of {isin} ", autoescape=True))
    )
    found = []
    for note, day, reference, reversed_on in transaction.execute(query.order_by(step.c.id)):
        with suppress(ValueError):
            found += [BookedEvent(event, reversed_on)] if (event := Event.from_note(note, day, reference)) else []
    return found
