"""Booking the statement files that have been read, some of which may be tables with a layout to remember."""

from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from imports.importing import with_tables
from imports.statements.reader import read_statements
from imports.tables.layouts import rules_of
from imports.tables.reader import Table
from imports.tables.sheet import ReadOptions
from ledger.actions.statements import import_statements
from ledger.model.layout import OPTION
from ledger.outcome import Outcome
from ledger.problems import Problem
from ledger.statements.importer import Choices, StatementOutcome
from ledger.statements.model import StatementFile
from ledger.transaction import Transaction


class Statements(NamedTuple):
    files: list[StatementFile]
    tables: list[Table]
    options: ReadOptions

    @classmethod
    def read(cls, paths: Sequence[Path], options: ReadOptions) -> "Statements":
        tables: list[Table] = []
        return cls(read_statements(paths, options, tables), tables, options)

    def book(self, transaction: Transaction, choices: Choices) -> StatementOutcome:
        results: list[StatementOutcome] = []

        def work() -> Outcome:
            results.append(import_statements(transaction, self.files, choices))
            return results[0].booked

        outcome = with_tables(transaction, self.tables, self.options.remember, work)
        if not self.tables and any(rule[:2] != (OPTION, "encoding") for rule in rules_of(self.options)):
            outcome.warnings.append(Problem("None of the files is a table, so the options for tables were not used."))
        return results[0]
