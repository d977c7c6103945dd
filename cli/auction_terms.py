"""The options that describe a government security and an auction, shared by the auction commands."""

from datetime import date
from decimal import Decimal
from typing import Annotated, Any

import typer

from cli.options import day_option, decimal_option, text_option
from cli.signatures import REQUIRED, built_from
from cli.terminal import warn
from ledger.problems import Problem

_TERMS = {
    "kind": (Annotated[str, text_option("bill, bond or eurobond.")], REQUIRED),
    "maturity": (Annotated[date, day_option("--maturity", "The redemption date.")], REQUIRED),
    "settlement": (Annotated[date | None, day_option("--settlement", "The payment date.")], None),
    "nominal": (Annotated[Decimal | None, decimal_option("--nominal", "Of one security. Default: 100.")], None),
    "coupon": (Annotated[Decimal | None, decimal_option("--coupon", "In per cent a year.")], None),
    "frequency": (Annotated[int, typer.Option(help="Coupons a year.")], 1),
    "issue": (
        Annotated[date | None, day_option("--issue", "When interest starts, if the first period is irregular.")],
        None,
    ),
    "first_coupon": (
        Annotated[date | None, day_option("--first-coupon", "The end of an irregular first period.")],
        None,
    ),
    "last_coupon": (
        Annotated[date | None, day_option("--last-coupon", "The start of an irregular last period.")],
        None,
    ),
}
_CONDITIONS = {
    "amount": (Annotated[Decimal, decimal_option("--amount", "The nominal amount for competitive orders.")], REQUIRED),
    "non_competitive_amount": (
        Annotated[Decimal | None, decimal_option("--non-competitive-amount", "And for the others.")],
        None,
    ),
    "non_competitive_cap": (
        Annotated[Decimal | None, decimal_option("--non-competitive-cap", "For one participant (§23).")],
        None,
    ),
    "threshold": (Annotated[Decimal | None, decimal_option("--threshold", "The worst yield that is accepted.")], None),
    "announced_yield": (
        Annotated[Decimal | None, decimal_option("--announced-yield", "For non-competitive orders.")],
        None,
    ),
    "redemption": (Annotated[bool, typer.Option("--redemption", help="An early redemption auction.")], False),
    "isin": (Annotated[str, text_option("The security.")], ""),
    "day": (
        Annotated[date | None, day_option("--date", "The auction's day. Settlement then defaults to T+2, or T+5.")],
        None,
    ),
}


def _terms(values: dict[str, Any], day: date | None = None) -> Any:
    from auctions.orders import settlement_day
    from ledger.model.debt import BILL, DebtTerms

    given = {name: value for name in _TERMS if (value := values[name]) is not None}
    if "settlement" not in given:
        if day is None:
            raise typer.BadParameter("Give --settlement.")
        given["settlement"] = settlement_day(given["kind"], day)
    terms = DebtTerms(**given)
    start, end = terms.settlement, terms.maturity
    if terms.kind == BILL and (end.year - 1, end.month, end.day) > (start.year, start.month, start.day):
        warn([Problem(f"A Treasury bill runs for a year at most (§4.14), and this one to {end}.", "Check the dates.")])
    return terms


def _auction(values: dict[str, Any]) -> Any:
    from auctions.orders import Auction

    conditions = {name: values[name] for name in _CONDITIONS}
    auction = Auction(_terms(values, conditions["day"]), **conditions | {"isin": conditions["isin"].upper()})
    auction.check()
    return auction


with_terms = built_from("terms", _TERMS, _terms)
with_auction = built_from("auction", _TERMS | _CONDITIONS, _auction)
