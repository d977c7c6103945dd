"""Reading the bank's files, whose format is told from their content, and booking them."""

from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

from imports import limits
from imports.bank.camt import read_camt
from imports.elements import tree_of
from imports.statements.reader import is_message, text_of_message
from imports.tables.sheet import ReadOptions
from ledger.model.bank import BankFile
from ledger.outcome import Outcome
from ledger.problems import Origin, refusal

if TYPE_CHECKING:
    from imports.tables.reader import Table
    from ledger.bank.importer import BankOutcome
    from ledger.transaction import Transaction


def read_bank_file(path: Path, options: ReadOptions, tables: list["Table"] | None = None) -> BankFile:
    """A file that is a table is added to `tables`."""
    file = BankFile(path.name, limits.read_file(path, limits.STATEMENT_BYTES))
    if is_message(file.content):
        read_camt(tree_of(text_of_message(file.content, file.name, options).text, file.name), file)
    else:
        from imports.bank.table import SHAPE, read_bank_table
        from imports.tables.reader import Table

        table = Table(file.content, file.name, SHAPE, options, path)
        (tables if tables is not None else []).append(table)
        read_bank_table(table, file)
    if not (file.statements or file.faults):
        remedy = "Give a camt.053, or a table with the columns date and amount."
        raise refusal("The file holds no bank statement.", remedy, origin=Origin(file.name))
    return file


class BankFiles(NamedTuple):
    files: list[BankFile]
    tables: list["Table"]
    options: ReadOptions

    @classmethod
    def read(cls, paths: Sequence[Path], options: ReadOptions) -> "BankFiles":
        tables: list[Table] = []
        return cls([read_bank_file(path, options, tables) for path in paths], tables, options)

    def book(self, transaction: "Transaction") -> "BankOutcome":
        from imports.importing import with_tables
        from ledger.actions.statements import import_bank_files

        results = []

        def work() -> Outcome:
            results.append(import_bank_files(transaction, self.files))
            return results[0].booked

        with_tables(transaction, self.tables, self.options.remember, work)
        return results[0]
