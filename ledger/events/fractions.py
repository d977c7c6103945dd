"""Paying owners for the fractions that rounding down has cost them."""

from datetime import date
from decimal import Decimal
from fractions import Fraction
from math import floor

from ledger.controls.four_eyes import controlled
from ledger.entitlements import register
from ledger.entitlements.sharing import Due, fractions_of
from ledger.entitlements.standing import standing_of
from ledger.events.payments import Payments
from ledger.events.securities import Securities
from ledger.model.progress import Progress
from ledger.model.records import AccountKey
from ledger.model.share import Share, Shares, less
from ledger.outcome import Outcome
from ledger.posting.batch import Batch
from ledger.problems import refusal
from ledger.sameness import waiting
from ledger.sameness.events import BookedEvent
from ledger.transaction import Transaction
from ledger.values import check_price, shared_out, value_in_cents


def pay_for_fractions(batch: Batch, booked: BookedEvent, due: Due, price: Decimal, day: date) -> Shares:
    """Books what is due at this price less what has been paid, and returns that."""
    event, transaction = booked.event, batch.transaction
    fractions = fractions_of(event, due.basis)
    # A paid reduction has paid for all that was taken, so only what it left in 242 remains.
    units = sum(one.total - one.shared for one in due.changes) if due.price else sum(fractions.values())
    total = floor(units * Fraction(price) * 100 + Fraction(1, 2))
    weights = {key: int(size * event.proportion.denominator) for key, size in fractions.items()}
    wanted = {key: Share(cents=cents) for key, cents in (shared_out(total, weights) if weights else {}).items()}
    shares = less(wanted, register.shares_in(register.rows_of(transaction, booked.id, register.FRACTION), event.isin))
    first, payments = batch.writer.next_step, Payments(batch, event, day)
    for key, share in shares.items():
        payments.post(("income", "income-back"), share.cents, key.client)
    if shares:
        batch.save()
        register.add_shares(
            transaction, booked.id, first, register.FRACTION, shares, {}, {key.client: price for key in shares}
        )
    return shares


def _trade(
    batch: Batch,
    booked: BookedEvent,
    securities: Securities,
    pools: list[Progress],
    key: AccountKey,
    quantity: int,
    price: Decimal,
    day: date,
) -> None:
    """The buyer takes so many from 242, or with a quantity below zero gives them back."""
    first, cents = batch.writer.next_step, value_in_cents(abs(quantity), price) * (-1 if quantity > 0 else 1)
    securities.from_pools(pools, "assign", abs(quantity), key)
    Payments(batch, booked.event, day).post(("income", "income-back"), cents, key.client)
    batch.save()
    share = Share(received=quantity, cents=cents) if booked.event.into else Share(change=quantity, cents=cents)
    register.add_shares(batch.transaction, booked.id, first, register.SALE, {key: share}, {}, {key.client: price})


def take_back_sold(batch: Batch, booked: BookedEvent, due: Due, day: date) -> None:
    """After differences that leave fewer fractions than have gone from 242."""
    event, isin = booked.event, booked.event.into or booked.event.isin
    rows = register.rows_of(batch.transaction, booked.id, register.SALE)
    for change in (one for one in due.changes if one.isin == isin):
        securities = Securities(batch, event, booked.id, day, isin, change.place)
        owed = sum(one.remaining for one in securities.pools("event-debit")) - max(change.shared - change.total, 0)
        for key, share in register.shares_in(rows, isin).items():
            if key[2:4] == change.place and (size := min(owed, share.change + share.received)) > 0:
                _trade(
                    batch, booked, securities, securities.pools("event-debit"), key, -size, Decimal(rows[-1].rate), day
                )
                batch.warn(f"{key.client} gave back {size:,} that were bought as fractions, at the same price.")
                owed -= size
        if owed > 0:
            remedy = f"Take them back with `tierbook post event-debit assign --reference {event.code} --client C`."
            batch.warn(f"{owed:,} {isin} were assigned from 242 that it no longer has.", remedy)


def _sell(batch: Batch, booked: BookedEvent, due: Due, price: Decimal, day: date, buyer: str) -> None:
    """The whole securities that the fractions add up to, as far as they are still in 242."""
    event, isin = booked.event, booked.event.into or booked.event.isin
    for change in (one for one in due.changes if one.isin == isin):
        securities = Securities(batch, event, booked.id, day, isin, change.place)
        pools = securities.pools("event-credit", "event-remainder")
        others = max(change.totals().start - change.shared, 0)
        if (quantity := min(change.total - change.totals().start, sum(one.remaining for one in pools) - others)) <= 0:
            continue
        if not buyer:
            batch.warn(
                f"{quantity:,} {isin} stay in 242.",
                "Their `return` step sends them back, once the Depository has taken them.",
            )
            continue
        owner = batch.directory.owner(buyer, "buyer")
        key = AccountKey(isin, owner.current, *change.place, owner.code, owner.usual_number)
        _trade(batch, booked, securities, pools, key, quantity, price, day)


@controlled("fractions", waiting.of_fractions)
def book_fractions(transaction: Transaction, name: str, price: Decimal, day: date, buyer: str = "") -> Outcome:
    """`price` is for one whole security. The buyer pays it for those in 242, and the rest comes through the bank."""
    batch, booked = Batch(transaction), register.find_event(transaction, name)
    standing = standing_of(transaction, booked)
    check_price(price)
    if standing.is_stale:
        raise refusal(f"First {standing}.", standing.remedy)
    if day < booked.event.day or not fractions_of(booked.event, standing.due.basis):
        cause = f"{day} is before the event." if day < booked.event.day else f"{booked.event.code} left no fractions."
        raise refusal(cause, "Check the event and the date.", "date")
    with batch.bundled(into=booked.id):
        pay_for_fractions(batch, booked, standing.due, price, day)
        _sell(batch, booked, standing.due, price, day, buyer)
    outcome = batch.finish()
    outcome.added, outcome.already = int(bool(outcome.steps)), int(not outcome.steps)
    return outcome
