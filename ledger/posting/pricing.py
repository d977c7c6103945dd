"""A deal's money from its price, percentage, interest, amount and commission. What contradicts itself is refused."""

from dataclasses import replace
from datetime import date
from decimal import Decimal
from fractions import Fraction

from charts.accounts import DEBT_KINDS
from charts.rules import Operation
from ledger.master_data.securities import Security
from ledger.model.progress import Progress
from ledger.model.records import Money, Terms
from ledger.model.request import Request
from ledger.posting.batch import Batch
from ledger.problems import Refusal, refusal
from ledger.values import PRICE_PLACES, cents_of, check_price, money, plain, to_cents, value_in_cents

# Interest beyond this part of the nominal value is a slip.
_MOST_INTEREST = Fraction(1, 4)


def looks_like_percent(price: Decimal, security: Security) -> bool:
    """Near 100, and nowhere near the nominal value of a debt security."""
    nominal = security.nominal if security.kind in DEBT_KINDS else None
    return nominal is not None and 20 <= price <= 200 and not nominal / 3 <= price <= nominal * 3


def _rounding(given: Decimal, count: Decimal | int) -> int:
    """In cents: how far the sum may be off because the figure was rounded, to two places or more."""
    return int(count * 50 * Decimal(10) ** min(int(given.as_tuple().exponent), -2)) + 1


def _per_security(request: Request, terms: Terms, security: Security, percent: Decimal) -> Decimal:
    check_price(percent, "price_percent")
    if security.kind not in DEBT_KINDS or security.nominal is None:
        lack = f"is a {security.kind}" if security.kind not in DEBT_KINDS else "has no nominal value in the book"
        remedy = "Give `price`, or correct the security with `tierbook securities change`."
        raise refusal(f"{security.isin} {lack}, so it has no price in percent.", remedy, "price_percent")
    if terms.currency != security.currency:
        cause = f"The nominal value of {security.isin} is in {security.currency}, and the deal in {terms.currency}."
        raise refusal(cause, "Give `price` or `amount` instead.", "price_percent")
    price = round(security.nominal * percent / 100, PRICE_PLACES)
    if request.price is not None and abs(request.price - price) * 100 > _rounding(request.price, 1) - Decimal("0.5"):
        cause = f"{percent}% of {plain(security.nominal)} is {plain(price)}, and the price is {request.price}."
        raise refusal(cause, "Give only the one that is right.", "price")
    return price


def _interest(batch: Batch, terms: Terms, security: Security) -> int | None:
    """None if the book cannot tell."""
    known = batch.directory.debt_terms(security.isin)
    if known is None or security.nominal is None:
        return 0 if security.kind == "bill" else None
    each = replace(known, settlement=terms.settlement_date or terms.day, nominal=security.nominal).accrued()
    return int(each * terms.quantity * 100 + Fraction(1, 2))


def _contradiction(request: Request, terms: Terms, clean: int, accrued: int, security: Security) -> Refusal:
    at = f"{request.price_percent}%" if request.price_percent is not None else request.price
    interest = f" with {money(accrued):,} of interest" * bool(accrued)
    cause = f"{terms.quantity:,} at {at}{interest} come to {money(clean + accrued):,}, "
    cause += f"and the amount is {request.amount:,}."
    remedy = "The amount is what settles, without commission. Correct a figure, or leave one out (--ignore HEADING)."
    if request.price is not None and looks_like_percent(request.price, security):
        remedy = "If the price is in percent of the nominal value, give it as price_percent."
    return refusal(cause, remedy, "amount")


def _with_amount(
    batch: Batch, request: Request, terms: Terms, security: Security, clean: int, given: int | None
) -> int:
    """The interest that the amount leaves room for."""
    gap, nominal = to_cents(request.amount) - clean, (security.nominal or 0) * terms.quantity
    slack = _rounding(request.price or Decimal(0), terms.quantity)
    if request.price_percent is not None:
        slack = _rounding(request.price_percent, Decimal(nominal) / 100)
    known = _interest(batch, terms, security) if given is None and request.price_percent is not None else None
    accrued, charged = given or known or 0, request.commission and cents_of(request.commission, "commission")
    includes_commission = bool(charged) and abs(gap - accrued) == charged
    may_be_interest = (
        given is None and security.kind in DEBT_KINDS and 0 <= gap <= Fraction(nominal) * 100 * _MOST_INTEREST
    )
    if includes_commission or not (abs(gap - accrued) <= slack or may_be_interest):
        raise _contradiction(request, terms, clean, accrued, security)
    if abs(gap - accrued) <= slack:
        return accrued
    if known is not None:
        cause = f"The amount holds {money(gap):,} of interest, and the terms of {security.isin} give {money(known):,}."
        batch.warn(cause, "The amount was booked. Check the settlement date and the terms.", request.origin)
    return gap


