"""The register's records: accounts, securities, transfers and freezes, over the market that both rulebooks share."""

from collections.abc import Collection
from dataclasses import dataclass, field
from datetime import date, datetime
from decimal import Decimal
from typing import NamedTuple

from charts.calendars import Calendar
from ledger.problems import listed
from settlement.estonia.forms import REGISTRAR
from settlement.estonia.orders import REFUSED, Order, against
from settlement.market import Account, Market, Movement

# The kinds of movement.
PAYMENT, EXCHANGE_TRADE, FREE, WHOLE_ACCOUNT = "payment", "exchange", "free", "whole-account"
VOUCHERS, LATVIA, FINLAND = "vouchers", "latvia", "finland"
INCOME, ISSUE, REDEMPTION = "income", "issue", "redemption"
# The kinds of freeze.
PLEDGE, BLOCK, VOTING, TRANSFER = "pledge", "block", "voting-freeze", "transfer"


class Link(NamedTuple):
    """Another register, and its interim account here (Annex 2 §2.4.1)."""

    kind: str
    name: str
    folio: str
    title: str


LINKS = (
    Link(VOUCHERS, "EVP", "99000003571", "Central Register of Privatisation Vouchers"),
    Link(LATVIA, "LCD", "99000003717", "Latvian Central Depository"),
    Link(FINLAND, "FCSD", "99100350962", "Finnish Central Depository"),
)


@dataclass
class Folio:
    """A securities account."""

    number: str
    operator: str
    # Annex 2 §2.1's fields.
    details: dict[str, str] = field(default_factory=dict)
    # What else it may be called.
    names: list[str] = field(default_factory=list)
    closed: date | None = None
    # In a book: whose it is, and the general account that it counts in.
    client: str = ""
    place: str = ""

    def __str__(self) -> str:
        return self.number + "".join(f" ({name})" for name in self.names[:1])

    def __getitem__(self, name: str) -> str:
        return self.details.get(name, "")

    @property
    def holder(self) -> str:
        return f"{self['forenames']} {self['surname']}".strip()

    def account(self, isin: str) -> Account:
        return Account(self.operator, self.number, isin)


@dataclass
class Security:
    # The fields of its `list-security` order.
    terms: dict[str, str] = field(default_factory=dict)
    # A fund's issue and redemption prices.
    prices: dict[date, tuple[Decimal, Decimal]] = field(default_factory=dict)
    # Cents that bought no whole unit and wait for the account's next contribution.
    carried: dict[str, int] = field(default_factory=dict)

    def __getitem__(self, name: str) -> str:
        return self.terms.get(name, "")


@dataclass
class Freeze:
    kind: str
    folio: str
    # A court may freeze a whole account, and then names no security.
    isin: str
    quantity: int
    pledgee: str = ""
    # How many of the pledged securities may be transferred (§4.3.1).
    consented: int = 0


@dataclass
class Allocation:
    """A debit order, or with a positive change a credit order."""

    order: str
    folio: str
    change: int
    # The claim that it gives, or if negative the obligation; whose net position that is in; as their own or a client's.
    cents: int = 0
    payer: str = ""
    capacity: str = "client"
    confirmed: bool = True
    pledge: str = ""


@dataclass
class Transfer:
    """What the register knows of a movement beyond what every market does."""

    allocations: list[Allocation] = field(default_factory=list)
    cleared: bool = False
    # Why an order that was to be given for it could not be.
    obstacle: str = ""
    # Of a free transfer: `accept` or `reject`; from when that can take effect; and when waiting for it ends.
    answer: str = ""
    ready: datetime | None = None
    expires: datetime | None = None
    # Of fund units: the price that applied, and the cents that bought no whole unit.
    price: Decimal | None = None
    remainder: int = 0


class Position(NamedTuple):
    """A net position at pre-settlement (§3.2.10, §3.3.11), or with no member an agent's settlement amount."""

    day: date
    chapter: str
    agent: str
    member: str
    capacity: str
    cents: int
    answer: str = ""


