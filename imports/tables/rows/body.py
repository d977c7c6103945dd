"""One pass over a table's rows, and what only the whole of them shows."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from imports import limits
from imports.tables.cells.numbers import Numbers
from imports.tables.cells.text import text_of
from imports.tables.headings.columns import Columns
from imports.tables.headings.row import HeadingRow
from imports.tables.rows import uneven
from imports.tables.rows.as_seen import with_merges
from imports.tables.rows.margins import Margins, says_total
from imports.tables.rows.values import RowReader, Values
from imports.tables.shape import Shape
from imports.tables.sheet import Cells, ReadOptions
from ledger.model.layout import SKIP, Rule
from ledger.problems import Origin, Problem, counted, listed


class Findings(NamedTuple):
    problems: list[Problem]
    warnings: list[Problem]
    # The rows that a rule left out, as far as they can be read.
    left_out: list[tuple[Values, Origin]]


def _on_lines(lines: Sequence[int]) -> str:
    return f"{counted(len(lines), 'row')} (line{'s' * (len(lines) > 1)} {listed(map(str, lines), most=8)})"


@dataclass
class Body:
    name: str
    heading: HeadingRow
    shape: Shape
    options: ReadOptions
    columns: Columns
    reader: RowReader
    # For the figures of totals, which must not count towards what the file's decimal mark is said to be.
    numbers: Numbers
    unseen: Mapping[int, str]

    def rows(self) -> Iterator[tuple[int, Cells]]:
        return (
            with_merges(self.heading, self.columns.places) if self.heading.sheet.looks.merges else self.heading.body()
        )

    def is_left_out(self, line: int, cells: Cells) -> bool:
        return (line in self.unseen and self.options.hidden_rows == "skip") or self.columns.leaves_out(cells)

    def read(self, found: Findings) -> Iterator[tuple[Values, Origin]]:
        heading, name, read, width, places = (
            self.heading,
            self.name,
            self.reader.read,
            self.heading.width,
            self.columns.places,
        )
        margins, lengths, skipped, last_line = Margins(heading, places, self.shape, name), dict[int, list[int]](), [], 0
        filters = bool(self.columns.skips or self.columns.onlys or self.options.hidden_rows == "skip")
        # A row of headings or a total can read well in a table that has no dates, so those are looked at more closely.
        is_lenient = not any(self.shape.kinds[column] == "date" for column in self.shape.required if column in places)
        for line, cells in self.rows():
            if (given := len(cells)) != width:
                if problem := uneven.misshapen(heading, Origin(name, line), cells, width):
                    found.problems.extend(
                        () if not any(map(text_of, cells)) or margins.takes(line, cells) else [problem]
                    )
                    continue
                cells = [*cells, *[""] * (width - given)]
            values = read(cells)
            if (values is None or (is_lenient and self._is_odd(cells))) and self._is_margin(margins, line, cells):
                continue
            if filters and self.is_left_out(line, cells):
                skipped.append(line)
                found.left_out.extend([(values, Origin(name, line))] if values else ())
            elif values is None:
                found.problems.extend(self.reader.problems(cells, Origin(name, line)))
                limits.check_problems(found.problems, name)
            else:
                last_line = line
                if given < width or given not in lengths:
                    lengths.setdefault(given, []).append(line)
                yield values, Origin(name, line)
        found.problems.extend(self._between_rows(margins, last_line))
        found.problems.extend(() if found.problems else self._totals(margins))
        found.problems.extend(self._split_numbers(margins, lengths))
        found.warnings.extend((*margins.warnings(), *self._counts(lengths, skipped), *self._unheaded(margins)))

    def _is_odd(self, cells: Cells) -> bool:
        places = self.columns.places
        is_headings = all(text_of(cells[place]) == self.heading.texts[place] for place in places.values())
        return is_headings or ("isin" in places and says_total(cells[places["isin"]])) or not any(map(text_of, cells))

    def _is_margin(self, margins: Margins, line: int, cells: Cells) -> bool:
        """One that a rule names by its own words is left out as any row is, and so a total goes unchecked."""
        is_named = self.columns.is_skipped_by_name(cells) or (
            line in self.unseen and self.options.hidden_rows == "skip"
        )
        return not any(map(text_of, cells)) or (not is_named and margins.takes(line, cells))

    def _between_rows(self, margins: Margins, last_line: int) -> Iterator[Problem]:
        for line, cells in margins.not_closing(last_line):
            place, text = next((place, text) for place, text in enumerate(map(text_of, cells)) if text)
            remedy = f"If it says nothing about the rows below it, give {Rule(SKIP, self.heading.label(place), text)}."
            yield Problem(
                f"'{text[:60]}' stands between the rows, and is not one of them.",
                remedy,
                origin=Origin(self.name, line),
            )

    def _totals(self, margins: Margins) -> Iterator[Problem]:
        rows = (
            (line, cells, not self.is_left_out(line, cells)) for line, cells in self.rows() if any(map(text_of, cells))
        )
        return margins.total_problems(rows, self.numbers.decimal)

    def _split_numbers(self, margins: Margins, lengths: Mapping[int, Sequence[int]]) -> Iterator[Problem]:
        places, spilling = self.columns.places, uneven.spills_into(self.heading, self.columns.places, self.shape)
        may_split = self.heading.sheet.delimiter == "," and self.options.decimal_mark != "point"
        if may_split and lengths and (len(lengths) > 1 or spilling):
            data = (row for row in self.rows() if row[0] not in margins.passed and not self.is_left_out(*row))
            yield from uneven.split_numbers(data, self.name, places, self.shape, min(lengths), spilling)

    def _counts(self, lengths: Mapping[int, Sequence[int]], skipped: Sequence[int]) -> Iterator[Problem]:
        short = sorted(line for length, lines in lengths.items() if length < self.heading.width for line in lines)
        if short and self.heading.sheet.delimiter:
            cause = f"There are more headings than cells in {_on_lines(short)}. The last were taken as empty."
            yield Problem(cause, origin=Origin(self.name))
        if by_rule := [line for line in skipped if line not in self.unseen]:
            yield Problem(f"Left out as asked: {_on_lines(by_rule)}.", origin=Origin(self.name))

    def _unheaded(self, margins: Margins) -> Iterator[Problem]:
        texts, used = self.heading.texts, {*self.columns.places.values(), *self.columns.ignored}
        if all(texts) and self.heading.sheet.delimiter:
            return
        found = {
            place + 1
            for line, cells in self.heading.body()
            if line not in margins.passed
            for place, cell in enumerate(cells)
            if cell != "" and (place >= len(texts) or not texts[place]) and place not in used and text_of(cell)
        }
        if found:
            cause = f"Columns with no heading were not used: {listed(f'#{place}' for place in sorted(found))}."
            yield Problem(
                cause, f"Name one by its number, as in --column note=#{min(found)}.", origin=Origin(self.name)
            )
