"""What ties a book to the register: whose each account is, and which operation carries each transfer."""

from dataclasses import dataclass, field
from typing import NamedTuple

from ledger.master_data.securities import all_securities
from ledger.transaction import Transaction
from settlement.estonia.register import Folio, Register


class Tie(NamedTuple):
    """One of our sides of an open transfer."""

    movement: str
    folio: str
    change: int
    operation: int
    # The order that the operation was booked for. Empty where the operation came first.
    order: str = ""


@dataclass
class Ties:
    register: Register = field(default_factory=Register)
    open: list[Tie] = field(default_factory=list)
    # Operations whose transfer was cancelled. They are not tried again.
    ended: list[int] = field(default_factory=list)
    # The book's settled holdings when the two last agreed, by `activity-nature isin client`.
    seen: dict[str, int] = field(default_factory=dict)
    # How much of each pledge and each court's freeze is booked.
    frozen: dict[str, int] = field(default_factory=dict)
    # The cents that are blocked in the book, by account and order; and the stock events that the register has followed.
    blocked: dict[str, int] = field(default_factory=dict)
    events: list[int] = field(default_factory=list)
    # How many of the register's events the book has heard of, and in how many statements.
    heard: int = 0
    statements: int = 0

    def isins(self, transaction: Transaction) -> set[str]:
        """The book's securities that settle in Estonia. An issuer is no account operator, and has none."""
        known = all_securities(transaction) if transaction.settings.role == "intermediary" else {}
        return {isin for isin in known if isin.startswith("EE") or isin in self.register.securities}

    def is_from_book(self, movement: str) -> bool:
        return any(tie.movement == movement and not tie.order for tie in self.open)

    def holding(self, folio: str, isin: str) -> str:
        """Its name in `seen`."""
        one = self.register.folios[folio]
        return f"{one.place} {isin} {one.client}"

    def folio(self, us: str, client: str, place: str, isin: str = "") -> Folio:
        """The client's account with most of that security. With no client, the one for what nobody owns yet."""
        register = self.register
        own = [one for one in register.folios.values() if (one.client, one.place) == (client, place) and not one.closed]
        if own:
            return max(own, key=lambda one: register.market.balances.get(one.account(isin), 0))
        is_first = not any(not one.closed for one in register.named(client))
        folio = register.open_folio(us, {}, client if client and is_first else f"{client or 'unassigned'} {place}")
        folio.client, folio.place = client, place
        return folio
