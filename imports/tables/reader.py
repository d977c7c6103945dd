"""Reading a table into typed rows. Whatever the file says is used, or named in a warning, or refused."""

from collections.abc import Iterator
from contextlib import suppress
from functools import partial
from hashlib import sha256
from pathlib import Path
from typing import Any

from imports import limits
from imports.tables import layouts
from imports.tables.cells.dates import Dates
from imports.tables.cells.numbers import Numbers
from imports.tables.cells.text import text_of
from imports.tables.doubts import Doubt, Unsettled
from imports.tables.headings import proposals
from imports.tables.headings.columns import Columns
from imports.tables.headings.sheets import choose_sheet, sheets_of
from imports.tables.rows.as_seen import about_unseen, unseen_rows
from imports.tables.rows.body import Body, Findings
from imports.tables.rows.values import RowReader, Values
from imports.tables.shape import FIGURES, Kind, Shape
from imports.tables.sheet import ReadOptions, Sheet
from ledger.model.layout import OPTION, SEEN, SET, Layout, Rule
from ledger.problems import Origin, Problem, Refusal, listed

_ORDERS = {
    "dmy": "day first",
    "mdy": "month first",
    "ymd": "year first",
    "serial": "as serial numbers",
    "named": "with months' names",
}
_MARKS = {",": "comma", ".": "point"}


def opened(
    content: bytes, name: str, shape: Shape, options: ReadOptions, path: Path | None
) -> tuple[list[Sheet], Layout | None]:
    """A remembered code page is tried only where the text does not say its own."""
    pages = {rule.ours for layout in options.layouts for rule in layout.rules if rule[:2] == (OPTION, "encoding")}
    failure, sheets = None, []
    try:
        sheets = sheets_of(content, name, options, path)
    except Refusal as refused:
        failure = refused
    for page in sorted(pages) if not options.encoding and (failure or any(sheet.inferred for sheet in sheets)) else ():
        with suppress(Refusal):
            others = sheets_of(content, name, options._replace(encoding=page), path)
            if (layout := layouts.remembered_for(others, name, shape, options)) and Rule(
                OPTION, "encoding", ours=page
            ) in layout.rules:
                return others, layout
    if failure:
        raise failure
    return sheets, layouts.remembered_for(sheets, name, shape, options)


def digest_of(content: bytes, sheet: Sheet) -> str:
    found = sha256(content)
    found.update(sheet.name.encode())
    return found.hexdigest()


