"""Reading a file's numbers. What can be read in two ways is never guessed."""

import re
from collections.abc import Callable, Iterable
from decimal import Decimal
from functools import cached_property

from imports.tables.cells.notes import currency_of
from imports.tables.cells.text import checked_text, text_of
from imports.tables.sheet import ReadOptions
from ledger.problems import refusal

_EXPONENT = re.compile(r"[0-9]+([.,][0-9]+)?[Ee][-+]?[0-9]+")


_TWO_WAYS = re.compile(r"[1-9][0-9]{0,2}([.,])[0-9]{3}")


_SPACED = re.compile(r"[0-9]{1,3}([ '’][0-9]{3})+([.,][0-9]*)?")


_GROUPED = {mark: re.compile(rf"[1-9][0-9]{{0,2}}(\{mark}[0-9]{{3}})+") for mark in ".,"}


WHICH_MARK = "Say which with --decimal-mark comma or --decimal-mark point."
_OTHER = {".": ",", ",": "."}


class Money(Decimal):
    """A number whose cell names its currency."""

    currency = ""

    @classmethod
    def of(cls, digits: str, currency: str) -> "Money":
        money = cls(digits)
        money.currency = currency
        return money

    def __hash__(self) -> int:
        return hash((Decimal(self), self.currency))

    def __eq__(self, other: object) -> bool:
        return Decimal(self) == other and self.currency == getattr(other, "currency", self.currency)


def _split(text: str) -> tuple[str, str]:
    """The number, and the currency that stands before or after it."""
    text = re.sub(r"^\(([0-9][0-9 '’.,]*)\)$|^([0-9][0-9 '’.,]*)-$", r"-\1\2", text.replace("−", "-"))
    found = re.fullmatch(r"([-+]?) ?([€$£]|[A-Za-z]{2,3})? ?([-+]?[0-9.,][0-9 '’.,]*?) ?([€$£]|[A-Za-z]{2,3})?", text)
    currency = currency_of(found[2] or found[4] or "") if found and not (found[2] and found[4]) else ""
    return (found[1] + found[3], currency) if found and currency else (text, "")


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
        # The decimal mark that the cells read so far have had, and whether any of them named a currency.
        self.mark, self.saw_currency = "", False

    @cached_property
    def _seen(self) -> tuple[set[str], set[str]]:
        plain = {_split(text)[0].lstrip("+-") for text in self._all()}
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
        raise refusal(cause, WHICH_MARK)

    def decimal(self, cell: object, whole: bool = False) -> Decimal | None:
        text = checked_text(cell)
        if not text:
            return None
        if isinstance(cell, Money) and not whole:
            self.saw_currency = True
            return cell
        text = f"{text} {cell.currency}" if isinstance(cell, Money) else text
        if isinstance(cell, int | float | Decimal) and not isinstance(cell, bool | Money) and Decimal(text).is_finite():
            return Decimal(text)
        bare, currency = _split(text)
        if currency and whole:
            raise refusal(f"'{text[:60]}' is money, and not a count.", "Give the number of securities.")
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
        self.mark = mark or self.mark or (grouping and _OTHER[grouping])
        if not currency:
            return Decimal(f"{sign}{units or 0}.{fraction}")
        self.saw_currency = True
        return Money.of(f"{sign}{units or 0}.{fraction}", currency)

    def whole(self, cell: object) -> int | None:
        if isinstance(cell, str) and cell.isascii() and cell.isdigit() and len(cell) < 30:
            return int(cell)
        number = self.decimal(cell, whole=True)
        if number is not None and number != number.to_integral_value():
            raise refusal(f"'{text_of(cell)}' is not a whole number.", "Fractions cannot be booked; check the figure.")
        return None if number is None else int(number)
