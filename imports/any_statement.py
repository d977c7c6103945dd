"""Reading a file that may be the Depository's statement or the bank's."""

from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from imports.statements.reader import read_statement
from imports.tables.sheet import ReadOptions
from ledger.model.bank import BankFile
from ledger.problems import Refusal
from ledger.statements.model import StatementFile

if TYPE_CHECKING:
    from imports.tables.reader import Table


def _has_securities(tables: Sequence["Table"]) -> bool:
    """A table of securities with a fault in it has dates and amounts too."""
    return any({"isin", "quantity"} & set(table.heading.keys) for table in tables)


def read_any_statement(path: Path, options: ReadOptions) -> StatementFile | BankFile:
    try:
        return read_statement(path, options)
    except Refusal:
        from imports.bank.importing import read_bank_file

        tables: list[Table] = []
        try:
            file = read_bank_file(path, options, tables)
        except Refusal:
            if tables and not _has_securities(tables):
                raise
        else:
            if not _has_securities(tables):
                return file
        raise
