"""The world's own arithmetic of a trade: the firm's tariffs, and the bonds that are traded with their interest."""

from datetime import date
from fractions import Fraction
from math import floor
from typing import NamedTuple


def rounded(cents):
    return floor(cents + Fraction(1, 2))


class Tariff(NamedTuple):
    # Empty for all who have none of their own.
    client: str
    since: date
    percent: str
    minimum: int

    def on(self, cents):
        return max(rounded(cents * Fraction(self.percent) / 100), self.minimum)


class Bond(NamedTuple):
    """Its nominal value is 1,000, and its coupons fall on a day that every month has."""

    coupon: str
    frequency: int
    day_count: str
    issue: date

    @property
    def cells(self):
        return self._asdict() | {"maturity": self.issue.replace(year=self.issue.year + 10)}

    def _coupon_day(self, number):
        years, month = divmod(self.issue.month - 1 + number * 12 // self.frequency, 12)
        return self.issue.replace(year=self.issue.year + years, month=month + 1)

    def accrued(self, quantity, day):
        number = max(number for number in range(10 * self.frequency) if self._coupon_day(number) <= day)
        last, following = self._coupon_day(number), self._coupon_day(number + 1)
        if self.day_count == "30E/360":
            days = 360 * (day.year - last.year) + 30 * (day.month - last.month) + min(day.day, 30) - last.day
            years = Fraction(days, 360)
        else:
            years = Fraction((day - last).days, (following - last).days * self.frequency)
        return rounded(quantity * 1000 * Fraction(self.coupon) * years)
