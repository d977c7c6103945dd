"""A break: a difference from the Depository or the bank."""

from dataclasses import dataclass
from datetime import date

from ledger.values import money

HOLDING, MOVEMENT, ENTRY, IN_ADJUSTMENT = "holding", "movement", "entry", "in 243"
# A deal that settled for other money, a bank's entry that has no owner, and what else the book and the bank differ by.
SETTLED_AMOUNT, BANK_ENTRY, CASH = "amount", "bank", "cash"
# A stock event that no longer fits the holdings of its record date, and a paid claim that no longer fits its deal.
EVENT, CLAIM = "event", "claim"
# Where a command that is offered wants the person's own words.
PLACEHOLDER = "WHY"


@dataclass
class Break:
    id: str
    kind: str
    isin: str
    activity: str
    nature: str
    # The book less the Depository or the bank. For a receipt in 243 the two agree, and this is what has no owner.
    difference: int
    since: date
    cause: str
    owner: str = ""
    notes: str = ""
    explained: bool = False
    operation_id: int | None = None
    # The operations to give `breaks match`, as words of a command line.
    match: str = ""
    # Set if the difference is in cents.
    currency: str = ""

    def __str__(self) -> str:
        size = money(self.difference) if self.currency else self.difference
        return f"Break {self.id}: {self.currency or self.isin} differs by {size:+,} ({self.cause})."

    @property
    def blocks_closing(self) -> bool:
        return self.kind != IN_ADJUSTMENT and not self.explained

    def explaining(self, day: date) -> list[str]:
        """The words after `tierbook` that let this day close. A later statement may show another difference."""
        return ["breaks", "explain", self.id, PLACEHOLDER, *["--as-of", str(day)] * (self.kind in (HOLDING, CASH))]
