"""The filters that reports share."""

from dataclasses import dataclass, fields
from datetime import date
from typing import Any

from sqlalchemy import ColumnElement, FromClause, case, func, select

from charts.accounts import ACCOUNTS, CASH_ACCOUNTS, covered_by
from charts.correspondence import OPERATIONS
from ledger.clients import find_client
from ledger.problems import choose_from, refusal
from ledger.reports.paging import Condition
from ledger.securities import find_security
from ledger.storage.tables import account, day_balance, security
from ledger.transaction import Transaction


@dataclass(frozen=True)
class Selection:
    """What is left empty does not filter."""

    first: date | None = None
    last: date | None = None
    isin: str = ""
    client: str = ""
    account: str = ""
    activity: str = ""
    nature: str = ""
    running_number: int | None = None
    pledgee: str = ""
    operation: str = ""
    entry_code: str = ""
    user: str = ""
    source: int | None = None
    steps: range | None = None

    def __str__(self) -> str:
        names = {"first": "from", "last": "to", "isin": "ISIN", "source": "file"}
        given = ((field.name, getattr(self, field.name)) for field in fields(self) if field.name != "steps")
        return ", ".join(f"{names.get(name, name.replace('_', ' '))} {value}" for name, value in given if value)

    def check(self, transaction: Transaction) -> None:
        """A mistyped filter must not pass for an empty result."""
        if self.first and self.last and self.first > self.last:
            raise refusal(f"The period starts on {self.first}, after it ends on {self.last}.", "Swap them.", "first")
        if self.isin:
            find_security(transaction, self.isin)
        if self.client:
            find_client(transaction, self.client)
        if self.account and self.account not in ACCOUNTS and self.account not in CASH_ACCOUNTS:
            raise refusal(f"There is no account {self.account}.", "`tierbook chart` lists them.", "account")
        if self.operation and self.operation not in OPERATIONS:
            remedy = choose_from(self.operation, OPERATIONS)
            raise refusal(f"There is no operation '{self.operation}'.", remedy, "operation")
        settings = transaction.settings
        settings.check_general_account(self.activity or settings.usual_activity, self.nature or settings.usual_nature)

    @property
    def names_accounts(self) -> bool:
        return bool(self.client or self.account or self.activity or self.nature or self.pledgee)

    def accounts(self, table: FromClause) -> list[Condition]:
        """Conditions on an account's parameters, apart from its asset."""
        given = ("client", "activity", "nature", "running_number", "pledgee")
        conditions = [table.c[name] == getattr(self, name) for name in given if getattr(self, name)]
        if self.account:
            conditions.append(table.c.number.in_(covered_by(self.account) or [self.account]))
        return conditions

    def securities_accounts(self) -> list[Condition]:
        """Conditions that pick accounts of the securities book, in a form that its indexes serve."""
        conditions = [account.c.nature != "", *self.accounts(account)]
        if self.isin:
            conditions.append(account.c.asset == self.isin)
        elif self.account and not self.client:
            conditions.append(account.c.asset.in_(select(security.c.isin)))
        return conditions


def balance_on(day: date | None, table: FromClause = account) -> ColumnElement[Any]:
    """An account's balance at the end of a day: one index look-up, however long its history."""
    if day is None:
        return table.c.balance
    days = day_balance.alias()
    earlier = select(days.c.balance).where(days.c.account_id == table.c.id, days.c.day <= day)
    latest = earlier.order_by(days.c.day.desc()).limit(1).correlate_except(days).scalar_subquery()
    return case((table.c.last_day <= day, table.c.balance), else_=func.coalesce(latest, 0))


def as_of(title: str, day: date | None) -> str:
    return f"{title} at the end of {day}" if day else title
