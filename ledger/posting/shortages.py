"""The words in which the book refuses an overdraft."""

from collections.abc import Iterator, Sequence
from datetime import date

from sqlalchemy import select, true

from charts.accounts import CURRENT, LARGEST_QUANTITY
from ledger.model.cover import Standing
from ledger.model.records import AccountKey
from ledger.posting.positions import Position
from ledger.problems import Origin, Problem, Refusal, listed
from ledger.storage.tables import entry, source, step
from ledger.transaction import Transaction
from ledger.values import money


class LaterShortage(Refusal):
    """There is enough on the step's own day, but not for what has been booked after it."""


def _makeup(standing: Standing, references: Sequence[str]) -> str:
    by = f" by {listed(references, most=6)}" if references else ""
    return f"{standing.held:,} held, {standing.reserved:,} reserved{by}"


def not_free(
    key: AccountKey,
    day: date,
    quantity: int,
    verb: str,
    due: date | None,
    standing: Standing,
    spare: int,
    references: Sequence[str],
) -> Refusal:
    place = "" if key.number in CURRENT and key.running_number == 1 else f" from {key}".removesuffix(f" in {key.asset}")
    later = "" if standing.day == day else f"on {standing.day}, after this entry's day, "
    cause = (
        f"{key.client} cannot {verb} {quantity:,} {key.asset}{place}: "
        f"{later}{max(standing.free, 0):,} are free ({_makeup(standing, references)})"
    )
    if spare > max(standing.free, 0):
        cause += f", or {spare:,} with the purchases due by {due or 'then'}"
    remedy = "Book the receipt first, or " + (
        "ask a supervisor to allow a short sale." if due else "check the quantity, the date and the general account."
    )
    remedy += " If a later step gives them back in time, book both from one file." * bool(later)
    return (LaterShortage if later else Refusal)([Problem(f"{cause}.", remedy, "quantity")])


def uncovered(key: AccountKey, standing: Standing, references: Sequence[str]) -> Problem:
    cause = (
        f"This would leave {key.client} {standing.shortfall:,} {key.asset} short on {standing.day} "
        f"({_makeup(standing, references)})."
    )
    remedy = "First book what covers it, cancel what reserves it, or ask a supervisor to allow the sale as a short one."
    return Problem(cause, remedy, "quantity")


def cash_shortfall(key: AccountKey, cents: int) -> Problem:
    if key.number == "tax":
        cause = f"{money(cents):,} {key.asset} more tax has been paid over than is now withheld."
        return Problem(cause, "Set it against the next payment, and until then cover it with `tierbook post top-up`.")
    cause = f"{key.client} is short of {money(cents):,} {key.asset}{f' blocked for {key.pledgee}' * bool(key.pledgee)}."
    first = "Block that much again, or reverse what paid it out" if key.pledgee else "Book a deposit"
    return Problem(cause, f"{first}; until then it is on the exceptions list.")


def limit_problems(
    transaction: Transaction, first_entry: int, broken: Sequence[tuple[Position, date, int]]
) -> Iterator[Problem]:
    """One problem for each account outside its limits, laid at the batch's last row that pushed it there."""
    seen: set[Origin | None] = set()
    for position, day, balance in sorted(broken, key=lambda item: (not item[0].key.client, not item[0].key.activity)):
        key = position.key
        side = entry.c.debit_id if balance < 0 else entry.c.credit_id
        culprit = transaction.execute(
            select(source.c.name, step.c.line)
            .select_from(entry.join(step).outerjoin(source))
            .where(entry.c.id >= first_entry, entry.c.day <= day, entry.c.asset == key.asset)
            .where(side == position.id if key.activity else true())
            .order_by(entry.c.id.desc())
            .limit(1)
        ).first()
        origin = Origin(*culprit) if culprit and culprit.name else None
        if origin in seen:
            continue
        seen.add(origin)
        if abs(balance) > LARGEST_QUANTITY:
            cause = f"The balance of {key.asset} would be {abs(balance):,} on {day}, beyond the 11 digits of VPJUD.DBF."
            yield Problem(cause, "Check the quantity.", "quantity", origin)
        else:
            cause = f"This would leave {key} {abs(balance):,} in {'debit' if balance < 0 else 'credit'} on {day}."
            yield Problem(cause, "Book the receipt that covers it first, on that day or earlier.", "quantity", origin)
