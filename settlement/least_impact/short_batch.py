"""A short batch in exact integers: checking a choice, and finding one without a solver."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

Choice = list[bool]


@dataclass
class Problem:
    values: Sequence[int]
    # For each movement, oldest first: the accounts that it changes, and by how much.
    columns: Sequence[Sequence[tuple[int, int]]]
    balances: Sequence[int]

    @property
    def size(self) -> int:
        return len(self.values)

    @cached_property
    def _debtors(self) -> list[list[tuple[int, int]]]:
        debtors: list[list[tuple[int, int]]] = [[] for _ in self.balances]
        for place, column in enumerate(self.columns):
            for row, change in column:
                debtors[row] += [(place, -change)] if change < 0 else []
        return debtors

    def after(self, choice: Sequence[bool]) -> list[int]:
        balances = list(self.balances)
        for column, is_taken in zip(self.columns, choice, strict=True):
            for row, change in column if is_taken else ():
                balances[row] += change
        return balances

    def is_feasible(self, choice: Sequence[bool]) -> bool:
        return min(self.after(choice), default=0) >= 0

    def value(self, choice: Sequence[bool]) -> int:
        return sum(value for value, is_taken in zip(self.values, choice, strict=True) if is_taken)

    def rank(self, choice: Choice) -> tuple[int, int, Choice]:
        """The better of two choices has the higher rank."""
        return self.value(choice), sum(choice), choice

    def exhaustive(self) -> Choice:
        """Walks through every choice, changing one movement at a time."""
        choice, balances, value = [False] * self.size, list(self.balances), 0
        best = self.rank(list(choice))
        for count in range(1, 1 << self.size):
            place = (count & -count).bit_length() - 1
            value += self.values[place] * self._flip(choice, balances, place)
            if value >= best[0] and min(balances) >= 0:
                best = max(best, (value, sum(choice), list(choice)))
        return best[2]

    def _flip(self, choice: Choice, balances: list[int], place: int) -> int:
        sign = -1 if choice[place] else 1
        choice[place] = not choice[place]
        for row, change in self.columns[place]:
            balances[row] += sign * change
        return sign

    def repaired(self, wanted: Sequence[bool]) -> Choice:
        """Drop movements until no account is short, then take back all that fit, the most valuable first."""
        choice = list(wanted)
        balances = self.after(choice)
        short = [row for row, balance in enumerate(balances) if balance < 0]
        for row in short:
            while balances[row] < 0:
                place = self._least_loss(choice, balances, row)
                self._flip(choice, balances, place)
                short += (other for other, change in self.columns[place] if change > 0 > balances[other])
        waiting = sorted(
            (place for place in range(self.size) if not choice[place]), key=lambda place: -self.values[place]
        )
        while waiting:
            before, still = len(waiting), []
            for place in waiting:
                if all(balances[row] + change >= 0 for row, change in self.columns[place]):
                    self._flip(choice, balances, place)
                else:
                    still.append(place)
            waiting = still if len(still) < before else []
        return self._older_first(choice)

    def _least_loss(self, choice: Choice, balances: list[int], row: int) -> int:
        """The movement that loses least for what it frees. A loss that makes another account short counts double."""

        def loss(debtor: tuple[int, int]) -> tuple[float, int, int]:
            place, amount = debtor
            spreads = sum(change > max(balances[other], 0) for other, change in self.columns[place])
            return (self.values[place] + 1) * (1 + spreads) / min(amount, -balances[row]), -amount, -place

        return min((debtor for debtor in self._debtors[row] if choice[debtor[0]]), key=loss)[0]

    def _older_first(self, choice: Choice) -> Choice:
        alike: dict[object, list[int]] = {}
        for place, column in enumerate(self.columns):
            alike.setdefault((self.values[place], *sorted(column)), []).append(place)
        for places in alike.values():
            count = sum(choice[place] for place in places)
            for order, place in enumerate(places):
                choice[place] = order < count
        return choice
