"""Which steps need a second pair of eyes, and which a supervisor."""

from collections import Counter
from datetime import date
from decimal import Decimal
from functools import cache

from sqlalchemy import bindparam, exists, or_, select

from charts.correspondence import MANUAL
from ledger.controls.reasons import CORRECTION, LARGE, MANUAL_ENTRY, REVERSAL, SHORT_SALE
from ledger.model.progress import Progress
from ledger.model.records import CORRECT, StepRecord, Terms
from ledger.queries.paging import Query
from ledger.storage.tables import bank_statement, operation, statement, step
from ledger.transaction import Transaction
from ledger.values import money, value_in_cents

_SECURITIES = ""


@cache
def _unapproved() -> Query:
    """The day's standing steps that one person has started, on no statement's word."""
    undoing, other = step.alias(), step.alias()
    is_first = ~exists().where(other.c.operation_id == step.c.operation_id, other.c.id < step.c.id)
    sums = operation.c.cents + operation.c.commission
    files = (
        exists().where(one.c.source_id == step.c.source_id, one.c.format != "table")
        for one in (statement, bank_statement)
    )
    return select(*step.c["client", "quantity"], sums, operation.c.currency).join(operation).where(
        step.c.day == bindparam("day"), step.c.id < bindparam("before"), step.c.approved_by == "",
        step.c.bundle.is_(None), or_(is_first, step.c.name == "assign"), ~or_(*files),
        ~exists().where(undoing.c.reverses == step.c.id),
    )  # fmt: skip


class Limits:
    """They bind what one client has on one day without a second person: all their securities, and each currency."""

    def __init__(self, transaction: Transaction, first_step: int) -> None:
        self._transaction, self._first_step = transaction, first_step
        self._totals: dict[date, Counter[tuple[str, str]]] = {}

    def _booked_alone(self, day: date) -> Counter[tuple[str, str]]:
        found = Counter[tuple[str, str]]()
        for client, quantity, cents, currency in self._transaction.execute(
            _unapproved(), day=day, before=self._first_step
        ):
            found.update({(client, _SECURITIES): quantity, (client, currency): cents})
        return found

    def are_passed_by(self, terms: Terms, taken: StepRecord) -> bool:
        settings = self._transaction.settings
        if not settings.has_limits:
            return False
        if taken.day not in self._totals:
            self._totals[taken.day] = self._booked_alone(taken.day)
        bought = value_in_cents(terms.cents, Decimal(terms.price) / 100) if terms.to_currency else 0
        sizes = {
            _SECURITIES: taken.quantity,
            terms.currency: terms.cents + terms.commission,
            terms.to_currency or "-": bought,
        }
        totals = self._totals[taken.day]
        totals.update({(taken.client, asset): size for asset, size in sizes.items()})
        return any(
            size and totals[taken.client, asset] > (settings.largest_cents if asset else settings.largest_quantity)
            for asset, size in sizes.items()
        )

    def reason_for(self, progress: Progress, taken: StepRecord) -> str:
        """A later step only carries out what the first one fixed, unless it shares, decides or rests on a table."""
        terms, rules = progress.terms, progress.rules
        if taken.reverses:
            return REVERSAL
        if taken.name == CORRECT:
            return CORRECTION
        if taken.reason:
            return MANUAL_ENTRY if terms.name == MANUAL.name else SHORT_SALE
        if not progress.steps or taken.name in rules.partial_steps:
            return LARGE * self.are_passed_by(terms, taken)
        settings = self._transaction.settings
        is_large = taken.quantity > settings.largest_quantity or terms.cents > settings.largest_cents
        return LARGE * (is_large and (rules.arises or self._transaction.is_typed))


def described(terms: Terms, taken: StepRecord) -> str:
    """All that an approver must know of it."""
    sizes = (
        taken.quantity and f"{taken.quantity:,} {terms.isin}",
        terms.cents and f"{money(terms.cents):,} {terms.currency}",
    )
    parts = (
        f"{terms.name} {terms.reference} {taken.name}: {' at '.join(map(str, filter(None, sizes)))}",
        f"with commission {money(terms.commission):,}" * bool(terms.commission),
        taken.client and f"for {taken.client}",
        terms.counterparty and f"to {terms.counterparty}",
        terms.pledgee and f"pledged to {terms.pledgee}",
        terms.creditor and f"by order of {terms.creditor}",
        terms.to_currency and f"into {terms.to_currency} at {terms.price}",
        f"on {taken.day}",
        taken.reason and f"({taken.reason})",
    )
    return " ".join(filter(None, parts))
