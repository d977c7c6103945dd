"""Replaying every operation: its steps' order, its reversals, what it leaves behind and what it reserves."""

from collections import Counter
from collections.abc import Iterator
from datetime import date
from functools import cache
from typing import Any

from sqlalchemy import BigInteger, and_, bindparam, cast, func, literal_column, select, union_all

from charts.accounts import TRANSIT
from charts.correspondence import MANUAL, OPERATIONS
from ledger.model.cover import RESERVING, Claims, add_claim, claim_key, standings
from ledger.model.progress import Progress
from ledger.model.records import ALLOW_SHORT, CORRECT, AccountKey, StepRecord, Terms
from ledger.posting.directory import Directory
from ledger.posting.legs import Legs
from ledger.problems import Problem
from ledger.safekeeping.verification.balances import ByNumber
from ledger.safekeeping.verification.hashes import RESTORE
from ledger.storage.direct import Prepared
from ledger.storage.tables import FOREVER, account, day_balance, entry, operation, span, step
from ledger.transaction import Transaction

_OPERATIONS = Prepared(select(*operation.c[Terms._fields]).order_by(operation.c.id))
# What the rules look at. The rest is for the chain to answer for.
_RULED = ("id", "name", "day", "quantity", "state", "finishes", "reason", "reverses")
_IS_SIGNED = and_(*(step.c[name] != literal_column("''") for name in ("document", "recorded_at", "recorded_by")))
_STEPS = Prepared(select(step.c.operation_id, *step.c[_RULED], _IS_SIGNED).order_by(step.c.operation_id, step.c.id))
_UNRULED = (None, None, 0, "", "", "")
_SPANS = Prepared(
    select(*span.c["operation_id", "step_id", "claim", "quantity", "opened", "closed"], *account.c[AccountKey._fields])
    .outerjoin_from(span, account, account.c.id == span.c.holding_id)
    .order_by(span.c.operation_id, span.c.step_id)
)
_CLAIMS = Prepared(
    select(*span.c["holding_id", "claim", "opened", "closed", "quantity"], operation.c.settlement_date)
    .outerjoin_from(span, operation, operation.c.id == span.c.operation_id)
    .order_by(span.c.holding_id)
)
_CHANGES = Prepared(select(*day_balance.c["account_id", "day", "change"]).order_by(day_balance.c.account_id))
_HOLDINGS = Prepared(select(span.c.holding_id).distinct().order_by(span.c.holding_id))
_ACCOUNT = Prepared(select(*account.c[AccountKey._fields]).where(account.c.id == bindparam("id")), "id")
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
        fields = (number, owner, name, _day(day), "", quantity, state, finishes, "", "", "", "", reason, reverses)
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
def _day(stored: Any) -> date:
    return stored if isinstance(stored, date) else date.fromisoformat(stored)


def operation_problems(transaction: Transaction) -> Iterator[Problem]:
    direct, legs = transaction.direct, Legs(transaction.settings, Directory(transaction))
    steps, spans = ByNumber(direct.stream(_STEPS)), ByNumber(direct.stream(_SPANS))
    for row in direct.stream(_OPERATIONS):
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


def _netted_parts(transaction: Transaction) -> Iterator[tuple[int, int, int]]:
    """What a part leaves in 2231 belongs to its own netting, and not to the last one of its deal."""
    directory = Directory(transaction)
    parts = select(operation.c.id).join(step).where(step.c.bundle.is_not(None), step.c.quantity < operation.c.quantity)
    for number in set(transaction.execute(parts.where(step.c.paragraph.endswith(" 55"))).scalars()):
        progress = directory.operation(number)
        assert progress is not None
        terms, last = progress.terms, max(taken.bundle or 0 for taken in progress.steps)
        key = AccountKey(terms.isin, "2231", terms.activity, terms.nature)
        account_id = transaction.scalar(select(account.c.id).filter_by(**key._asdict()))
        for taken in (one for one in progress.standing if one.bundle and one.paragraph.endswith(" 55")):
            quantity = taken.quantity if progress.rules.reserves else -taken.quantity
            yield taken.bundle or 0, account_id, quantity
            yield last, account_id, -quantity * progress.finished


def residue_problems(transaction: Transaction) -> Iterator[Problem]:
    """A finished operation leaves nothing in 22x, 23x or 24x. Netted deals leave nothing together (§22)."""
    sides = union_all(
        *(
            select(entry.c.step_id, column.label("account_id"), (entry.c.quantity * sign).label("change"))
            for column, sign in ((entry.c.debit_id, -1), (entry.c.credit_id, 1))
        )
    ).subquery()
    left = cast(func.sum(sides.c.change), BigInteger)
    own = step.alias()
    bundle = select(func.max(own.c.bundle)).where(own.c.operation_id == step.c.operation_id).scalar_subquery()
    residues = (
        select(step.c.operation_id, sides.c.account_id, left, bundle)
        .join_from(sides, step, step.c.id == sides.c.step_id)
        .where(sides.c.account_id.in_(select(account.c.id).where(account.c.number.in_(TRANSIT))))
        .where(step.c.operation_id.not_in(select(span.c.operation_id).where(span.c.closed == FOREVER)))
        .group_by(step.c.operation_id, sides.c.account_id)
        .having(left != 0)
    )
    together = Counter[tuple[str, int]]()
    for number, account_id, quantity, action in transaction.execute(residues.execution_options(yield_per=5000)):
        together[f"The action at step {action}" if action else f"Operation {number}", account_id] += quantity
    for action, account_id, quantity in _netted_parts(transaction):
        together[f"The action at step {action}", account_id] += quantity
    for (who, account_id), quantity in together.items():
        if quantity:
            key = AccountKey(*transaction.direct.rows(_ACCOUNT, account_id)[0])
            yield Problem(f"{who} is finished but leaves {abs(quantity):,} in {key}.", RESTORE)


def cover_problems(transaction: Transaction) -> Iterator[Problem]:
    """No personal account is reserved beyond its means at the end of any day, allowed short sales apart."""
    direct = transaction.direct
    spans, changes = ByNumber(direct.stream(_CLAIMS)), ByNumber(direct.stream(_CHANGES))
    for (holding,) in direct.stream(_HOLDINGS):
        rows = spans.take(holding)
        if not any(row[1] in RESERVING for row in rows):
            continue
        claims: Claims = {}
        claim_moves: dict[date, Claims] = {}
        for _, claim, opened, closed, quantity, due in rows:
            key = claim_key(claim, due and _day(due))
            add_claim(claim_moves.setdefault(_day(opened), {}), key, quantity)
            if _day(closed) == FOREVER:
                add_claim(claims, key, quantity)
            else:
                add_claim(claim_moves.setdefault(_day(closed), {}), key, -quantity)
        moves = {_day(day): change for _, day, change in changes.take(holding)}
        days = standings(date.min, sum(moves.values()), claims, moves, claim_moves)
        if short := [standing for standing in days if standing.shortfall]:
            where = AccountKey(*direct.rows(_ACCOUNT, holding)[0])
            yield Problem(f"On {short[-1].day} {where} is reserved {short[-1].shortfall:,} beyond its means.", RESTORE)
