"""Holding each booked event against what the book now knows of its record date."""

from collections import Counter
from collections.abc import Iterator, Sequence
from datetime import date
from functools import cache
from itertools import groupby
from typing import NamedTuple

from sqlalchemy import Integer, bindparam, func, literal_column, select

from charts.accounts import RESTRICTED
from ledger.entitlements import register
from ledger.entitlements.basis import Basis, History
from ledger.entitlements.deals import to_replace
from ledger.entitlements.sharing import Due, due_from
from ledger.master_data.tax_rates import rates_for, tax_on
from ledger.model.movement import Place
from ledger.model.share import ELSEWHERE, Share, Shares, less, summed
from ledger.problems import counted, listed
from ledger.queries.paging import Query
from ledger.sameness.events import BookedEvent
from ledger.storage.tables import match, operation, statement, statement_line, step, stock_event, withdrawal
from ledger.transaction import Transaction
from ledger.values import money

_NEAR = stock_event.c.isin.in_(bindparam("isins")), stock_event.c.day >= bindparam("day")


class Standing(NamedTuple):
    booked: BookedEvent
    due: Due
    # What is due less what has been booked, and the deals that are still to be replaced.
    differences: Shares
    deals: list[int]
    # By client, the tax that is due at their rate as it now stands for that day, less what was withheld.
    taxes: dict[str, int]

    @property
    def is_stale(self) -> bool:
        return bool(self.deals or self.taxes) or not all(share.is_nothing for share in self.differences.values())

    def __str__(self) -> str:
        def sizes(share: Share) -> str:
            return " and ".join(f"{size:+,}" for size in (share.change, share.received, money(share.cents)) if size)

        said = [
            f"{key.client or key.number}{f' in {key.number}' * (key.number in RESTRICTED)} is due {sizes(share)}"
            for key, share in self.differences.items()
            if not share.is_nothing
        ]
        said += (f"the tax of {client} changes by {money(cents):+,}" for client, cents in self.taxes.items())
        said += [f"it has not replaced {counted(len(self.deals), 'open deal')}"] * bool(self.deals)
        event = self.booked.event
        misfit = f"the {event.kind} {event.code} no longer fits its record date, {event.record_date}"
        return f"{misfit}: {listed(said, most=4)}"

    @property
    def remedy(self) -> str:
        return f"Book the differences with `tierbook events adjust V{self.booked.id}`."


@cache
def _carried_movements() -> Query:
    carried = select(match.c.movement_id).join(step).where(step.c.bundle == bindparam("number"))
    lines = select(*statement_line.c["movement_id", "isin", "quantity"], *statement.c["activity", "nature"]).join(
        statement
    )
    stands = statement.c.id.not_in(select(withdrawal.c.statement_id))
    return lines.where(statement_line.c.movement_id.in_(carried), stands).distinct()


def movements_of(transaction: Transaction, number: int) -> dict[tuple[str, Place], list[int]]:
    """The quantities of the standing movements that the event's steps carry."""
    found: dict[tuple[str, Place], list[int]] = {}
    for row in transaction.execute(_carried_movements(), number=number):
        found.setdefault((row.isin, (row.activity, row.nature)), []).append(row.quantity)
    return found


def _booked_shares(transaction: Transaction, booked: BookedEvent, basis: Basis) -> Shares:
    """An event of the first format has no rows of its own, and its entries say what it gave."""
    rows, isin = register.rows_of(transaction, booked.id, register.SHARE), booked.event.isin
    if rows and rows[0].step_id == booked.id:
        return register.shares_in(rows, isin)
    later = [*rows, *register.rows_of(transaction, booked.id, register.FRACTION, register.SALE)]
    first = {key.client: key for key in reversed(basis.held)}
    given = register.from_entries(transaction, booked, min((row.step_id for row in later), default=2**31 - 1))
    placed = ((key if key.number else first.get(key.client, key), share) for key, share in given)
    return summed([*placed, *register.shares_in(rows, isin).items()])


