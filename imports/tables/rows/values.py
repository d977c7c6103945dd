"""From one row's cells to typed values, by the columns' kinds, their headings' notes and the layout's rules."""

import re
from collections.abc import Callable, Iterator
from decimal import Decimal
from functools import lru_cache, partial
from operator import call, itemgetter
from typing import Any

from imports.tables.cells.dates import Dates
from imports.tables.cells.notes import SHARED_SIGNS, Note, read_note
from imports.tables.cells.numbers import Money, Numbers
from imports.tables.cells.text import checked_text, code_of, text_of
from imports.tables.headings.columns import Columns
from imports.tables.headings.names import key_of, word
from imports.tables.shape import FIGURES, Kind, Shape
from imports.tables.sheet import Cells, ReadOptions
from ledger.model.layout import SET, WORD, Rule
from ledger.problems import Origin, Problem, Refusal, refusal

Values = dict[str, Any]
Parser = Callable[[object], Any]
_EMPTY = frozenset({None, ""})


def given(values: Values) -> Values:
    """The cells that are filled, so that the others take their defaults."""
    return {column: value for column, value in values.items() if value is not None and value != ""}


def _two_digits(cell: object) -> str:
    return re.sub(r"^([0-9]{1,2})([.,]0+)?$", lambda found: found[1].zfill(2), checked_text(cell).upper())


def _currency(cell: object) -> str:
    if (text := checked_text(cell).replace(" ", "")) == "GBp" or text.upper() == "GBX":
        raise refusal(f"'{text}' is pence, and the book keeps pounds.", "Export the sums in pounds, as GBP.")
    return text.upper()


def _scaled(numbers: Numbers, scale: Decimal | int, is_whole: bool, cell: object) -> Decimal | int | None:
    if (number := numbers.decimal(cell)) is None:
        return None
    scaled = number * scale
    # A cell's format may only repeat the heading's scale.
    if isinstance(number, Money) and read_note(number.currency).scale != scale:
        scaled = Money.of(str(scaled), number.currency)
    return numbers.whole(scaled) if is_whole else scaled


def _plain_parser(column: str, kind: Kind, numbers: Numbers, dates: Dates, note: Note) -> Parser:
    if note.scale != 1 and kind in FIGURES:
        return partial(_scaled, numbers, note.scale, kind == "whole")
    if column == "currency":
        return _currency
    parsers: dict[Kind, Parser] = {
        "text": checked_text,
        "code": code_of,
        "upper": lambda cell: checked_text(cell).upper().replace(" ", ""),
        "two-digits": _two_digits,
        "word": lambda cell: word(column, checked_text(cell)),
        "date": partial(dates.day, zone=note.zone),
        "whole": numbers.whole,
        "decimal": numbers.decimal,
    }
    return parsers[kind]


