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


def nominal(isin):
    """Debt is reported as a face amount. The first few invented ISINs are shares, which are reported as units."""
    number = int(isin[7:11])
    return 0 if number <= 10 else 1000 if 100 < number < 200 else 100


def part_mark(movement):
    """PAIN while some of its deal remains, and PARC on the last part."""
    return "PAIN" if movement.rest else "PARC" if movement.earlier else ""
