"""Statements that the Depository takes back: cancellations and corrections."""

from collections.abc import Sequence
from typing import Any

from sqlalchemy import func, select

from ledger.evidence import trail
from ledger.master_data.general_accounts import Reported
from ledger.model.marks import PREVIOUS, Link
from ledger.posting.reversal import reverse_steps
from ledger.posting.settled_money import square
from ledger.problems import refusal
from ledger.statements import model
from ledger.statements.admission import Statement
from ledger.statements.archive import (
    CANCELLATION,
    STANDING,
    movement_of,
    of_account,
    of_part,
    reported_movements,
    steps_of,
)
from ledger.statements.matching import Matcher
from ledger.storage.tables import match, statement, statement_line, step, withdrawal
from ledger.transaction import Transaction

REPLACE, SUPPLEMENT = "replace", "supplement"


def _same_account(new: Statement) -> list[Any]:
    return [*of_part(Reported(*new.place, new.isins)), statement.c.id != new.id]


def withdraw(matcher: Matcher, numbers: Sequence[int], by: Statement, reason: str) -> None:
    """Set statements aside, and reverse each of their movements that no other statement reports."""
    transaction = matcher.batch.transaction
    matcher.save()
    lines = transaction.execute(reported_movements().where(statement.c.id.in_(numbers))).all()
    for number in numbers:
        transaction.execute(withdrawal.insert().values(statement_id=number, withdrawn_by=by.id))
        trail.record(transaction, "withdrawal", str(number), "withdraw", None, {"withdrawn_by": by.id})
    steps: list[int] = []
    for row in lines:
        if not transaction.execute(reported_movements().where(statement_line.c.movement_id == row.movement_id)).first():
            if row.reversal:
                cause = f"The statement that is taken back holds a reversal of the {movement_of(row)}."
                matcher.batch.warn(cause, "That stays booked, and what it undid is a break.", by.head.origin)
            else:
                steps += steps_of(transaction, row.movement_id)
    still_reported = reported_movements().join(match, match.c.movement_id == statement_line.c.movement_id)
    steps = [number for number in steps if not transaction.scalar(still_reported.where(match.c.step_id == number))]
    matcher.batch.source = by.source
    document = f"{by.head.format} {by.head.number}".strip()
    # What replaces it may be dated on any open day, and must not find it still standing there.
    days = transaction.execute(select(step.c.day).where(step.c.id.in_(steps))).scalars()
    day = None
    if any(map(transaction.settings.is_closed, days)):
        operations = select(step.c.operation_id).where(step.c.id.in_(steps))
        day = transaction.settings.open_day(
            transaction.scalar(select(func.max(step.c.day)).where(step.c.operation_id.in_(operations)))
        )
        matcher.batch.warn(f"What it takes back is of a closed day, and was reversed on {day}.", origin=by.head.origin)
    reverse_steps(matcher.batch, steps, reason, day, document, by.head.origin)
    matcher.forget()
    for row in (row for row in lines if row.amount):
        square(matcher.batch, row.movement_id, day or row.day)


def _copies(transaction: Transaction, cancellation: Statement, originals: Sequence[int]) -> list[int]:
    """Confirmations marked as duplicates fall with their original, even if that never came."""
    theirs = select(statement_line.c.movement_id).where(statement_line.c.statement_id.in_(originals))
    rows = transaction.execute(
        reported_movements().add_columns(statement_line.c.movement_id.in_(theirs).label("repeats")).where(
            *_same_account(cancellation), statement.c.kind == model.CONFIRMATION, statement.c.duplicate == 1,
            statement.c.id.not_in(originals),
        )
    )  # fmt: skip
    original = Link(PREVIOUS, cancellation.head.cancels or "")
    return [
        row.statement_id for row in rows if row.repeats or (not row.reversal and original in movement_of(row).links)
    ]


def cancel(matcher: Matcher, new: Statement) -> None:
    named = select(statement.c.id).where(*_same_account(new), statement.c.kind != CANCELLATION, STANDING)
    if new.head.kind != model.ANY_KIND:
        named = named.where(statement.c.kind == new.head.kind)
    if new.head.cancels:
        named = named.where(statement.c.number == new.head.cancels)
    else:
        named = named.where(statement.c.first_day == new.first_day, statement.c.day == new.day)
    # Each ID may number its statements from one.
    own = named.where(statement.c.account.in_((new.head.account, "")))
    named = own if not new.head.cancels or matcher.batch.transaction.scalar(own.limit(1)) else named
    numbers = list(matcher.batch.transaction.execute(named).scalars())
    if len(numbers) > 1 and not new.head.cancels:
        cause = f"The cancellation names no statement, and the book has {len(numbers)} for {new.day}."
        raise refusal(cause, "Ask the Depository which one is meant.", origin=new.head.origin)
    numbers += _copies(matcher.batch.transaction, new, numbers)
    if not numbers:
        matcher.batch.warn(f"The book has no statement '{new.head.cancels}' to cancel.", origin=new.head.origin)
    withdraw(matcher, numbers, new, f"The Depository cancelled statement {new.head.cancels}".strip() + ".")


def is_cancelled_already(transaction: Transaction, new: Statement) -> bool:
    """A cancellation can overtake its statement."""
    unspent = statement.c.id.not_in(select(withdrawal.c.withdrawn_by))
    own = statement.c.account.in_((new.head.account, ""))
    named = (statement.c.kind == CANCELLATION, statement.c.number == new.head.number, own, unspent)
    if new.head.number and transaction.scalar(select(statement.c.id).where(*_same_account(new), *named).limit(1)):
        return True
    if not (new.head.duplicate and new.head.kind == model.CONFIRMATION):
        return False
    originals = [link.value for line in new.lines for link in line.links if link.kind == PREVIOUS and not line.reversal]
    copied = (statement.c.kind == CANCELLATION, statement.c.number.in_(originals), own)
    return bool(transaction.scalar(select(statement.c.id).where(*_same_account(new), *copied).limit(1)))


def check_against_earlier(matcher: Matcher, new: Statement, choice: str) -> None:
    """A full statement that leaves out what an earlier full one showed for its days may be a correction of it."""
    if new.head.kind != model.MOVEMENTS or not new.is_complete:
        return
    covered = (statement.c.complete == 1, statement.c.first_day >= new.first_day, statement.c.day <= new.day)
    rows = matcher.batch.transaction.execute(
        reported_movements().where(*of_account(new), statement.c.id < new.id, *covered)
    ).all()
    shown, earlier = {line.id for line in new.lines}, {row.movement_id for row in rows}
    dropped = [row for row in rows if row.movement_id not in shown]
    if not dropped or choice == SUPPLEMENT:
        return
    if choice == REPLACE:
        numbers = sorted({row.statement_id for row in dropped})
        withdraw(matcher, numbers, new, f"Corrected by statement {new.head.number}".strip() + ".")
        return
    remedy = "Import it with --replace if it corrects that statement, or with --supplement if it adds to it."
    for old in map(movement_of, dropped):
        # The right line may be known already, from its confirmation.
        for line in (line for line in new.lines if line.id not in earlier):
            if line.reference == old.reference and (line.reference or line.isin == old.isin) and not line.reversal:
                cause = f"The {line} looks like a correction of the {old} in {old.document}."
                raise refusal(cause, remedy, origin=line.origin)
    first = movement_of(dropped[0])
    cause = f"It leaves out {len(dropped)} of the movements in {first.document}, such as the {first}. They stay booked."
    matcher.batch.warn(cause, "If the Depository has taken them back, reverse them.", new.head.origin)
