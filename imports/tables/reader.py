"""Finding a table's heading row, and reading its rows into typed values."""

import re
from collections import Counter
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import suppress
from difflib import get_close_matches
from functools import cached_property, lru_cache, partial
from itertools import dropwhile, islice
from operator import call, itemgetter
from pathlib import Path
from typing import Any, Literal, NamedTuple

from imports import limits
from imports.tables.cells import Dates, Numbers, checked_text, code_of, text_of
from imports.tables.dbase import dbase_sheets, is_dbase
from imports.tables.delimited import text_sheets
from imports.tables.headings import spellings, squeezed, word
from imports.tables.sheet import ReadOptions, Sheet
from imports.tables.workbook import COMPOUND, ZIP, workbook_sheets
from ledger.problems import Origin, Problem, Refusal, choose_from, listed, refusal

Kind = Literal["text", "code", "upper", "two-digits", "word", "date", "whole", "decimal"]
_TITLE_ROWS = 50
_EMPTY = frozenset({None, ""})


class Layout(NamedTuple):
    kinds: Mapping[str, Kind]
    required: tuple[str, ...]


class _Heading(NamedTuple):
    sheet: Sheet
    line: int
    cells: Sequence[object]
    places: dict[str, int]
    missing: list[str]


def _sheets(content: bytes, name: str, options: ReadOptions) -> list[Sheet]:
    for field, value, choices in (
        ("decimal mark", options.decimal_mark, ("comma", "point")),
        ("date order", options.date_order, ("dmy", "mdy")),
    ):
        if value and value not in choices:
            raise refusal(f"'{value}' is not a {field}.", choose_from(value, choices))
    if not content.startswith((ZIP, COMPOUND)):
        return dbase_sheets(content, name, options) if is_dbase(content) else text_sheets(content, name, options)
    sheets = workbook_sheets(content, name)
    chosen = [sheet for sheet in sheets if (sheet.name == options.sheet if options.sheet else not sheet.hidden)]
    if not chosen:
        remedy = choose_from(options.sheet, [sheet.name for sheet in sheets])
        raise refusal(f"The workbook has no sheet '{options.sheet}'.", remedy, origin=Origin(name))
    return chosen


def _key(cell: object) -> str:
    """A heading without a note in brackets, such as `Price (EUR)`."""
    return squeezed(re.sub(r"\(.*\)|, *[A-Za-z]{3}\.?$", "", text_of(cell)[:200]))


def _heading(sheet: Sheet, layout: Layout) -> _Heading:
    """The first row that has every required column, or failing that the one that comes nearest."""
    best = _Heading(sheet, 1, (), {}, list(layout.required))
    try:
        for line, cells in islice(sheet.rows(), _TITLE_ROWS):
            keys = [_key(cell) for cell in cells[: limits.COLUMNS]]
            places = {
                column: keys.index(found)
                for column in layout.kinds
                if (found := next((spelling for spelling in spellings(column) if spelling in keys), None))
            }
            heading = _Heading(sheet, line, cells, places, [name for name in layout.required if name not in places])
            if not heading.missing:
                return heading
            best = min(best, heading, key=lambda one: (len(one.missing), -len(one.places)))
    except Refusal:
        # Text split at the wrong delimiter often has quotation marks in the wrong places.
        if not sheet.delimiter:
            raise
    return best


def _content(heading: _Heading) -> Counter[tuple[str, ...]]:
    body = (cells for line, cells in heading.sheet.rows() if line > heading.line)
    rows = (tuple(text_of(cells[place]) for place in heading.places.values()) for cells in body)
    return Counter(row for row in rows if any(row))


