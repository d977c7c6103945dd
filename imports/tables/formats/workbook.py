"""XLSX, XLS and ODS."""

import io
from collections.abc import Iterator, Sequence
from functools import cache, partial

from python_calamine import CalamineWorkbook, PasswordError, SheetTypeEnum, SheetVisibleEnum

from imports import limits
from imports.tables.formats.archive import damaged, inspect_archive
from imports.tables.sheet import Looks, Sheet
from ledger.problems import Origin, Refusal, refusal

ZIP, COMPOUND = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"


def _unreadable(name: str, error: BaseException) -> Refusal:
    if isinstance(error, PasswordError) or "encrypted" in str(error) or "Can't find workbook" in str(error):
        return refusal("The workbook has a password.", "Save a copy without it.", origin=Origin(name))
    return damaged(name, error)


def _inspect_binary(content: bytes, name: str) -> dict[str, Looks]:
    from imports.tables.formats.binary_looks import binary_looks

    limits.check_memory(len(content) * 20, name)
    try:
        return binary_looks(content)
    except Exception as error:  # A damaged file fails in this reader with errors of every kind.
        raise _unreadable(name, error) from None


def workbook_sheets(content: bytes, name: str) -> list[Sheet]:
    looks = inspect_archive(content, name) if content.startswith(ZIP) else _inspect_binary(content, name)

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
        for (line, column), value in looks.get(title, Looks()).shown.items():
            # An error in the last row or column lies outside what the reader takes for the sheet's area.
            grid += ([] for _ in range(line - len(grid) if 0 < line - len(grid) < 100 else 0))
            if 0 < line <= len(grid) and 0 <= column < limits.COLUMNS:
                grid[line - 1] += [""] * (column + 1 - len(grid[line - 1]))
                grid[line - 1][column] = value
        return grid

    def rows(title: str) -> Iterator[tuple[int, Sequence[object]]]:
        return enumerate(cells(title), 1)

    def count(title: str) -> int:
        return len(cells(title))

    try:
        workbook = CalamineWorkbook.from_filelike(io.BytesIO(content))
    except (KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:
        raise _unreadable(name, error) from None
    return [
        Sheet(
            partial(rows, sheet.name),
            "a workbook",
            partial(count, sheet.name),
            sheet.name,
            hidden=sheet.visible != SheetVisibleEnum.Visible,
            looks=looks.get(sheet.name, Looks()),
        )
        for sheet in workbook.sheets_metadata
        if sheet.typ == SheetTypeEnum.WorkSheet
    ]
