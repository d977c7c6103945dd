"""A client as an owner of personal accounts: which ones they have, and when each was open."""

from collections.abc import Sequence
from datetime import date
from typing import Any, NamedTuple

from sqlalchemy import select

from charts.accounts import current_account
from ledger.master_data.clients import unknown_client
from ledger.problems import refusal
from ledger.storage import tables
from ledger.transaction import Transaction

ACCOUNTS = select(
    *tables.client.c["activity", "ownership"], *tables.personal_account.c["running_number", "opened", "closed"]
).join(tables.personal_account)


class Owner(NamedTuple):
    code: str
    activity: str
    current: str
    # Opening and closing day by running number.
    accounts: dict[int, tuple[date | None, date | None]]
    # The first open one, which serves where none is named.
    usual_number: int

    def check_open(self, running_number: int, day: date, field: str = "running_number") -> None:
        if running_number not in self.accounts:
            remedy = "Open it first, with `tierbook accounts open`."
            raise refusal(f"{self.code} has no personal account no. {running_number}.", remedy, field)
        opened, closed = self.accounts[running_number]
        if closed:
            cause = f"Personal account no. {running_number} of {self.code} was closed on {closed}."
            raise refusal(cause, "Use another of the client's accounts, or open a new one.", field)
        if opened and day < opened:
            cause = f"Personal account no. {running_number} of {self.code} was opened only on {opened}."
            raise refusal(cause, "Check the date and the running number.", field)


def owner_from(code: str, rows: Sequence[Sequence[Any]], role: str) -> Owner:
    """From the client's rows of `ACCOUNTS`."""
    accounts = {number: (opened, closed) for _, _, number, opened, closed in rows}
    usual = min((number for number, (_, closed) in accounts.items() if not closed), default=max(accounts))
    return Owner(code, rows[0][0], current_account(role, rows[0][1]), accounts, usual)


def find_owner(transaction: Transaction, code: str) -> Owner:
    rows = transaction.execute(ACCOUNTS.where(tables.client.c.client == code)).all()
    if not rows:
        raise unknown_client(code)
    return owner_from(code, rows, transaction.settings.role)
