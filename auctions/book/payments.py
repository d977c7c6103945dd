"""The coupons and redemptions that follow from securities' terms (Accounting Instruction §71)."""

from collections.abc import Iterator
from dataclasses import replace
from datetime import date

from auctions.book.records import kept
from auctions.orders import CALENDAR
from auctions.pricing import cash_flows, rounded
from ledger.entitlements.register import booked_events
from ledger.events.distribution import book_event
from ledger.master_data.tax_rates import INTEREST, all_rates
from ledger.model.debt import DebtTerms
from ledger.model.event import Event
from ledger.outcome import Outcome
from ledger.problems import refusal
from ledger.queries.report import Report, Row, listing
from ledger.queries.selection import Selection
from ledger.reports.holdings import holders
from ledger.sameness.events import is_same
from ledger.transaction import Transaction
from ledger.values import PRICE_PLACES, money, value_in_cents


def _unpaid(transaction: Transaction) -> Iterator[tuple[Event, int]]:
    """Each payment that is not booked, with the securities held on its record date or else now.

    One that falls on a holiday is made on the next business day, to the holders of the last day before that
    on which the security settles.
    """
    for isin, terms in kept(transaction, DebtTerms).items():
        booked = [one.event for one in booked_events(transaction, isin) if one.reversed_on is None]
        for day, coupon, principal in cash_flows(terms):
            paid_on = CALENDAR.on_or_after(day)
            record_date = transaction.settings.calendar_of(isin).add(paid_on, -1)
            held = sum(row["held"] for row in holders(transaction, Selection(last=record_date, isin=isin)))
            for kind, size in (("coupon", coupon), ("redemption", principal)):
                event = Event(kind, isin, record_date, paid_on, price=rounded(size, PRICE_PLACES).normalize())
                if size and held and not any(is_same(event, other) for other in booked):
                    yield event, held


def payments(transaction: Transaction, day: date) -> Report:
    rows: list[Row] = [
        {"id": event.code, "date": event.day, "isin": event.isin, "kind": event.kind, "record_date": event.record_date}
        | {"each": event.price, "held": held, "amount": money(value_in_cents(held, event.price or money(0)))}
        | {"status": "due" if event.day <= day else ""}
        for event, held in sorted(_unpaid(transaction), key=lambda pair: (pair[0].day, pair[0].isin))
    ]
    return listing(
        "Coupons and redemptions", "date@ isin kind record_date@ each$ held# amount$ status", rows, "None is coming."
    )


def due_count(transaction: Transaction, day: date) -> int:
    return sum(event.day <= day for event, _ in _unpaid(transaction))


def pay_next(transaction: Transaction, isin: str, day: date, document: str) -> tuple[Outcome, Report]:
    """Book the security's earliest payment that is due by the day: on its own day, unless that is closed.

    A coupon is gross if the book has rates of tax on interest.
    """
    event = next((event for event, _ in _unpaid(transaction) if event.isin == isin and event.day <= day), None)
    if event is None:
        raise refusal(
            f"No coupon or redemption of {isin} is due by {day}.", "`tierbook auction payments` lists them.", "isin"
        )
    closed = transaction.settings.closed_through
    if event.kind == "coupon" and any(one.income == INTEREST for one in all_rates(transaction)):
        event = replace(event, price=None, gross=event.price)
    return book_event(
        transaction, replace(event, document=document, day=day if closed and event.day <= closed else event.day)
    )
