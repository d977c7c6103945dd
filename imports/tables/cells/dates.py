"""Reading a file's dates. Every word around one must be understood, and an order of day and month is never guessed."""

import re
from collections.abc import Callable, Iterable
from datetime import date, datetime, time, timedelta, timezone
from functools import cached_property

from dateutil import tz

from imports.tables.cells.text import checked_text
from imports.tables.sheet import ReadOptions
from ledger.problems import Refusal, refusal
from ledger.values import folded

WHICH_ORDER = "Say which with --date-order dmy or --date-order mdy."
_YEAR_FIRST = re.compile(r"([0-9]{4})([-./ ]?) ?([0-9]{1,2})\2 ?([0-9]{1,2})\.?")
_YEAR_LAST = re.compile(r"([0-9]{1,2})([-./ ]) ?([0-9]{1,2})\2 ?([0-9]{4})\.?")
_CLOCK = re.compile(
    r"(?:(?<=[0-9])t|[ ,]+|^)(?P<hour>[0-9]{1,2}):(?P<minute>[0-9]{2})(?::[0-9]{2}(?:[.,][0-9]+)?)?"
    r"(?: ?(?P<half>[ap])\.?m\.?)?"
    r"(?: ?(?:utc|gmt)?(?P<sign>[-+])(?P<hours>[0-9]{1,2})(?::?(?P<minutes>[0-9]{2}))?(?![0-9]))?"
)
_COMPACT = re.compile(r"^([0-9]{8})[-t]?([0-9]{2}):?([0-9]{2})(?::?[0-9]{2}(?:\.[0-9]+)?)?")
# Hours ahead of UTC.
ZONES = {"z": 0, "utc": 0, "gmt": 0, "wet": 0, "bst": 1, "cet": 1, "cest": 2, "eet": 2, "eest": 3, "est": -5, "edt": -4}
# In English, Lithuanian, Latvian and Estonian, without accents.
_MONTH_NAMES = (
    "january jan sausio sausis janvaris janvari jaanuar jaan",
    "february feb vasario vasaris februaris februari veebruar veebr",
    "march mar kovo kovas marts marta", "april apr balandzio balandis aprilis aprili aprill",
    "may geguzes geguze maijs maija mai",
    "june jun birzelio birzelis junijs junija juuni", "july jul liepos liepa julijs julija juuli",
    "august aug rugpjucio rugpjutis augusts augusta", "september sep sept rugsejo rugsejis septembris septembri",
    "october oct spalio spalis oktobris oktobri oktoober okt", "november nov lapkricio lapkritis novembris novembri",
    "december dec gruodzio gruodis decembris decembri detsember dets",
)  # fmt: skip
_DAY_NAMES = (
    "monday mon pirmadienis pirmdiena esmaspaev", "tuesday tue tues antradienis otrdiena teisipaev",
    "wednesday wed treciadienis tresdiena kolmapaev", "thursday thu thur thurs ketvirtadienis ceturtdiena neljapaev",
    "friday fri penktadienis piektdiena reede", "saturday sat sestadienis sestdiena laupaev",
    "sunday sun sekmadienis svetdiena puhapaev",
)  # fmt: skip
_MONTHS = {name: number for number, names in enumerate(_MONTH_NAMES, 1) for name in names.split()}
_WEEKDAYS = {name: number for number, names in enumerate(_DAY_NAMES) for name in names.split()}
_FILLERS = frozenset({"m", "d", "men", "g", "gada", "a", "st", "nd", "rd", "th", "of", "at", "val", "plkst", "kell"})
_SERIAL_ZERO, _SERIAL_ZERO_1904 = date(1899, 12, 30), date(1904, 1, 1)


def _not_a_date(text: str) -> Refusal:
    return refusal(
        f"'{text[:60]}' is not a date.",
        "Write it with its whole year, such as 2025-03-05. A short year at the end needs --date-order.",
    )


def _digits(text: str) -> tuple[str, list[str]]:
    """What is left without the time of day and the words, and those words."""
    rest = _CLOCK.sub(" ", text, count=1)
    return " ".join(re.sub(r"[a-z]+\.?|[(),]", " ", rest).split()), re.findall("[a-z]+", rest)


def _time_of(clock: re.Match[str]) -> time:
    hour = int(clock["hour"])
    return time(hour % 12 + 12 * (clock["half"] == "p") if clock["half"] else hour, int(clock["minute"]))


