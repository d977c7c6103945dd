"""What the maker of an XLS workbook saw, which the reader of its values does not give."""

import io
from typing import Any

import xlrd

from imports.tables.cells.text import text_of
from imports.tables.formats.number_formats import as_shown
from imports.tables.sheet import Looks, Merge


def _binary_sheet(book: Any, sheet: Any) -> Looks:
    looks = Looks(from_1904=bool(book.datemode), has_comments=bool(sheet.cell_note_map))
    looks.hidden_rows = {row + 1 for row, about in sheet.rowinfo_map.items() if about.hidden}
    looks.hidden_columns = {column for column, about in sheet.colinfo_map.items() if about.hidden}
    looks.merges = [Merge(top + 1, left, bottom, right - 1) for top, bottom, left, right in sheet.merged_cells]
    for row in range(sheet.nrows):
        for column, cell in enumerate(sheet.row(row)):
            style = book.xf_list[cell.xf_index]
            pattern = getattr(book.format_map.get(style.format_key), "format_str", "") or ""
            # The built-in money formats show the computer's own currency, and this reader calls it the dollar.
            pattern = (
                "" if style.format_key in (5, 6, 7, 8, 42, 44) and "[$" not in pattern and "$" in pattern else pattern
            )
            if cell.ctype == xlrd.XL_CELL_ERROR:
                looks.shown[row + 1, column] = "#VALUE!"
            elif cell.ctype == xlrd.XL_CELL_NUMBER and (shown := as_shown(text_of(cell.value), pattern)) != "":
                looks.shown[row + 1, column] = shown
            looks.struck_rows.update(
                [row + 1] if cell.value != "" and book.font_list[style.font_index].struck_out else ()
            )
    return looks


def binary_looks(content: bytes) -> dict[str, Looks]:
    book = xlrd.open_workbook(file_contents=content, formatting_info=True, ragged_rows=True, logfile=io.StringIO())
    return {sheet.name: _binary_sheet(book, sheet) for sheet in book.sheets()}
