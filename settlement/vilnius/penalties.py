"""Penalties for each day on which a participant fails (§160). The Rules give no rates, so they are settings."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from decimal import Decimal
from fractions import Fraction
from math import floor

from settlement.market import CASH

LIQUID_SHARES, OTHER, SOVEREIGN_DEBT, OTHER_DEBT = "liquid-shares", "other", "sovereign-debt", "other-debt"
# The EU's daily rates, in basis points.
EU_RATES = {
    LIQUID_SHARES: Decimal("1.0"),
    OTHER: Decimal("0.5"),
    SOVEREIGN_DEBT: Decimal("0.10"),
    OTHER_DEBT: Decimal("0.20"),
}


@dataclass(frozen=True)
class Tariff:
    rates: Mapping[str, Decimal] = field(default_factory=lambda: EU_RATES)
    # The class of each ISIN that is not `other`.
    classes: Mapping[str, str] = field(default_factory=dict)
    # For cash, in per cent a year of 360 days.
    overnight_rate: Decimal = Decimal(0)
    # The day's closing price of one security, by ISIN and currency.
    prices: Mapping[tuple[str, str], Decimal] = field(default_factory=dict)

    def for_a_day(self, isin: str, cents: int, default: str, quantity: int = 0, currency: str = "EUR") -> int:
        """In cents, rounded half up: on the day's closing price, or if there is none on the trade's own value."""
        value = Fraction(self.prices[isin, currency]) * 100 * quantity if (isin, currency) in self.prices else cents
        if default == CASH:
            rate = Fraction(self.overnight_rate) / 100 / 360
        else:
            rate = Fraction(self.rates[self.classes.get(isin, OTHER)]) / 10_000
        return floor(value * rate + Fraction(1, 2))
