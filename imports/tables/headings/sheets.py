"""Opening a file as sheets, and choosing the one that holds the table. No other is passed over in silence."""

from collections import Counter
from collections.abc import Sequence
from pathlib import Path

from imports.tables.cells.text import text_of
from imports.tables.doubts import Doubt, about_option
from imports.tables.formats.dbase import dbase_sheets, is_dbase
from imports.tables.formats.delimited import text_sheets
from imports.tables.formats.markup import is_markup, markup_sheets
from imports.tables.formats.workbook import COMPOUND, ZIP, workbook_sheets
from imports.tables.headings.row import HeadingRow, find_headings, likeness
from imports.tables.shape import Shape
from imports.tables.sheet import ReadOptions, Sheet
from ledger.problems import Origin, Problem, choose_from, listed, refusal


def sheets_of(content: bytes, name: str, options: ReadOptions, path: Path | None) -> list[Sheet]:
    if content.startswith((ZIP, COMPOUND)):
        return workbook_sheets(content, name)
    if is_dbase(content):
        return dbase_sheets(content, name, options, path)
    return markup_sheets(content, name, options) if is_markup(content) else text_sheets(content, name, options)


def _content(heading: HeadingRow) -> Counter[tuple[str, ...]]:
    places = [some[0] for _, some in sorted(heading.places.items())]
    rows = (tuple(text_of(cells[at]) if at < len(cells) else "" for at in places) for _, cells in heading.body())
    return Counter(row for row in rows if any(row))


def _has_cells(sheet: Sheet) -> bool:
    return any(any(map(text_of, cells)) for _, cells in sheet.rows())


def choose_sheet(
    sheets: Sequence[Sheet], name: str, shape: Shape, options: ReadOptions
) -> tuple[HeadingRow, list[Doubt], list[Problem]]:
    """The table's headings, what is in doubt about the other sheets, and warnings."""
    origin, is_workbook = Origin(name), any(sheet.name for sheet in sheets)
    wanted = [
        sheet
        for sheet in sheets
        if (sheet.name == options.sheet if options.sheet and is_workbook else not sheet.hidden)
    ]
    if not wanted:
        cause = f"The workbook has no sheet '{options.sheet}'." if options.sheet else "The file shows no sheet."
        raise refusal(cause, choose_from(options.sheet, [sheet.name for sheet in sheets]), origin=origin)
    found = [find_headings(sheet, shape, options) for sheet in wanted]
    best = min(found, key=likeness)
    if not is_workbook:
        return (
            best,
            [],
            [Problem("The file has no sheets, so --sheet was not used.", origin=origin)] * bool(options.sheet),
        )
    whole = [one for one in found if not one.missing]
    near = [
        one for one in found if one.missing and len(one.places) >= max(2, len(shape.required) / 2) and _content(one)
    ]
    # A workbook often has one sheet with everything, and others with extracts from it.
    contents = list(map(_content, whole)) if len(whole) > 1 else []
    holding_all = [one for one, rows in zip(whole, contents, strict=False) if all(other <= rows for other in contents)]
    best, doubts = min(holding_all, key=likeness, default=best), []
    rivals = [one.sheet.name for one in (*whole, *near)]
    if len(rivals) > 1 and ((contents and not holding_all) or near):
        amiss = "".join(f" {one.sheet.name} has no column {listed(one.missing, 'or')}." for one in near)
        problem = Problem(
            f"The sheets {listed(rivals)} each hold such a table.{amiss}",
            "Import one at a time, naming it with --sheet.",
            origin=origin,
        )
        doubts.append(Doubt(problem, [about_option("Sheet", "sheet", rivals)]))
    extracts = {one.sheet.name for one in whole if holding_all}
    others = [
        f"{sheet.name}{' (hidden)' if sheet.hidden else ' (its rows are all there too)' * (sheet.name in extracts)}"
        for sheet in sheets
        if sheet is not best.sheet and _has_cells(sheet)
    ]
    cause = f"The sheet {best.sheet.name} was read, and not {listed(others, 'or')}."
    return best, doubts, [Problem(cause, "Name another with --sheet.", origin=origin)] * bool(others)
