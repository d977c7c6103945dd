"""A request to book one step, as a file's row or a form gives it."""

import datetime
from dataclasses import dataclass
from decimal import Decimal

from ledger.problems import Origin


@dataclass(slots=True)
class Request:
    """The names are the columns of an operations file. What is left empty follows from the rules."""

    date: datetime.date
    operation: str
    step: str = ""
    reference: str = ""
    isin: str = ""
    client: str = ""
    counterparty: str = ""
    quantity: int | None = None
    price: Decimal | None = None
    settlement_date: datetime.date | None = None
    activity: str = ""
    nature: str = ""
    document: str = ""
    note: str = ""
    running_number: int | None = None
    counterparty_running_number: int | None = None
    pledgee: str = ""
    # A special personal account to use in place of the current one.
    account: str = ""
    amount: Decimal | None = None
    currency: str = ""
    # A supervisor's reason for allowing a sale beyond the free balance.
    short_reason: str = ""
    price_percent: Decimal | None = None
    accrued: Decimal | None = None
    commission: Decimal | None = None
    # Who has ordered a seizure, or money to be blocked.
    creditor: str = ""
    # An exchange gives `rate` of `to_currency` for each unit of `currency`.
    to_currency: str = ""
    rate: Decimal | None = None
    origin: Origin | None = None
    # Set where the document numbers its own lines, as an auction's notice does. Others may use the same numbers.
    numbered_by_document: bool = False
    time: str = ""
    order_type: str = ""
