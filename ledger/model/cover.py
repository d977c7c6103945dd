"""Reserved securities are used once (§23-26): the arithmetic of what a personal account can spare."""

from collections.abc import Iterator, Mapping
from datetime import date
from typing import NamedTuple

# The claims that an open operation can have on a personal account.
DELIVERY, SALE, SHORT_SALE, PURCHASE, STALLED_PURCHASE = "delivery", "sale", "short", "purchase", "stalled"
RESERVING = frozenset({DELIVERY, SALE, SHORT_SALE})

# Quantities by claim and settlement day.
Claims = dict[tuple[str, date], int]

# Something new must fit beside every sale, and cannot count on a purchase that has failed once.
_FOR_NEW = {SALE: -1, SHORT_SALE: -1, PURCHASE: 1}
# What is booked stays lawful when its purchase is merely suspended, or when a supervisor has allowed it short.
_FOR_BOOKED = {SALE: -1, PURCHASE: 1, STALLED_PURCHASE: 1}


def claim_key(claim: str, due: date | None) -> tuple[str, date]:
    return claim, date.min if due is None or claim == DELIVERY else due


def add_claim(claims: Claims, key: tuple[str, date], quantity: int) -> None:
    if total := claims.get(key, 0) + quantity:
        claims[key] = total
    else:
        claims.pop(key, None)


class Standing(NamedTuple):
    """A personal account at the end of a day."""

    day: date
    held: int
    claims: Claims

    @property
    def reserved(self) -> int:
        return sum(quantity for (claim, _), quantity in self.claims.items() if claim in RESERVING)

    @property
    def free(self) -> int:
        return self.held - self.reserved

    @property
    def _unordered(self) -> int:
        """Deliveries outside the Exchange need securities that are there."""
        return self.held - self.claims.get((DELIVERY, date.min), 0)

    def _least_from(self, due: date, signs: Mapping[str, int]) -> int:
        """The lowest balance from that settlement day on, if every open deal settles when it is due."""
        start, by_day = max(due, self.day), dict[date, int]()
        for (claim, day), quantity in self.claims.items():
            by_day[max(day, start)] = by_day.get(max(day, start), 0) + signs.get(claim, 0) * quantity
        least = balance = self._unordered + by_day.pop(start, 0)
        for day in sorted(by_day):
            balance += by_day[day]
            least = min(least, balance)
        return least

    def saleable(self, due: date) -> int:
        """What an exchange sale may take: it may also draw on purchases due by its own settlement day."""
        return self._least_from(due, _FOR_NEW)

    @property
    def spare(self) -> int:
        """What could have left on an earlier day without uncovering anything booked by this one."""
        return min(self._unordered, self._least_from(self.day, _FOR_NEW))

    @property
    def shortfall(self) -> int:
        """By how much the operations that are booked overdraw the account."""
        return max(0, -min(self._unordered, self._least_from(self.day, _FOR_BOOKED)))


def standings(
    since: date, held: int, claims: Claims, moves: Mapping[date, int], claim_moves: Mapping[date, Claims]
) -> Iterator[Standing]:
    """Walk back from the latest state, giving each day on which something changed, and `since` last."""
    for day in sorted({day for changes in (moves, claim_moves) for day in changes if day > since}, reverse=True):
        yield Standing(day, held, claims)
        held -= moves.get(day, 0)
        if day in claim_moves:
            claims = dict(claims)
            for key, quantity in claim_moves[day].items():
                add_claim(claims, key, -quantity)
    yield Standing(since, held, claims)
