"""Seeded short batches, for measuring the least-impact selection."""

from random import Random
from typing import NamedTuple

Key = tuple[int, int]
_CASH = -1


class Batch(NamedTuple):
    values: list[int]
    effects: list[list[tuple[Key, int]]]
    balances: dict[Key, int]


def short_batch(trades: int, seed: int, participants: int = 20, isins: int = 30, short_share: float = 0.3) -> Batch:
    """Trade sizes are log-normal. Of the accounts with a net debit, a share has only part of what it owes."""
    random, batch, owed = Random(seed), Batch([], [], {}), dict[Key, int]()
    prices = [random.randint(20, 2000) for _ in range(isins)]
    for _ in range(trades):
        (seller, buyer), isin = random.sample(range(participants), 2), random.randrange(isins)
        quantity = 1 + int(random.lognormvariate(5.5, 1.3))
        cents = quantity * (prices[isin] + random.randint(0, 5))
        batch.values.append(cents)
        batch.effects.append(
            [((seller, isin), -quantity), ((buyer, isin), quantity), ((buyer, _CASH), -cents), ((seller, _CASH), cents)]
        )
        for key, change in batch.effects[-1]:
            owed[key] = owed.get(key, 0) - change
    for key, size in owed.items():
        cover = random.random() if random.random() < short_share else 1 + random.random() / 2
        batch.balances[key] = int(max(size, 0) * cover)
    return batch
