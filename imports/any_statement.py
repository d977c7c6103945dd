"""Reading a file that may be the Depository's statement or the bank's."""

from contextlib import suppress
from pathlib import Path

from imports.statements.reader import read_statement
from imports.tables.sheet import ReadOptions
from ledger.model.bank import BankFile
from ledger.problems import Refusal
from ledger.statements.model import StatementFile


def read_any_statement(path: Path, options: ReadOptions) -> StatementFile | BankFile:
    try:
        return read_statement(path, options)
    except Refusal:
        from imports.bank.importing import read_bank_file
        from imports.tables.reader import Table

        tables: list[Table] = []
        with suppress(Refusal):
            file = read_bank_file(path, options, tables)
            # A table of securities with a fault in it has dates and amounts too.
            if not any({"isin", "quantity"} & set(table.heading.keys) for table in tables):
                return file
        raise
