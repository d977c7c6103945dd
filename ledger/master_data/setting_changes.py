"""Changing a book's settings."""

from datetime import date

from sqlalchemy import func, select

from ledger.controls.users import SUPERVISOR, require
from ledger.evidence import trail
from ledger.settings import check_option
from ledger.storage import tables
from ledger.transaction import Transaction

_DAYS = ("closed-through", "today")


def _only_advances(transaction: Transaction) -> bool:
    return not transaction.scalar(select(func.has_table_privilege("setting", "INSERT")))


def store_setting(transaction: Transaction, name: str, value: str) -> None:
    """Write any setting, those that the book keeps for itself included."""
    setting = tables.setting
    before = transaction.scalar(select(setting.c.value).where(setting.c.name == name))
    if before == value:
        return
    if transaction.connection.dialect.name == "postgresql" and _only_advances(transaction) and name in _DAYS and value:
        transaction.execute(select(func.advance_day(name, date.fromisoformat(value))))
    else:
        transaction.execute(setting.delete().where(setting.c.name == name))
        transaction.execute(setting.insert().values(name=name, value=value))
    trail.record(transaction, "setting", name, "set", None if before is None else {"value": before}, {"value": value})
    transaction.reload_settings()


def change_setting(transaction: Transaction, name: str, value: str) -> None:
    require(transaction, SUPERVISOR, "changing a setting")
    check_option(name, value)
    store_setting(transaction, name, value)
