"""Prices, yields and cash flows in exact decimals (Annex 2).

§6.3, §7.3 and §13.1 add accrued interest to a sum that already holds it. Here the discounted cash flows are the price
with accrued interest, which is what published auctions have paid.
"""

from datetime import date
from decimal import ROUND_FLOOR, ROUND_HALF_UP, Decimal, localcontext
from fractions import Fraction
from typing import NamedTuple

from ledger.model.debt import BILL, EUROBOND, DebtTerms
from ledger.problems import refusal
from ledger.values import plain

_DIGITS = 50
_LOWEST_YIELD, _HIGHEST_YIELD = Decimal(-50), Decimal(1000)


class Price(NamedTuple):
    """For one security."""

    price: Decimal
    clean: Decimal
    accrued: Decimal


class CashFlow(NamedTuple):
    day: date
    coupon: Fraction
    principal: Fraction


def rounded(number: Decimal | Fraction, places: int) -> Decimal:
    with localcontext(prec=200):
        exact = number if isinstance(number, Decimal) else Decimal(number.numerator) / number.denominator
        return exact.quantize(Decimal(1).scaleb(-places), ROUND_HALF_UP) + 0


def coupon_at(average_yield: Decimal) -> Decimal:
    """§9: the coupon that an auction sets. Adding zero takes the sign off a negative zero."""
    return max(average_yield.quantize(Decimal("0.1"), ROUND_FLOOR), Decimal("0.0")) + 0


def cash_flows(terms: DebtTerms) -> list[CashFlow]:
    """What one security pays after the settlement."""
    flows = (
        CashFlow(end, terms.interest(start, end), Fraction(terms.nominal) * (end == terms.maturity))
        for start, end in terms.periods()
        if end > terms.settlement
    )
    return [flow for flow in flows if flow.coupon or flow.principal]


def _discounted(terms: DebtTerms, flows: list[CashFlow], rate: Decimal) -> Fraction:
    if terms.kind == BILL:
        growth = 1 + Fraction(rate) / 100 * (terms.maturity - terms.settlement).days / 360
        if growth <= 0:
            raise refusal(f"A yield of {rate}% gives this bill no price.", "Check the yield.", "yield")
        return Fraction(terms.nominal) / growth
    # A domestic bond compounds yearly whatever its coupons, and a Eurobond with each coupon.
    per_year = terms.frequency if terms.kind == EUROBOND else 1
    with localcontext(prec=_DIGITS):
        base, total = 1 + rate / 100 / per_year, Decimal(0)
        for day, coupon, principal in flows:
            periods = (terms.position(day) - terms.position(terms.settlement)) * per_year / terms.frequency
            total += rounded(coupon + principal, 30) / base ** rounded(periods, 40).normalize()
    return Fraction(total)


def check_yield(rate: Decimal) -> None:
    if not _LOWEST_YIELD <= rate <= _HIGHEST_YIELD:
        raise refusal(
            f"{rate} is not a possible yield.",
            f"Give it in per cent, from {_LOWEST_YIELD} to {_HIGHEST_YIELD}.",
            "yield",
        )


def price_at(terms: DebtTerms, rate: Decimal) -> Price:
    terms.check()
    check_yield(rate)
    full, accrued = _discounted(terms, cash_flows(terms), rate), terms.accrued()
    with localcontext(prec=200):
        if terms.kind != EUROBOND:
            return Price(rounded(full, 6), rounded(full, 6) - rounded(accrued, 6), rounded(accrued, 6))
        # §12: for each 100 of nominal value, the clean price has three places and accrued interest twelve.
        hundreds = terms.nominal / 100
        clean, interest = (
            rounded(part / Fraction(hundreds), places) * hundreds
            for part, places in ((full - accrued, 3), (accrued, 12))
        )
        return Price(
            *(
                max(Decimal(plain(part)), rounded(part, 6), key=lambda one: len(str(one)))
                for part in (clean + interest, clean, interest)
            )
        )


def yield_at(terms: DebtTerms, price: Decimal, is_clean: bool = False) -> Decimal:
    """The yield, to six places, at which one security costs this much."""
    terms.check()
    flows, wanted = cash_flows(terms), Fraction(price) + (terms.accrued() if is_clean else 0)
    days = (terms.maturity - terms.settlement).days
    low, high = max(_LOWEST_YIELD, Decimal(-35_000) / days) if terms.kind == BILL else _LOWEST_YIELD, _HIGHEST_YIELD
    if not _discounted(terms, flows, high) <= wanted <= _discounted(terms, flows, low):
        raise refusal(
            f"No possible yield gives the price {price}.", f"Give it for one security of {terms.nominal}.", "price"
        )
    while high - low > Decimal("1e-11"):
        middle = (low + high) / 2
        low, high = (middle, high) if _discounted(terms, flows, middle) > wanted else (low, middle)
    return rounded(high, 6)
