"""The SHA-256 chain: each record's hash covers the record and the hash before it."""

from collections.abc import Sequence
from functools import cache
from hashlib import sha256

from sqlalchemy import Table, func, select

from ledger.storage.direct import Prepared
from ledger.transaction import Transaction

GENESIS = "0" * 64
_PATTERNS = ["\x1f".join(["%s"] * length) for length in range(32)]


def joined(values: Sequence[object]) -> str:
    """Values as one text. No stored value may hold the separator, so the text splits only one way."""
    return _PATTERNS[len(values)] % tuple(values)


def link(previous: str, *parts: str) -> str:
    return sha256("\x1e".join((previous, *parts)).encode()).hexdigest()


def entry_text(number: int, day: object, asset: str, quantity: int, debit: str, credit: str) -> str:
    """An entry, with both its accounts spelled out by `joined`."""
    return f"{number}\x1f{day}\x1f{asset}\x1f{quantity}\x1f{debit}\x1f{credit}"


@cache
def _newest(table: Table) -> Prepared:
    last = select(func.max(table.c.id)).correlate(None).scalar_subquery()
    return Prepared(select(*table.c["id", "hash"]).where(table.c.id == last))


def head(transaction: Transaction, table: Table, genesis: str = GENESIS) -> tuple[int, str]:
    """The number and the hash of a chained table's newest row."""
    return next(((number, newest) for number, newest in transaction.direct.rows(_newest(table))), (0, genesis))