class Table:
    """Iterating gives the good rows, and gathers the bad ones in `problems`."""

    def __init__(self, content: bytes, name: str, layout: Layout, options: ReadOptions) -> None:
        self.content, self.name, self._layout = content, name, layout
        self.problems: list[Problem] = []
        self.warnings: list[Problem] = []
        self._heading = self._choose([_heading(sheet, layout) for sheet in _sheets(content, name, options)])
        self.columns = self._heading.places
        self._check_headings()
        self._numbers = Numbers(options, self._heading.sheet.delimiter, partial(self._texts, ("whole", "decimal")))
        self._dates = Dates(options, partial(self._texts, ("date",)))

    @classmethod
    def open(cls, path: Path, layout: Layout, options: ReadOptions) -> "Table":
        return cls(limits.read_file(path, limits.TABLE_BYTES), path.name, layout, options)

    @property
    def identity(self) -> bytes:
        """What tells this table from every other: the file's bytes, and in a workbook the sheet's name."""
        return self.content + self._heading.sheet.name.encode()

    @cached_property
    def lines(self) -> int:
        """About how many lines there are, for showing progress."""
        sheet = self._heading.sheet
        return self.content.count(b"\n") + 1 if sheet.delimiter else sum(1 for _ in sheet.rows())

    def _choose(self, headings: list[_Heading]) -> _Heading:
        best = min(headings, key=lambda heading: (len(heading.missing), -len(heading.places)))
        if best.missing:
            cause = f"The table has no column {listed(best.missing, 'or')}."
            remedy = f"It needs a heading row with {listed(self._layout.required)}."
            raise refusal(cause, remedy, origin=Origin(self.name, best.line))
        rivals = [one for one in headings if one.sheet.name and not one.missing]
        if len(rivals) < 2:
            return best
        # A workbook often has one sheet with everything, and others with extracts from it.
        contents = [_content(one) for one in rivals]
        for heading, rows in zip(rivals, contents, strict=True):
            if all(other <= rows for other in contents):
                return heading
        cause = f"The sheets {listed(one.sheet.name for one in rivals)} each hold such a table."
        raise refusal(cause, "Import one at a time, naming it with --sheet.", origin=Origin(self.name))

    def _check_headings(self) -> None:
        heading, origin = self._heading, Origin(self.name, self._heading.line)
        if len(heading.cells) > limits.COLUMNS:
            raise refusal(f"The table is over the limit of {limits.COLUMNS:,} columns.", "Remove some.", origin=origin)
        used = {_key(heading.cells[place]): column for column, place in self.columns.items()}
        absent = {squeezed(column): column for column in self._layout.kinds if column not in self.columns}
        extra = [cell for place, cell in enumerate(heading.cells) if place not in self.columns.values() and _key(cell)]
        for cell in extra:
            if _key(cell) in used:
                raise refusal(f"Two columns are headed '{text_of(cell)}'.", "Keep one.", used[_key(cell)], origin)
            if close := get_close_matches(_key(cell), absent, n=1, cutoff=0.88):
                remedy = f"Head it {absent[close[0]]} if that is meant, or give it a clearly different heading."
                raise refusal(f"The heading '{text_of(cell)}' looks like a misspelt one.", remedy, origin=origin)
        if extra:
            self.warnings.append(Problem(f"Columns not used: {listed(map(text_of, extra))}.", origin=origin))
        if heading.sheet.inferred:
            remedy = "If letters look wrong, name the right one with --encoding."
            self.warnings.append(Problem(f"Read as {heading.sheet.inferred}.", remedy, origin=Origin(self.name)))

    def _body(self) -> Iterator[tuple[int, Sequence[object]]]:
        return dropwhile(lambda row: row[0] <= self._heading.line, self._heading.sheet.rows())

    def _texts(self, kinds: tuple[Kind, ...]) -> Iterator[str]:
        places = [place for column, place in self.columns.items() if self._layout.kinds[column] in kinds]
        with suppress(Refusal):
            for _, cells in self._body():
                yield from (text_of(cells[at]) for at in places if at < len(cells) and isinstance(cells[at], str))

    def _parser(self, column: str) -> Callable[[object], Any]:
        parsers: dict[Kind, Callable[[object], Any]] = {
            "text": checked_text,
            "code": code_of,
            "upper": lambda cell: checked_text(cell).upper().replace(" ", ""),
            "two-digits": lambda cell: re.sub(
                r"^([0-9]{1,2})([.,]0+)?$", lambda n: n[1].zfill(2), checked_text(cell).upper()
            ),
            "word": lambda cell: word(column, checked_text(cell)),
            "date": self._dates.day,
            "whole": self._numbers.whole,
            "decimal": self._numbers.decimal,
        }
        # A workbook's 1 and 1.0 are equal, and must not share an answer.
        return lru_cache(maxsize=20_000, typed=not self._heading.sheet.delimiter)(parsers[self._layout.kinds[column]])

    def _misshapen(self, line: int, cells: Sequence[object], width: int) -> Problem | None:
        origin = Origin(self.name, line)
        if self._heading.sheet.delimiter and any(map(text_of, cells[width:])):
            remedy = "Put quotation marks around a cell that holds the delimiter, such as a decimal comma."
            return Problem(f"The row has {len(cells)} cells under {width} headings.", remedy, origin=origin)
        if len(cells) < width and line == self._heading.sheet.unfinished_line:
            remedy = "Check that the file is whole; if it is, end its last line with a line break."
            return Problem(
                f"The file stops after {len(cells)} of {width} cells, as if truncated.", remedy, origin=origin
            )
        return None

    def __iter__(self) -> Iterator[tuple[dict[str, Any], Origin]]:
        readers = [(column, place, self._parser(column)) for column, place in self.columns.items()]
        heading, required = self._heading.cells, self._layout.required
        width = max(place for place, cell in enumerate(heading) if text_of(cell)) + 1
        names, places, parsers = zip(*readers, strict=True)
        # One more than is needed, so that a single column too gives a tuple.
        picked = itemgetter(*places, 0)
        for count, (line, cells) in enumerate(self._body()):
            if count >= limits.ROWS:
                raise refusal(
                    f"The table is over the limit of {limits.ROWS:,} rows.", "Split it.", origin=Origin(self.name)
                )
            if cells == heading or not any(map(text_of, cells)):
                continue
            if len(cells) != width:
                if problem := self._misshapen(line, cells, width):
                    self.problems.append(problem)
                    continue
                cells = [*cells, *[""] * (width - len(cells))]
            try:
                values = dict(zip(names, map(call, parsers, picked(cells)), strict=True))
            except Refusal:
                values = {}
            if values and _EMPTY.isdisjoint(map(values.get, required)):
                yield values, Origin(self.name, line)
            else:
                self.problems += self._row_problems(cells, readers, Origin(self.name, line))

    def _row_problems(
        self, cells: Sequence[object], readers: Sequence[tuple[str, int, Callable[[object], Any]]], origin: Origin
    ) -> Iterator[Problem]:
        for column, place, read in readers:
            try:
                if read(cells[place]) in (None, "") and column in self._layout.required:
                    yield Problem(f"The {column} is missing.", "Fill it in, or delete the row.", column, origin)
            except Refusal as refused:
                yield from (Problem(one.cause, one.remedy, column, origin) for one in refused.problems)
