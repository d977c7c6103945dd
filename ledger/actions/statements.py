"""Booking statements. A table is no one's word but its typist's, so what it orders may wait for a second person."""

from collections.abc import Mapping, Sequence
from hashlib import sha256
from typing import Any

from sqlalchemy import select

from ledger.bank.importer import BankOutcome, book_bank_files
from ledger.controls.four_eyes import controlled
from ledger.events.adjusting import follow_deals
from ledger.model.bank import BankFile
from ledger.outcome import Outcome
from ledger.reconciliation.by_hand import match_by_hand
from ledger.statements.importer import Choices, StatementOutcome, book_statements
from ledger.statements.model import StatementFile
from ledger.storage.tables import statement, statement_line
from ledger.transaction import Transaction

_TABLE = "table"


def _contents(arguments: Mapping[str, Any]) -> object:
    return [sha256(file.content).digest() for file in arguments["files"]], arguments.get("choices")


@controlled("typed-statements", _contents)
def book_typed_statements(
    transaction: Transaction, files: list[StatementFile], choices: Choices
) -> tuple[Outcome, StatementOutcome]:
    transaction.is_typed = True
    return (result := book_statements(transaction, files, choices)).booked, result


@controlled("typed-bank", _contents)
def book_typed_bank(transaction: Transaction, files: list[BankFile]) -> tuple[Outcome, BankOutcome]:
    transaction.is_typed = True
    return (result := book_bank_files(transaction, files)).booked, result


@controlled("match", dict)
def match_unconfirmed(transaction: Transaction, identifier: str, references: list[str]) -> Outcome:
    transaction.is_typed = True
    return match_by_hand(transaction, identifier, references, follow_deals)


def import_statements(transaction: Transaction, files: Sequence[StatementFile], choices: Choices) -> StatementOutcome:
    if transaction.settings.four_eyes and any(one.format == _TABLE for file in files for one in file.messages):
        return book_typed_statements(transaction, list(files), choices)[1]
    return book_statements(transaction, files, choices)


def import_bank_files(transaction: Transaction, files: Sequence[BankFile]) -> BankOutcome:
    if transaction.settings.four_eyes and any(one.format == _TABLE for file in files for one in file.statements):
        return book_typed_bank(transaction, list(files))[1]
    return book_bank_files(transaction, files)


def match_break(transaction: Transaction, identifier: str, references: Sequence[str]) -> Outcome:
    """Only a movement of the Depository's own message books without a second person."""
    name = identifier.upper()
    number = int(name[1:]) if name[:1] == "M" and name[1:].isdecimal() and len(name) < 10 else 0
    stated_as = transaction.scalar(select(statement.c.format).join(statement_line).where(statement_line.c.id == number))
    if transaction.settings.four_eyes and stated_as in (None, _TABLE):
        return match_unconfirmed(transaction, name, list(references))
    return match_by_hand(transaction, identifier, references, follow_deals)
