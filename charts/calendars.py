"""Settlement calendars and the length of the settlement cycle."""

from collections.abc import Container
from dataclasses import dataclass
from datetime import date, timedelta
from functools import cache, lru_cache

_COUNTRIES = {"lithuania": "LT", "latvia": "LV", "estonia": "EE"}
CALENDARS = ("target", *_COUNTRIES)


@cache
def _holidays(name: str) -> Container[date]:
    import holidays  # Slow to import, and most commands need no calendar.

    return holidays.financial_holidays("ECB") if name == "target" else holidays.country_holidays(_COUNTRIES[name])


def standard_cycle(trade_day: date) -> int:
    """Business days from trade to settlement under the EU's rules for that trade day."""
    if trade_day < date(2014, 10, 6):
        return 3
    return 2 if trade_day < date(2027, 10, 11) else 1


@dataclass(frozen=True)
class Calendar:
    name: str = "target"
    # The firm's own corrections to the published calendar.
    closed: frozenset[date] = frozenset()
    opened: frozenset[date] = frozenset()

    def is_open(self, day: date) -> bool:
        if day in self.opened:
            return True
        return day.weekday() < 5 and day not in self.closed and day not in _holidays(self.name)

    def add(self, day: date, business_days: int) -> date:
        return _added(self, day, business_days)

    def on_or_after(self, day: date) -> date:
        """That day if it is a business day, and otherwise the next one."""
        return day if self.is_open(day) else self.add(day, 1)


@lru_cache(maxsize=20_000)
def _added(calendar: Calendar, day: date, business_days: int) -> date:
    stride = timedelta(1 if business_days > 0 else -1)
    for _ in range(abs(business_days)):
        day += stride
        while not calendar.is_open(day):
            day += stride
    return day
