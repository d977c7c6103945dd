"""The types of the correspondence table, and what follows from a rule's entries."""

from dataclasses import dataclass
from functools import cached_property
from typing import Literal, NamedTuple

from charts.accounts import DEPOSITORY, ISSUER, PERSONAL, PLEDGED, ROLES

START = ""
SUSPENDED = "suspend"


class Leg(NamedTuple):
    """One side of a correspondence, written `account:party@place`.

    account: a number from the chart, a cash account, or one of three names. `current` is the party's current personal
        account; `general` is 21, or 20 at an issuer; `depository` is 21, or 25 at an issuer.
    party: whose account it is, `client` or `counterparty`. Technical accounts have none.
    place: another general account than the operation's. `tender` is the tender-offer nature; `home` is the client's own
        activity and the current nature; `other` is the counterparty's activity; `own` is the firm's money;
        `bought` is the currency that an exchange gives.
    """

    account: str
    party: str
    place: str

    @classmethod
    def parse(cls, text: str) -> "Leg":
        rest, _, place = text.strip().partition("@")
        account, _, party = rest.partition(":")
        return cls(account, party or ("client" if account == "current" else ""), place)

    @property
    def is_personal(self) -> bool:
        return self.account == "current" or self.account in PERSONAL

    @property
    def mirrors_depository(self) -> bool:
        return self.account in ("general", "depository") or self.account in DEPOSITORY

    def number(self, role: str) -> str:
        """The account in a book of this role. `current` is left for the owner to decide."""
        if self.account == "general":
            return "20" if role == ISSUER else "21"
        if self.account == "depository":
            return "25" if role == ISSUER else "21"
        return self.account


class Pair(NamedTuple):
    debit: Leg
    credit: Leg


def pairs(text: str) -> tuple[Pair, ...]:
    """Read `debit > credit, debit > credit`."""
    return tuple(Pair(*map(Leg.parse, pair.split(">"))) for pair in text.split(",") if pair.strip())


@dataclass(frozen=True)
class Step:
    name: str
    after: str
    # A star marks a paragraph that the step completes or extends by analogy.
    paragraph: str
    entries: tuple[Pair, ...]
    cash: tuple[Pair, ...] = ()
    # Takes a part of the quantity, and may be repeated until none is left.
    partial: bool = False
    # The cash entries for the commission.
    charges: tuple[Pair, ...] = ()

    @cached_property
    def legs(self) -> tuple[Leg, ...]:
        return tuple(leg for pair in self.entries for leg in pair)

    @cached_property
    def needs_statement(self) -> bool:
        return any(leg.mirrors_depository for leg in self.legs)

    @cached_property
    def names_client(self) -> bool:
        return any(leg.party == "client" for pair in self.entries + self.cash for leg in pair)


@dataclass(frozen=True)
class Operation:
    name: str
    title: str
    steps: tuple[Step, ...]
    roles: tuple[str, ...] = ROLES
    # Set on deals concluded on the Exchange.
    market: Literal["", "central", "block"] = ""
    # The kinds of security for which the operation is usual. Empty means any.
    kinds: tuple[str, ...] = ()
    # Booked only as part of a larger action, never from a form or a file.
    internal: bool = False
    # Its first step takes from many clients at once, and only a stock event books it.
    gathers: bool = False
    # Only the book starts it, though a person may take its later steps. It may have a client or none.
    arises: bool = False

    @cached_property
    def first(self) -> Step:
        return self.steps[0]

    @cached_property
    def _following(self) -> dict[str, dict[str, Step]]:
        following: dict[str, dict[str, Step]] = {}
        for step in self.steps:
            following.setdefault(step.after, {})[step.name] = step
        return following

    def after(self, state: str) -> dict[str, Step]:
        """The steps that may follow, by name."""
        return self._following.get(state, {})

    @cached_property
    def step_names(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys(step.name for step in self.steps))

    @cached_property
    def partial_steps(self) -> frozenset[str]:
        return frozenset(step.name for step in self.steps if step.partial)

    @cached_property
    def divisible_steps(self) -> frozenset[str]:
        """Those that settle a deal or an order. Each may take a part, and the rest stays where it was."""
        later = (step for step in self.steps[1:] if step.needs_statement and not step.partial)
        return frozenset(step.name for step in later if not self.after(step.name))

    @cached_property
    def cash_legs(self) -> frozenset[Leg]:
        return frozenset(leg for step in self.steps for pair in step.cash for leg in pair)

    @cached_property
    def blocks_money(self) -> bool:
        return any(leg.account == "blocked" for leg in self.cash_legs)

    @cached_property
    def exchanges_money(self) -> bool:
        return any(leg.place == "bought" for leg in self.cash_legs)

    @cached_property
    def legs(self) -> tuple[Leg, ...]:
        return tuple(leg for step in self.steps for leg in step.legs)

    @cached_property
    def is_cash_only(self) -> bool:
        return not self.legs and self.has_cash

    @cached_property
    def has_cash(self) -> bool:
        return any(step.cash for step in self.steps)

    @cached_property
    def needs_client(self) -> bool:
        return not (self.gathers or self.arises) and any(step.names_client for step in self.steps if not step.partial)

    @cached_property
    def needs_counterparty(self) -> bool:
        return any(leg.party == "counterparty" for leg in (*self.legs, *self.cash_legs))

    @cached_property
    def pledge_account(self) -> str:
        return next((leg.account for leg in self.legs if leg.account in PLEDGED), "")

    @cached_property
    def creates_pledge(self) -> bool:
        return bool(self.pledge_account) and not any(
            pair.debit.account in PLEDGED for step in self.steps for pair in step.entries
        )

    @cached_property
    def places(self) -> frozenset[str]:
        return frozenset(leg.place for leg in self.legs)

    @cached_property
    def reserves(self) -> Leg | None:
        """The personal account that a later step will debit, which is bound until then (§23-26)."""
        later = (pair.debit for step in self.steps[1:] if not step.partial for pair in step.entries)
        return next((leg for leg in later if leg.is_personal), None)

    @cached_property
    def buys_into(self) -> Leg | None:
        """The personal account that an exchange purchase will credit."""
        credits = (pair.credit for step in self.steps for pair in step.entries)
        return next((leg for leg in credits if leg.is_personal), None) if self.market else None
