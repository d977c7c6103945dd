"""The stock events that a book has, and what each of their bookings gave to whom."""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from decimal import Decimal
from itertools import groupby
from typing import Any

from sqlalchemy import bindparam, exists, select

from charts.accounts import PERSONAL
from ledger.evidence import chain, trail
from ledger.model.event import Event
from ledger.model.records import AccountKey
from ledger.model.share import ELSEWHERE, POOL, Share, Shares, summed
from ledger.problems import listed, refusal
from ledger.queries.building import built_once
from ledger.queries.paging import Condition, Query
from ledger.sameness.events import BookedEvent
from ledger.storage.tables import account, cash_entry, entitlement, entry, step, stock_event
from ledger.transaction import Transaction
from ledger.values import plain

SUBJECT = "entitlements"
SHARE, FRACTION, SALE, CLAIM = "share", "fraction", "sale", "claim"
_DECIMALS = ("price", "nominal", "paid", "gross")
_REVERSAL = step.alias()
_OF_ISIN = stock_event.c.isin == bindparam("isin")
_TOUCHING = _OF_ISIN | (stock_event.c.into_isin == bindparam("isin"))


@built_once
def _events(*wanted: Condition) -> Query:
    query = select(stock_event, step.c.document, _REVERSAL.c.day.label("reversed_on")).select_from(
        stock_event.join(step).outerjoin(_REVERSAL, _REVERSAL.c.reverses == step.c.id)
    )
    return query.where(*wanted).order_by(stock_event.c.record_date, stock_event.c.id)


def has_events(transaction: Transaction) -> bool:
    return transaction.next_id(stock_event) > 1


def events_where(transaction: Transaction, *wanted: Condition, **values: object) -> list[BookedEvent]:
    """Reversed ones too, by record date."""
    found = []
    for row in transaction.execute(_events(*wanted), **values):
        sums: dict[str, Any] = {name: Decimal(getattr(row, name)) if getattr(row, name) else None for name in _DECIMALS}
        event = Event(
            row.kind, row.isin, row.record_date, row.day, row.document, row.reference, row.ratio, row.into_isin,
            totals=tuple(row.totals.split()), ex_date=row.ex_date, **sums,
        )  # fmt: skip
        found.append(BookedEvent(event, row.reversed_on, row.id))
    return found


def booked_events(transaction: Transaction, isin: str) -> list[BookedEvent]:
    return events_where(transaction, _OF_ISIN, isin=isin)


def touching(transaction: Transaction, isin: str) -> list[BookedEvent]:
    """Those of the security, and those that give it."""
    return events_where(transaction, _TOUCHING, isin=isin)


def find_event(transaction: Transaction, name: str) -> BookedEvent:
    """By its reference, or by its break's name. Of several under one reference, the one that stands."""
    number = int(name[1:]) if name[:1].upper() == "V" and name[1:].isdecimal() and len(name) < 11 else 0
    found = events_where(transaction, stock_event.c.reference == name) or events_where(
        transaction, stock_event.c.id == number
    )
    if not (standing := [one for one in found if one.reversed_on is None]):
        cause = f"{name} has been reversed." if found else f"There is no stock event '{name}'."
        raise refusal(cause, "`tierbook events list` shows those that stand.", "reference")
    if len(standing) > 1:
        names = (f"V{one.id} ({one.event})" for one in standing)
        raise refusal(f"'{name}' names {listed(names)}.", "Give one of those names.", "reference")
    return standing[0]


def add_event(transaction: Transaction, number: int, event: Event) -> None:
    sums = {name: "" if getattr(event, name) is None else plain(getattr(event, name)) for name in _DECIMALS}
    own = {
        name: getattr(event, name) for name in ("reference", "kind", "isin", "record_date", "day", "ratio", "ex_date")
    }
    totals = " ".join(sorted(event.totals))
    transaction.execute(stock_event.insert().values(id=number, into_isin=event.into, totals=totals, **own, **sums))


