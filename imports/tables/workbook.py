"""XLSX, XLS and ODS."""

import io
from collections.abc import Iterator, Mapping, Sequence
from functools import cache, partial

from python_calamine import CalamineWorkbook, PasswordError, SheetTypeEnum, SheetVisibleEnum

from imports.tables.archive import Overrides, inspect_archive
from imports.tables.sheet import Sheet
from ledger.problems import Origin, Refusal, refusal

ZIP, COMPOUND = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"


def _unreadable(name: str, error: BaseException) -> Refusal:
    if isinstance(error, PasswordError):
        return refusal("The workbook has a password.", "Save a copy without it.", origin=Origin(name))
    cause = f"The workbook is damaged or cut short ({str(error)[:100]})."
    return refusal(cause, "Open it in a spreadsheet program and save it again.", origin=Origin(name))


def workbook_sheets(content: bytes, name: str) -> list[Sheet]:
    overrides: Mapping[str, Overrides] = inspect_archive(content, name) if content.startswith(ZIP) else {}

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
