"""What reversing a stock event takes, beyond reversing its steps."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import date, timedelta

from ledger.entitlements import register
from ledger.master_data.securities import change_security, find_security
from ledger.model.event import Event
from ledger.model.progress import Progress
from ledger.model.records import StepRecord
from ledger.posting.batch import Batch
from ledger.problems import listed, refusal
from ledger.storage.tables import operation, step, stock_event
from ledger.transaction import Transaction


def event_undone_by(batch: Batch, progress: Progress, steps: Sequence[StepRecord]) -> Event | None:
    """The event that falls with these steps. It falls only under its own name, and after its claims."""
    transaction = batch.transaction
    for booked in register.events_where(transaction, stock_event.c.id.in_([one.bundle or 0 for one in steps])):
        code = booked.event.code
        if progress.terms.reference != code:
            remedy = f"Cancel the deal, or reverse the event: `tierbook reverse {code}`."
            raise refusal(f"{progress} was replaced by the {booked.event.kind} {code}.", remedy, "reference")
        if claims := [row.step_id for row in register.rows_of(transaction, booked.id, register.CLAIM)]:
            names = operation.join(step).select().with_only_columns(operation.c.reference).where(step.c.id.in_(claims))
            remedy = f"Reverse {listed(transaction.execute(names.distinct()).scalars())} first."
            raise refusal(f"Claims have been booked on {code}.", remedy, "reference")
        return booked.event
    return None


def restore_nominal(transaction: Transaction, event: Event, day: date) -> None:
    now = find_security(transaction, event.isin, day)
    before = find_security(transaction, event.isin, event.day - timedelta(1)).nominal
    if event.nominal is not None and now.nominal == event.nominal != before:
        change_security(transaction, replace(now, nominal=before), day, f"Reversal of {event.code}")
