"""Operations, steps and accounts in memory, field for field as they are stored."""

from datetime import date
from typing import NamedTuple

REVERSAL, ALLOW_SHORT, CORRECT = "reversal", "allow-short", "correct"

# The creditor of a seizure that names none.
SEIZURE = "seizure"
# Two sums that are kept like accounts, for each ISIN: Annex 1's LIKUTIS_DP and EMISIJA. They have no activity.
PERSONAL_TOTAL, GENERAL_TOTAL = "all-personal", "all-general"


class AccountKey(NamedTuple):
    """An account's parameters (§5). The asset is an ISIN, or a currency in the cash book."""

    asset: str
    number: str
    activity: str
    nature: str
    client: str = ""
    running_number: int = 0
    pledgee: str = ""

    def __str__(self) -> str:
        owner = f" of {self.client}" if self.client else ""
        running = f" no. {self.running_number}" if self.running_number > 1 else ""
        pledgee = f" ({'pledged to' if self.nature else 'held for'} {self.pledgee})" if self.pledgee else ""
        place = f" (activity {self.activity}, nature {self.nature})" if not self.client else ""
        return f"account {self.number}{running}{owner}{pledgee}{place} in {self.asset}"


class Terms(NamedTuple):
    """What an operation's first step fixes."""

    id: int
    name: str
    reference: str
    entry_code: str
    day: date
    isin: str
    quantity: int
    client: str
    running_number: int
    account: str
    counterparty: str
    counterparty_running_number: int
    pledgee: str
    activity: str
    nature: str
    price: str
    cents: int
    currency: str
    settlement_date: date | None
    price_percent: str = ""
    accrued: int = 0
    commission: int = 0
    # What an exchange of currencies gives. Its price is the rate.
    to_currency: str = ""
    # Who has ordered a seizure, or money to be blocked.
    creditor: str = ""
    # As the trading system gives them, for the confirmation.
    time: str = ""
    order_type: str = ""

    @property
    def money(self) -> "Money":
        return Money(self.price, self.price_percent, self.accrued, self.cents, self.commission)

    def priced(self, money: "Money") -> "Terms":
        """As `_replace` would, in a third of the time."""
        price, percent, accrued, cents, commission = money
        return tuple.__new__(Terms, (*self[:15], price, cents, *self[17:19], percent, accrued, commission, *self[22:]))


# How many of them the book's first format had. The others are chained only if they hold something.
FIRST_TERMS = Terms._fields.index("price_percent")


class Money(NamedTuple):
    """A deal's money. `cents` is what settles at the Depository: price and interest, without commission."""

    price: str = ""
    price_percent: str = ""
    accrued: int = 0
    cents: int = 0
    commission: int = 0


class StepRecord(NamedTuple):
    id: int
    operation_id: int
    name: str
    day: date
    client: str
    quantity: int
    # The operation's last full step once this one is booked. Empty if nothing of it stands.
    state: str
    finishes: int
    paragraph: str
    operation_code: str
    document: str
    note: str
    reason: str
    reverses: int | None
    bundle: int | None
    source_id: int | None
    line: int
    recorded_at: str
    recorded_by: str
    approved_by: str


class Correspondence(NamedTuple):
    debit: AccountKey
    credit: AccountKey
    quantity: int
