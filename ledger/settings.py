"""A book's settings: who keeps it, its calendar, and its code lists."""

import re
from collections.abc import Callable, Mapping
from datetime import date
from functools import cached_property
from typing import NamedTuple

from charts.accounts import INTERMEDIARY
from charts.calendars import CALENDARS, Calendar, standard_cycle
from charts.codes import CodeLists
from ledger.problems import choose_from, refusal
from ledger.values import check_day, check_text


def _days(text: str) -> frozenset[date]:
    return frozenset(date.fromisoformat(day) for day in re.findall(r"[^\s,]+", text))


def _check_days(text: str) -> None:
    for day in _days(text):
        check_day(day)


def _matching(pattern: str) -> Callable[[str], None]:
    def check(text: str) -> None:
        if not re.fullmatch(pattern, text):
            raise ValueError(text)

    return check


class Option(NamedTuple):
    default: str
    meaning: str
    check: Callable[[str], object]


_RATE, _ISINS = _matching(r"[0-9]{1,3}(\.[0-9]{1,6})?"), _matching("([A-Z]{2}[A-Z0-9]{10}[, ]*)*")

# The settings that a firm may change.
OPTIONS = {
    "name": Option("", "The firm's name.", _matching(r"\S.*")),
    "address": Option("", "The firm's address, for its letterhead.", _matching(".{0,150}")),
    "company-code": Option("", "Its company code.", _matching(".{0,35}")),
    "contact": Option("", "Its telephone, e-mail or site.", _matching(".{0,150}")),
    "language": Option("en", "Of the documents of clients who have none: en or lt.", _matching("en|lt")),
    "calendar": Option("target", f"Settlement days: {', '.join(CALENDARS)}.", _matching("|".join(CALENDARS))),
    "closing-days": Option("", "More days without settlement, as YYYY-MM-DD with commas between.", _check_days),
    "working-days": Option("", "Days with settlement despite the calendar, written alike.", _check_days),
    "cycle": Option("", "Business days from trade to settlement, 0 to 9. Empty follows the EU.", _matching(r"\d?")),
    "four-eyes": Option("off", "`on` makes sensitive bookings wait for a second person.", _matching("on|off")),
    "four-eyes-quantity": Option(
        "", "More securities than this wait too, in a client's day.", _matching("[0-9]{0,11}")
    ),
    "four-eyes-amount": Option("", "More money than this, in whole units, waits too.", _matching("[0-9]{0,13}")),
    "receiving-agent": Option("", "For Eurobonds: CEDELULLXXX or MGTCBEBEECL.", _matching("|CEDELULLXXX|MGTCBEBEECL")),
    "receiving-account": Option("", "The firm's account with that agent.", _matching("[A-Za-z0-9 /-]{0,35}")),
    "penalty-liquid-shares": Option("1.0", "The daily penalty on liquid shares, in basis points.", _RATE),
    "penalty-other": Option("0.5", "The same on other shares and all else.", _RATE),
    "penalty-sovereign-debt": Option("0.10", "The same on sovereign debt.", _RATE),
    "penalty-other-debt": Option("0.20", "The same on other debt.", _RATE),
    "overnight-rate": Option("0", "The penalty on cash, in per cent a year.", _RATE),
    "liquid-shares": Option("", "The ISINs of the liquid shares, with commas between.", _ISINS),
    "sovereign-bonds": Option("", "The ISINs of the bonds that are sovereign debt.", _ISINS),
}


def check_option(name: str, value: str) -> None:
    if name not in OPTIONS:
        raise refusal(f"There is no setting '{name}'.", choose_from(name, OPTIONS), "setting")
    check_text(value, "value", 2000)
    try:
        OPTIONS[name].check(value)
    except ValueError:
        raise refusal(f"'{value}' does not suit the setting {name}.", OPTIONS[name].meaning, "value") from None


class Settings:
    def __init__(self, values: Mapping[str, str], codes: CodeLists) -> None:
        self.values = {name: option.default for name, option in OPTIONS.items()} | dict(values)
        self.codes = codes
        self.participant, self.name, self.role = values["participant"], values["name"], values["role"]
        self.has_local_depository = values["depository"] == "local"
        self.closed_through = self._day("closed-through")
        # A practice book lives on a day of its own; a real one follows the computer's clock.
        self.today = self._day("today") or date.today()
        self.usual_activity = codes.usual_activity(self.role)
        self.usual_nature = codes.nature("current")
        self.four_eyes = self.values["four-eyes"] == "on"
        quantity, amount = (
            self.values[f"four-eyes-{name}"] if self.four_eyes else "" for name in ("quantity", "amount")
        )
        self.has_limits = bool(quantity or amount)
        self.largest_quantity, self.largest_cents = int(quantity or 2**62), int(amount or 2**62) * 100
        self._settlement_days: dict[date, date] = {}

    def is_looser_than(self, other: "Settings") -> bool:
        raises_a_limit = self.largest_cents > other.largest_cents or self.largest_quantity > other.largest_quantity
        return raises_a_limit or self.four_eyes < other.four_eyes

    def _day(self, name: str) -> date | None:
        return date.fromisoformat(self.values[name]) if self.values.get(name) else None

    @cached_property
    def calendar(self) -> Calendar:
        return Calendar(self.values["calendar"], _days(self.values["closing-days"]), _days(self.values["working-days"]))

    @property
    def accounting_day(self) -> date:
        """The day that a form offers: today, or the next business day once today is closed."""
        return self.open_day(self.today)

    def settlement_day(self, trade_day: date, isin: str = "") -> date:
        if (own := self.calendar_of(isin)) is not self.calendar:
            return own.add(trade_day, int(self.values["cycle"] or standard_cycle(trade_day)))
        if trade_day not in self._settlement_days:
            cycle = int(self.values["cycle"] or standard_cycle(trade_day))
            self._settlement_days[trade_day] = self.calendar.add(trade_day, cycle)
        return self._settlement_days[trade_day]

    def calendar_of(self, isin: str) -> Calendar:
        """A local Estonian register keeps its own days."""
        is_estonian = self.has_local_depository and self.role == INTERMEDIARY and isin.startswith("EE")
        return Calendar("estonia") if is_estonian else self.calendar

    def general_account(self, activity: str, nature: str) -> str:
        return f"{self.participant}-{activity}-{nature}"

    def is_closed(self, day: date) -> bool:
        return self.closed_through is not None and day <= self.closed_through

    def open_day(self, day: date) -> date:
        """The day itself, or if that is closed the first business day that is not."""
        return self.calendar.add(self.closed_through, 1) if self.closed_through and self.is_closed(day) else day

    def check_open(self, day: date) -> None:
        check_day(day)
        if self.is_closed(day):
            remedy = "Book it on an open day, or ask a supervisor to reopen the day."
            raise refusal(f"{day} is closed: the book is closed through {self.closed_through}.", remedy, "date")

    def check_general_account(self, activity: str, nature: str) -> None:
        for field, title, code, known in (
            ("activity", "type of activity", activity, self.codes.activities),
            ("nature", "nature of account", nature, self.codes.natures),
        ):
            if code not in known:
                raise refusal(f"'{code}' is not a {title} in this book.", choose_from(code, known), field)
