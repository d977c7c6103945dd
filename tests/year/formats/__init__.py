"""The formats in which the Depository writes. Each module has the same functions, over the same `Head`."""

from datetime import date
from typing import NamedTuple


class Head(NamedTuple):
    number: str
    account: str
    day: date
    first: date | None = None
    # Where the deal's reference stands (RELA or TRRF), and the kinds of the Depository's own (MITI, ASRF).
    ours: str = "RELA"
    theirs: tuple = ()
    # DUPL, COPY or PDE.
    mark: str = ""
    # The number of the message that this one cancels.
    cancels: str = ""


def their_number(movement, kind):
    return f"{kind[0]}{movement.number:07}"


def receives(movement):
    """A reversal is written in the direction of what it takes back."""
    return (movement.reverses or movement).quantity > 0


def is_debt(isin):
    """Debt is reported as a face amount, at 100 each. The shares are the first few invented ISINs."""
    return int(isin[7:11]) > 10
