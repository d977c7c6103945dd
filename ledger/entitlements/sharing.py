"""What each holder gains or loses by a stock event.

Each owner's new quantity is rounded down, over all their accounts in one general account. So is each pledged or seized
holding, which stays as it is; the current account takes the difference. What the owners' fractions add up to is left
in 242, with the share of what has no owner yet. Money is shared to the cent by the largest remainder.
"""

import re
from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from decimal import Decimal
from fractions import Fraction
from math import ceil, floor, lcm

from charts.accounts import CURRENT
from ledger.entitlements.basis import Basis
from ledger.master_data.owners import find_owner
from ledger.master_data.securities import find_security
from ledger.model.event import Event
from ledger.model.movement import Place
from ledger.model.records import AccountKey
from ledger.model.share import ELSEWHERE, POOL, Share, Shares, summed
from ledger.problems import Problem, listed, refusal
from ledger.transaction import Transaction
from ledger.values import money, shared_out, to_cents


@dataclass
class Change:
    """One security's change in one general account. A loss is negative."""

    isin: str
    place: Place
    factor: Fraction
    by_account: dict[AccountKey, int]
    # What the general account held, and of that what had no owner and what other managers kept.
    general: int
    unowned: int
    elsewhere: int
    # What 20 or 21 moves by.
    total: int = 0
    is_stated: bool = False

    @property
    def shared(self) -> int:
        return sum(self.by_account.values())

    @property
    def moved_elsewhere(self) -> int:
        return sum(move for key, move in self.by_account.items() if key.number == ELSEWHERE)

    def totals(self, less: int = 0) -> range:
        """Those that rounding can explain, if so much of what has no owner were not there."""
        return range(
            self.shared + floor((self.unowned - less) * self.factor), ceil((self.general - less) * self.factor) + 1
        )


@dataclass
class Due:
    basis: Basis
    changes: list[Change] = field(default_factory=list)
    # For one security that is held, or taken.
    price: Decimal | None = None
    shares: Shares = field(default_factory=dict)
    # Where the holders' shares do not tie with what the Depository moved or paid.
    untied: list[Problem] = field(default_factory=list)

    @property
    def taken(self) -> int:
        """From the holders in this book."""
        return -sum(change.total - change.moved_elsewhere for change in self.changes)


