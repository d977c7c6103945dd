"""Annex 2, against figures worked out by hand and against QuantLib."""

import json
from datetime import date, timedelta
from decimal import Decimal

import pytest
import QuantLib as ql
from dateutil.relativedelta import relativedelta
from hypothesis import given, settings
from hypothesis import strategies as st

from auctions.pricing import cash_flows, price_at, yield_at
from ledger.model.debt import DebtTerms
from tests.firm import tierbook


def price(words):
    result = tierbook("auction", "price", *words.split(), "--format", "json")
    assert result.code == 0, result.err
    return tuple(Decimal(json.loads(result.out)[name]) for name in ("price", "clean", "accrued"))


@pytest.mark.parametrize(("rate", "expected"), [("2.5", "98.751886"), ("0", "100"), ("-0.4", "100.202632")])
def test_5_a_bill_of_182_days(rate, expected):
    # 100 / (1 + Y/100 * 182/360)
    found = price(f"--kind bill --settlement 2025-01-08 --maturity 2025-07-09 --yield {rate}")
    assert found == (Decimal(expected), Decimal(expected), 0)


def test_6_accrued_interest_is_counted_once_as_in_the_published_auction_of_may_2016():
    full, clean, accrued = price("--kind bond --coupon 2.1 --settlement 2016-05-18 --maturity 2021-08-28 --yield 0.364")
    assert abs(full - Decimal("110.574")) < Decimal("0.003")
    assert accrued == round(Decimal("2.1") * 264 / 366, 6) == full - clean


def test_a_bond_without_coupons():
    assert price("--kind bond --settlement 2025-03-05 --maturity 2027-03-05 --yield 5")[0] == Decimal("90.702948")


def test_12_a_eurobond_is_a_clean_price_of_three_places_and_interest_of_twelve():
    # 184 of 365 days have run. 103.5 / 1.03 ** (181/365) is 101.99396.
    found = price("--kind eurobond --coupon 3.5 --settlement 2025-09-05 --maturity 2026-03-05 --yield 3")
    assert found == (Decimal("101.994383561644"), Decimal("100.230"), Decimal("1.764383561644"))


def test_6_1_a_long_first_coupon_pays_for_the_days_before_its_regular_period():
    terms = DebtTerms("bond", date(2025, 1, 15), date(2027, 3, 15), coupon=Decimal(4), issue=date(2025, 1, 15),
                  first_coupon=date(2026, 3, 15))  # fmt: skip
    flows = [(str(flow.day), round(float(flow.coupon + flow.principal), 6)) for flow in cash_flows(terms)]
    assert flows == [("2026-03-15", round(4 * (1 + 59 / 365), 6)), ("2027-03-15", 104)]


def quantlib(terms, dates, rate):
    """The price with accrued interest, and that interest."""
    days = [ql.Date(day.day, day.month, day.year) for day in (terms.settlement, *dates)]
    rules = ql.NullCalendar(), ql.Unadjusted, ql.Unadjusted, ql.DateGeneration.Backward, False
    schedule = ql.Schedule(days[1], days[-1], ql.Period(12 // terms.frequency, ql.Months), *rules, days[2], days[-2])
    counting = ql.ActualActual(ql.ActualActual.ISMA)
    bond = ql.FixedRateBond(0, 100, schedule, [float(terms.coupon) / 100], counting, ql.Unadjusted)
    compounding = terms.frequency if terms.kind == "eurobond" else 1
    full = bond.dirtyPrice(float(rate) / 100, counting, ql.Compounded, compounding, days[0])
    return full, bond.accruedAmount(days[0])


@st.composite
def bonds(draw):
    """With a short, regular or long period at either end."""
    frequency, first = (
        draw(st.sampled_from((1, 2, 4))),
        date(2020 + draw(st.integers(0, 8)), draw(st.integers(1, 12)), draw(st.integers(1, 28))),
    )
    step = relativedelta(months=12 // frequency)
    last = first + step * draw(st.integers(2, 12))
    odd = st.sampled_from((0, 1, -1)).flatmap(lambda sign: st.integers(5, 80).map(lambda days: timedelta(sign * days)))
    issue, maturity = first - step + draw(odd), last + step + draw(odd)
    settlement = issue + timedelta(draw(st.integers(0, (maturity - issue).days - 1)))
    kind, coupon = draw(st.sampled_from(("bond", "eurobond"))), Decimal(draw(st.integers(1, 90))) / 10
    return DebtTerms(kind, settlement, maturity, Decimal(100), coupon, frequency, issue, first, last)


@settings(max_examples=300)
@given(bonds(), st.integers(-200, 2000))
def test_quantlib_agrees_whatever_the_first_and_last_periods(terms, ticks):
    rate = ticks * Decimal("0.005")
    full, accrued = quantlib(terms, (terms.issue, terms.first_coupon, terms.last_coupon, terms.maturity), rate)
    ours = price_at(terms, rate)
    assert float(ours.accrued) == pytest.approx(accrued, abs=6e-7)
    assert float(ours.price) == pytest.approx(full, abs=5.01e-4 if terms.kind == "eurobond" else 6e-7)


def test_the_yield_from_a_price():
    assert yield_at(DebtTerms("bond", date(2025, 3, 5), date(2027, 3, 5)), Decimal(64)) == 25
    assert yield_at(DebtTerms("bill", date(2025, 1, 1), date(2025, 6, 30)), Decimal(80)) == 50
    at_par = DebtTerms("bond", date(2025, 3, 5), date(2030, 3, 5), coupon=Decimal("3.2"))
    assert yield_at(at_par, Decimal(100), is_clean=True) == Decimal("3.2")


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ("--kind bill --maturity 2025-03-05", "not after the settlement"),
        ("--kind bill --maturity 2026-03-05 --coupon 2", "no coupon"),
        ("--kind note --maturity 2026-03-05", "not a kind"),
        ("--kind bond --maturity 2026-03-05 --frequency 5", "whole months"),
        ("--kind bond --maturity 2026-03-05 --issue 2025-03-06", "after the settlement"),
        ("--kind bond --maturity 2026-03-05 --first-coupon 2026-04-01", "first coupon"),
        ("--kind bond --maturity 2026-03-05 --nominal 0", "nominal"),
        ("--kind bond --maturity 2026-03-05 --yield -100", "not a possible yield"),
    ],
)
def test_impossible_terms_get_a_clear_error(words, cause):
    result = tierbook("auction", "price", "--settlement", "2025-03-05", "--yield", "2", *words.split())
    assert (result.code, cause in result.err) == (1, True)


def test_10_coupons_on_the_last_day_of_august_and_february_are_whole_periods_apart():
    dates = "--issue 2025-03-10 --first-coupon 2025-08-31 --last-coupon 2027-02-28 --maturity 2027-05-15"
    found = price(f"--kind bond --coupon 4 --frequency 2 {dates} --settlement 2025-10-01 --yield 0")
    # Three whole coupons, and 76 of the 184 days to 31 August 2027. 31 of 181 days have accrued.
    assert (found[0], found[2]) == (round(106 + Decimal(2) * 76 / 184, 6), round(Decimal(2) * 31 / 181, 6))


@pytest.mark.parametrize(("maturity", "warns"), [("2026-01-08", False), ("2026-01-09", True)])
def test_4_14_a_bill_of_more_than_a_year_gets_a_warning(maturity, warns):
    result = tierbook(
        "auction", "price", *f"--kind bill --settlement 2025-01-08 --maturity {maturity} --yield 2".split()
    )
    assert (result.code, "§4.14" in result.err) == (0, warns)
