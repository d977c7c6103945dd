"""Booking what an auction allotted (Accounting Instruction §68-70), from the real notice or from a local run."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from datetime import date
from decimal import Decimal
from typing import Any, NamedTuple

from auctions import publications
from auctions.allotment import Result, allot
from auctions.book.bids import bids_report, notice_of, orders_of
from auctions.book.records import Bid, bids_of, find_auction, has_results, keep, set_terms
from auctions.orders import Auction, Order, order_book
from auctions.pricing import price_at
from ledger.actions.operations import book_requests, numbered_in
from ledger.controls.four_eyes import controlled
from ledger.model.request import Request
from ledger.outcome import Outcome
from ledger.problems import Origin, Problem, Refusal, listed, refusal, refuse_any
from ledger.reports.effects import free_balance
from ledger.transaction import Transaction
from ledger.values import money, value_in_cents


class Execution(NamedTuple):
    """One line of the participant's notice (§30)."""

    nominal: Decimal
    executed: Decimal
    rate: Decimal | None = None
    price: Decimal | None = None
    turnover: Decimal | None = None
    transaction: str = ""
    order: str = ""
    capacity: str = ""
    isin: str = ""
    participant: str = ""
    settlement_date: date | None = None
    origin: Origin | None = None


def _whose(line: Execution, waiting: Sequence[Order], lines: Sequence[Execution]) -> Order:
    """By our order number if the notice has it. Otherwise by size, capacity and yield, and never by a guess."""
    alike = [one for one in waiting if one.nominal == line.nominal and line.capacity in ("", one.category)]
    fitting = (
        [one for one in alike if one.order == line.order]
        if line.order
        else [one for one in alike if one.rate == line.rate]
    )
    fitting += [one for one in alike if one.rate is None and not line.order and one not in fitting]
    if not fitting:
        raise refusal(
            f"No bid of ours is for {line.nominal:,} at {line.rate}%.",
            "Check that the notice is this auction's.",
            "nominal",
        )
    twins = [
        other
        for other in lines
        if (other.nominal, other.rate, other.capacity) == (line.nominal, line.rate, line.capacity)
    ]
    same_yield = [one for one in fitting if one.rate == line.rate]
    if len(fitting) > 1 and (len(twins) < len(same_yield or fitting) or len({other.executed for other in twins}) > 1):
        cause = f"The line fits the bids {listed(one.order for one in fitting)}, which were not executed alike."
        raise refusal(cause, "Add an `order` column that says which is which.", "nominal")
    return fitting[0]


def _checked(auction: Auction, line: Execution, bid: Bid, us: str, warnings: list[Problem]) -> Bid:
    for field, given, ours in (
        ("isin", line.isin, auction.isin),
        ("participant", line.participant, us),
        ("settlement_date", line.settlement_date, auction.terms.settlement),
    ):
        if given and given != ours:
            raise refusal(
                f"The notice has {given}, and the auction {ours}.", "Check that it is the right notice.", field
            )
    securities = auction.securities(line.executed)
    if securities.denominator != 1 or not 0 <= line.executed <= bid.nominal:
        raise refusal(
            f"{line.executed:,} is not a whole number of securities within the order.", "Check the notice.", "executed"
        )
    if not securities:
        return replace(bid, executed=Decimal(0))
    if line.price is None or line.turnover is None or line.rate is None or not line.transaction:
        raise refusal(
            "An executed order needs its transaction number, yield, price and turnover.",
            "Check the notice.",
            "turnover",
        )
    if bid.rate is not None and line.rate != bid.rate:
        cause = f"{bid.order} was bid at {bid.rate}%, and the notice has {line.rate}% (§26). The notice was booked."
        warnings.append(Problem(cause, "Check that the notice is this auction's.", origin=line.origin))
    price = price_at(auction.terms, line.rate).price
    if (worked_out := money(value_in_cents(int(securities), price))) != line.turnover:
        cause = (
            f"The turnover of {bid.order} is {line.turnover:,}, where Annex 2 gives {worked_out:,}. "
            f"The notice's figure was booked."
        )
        warnings.append(Problem(cause, "Check the auction's terms in the book.", origin=line.origin))
    return replace(bid, executed=line.executed, price=line.price, amount=line.turnover, transaction=line.transaction)


def _with_coupon(transaction: Transaction, code: str, lines: Sequence[Execution], coupon: Decimal | None) -> Auction:
    """The auction, after recording the coupon if it has set one."""
    auction = find_auction(transaction, code)
    if coupon is not None and not auction.sets_coupon and coupon != (auction.terms.coupon or 0):
        raise refusal(
            f"{code} has the coupon {auction.terms.coupon or 0}.",
            "Leave the coupon out. `tierbook auction terms` corrects what the security pays.",
            "coupon",
        )
    if auction.sets_coupon and any(line.executed for line in lines):
        if coupon is None:
            raise refusal(
                "This auction set the bond's coupon (Annex 2 §9).", "Give it, from the published results.", "coupon"
            )
        auction = replace(auction, terms=auction.terms_with(coupon))
        set_terms(transaction, auction.isin, auction.terms)
        keep(transaction, code, auction)
    return auction


