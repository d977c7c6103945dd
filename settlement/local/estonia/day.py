"""The register's day in a book: taking in what is booked, playing the others, and booking what comes of it."""

from datetime import date, datetime, time, timedelta

from ledger.engine.view import Deal, available
from ledger.posting.batch import Batch
from ledger.transaction import Transaction
from settlement.estonia import cycle, schedule
from settlement.estonia.orders import WAITING
from settlement.estonia.register import FREE
from settlement.estonia.schedule import at
from settlement.local.cover import uncovered
from settlement.local.delivery import Delivery
from settlement.local.estonia import intake, others
from settlement.local.estonia.follower import Follower
from settlement.local.estonian_ties import Ties
from settlement.local.state import State


def _hold_back(transaction: Transaction, ties: Ties, deals: dict[int, Deal], failing: set[str]) -> None:
    """A sale that the book could not settle: a short one, or one with a step that is dated later."""
    register = ties.register
    due = [
        (register.market.open[tie.movement], deals[tie.operation])
        for tie in ties.open
        if tie.movement in register.market.open and register.market.open[tie.movement].due <= register.today
    ]
    everything, able = list(deals.values()), [deal for movement, deal in due if movement.id not in failing]
    lacking = uncovered(able, everything, available(Batch(transaction), everything, register.today))
    for movement, deal in due:
        movement.held_back = (deal.sells and deal in lacking) or deal.progress.last_day > register.today


def _hold_back_orders(transaction: Transaction, ties: Ties) -> set[str]:
    """The book has no entry for a move of an account, or for a transfer between its clients, until that is made.

    So each waits while the book needs its securities for something else. Returns the moves that wait.
    """
    register, waiting = ties.register, set[str]()
    moves = [order for order in register.orders.values() if order.status == WAITING]
    inside = [
        (movement, transfer)
        for movement, transfer in register.open_of(FREE)
        if movement.due <= register.today and not ties.is_from_book(movement.id)
        if all(register.folios[one.folio].place for one in transfer.allocations)
    ]
    spare = intake.spare_holdings(transaction, ties) if moves or inside else {}
    for movement, transfer in sorted(inside, key=lambda pair: not pair[1].answer):
        source, target = (ties.holding(one.folio, movement.isin) for one in transfer.allocations)
        debit, credit = transfer.allocations
        is_claimed = source in spare and source != target and not debit.pledge
        movement.held_back = (is_claimed and spare[source] < movement.quantity) or (
            source != target and intake.is_left_behind(transaction, register.folios[credit.folio])
        )
        if is_claimed and transfer.answer and not movement.held_back:
            spare[source] -= movement.quantity
    for order in moves:
        for folio in register.named(order["folio_out"], order.by):
            for isin, size in register.holdings(folio).items():
                if spare.get(ties.holding(folio.number, isin), size) < size:
                    order.reason = f"§3.5.5: it waits, since the book has other claims on the account's {isin}"
                    waiting.add(order.key)
    return waiting


def advance(delivery: Delivery, state: State, until: datetime) -> None:
    """Move the clock on within its day."""
    ties, transaction = state.estonia, delivery.transaction
    register, us = ties.register, transaction.settings.participant
    deals = intake.take_in(transaction, ties)
    waiting = _hold_back_orders(transaction, ties)
    if register.calendar.is_open(register.today) and until > max(register.now, at(register.today, schedule.OPENS)):
        failing = {name for name, failure in state.failures.items() if register.today < (failure.until or date.max)}
        cycle.advance(register, at(register.today, schedule.OPENS))
        others.play(ties, us, failing | waiting)
        _hold_back(transaction, ties, deals, failing)
        cycle.advance(register, min(until, at(register.today, schedule.AMOUNTS_REPORTED)))
        others.pay(register)
    cycle.advance(register, until)
    Follower(delivery, ties).follow()


def open_day(delivery: Delivery, state: State, day: date) -> None:
    """First run the days on which Estonia works and the book's calendar does not, unless the book has closed them."""
    register, closed = state.estonia.register, delivery.transaction.settings.closed_through or date.min
    for number in range(0 if register.now == datetime.min else (day - register.today).days):
        earlier = register.today + timedelta(bool(number))
        register.now = max(register.now, at(earlier, time.min))
        if earlier > closed and register.calendar.is_open(earlier) and register.now.time() < schedule.CLOSES:
            advance(delivery, state, at(earlier, time.max))
    register.now = max(register.now, at(day, time.min))


def is_in_use(transaction: Transaction, state: State) -> bool:
    return bool(state.estonia.register.orders or state.estonia.isins(transaction))


def run_day(delivery: Delivery, state: State, day: date) -> None:
    if is_in_use(delivery.transaction, state):
        open_day(delivery, state, day)
        advance(delivery, state, at(day, time.max))
