"""Replaying every operation: its steps' order, its reversals, and what it reserves."""

from collections.abc import Iterator
from datetime import date
from functools import cache
from typing import Any

from sqlalchemy import and_, literal_column, select

from charts.correspondence import MANUAL, OPERATIONS
from ledger.model.progress import Progress
from ledger.model.records import ALLOW_SHORT, CORRECT, AccountKey, StepRecord, Terms
from ledger.posting.directory import Directory
from ledger.posting.legs import Legs
from ledger.problems import Problem
from ledger.safekeeping.verification.balances import ByNumber
from ledger.safekeeping.verification.hashes import RESTORE
from ledger.safekeeping.verification.scope import TOUCHED_OPERATIONS, Scope, Scoped
from ledger.storage.tables import FOREVER, account, operation, span, step
from ledger.transaction import Transaction

_OPERATIONS = Scoped(
    select(*operation.c[Terms._fields]).order_by(operation.c.id), operation.c.id.in_(TOUCHED_OPERATIONS)
)
# What the rules look at. The rest is for the chain to answer for.
_RULED = ("id", "name", "day", "quantity", "state", "finishes", "reason", "reverses")
_IS_SIGNED = and_(*(step.c[name] != literal_column("''") for name in ("document", "recorded_at", "recorded_by")))
_STEPS = Scoped(
    select(step.c.operation_id, *step.c[_RULED], _IS_SIGNED).order_by(step.c.operation_id, step.c.id),
    step.c.operation_id.in_(TOUCHED_OPERATIONS),
)
_UNRULED = (None, None, 0, "", "", "")
_SPANS = Scoped(
    select(*span.c["operation_id", "step_id", "claim", "quantity", "opened", "closed"], *account.c[AccountKey._fields])
    .outerjoin_from(span, account, account.c.id == span.c.holding_id)
    .order_by(span.c.operation_id, span.c.step_id),
    span.c.operation_id.in_(TOUCHED_OPERATIONS),
)
_NO_HOLDING = (None,) * len(AccountKey._fields)


def _step_problem(progress: Progress, taken: StepRecord, is_signed: bool) -> str:
    if taken.reverses is not None:
        in_order = taken.reverses in (one.id for one in (*progress.standing[-1:], *progress.corrections[-1:]))
        return "" if in_order and taken.reason else "reverses a step out of turn, or without a reason"
    if not is_signed:
        return "lacks its document, its time or its user"
    if taken.name in (ALLOW_SHORT, CORRECT) or progress.rules is MANUAL:
        return "" if taken.reason else "gives no reason"
    rule = progress.next_steps.get(taken.name)
    if (
        rule is None
        or taken.quantity > progress.remaining
        or progress.outcome(rule, taken.quantity) != (taken.state, bool(taken.finishes))
    ):
        return f"may not follow {progress.state or 'the start'}"
    return ""


def _replayed(progress: Progress, steps: list[Any], holding: tuple[Any, ...]) -> tuple[str, list[tuple[Any, ...]]]:
    """What is wrong with the steps, if anything, and the spans that they imply."""
    spans: list[list[Any]] = []
    for owner, number, name, day, quantity, state, finishes, reason, reverses, is_signed in steps:
        fields = (number, owner, name, day_of(day), "", quantity, state, finishes, "", "", "", "", reason, reverses)
        taken = StepRecord._make(fields + _UNRULED)
        if problem := _step_problem(progress, taken, is_signed):
            return f"Step {taken.id} ({taken.name}) of {progress} {problem}.", []
        before = progress.span
        progress.take(taken)
        if progress.span != before:
            if before:
                spans[-1][5] = str(progress.last_day)
            if late := progress.late_span(taken, before):
                spans.insert(0, [progress.terms.id, *late, str(taken.day), str(progress.last_day), *holding])
            if progress.span:
                spans.append([progress.terms.id, *progress.span, str(progress.last_day), str(FOREVER), *holding])
    return "", list(map(tuple, spans))


@cache
def day_of(stored: Any) -> date:
    return stored if isinstance(stored, date) else date.fromisoformat(stored)


def operation_problems(transaction: Transaction, scope: Scope) -> Iterator[Problem]:
    legs = Legs(transaction.settings, Directory(transaction))
    steps, spans = (ByNumber(some.stream(transaction, scope)) for some in (_STEPS, _SPANS))
    for row in _OPERATIONS.stream(transaction, scope):
        terms = Terms._make(row)
        if terms.name not in OPERATIONS:
            yield Problem(f"Operation {terms.id} is of the unknown kind '{terms.name}'.", RESTORE)
            continue
        progress = Progress(terms)
        leg = progress.rules.reserves or progress.rules.buys_into
        problem, implied = _replayed(progress, steps.take(terms.id), legs.account(leg, terms) if leg else _NO_HOLDING)
        stored = [(*found[:4], str(found[4]), str(found[5]), *found[6:]) for found in spans.take(terms.id)]
        if problem or implied != stored:
            yield Problem(problem or f"The stored state of {progress} differs from its steps.", RESTORE)
    if spans.has_strays:
        yield Problem("There are reservations for operations that the book does not have.", RESTORE)
