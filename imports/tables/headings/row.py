"""Finding a sheet's row of headings, and the column of ours that each heading could be."""

import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from itertools import islice
from typing import NamedTuple

from imports import limits
from imports.tables.cells.notes import Note, read_note, split_heading
from imports.tables.cells.text import text_of
from imports.tables.headings.names import key_of, spellings, squeezed
from imports.tables.shape import Shape
from imports.tables.sheet import Cells, ReadOptions, Sheet
from ledger.model.layout import COLUMN, IGNORE, SET
from ledger.problems import Refusal
from ledger.values import is_isin

_TITLE_ROWS = 50
_DAY = re.compile("[0-9]{1,4}[-./][0-9]{1,2}[-./][0-9]{1,4}")


class HeadingRow(NamedTuple):
    sheet: Sheet
    line: int
    # The last line that belongs to the headings: units may have a row of their own.
    end: int
    texts: Sequence[str]
    titles: Sequence[tuple[int, Cells]]
    # For each of our columns, the places that could be it, the likeliest first.
    places: dict[str, list[int]]
    # Columns that are made of several, such as a name and a surname.
    joined: dict[str, list[int]]
    missing: list[str]

    @property
    def is_numbered(self) -> bool:
        """The file has no headings, so its columns go by their numbers."""
        return self.end < self.line

    @property
    def width(self) -> int:
        return max((place + 1 for place, text in enumerate(self.texts) if text), default=0)

    @property
    def keys(self) -> tuple[str, ...]:
        return tuple(filter(None, map(key_of, self.texts)))

    def note(self, place: int) -> Note:
        return split_heading(self.texts[place])[1]

    def label(self, place: int) -> str:
        """What names this column alone: its heading, or else its number."""
        text = self.texts[place] if place < len(self.texts) else ""
        return text if key_of(text) and self.keys.count(key_of(text)) == 1 else f"#{place + 1}"

    def body(self) -> Iterator[tuple[int, Cells]]:
        rows = self.sheet.rows()
        if self.is_numbered:
            return (row for row in rows if row[0] > self.end)
        for line, _ in rows:
            if line >= self.end:
                break
        return rows


def places_of(texts: Sequence[str], label: str) -> list[int]:
    """Of the heading that a person names: in full, without its note, or as `#3` for the third column."""
    exact = [place for place, text in enumerate(texts) if text == label.strip()]
    whole = [place for place, text in enumerate(texts) if key_of(text) == key_of(label) != ""]
    bare = [place for place, text in enumerate(texts) if key_of(split_heading(text)[0]) == key_of(label) != ""]
    is_number = label[:1] == "#" and label[1:].isdecimal() and len(label) < 6 and 0 < int(label[1:]) <= len(texts)
    return [int(label[1:]) - 1] if is_number and not exact else exact or whole or bare


def _column_of(text: str, shape: Shape, free: Sequence[str]) -> tuple[str, int] | None:
    """The column that a heading names, and how surely."""
    name, note = split_heading(text)
    for key in dict.fromkeys((squeezed(text) if not note.is_percent else "", squeezed(name))):
        found = [
            (spellings(column).index(key), len(column), column) for column in shape.kinds if key in spellings(column)
        ]
        if found:
            rank, _, column = min(found)
            column = f"{column}_percent" if note.is_percent and f"{column}_percent" in shape.kinds else column
            return (column, rank) if column in free else None
    return None


def _bound(
    texts: Sequence[str], shape: Shape, options: ReadOptions
) -> tuple[dict[str, list[int]], dict[str, list[int]]]:
    told = {rule.name: rule.theirs for rule in options.rules if rule.kind == COLUMN}
    places, joined = dict[str, list[int]](), dict[str, list[int]]()
    for column, label in told.items():
        parts = [places_of(texts, part)[:1] for part in label.split("+")]
        if found := places_of(texts, label):
            places[column] = found
        elif label and all(parts):
            joined[column] = [part[0] for part in parts]
            places[column] = joined[column][:1]
    taken = {place for some in (*places.values(), *joined.values()) for place in some}
    taken |= {place for rule in options.rules if rule.kind == IGNORE for place in places_of(texts, rule.name)}
    free = [column for column in shape.kinds if column not in told]
    named = ((place, _column_of(text, shape, free)) for place, text in enumerate(texts) if text and place not in taken)
    for _, place, column in sorted((found[1], place, found[0]) for place, found in named if found):
        places.setdefault(column, []).append(place)
    if "isin" in free and "isin" not in places and "ticker" not in shape.kinds:
        tickers = [
            place for place, text in enumerate(texts) if squeezed(text) in spellings("ticker") and place not in taken
        ]
        places |= {"isin": tickers} if tickers else {}
    return places, joined


