"""The schedule and the calendar of the book's auctions (§8, §9), with what was distributed to the firm (§38)."""

from datetime import date, timedelta
from decimal import Decimal

from auctions.book.bids import bids_report
from auctions.book.records import find_auction
from auctions.orders import CALENDAR
from ledger.master_data import auctions
from ledger.queries.report import Report, Row, listing
from ledger.transaction import Transaction


def schedule(transaction: Transaction, first: date | None = None, last: date | None = None) -> Report:
    rows: list[Row] = []
    for code in auctions.states(transaction, auctions.AUCTION):
        auction = find_auction(transaction, code)
        terms, day = auction.terms, auction.day or auction.terms.settlement
        if not (first or date.min) <= day <= (last or date.max):
            continue
        maturity = None if auction.redemption else terms.maturity
        # A reversal withdraws a result. One that waits to be booked still binds the firm, until it is terminated (§38).
        bids = [row for row in bids_report(transaction, code) if row["status"] != "reversed"]
        executed = sum((row["executed"] or Decimal(0) for row in bids), Decimal(0))
        ended = sum((row["executed"] for row in bids if row["status"] == "terminated"), Decimal(0))
        rows.append({
            "auction": code, "date": day, "isin": auction.isin, "payment_date": terms.settlement,
            "days": maturity and (maturity - terms.settlement).days, "redemption_date": maturity,
            "in_schedule_by": CALENDAR.on_or_after(day.replace(day=1)),
            "in_calendar_by": CALENDAR.add(day - timedelta(day.weekday()), -1),
            "executed": executed, "terminated": ended, "distributed": executed - ended,
        })  # fmt: skip
    names = "auction date@ isin days% payment_date@ redemption_date@ (in_schedule_by@) (in_calendar_by@) "
    names += "executed$ terminated$ distributed$"
    return listing("Auction schedule", names, sorted(rows, key=lambda row: row["date"]), "No auction is recorded.")
