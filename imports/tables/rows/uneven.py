"""Rows of text that have more or fewer cells than the others, as when a number's comma has split it in two."""

import re
from collections.abc import Iterable, Iterator, Mapping

from imports.tables.headings.row import HeadingRow
from imports.tables.shape import Shape
from imports.tables.sheet import Cells
from ledger.problems import Origin, Problem

_QUOTE = "Put quotation marks around a cell that holds the delimiter, such as a decimal comma."
_PIECES = {
    "decimal": re.compile(r"[-+]?[0-9]+([ .][0-9]{3})*,[0-9]{1,6}(\.[0-9]+)?"),
    "whole": re.compile(r"[-+]?[0-9]{1,3},[0-9]{3}"),
}


def misshapen(heading: HeadingRow, origin: Origin, cells: Cells, width: int) -> Problem | None:
    if heading.sheet.delimiter and any(str(cell).strip() for cell in cells[width:]):
        return Problem(f"The row has {len(cells)} cells under {width} headings.", _QUOTE, origin=origin)
    if len(cells) < width and origin.line == heading.sheet.unfinished_line:
        remedy = "Check that the file is whole; if it is, end its last line with a line break."
        return Problem(f"The file stops after {len(cells)} of {width} cells, as if truncated.", remedy, origin=origin)
    return None


def spills_into(heading: HeadingRow, places: Mapping[str, int], shape: Shape) -> dict[str, int]:
    """The columns whose decimals could land unnoticed in the next, because that is a note or has no heading."""
    open_ended = {places.get("note"), *(place for place, text in enumerate(heading.texts) if not text)}
    return {
        column: place
        for column, place in places.items()
        if shape.kinds[column] == "decimal" and place + 1 in open_ended
    }


def split_numbers(
    rows: Iterable[tuple[int, Cells]],
    name: str,
    places: Mapping[str, int],
    shape: Shape,
    shortest: int,
    spilling: Mapping[str, int],
) -> Iterator[Problem]:
    """In a comma-separated file. A row longer than the shortest has room for a split number in any column."""
    for line, cells in rows:
        for column, place in (places if len(cells) > shortest else spilling).items():
            text, pattern = ",".join(map(str, cells[place : place + 2])), _PIECES.get(shape.kinds[column])
            if pattern and pattern.fullmatch(text):
                cause = f"'{text}' may be one number that its comma has split in two, shifting the cells after it."
                yield Problem(
                    cause, f"{_QUOTE} If they are two, give --decimal-mark point.", column, Origin(name, line)
                )
                break
