"""A finished operation leaves nothing in 22x, 23x or 24x. Netted deals leave nothing together (§22)."""

from collections import Counter
from collections.abc import Iterator

from sqlalchemy import BigInteger, cast, func, select, union, union_all

from charts.accounts import TRANSIT
from ledger.model.records import AccountKey
from ledger.posting.directory import Directory
from ledger.problems import Problem
from ledger.queries.paging import Condition, Query
from ledger.safekeeping.verification.balances import key_of
from ledger.safekeeping.verification.hashes import RESTORE
from ledger.safekeeping.verification.scope import TOUCHED_OPERATIONS, Scope
from ledger.storage.tables import FOREVER, account, entry, operation, span, step
from ledger.transaction import Transaction

_own, _peer = step.alias(), step.alias()
# The actions that an operation with a new step has a part in, and all who have a part in those.
_ACTIONS = select(_own.c.bundle).where(_own.c.operation_id.in_(TOUCHED_OPERATIONS), _own.c.bundle.is_not(None))
_CONCERNED = union(TOUCHED_OPERATIONS, select(_peer.c.operation_id).where(_peer.c.bundle.in_(_ACTIONS)))


def _netted_parts(transaction: Transaction, scope: Scope, wanted: list[Condition]) -> Iterator[tuple[int, int, int]]:
    """What a part leaves in 2231 belongs to its own netting, and not to the last one of its deal."""
    directory = Directory(transaction)
    parts = select(operation.c.id).join(step).where(step.c.bundle > 0, step.c.quantity < operation.c.quantity, *wanted)
    for number in set(
        transaction.execute(parts.where(step.c.paragraph.endswith(" 55")).params(step=scope.step)).scalars()
    ):
        progress = directory.operation(number)
        assert progress is not None
        terms, last = progress.terms, max(taken.bundle or 0 for taken in progress.steps)
        key = AccountKey(terms.isin, "2231", terms.activity, terms.nature)
        account_id = transaction.scalar(select(account.c.id).filter_by(**key._asdict()))
        for taken in (one for one in progress.standing if one.bundle and one.paragraph.endswith(" 55")):
            quantity = taken.quantity if progress.rules.reserves else -taken.quantity
            yield taken.bundle or 0, account_id, quantity
            yield last, account_id, -quantity * progress.finished


def _residues(wanted: list[Condition]) -> Query:
    """Operation, account, what it has left there, and its last action."""
    sides = union_all(*(
        select(step.c.operation_id, side.label("account_id"), change.label("change"))
        # As a sum, so that the entries are read in their order or by their step, and not by their account.
        .select_from(entry.join(step).join(account, account.c.id == side + 0))
        .where(account.c.number.in_(TRANSIT), *wanted)
        for side, change in ((entry.c.debit_id, -entry.c.quantity), (entry.c.credit_id, entry.c.quantity))
    )).subquery()  # fmt: skip
    left = cast(func.sum(sides.c.change), BigInteger)
    bundle = select(func.max(_own.c.bundle)).where(_own.c.operation_id == sides.c.operation_id).scalar_subquery()
    return (
        select(sides.c.operation_id, sides.c.account_id, left, bundle)
        .where(sides.c.operation_id.not_in(select(span.c.operation_id).where(span.c.closed == FOREVER)))
        .group_by(sides.c.operation_id, sides.c.account_id)
        .having(left != 0)
    )


def residue_problems(transaction: Transaction, scope: Scope) -> Iterator[Problem]:
    wanted: list[Condition] = [] if scope.is_whole else [step.c.operation_id.in_(_CONCERNED)]
    alone, together = Counter[tuple[int, int]](), Counter[tuple[int, int]]()
    residues = _residues(wanted).params(step=scope.step).execution_options(yield_per=5000)
    for number, account_id, quantity, action in transaction.execute(residues):
        (together if action else alone)[action or number, account_id] += quantity
    for action, account_id, quantity in _netted_parts(transaction, scope, wanted):
        together[action, account_id] += quantity
    if not scope.is_whole:
        # Of any other action, only some of the operations have been counted.
        actions = set(transaction.execute(_ACTIONS.params(step=scope.step)).scalars())
        together = Counter({key: quantity for key, quantity in together.items() if key[0] in actions})
    for who, found in (("Operation", alone), ("The action at step", together)):
        for (number, account_id), quantity in found.items():
            if quantity:
                cause = f"{who} {number} is finished but leaves {abs(quantity):,} in {key_of(transaction, account_id)}."
                yield Problem(cause, RESTORE)
