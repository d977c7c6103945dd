"""What is true, and what each truth does to the accounts."""

from collections import Counter
from dataclasses import dataclass, field
from datetime import date
from typing import NamedTuple

PERSONAL = ("11", "111", "115", "116", "121", "122")
FREE, COMMITTED, EXPECTED, BLOCKED = "free", "committed", "expected", "blocked"
# The firm's: what it has earned, and what it has gained on settled amounts. Each lies in its activity's bank account.
FEES, DIFFERENCES = "fees", "differences"
# What has been withheld from a client's income. It lies there too.
TAX = "tax"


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
    # Its deal was filed at a wrong price. Until that correction is booked, it has these effects too.
    correction: "Fact | None" = None
    meanwhile: list = field(default_factory=list)
    # What the bank's statement says of its money.
    narrative: str = ""
    # It names the owner of what came in on that earlier day, and a stock event counts it from then.
    counts_from: date | None = None


@dataclass(eq=False, kw_only=True)
class Movement(Fact):
    """What the Depository settles. A delivery is negative."""

    activity: str
    isin: str
    quantity: int
    reference: str = ""
    cents: int = 0
    kind: str = "TRAD"
    # The central market's deals whose money is in the day's net sum at the bank.
    deals: list = field(default_factory=list)
    # For a part of a deal: how many have settled before it, and how many remain.
    earlier: int = 0
    rest: int = 0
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
    # Where only a rest failed: the other part, which may be suspended with it until its own movement is booked.
    part: "Default | None" = None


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


def at_bank(effects):
    """By type of activity, what they do to its bank account."""
    held = (FREE, COMMITTED, BLOCKED, FEES, DIFFERENCES, TAX)
    return total((account.activity, cents) for account, cents in effects if account.number in held)


def opposite(effects):
    return [(account, -change) for account, change in effects]


def euros(cents):
    return f"{cents // 100}.{cents % 100:02}"