def _scaled(
    transaction: Transaction, held: Mapping[AccountKey, int], factor: Fraction, reduces: bool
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
            current = next((key for key in keys if key.number in CURRENT), None)
            current = current or keys[0]._replace(number=find_owner(transaction, client).current, pledgee="")
            scaled[current] = scaled.get(current, 0) + extra
    return scaled


def _changes(transaction: Transaction, event: Event, basis: Basis, place: Place) -> Iterator[Change]:
    here = {key: size for key, size in basis.held.items() if key[2:4] == place}
    unowned, elsewhere = (
        sum(size for key, size in here.items() if key.number == number) for number in (POOL, ELSEWHERE)
    )
    is_status = event.kind.startswith("status")
    owned = {key: size for key, size in here.items() if key.client or (key.number == ELSEWHERE and not is_status)}
    for isin, factor in event.factors.items():
        replaces = isin == event.isin and event.transforms
        after = _scaled(transaction, owned, factor + replaces, replaces and factor < 0)
        moves = {key: move for key, new in after.items() if (move := new - replaces * owned.get(key, 0))}
        general, unowned = (sum(owned.values()), 0) if is_status else (basis.general[place], unowned)
        yield Change(isin, place, factor, moves, general, unowned, elsewhere, floor(general * factor))


def _apply_totals(event: Event, changes: list[Change]) -> None:
    """The totals are those of the security that holders end up with."""
    by_place = {"-".join(change.place): change for change in changes if change.isin == (event.into or event.isin)}
    for text in event.totals:
        found = re.fullmatch(r"(?:(\w\w-\w\w)=)?([0-9]{1,11})", text)
        name = found and (found[1] or (next(iter(by_place)) if len(by_place) == 1 else ""))
        if not found or name not in by_place:
            remedy = f"Give each general account's quantity, such as {listed(f'{name}=100' for name in by_place)}."
            raise refusal(f"'{text}' is not a total of this event.", remedy, "totals")
        change = by_place[str(name)]
        change.total, change.is_stated = int(found[2]) * (-1 if change.factor < 0 else 1), True


def changes_of(transaction: Transaction, event: Event, basis: Basis) -> list[Change]:
    places = sorted({key[2:4] for key in basis.held} | set(+basis.general))
    return [change for place in places for change in _changes(transaction, event, basis, place)]


def _cents(price: Decimal, units: Fraction | int) -> int:
    return floor(Fraction(price) * 100 * units + Fraction(1, 2))


def _taken(event: Event, due: Due, held: Mapping[object, int]) -> dict[object, int]:
    """In proportion, what is taken from each. What goes beyond the exact parts is from those who lose a fraction."""
    exact = {owner: -size * event.factors[event.isin] for owner, size in held.items()}
    lost = {owner: ceil(size) - size for owner, size in exact.items()}
    beyond = Fraction(due.taken - sum(exact.values()), sum(lost.values())) if any(lost.values()) else Fraction(0)
    sizes = {owner: max(size + beyond * lost[owner], Fraction(0)) for owner, size in exact.items()}
    common = lcm(*(size.denominator for size in sizes.values()))
    return {owner: int(size * common) for owner, size in sizes.items()}


def _money(transaction: Transaction, event: Event, due: Due, price: Decimal) -> Iterator[tuple[AccountKey, Share]]:
    """The whole general account is paid for, so what has no owner has its share too."""
    held = {key: size for key, size in due.basis.held.items() if key.number != ELSEWHERE and size > 0}
    owners = dict[object, dict[AccountKey, int]]()
    for key, size in held.items():
        owners.setdefault(key.client or key, {})[key] = size
    weights, units = {owner: sum(keys.values()) for owner, keys in owners.items()}, sum(held.values())
    if event.transforms:
        weights, units = _taken(event, due, weights), due.taken
    total = _cents(price, units)
    paid = total if event.paid is None else to_cents(event.paid)
    if abs(paid - total) <= len(owners):
        total = paid
    else:
        cause = f"{money(paid):,} was paid, but {int(units):,} at {price} make {money(total):,}."
        due.untied.append(
            Problem(cause, "Check the price and the record date. Give the price net of any tax withheld.", "paid")
        )
    for owner, cents in shared_out(total, weights).items() if any(weights.values()) else ():
        yield from ((key, Share(cents=part)) for key, part in shared_out(cents, owners[owner]).items())
    if paid != total:
        settings = transaction.settings
        yield AccountKey(event.isin, POOL, settings.usual_activity, settings.usual_nature), Share(cents=paid - total)


def due_from(transaction: Transaction, event: Event, basis: Basis, confirmed: Mapping[tuple[str, Place], int]) -> Due:
    """`confirmed` is what statements say that the general accounts moved by."""
    due = Due(basis, changes_of(transaction, event, basis), event.gross or event.price)
    _apply_totals(event, due.changes)
    parts = [(key, Share(held=size)) for key, size in basis.held.items()]
    for change in due.changes:
        if (change.isin, change.place) in confirmed:
            change.total = confirmed[change.isin, change.place] + change.moved_elsewhere
        if change.total not in change.totals():
            cause = (
                f"In general account {'-'.join(change.place)} the holders' {change.isin} changes by "
                f"{change.totals().start:+,}, which does not tie with the Depository's {change.total:+,}."
            )
            remedy = "Check the ratio and the record date, and reconcile that day first."
            remedy += " A transfer between general accounts must have settled by then." * (
                sum(size for key, size in basis.held.items() if key[2:4] == change.place) != change.general
            )
            due.untied.append(Problem(cause, remedy, "totals"))
        moves = Counter(change.by_account | {AccountKey(event.isin, POOL, *change.place): change.total - change.shared})
        parts += (
            (key, Share(change=move) if change.isin == event.isin else Share(received=move))
            for key, move in moves.items()
        )
    if event.kind == "redemption" and due.price is None:
        due.price = find_security(transaction, event.isin, event.day).nominal
    due.shares = summed([*parts, *(_money(transaction, event, due, due.price) if due.price else ())])
    return due


def fractions_of(event: Event, basis: Basis) -> dict[AccountKey, Fraction]:
    """What rounding down has cost each owner, in the security that they end up with, by their first account."""
    factor, owners = event.factors.get(event.into or event.isin, Fraction(0)), dict[object, list[AccountKey]]()
    for key in (key for key in basis.held if key.client):
        owners.setdefault(key[2:5], []).append(key)
    exact = {keys[0]: sum(basis.held[key] for key in keys) * factor for keys in owners.values()}
    return {key: size - floor(size) for key, size in exact.items() if size != floor(size)}
