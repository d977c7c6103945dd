"""The deals that were open over a record date: those that an event replaces, and those that give rise to a claim."""

from datetime import date

from sqlalchemy import func, select

from charts.correspondence import OPERATIONS
from charts.rules import SUSPENDED, Operation
from ledger.model.event import Event
from ledger.queries.building import built_once
from ledger.queries.paging import Query
from ledger.storage.tables import FOREVER, operation, span, step, stock_event
from ledger.transaction import Transaction

ENDINGS = ("cancel", "terminate", "annul")
# The note of the two steps with which an event ends a deal of its own making, and opens the old one again.
RESTORED = "It had settled before the stock event replaced it."


def ending_of(rules: Operation, state: str) -> list[str]:
    """The steps that end a deal from this state, if any do."""
    for lead in ([], [SUSPENDED], ["prepare", SUSPENDED]):
        reached = state
        for name in lead:
            reached = name if name in rules.after(reached) else "?"
        if last := next((name for name in ENDINGS if name in rules.after(reached)), ""):
            return [*lead, last]
    return []


ENDABLE = [name for name, rules in OPERATIONS.items() if set(ENDINGS) & set(rules.step_names)]


def to_replace(transaction: Transaction, event: Event, first_step: int) -> list[int]:
    """The open deals and orders that are still in the old securities. A trade from the ex date on is in the new."""
    if not event.transforms or event.kind.startswith("status"):
        return []
    own, is_its_own = step.alias(), func.coalesce(step.c.bundle, 0) == first_step
    first = select(func.min(own.c.id)).where(own.c.operation_id == operation.c.id).scalar_subquery()
    query = select(*operation.c["id", "name"], step.c.day, step.c.id.label("step_id"), step.c.bundle).select_from(
        operation.join(step, step.c.id == first)
    )
    query = query.where(
        operation.c.id.in_(select(span.c.operation_id).where(span.c.closed == FOREVER)), operation.c.isin == event.isin,
        operation.c.name.in_(ENDABLE),
        ((step.c.day <= event.day) & ~is_its_own) | (is_its_own & (step.c.note == RESTORED)),
    )  # fmt: skip

    def is_old(name: str, day: date, step_id: int) -> bool:
        if OPERATIONS[name].market and event.factors[event.isin] != -1:
            return (
                day < event.ex_date
                if event.ex_date
                else day < event.record_date or (day == event.record_date and (day < event.day or step_id < first_step))
            )
        return day < event.day or step_id < first_step

    rows = transaction.execute(query.order_by(operation.c.id))
    return [row.id for row in rows if row.bundle == first_step or is_old(row.name, row.day, row.step_id)]


@built_once
def _open_over(isin: str, record_date: date, first_step: int) -> Query:
    then = select(span.c.operation_id).where(span.c.opened <= record_date, span.c.closed > record_date)
    later = select(stock_event.c.id).where(stock_event.c.isin == isin, stock_event.c.record_date >= record_date)
    by_event = select(step.c.operation_id).where(step.c.name.in_(ENDINGS))
    is_open = operation.c.id.in_(then) | operation.c.id.in_(by_event.where(step.c.bundle == first_step))
    is_open |= operation.c.id.in_(by_event.where(step.c.bundle.in_(later), step.c.day == record_date))
    first = select(step.c.bundle).where(step.c.operation_id == operation.c.id).order_by(step.c.id).limit(1)
    own = (
        operation.c.isin == isin,
        operation.c.name.in_(ENDABLE),
        func.coalesce(first.scalar_subquery(), 0).not_in(later),
    )
    return select(operation.c.id).where(*own, is_open).order_by(operation.c.id)


def open_over(transaction: Transaction, event: Event, first_step: int) -> list[int]:
    """Those that were unsettled at the end of the record date, as they were before any event of that day or later."""
    return list(transaction.execute(_open_over(event.isin, event.record_date, first_step)).scalars())
