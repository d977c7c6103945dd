"""Every check that a verification makes."""

from collections.abc import Callable, Iterator
from itertools import islice
from typing import NamedTuple

from ledger.problems import Problem, Refusal
from ledger.safekeeping.verification import balances, cover, events, hashes, operations, residues, states, trail
from ledger.safekeeping.verification.scope import Scope
from ledger.storage import guards
from ledger.transaction import Transaction

_MOST_OF_A_KIND = 50


class Check(NamedTuple):
    finds: Callable[[Transaction, Scope], Iterator[Problem]]
    # Roughly its share of the work.
    weight: int = 1


def _guard_problems(transaction: Transaction, scope: Scope) -> Iterator[Problem]:
    for cause in guards.weakened(transaction.connection):
        yield Problem(cause, hashes.RESTORE)


def _damage(transaction: Transaction, scope: Scope) -> Iterator[Problem]:
    for damage in guards.damage(transaction.connection) if scope.is_whole else ():
        yield Problem(f"The database is damaged: {damage}.", "Keep this file, and restore the latest backup.")


# Stock events that no longer fit their record dates, in a book that is intact.
MISFITS = "misfits"
CHECKS = {
    "chain": Check(hashes.chain_problems, 22),
    "sources": Check(hashes.source_problems),
    "witness": Check(hashes.witness_problems),
    "search": Check(states.search_problems),
    "trail": Check(trail.trail_problems),
    "states": Check(states.state_problems, 8),
    "history": Check(trail.history_problems),
    "closings": Check(trail.closed_day_problems, 2),
    "guards": Check(_guard_problems),
    "damage": Check(_damage, 20),
    "balances": Check(balances.balance_problems, 14),
    "operations": Check(operations.operation_problems, 15),
    "residues": Check(residues.residue_problems, 5),
    "events": Check(events.record_problems, 3),
    "cover": Check(cover.cover_problems, 6),
    MISFITS: Check(events.misfits, 7),
}


def findings(found: Iterator[Problem], most: int | None = _MOST_OF_A_KIND) -> list[Problem]:
    problems: list[Problem] = []
    try:
        problems += islice(found, most)
    except (ArithmeticError, AttributeError, ValueError, TypeError, LookupError, Refusal) as error:
        # Only a book that was edited outside Tierbook holds values of the wrong shape.
        problems.append(Problem(f"The book holds a value that cannot be read ({error}).", hashes.RESTORE))
    return problems


def run(transaction: Transaction, name: str, scope: Scope) -> list[Problem]:
    return findings(CHECKS[name].finds(transaction, scope), None if name == MISFITS else _MOST_OF_A_KIND)
