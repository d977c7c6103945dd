"""What each holder gains or loses by a stock event.

Each owner's new quantity is rounded down, over all their accounts in one general account. So is each pledged or seized
holding, which stays as it is; the current account takes the difference. What the owners' fractions add up to is left
in 242. Money is shared to the cent by the largest remainder.
"""

import re
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from decimal import Decimal
from fractions import Fraction
from math import floor

from sqlalchemy import select

from charts.accounts import CURRENT, GENERAL, ISSUER, PERSONAL
from ledger.master_data.securities import find_security
from ledger.model.event import Event
from ledger.model.movement import Place
from ledger.model.records import AccountKey
from ledger.posting.directory import Directory
from ledger.problems import listed, refusal
from ledger.queries.conditions import balance_on
from ledger.queries.report import Report, Row, listing
from ledger.storage.tables import account
from ledger.transaction import Transaction
from ledger.values import money, shared_out, to_cents

ELSEWHERE = "25"


@dataclass
class Change:
    """One security's change in one general account. A loss is negative."""

    isin: str
    place: Place
    by_account: dict[AccountKey, int]
    # What the Depository moves, and the most that fractions and unowned securities could add to the holders' share.
    total: int
    highest: int
    is_stated: bool = False

    @property
    def shared(self) -> int:
        return sum(self.by_account.values())

    @property
    def remainder(self) -> int:
        return self.total - self.shared


@dataclass
class Entitlements:
    held: dict[AccountKey, int]
    changes: list[Change] = field(default_factory=list)
    cents: dict[str, int] = field(default_factory=dict)
    price: Decimal | None = None


def _holdings(transaction: Transaction, event: Event) -> tuple[dict[AccountKey, int], Counter[Place]]:
    query = select(*account.c[AccountKey._fields], balance_on(event.record_date)).where(account.c.asset == event.isin)
    held, general = {}, Counter[Place]()
    for *parameters, balance in transaction.execute(
        query.where(account.c.number.in_(PERSONAL | GENERAL | {ELSEWHERE}))
    ):
        key = AccountKey(*parameters)
        if key.number in GENERAL:
            general[key.activity, key.nature] -= balance
        elif balance:
            held[key] = balance
    if not held:
        cause = f"Nobody holds {event.isin} at the end of {event.record_date}."
        raise refusal(cause, "Check the ISIN and the record date.", "record_date")
    return dict(sorted(held.items(), key=lambda item: (item[0][2:5], item[0]))), general


def _scaled(
    directory: Directory, held: Mapping[AccountKey, int], factor: Fraction, reduces: bool
) -> dict[AccountKey, int]:
    scaled = {key: floor(quantity * factor) for key, quantity in held.items()}
    owners: dict[str, list[AccountKey]] = {}
    for key in held:
        owners.setdefault(key.client, []).append(key)
    for client, keys in owners.items():
        if extra := floor(sum(held[key] for key in keys) * factor) - sum(scaled[key] for key in keys):
            # A reduction may not hand a current account more than it had, so restricted holdings keep what is over.
            for key in sorted(keys, key=lambda key: key.number not in CURRENT) if reduces else ():
                added = min(extra, held[key] - scaled[key])
                scaled[key], extra = scaled[key] + added, extra - added
            spare = keys[0]._replace(number=directory.owner(client).current, pledgee="")
            current = next((key for key in keys if key.number in CURRENT), spare)
            scaled[current] = scaled.get(current, 0) + extra
    return scaled


def _changes(
    directory: Directory, event: Event, place: Place, held: Mapping[AccountKey, int], general: int
) -> list[Change]:
    def change(isin: str, factor: Fraction, replaces: bool) -> Change:
        after = _scaled(directory, held, factor, replaces and factor < 1)
        moves = {key._replace(asset=isin): new - replaces * held.get(key, 0) for key, new in after.items()}
        exact = general * factor - replaces * general
        return Change(isin, place, {key: move for key, move in moves.items() if move}, floor(exact), -floor(-exact))

    if event.kind in ("bonus", "increase"):
        return [change(event.into or event.isin, event.proportion, False)]
    if event.kind in ("split", "reverse-split", "reduction"):
        return [change(event.isin, event.proportion, True)]
    gone = change(event.isin, Fraction(0), True)
    if event.kind.startswith("status"):
        gone.by_account = {key: move for key, move in gone.by_account.items() if key.client}
        gone.total = gone.highest = gone.shared
    return [gone, change(event.into, event.proportion, False)] if event.into else [gone]


