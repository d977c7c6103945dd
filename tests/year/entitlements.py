"""The world's own arithmetic of a stock event: who takes part, and what each gets."""

from collections import Counter
from dataclasses import dataclass, field
from datetime import date
from fractions import Fraction
from math import floor

from tests.year.facts import PERSONAL, TAX, Account, total
from tests.year.prices import rounded

TAX_CLASSES = {"BEN": "abroad", "IEVA": "abroad", "BANK": "exempt", "OWN": "exempt"}


def tax_class(client):
    return TAX_CLASSES.get(client, "resident")


@dataclass(eq=False, kw_only=True)
class Event:
    """It adds `ratio` to each security, and pays `cents` for it."""

    name: str
    isin: str
    announced: date
    record: date
    paid: date
    ratio: Fraction | int = 0
    cents: int = 0
    is_gross: bool = False
    # The old securities are taken, so it follows them to another client and replaces open deals.
    replaces: bool = False
    ex_date: date | None = None
    # What is true of it: the money, and by type of activity the Depository's movement.
    money: list = field(default_factory=list)
    movements: dict = field(default_factory=dict)
    # Pairs of a trade's fact and the fact of its replacement.
    replaced: list = field(default_factory=list)
    # The day by which all that waited in 243 over the record date has its owner.
    owned_on: date = date.min

    @property
    def facts(self):
        return [*self.money, *self.movements.values(), *(fact for _, fact in self.replaced)]

    def holdings(self, dated):
        """From pairs of a day and effects: the record date's holdings, followed to where they are at the payment."""
        held, since = Counter(), []
        for day, effects in sorted(dated, key=lambda pair: pair[0]):
            own = total(one for one in effects if one[0].asset == self.isin)
            if day <= self.record:
                held.update({one: size for one, size in own.items() if one.number in (*PERSONAL, "25", "242", "243")})
            elif day < self.paid and len(own) == 2 and all(one.number in PERSONAL for one in own):
                since.append(sorted(own.items(), key=lambda effect: effect[1]))
        for (giver, _), (taker, size) in since:
            if self.replaces or giver.client == taker.client:
                followed = min(size, held[giver])
                held.update({giver: -followed, taker: followed})
        return total(held.items())

    def securities(self, world, held, activity, whole=None):
        """Each owner's total is rounded down, and so is each restricted holding. Account 25 is like an owner."""
        here = {account: size for account, size in held.items() if account.activity == activity}
        whole = floor(sum(here.values()) * self.ratio) if whole is None else whole
        gains, owned = Counter(), Counter()
        for account, size in here.items():
            if account.number not in ("242", "243"):
                current = world.held(account.client, self.isin) if account.client else account
                owned[current] += size
                gains[account] += floor(size * self.ratio)
                gains[current] -= floor(size * self.ratio)
        gains.update({current: floor(size * self.ratio) for current, size in owned.items()})
        left = Account("242", activity, self.isin), whole - sum(gains.values())
        return [*gains.items(), left, (world.general(activity, self.isin), -whole)]

    def income(self, world, owned):
        """For so many securities of each client."""
        effects = []
        for client, size in owned.items():
            percent = world.tax_rate(tax_class(client), self.isin, self.paid) if self.is_gross else 0
            tax = rounded(size * self.cents * Fraction(percent) / 100)
            withheld = Account(TAX, world.activity(client), "EUR", client)
            effects += [(world.money(client), size * self.cents - tax), (withheld, tax)]
        return effects


def by_client(held):
    return total((account.client, size) for account, size in held.items() if account.client)


def counted(facts):
    return [(fact.counts_from or fact.day, fact.effects) for fact in facts]
