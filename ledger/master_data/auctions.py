"""Storing auctions, clients' bids and what debt securities pay. What they mean is for the `auctions` package."""

from datetime import date
from decimal import Decimal
from typing import Any, NamedTuple

from pydantic import TypeAdapter
from sqlalchemy import Table, select

from ledger.evidence import trail
from ledger.model.debt import ACTUAL, DebtTerms
from ledger.storage import tables
from ledger.transaction import Transaction

AUCTION, BID, DEBT_TERMS = "auction", "bid", "debt-terms"
_TERMS = ("kind", "settlement", "maturity", "nominal", "coupon", "frequency", "issue", "first_coupon", "last_coupon")
_DAYS = frozenset({"day", "settlement", "maturity", "issue", "first_coupon", "last_coupon"})
_FLAGS = frozenset({"redemption", "forward", "cancelled"})
_RENAMED = {"order": "order_number", "transaction": "transaction_number"}


class _Kept(NamedTuple):
    table: Table
    # The columns that make up a record's key, with slashes between.
    key: tuple[str, ...]
    fields: tuple[str, ...]


_AMOUNTS = ("amount", "non_competitive_amount", "non_competitive_cap", "threshold", "announced_yield")
_RESULTS = ("executed", "price", "amount", "transaction")
SUBJECTS = {
    AUCTION: _Kept(tables.auction, ("code",), ("isin", "day", "redemption", *_AMOUNTS, *_TERMS)),
    BID: _Kept(
        tables.bid,
        ("auction", "order_number"),
        ("order", "client", "nominal", "rate", "client_type", "forward", "cancelled", *_RESULTS),
    ),
    DEBT_TERMS: _Kept(tables.debt_terms, ("isin",), _TERMS),
}


def _read(field: str, value: Any) -> Any:
    return bool(value) if field in _FLAGS else str(value) if isinstance(value, date) else value


def _stored(field: str, value: Any) -> Any:
    return int(value) if field in _FLAGS else date.fromisoformat(value) if value and field in _DAYS else value


def states(transaction: Transaction, subject: str, starting: tuple[str, ...] = ()) -> dict[str, dict[str, Any]]:
    """Records as the trail has them, oldest first. `starting` gives the first columns of the keys that are wanted."""
    (table, key, fields), found = SUBJECTS[subject], {}
    wanted = (table.c[name] == value for name, value in zip(key, starting, strict=False))
    for row in transaction.execute(select(table).where(*wanted).order_by(table.c.id)).mappings():
        state = {field: _read(field, row[_RENAMED.get(field, field)]) for field in fields}
        if subject == AUCTION:
            state["terms"] = {field: state.pop(field) for field in _TERMS}
        if row.get("day_count", ACTUAL) != ACTUAL:
            state["day_count"] = row["day_count"]
        found["/".join(row[name] for name in key)] = state
    return found


def store(transaction: Transaction, subject: str, key: str, after: dict[str, Any]) -> None:
    table, columns, fields = SUBJECTS[subject]
    named = dict(zip(columns, key.split("/"), strict=True))
    # The first format knew only one day count, so that one is not written in the trail.
    after = {name: value for name, value in after.items() if (name, value) != ("day_count", ACTUAL)}
    after |= {"terms": {field: after["terms"][field] for field in _TERMS}} if subject == AUCTION else {}
    before = states(transaction, subject, tuple(named.values())).get(key)
    if before == after:
        return
    flat = after | after.get("terms", {})
    values = {_RENAMED.get(field, field): _stored(field, flat[field]) for field in fields} | named
    values |= {"day_count": after.get("day_count", ACTUAL)} if subject == DEBT_TERMS else {}
    if before:
        transaction.execute(table.update().where(*(table.c[name] == named[name] for name in named)).values(values))
    else:
        transaction.add(table, **values)
    trail.record(transaction, subject, key, "change" if before else "add", before, after)


def debt_terms_of(transaction: Transaction, isin: str) -> DebtTerms | None:
    state = states(transaction, DEBT_TERMS, (isin,)).get(isin)
    return TypeAdapter(DebtTerms).validate_python(state) if state else None


def offered_for_redemption(transaction: Transaction) -> dict[tuple[str, str], tuple[int, str]]:
    """By client and ISIN, the securities in bids that have no result yet, and the auction."""
    found: dict[tuple[str, str], tuple[int, str]] = {}
    bids, auctions = tables.bid, tables.auction
    query = select(*bids.c["client", "nominal", "auction"], auctions.c.isin, auctions.c.nominal.label("each")).join(
        auctions
    )
    for row in transaction.execute(
        query.where(auctions.c.redemption == 1, bids.c.cancelled == 0, bids.c.executed.is_(None))
    ):
        size = found.get((row.client, row.isin), (0, ""))[0] + int(Decimal(row.nominal) / Decimal(row.each))
        found[row.client, row.isin] = size, row.auction
    return found
