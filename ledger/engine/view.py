"""The book as a settlement engine needs to see it."""

from collections import Counter
from collections.abc import Collection, Iterator, Sequence
from datetime import date, timedelta
from typing import NamedTuple

from sqlalchemy import BigInteger, cast, func, select

from charts.accounts import DEPOSITORY, PERSONAL
from ledger.model.cover import DELIVERY
from ledger.model.movement import Place
from ledger.model.progress import Progress
from ledger.model.records import AccountKey, Terms
from ledger.posting.batch import Batch
from ledger.queries.conditions import balance_on
from ledger.statements.matching import effect, path_to
from ledger.statements.model import SIMULATED
from ledger.storage.tables import FOREVER, account, entry, span, statement, step
from ledger.transaction import Transaction


class Deal(NamedTuple):
    """An open operation that waits for the Depository."""

    progress: Progress
    due: date
    # What its settlement adds to each general account.
    moves: dict[Place, int]
    # The personal account that an exchange deal sells from or buys into.
    holding: AccountKey | None

    @property
    def terms(self) -> Terms:
        """Of what is still to settle."""
        return self.progress.rest

    @property
    def sells(self) -> bool:
        return next(iter(self.moves.values())) < 0


def open_deals(batch: Batch) -> Iterator[Deal]:
    """Oldest first. An operation with no settlement date is due on the business day after it."""
    numbers = select(span.c.operation_id).where(span.c.closed == FOREVER).order_by(span.c.operation_id)
    for progress in filter(None, map(batch.directory.operation, batch.transaction.execute(numbers).scalars().all())):
        terms, rules = progress.rest, progress.rules
        if not (path := path_to(progress, ("settle", "cure"))):
            continue
        entries = batch.legs.entries(path[-1], terms)
        places = dict.fromkeys(key[2:4] for one in entries for key in one[:2])
        if moves := {place: change for place in places if (change := effect(entries, place))}:
            leg = rules.market and (rules.reserves or rules.buys_into)
            due = terms.settlement_date or batch.settings.calendar_of(terms.isin).add(terms.day, 1)
            yield Deal(progress, due, moves, batch.legs.account(leg, terms) if leg else None)


def available(batch: Batch, deals: Sequence[Deal], day: date) -> dict[AccountKey, int]:
    """What each of the deals' personal accounts holds that day, less what is ordered out otherwise than by a sale."""
    found = {}
    for key in {deal.holding for deal in deals if deal.holding}:
        standings = batch.reservations.standings(batch.positions.get(key), day)
        found[key] = min(one.held - one.claims.get((DELIVERY, date.min), 0) for one in standings)
    return found


def would_uncover(transaction: Transaction, holding: AccountKey, day: date, lost: int) -> bool:
    """Whether the account's sales might overdraw it without that much of its purchases."""
    batch = Batch(transaction)
    standings = batch.reservations.standings(batch.positions.get(holding), day)
    return any(standing._replace(held=standing.held - lost).shortfall for standing in standings)


def cited_totals(transaction: Transaction, day: date) -> Counter[tuple[str, Place]]:
    """What has reached the general accounts, up to the day, otherwise than on a simulated statement."""
    simulated = select(statement.c.source_id).where(statement.c.number.startswith(SIMULATED))
    by_hand = step.c.source_id.is_(None) | step.c.source_id.not_in(simulated)
    totals, key = Counter[tuple[str, Place]](), account.c["asset", "activity", "nature"]
    for side, sign in ((entry.c.debit_id, 1), (entry.c.credit_id, -1)):
        query = select(*key, cast(func.sum(entry.c.quantity), BigInteger))
        query = query.select_from(entry.join(step).join(account, account.c.id == side))
        for isin, activity, nature, size in transaction.execute(
            query.where(account.c.number.in_(DEPOSITORY), entry.c.day <= day, by_hand).group_by(*key)
        ):
            totals[isin, (activity, nature)] += sign * size
    return totals


def holdings_on(transaction: Transaction, isins: Collection[str], day: date) -> dict[AccountKey, int]:
    """The personal and the general accounts of these securities. Credit is positive."""
    query = select(*account.c[AccountKey._fields], balance_on(day))
    rows = transaction.execute(query.where(account.c.asset.in_(isins), account.c.number.in_(PERSONAL | DEPOSITORY)))
    return {AccountKey(*row[:-1]): row[-1] for row in rows}


def first_day(transaction: Transaction) -> date | None:
    found: date | None = transaction.scalar(select(step.c.day).order_by(step.c.day).limit(1))
    return found


def has_entries(transaction: Transaction, isin: str) -> bool:
    return bool(transaction.scalar(select(entry.c.id).where(entry.c.asset == isin).limit(1)))


def known_through(transaction: Transaction) -> date:
    """The last day whose settlements the book must have: it is closed, or a later one has been reported."""
    stated: date | None = transaction.scalar(select(func.max(statement.c.day)))
    return max(transaction.settings.closed_through or date.min, stated - timedelta(1) if stated else date.min)
