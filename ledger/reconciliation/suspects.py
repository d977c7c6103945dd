"""What may have become a break since the last closing. All else is as that found it."""

import json
from collections.abc import Iterator

from sqlalchemy import func, select

from ledger.entitlements import register
from ledger.entitlements.standing import disturbed_since
from ledger.evidence.checkpoint import Checkpoint, changes_since
from ledger.master_data import details, tax_rates
from ledger.queries.paging import Condition, Query
from ledger.sameness.events import BookedEvent
from ledger.storage.tables import entitlement, entry, match, operation, statement_line, step, stock_event, withdrawal
from ledger.transaction import Transaction


def _withdrawn_lines(since: Checkpoint) -> Query:
    withdrawn = select(withdrawal.c.statement_id).where(withdrawal.c.withdrawn_by >= since.statement)
    return select(statement_line.c.movement_id).where(statement_line.c.statement_id.in_(withdrawn)).correlate(None)


def _withdrawn_steps(since: Checkpoint) -> Query:
    return select(match.c.step_id).where(match.c.movement_id.in_(_withdrawn_lines(since))).correlate(None)


def movements(since: Checkpoint) -> Iterator[Condition]:
    """Those that had no step, new ones, and those whose step was reversed, now or by what has been withdrawn."""
    yield statement_line.c.movement_id.in_(since.movements)
    yield statement_line.c.id >= since.line
    for reversals in (step.c.id >= since.step, step.c.id.in_(_withdrawn_steps(since))):
        undone = select(step.c.reverses).where(reversals).correlate(None)
        yield statement_line.c.movement_id.in_(
            select(match.c.movement_id).where(match.c.step_id.in_(undone)).correlate(None)
        )


def steps(since: Checkpoint) -> Iterator[Condition]:
    """Those that no statement showed, new ones, and those whose statement has been withdrawn."""
    yield entry.c.step_id.in_(since.steps)
    yield entry.c.step_id.between(since.step, 2**31 - 1)
    yield entry.c.step_id.in_(_withdrawn_steps(since))


def _first_line(transaction: Transaction, since: Checkpoint) -> int:
    """An old line counts as new once it has been withdrawn, or has found its step."""
    withdrawn = select(func.min(_withdrawn_lines(since).subquery().c.movement_id))
    found = select(func.min(match.c.movement_id)).where(match.c.movement_id.in_(since.movements))
    return int(min(filter(None, (since.line, transaction.scalar(withdrawn), transaction.scalar(found)))))


def _retaxed(transaction: Transaction, since: Checkpoint) -> list[BookedEvent]:
    """Those whose holders have since got another class of tax, or all if a rate has changed."""

    def classes(state: str) -> list[object]:
        return [one for one in json.loads(state or "{}").get("values", ()) if one[0] == "tax_class"]

    changes, wanted = changes_since(transaction, since.change, details.SUBJECT, tax_rates.SUBJECT), list[Condition]()
    if all(row.subject == details.SUBJECT for row in changes):
        if not (codes := {row.key.partition(" ")[2] for row in changes if classes(row.before) != classes(row.after)}):
            return []
        theirs = select(entitlement.c.event_id).where(entitlement.c.client.in_(codes))
        wanted = [stock_event.c.id.in_(theirs)] if len(codes) < 1000 else []
    return register.events_where(transaction, stock_event.c.gross != "", *wanted)


def _with_moved_claims(transaction: Transaction, since: Checkpoint) -> list[BookedEvent]:
    """Those with a paid claim on a deal that has a new step, if only as the deal that an event put in its place."""
    claimed = select(entitlement.c.event_id).where(entitlement.c.deal_id > 0)
    changes = changes_since(transaction, since.change, "security", "setting")
    if all(row.key == "closed-through" for row in changes):
        references = select(operation.c.reference).join(step).where(step.c.id >= since.step).correlate(None)
        deals = select(operation.c.id).where(operation.c.reference.in_(references))
        claimed = select(entitlement.c.event_id).where(entitlement.c.deal_id.in_(deals))
    return register.events_where(transaction, stock_event.c.id.in_(claimed))


def events(transaction: Transaction, since: Checkpoint | None) -> list[BookedEvent]:
    if since is None or since.events is None:
        return register.events_where(transaction)
    if not transaction.scalar(select(stock_event.c.id).limit(1)):
        return []
    found = register.events_where(transaction, stock_event.c.id.in_(since.events) | (stock_event.c.id >= since.step))
    found += [*_retaxed(transaction, since), *_with_moved_claims(transaction, since)]
    found += disturbed_since(transaction, since.step, _first_line(transaction, since))
    return list({one.id: one for one in found}.values())
