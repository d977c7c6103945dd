"""No personal account is reserved beyond its means at the end of any day, allowed short sales apart."""

from collections.abc import Iterator
from datetime import date
from typing import Any

from sqlalchemy import CompoundSelect, literal_column, select, union

from ledger.model.cover import RESERVING, Claims, Standing, add_claim, claim_key, standings
from ledger.problems import Problem
from ledger.safekeeping.verification.balances import ByNumber, key_of
from ledger.safekeeping.verification.hashes import RESTORE
from ledger.safekeeping.verification.operations import day_of
from ledger.safekeeping.verification.scope import DAY, TOUCHED_ACCOUNTS, TOUCHED_OPERATIONS, Scope, Scoped
from ledger.storage.tables import FOREVER, account, day_balance, operation, span
from ledger.transaction import Transaction

_own = span.alias()
_RESERVED = select(_own.c.holding_id).where(_own.c.claim.in_([literal_column(f"'{one}'") for one in sorted(RESERVING)]))
_TOUCHED: CompoundSelect[int] = union(
    *TOUCHED_ACCOUNTS.selects, select(_own.c.holding_id).where(_own.c.operation_id.in_(TOUCHED_OPERATIONS))
)
_holdings = select(*account.c["id", "balance"]).order_by(account.c.id)
_claims = (
    select(*span.c["holding_id", "claim", "opened", "closed", "quantity"], operation.c.settlement_date)
    .outerjoin_from(span, operation, operation.c.id == span.c.operation_id)
    .order_by(span.c.holding_id)
)
_changes = select(*day_balance.c["account_id", "day", "change"]).order_by(day_balance.c.account_id)
_HOLDINGS = Scoped(_holdings.where(account.c.id.in_(_RESERVED)), narrow=_holdings.where(account.c.id.in_(_TOUCHED)))
_CLAIMS = Scoped(_claims, span.c.holding_id.in_(_TOUCHED), span.c.closed > DAY)
_CHANGES = Scoped(
    _changes.where(day_balance.c.account_id.in_(_RESERVED)),
    narrow=_changes.where(day_balance.c.account_id.in_(_TOUCHED), day_balance.c.day > DAY),
)


def _standings(since: date, held: int, spans: list[Any], changes: list[Any]) -> Iterator[Standing]:
    claims: Claims = {}
    claim_moves: dict[date, Claims] = {}
    for _, claim, opened, closed, quantity, due in spans:
        key = claim_key(claim, due and day_of(due))
        add_claim(claim_moves.setdefault(day_of(opened), {}), key, quantity)
        if day_of(closed) == FOREVER:
            add_claim(claims, key, quantity)
        else:
            add_claim(claim_moves.setdefault(day_of(closed), {}), key, -quantity)
    return standings(since, held, claims, {day_of(day): change for _, day, change in changes}, claim_moves)


def cover_problems(transaction: Transaction, scope: Scope) -> Iterator[Problem]:
    spans, changes = (ByNumber(some.stream(transaction, scope)) for some in (_CLAIMS, _CHANGES))
    for holding, held in _HOLDINGS.stream(transaction, scope):
        rows = spans.take(holding)
        if any(row[1] in RESERVING for row in rows):
            days = _standings(scope.day, held, rows, changes.take(holding))
            # With no claim on it, only its balance can be wrong, and that has its own check.
            if short := [standing for standing in days if standing.claims and standing.shortfall]:
                where, (*_, first) = key_of(transaction, holding), short
                yield Problem(f"On {first.day} {where} is reserved {first.shortfall:,} beyond its means.", RESTORE)
