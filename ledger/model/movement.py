"""A statement's line, once it has been admitted to one of our general accounts."""

from dataclasses import dataclass
from datetime import date
from decimal import Decimal

from ledger.evidence import sources
from ledger.model.marks import PREVIOUS, Link, Part
from ledger.problems import Origin

Place = tuple[str, str]


@dataclass(slots=True)
class Movement:
    """A line that passed: a holding, or a movement, where a delivery is negative."""

    place: Place
    isin: str
    quantity: int
    day: date
    references: tuple[str, ...] = ()
    depository_reference: str = ""
    reversal: bool = False
    netted: bool = False
    status: str = ""
    document: str = ""
    origin: Origin | None = None
    source: sources.Source | None = None
    # The stored line that first reported it.
    id: int = 0
    links: tuple[Link, ...] = ()
    part: Part | None = None
    # The money that settled with it, where the line says. Free of payment is zero.
    amount: Decimal | None = None
    currency: str = ""
    # Of what has not settled: the day on which the sender means it to.
    intended: date | None = None

    def __str__(self) -> str:
        what = f"{'netted ' * self.netted}{'receipt' if self.quantity > 0 else 'delivery'}"
        named = f" ({self.reference})" if self.reference else ""
        return f"{what} of {abs(self.quantity):,} {self.isin} on {self.day}{named}"

    @property
    def gives_money(self) -> bool:
        return self.amount is not None and bool(self.amount or self.currency)

    @property
    def reference(self) -> str:
        return self.references[0] if self.references else ""

    @property
    def names(self) -> list[str]:
        """All that may name its operation, the likeliest first."""
        others = (link.value for link in self.links if link.kind != PREVIOUS)
        return list(dict.fromkeys(filter(None, (*self.references, self.depository_reference, *others))))
