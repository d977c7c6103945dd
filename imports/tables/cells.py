"""Reading one cell as text, a number or a date. What can be read in two ways is never guessed."""

import re
import unicodedata
from collections.abc import Callable, Iterable
from datetime import date, datetime, timedelta
from decimal import Decimal
from functools import cached_property

from dateutil import parser, tz

from imports.tables.sheet import ReadOptions
from ledger.problems import Refusal, refusal
from ledger.values import folded

_INVISIBLE = dict.fromkeys(map(ord, "\ufeff\u200b\u200c\u200d\u200e\u200f\u2060\xad")) | dict.fromkeys(
    map(ord, "\xa0\u202f\u2009\u2007"), " "
)
_SHEET_ERROR = re.compile(r"#(N/A|VALUE!|REF!|DIV/0!|NAME\?|NUM!|NULL!|#{3,})")
_SCIENTIFIC = re.compile(r"[0-9][.,][0-9]+E\+[0-9]{2}", re.IGNORECASE)
_EXPONENT = re.compile(r"[0-9]+([.,][0-9]+)?[Ee][-+]?[0-9]+")
_TWO_WAYS = re.compile(r"[1-9][0-9]{0,2}([.,])[0-9]{3}")
_SPACED = re.compile(r"[0-9]{1,3}([ '’][0-9]{3})+([.,][0-9]*)?")
_GROUPED = {mark: re.compile(rf"[1-9][0-9]{{0,2}}(\{mark}[0-9]{{3}})+") for mark in ".,"}
_OTHER = {".": ",", ",": "."}
_YEAR_FIRST = re.compile(r"([0-9]{4})([-./ ]?) ?([0-9]{1,2})\2 ?([0-9]{1,2})\.?")
_YEAR_LAST = re.compile(r"([0-9]{1,2})([-./ ]) ?([0-9]{1,2})\2 ?([0-9]{4})\.?")
_CLOCK = re.compile(
    r"[T ]+[0-9]{1,2}:[0-9]{2}(:[0-9]{2}([.,][0-9]+)?)?( ?[AaPp][Mm])?( ?(Z|UTC|[-+][0-9]{2}:?[0-9]{2}))?$"
)
_MONTHS = [
    "sausio",
    "vasario",
    "kovo",
    "balandzio",
    "geguzes",
    "birzelio",
    "liepos",
    "rugpjucio",
    "rugsejo",
    "spalio",
    "lapkricio",
    "gruodzio",
]
_SERIAL_ZERO, _SERIALS = date(1899, 12, 30), range(32874, 73051)


# Text that needs no cleaning, as nearly all does.
_PLAIN = re.compile(r"[A-Za-z0-9]([ -~]*[!-~])?").fullmatch


def text_of(cell: object) -> str:
    if isinstance(cell, str):
        text = cell.strip() if cell.isascii() else unicodedata.normalize("NFC", cell.translate(_INVISIBLE)).strip()
        return text[2:-1] if text.startswith('="') and text.endswith('"') and text.count('"') == 2 else text
    if isinstance(cell, float):
        # A spreadsheet holds fifteen digits; any more are binary noise.
        return format(Decimal(format(cell, ".15g")), "f")
    return "" if cell is None else format(cell, "f") if isinstance(cell, Decimal) else str(cell)


def checked_text(cell: object) -> str:
    if isinstance(cell, str) and _PLAIN(cell):
        return cell
    text = text_of(cell)
    if text.startswith("#") and _SHEET_ERROR.fullmatch(text):
        raise refusal(f"The cell holds the spreadsheet error {text}.", "Put the formula right and save the file again.")
    return text


def code_of(cell: object) -> str:
    """An identifier, which a spreadsheet may have damaged by taking it for a number or a date."""
    text = checked_text(cell)
    if isinstance(cell, date) or _SCIENTIFIC.fullmatch(text) or (isinstance(cell, float) and abs(cell) >= 1e15):
        raise refusal(
            f"A spreadsheet has turned this code into {text}.", "Format the column as text and type it again."
        )
    return text


def _bare(text: str) -> str:
    return text.removeprefix("€").removesuffix("€").strip().replace("−", "-")


def _marks(digits: str) -> tuple[str, str]:
    """The decimal mark and the thousands mark that an unsigned number shows beyond doubt."""
    if _TWO_WAYS.fullmatch(digits):
        return "", ""
    marks = [letter for letter in digits if letter in ".,"]
    if len(marks) > 1 and len(set(marks)) == 1:
        return "", marks[0]
    return (marks[-1], marks[0] if len(marks) > 1 else "") if marks else ("", "")


