"""The firm's commission: a percentage with a minimum, for all clients or for one, from a day on."""

from datetime import date
from decimal import ROUND_HALF_UP, Decimal
from typing import NamedTuple

from sqlalchemy import exists, select

from ledger.controls.users import SUPERVISOR, require
from ledger.evidence import trail
from ledger.master_data.clients import find_client
from ledger.problems import Problem, listed, refusal
from ledger.storage.tables import operation, step, tariff
from ledger.transaction import Transaction
from ledger.values import cents_of, check_day, check_price, plain

SUBJECT = "tariff"


class Tariff(NamedTuple):
    # Empty for all who have none of their own.
    client: str
    since: date
    percent: Decimal
    # In the trade's currency.
    minimum: Decimal

    def on(self, cents: int) -> int:
        return max(int((cents * self.percent / 100).to_integral_value(ROUND_HALF_UP)), int(self.minimum * 100))


def all_tariffs(transaction: Transaction) -> list[Tariff]:
    rows = transaction.execute(select(tariff).order_by(tariff.c.client, tariff.c.since))
    return [Tariff(row.client, row.since, Decimal(row.percent), Decimal(row.minimum)) for row in rows]


class Tariffs:
    def __init__(self, transaction: Transaction) -> None:
        self.by_client: dict[str, list[Tariff]] = {}
        for one in all_tariffs(transaction):
            self.by_client.setdefault(one.client, []).insert(0, one)

    def of(self, client: str, day: date, is_own_account: bool) -> Tariff | None:
        """The firm does not charge itself the general one."""
        general = () if is_own_account else self.by_client.get("", ())
        return next((one for one in (*self.by_client.get(client, ()), *general) if one.since <= day), None)


def states(transaction: Transaction) -> dict[str, trail.State]:
    rows = transaction.execute(select(tariff))
    return {f"{row.since} {row.client}".strip(): {"percent": row.percent, "minimum": row.minimum} for row in rows}


def set_tariff(transaction: Transaction, new: Tariff) -> bool:
    """False if the book has it already. Trades that are booked keep their commission."""
    require(transaction, SUPERVISOR, "setting a tariff")
    check_day(new.since)
    check_price(new.percent, "percent")
    if new.percent > 100 or cents_of(new.minimum, "minimum") < 0:
        field = "percent" if new.percent > 100 else "minimum"
        raise refusal(f"{getattr(new, field)} is not a possible {field}.", "Give such as 0.25 and 3.00.", field)
    if new.client:
        find_client(transaction, new.client)
    key, own = f"{new.since} {new.client}".strip(), (tariff.c.client == new.client, tariff.c.since == new.since)
    row = transaction.execute(select(tariff.c.percent, tariff.c.minimum).where(*own)).first()
    before, after = row._asdict() if row else None, {"percent": plain(new.percent), "minimum": plain(new.minimum)}
    if before != after:
        transaction.execute(tariff.delete().where(*own))
        transaction.execute(tariff.insert().values(client=new.client, since=new.since, **after))
        trail.record(transaction, SUBJECT, key, "set", before, after)
    return before != after


def booked_without(transaction: Transaction, new: Tariff) -> list[Problem]:
    """A warning, if it would have applied to trades that the book has already."""
    undoing = step.alias()
    first = select(step.c.id).where(step.c.operation_id == operation.c.id, step.c.name == "trade")
    trades = select(operation.c.reference).where(
        operation.c.day >= new.since, operation.c.cents > 0, *[operation.c.client == new.client] * bool(new.client),
        exists(first.where(~exists().where(undoing.c.reverses == step.c.id))),
    )  # fmt: skip
    if not (names := transaction.execute(trades.order_by(operation.c.day).limit(4)).scalars().all()):
        return []
    which = f"{', '.join(names[:3])} and others" if len(names) > 3 else listed(names)
    cause = f"The tariff from {new.since} comes after {which}. A trade keeps the commission that it was booked with."
    return [Problem(cause, "If that is wrong, use `tierbook correct REFERENCE --commission AMOUNT`.")]
