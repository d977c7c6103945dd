"""Holding the money that a statement says has settled against the deals' own, and booking any difference.

The difference is worked out afresh whenever one of the deals is corrected or reversed.
"""

from collections import Counter
from collections.abc import Collection, Iterator, Sequence
from datetime import date
from decimal import ROUND_HALF_UP, Decimal
from typing import Any, NamedTuple

from sqlalchemy import select

from charts.correspondence import OPERATIONS, OVER, SHORT
from ledger.evidence import sources
from ledger.model.progress import Progress
from ledger.model.request import Request
from ledger.posting.batch import Batch
from ledger.posting.reversal import reverse_last
from ledger.posting.routine import start
from ledger.problems import Origin, listed
from ledger.storage.tables import match, statement, statement_line, step, withdrawal
from ledger.values import money

_LOSS, _GAIN = "settlement-loss", "settlement-gain"
# A line that is free of payment has an amount of nothing in no currency, and its money may go another way.
GIVES_MONEY = (statement_line.c.amount != "") & ((statement_line.c.amount != "0") | (statement_line.c.currency != ""))


class Paid(NamedTuple):
    """What one step brings to the bank. A payment is negative."""

    progress: Progress
    cents: int


def tolerance(cents: int) -> int:
    """Regulation 2018/1229, article 6."""
    return 2500 if abs(cents) > 10_000_000 else 200


def paid_by(operations: Sequence[Progress], steps: Collection[int]) -> list[Paid]:
    """Empty unless every deal among them has its money."""
    found = [
        Paid(progress, portion.cents * (1 if debit.account == "bank" else -1))
        for progress in operations
        if progress.rules.has_cash
        for taken, rule, portion in progress.history(progress.terms)
        if taken.id in steps
        for debit, credit in rule.cash
        if "bank" in (debit.account, credit.account)
    ]
    return found if all(one.progress.terms.cents for one in found) else []


def gaps(paid: Sequence[Paid], amount: Decimal, currency: str) -> dict[str, int]:
    """By currency, how much more the bank has than the deals say. A message's amount takes the deals' direction."""
    found, net = Counter[str](), sum(one.cents for one in paid)
    for progress, cents in paid:
        found[progress.terms.currency] -= cents
    if paid:
        cents = int((amount * 100).to_integral_value(ROUND_HALF_UP))
        found[currency or paid[0].progress.terms.currency] += cents if net > 0 else -cents
    return {name: cents for name, cents in found.items() if cents}


def _stated(batch: Batch, *wanted: Any) -> Iterator[Any]:
    """Standing lines that give an amount, oldest first."""
    lines = select(statement_line, *statement.c["source_id", "format", "number"]).join(statement)
    stands = statement.c.id.not_in(select(withdrawal.c.statement_id))
    has_amount = (GIVES_MONEY, statement_line.c.reversal == 0)
    return iter(
        batch.transaction.execute(lines.where(*wanted, stands, *has_amount).order_by(statement_line.c.id)).all()
    )


def _with_bundles(batch: Batch, steps: Any) -> Any:
    bundles = select(step.c.bundle).where(step.c.id.in_(steps))
    return select(step.c.id).where(step.c.id.in_(steps) | step.c.bundle.in_(bundles))


def _wanted(batch: Batch, movement_id: int, line: Any) -> tuple[list[Paid], dict[str, int]]:
    own = select(match.c.step_id).where(match.c.movement_id == movement_id)
    rows = batch.transaction.execute(_with_bundles(batch, own).add_columns(step.c.operation_id)).all()
    operations = list(filter(None, map(batch.directory.operation, dict.fromkeys(row.operation_id for row in rows))))
    standing = {taken.id for one in operations for taken in one.standing} & {row.id for row in rows}
    # A sum of what has been confirmed singly has nothing to add.
    earlier = select(match.c.movement_id).where(match.c.step_id.in_(standing), match.c.movement_id < movement_id)
    # Nothing is what a line has where the money goes another way, as for a net position.
    is_blank = line is not None and line.amount == "0" and (line.netted or len(operations) > 1)
    if line is None or is_blank or next(_stated(batch, statement_line.c.movement_id.in_(earlier)), None):
        return [], {}
    paid = paid_by(operations, standing)
    return paid, gaps(paid, Decimal(line.amount), line.currency)


def _book(batch: Batch, line: Any, paid: Sequence[Paid], found: dict[str, int], day: date) -> None:
    deals, net = [one.progress for one in paid], sum(one.cents for one in paid)
    terms, names = deals[0].terms, listed(dict.fromkeys(map(batch.directory.name_of, deals)), most=3)
    # Proceeds that are blocked for a creditor differ in that same account.
    owners = {(one.terms.client, one.rules.blocks_money and (one.terms.creditor or one.terms.pledgee)) for one in deals}
    is_one_clients = len(owners) == 1
    creditor = (owners.pop()[1] or "") if is_one_clients else ""
    note = f"{names} settled for {Decimal(line.amount):,.2f} {line.currency or terms.currency}, "
    note += f"and the book has {money(abs(net)):,} {terms.currency}."
    source, batch.source = batch.source, sources.find(batch.transaction, line.source_id)
    origin, reference = Origin(batch.source.name, line.line), f"DIFF-{line.movement_id}"
    for currency, cents in found.items():
        is_small = len(found) == 1 and abs(cents) <= tolerance(net)
        name = ((_LOSS, _GAIN) if is_small else (SHORT, OVER))[cents > 0]
        request = Request(
            day, name, "", reference, terms.isin, terms.client * is_one_clients, activity=terms.activity,
            document=f"{line.format} {line.number or origin.file}"[:200], note=note, amount=money(abs(cents)),
            currency=currency, origin=origin, creditor=creditor * (not is_small),
        )  # fmt: skip
        start(batch, OPERATIONS[name], request)
        ending = f"The firm {'gains' if cents > 0 else 'bears'} the {money(abs(cents)):,}."
        batch.warn(
            note,
            ending if is_small else f"The {money(abs(cents)):,} {currency} is a break. {remedy(name, reference)}",
            origin,
        )
    batch.source = source


def remedy(name: str, reference: str) -> str:
    return f"Correct the deal, or take a step with `tierbook post {name} absorb|pass|repay --reference {reference}`."


def square(batch: Batch, movement_id: int, day: date) -> None:
    batch.save()
    line = next(_stated(batch, statement_line.c.movement_id == movement_id), None)
    paid, wanted = _wanted(batch, movement_id, line)
    booked = [one for one in batch.directory.named(f"DIFF-{movement_id}") if one.rules.arises and not one.void]
    signed = {one.terms.currency: one.terms.cents * (1 if one.terms.name in (_GAIN, OVER) else -1) for one in booked}
    if signed == wanted:
        return
    day = batch.settings.open_day(max([day, *(one.last_day for one in booked)]))
    for progress in booked:
        while progress.standing:
            reverse_last(batch, progress, "Its deal has been corrected or reversed.", day)
    if wanted:
        _book(batch, line, paid, wanted, day)


def square_around(batch: Batch, steps: Collection[int], day: date) -> None:
    """For every movement that these steps carry or have carried."""
    batch.save()
    carried = select(match.c.movement_id).where(match.c.step_id.in_(_with_bundles(batch, list(steps)))).distinct()
    for number in sorted(batch.transaction.execute(carried).scalars()):
        square(batch, number, day)