class Numbers:
    """Reads a file's numbers, taking the meaning of `1,200` only from an option or from its other numbers."""

    def __init__(self, options: ReadOptions, delimiter: str, all_numbers: Callable[[], Iterable[str]]) -> None:
        self._told = {"comma": ",", "point": "."}.get(options.decimal_mark, "")
        self._delimiter, self._all = delimiter, all_numbers

    @cached_property
    def _seen(self) -> tuple[set[str], set[str]]:
        plain = {_bare(text).lstrip("+-") for text in self._all()}
        marks = {_marks(text) for text in plain if re.fullmatch("[0-9][0-9 '’.,]*", text)}
        grouping = {mark for _, mark in marks if mark}
        return {mark for mark, _ in marks if mark} | {_OTHER[mark] for mark in grouping}, grouping

    def _is_decimal_mark(self, mark: str, text: str, whole: bool) -> bool:
        decimal, grouping = self._seen
        if whole and decimal == {_OTHER[mark]}:
            return False
        if not whole and decimal == {_OTHER[mark]} and mark in grouping:
            return False
        # A comma-separated file writes decimal points, unless it shows otherwise.
        usual = decimal == {mark} or (not decimal and mark == "." and self._delimiter == ",")
        if usual and not whole:
            return True
        cause = (
            f"'{text}' is ambiguous: it may be {text.replace(mark, '')} or "
            f"{Decimal(text.replace(',', '.')).normalize():f}."
        )
        raise refusal(cause, "Say which with --decimal-mark comma or --decimal-mark point.")

    def decimal(self, cell: object, whole: bool = False) -> Decimal | None:
        text = checked_text(cell)
        if not text:
            return None
        if isinstance(cell, int | float | Decimal) and not isinstance(cell, bool) and Decimal(text).is_finite():
            return Decimal(text)
        bare = _bare(text)
        sign, digits = ("-" if bare.startswith("-") else ""), bare[bare[:1] in ("+", "-") :]
        if _EXPONENT.fullmatch(digits):
            cause = f"'{text[:60]}' is not a number in full: with an exponent, a spreadsheet drops digits."
            raise refusal(cause, "Format the column as a number and save the file again.")
        if _SPACED.fullmatch(digits):
            digits = "0" + re.sub("[ '’]", "", digits)
        mark, grouping = _marks(digits)
        if two_ways := _TWO_WAYS.fullmatch(digits):
            is_decimal = self._told == two_ways[1] if self._told else self._is_decimal_mark(two_ways[1], bare, whole)
            mark, grouping = (two_ways[1], "") if is_decimal else ("", two_ways[1])
        units, _, fraction = digits.rpartition(mark) if mark else (digits, "", "")
        if grouping and _GROUPED[grouping].fullmatch(units):
            units = units.replace(grouping, "")
        if not re.fullmatch(r"[0-9]{0,30}\.[0-9]{0,30}", f"{units}.{fraction}") or not (units or fraction):
            raise refusal(f"'{text[:60]}' is not a number.", "Write it in digits, such as 1200 or 2.90.")
        if self._told and (mark not in ("", self._told) or grouping == self._told):
            raise refusal(f"'{text}' does not use '{self._told}' as its decimal mark.", "Check it and --decimal-mark.")
        return Decimal(f"{sign}{units or 0}.{fraction}")

    def whole(self, cell: object) -> int | None:
        if isinstance(cell, str) and cell.isascii() and cell.isdigit() and len(cell) < 30:
            return int(cell)
        number = self.decimal(cell, whole=True)
        if number is not None and number != number.to_integral_value():
            raise refusal(f"'{text_of(cell)}' is not a whole number.", "Fractions cannot be booked; check the figure.")
        return None if number is None else int(number)


def _not_a_date(text: str) -> Refusal:
    return refusal(f"'{text[:60]}' is not a date.", "Write it with its whole year, such as 2025-03-05.")


class Dates:
    """Reads a file's dates, taking the order of `03/04/2025` only from an option or from its other dates."""

    def __init__(self, options: ReadOptions, all_dates: Callable[[], Iterable[str]]) -> None:
        self._told, self._all = options.date_order, all_dates

    @cached_property
    def _seen(self) -> set[str]:
        found = filter(None, (_YEAR_LAST.fullmatch(_CLOCK.sub("", text)) for text in set(self._all())))
        return {"dmy" if int(one[1]) > 12 else "mdy" for one in found if (int(one[1]) > 12) != (int(one[3]) > 12)}

    def _is_day_first(self, found: re.Match[str]) -> bool:
        if self._told:
            return self._told == "dmy"
        if found[1].zfill(2) == found[3].zfill(2) or (found[2] == "." and "mdy" not in self._seen):
            return True
        if len(self._seen) == 1 and found[2] != ".":
            return self._seen == {"dmy"}
        cause = f"'{found[0]}' is ambiguous: the file does not settle whether the day or the month comes first."
        raise refusal(cause, "Say which with --date-order dmy or --date-order mdy.")

    def day(self, cell: object) -> date | None:
        if isinstance(cell, date):
            return cell.date() if isinstance(cell, datetime) else cell
        text = checked_text(cell)
        if not text:
            return None
        clock = _CLOCK.search(text)
        try:
            day = self._calendar_day(text[: clock.start()].rstrip(",") if clock else text)
            if clock and clock[4]:
                moment = parser.parse(f"{day} {clock[0].strip('T ')}")
                return moment.astimezone(tz.gettz("Europe/Vilnius")).date()
        except (ValueError, OverflowError):
            raise _not_a_date(text) from None
        return day

    def _calendar_day(self, text: str) -> date:
        if (serial := re.fullmatch(r"([0-9]{5})([.,][0-9]+)?", text)) and int(serial[1]) in _SERIALS:
            return _SERIAL_ZERO + timedelta(int(serial[1]))
        if (found := _YEAR_FIRST.fullmatch(text)) and (found[2] or len(text) == 8):
            return date(int(found[1]), int(found[3]), int(found[4]))
        if found := _YEAR_LAST.fullmatch(text):
            day, month = (found[1], found[3]) if self._is_day_first(found) else (found[3], found[1])
            return date(int(found[4]), int(month), int(day))
        found = re.fullmatch(r"([0-9]{4})(?: m\.?)? ([a-z]+) ([0-9]{1,2})(?: d\.?)?", folded(text))
        if found and found[2] in _MONTHS:
            return date(int(found[1]), _MONTHS.index(found[2]) + 1, int(found[3]))
        if len(text) < 40 and re.search("[A-Za-z]{3}", text) and re.search("(?<![0-9])[0-9]{4}(?![0-9])", text):
            # A part that the text leaves out would show as a difference between the two defaults.
            days = {parser.parse(text, default=datetime(2000, n, n), ignoretz=True).date() for n in (1, 3)}
            if len(days) == 1:
                return days.pop()
        raise ValueError(text)
