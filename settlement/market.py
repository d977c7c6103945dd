"""What every market has: accounts, settlement movements, and the record of what happened to them."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from datetime import date
from typing import NamedTuple

PENDING, SETTLED, TERMINATED = "pending", "settled", "terminated"
# Why a movement did not settle.
SECURITIES, CASH = "securities", "cash"
FUND = "FUND"


class Account(NamedTuple):
    """A general securities account, or with a currency as its asset a settlement account at the clearing bank."""

    participant: str
    name: str
    asset: str

    @property
    def is_cash(self) -> bool:
        return len(self.asset) == 3


Effects = tuple[tuple[Account, int], ...]


@dataclass(slots=True)
class Side:
    """The seller or the buyer, and the participants who settle for them."""

    member: str
    securities_custodian: str
    cash_custodian: str
    account: str = ""
    client: str = ""
    # The owner category of the order, such as `own`.
    category: str = ""
    # The securities custodian, account and cash custodian of the standard conditions.
    standard: tuple[str, str, str] = ("", "", "")
    # The participants who have confirmed for this side, and those who are known not to.
    confirmed: list[str] = field(default_factory=list)
    withheld: list[str] = field(default_factory=list)

    @classmethod
    def of(cls, participant: str, account: str = "") -> "Side":
        return cls(participant, participant, participant, account, standard=(participant, account, participant))

    @property
    def custodians(self) -> tuple[str, str]:
        return self.securities_custodian, self.cash_custodian


@dataclass(slots=True)
class Movement:
    id: str
    kind: str
    trade_date: date
    # Day S, from which every deadline counts.
    settlement_date: date
    isin: str
    quantity: int
    cents: int
    seller: Side
    buyer: Side
    currency: str = "EUR"
    batch: str = ""
    minimum: int = 0
    # The securities in which an offer is paid (§155).
    payment_isin: str = ""
    payment_quantity: int = 0
    # A later day that the parties have agreed on.
    postponed_to: date | None = None
    # Each party's application to terminate or postpone: the party, and `terminate` or the new day.
    applications: list[tuple[str, str]] = field(default_factory=list)
    # The first day whose cut-off it has passed with every confirmation.
    cleared_for: date | None = None
    # The seller's custodian keeps the securities back, because its client lacks them.
    held_back: bool = False
    status: str = PENDING
    finished: date | None = None
    default: str = ""
    defaulter: str = ""
    reason: str = ""
    # Every account that it changes, in a market where the two sides do not tell them.
    legs: list[tuple[Account, int]] = field(default_factory=list)
    # Whether the Guarantee Fund may step in, and the side whose place it has taken.
    is_guaranteed: bool = True
    displaced: Side | None = None

    @property
    def due(self) -> date:
        return self.postponed_to or self.settlement_date

    @property
    def sides(self) -> tuple[tuple[str, Side], tuple[str, Side]]:
        return ("seller", self.seller), ("buyer", self.buyer)

    def involves(self, participant: str) -> bool:
        return any(
            participant in (side.member, *side.custodians) for side in (self.seller, self.buyer, self.displaced) if side
        )

    def was_taken_from(self, participant: str) -> bool:
        return self.displaced is not None and self.displaced.member == participant

    @property
    def delivery(self) -> Effects:
        if self.legs:
            return tuple(leg for leg in self.legs if not leg[0].is_cash)
        return self._between(self.seller, self.buyer, self.isin, self.quantity)

    @property
    def payment(self) -> Effects:
        """§5: no cash moves inside one participant."""
        if self.legs:
            return tuple(leg for leg in self.legs if leg[0].is_cash)
        payer, payee = self.buyer.cash_custodian, self.seller.cash_custodian
        cash = ((Account(payer, "", self.currency), -self.cents), (Account(payee, "", self.currency), self.cents))
        in_kind = self._between(self.buyer, self.seller, self.payment_isin, self.payment_quantity)
        return (cash if self.cents and payer != payee else ()) + (in_kind if self.payment_quantity else ())

    @property
    def effects(self) -> Effects:
        return self.delivery + self.payment

    @staticmethod
    def _between(giver: Side, taker: Side, isin: str, quantity: int) -> Effects:
        source, target = (Account(side.securities_custodian, side.account, isin) for side in (giver, taker))
        return (source, -quantity), (target, quantity)


class Event(NamedTuple):
    """A change in a movement's status, and the paragraph behind it."""

    day: date
    movement: str
    change: str
    paragraph: str
    detail: str


