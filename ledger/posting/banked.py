"""A payment that the bank's statement has booked must not be booked again from paper."""

from datetime import timedelta

from sqlalchemy import exists, select

from ledger.model.request import Request
from ledger.posting.batch import Batch
from ledger.problems import refusal
from ledger.storage.tables import bank_match, operation, step
from ledger.values import money

_WITHIN = timedelta(3)


def check_not_banked(batch: Batch, request: Request) -> None:
    undone = step.alias()
    like = select(operation).select_from(operation.join(step).join(bank_match)).where(
        operation.c.client == request.client, operation.c.name == request.operation, bank_match.c.booked == 1,
        operation.c.day.between(request.date - _WITHIN, request.date + _WITHIN),
        ~exists().where(undone.c.reverses == step.c.id),
    )  # fmt: skip
    for row in batch.transaction.execute(like):
        if (money(row.cents), row.currency) == (request.amount, request.currency or "EUR"):
            cause = (
                f"The bank's statement has booked {request.amount:,} for {row.client} on {row.day}, as {row.reference}."
            )
            raise refusal(cause, "If this is one more, give --another, or in a file --alike fills.", "amount")