def _by_owner(differences: Shares) -> Shares:
    """Money that only lies at another of its owner's accounts makes no difference."""
    cents = Counter[str]()
    for key, share in differences.items():
        cents[key.client] += share.cents
    return {
        key: share._replace(cents=0) if key.client and not cents[key.client] else share
        for key, share in differences.items()
    }


def _misrated(transaction: Transaction, booked: BookedEvent) -> dict[str, int]:
    income, withheld = register.taxed(transaction, booked.id)
    rates = rates_for(transaction, booked.event.income, booked.event.isin, booked.event.day, income, is_strict=False)
    gaps = {code: tax_on(income[code], rate) - withheld[code] for code, rate in rates.items()}
    return {code: cents for code, cents in gaps.items() if cents}


def standing_of(transaction: Transaction, booked: BookedEvent, history: History | None = None) -> Standing:
    event = booked.event
    basis = (history or History(transaction, event.isin, event.record_date)).basis(event, booked.id)
    given, confirmed = _booked_shares(transaction, booked, basis), dict[tuple[str, Place], int]()
    for (isin, place), sizes in movements_of(transaction, booked.id).items():
        own = [share for key, share in given.items() if key[2:4] == place and key.number != ELSEWHERE]
        total = sum(share.change if isin == event.isin else share.received for share in own)
        # One side of a gross pair says nothing until the other has come.
        confirmed |= {(isin, place): sum(sizes)} if abs(sum(sizes) - total) <= len(own) else {}
    due = due_from(transaction, event, basis, confirmed)
    deals, taxes = to_replace(transaction, event, booked.id), _misrated(transaction, booked) if event.gross else {}
    return Standing(booked, due, _by_owner(less(due.shares, given)), deals, taxes)


def stale_among(transaction: Transaction, events: Sequence[BookedEvent]) -> Iterator[Standing]:
    standing = sorted((one for one in events if one.reversed_on is None), key=lambda one: one.event.isin)
    for isin, grouped in groupby(standing, lambda one: one.event.isin):
        some = list(grouped)
        history = History(transaction, isin, min(one.event.record_date for one in some))
        yield from (found for one in some if (found := standing_of(transaction, one, history)).is_stale)


@cache
def _disturbances() -> list[Query]:
    """Each gives securities, with the earliest day that what is new says anything of."""
    first_step, first_line = bindparam("first_step", type_=Integer), bindparam("first_line", type_=Integer)
    # As an expression, so that the search starts from what is new and not from each security's whole history.
    new, of_line = step.c.id >= first_step, statement_line.c.isin.concat(literal_column("''"))
    on_own_day = select(operation.c.isin, func.min(step.c.day)).join(step).where(new, operation.c.quantity > 0)
    back = (
        select(operation.c.isin, func.min(operation.c.day))
        .join(step)
        .where(new, step.c.reverses.is_not(None) | (step.c.name == "assign"))
    )
    days = select(of_line, func.min(statement_line.c.day)).select_from(statement_line).group_by(of_line)
    late = days.where(statement_line.c.id.in_(select(match.c.movement_id).where(match.c.step_id >= first_step)))
    stated = days.where(statement_line.c.id >= first_line)
    given = select(*stock_event.c["isin", "record_date"]).where(stock_event.c.id.in_(select(step.c.bundle).where(new)))
    return [
        on_own_day.group_by(operation.c.isin),
        back.group_by(operation.c.isin),
        late,
        stated,
        given,
        given.with_only_columns(*stock_event.c["into_isin", "record_date"]),
    ]


def disturbed_since(transaction: Transaction, first_step: int, first_line: int = 2**31 - 1) -> list[BookedEvent]:
    """The events that the steps, and the statements' lines, from these on may bear on."""
    if not register.has_events(transaction):
        return []
    earliest: dict[str, date] = {}
    for query in _disturbances():
        for isin, day in transaction.execute(query, first_step=first_step, first_line=first_line):
            earliest[isin] = min(day, earliest.get(isin, day))
    near = register.events_where(transaction, *_NEAR, isins=[*earliest], day=min(earliest.values(), default=date.max))
    return [one for one in near if one.event.day >= earliest[one.event.isin] and one.reversed_on is None]
