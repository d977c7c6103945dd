"""What a statement says, whatever its format, before the book has judged it."""

from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal

from ledger.model.marks import Link, Part
from ledger.problems import Origin, Problem

HOLDINGS, MOVEMENTS, PENDING = "holdings", "movements", "pending"
CONFIRMATION, STATUS, PENALTIES = "confirmation", "status", "penalties"
# A message of another kind, such as an allegement, which has nothing to book.
OTHER = "other"
# A cancellation advice does not say what kind of message it cancels.
ANY_KIND = "any"
# How the reference of every statement from the local Depository begins.
SIMULATED = "TBSIM"
RECEIVE, DELIVER = "receive", "deliver"
UNITS, FACE_AMOUNT = "units", "face-amount"


@dataclass(frozen=True, slots=True)
class Line:
    """A holding, a movement or a pending movement."""

    line: int
    isin: str | None
    quantity: Decimal | None
    day: date | None
    unit: str = UNITS
    sub_account: str = ""
    direction: str = ""
    # What may name the operation, the account owner's own reference first.
    references: tuple[str, ...] = ()
    depository_reference: str = ""
    reversal: bool = False
    netted: bool = False
    # Of what has not settled: `pending`, `failing`, `unmatched`, `matched`, `accepted`, `cancelled` or `rejected`.
    status: str = ""
    reason: str = ""
    free_of_payment: bool = False
    # Every reference with its kind, where the format has kinds.
    links: tuple[Link, ...] = ()
    part: Part | None = None
    amount: Decimal | None = None
    currency: str = ""


@dataclass(slots=True)
class Message:
    """One page of a statement, or one confirmation or status advice."""

    kind: str
    format: str
    origin: Origin
    # The sender's reference of this message, and the running number that the pages of a statement share.
    number: str = ""
    series: str = ""
    account: str = ""
    first_day: date | None = None
    day: date | None = None
    page: int = 1
    is_last_page: bool = True
    # False where it gives only what has changed since the last one.
    complete: bool = True
    # False where it counts deals from their trade day.
    settled_basis: bool = True
    # The reference of the message that this one cancels.
    cancels: str | None = None
    # Marked as a duplicate, a possible one or a copy.
    duplicate: bool = False
    # Of another kind, and not even about securities.
    is_stranger: bool = False
    lines: list[Line] = field(default_factory=list)
    # What stops it from being booked, and what is only odd.
    faults: list[Problem] = field(default_factory=list)
    warnings: list[Problem] = field(default_factory=list)

    def fault(self, cause: str, remedy: str = "Ask the Depository to send it again.", line: int = 0) -> None:
        self.faults.append(Problem(cause, remedy, origin=Origin(self.origin.file, line or self.origin.line)))

    def warn(self, cause: str, line: int = 0) -> None:
        self.warnings.append(Problem(cause, origin=Origin(self.origin.file, line or self.origin.line)))


@dataclass(frozen=True, slots=True)
class StatementFile:
    name: str
    content: bytes
    messages: list[Message]
