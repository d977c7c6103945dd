"""One account's share in a stock event."""

from collections.abc import Iterable
from typing import NamedTuple

from ledger.model.records import AccountKey

# What waits in 24x for its owner counts as one holder in each general account, which also keeps the fractions.
POOL, ELSEWHERE = "242", "25"


class Share(NamedTuple):
    held: int = 0
    # In the event's own security, and in the one that it gives.
    change: int = 0
    received: int = 0
    # Before tax.
    cents: int = 0

    @property
    def is_nothing(self) -> bool:
        return not (self.change or self.received or self.cents)


# The keys have the event's own security as their asset.
Shares = dict[AccountKey, Share]


def summed(shares: Iterable[tuple[AccountKey, Share]]) -> Shares:
    found: Shares = {}
    for key, share in shares:
        found[key] = Share(*map(sum, zip(found.get(key, Share()), share, strict=True)))
    return {key: share for key, share in found.items() if any(share)}


def less(due: Shares, booked: Shares) -> Shares:
    return summed([*due.items(), *((key, Share(*(-size for size in share))) for key, share in booked.items())])
