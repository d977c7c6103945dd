"""Seeded short batches, for the least-impact selection: `python -m benchmarks.batches FOLDER TRADES SEED`."""

import sys
from decimal import Decimal
from pathlib import Path
from random import Random
from typing import NamedTuple

from sample_data.history import ISINS, write_table

SETTLEMENT_DAY = "2025-03-05"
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


def write_market(folder: Path, batch: Batch) -> None:
    """The tables of `tierbook settle simulate`."""
    folder.mkdir(parents=True, exist_ok=True)
    cash = ((f"P{who}", Decimal(size) / 100) for (who, asset), size in batch.balances.items() if asset == _CASH)
    held = ((f"P{who}", ISINS[asset], size) for (who, asset), size in batch.balances.items() if asset != _CASH)
    trades = (
        (
            f"T{number}",
            "central",
            "2025-03-03",
            SETTLEMENT_DAY,
            ISINS[isin],
            size,
            Decimal(cents // size) / 100,
            f"P{seller}",
            f"P{buyer}",
        )
        for number, (cents, (((seller, _), _), ((buyer, isin), size), _, _)) in enumerate(
            zip(batch.values, batch.effects, strict=True)
        )
    )
    write_table(folder / "participants.csv", "participant cash", cash)
    write_table(folder / "holdings.csv", "participant isin quantity", held)
    write_table(folder / "trades.csv", "trade kind trade_date settlement_date isin quantity price seller buyer", trades)


if __name__ == "__main__":
    write_market(Path(sys.argv[1]), short_batch(int(sys.argv[2]), int(sys.argv[3])))
