"""The cash entries that take an operation from one price, or one set of standing steps, to another."""

from collections import Counter
from collections.abc import Collection

from ledger.model.progress import Progress
from ledger.model.records import AccountKey, Correspondence, Money
from ledger.posting.legs import Legs


def _balances(legs: Legs, progress: Progress, money: Money, without: Collection[int] = ()) -> Counter[AccountKey]:
    found = Counter[AccountKey]()
    for step, rule, portion in progress.history(progress.terms.priced(money)):
        for debit, credit, cents in () if step.id in without else legs.cash(rule, portion):
            found.update({debit: -cents, credit: cents})
    return found


def cash_to_reach(legs: Legs, progress: Progress, money: Money, without: Collection[int] = ()) -> list[Correspondence]:
    """As if it had always had this money, and had never taken those steps."""
    changes, entries = _balances(legs, progress, money, without), []
    changes.subtract(_balances(legs, progress, progress.terms.money))
    for debit in list(changes):
        for credit in (key for key in changes if key.activity == debit.activity):
            if (cents := min(-changes[debit], changes[credit])) > 0:
                entries.append(Correspondence(debit, credit, cents))
                changes.update({debit: cents, credit: -cents})
    return entries
