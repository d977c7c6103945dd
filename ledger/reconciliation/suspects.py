"""What may have become a break since the last closing. All else is as that found it."""

import json
from functools import cache

from sqlalchemy import Integer, bindparam, func, select

from ledger.entitlements import register
from ledger.entitlements.standing import disturbed_since
from ledger.evidence.checkpoint import Checkpoint, changes_since
from ledger.master_data import details, tax_rates
from ledger.queries.paging import Condition, Query
from ledger.sameness.events import BookedEvent
from ledger.storage.tables import entitlement, entry, match, operation, statement_line, step, stock_event, withdrawal
from ledger.transaction import Transaction

_FIRST_STEP = bindparam("first_step", type_=Integer)
_WITHDRAWN = select(withdrawal.c.statement_id).where(withdrawal.c.withdrawn_by >= bindparam("first_statement"))
_WITHDRAWN_LINES = (
    select(statement_line.c.movement_id).where(statement_line.c.statement_id.in_(_WITHDRAWN)).correlate(None)
)
_WITHDRAWN_STEPS = select(match.c.step_id).where(match.c.movement_id.in_(_WITHDRAWN_LINES)).correlate(None)
_NEW_EVENT = stock_event.c.id.in_(bindparam("misfits")) | (stock_event.c.id >= _FIRST_STEP)


def values_of(since: Checkpoint) -> dict[str, object]:
    """What the conditions of this module are run with."""
    firsts = {"first_step": since.step, "first_statement": since.statement, "first_line": since.line}
    return {**firsts, "loose_movements": since.movements, "loose_steps": since.steps, "misfits": since.events or []}


@cache
def movements() -> list[Condition]:
    """Those that had no step, new ones, and those whose step was reversed, now or by what has been withdrawn."""
    found = [
        statement_line.c.movement_id.in_(bindparam("loose_movements")),
        statement_line.c.id >= bindparam("first_line"),
    ]
    for reversals in (step.c.id >= _FIRST_STEP, step.c.id.in_(_WITHDRAWN_STEPS)):
        undone = select(step.c.reverses).where(reversals).correlate(None)
        carried = select(match.c.movement_id).where(match.c.step_id.in_(undone)).correlate(None)
        found.append(statement_line.c.movement_id.in_(carried))
    return found


@cache
def steps() -> list[Condition]:
    """Those that no statement showed, new ones, and those whose statement has been withdrawn."""
    own = entry.c.step_id
    return [own.in_(bindparam("loose_steps")), own.between(_FIRST_STEP, 2**31 - 1), own.in_(_WITHDRAWN_STEPS)]


@cache
def _renewed() -> tuple[Query, Query]:
    found = select(func.min(match.c.movement_id)).where(match.c.movement_id.in_(bindparam("loose_movements")))
    return select(func.min(_WITHDRAWN_LINES.subquery().c.movement_id)), found


def _first_line(transaction: Transaction, since: Checkpoint) -> int:
    """An old line counts as new once it has been withdrawn, or has found its step."""
    firsts = (transaction.scalar(query, **values_of(since)) for query in _renewed())
    return int(min(filter(None, (since.line, *firsts))))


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


@cache
def _claimed(on_moved_deals: bool) -> Condition:
    references = select(operation.c.reference).join(step).where(step.c.id >= _FIRST_STEP).correlate(None)
    deals = select(operation.c.id).where(operation.c.reference.in_(references))
    wanted = entitlement.c.deal_id.in_(deals) if on_moved_deals else entitlement.c.deal_id > 0
    return stock_event.c.id.in_(select(entitlement.c.event_id).where(wanted))


def _with_moved_claims(transaction: Transaction, since: Checkpoint) -> list[BookedEvent]:
    """Those with a paid claim on a deal that has a new step, if only as the deal that an event put in its place."""
    changes = changes_since(transaction, since.change, "security", "setting")
    claimed = _claimed(all(row.key == "closed-through" for row in changes))
    return register.events_where(transaction, claimed, **values_of(since))


def events(transaction: Transaction, since: Checkpoint | None) -> list[BookedEvent]:
    if since is None or since.events is None:
        return register.events_where(transaction)
    if not register.has_events(transaction):
        return []
    found = register.events_where(transaction, _NEW_EVENT, **values_of(since))
    found += [*_retaxed(transaction, since), *_with_moved_claims(transaction, since)]
    found += disturbed_since(transaction, since.step, _first_line(transaction, since))
    return list({one.id: one for one in found}.values())
