"""Derived tables, which only make reading fast."""

from datetime import date

from sqlalchemy import BigInteger, Index, UniqueConstraint
from sqlmodel import Field, SQLModel

from ledger.storage.tables.columns import COMPACT, added


class Account(SQLModel, table=True):
    """An account's parameters, which are a record, and its latest balance. Credit balances are positive."""

    __table_args__ = (
        UniqueConstraint(
            "asset", "number", "client", "activity", "nature", "running_number", "pledgee", name="account_parameters"
        ),
        Index("account_by_client", "client"),
    )
    id: int = Field(primary_key=True)
    asset: str
    number: str
    activity: str
    nature: str
    client: str
    running_number: int
    pledgee: str
    balance: int = Field(sa_type=BigInteger)
    last_day: date


class DayBalance(SQLModel, table=True):
    """An account's balance at the end of each day on which it moved."""

    __tablename__ = "day_balance"
    __table_args__ = COMPACT
    account_id: int = Field(primary_key=True)
    day: date = Field(primary_key=True)
    change: int = Field(sa_type=BigInteger)
    balance: int = Field(sa_type=BigInteger)


class Span(SQLModel, table=True):
    """The days on which an operation was open, and the claim that it had on a personal account meanwhile."""

    __table_args__ = (
        Index("span_by_holding", "holding_id", "closed"),
        Index("span_by_end", "closed", "operation_id"),
        COMPACT,
    )
    operation_id: int = Field(primary_key=True)
    step_id: int = Field(primary_key=True)
    claim: str
    holding_id: int
    opened: date
    closed: date
    # What had not settled. A part that was booked late has a span of its own, which takes it off the days between.
    quantity: int = added("0", sa_type=BigInteger)