@dataclass
class Register:
    market: Market = field(default_factory=Market)
    calendar_name: str = "estonia"
    now: datetime = datetime.min
    # Each operator's and member's settlement agent. A credit institution is its own.
    agents: dict[str, str] = field(default_factory=dict)
    suspended: dict[str, str] = field(default_factory=dict)
    folios: dict[str, Folio] = field(default_factory=dict)
    securities: dict[str, Security] = field(default_factory=dict)
    orders: dict[str, Order] = field(default_factory=dict)
    transfers: dict[str, Transfer] = field(default_factory=dict)
    freezes: dict[str, Freeze] = field(default_factory=dict)
    # Member, chapter and capacity of each net position that an agent refuses today.
    refused: list[tuple[str, str, str]] = field(default_factory=list)
    positions: list[Position] = field(default_factory=list)
    # The vouchers in the interim account that their own register has yet to answer for.
    provisional: list[str] = field(default_factory=list)

    def __post_init__(self) -> None:
        self.calendar = Calendar(self.calendar_name)
        for link in LINKS:
            self.folios.setdefault(link.folio, Folio(link.folio, REGISTRAR, {"surname": link.title}, [link.name]))
        for freeze in self.freezes.values():
            self._hold(freeze, freeze.quantity)

    @property
    def today(self) -> date:
        return self.now.date()

    def operator(self, name: str, column: str) -> str:
        if name not in self.agents:
            raise against("1.5", f"'{name}' is not an account operator or a member", "Check the code.", column)
        return name

    def security(self, isin: str) -> Security:
        return self.securities.get(isin) or Security()

    def open_folio(self, operator: str, details: dict[str, str], *names: str) -> Folio:
        """§2.1.3: the registrar assigns the number."""
        number = str(99_000_100_001 + len(self.folios) - len(LINKS))
        self.folios[number] = Folio(number, operator, details, list(filter(None, names)))
        return self.folios[number]

    def named(self, name: str, operator: str = "") -> list[Folio]:
        """Open accounts are meant before closed ones, and the operator's before others'."""
        found = (
            [self.folios[name]] if name in self.folios else [one for one in self.folios.values() if name in one.names]
        )
        found = [one for one in found if not one.closed] or found
        return [one for one in found if one.operator == operator] or found

    def folio(self, order: Order, column: str, operator: str = "", may_be_closed: bool = False) -> Folio:
        found = self.named(order[column], operator or order.by)
        if not found:
            raise against("2.1", f"The register has no account '{order[column]}'", "Open it first.", column)
        if len(found) > 1:
            cause = f"'{order[column]}' may be {listed((one.number for one in found), 'or')}"
            raise against("2.1.3", cause, "Give the account's number.", column)
        if found[0].closed and not may_be_closed:
            raise against("2.4", f"Account {found[0]} was closed on {found[0].closed}", "Name an open one.", column)
        return found[0]

    def own_folio(self, order: Order, column: str) -> Folio:
        folio = self.folio(order, column)
        if folio.operator != order.by:
            section = "2.2.3" if folio["account_category"] == "temporary" else "2.2.1"
            raise against(section, f"Only {folio.operator} gives orders for account {folio}", "", column)
        return folio

    def earlier(self, order: Order, kinds: Collection[str], column: str = "order_reference") -> Order:
        """The order that this one names: by its reference, or as SENDER/REFERENCE."""
        name = order[column]
        found = [
            one
            for key, one in self.orders.items()
            if one.kind in kinds and one.status != REFUSED and name in (key, one.reference)
        ]
        found = [one for one in found if one.by == order.by] or found
        if not found:
            cause = f"The register has no {listed(kinds, 'or')} order '{name}'"
            raise against("1.5.3", cause, "Give that order's reference.", column)
        if len(found) > 1:
            remedy = f"Write {listed((one.key for one in found), 'or')}."
            raise against("1.5.3", f"Several have sent an order '{name}'", remedy, column)
        return found[0]

    def movement_name(self, order: Order, suffix: str = "") -> str:
        choices = (order.reference + suffix, order.key + suffix, f"{order.key}{suffix}-{len(self.market.movements)}")
        return next(name for name in choices if name not in self.market.movements)

    def add(self, movement: Movement, section: str, *allocations: Allocation) -> Transfer:
        self.market.add(movement, self.today, section)
        self.transfers[movement.id] = Transfer(list(allocations))
        return self.transfers[movement.id]

    def open_of(self, *kinds: str) -> list[tuple[Movement, Transfer]]:
        return [(one, self.transfers[one.id]) for one in self.market.open.values() if one.kind in kinds]

    def _hold(self, freeze: Freeze, change: int) -> None:
        account = self.folios[freeze.folio].account(freeze.isin)
        self.market.frozen[account] = self.market.frozen.get(account, 0) + change

    def freeze(self, name: str, freeze: Freeze) -> None:
        """Adds to the freeze of that name, if there is one."""
        self._hold(freeze, freeze.quantity)
        if name in self.freezes:
            self.freezes[name].quantity += freeze.quantity
        else:
            self.freezes[name] = freeze

    def thaw(self, name: str, quantity: int | None = None) -> None:
        """Release that much of a freeze, or else delete it."""
        if freeze := self.freezes.get(name):
            self._hold(freeze, -(freeze.quantity if quantity is None else quantity))
            freeze.quantity -= quantity or 0
            freeze.consented = min(freeze.consented, freeze.quantity)
            if quantity is None:
                del self.freezes[name]

    def freezes_on(self, folio: Folio, isin: str = "") -> list[Freeze]:
        found = (one for one in self.freezes.values() if one.folio == folio.number and (one.quantity or not one.isin))
        return [one for one in found if not isin or one.isin in ("", isin)]

    def holdings(self, folio: Folio) -> dict[str, int]:
        return {one.asset: size for one, size in self.market.balances.items() if one.name == folio.number and size}