class RowReader:
    def __init__(
        self, columns: Columns, shape: Shape, options: ReadOptions, numbers: Numbers, dates: Dates, typed: bool
    ) -> None:
        self._columns, self._shape, self._options, self._numbers = columns, shape, options, numbers
        self._given = {rule.name: self._own(rule) for rule in options.rules if rule.kind == SET}
        self._constants = {name: value for name, value in self._given.items() if name not in columns.places}
        # A workbook's 1 and 1.0 are equal, and must not share an answer.
        self.parsers = {
            column: lru_cache(maxsize=20_000, typed=typed)(self._parser(column, dates)) for column in columns.places
        }
        self._names, self._calls = tuple(self.parsers), tuple(self.parsers.values())
        # One more than is needed, so that a single column too gives a tuple.
        self._picked = itemgetter(*columns.places.values(), 0)
        self._currencies = {
            column: note.currency for column, note in columns.notes.items() if shape.kinds[column] == "decimal"
        }
        self._is_plain = not (self._constants or columns.joined or options.signed or any(self._currencies.values()))
        self._needed = tuple(name for name in shape.required if len(shape.either(name)) == 1)
        self._one_of = [shape.either(name) for name in shape.required if name not in self._needed]

    def _own(self, rule: Rule) -> Any:
        """A rule's value is written our way, whatever the file's is."""
        numbers, dates = Numbers(ReadOptions(decimal_mark="point"), ",", tuple), Dates(ReadOptions(), tuple)
        try:
            return self._known(
                rule.name, _plain_parser(rule.name, self._shape.kinds[rule.name], numbers, dates, Note())(rule.ours)
            )
        except Refusal as refused:
            raise refusal(
                f"In {rule}: {refused.problems[0].cause}", "Write dates as 2025-03-05, and numbers as 2.90."
            ) from None

    def _known(self, column: str, value: Any) -> Any:
        return (
            self._options.tickers.get(value, value) if column == "isin" and "ticker" not in self._shape.kinds else value
        )

    def _parser(self, column: str, dates: Dates) -> Parser:
        plain = _plain_parser(column, self._shape.kinds[column], self._numbers, dates, self._columns.notes[column])
        words = {
            rule.theirs.strip().casefold(): self._own(rule)
            for rule in self._options.rules
            if rule[:2] == (WORD, column)
        }
        # In a code every sign counts, and in a word only its letters.
        is_word = self._shape.kinds[column] == "word" and len(set(map(key_of, words))) == len(words)
        words |= {key_of(text): ours for text, ours in words.items() if is_word and key_of(text)}
        words |= {"": self._given[column]} if column in self._given else {}
        if not words and not (column == "isin" and self._options.tickers):
            return plain

        def parse(cell: object) -> Any:
            text = checked_text(cell)
            key = (is_word and key_of(text)) or text.casefold()
            return words[key] if key in words else self._known(column, plain(cell))

        return parse

    def read(self, cells: Cells) -> Values | None:
        """None if anything is wrong with the row. `problems` then says what."""
        try:
            values = dict(zip(self._names, map(call, self._calls, self._picked(cells)), strict=False))
            if not self._is_plain or self._numbers.saw_currency:
                self._complete(values, cells)
        except Refusal:
            return None
        if self._one_of and any(_EMPTY.issuperset(map(values.get, names)) for names in self._one_of):
            return None
        return values if _EMPTY.isdisjoint(map(values.get, self._needed)) else None

    def _complete(self, values: Values, cells: Cells) -> None:
        values |= self._constants
        for column, places in self._columns.joined.items():
            parts = (checked_text(cells[place]) for place in places)
            # A name may have its surname already.
            first = text_of(cells[places[0]]).split() if column == "name" else []
            text = " ".join(part for at, part in enumerate(parts) if part and not (at and first[-1:] == [part]))
            values[column] = self.parsers[column](text)
        self._take_currency(values)
        if self._options.signed and self._shape.sign and (quantity := values.get("quantity")):
            column, side = self._shape.sign[0], self._shape.sign[1 if quantity > 0 else 2]
            if values.get(column) not in (None, "", side):
                cause = f"The quantity {quantity:,} means {side}, and the {column} is {values[column]}."
                raise refusal(cause, "Check the row. If it takes another back, leave both out.", "quantity")
            values |= {column: side, "quantity": abs(quantity)}

    def _take_currency(self, values: Values) -> None:
        named: dict[str, str] = {}
        for column, of_heading in self._currencies.items():
            if (figure := values[column]) is not None:
                named |= dict.fromkeys(
                    filter(None, (of_heading, figure.currency if isinstance(figure, Money) else "")), column
                )
                values[column] = Decimal(figure)
        stated = values.get("currency") or next(iter(named), "") if "currency" in self._shape.kinds else "EUR"
        for currency, column in named.items():
            if stated in SHARED_SIGNS.get(currency, ()):
                continue
            if not re.fullmatch("[A-Z]{3}", currency):
                codes = SHARED_SIGNS.get(currency)
                remedy = (
                    f"Say which with --set currency={codes[0]}." if codes else "Give the figure in full, with no unit."
                )
                raise refusal(f"The {column} is shown in '{currency}', which is not one currency.", remedy, column)
            if currency != stated:
                raise refusal(
                    f"The {column} is in {currency}, and the row in {stated}.",
                    "Give all its sums in one currency.",
                    column,
                )
        if named and "currency" in self._shape.kinds:
            values["currency"] = stated

    def problems(self, cells: Cells, origin: Origin) -> Iterator[Problem]:
        values, failed = dict(self._constants), set[str]()
        for column, place in self._columns.places.items():
            try:
                values[column] = self.parsers[column](cells[place])
            except Refusal as refused:
                failed.add(column)
                yield from (Problem(one.cause, one.remedy, column, origin) for one in refused.problems)
        try:
            if not failed:
                self._complete(values, cells)
        except Refusal as refused:
            yield from (one.at(origin) for one in refused.problems)
            return
        for name in self._shape.required:
            is_signed = (
                self._options.signed and self._shape.sign and name == self._shape.sign[0] and "quantity" in failed
            )
            if not is_signed and all(
                values.get(one) in _EMPTY and one not in failed for one in self._shape.either(name)
            ):
                yield Problem(f"The {name} is missing.", "Fill it in, or delete the row.", name, origin)
