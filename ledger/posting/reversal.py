"""Correcting a mistake by a linked reversal: once, and latest step first."""

from collections.abc import Iterable
from datetime import date

from sqlalchemy import Table, select

from charts.correspondence import MANUAL
from charts.rules import START
from ledger.model.progress import Progress
from ledger.model.records import CORRECT, REVERSAL, AccountKey, Correspondence, StepRecord
from ledger.posting.batch import Batch, Draft
from ledger.posting.repricing import cash_to_reach
from ledger.problems import Origin, refusal
from ledger.storage.tables import account, cash_entry, entry, step
from ledger.values import check_reason


def entries_of(batch: Batch, step_id: int, table: Table = entry) -> list[Correspondence]:
    """A saved step's entries, as they were booked."""
    debited, credited, width = account.alias(), account.alias(), len(AccountKey._fields)
    rows = batch.transaction.execute(
        select(*debited.c[AccountKey._fields], *credited.c[AccountKey._fields], table.c.quantity)
        .join_from(table, debited, debited.c.id == table.c.debit_id)
        .join(credited, credited.c.id == table.c.credit_id)
        .where(table.c.step_id == step_id)
        .order_by(table.c.id)
    )
    return [Correspondence(AccountKey(*row[:width]), AccountKey(*row[width:-1]), row[-1]) for row in rows]


def reverse_last(batch: Batch, progress: Progress, reason: str, day: date | None = None, document: str = "") -> None:
    """Reverse the operation's latest step that still stands, and any that were booked as one action with it."""
    if not progress.standing:
        raise refusal(
            f"Every step of {progress} has been reversed already.", "Book it anew if it is needed.", "reference"
        )
    if (latest := progress.latest).name != CORRECT:
        reverse_steps(batch, [latest.id], reason, day, document)
        return
    check_reason(reason)
    earlier = progress.prices[progress.corrections[-2].id if len(progress.corrections) > 1 else 0]
    draft = Draft(
        REVERSAL, _day(batch, progress, day), latest.client, latest.quantity, progress.state, progress.finished, "",
        document or latest.document, f"Reverses the correction of {latest.day}.", reason, (),
        cash_to_reach(batch.legs, progress, earlier), latest.id,
    )  # fmt: skip
    batch.record(progress, draft)


def reverse_steps(
    batch: Batch, numbers: Iterable[int], reason: str, day: date | None, document: str, origin: Origin | None = None
) -> None:
    """Without a day, a step is reversed on its own day while that is open, so that no day's balance stays wrong."""
    check_reason(reason)
    batch.save()
    named = list(numbers)
    bundles = select(step.c.bundle).where(step.c.id.in_(named))
    wanted = select(step.c.id, step.c.operation_id).where(step.c.id.in_(named) | step.c.bundle.in_(bundles))
    steps = batch.transaction.execute(wanted.order_by(step.c.id.desc())).all()
    with batch.bundled(len(steps) > 1):
        for number, operation_id in steps:
            progress = batch.directory.operation(operation_id)
            assert progress is not None
            if not any(taken.id == number for taken in progress.standing):
                continue
            if (latest := progress.standing[-1]).id != number:
                name = f"{progress.terms.name} {batch.directory.name_of(progress)}"
                cause = f"{name} has since taken its {latest.name} step, on {latest.day}."
                raise refusal(cause, "Reverse that step first.", "reference", origin)
            draft = _opposite(batch, progress, latest, reason, _day(batch, progress, day))
            draft.document, draft.origin = document or draft.document, origin
            batch.record(progress, draft)


def _day(batch: Batch, progress: Progress, given: date | None) -> date:
    if given is not None and given < progress.last_day:
        cause = f"{given} is before the last step of {progress}, on {progress.last_day}."
        raise refusal(cause, "Date the reversal on that day or later.", "date")
    closed = batch.settings.closed_through
    own_day_is_open = closed is None or progress.last_day > closed
    return given or (progress.last_day if own_day_is_open else batch.settings.accounting_day)


def _opposite(batch: Batch, progress: Progress, undone: StepRecord, reason: str, day: date) -> Draft:
    before = progress.standing[-2] if len(progress.standing) > 1 else None
    finishes = before is None or (progress.rules is MANUAL and bool(before.finishes))
    entries, cash = (
        [Correspondence(credit, debit, size) for debit, credit, size in reversed(entries_of(batch, undone.id, table))]
        for table in (entry, cash_entry)
    )
    if progress.prices:
        cash = cash_to_reach(batch.legs, progress, progress.terms.money, [undone.id])
    return Draft(
        REVERSAL, day, undone.client, undone.quantity, before.state if before else START, finishes, undone.paragraph,
        undone.document, f"Reverses the {undone.name} step of {undone.day}.", reason, entries, cash, undone.id,
    )  # fmt: skip