def _apply_totals(event: Event, changes: Sequence[Change]) -> None:
    """The totals are those of the security that holders end up with."""
    by_place = {"-".join(change.place): change for change in changes if change.isin == (event.into or event.isin)}
    for text in event.totals:
        found = re.fullmatch(r"(?:(\w\w-\w\w)=)?([0-9]{1,11})", text)
        name = found and (found[1] or (next(iter(by_place)) if len(by_place) == 1 else ""))
        if not found or name not in by_place:
            remedy = f"Give each general account's quantity, such as {listed(f'{name}=100' for name in by_place)}."
            raise refusal(f"'{text}' is not a total of this event.", remedy, "totals")
        change = by_place[str(name)]
        change.total, change.is_stated = int(found[2]) * (-1 if min(change.shared, change.total) < 0 else 1), True


def check_total(change: Change) -> None:
    if not change.shared <= change.total <= change.highest:
        cause = (
            f"In general account {'-'.join(change.place)} the holders' {change.isin} changes by {change.shared:+,}, "
            f"which does not tie with the Depository's {change.total:+,}."
        )
        raise refusal(cause, "Check the ratio and the record date, and reconcile that day first.", "totals")


def _money(event: Event, price: Decimal, units: Mapping[str, int]) -> dict[str, int]:
    due = floor(Fraction(price) * 100 * sum(units.values()) + Fraction(1, 2))
    paid = due if event.paid is None else to_cents(event.paid)
    if abs(paid - due) > len(units):
        cause = f"{money(paid):,} was paid, but {sum(units.values()):,} at {price} make {money(due):,}."
        raise refusal(cause, "Check the price and the record date. Give the price net of any tax withheld.", "paid")
    return shared_out(paid, units) if units else {}


def entitlements(transaction: Transaction, event: Event) -> Entitlements:
    event.check()
    security = find_security(transaction, event.isin, event.day)
    if event.into:
        find_security(transaction, event.into, field="into")
    if event.kind.startswith("status") and transaction.settings.role != ISSUER:
        raise refusal("A change of status is booked in an issuer's book (§83).", "Use fop-out here.", "kind")
    held, general = _holdings(transaction, event)
    result, directory = Entitlements(held, price=event.price), Directory(transaction)
    if event.kind not in ("dividend", "coupon"):
        for place in sorted({key[2:4] for key in held} | set(+general)):
            here = {key: quantity for key, quantity in held.items() if key[2:4] == place}
            result.changes += _changes(directory, event, place, here, general[place])
        _apply_totals(event, result.changes)
        for change in result.changes:
            check_total(change)
    if event.kind == "redemption" and result.price is None:
        result.price = security.nominal
    moved = {key: -move for change in result.changes for key, move in change.by_account.items()}
    units = Counter[str]()
    for key, quantity in (moved if result.changes else held).items():
        units.update({key.client: quantity} if key.client else {})
    result.cents = _money(event, result.price, units) if result.price else {}
    return result


def preview(event: Event, due: Entitlements) -> Report:
    def row(key: AccountKey, change: int | None) -> Row:
        names = {"isin": key.asset, "account": key.number} | key._asdict()
        return names | {"held": due.held.get(key._replace(asset=event.isin)), "change": change, "cash": None}

    rows = [] if due.changes else [row(key, None) for key in due.held]
    for change in due.changes:
        rows += (row(key, move) for key, move in change.by_account.items())
        rows += [row(AccountKey(change.isin, "242", *change.place), change.remainder)] if change.remainder else []
    unpaid = dict(due.cents)
    for one in rows:
        one["cash"] = money(unpaid.pop(one["client"])) if one["client"] in unpaid else None
    names = "isin activity nature account client (running_number%) pledgee held# change# cash$"
    return listing(f"Each holder's share in the {event}", names, rows, "The event changes nothing.")
