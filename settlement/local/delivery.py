"""Writing the local Depository's statements as files, and booking them through the ordinary importer."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from datetime import date

from exports.iso20022 import write_iso20022
from exports.mt import write_mt
from imports.statements.reader import read_messages
from imports.tables.sheet import ReadOptions
from ledger.actions.operations import progress_of
from ledger.engine.view import Deal, would_uncover
from ledger.outcome import Outcome
from ledger.posting.batch import Batch
from ledger.posting.restrictions import allow_short
from ledger.statements import model
from ledger.statements.importer import Choices, book_statements
from ledger.statements.model import Message, StatementFile
from ledger.transaction import Transaction

# Each format's writer and the ending of its files' names.
_FORMATS: dict[str, tuple[Callable[[Message], str], str]] = {"mt": (write_mt, "fin"), "xml": (write_iso20022, "xml")}
_NAMES = {model.MOVEMENTS: "STTRAN", model.PENDING: "STPEND", model.HOLDINGS: "STHOLD"}


@dataclass
class Delivery:
    transaction: Transaction
    file_format: str = "mt"
    files: list[StatementFile] = field(default_factory=list)
    booked: Outcome = field(default_factory=Outcome)

    def count(self, outcome: Outcome) -> None:
        self.booked.entries += outcome.entries
        self.booked.warnings += outcome.warnings
        if outcome.steps:
            self.booked.steps = range((self.booked.steps or outcome.steps).start, outcome.steps.stop)

    def deliver(self, messages: Sequence[Message], mark: str = "") -> None:
        """`mark` tells apart several files of one day, account and kind."""
        write, suffix, files = *_FORMATS[self.file_format], []
        for message in messages:
            name = f"{message.day}-{message.account}-{_NAMES[message.kind]}{mark}.{suffix}"
            content = write(message).encode()
            files.append(StatementFile(name, content, read_messages(content, name, ReadOptions())))
        if files:
            self.count(book_statements(self.transaction, files, Choices()).booked)
            self.files += files


def allow_uncovered_sales(transaction: Transaction, ended: list[Deal], others: list[Deal], day: date) -> None:
    """A terminated purchase is a fact, so a sale that counted on it becomes a short one."""
    batch = Batch(transaction)
    for holding in {deal.holding for deal in ended if deal.holding and not deal.sells}:
        lost = sum(deal.terms.quantity for deal in ended if deal.holding == holding and not deal.sells)
        sales = [deal for deal in others if deal.holding == holding and deal.sells and not deal.progress.short]
        for deal in sales if would_uncover(transaction, holding, day, lost) else ():
            reason = "The Depository terminated the purchase that covered it."
            allow_short(batch, progress_of(batch, deal.terms.id), reason, day)
    batch.finish()
