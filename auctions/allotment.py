"""Allotment (§25-29), linked switch auctions (§18) and terminated transactions (§38)."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from decimal import Decimal
from fractions import Fraction
from itertools import groupby
from typing import NamedTuple

from auctions.orders import Auction, Order
from auctions.pricing import coupon_at, price_at, rounded
from ledger.model.debt import DebtTerms
from ledger.problems import listed, refusal
from ledger.values import money, shared_out, value_in_cents


class Fill(NamedTuple):
    order: Order
    securities: int = 0
    rate: Decimal | None = None
    price: Decimal | None = None
    amount: Decimal = Decimal("0.00")
    terminated: bool = False


@dataclass(frozen=True)
class Result:
    auction: Auction
    # With the coupon, where the auction has set it.
    terms: DebtTerms
    fills: list[Fill]
    average_yield: Decimal | None = None
    # Why the auction did not take place, if it did not.
    not_held: str = ""

    def nominal(self, fill: Fill) -> Decimal:
        return fill.securities * self.terms.nominal

    @property
    def allotted(self) -> Decimal:
        """§38: a terminated transaction reduces this, and no other result."""
        return sum((self.nominal(fill) for fill in self.fills if not fill.terminated), Decimal(0))

    @property
    def turnover(self) -> Decimal:
        return sum((fill.amount for fill in self.fills), Decimal("0.00"))


def _pro_rata(available: int, sizes: dict[int, int]) -> dict[int, int]:
    return sizes if sum(sizes.values()) <= available else shared_out(available, sizes)


def _competitive(auction: Auction, sizes: dict[int, int], rates: dict[int, Decimal]) -> dict[int, int]:
    """§26, §27: the best yield first, and in proportion at the last one."""
    sign, left, given = -1 if auction.redemption else 1, int(auction.securities(auction.amount)), dict[int, int]()
    within = [
        place for place, rate in rates.items() if auction.threshold is None or sign * rate <= sign * auction.threshold
    ]
    for _, places in groupby(sorted(within, key=lambda place: sign * rates[place]), rates.__getitem__):
        shares = _pro_rata(left, {place: sizes[place] for place in places})
        given, left = given | shares, left - sum(shares.values())
    return given


def _transaction(fills: Sequence[Fill], name: str) -> int:
    """The place of the executed order named as ORDER or PARTICIPANT/ORDER. Participants number their own orders."""
    found = {
        place: full
        for place, fill in enumerate(fills)
        if fill.securities and name in (fill.order.order, full := f"{fill.order.participant}/{fill.order.order}")
    }
    if not found:
        raise refusal(f"No transaction was concluded for {name}.", "Name orders that were executed.", "terminated")
    if len(found) > 1:
        raise refusal(
            f"Several participants have an order {name}.", f"Name {listed(found.values(), 'or')}.", "terminated"
        )
    return next(iter(found))


def allot(auction: Auction, orders: Sequence[Order], terminated: Collection[str] = ()) -> Result:
    """The orders are as `order_book` gives them, earliest first."""
    sizes = {
        place: int(auction.securities(one.nominal or Decimal(0))) for place, one in enumerate(orders) if not one.invalid
    }
    rates = {place: rate for place in sizes if (rate := orders[place].rate) is not None}
    given, others = (
        _competitive(auction, sizes, rates),
        {place: size for place, size in sizes.items() if place not in rates},
    )
    nothing = Result(auction, auction.terms, [Fill(order) for order in orders])
    if not (rates if auction.amount else others):
        return replace(nothing, not_held=f"§29.1: no {'' if auction.amount else 'non-'}competitive order was received")
    if auction.amount and not given:
        return replace(nothing, not_held="§29.2: no competitive order is within the threshold yield")
    sold = sum(given.values())
    average = (
        rounded(sum(Fraction(rates[place]) * size for place, size in given.items()) / Fraction(sold), 3)
        if sold
        else auction.announced_yield
    )
    assert average is not None
    terms = auction.terms_with(coupon_at(average)) if auction.sets_coupon else auction.terms
    offered = auction.non_competitive_amount
    given |= others if offered is None else _pro_rata(int(auction.securities(offered)), others)
    usual = average if auction.announced_yield is None else auction.announced_yield
    prices = {rate: price_at(terms, rate).price for rate in {rates.get(place, usual) for place in given}}
    fills = list(nothing.fills)
    for place, size in given.items():
        if size:
            rate = rates.get(place, usual)
            amount = money(value_in_cents(size, prices[rate]))
            fills[place] = Fill(orders[place], size, rate, prices[rate], amount)
    for name in terminated:
        place = _transaction(fills, name)
        fills[place] = fills[place]._replace(terminated=True)
    return Result(auction, terms, fills, average)


def _pairs(bids: Sequence[Order], offers: Sequence[Order]) -> list[tuple[int, int]]:
    def key(order: Order) -> object:
        return order.participant, order.nominal, order.category or "", order.client or ""

    waiting: dict[object, list[int]] = {}
    for place, offer in enumerate(offers):
        if not offer.invalid:
            waiting.setdefault(key(offer), []).append(place)
    return [
        (place, waiting[key(bid)].pop(0)) for place, bid in enumerate(bids) if not bid.invalid and waiting.get(key(bid))
    ]


def _never_fits(auction: Auction, order: Order) -> bool:
    """It is beyond the threshold yield, or larger than all that is on offer."""
    on_offer = auction.non_competitive_amount if order.rate is None else auction.amount
    if on_offer is not None and (order.nominal or 0) > on_offer:
        return True
    if order.rate is None or auction.threshold is None:
        return False
    return order.rate < auction.threshold if auction.redemption else order.rate > auction.threshold


def switch(
    issue: Auction, bids: Sequence[Order], redemption: Auction, offers: Sequence[Order]
) -> tuple[Result, Result]:
    """§18: an order is executed whole in both auctions or in neither.

    While any pair is executed only in part, or in one auction alone, one such pair is cancelled and both auctions
    are allotted again. One that could not be executed even alone goes first, and otherwise the latest.
    """
    pairs, books = _pairs(bids, offers), [list(bids), list(offers)]

    def cancel(side: int, place: int, why: str) -> None:
        books[side][place] = replace(books[side][place], invalid=books[side][place].invalid or f"§18: {why}")

    for side, book in enumerate(books):
        for place in set(range(len(book))) - {pair[side] for pair in pairs}:
            cancel(side, place, "no order in the other auction has the same size, category and client")
    while True:
        results = allot(issue, books[0]), allot(redemption, books[1])
        done = {
            pair: {one.nominal(one.fills[place]) for one, place in zip(results, pair, strict=True)} for pair in pairs
        }
        broken = [pair for pair, sizes in done.items() if sizes not in ({0}, {bids[pair[0]].nominal})]
        if not broken:
            return results
        hopeless = [
            one for one in broken if _never_fits(issue, bids[one[0]]) or _never_fits(redemption, offers[one[1]])
        ]
        pairs.remove(gone := (hopeless or broken)[-1])
        for side, place in enumerate(gone):
            cancel(side, place, "it cannot be executed whole in both auctions")