def add_shares(
    transaction: Transaction,
    number: int,
    step_id: int,
    kind: str,
    shares: Shares,
    taxes: Mapping[str, int],
    rates: Mapping[str, Decimal],
    deal: int | None = None,
) -> None:
    """A client's tax stands on their first row."""
    unplaced, rows, before = dict(taxes), [], states(transaction, entitlement.c.event_id == number)
    for row_id, (key, share) in enumerate(shares.items(), transaction.next_id(entitlement)):
        rate = plain(rates[key.client]) if key.client in rates else ""
        rows.append((row_id, number, step_id, kind, deal, *key[1:], *share, unplaced.pop(key.client, 0), rate))
    transaction.direct.insert(entitlement, rows)
    for name, state in states(transaction, entitlement.c.event_id == number).items():
        trail.record(transaction, SUBJECT, name, kind, before.get(name), state)


def states(transaction: Transaction, *wanted: Condition) -> dict[str, trail.State]:
    rows = transaction.execute(select(entitlement).where(*wanted).order_by(entitlement.c.event_id, entitlement.c.id))
    return {
        f"V{number}": {"digest": chain.link("", *map(chain.joined, some))}
        for number, some in groupby(rows, lambda row: row.event_id)
    }


@built_once
def _standing_rows(*kinds: str) -> Query:
    stands = ~exists().where(step.c.reverses == entitlement.c.step_id)
    own = entitlement.c.event_id == bindparam("number"), entitlement.c.kind.in_(kinds)
    return select(entitlement).where(*own, stands).order_by(entitlement.c.id)


def rows_of(transaction: Transaction, number: int, *kinds: str) -> list[Any]:
    """Those whose booking stands."""
    return list(transaction.execute(_standing_rows(*kinds), number=number))


def taxed(transaction: Transaction, number: int) -> tuple[Counter[str], Counter[str]]:
    """By client, the income from the event and its claims, and the tax withheld from it."""
    income, withheld = Counter[str](), Counter[str]()
    for row in (row for row in rows_of(transaction, number, SHARE, CLAIM) if row.client):
        income.update({row.client: row.cents})
        withheld.update({row.client: row.tax})
    return income, withheld


def shares_in(rows: Iterable[Any], isin: str) -> Shares:
    return summed(
        (
            AccountKey(isin, row.account, row.activity, row.nature, row.client, row.running_number, row.pledgee),
            Share(row.held, row.change, row.received, row.cents),
        )
        for row in rows
    )


def from_entries(transaction: Transaction, booked: BookedEvent, before: int) -> Iterator[tuple[AccountKey, Share]]:
    """What the event's steps below that number gave. Money is laid at a key that has only its client."""
    isin, own = booked.event.isin, (step.c.bundle == booked.id, step.c.id < before)
    for table in (entry, cash_entry):
        for side, sign in ((table.c.debit_id, -1), (table.c.credit_id, 1)):
            query = select(*account.c[AccountKey._fields], table.c.quantity).select_from(
                table.join(step).join(account, account.c.id == side)
            )
            for *fields, size in transaction.execute(query.where(*own)):
                key, size = AccountKey(*fields), sign * size
                if key.number == "free":
                    yield AccountKey(isin, "", "", "", key.client), Share(cents=size)
                elif key.number in PERSONAL or key.number in (ELSEWHERE, POOL):
                    yield key._replace(asset=isin), Share(change=size) if key.asset == isin else Share(received=size)


def corrects(transaction: Transaction, number: int, step_id: int) -> bool:
    """Whether the step is among the differences that were booked after the event itself."""
    later = entitlement.c.event_id == number, entitlement.c.kind == SHARE, entitlement.c.step_id > number
    return bool(transaction.scalar(select(entitlement.c.id).where(*later, entitlement.c.step_id <= step_id).limit(1)))