class Posting(NamedTuple):
    day: date
    movement: str
    account: Account
    change: int


class Penalty(NamedTuple):
    day: date
    movement: str
    participant: str
    default: str
    cents: int


@dataclass
class Market:
    # In the order of placement.
    movements: dict[str, Movement] = field(default_factory=dict)
    # Every balance is the sum of its postings; a deposit is a posting of no movement.
    postings: list[Posting] = field(default_factory=list)
    events: list[Event] = field(default_factory=list)
    penalties: list[Penalty] = field(default_factory=list)
    # The participants that are the Latvian or the Estonian depository.
    depositories: list[str] = field(default_factory=list)
    # The last day that has been run.
    day: date | None = None

    def __post_init__(self) -> None:
        self.balances = net((posting.account, posting.change) for posting in self.postings)
        # What may not leave each account for now. The market's own rules keep it up.
        self.frozen: dict[Account, int] = {}
        self.open = {name: movement for name, movement in self.movements.items() if movement.status == PENDING}

    def add(self, movement: Movement, day: date, paragraph: str) -> None:
        self.movements[movement.id] = self.open[movement.id] = movement
        self.note(day, movement, "generated", paragraph, f"due on {movement.due}")

    def note(self, day: date, movement: Movement, change: str, paragraph: str, detail: str = "") -> None:
        self.events.append(Event(day, movement.id, change, paragraph, detail))
        movement.reason = f"§{paragraph}: {detail or change}"

    def deposit(self, day: date, account: Account, change: int, movement: str = "") -> None:
        self.postings.append(Posting(day, movement, account, change))
        self.balances[account] = self.balances.get(account, 0) + change

    def top_up(self, day: date, account: Account, size: int) -> None:
        """Deposit what it takes for that much to be free."""
        if (lacking := size - self.free(account)) > 0:
            self.deposit(day, account, lacking)

    def free(self, account: Account) -> int:
        return self.balances.get(account, 0) - self.frozen.get(account, 0)

    def short(self, effects: Iterable[tuple[Account, int]]) -> dict[Account, int]:
        """By how much the effects, netted, would overdraw each account."""
        after = ((account, self.free(account) + change) for account, change in net(effects).items() if change < 0)
        return {account: -balance for account, balance in after if balance < 0}

    def execute(self, day: date, movements: Sequence[Movement], paragraph: str, detail: str = "") -> None:
        """Delivery versus payment (§4): every leg of every movement, or an error before any."""
        if overdrawn := self.short(effect for movement in movements for effect in movement.effects):
            raise ArithmeticError(f"the batch would overdraw {overdrawn}")
        for movement in movements:
            for account, change in movement.effects:
                self.deposit(day, account, change, movement.id)
            self.finish(day, movement, SETTLED, paragraph, detail)

    def finish(self, day: date, movement: Movement, status: str, paragraph: str, detail: str = "") -> None:
        movement.status, movement.finished = status, day
        if status == SETTLED:
            movement.default = movement.defaulter = ""
        del self.open[movement.id]
        self.note(day, movement, status, paragraph, detail)


def net(effects: Iterable[tuple[Account, int]]) -> dict[Account, int]:
    positions: dict[Account, int] = {}
    for account, change in effects:
        positions[account] = positions.get(account, 0) + change
    return positions
