"""The terms of a debt security: its coupon periods and its interest (Auction Rules, Annex 2 §1, §6, §7)."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from fractions import Fraction
from functools import cached_property
from itertools import count, takewhile
from math import floor

from dateutil.relativedelta import relativedelta

from ledger.problems import choose_from, refusal
from ledger.values import check_day, check_price

BILL, BOND, EUROBOND = KINDS = ("bill", "bond", "eurobond")
ACTUAL = "ACT/ACT"
DAY_COUNTS = (ACTUAL, "30E/360")
_FREQUENCIES = (1, 2, 3, 4, 6, 12)


@dataclass(frozen=True)
class DebtTerms:
    kind: str
    settlement: date
    maturity: date
    nominal: Decimal = Decimal(100)
    # Per cent a year. None is no coupon, or one that the auction has yet to set.
    coupon: Decimal | None = None
    frequency: int = 1
    # The start and the end of an irregular first period, and the start of an irregular last one.
    issue: date | None = None
    first_coupon: date | None = None
    last_coupon: date | None = None
    day_count: str = ACTUAL

    def check(self) -> None:
        if self.kind not in KINDS:
            raise refusal(f"'{self.kind}' is not a kind of government security.", choose_from(self.kind, KINDS), "kind")
        for name in ("settlement", "maturity", "issue", "first_coupon", "last_coupon"):
            check_day(getattr(self, name) or self.maturity, name)
        if self.maturity <= self.settlement:
            raise refusal(
                f"The maturity, {self.maturity}, is not after the settlement.", "Check both dates.", "maturity"
            )
        check_price(self.nominal, "nominal")
        if not self.nominal:
            raise refusal("The nominal value is zero.", "Give that of one security, such as 100.", "nominal")
        if self.frequency not in _FREQUENCIES:
            raise refusal(
                f"{self.frequency} coupons a year do not make whole months.", "Use 1, 2, 3, 4, 6 or 12.", "frequency"
            )
        if self.coupon is not None and not 0 <= self.coupon <= 100:
            raise refusal(
                f"{self.coupon} is not a possible coupon.", "Give it in per cent a year, from 0 to 100.", "coupon"
            )
        if self.kind == BILL and (self.coupon or self.first_coupon or self.last_coupon):
            raise refusal("A Treasury bill has no coupon.", "Leave it out, or make the kind a bond.", "coupon")
        if self.issue and self.issue > self.settlement:
            raise refusal(f"It is issued on {self.issue}, after the settlement.", "Check both dates.", "issue")
        if self.day_count not in DAY_COUNTS:
            raise refusal(
                f"'{self.day_count}' is not a day count.", choose_from(self.day_count, DAY_COUNTS), "day_count"
            )
        self._check_coupon_dates()

    def _check_coupon_dates(self) -> None:
        first, last = self.first_coupon, self.last_coupon
        if first and not (self.issue or date.min) < first <= (last or self.maturity):
            raise refusal(
                f"A first coupon on {first} is not between the issue and the end.", "Check the dates.", "first_coupon"
            )
        if first and not self.issue and self.settlement < first:
            raise refusal("The first coupon period has no start.", "Give the issue date too.", "issue")
        if last and not (self.issue or date.min) < last < self.maturity:
            raise refusal(
                f"A last coupon on {last} is not between the issue and the maturity.", "Check the dates.", "last_coupon"
            )
        if first and self.position(first).denominator != 1:
            raise refusal(
                f"{first} and {last} are not a whole number of periods apart.", "Check the frequency.", "first_coupon"
            )

    @cached_property
    def _anchor(self) -> date:
        """A regular coupon date. The maturity is one unless the given coupon dates say otherwise."""
        given = [day for day in (self.last_coupon, self.first_coupon) if day]

        def leads_to(anchor: date, day: date) -> bool:
            months = (day.year - anchor.year) * 12 + day.month - anchor.month
            return not months % (12 // self.frequency) and anchor + relativedelta(months=months) == day

        # 31 August leads to 28 February, but not the other way round.
        fitting = (anchor for anchor in (self.maturity, *given) if all(leads_to(anchor, day) for day in given))
        return next(fitting, None) or given[0]

    def _notional(self, number: int) -> date:
        return self._anchor + relativedelta(months=number * 12 // self.frequency)

    def position(self, day: date) -> Fraction:
        """The day in notional periods from a regular coupon date, each counted in its own actual days."""
        number = ((day.year - self._anchor.year) * 12 + day.month - self._anchor.month) * self.frequency // 12
        number -= self._notional(number) > day
        start, end = self._notional(number), self._notional(number + 1)
        return number + Fraction((day - start).days, (end - start).days)

    def periods(self) -> Iterator[tuple[date, date]]:
        """The real coupon periods, from the first or else from the one that holds the settlement."""
        start = self.issue or self.first_coupon or self.settlement
        if not (self.issue or self.first_coupon):
            start = self._notional(floor(self.position(start)))
            start = min(start, self.last_coupon or start)
        first = (
            self.first_coupon if self.issue and self.first_coupon else self._notional(floor(self.position(start)) + 1)
        )
        regular = map(self._notional, count(int(self.position(first))))
        for end in (
            *takewhile(lambda day: day < self.maturity and day <= (self.last_coupon or day), regular),
            self.maturity,
        ):
            yield start, end
            start = end

    def interest(self, start: date, end: date) -> Fraction:
        """On one security, between two days of one coupon period. A whole regular period pays the plain coupon."""
        yearly, periods = (
            Fraction(self.nominal) * Fraction(self.coupon or 0) / 100,
            self.position(end) - self.position(start),
        )
        if self.day_count == ACTUAL or periods == 1:
            return yearly * periods / self.frequency
        days = 360 * (end.year - start.year) + 30 * (end.month - start.month) + min(end.day, 30) - min(start.day, 30)
        return yearly * days / 360

    def accrued(self) -> Fraction:
        """By the settlement."""
        start = next((start for start, end in self.periods() if end > self.settlement), self.settlement)
        return self.interest(min(start, self.settlement), self.settlement)