def _accrued(batch: Batch, request: Request, terms: Terms, security: Security, clean: int | None) -> int:
    given = None if request.accrued is None else cents_of(request.accrued, "accrued")
    if given and security.kind not in DEBT_KINDS:
        raise refusal(f"{security.isin} is a {security.kind}, and bears no interest.", "Leave it empty.", "accrued")
    if given and clean is None and request.amount is None:
        raise refusal("There is interest, but no price.", "Give price_percent, price or amount too.", "accrued")
    if given and security.nominal and abs(given) > Fraction(security.nominal) * terms.quantity * 100 * _MOST_INTEREST:
        cause = f"{request.accrued:,} is too much interest for {terms.quantity:,} of {plain(security.nominal)} each."
        raise refusal(cause, "Give the whole trade's accrued interest, as money.", "accrued")
    if clean is not None and request.amount is not None:
        return _with_amount(batch, request, terms, security, clean, given)
    if given is not None or request.price_percent is None:
        return given or 0
    if (known := _interest(batch, terms, security)) is None:
        cause = f"The book does not have the coupon of {security.isin}, so no accrued interest was added."
        batch.warn(cause, "If there is some, give it with `tierbook correct --accrued`.", request.origin)
    return known or 0


def fills_of(batch: Batch, terms: Terms) -> list[Progress]:
    """Those that stand of the same order and day."""
    return [
        one for one in batch.directory.named(terms.reference) if not one.void and _order(one.terms) == _order(terms)
    ]


def by_tariff(batch: Batch, rules: Operation, terms: Terms, cents: int) -> int:
    """The fills that an order has on one day share one minimum."""
    directory = batch.directory
    if not (cents and directory.tariffs.by_client and (rules.first.name == "trade" or rules.name.startswith("otc-"))):
        return 0
    is_own = directory.owner(terms.client).activity == batch.settings.codes.activity("own")
    if (tariff := directory.tariffs.of(terms.client, terms.day, is_own)) is None:
        return 0
    fills = [one.terms for one in fills_of(batch, terms) if one.terms.id < terms.id]
    return max(tariff.on(cents + sum(one.cents for one in fills)) - sum(one.commission for one in fills), 0)


def _order(terms: Terms) -> tuple[str, str, str, date, str]:
    return terms.name, terms.client, terms.isin, terms.day, terms.currency


def money_of(batch: Batch, rules: Operation, request: Request, terms: Terms) -> Money:
    """`terms` has all but the money."""
    price, security = request.price, batch.directory.security(terms.isin)
    if price is not None:
        check_price(price)
    if not rules.has_cash:
        for field in ("amount", "price_percent", "accrued", "commission"):
            if getattr(request, field) is not None:
                raise refusal(f"{rules.name} moves no money.", f"Leave the {field} empty.", field)
        return Money("" if price is None else plain(price))
    if security.kind in DEBT_KINDS:
        security = batch.directory.security_on(terms.isin, terms.day)
    if request.price_percent is not None:
        price = _per_security(request, terms, security, request.price_percent)
    clean = None if price is None else value_in_cents(terms.quantity, price)
    accrued = _accrued(batch, request, terms, security, clean)
    cents = (clean or 0) + accrued if request.amount is None else to_cents(request.amount)
    commission = (
        by_tariff(batch, rules, terms, cents)
        if request.commission is None
        else cents_of(request.commission, "commission")
    )
    if min(cents, commission) < 0:
        field = "commission" if commission < 0 else "accrued"
        raise refusal(
            f"The {field} is {getattr(request, field):,}, which is below zero.", "Give it with no sign.", field
        )
    if request.price is not None and request.price_percent is None and looks_like_percent(request.price, security):
        cause = (
            f"{request.price} was booked as the money for one security, whose nominal value is {security.nominal:,f}."
        )
        batch.warn(
            cause, "If it is a percentage, put it right with `tierbook correct --price-percent`.", request.origin
        )
    percent = "" if request.price_percent is None else plain(request.price_percent)
    return Money("" if price is None else plain(price), percent, accrued, cents, commission)
