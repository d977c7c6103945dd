"""What a bank's statement says, whatever its format."""

from dataclasses import dataclass, field
from datetime import date

from ledger.problems import Origin, Problem
from ledger.values import money


@dataclass(slots=True)
class BankEntry:
    """A booked entry, in cents. A credit is positive."""

    line: int
    day: date
    cents: int
    reference: str = ""
    party: str = ""
    party_account: str = ""
    text: str = ""
    reversal: bool = False
    # The payments that it is made of, where the bank lists several with their amounts.
    details: list["BankEntry"] = field(default_factory=list)
    # Once the book keeps it.
    id: int = 0
    account: str = ""
    currency: str = ""
    format: str = ""
    # Whether a booking was made from it, and then reversed.
    was_booked: bool = False

    def __str__(self) -> str:
        about = ", ".join(filter(None, (self.party, self.text[:80])))
        what = f"{'credit' if self.cents > 0 else 'debit'} of {money(abs(self.cents)):,} {self.currency}".strip()
        return f"{what} on {self.day}" + f" ({about})" * bool(about)


@dataclass(slots=True)
class BankStatement:
    """Of one account in one currency."""

    format: str
    origin: Origin
    number: str
    account: str
    currency: str
    first_day: date
    day: date
    opening: int | None = None
    closing: int | None = None
    entries: list[BankEntry] = field(default_factory=list)

    def sum_problems(self) -> list[Problem]:
        total = sum(entry.cents for entry in self.entries)
        if self.opening is None or self.closing is None or self.opening + total == self.closing:
            return []
        cause = (
            f"The statement does not add up: the opening balance of {money(self.opening):,} and entries of "
            f"{money(total):+,} give {money(self.opening + total):,}, not the closing {money(self.closing):,}."
        )
        return [Problem(cause, "Get the whole statement from the bank again.", origin=self.origin)]


@dataclass(slots=True)
class BankFile:
    name: str
    content: bytes
    statements: list[BankStatement] = field(default_factory=list)
    # What stops it from being booked, and what is only odd.
    faults: list[Problem] = field(default_factory=list)
    warnings: list[Problem] = field(default_factory=list)
