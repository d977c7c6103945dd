"""The Depository's movements against the book's entries, and matching them by hand."""

from collections.abc import Sequence
from datetime import date
from typing import NamedTuple

from sqlalchemy import exists, func, select, true

from charts.correspondence import UNIDENTIFIED
from ledger.master_data.general_accounts import GeneralAccounts
from ledger.outcome import Outcome
from ledger.posting.batch import Batch
from ledger.posting.progress import Progress
from ledger.posting.reversal import reverse_steps
from ledger.problems import listed, refusal
from ledger.queries.paging import Condition
from ledger.reconciliation import checkpoint
from ledger.reconciliation.checkpoint import Checkpoint
from ledger.statements import model
from ledger.statements.admission import Movement, Place
from ledger.statements.archive import STANDING, movement_of, of_part, reported_movements, step_stands
from ledger.statements.importer import book_movement, chosen_by_reference
from ledger.statements.matching import Matcher
from ledger.storage.tables import FOREVER, entry, match, operation, span, statement, statement_line, step
from ledger.transaction import Transaction


class Waiting(NamedTuple):
    """A movement that has not found its operation: a break, or a receipt that lies in 243."""

    movement: Movement
    receipt_step: int | None = None


def unbooked_movements(transaction: Transaction, since: Checkpoint | None) -> list[Movement]:
    """Movements that no step carries. One that the Depository has itself reversed needs none."""
    reversal, other = step.alias(), match.alias()
    by_depository = exists().where(reversal.c.reverses == match.c.step_id, other.c.step_id == reversal.c.id)
    carried = exists().where(
        match.c.movement_id == statement_line.c.movement_id, step_stands(match.c.step_id) | by_depository
    )
    parts = (
        [statement_line.c.movement_id.in_(since.movements), statement_line.c.id >= since.line] if since else [true()]
    )
    query = reported_movements().where(~carried).order_by(statement_line.c.id)
    return list(
        {row.movement_id: movement_of(row) for part in parts for row in transaction.execute(query.where(part))}.values()
    )


def waiting_movements(transaction: Transaction, isin: str = "", partly_assigned: bool = False) -> list[Waiting]:
    """A receipt that is partly assigned or returned can no longer be matched, and is given only if asked for."""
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
    receipts = {row[0]: row[1] for row in transaction.execute(unowned if partly_assigned else unowned.where(~touched))}
    rows = transaction.execute(reported_movements().where(statement_line.c.movement_id.in_(list(receipts))))
    waiting = {row.movement_id: Waiting(movement_of(row), receipts[row.movement_id]) for row in rows}
    waiting |= {
        movement.id: Waiting(movement) for movement in unbooked_movements(transaction, checkpoint.latest(transaction))
    }
    return [one for _, one in sorted(waiting.items()) if isin in ("", one.movement.isin)]


def unconfirmed_steps(
    transaction: Transaction, day: date, since: Checkpoint | None
) -> list[tuple[Progress, int, Place, date, int]]:
    """What was booked on a general account from paper, on a day whose full statement of movements does not show it.

    Each is an operation, the step's number, the general account, the day and the quantity.
    """
    matcher, accounts, found = Matcher(Batch(transaction)), GeneralAccounts(transaction), {}
    periods = select(func.min(statement.c.first_day), func.max(statement.c.day))
    for part in accounts.parts:
        full = (*of_part(part), statement.c.kind == model.MOVEMENTS, statement.c.complete == 1, STANDING)
        if not transaction.scalar(select(statement.c.id).where(*full).limit(1)):
            continue
        covered = exists().where(*full, statement.c.first_day <= entry.c.day, statement.c.day >= entry.c.day)
        first, last = transaction.execute(
            periods.where(*full, statement.c.id >= (since.statement if since else 0))
        ).one()
        suspects: list[Condition] = [entry.c.day.between(first, last)] if first else []
        suspects += [entry.c.step_id.in_(since.steps), entry.c.step_id.between(since.step, 2**31 - 1)] if since else []
        for number, step_id, quantity in (
            one for some in suspects for one in matcher.unconfirmed(part.place, some, covered)
        ):
            progress = matcher.batch.directory.operation(number)
            assert progress is not None
            booked = next(taken.day for taken in progress.steps if taken.id == step_id)
            if (
                booked <= day
                and progress.terms.name != "opening"
                and accounts.reporting(part.place, progress.terms.isin) == part
            ):
                found[step_id, part] = progress, step_id, part.place, booked, quantity
    return list(found.values())


def checkpoint_now(transaction: Transaction) -> Checkpoint:
    """From the whole history, trusting no earlier one."""
    movements = [movement.id for movement in unbooked_movements(transaction, None)]
    steps = [one[1] for one in unconfirmed_steps(transaction, date.max, None)]
    first_step, first_statement, first_line = map(transaction.next_id, (step, statement, statement_line))
    return Checkpoint(first_step, first_statement, first_line, movements, steps)


def free_movement(matcher: Matcher, waiting: Waiting, reason: str) -> None:
    """Take a receipt back out of 243, so that its true operation can bring it in."""
    if waiting.receipt_step:
        reverse_steps(matcher.batch, [waiting.receipt_step], reason, None, "")
        matcher.forget()


def match_to(matcher: Matcher, movement: Movement, operations: Sequence[Progress]) -> None:
    """On a closed day the movement is booked on the first day that is open."""
    settings, live = matcher.batch.settings, [progress for progress in operations if not progress.void]
    chosen = chosen_by_reference(movement, matcher.by_reference(movement, live))
    if not chosen:
        cause = (
            f"The {movement} does not fit "
            f"{listed(f'{one} of {one.terms.quantity:,} {one.terms.isin}' for one in live)}."
        )
        raise refusal(
            cause, "The security, the direction, the general account and the quantity must agree.", "reference"
        )
    if settings.closed_through and movement.day <= settings.closed_through:
        movement.day = settings.accounting_day
    matcher.complete(movement, chosen)


def match_by_hand(transaction: Transaction, identifier: str, references: Sequence[str]) -> Outcome:
    """Let the movement complete the named operations. With none named, try the importer's matching again."""
    waiting = next((one for one in waiting_movements(transaction) if f"M{one.movement.id}" == identifier.upper()), None)
    if waiting is None:
        raise refusal(
            f"{identifier} is not a movement that waits for a match.",
            "`tierbook breaks list` shows those that do. If it is partly assigned, assign the rest or reverse that.",
        )
    matcher = Matcher(Batch(transaction))
    operations: list[Progress] = []
    for reference in references:
        if not (named := [one for one in matcher.batch.directory.named(reference) if not one.void]):
            raise refusal(
                f"There is no operation '{reference}'.", "`tierbook operations` lists the open ones.", "reference"
            )
        operations += named
    if operations:
        free_movement(matcher, waiting, f"Matched by hand to {listed(references)}.")
        match_to(matcher, waiting.movement, list(dict.fromkeys(operations)))
    elif why_not := "it is in 243" if waiting.receipt_step else book_movement(matcher, waiting.movement):
        raise refusal(f"The {waiting.movement} still has no match: {why_not}.", "Name its operation.", "reference")
    matcher.save()
    matcher.batch.outcome.added = 1
    return matcher.batch.finish()