class Table:
    """Iterating gives the good rows, and gathers the bad ones in `problems`."""

    def __init__(self, content: bytes, name: str, shape: Shape, options: ReadOptions, path: Path | None = None) -> None:
        self.content, self.name, self.shape = content, name, shape
        layouts.check_options(options, shape)
        sheets, self._layout = opened(content, name, shape, options, path)
        given = options
        if self._layout:
            found = choose_sheet(sheets, name, shape, layouts.under(given, self._layout, sheets))[0]
            options = layouts.under(given, layouts.still_true(self._layout, found), sheets)
        self.options = options
        self.heading, doubts, self.warnings = choose_sheet(sheets, name, shape, options)
        sheet, self.problems = self.heading.sheet, list[Problem]()
        if len(self.heading.texts) > limits.COLUMNS and self.heading.texts[-1]:
            raise limits.too_wide(Origin(name, self.heading.line))
        self.lines = sheet.lines()
        limits.check_rows(self.lines - self.heading.end, len(content), name, stay_open="side" in shape.kinds)
        if self.heading.missing and not doubts:
            doubts.append(proposals.missing_columns(self.heading, name, shape, options))
        self._settle(doubts)
        self._columns, self._unseen = Columns(self.heading, name, shape, options), unseen_rows(self.heading)
        unseen = [about_unseen(self._unseen, name, options.hidden_rows)] if self._unseen else []
        self._settle([*self._columns.doubts, *(doubt for doubt in unseen if doubt.questions)])
        self.warnings += (*self._columns.warnings, *(doubt.problem for doubt in unseen), *self._sheet_warnings())
        self.columns = dict.fromkeys(self._given(), -1) | self._columns.places
        told = options.date_order or next(filter(None, (note.date_order for note in self._columns.notes.values())), "")
        self._numbers = Numbers(options, sheet.delimiter, partial(self._texts, FIGURES))
        self._dates = Dates(options._replace(date_order=told), partial(self._texts, ("date",)), sheet.looks.from_1904)
        if options.date_order and not given.date_order:
            self._dates.told_for = next((rule.ours for rule in options.rules if rule[:2] == (SEEN, "date_order")), "")
        reader = RowReader(self._columns, shape, options, self._numbers, self._dates, typed=not sheet.delimiter)
        totals = Numbers(options, sheet.delimiter, partial(self._texts, FIGURES))
        self.body = Body(name, self.heading, shape, options, self._columns, reader, totals, self._unseen)
        # The rows that a rule left out, as far as they can be read.
        self.left_out: list[tuple[Values, Origin]] = []

    @classmethod
    def open(cls, path: Path, shape: Shape, options: ReadOptions) -> "Table":
        return cls(limits.read_file(path, limits.TABLE_BYTES), path.name, shape, options, path)

    @property
    def layout_name(self) -> str:
        return self._layout.name if self._layout else ""

    def _settle(self, doubts: list[Doubt]) -> None:
        if doubts:
            raise Unsettled(doubts, proposals.sample(self.heading), self.layout_name)

    def _given(self) -> list[str]:
        signed = [self.shape.sign[0]] if self.options.signed and self.shape.sign else []
        return [*(rule.name for rule in self.options.rules if rule.kind == SET), *signed]

    def _sheet_warnings(self) -> Iterator[Problem]:
        sheet, origin = self.heading.sheet, Origin(self.name)
        if sheet.inferred:
            yield Problem(
                f"Read as {sheet.inferred}.",
                "If letters look wrong, name the right one with --encoding.",
                origin=origin,
            )
        if sheet.looks.has_comments:
            yield Problem("Comments on the sheet's cells were not read.", origin=origin)
        yield from (Problem(cause, origin=origin) for cause in sheet.left_out)

    @property
    def digest(self) -> str:
        """What tells this table from every other: the file's bytes, and in a workbook the sheet's name."""
        return digest_of(self.content, self.heading.sheet)

    def _texts(self, kinds: tuple[Kind, ...]) -> Iterator[str]:
        places = [place for column, place in self._columns.places.items() if self.shape.kinds[column] in kinds]
        with suppress(Refusal):
            for _, cells in self.heading.body():
                yield from (text_of(cells[at]) for at in places if at < len(cells) and isinstance(cells[at], str))

    def values_of(self, column: str) -> Iterator[Any]:
        """Those that can be read, in the file's order, for a look ahead."""
        if (read := self.body.reader.parsers.get(column)) is None:
            return
        place = self._columns.places[column]
        with suppress(Refusal):
            for _, cells in self.body.rows():
                try:
                    if place < len(cells) and (value := read(cells[place])):
                        yield value
                except Refusal:
                    continue

    def __iter__(self) -> Iterator[tuple[Values, Origin]]:
        yield from self.body.read(Findings(self.problems, self.warnings, self.left_out))
        for text, day in list(self._dates.moved.items())[:1]:
            self.warnings.append(
                Problem(f"Times count in Baltic time, so {text} is on {day}.", origin=Origin(self.name))
            )

    @property
    def understood(self) -> str:
        """After the rows have been read."""
        heading, columns = self.heading, self._columns

        def source(column: str) -> str:
            texts = [heading.texts[place] for place in columns.joined.get(column, [columns.places[column]])]
            return column if texts == [column] else f"{column} from {' + '.join(map(repr, texts))}"

        given = [f"{rule.name} {rule.ours}" for rule in self.options.rules if rule.kind == SET]
        given += [f"{self.shape.sign[0]} by the quantity's sign"] if self.options.signed and self.shape.sign else []
        parts = (
            f"Read as {heading.sheet.form}" + f", sheet '{heading.sheet.name}'" * bool(heading.sheet.name),
            f"layout '{self._layout.name}'" if self._layout else "",
            f"columns {', '.join([*map(source, sorted(columns.places, key=columns.places.__getitem__)), *given])}",
            f"dates {listed(_ORDERS[order] for order in sorted(self._dates.orders))}" * bool(self._dates.orders),
            f"decimal {_MARKS.get(self._numbers.mark)}" * bool(self._numbers.mark),
        )
        return "; ".join(filter(None, parts)) + "."

    def as_layout(self, name: str) -> tuple[Layout, list[Problem]]:
        """After the rows have been read: how it was read, with what the cells showed. A date is for one day only."""
        options, order = self.options, self._dates.orders & {"dmy", "mdy"}
        options = options._replace(
            date_order=options.date_order or (next(iter(order)) if len(order) == 1 else ""),
            decimal_mark=options.decimal_mark
            or (_MARKS.get(self._numbers.mark, "") if self.heading.sheet.delimiter != "," else ""),
        )
        dated = [rule for rule in options.rules if rule.kind == SET and self.shape.kinds[rule.name] == "date"]
        rules = tuple(rule for rule in layouts.rules_of(options) if rule not in dated)
        warnings = [
            Problem(f"{rule} is not remembered, since tomorrow's file has another date.", "Give it each time.")
            for rule in dated
        ]
        return Layout(
            name, self.shape.name, self.heading.keys, layouts.with_seen(rules, self.heading, self._dates.mark)
        ), warnings
