"""What is true, and what each truth does to the accounts."""

from collections import Counter
from dataclasses import dataclass, field
from datetime import date
from typing import NamedTuple

PERSONAL = ("11", "111", "115", "116", "121", "122")
FREE, COMMITTED, EXPECTED, FEES = "free", "committed", "expected", "fees"


class Account(NamedTuple):
    number: str
    activity: str
    asset: str
    client: str = ""

    def __str__(self):
        return " ".join(filter(None, self))


@dataclass(eq=False)
class Fact:
    day: date
    text: str
    # Pairs of an account and a change, in securities or cents. Credit is positive.
    effects: list
    # A slip or a Depository's error is a fact of its paper only.
    true: bool = True
    # The slip that this one puts right. The two may never stand on the same day.
    replaces: "Fact | None" = None


@dataclass(eq=False, kw_only=True)
class Movement(Fact):
    """What the Depository settles. A delivery is negative."""

    activity: str
    isin: str
    quantity: int
    reference: str = ""
    cents: int = 0
    kind: str = "TRAD"
    # Its true place is 243 until a letter names the owner.
    unowned: bool = False
    reverses: "Movement | None" = None
    # The Depository's ID of the account, and its own number for the movement.
    account: str = ""
    number: int = 0


@dataclass(eq=False, kw_only=True)
class Offset(Fact):
    """Deals that net to zero (§55). A later net position may complete them before their notice is booked."""

    deals: list


@dataclass(eq=False, kw_only=True)
class Default(Fact):
    """A deal that failed on its day (§47), until `end` cures or terminates it."""

    deal: Fact
    end: Fact


@dataclass(eq=False)
class Status:
    """What the Depository says on a day of a movement that has not settled."""

    day: date
    code: str
    movement: Movement
    facts: list = field(default_factory=list)
    # For a termination: that fact, the trade's, and how the list of operations shows the deal.
    end: Fact | None = None
    trade: Fact | None = None
    deal: dict = field(default_factory=dict)


def total(effects):
    sums = Counter()
    for account, change in effects:
        sums[account] += change
    return {account: change for account, change in sums.items() if change}


def opposite(effects):
    return [(account, -change) for account, change in effects]


def euros(cents):
    return f"{cents // 100}.{cents % 100:02}"