class Dates:
    """Takes the order of `03/04/2025` only from an option, a heading or the file's other dates."""

    def __init__(self, options: ReadOptions, all_dates: Callable[[], Iterable[str]], from_1904: bool = False) -> None:
        self._told, self._all = options.date_order, all_dates
        self._serial_zero = _SERIAL_ZERO_1904 if from_1904 else _SERIAL_ZERO
        # How the cells read so far were written: `dmy`, `mdy`, `ymd`, `serial` or `named`.
        self.orders: set[str] = set()
        # What stood between day and month in the cells, and what must for a remembered order to hold.
        self.mark = self.told_for = ""
        # Moments whose day in Baltic time is not the one written.
        self.moved: dict[str, date] = {}

    @cached_property
    def _seen(self) -> set[str]:
        found = filter(None, (_YEAR_LAST.fullmatch(_digits(folded(text))[0]) for text in set(self._all())))
        return {"dmy" if int(one[1]) > 12 else "mdy" for one in found if (int(one[1]) > 12) != (int(one[3]) > 12)}

    def _order(self, found: re.Match[str]) -> str:
        self.mark = found[2]
        if self._told and self.told_for in ("", found[2]):
            return self._told
        if found[2] == "." and "mdy" not in self._seen:
            return "dmy"
        if len(self._seen) == 1 and found[2] != ".":
            return next(iter(self._seen))
        if found[1].zfill(2) == found[3].zfill(2):
            return ""
        cause = f"'{found[0]}' is ambiguous: the file does not settle whether the day or the month comes first."
        raise refusal(cause, WHICH_ORDER)

    def day(self, cell: object, zone: str = "") -> date | None:
        """`zone` is the one that the column's heading names."""
        if isinstance(cell, datetime):
            return self._in_zone(cell.date(), cell.time(), zone) if zone else cell.date()
        if isinstance(cell, date):
            return cell
        text = checked_text(cell)
        try:
            return self._read(folded(text), zone) if text else None
        except (ValueError, OverflowError):
            raise _not_a_date(text) from None

    def _read(self, text: str, zone: str) -> date:
        if serial := re.fullmatch(r"([0-9]{5})(?:[.,]([0-9]+))?", text):
            moment = datetime.combine(self._serial_zero, time()) + timedelta(float(f"{serial[1]}.{serial[2] or 0}"))
            if not 1990 <= moment.year < 2100:
                raise ValueError(text)
            self.orders.add("serial")
            return self.day(moment, zone if serial[2] else "") or moment
        text = _COMPACT.sub(r"\1 \2:\3", text)
        clock, (digits, words) = _CLOCK.search(text), _digits(text)
        months, weekdays = ([names[word] for word in words if word in names] for names in (_MONTHS, _WEEKDAYS))
        zones = [word for word in words if word in ZONES]
        if len(months) + len(weekdays) + len(zones) + sum(word in _FILLERS for word in words) != len(words):
            raise ValueError(text)
        day = self._named(digits, *months) if len(months) == 1 else self._in_figures(digits if not months else "")
        if any(weekday != day.weekday() for weekday in weekdays):
            raise refusal(f"'{text[:60]}' would be {day}, which is a {day:%A}.", f"Check it. {WHICH_ORDER}")
        if clock and clock["sign"]:
            ahead = timedelta(hours=int(clock["hours"]), minutes=int(clock["minutes"] or 0))
            return self._local_day(day, _time_of(clock), -ahead if clock["sign"] == "-" else ahead)
        if clock and (named := next(iter(zones), zone)):
            return self._in_zone(day, _time_of(clock), named)
        return day

    def _in_zone(self, day: date, clock: time, zone: str) -> date:
        """People write EET and EEST for Baltic time in either season."""
        return day if zone in ("eet", "eest") else self._local_day(day, clock, timedelta(hours=ZONES[zone]))

    def _local_day(self, day: date, clock: time, ahead: timedelta) -> date:
        """The Baltic states keep one time."""
        moment = datetime.combine(day, clock, timezone(ahead))
        if (local := moment.astimezone(tz.gettz("Europe/Vilnius")).date()) != day:
            self.moved[f"{moment:%Y-%m-%d %H:%M %Z}"] = local
        return local

    def _named(self, digits: str, month: int) -> date:
        numbers = re.split("[-./ ]+", digits.strip("-./ "))
        if self._told and list(map(len, numbers)) in ([1, 2], [2, 2]):
            numbers[1] = f"20{numbers[1]}"
        numbers.sort(key=len)
        if len(numbers) != 2 or len(numbers[0]) > 2 or len(numbers[1]) != 4:
            raise ValueError(digits)
        self.orders.add("named")
        return date(int(numbers[1]), month, int(numbers[0]))

    def _in_figures(self, digits: str) -> date:
        if self._told:
            digits = re.sub(r"^([0-9]{1,2}([-./])[0-9]{1,2}\2)([0-9]{2})$", r"\g<1>20\3", digits)
        if (found := _YEAR_FIRST.fullmatch(digits)) and (found[2] or len(digits) == 8):
            self.orders.add("ymd")
            return date(int(found[1]), int(found[3]), int(found[4]))
        if not (found := _YEAR_LAST.fullmatch(digits)):
            raise ValueError(digits)
        order = self._order(found)
        self.orders.update([order] if order else [])
        day, month = (found[3], found[1]) if order == "mdy" else (found[1], found[3])
        return date(int(found[4]), int(month), int(day))
