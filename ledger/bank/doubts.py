"""Why a credit that names a client may yet be no new deposit. Such a one waits as a break, for a person to decide."""

from sqlalchemy import select

from charts.correspondence import OPERATIONS
from ledger.bank import archive
from ledger.bank.items import NAMED_WITHIN
from ledger.bank.owners import Owners, words_of
from ledger.model.bank import BankEntry
from ledger.posting.batch import Batch
from ledger.storage.tables import bank_entry, bank_match, operation, step

# The operations that bring a client money from the market.
_PROCEEDS = [
    name
    for name, rules in OPERATIONS.items()
    if rules.legs and any(pair.debit.account == "bank" for rule in rules.steps for pair in rule.cash)
]


def doubt_about(batch: Batch, owners: Owners, entry: BankEntry, client: str) -> str:
    transaction = batch.transaction
    like = select(operation).where(
        operation.c.client == client, operation.c.currency == entry.currency, operation.c.cents == entry.cents,
        operation.c.day.between(entry.day - NAMED_WITHIN, entry.day),
        operation.c.name.in_(("cash-deposit", *_PROCEEDS)),
    )  # fmt: skip
    for row in transaction.execute(like).all():
        progress = batch.directory.operation(row.id)
        if progress is None or progress.void:
            continue
        matches = select(bank_match.c.entry_id).join(step).where(step.c.operation_id == row.id)
        if row.name != "cash-deposit":
            is_ended = progress.finished and progress.state in ("cancel", "terminate")
            if not is_ended and not transaction.scalar(matches.limit(1)):
                return f"is the sum of their {progress}"
            continue
        for other in archive.entries(transaction, bank_entry.c.id.in_(matches.where(bank_match.c.booked == 0))):
            if not owners.named_by(other) and row.reference not in (*words_of(other), other.reference):
                return f"may be their {progress}, which was matched with the {other} by its sum alone"
    return ""