def _executed(
    transaction: Transaction, auction: Auction, bids: dict[str, Bid], lines: Sequence[Execution]
) -> tuple[dict[str, Bid], list[Problem]]:
    """Every bid with what the notice says of it, and warnings."""
    waiting, problems, warnings = orders_of(transaction, auction, list(bids.values())), list[Problem](), list[Problem]()
    done, rest = {order: replace(bid, executed=Decimal(0)) for order, bid in bids.items()}, list(lines)
    for line in lines:
        try:
            waiting.remove(order := _whose(line, waiting, rest))
            done[order.order] = _checked(auction, line, bids[order.order], transaction.settings.participant, warnings)
        except Refusal as refused:
            problems += (problem.at(line.origin) for problem in refused.problems)
        rest.remove(line)
    refuse_any(problems)
    numbers = [bid.transaction for bid in done.values() if bid.transaction]
    if len(set(numbers)) < len(numbers):
        raise refusal("The notice gives one transaction number to two orders.", "Check the notice.")
    return done, warnings


def _notice(arguments: Mapping[str, Any]) -> object:
    return arguments["code"], [line._replace(origin=None) for line in arguments["lines"]]


@controlled("auction-results", _notice)
def book_results(
    transaction: Transaction, code: str, lines: Sequence[Execution], coupon: Decimal | None = None
) -> Outcome:
    """A bid that the notice leaves out was not executed. Importing the same notice again changes nothing."""
    auction = _with_coupon(transaction, code, lines, coupon)
    bids = {bid.order: bid for bid in bids_of(transaction, code) if not bid.cancelled}
    done, warnings = _executed(transaction, auction, bids, lines)
    if (
        has_results(list(bids.values()))
        and done != bids
        and any(row["status"] in ("allotted", "settled") for row in bids_report(transaction, code))
    ):
        raise refusal(f"{code} already has other results.", "Reverse its operations first.")
    for bid in done.values():
        keep(transaction, f"{code}/{bid.order}", bid)
    requests, left = list[Request](), dict[str, Decimal | int]()
    for bid in (bid for bid in done.values() if bid.executed):
        request, booked = _request(auction, code, bid), numbered_in(transaction, notice_of(code), bid.transaction)
        if auction.redemption and (booked is None or booked.void):
            spare = left.get(bid.client, free_balance(transaction, bid.client, auction.isin))
            if spare < (request.quantity or 0):
                cause = f"{bid.client} has only {spare:,} of {request.quantity:,} free, so {bid.order} was not booked."
                warnings.append(Problem(cause, "Import the notice again once they have them."))
                continue
            left[bid.client] = spare - (request.quantity or 0)
        requests.append(request)
    outcome = book_requests(transaction, requests)
    outcome.warnings[:0] = warnings
    return outcome


def _request(auction: Auction, code: str, bid: Bid) -> Request:
    """An early redemption is a sale to the Ministry against payment."""
    name, due = "otc-sell" if auction.redemption else "auction-buy", auction.terms.settlement
    request = Request(
        auction.day or due, name, "", bid.transaction, auction.isin, bid.client, price=bid.price, amount=bid.amount
    )
    quantity = int(auction.securities(bid.executed or Decimal(0)))
    return replace(request, quantity=quantity, settlement_date=due, document=notice_of(code), numbered_by_document=True)


def run_locally(transaction: Transaction, code: str, others: Sequence[Order]) -> Result:
    """Allot our bids beside other participants' orders. Nothing is booked."""
    auction = find_auction(transaction, code)
    if any(order.participant == transaction.settings.participant for order in others):
        raise refusal(
            "The other orders include some of our own.", "Take those as bids, or give them another participant."
        )
    return allot(auction, order_book(auction, [*orders_of(transaction, auction, bids_of(transaction, code)), *others]))


def book_local_result(transaction: Transaction, code: str, result: Result) -> Outcome:
    settings = transaction.settings
    if not settings.has_local_depository:
        raise refusal(
            "This book is a real record, and a simulated auction must never enter it.",
            "Look with --dry-run, and import the real results.",
        )
    if not any(fill.order.participant == settings.participant for fill in result.fills):
        raise refusal(f"We have no bid in {code}.", "Take one first.")
    lines = [
        Execution(
            row["nominal"],
            row["executed"],
            row["yield"],
            row["price"],
            row["turnover"],
            row["transaction"],
            row["order"],
        )
        for row in publications.notice(result, settings.participant)
        if row["order"]
    ]
    return book_results(transaction, code, lines, result.terms.coupon)


def forward(transaction: Transaction, code: str, day: date) -> Outcome:
    """§70: order the delivery of what was bought for other intermediaries, once it has settled."""
    auction = find_auction(transaction, code)
    requests = [
        Request(
            day,
            "fop-out",
            "",
            f"F{row['transaction']}",
            auction.isin,
            row["client"],
            quantity=int(auction.securities(row["executed"])),
            document=f"Auction {code}",
            numbered_by_document=True,
        )
        for row in bids_report(transaction, code)
        if row["forward"]
        and row["status"] == "settled"
        and not auction.redemption
        and not ((sent := numbered_in(transaction, f"Auction {code}", f"F{row['transaction']}")) and not sent.void)
    ]
    return book_requests(transaction, requests)