def _texts(cells: Cells) -> list[str]:
    return [" ".join(text_of(cell)[:200].split()) for cell in cells[: limits.COLUMNS + 1]]


def _units_below(texts: Sequence[str], below: Sequence[str]) -> list[str] | None:
    """The headings with their units, if the next row has nothing else."""
    below = ["" if text == "-" else text for text in below]
    units = [text for text in below if text]
    if not units or any(
        read_note(text).unknown or (not any(map(str.isalpha, text)) and text.strip("()[]") not in "%€$£")
        for text in units
    ):
        return None
    pairs = zip(texts, [*below, *[""] * len(texts)], strict=False)
    return [f"{text} ({unit.strip('()[]')})" if text and unit else text for text, unit in pairs]


def candidates(sheet: Sheet) -> list[tuple[int, Cells]]:
    rows: list[tuple[int, Cells]] = []
    # Text split at the wrong delimiter often has quotation marks in the wrong places.
    with suppress(*[Refusal] * bool(sheet.delimiter)):
        for row in islice(sheet.rows(), _TITLE_ROWS):
            rows.append(row)
    return rows


def _is_data(texts: Sequence[str]) -> bool:
    """Headings hold neither a date and a number, nor an ISIN and one."""
    has_key = any(is_isin(text) or _DAY.match(text) for text in texts)
    return (
        has_key
        and sum(map(bool, texts)) > 3
        and any(re.fullmatch("-?[0-9][0-9 ]*([.,][0-9]+)?", text) for text in texts)
    )


def headings_in(rows: Sequence[tuple[int, Cells]]) -> Iterator[tuple[int, int, list[str]]]:
    """Each row as headings: its place, its last line, and its texts."""
    for at, (line, cells) in enumerate(rows):
        texts, below = _texts(cells), _texts(rows[at + 1][1]) if at + 1 < len(rows) else []
        if not any(any(_texts(above)) for _, above in rows[:at]) and _is_data(texts) and _is_data(below or texts):
            yield at, line - 1, [f"#{place}" for place in range(1, len(texts) + 1)]
            if all(_is_data(_texts(later)) or sum(map(bool, _texts(later))) < 4 for _, later in rows):
                return
        with_units = _units_below(texts, below) if any(texts) else None
        yield at, rows[at + 1][0] if with_units else line, with_units or texts


def find_headings(sheet: Sheet, shape: Shape, options: ReadOptions) -> HeadingRow:
    """The first row that has every required column, or failing that the one that is most like headings."""
    rows, found = candidates(sheet), []
    given = {rule.name for rule in options.rules if rule.kind == SET}
    given |= {shape.sign[0]} if shape.sign and options.signed else set()
    for at, end, texts in headings_in(rows):
        places, joined = _bound(texts, shape, options)
        missing = [
            name for name in shape.required if not any(one in places or one in given for one in shape.either(name))
        ]
        found.append(HeadingRow(sheet, rows[at][0], end, texts, rows[:at], places, joined, missing))
        if places and not missing and sum(map(bool, texts)) >= min(len(shape.required) - len(given), 2):
            return found[-1]
    return min(found, key=likeness, default=HeadingRow(sheet, 1, 1, (), (), {}, {}, list(shape.required)))


def likeness(row: HeadingRow) -> tuple[bool, int, int]:
    """Lower is better. Headings that we do not know are still many words and no figures."""
    words = sum(any(map(str.isalpha, text)) and sum(map(str.isdigit, text)) < 3 for text in row.texts)
    words = row.width if row.is_numbered else words
    return bool(row.missing), -len(row.places) if not row.missing else -words - len(row.places), len(row.missing)
