"""What the tables' definitions share."""

from collections.abc import Collection
from typing import Any

from sqlalchemy import Column, ColumnElement, ForeignKey, Integer
from sqlmodel import Field

COMPACT = {"sqlite_with_rowid": False}


def account_column() -> Column[int]:
    # A batch writes each account once, with its final balance, so the link is checked at commit.
    return Column(Integer, ForeignKey("account.id", deferrable=True, initially="DEFERRED"), nullable=False)


def added(default: str, **options: Any) -> Any:
    """A column that the first format lacked, and what its rows have in it."""
    return Field(sa_column_kwargs={"server_default": default}, **options)


def among(column: ColumnElement[Any], values: Collection[Any] | None) -> list[ColumnElement[bool]]:
    """None is all."""
    return [] if values is None else [column.in_(values)]
