"""XLSX, XLS and ODS."""

import io
from collections.abc import Iterator, Sequence
from functools import cache, partial

from python_calamine import CalamineWorkbook, PasswordError, SheetTypeEnum, SheetVisibleEnum

from imports.tables.archive import Overrides, as_shown, inspect_archive
from imports.tables.cells import text_of
from imports.tables.sheet import Sheet
from ledger.problems import Origin, Refusal, refusal

ZIP, COMPOUND = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"


def _unreadable(name: str, error: BaseException) -> Refusal:
    if isinstance(error, PasswordError) or "encrypted" in str(error) or "Can't find workbook" in str(error):
        return refusal("The workbook has a password.", "Save a copy without it.", origin=Origin(name))
    cause = f"The workbook is damaged or cut short ({str(error)[:100]})."
    return refusal(cause, "Open it in a spreadsheet program and save it again.", origin=Origin(name))


def _inspect_binary(content: bytes, name: str) -> dict[str, Overrides]:
    """What only an XLS cell's format shows, and failed formulas."""
    import xlrd

    try:
        book = xlrd.open_workbook(file_contents=content, formatting_info=True, ragged_rows=True, logfile=io.StringIO())
        patterns = [getattr(book.format_map.get(style.format_key), "format_str", "") or "" for style in book.xf_list]
        return {
            sheet.name: {
                (row, column): shown
                for row in range(sheet.nrows)
                for column, cell in enumerate(sheet.row(row))
                if cell.ctype in (xlrd.XL_CELL_ERROR, xlrd.XL_CELL_NUMBER)
                if (
                    shown := "#VALUE!"
                    if cell.ctype == xlrd.XL_CELL_ERROR
                    else as_shown(text_of(cell.value), patterns[cell.xf_index])
                )
            }
            for sheet in book.sheets()
        }
    except Exception as error:  # A damaged file fails in this reader with errors of every kind.
        raise _unreadable(name, error) from None


def workbook_sheets(content: bytes, name: str) -> list[Sheet]:
    overrides = inspect_archive(content, name) if content.startswith(ZIP) else _inspect_binary(content, name)

    @cache
    def cells(title: str) -> list[list[object]]:
        try:
            grid: list[list[object]] = list(
                map(list, workbook.get_sheet_by_name(title).to_python(skip_empty_area=False))
            )
        except (KeyboardInterrupt, SystemExit):
            raise
        except BaseException as error:  # A panic in the Rust reader is not an Exception.
            raise _unreadable(name, error) from None
        for (row, column), value in overrides.get(title, {}).items():
            if row < len(grid) and column < len(grid[row]):
                grid[row][column] = value
        return grid

    def rows(title: str) -> Iterator[tuple[int, Sequence[object]]]:
        return enumerate(cells(title), 1)

    try:
        workbook = CalamineWorkbook.from_filelike(io.BytesIO(content))
    except (KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:
        raise _unreadable(name, error) from None
    return [
        Sheet(partial(rows, sheet.name), sheet.name, hidden=sheet.visible != SheetVisibleEnum.Visible)
        for sheet in workbook.sheets_metadata
        if sheet.typ == SheetTypeEnum.WorkSheet
    ]
