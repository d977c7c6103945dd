"""The Depository's movements against the book's entries."""

from datetime import date
from functools import cache
from typing import NamedTuple

from sqlalchemy import bindparam, exists, func, select, true

from charts.correspondence import UNIDENTIFIED
from ledger.entitlements import register
from ledger.evidence import checkpoint
from ledger.evidence.checkpoint import Checkpoint
from ledger.master_data.general_accounts import GeneralAccounts, Reported
from ledger.model.movement import Movement, Place
from ledger.model.progress import Progress
from ledger.posting.batch import Batch
from ledger.queries.building import built_once
from ledger.queries.paging import Condition, Query
from ledger.reconciliation import suspects
from ledger.statements import model
from ledger.statements.archive import (
    STANDING,
    movement_of,
    of_part,
    reported_movements,
    stated_parts,
    step_stands,
    unbooked,
)
from ledger.statements.matching import Matcher
from ledger.statements.reversals import paired_off
from ledger.storage.tables import (
    FOREVER,
    entry,
    match,
    operation,
    span,
    statement,
    statement_line,
    step,
)
from ledger.transaction import Transaction

_IN_THE_PERIOD: Condition = entry.c.day.between(bindparam("first"), bindparam("last"))


class Waiting(NamedTuple):
    """A movement that has not found its operation: a break, or a receipt that lies in 243."""

    movement: Movement
    receipt_step: int | None = None


def unbooked_movements(transaction: Transaction, since: Checkpoint | None) -> list[Movement]:
    parts, values = (suspects.movements(), suspects.values_of(since)) if since else ([true()], {})
    return list({one.id: one for part in parts for one in unbooked(transaction, part, **values)}.values())


@cache
def _in_adjustment(partly_assigned: bool) -> Query:
    later = step.alias()
    unowned = (
        select(match.c.movement_id, step.c.id)
        .select_from(match.join(step).join(operation))
        .where(operation.c.id.in_(select(span.c.operation_id).where(span.c.closed == FOREVER)))
        .where(operation.c.name.concat("") == UNIDENTIFIED, step.c.name == "settle")
    )
    touched = exists().where(
        later.c.operation_id == operation.c.id,
        later.c.id > step.c.id,
        later.c.reverses.is_(None),
        step_stands(later.c.id),
    )
    return unowned if partly_assigned else unowned.where(~touched)


def waiting_movements(transaction: Transaction, isin: str = "", partly_assigned: bool = False) -> list[Waiting]:
    """A receipt that is partly assigned or returned can no longer be matched, and is given only if asked for."""
    receipts = {row[0]: row[1] for row in transaction.execute(_in_adjustment(partly_assigned))}
    of_receipts = statement_line.c.movement_id.in_
    rows = transaction.execute(reported_movements().where(of_receipts(list(receipts)))).all() if receipts else []
    waiting = {row.movement_id: Waiting(movement_of(row), receipts[row.movement_id]) for row in rows}
    loose = unbooked_movements(transaction, checkpoint.latest(transaction))
    pairs = paired_off(Matcher(Batch(transaction)), loose) if any(one.reversal for one in loose) else set()
    waiting |= {movement.id: Waiting(movement) for movement in loose if movement.id not in pairs}
    return [one for _, one in sorted(waiting.items()) if isin in ("", one.movement.isin)]


@built_once
def _fully_stated(part: Reported) -> tuple[Query, Query, Condition]:
    """Any full statement of movements, the period of the newer ones, and whether one covers an entry's day."""
    full = (*of_part(part), statement.c.kind == model.MOVEMENTS, statement.c.complete == 1, STANDING)
    period = select(func.min(statement.c.first_day), func.max(statement.c.day))
    return (
        select(statement.c.id).where(*full).limit(1),
        period.where(*full, statement.c.id >= bindparam("first_statement")),
        exists().where(*full, statement.c.first_day <= entry.c.day, statement.c.day >= entry.c.day),
    )


def unconfirmed_steps(
    transaction: Transaction, day: date, since: Checkpoint | None
) -> list[tuple[Progress, int, Place, date, int]]:
    """What was booked on a general account from paper, on a day whose full statement of movements does not show it.

    Each is an operation, the step's number, the general account, the day and the quantity.
    """
    matcher, accounts, found = Matcher(Batch(transaction)), GeneralAccounts(transaction), {}
    values = suspects.values_of(since) if since else {"first_statement": 0}
    for part in stated_parts(transaction, accounts):
        any_full, period, covered = _fully_stated(part)
        if not transaction.scalar(any_full):
            continue
        first, last = transaction.execute(period, **values).one()
        likely = [_IN_THE_PERIOD] * bool(first) + (suspects.steps() if since else [])
        for number, step_id, quantity in (
            one
            for some in likely
            for one in matcher.unconfirmed(part.place, some, covered, first=first, last=last, **values)
        ):
            progress = matcher.batch.directory.operation(number)
            assert progress is not None
            booked, bundle = next((taken.day, taken.bundle) for taken in progress.steps if taken.id == step_id)
            is_correction = bundle and register.corrects(transaction, bundle, step_id)
            if (
                booked <= day
                and progress.terms.name != "opening"
                and not is_correction
                and accounts.reporting(part.place, progress.terms.isin) == part
            ):
                found[step_id, part] = progress, step_id, part.place, booked, quantity
    return list(found.values())
