"""The local Depository's state, which is kept in the book between runs."""

from dataclasses import dataclass, field
from datetime import date
from functools import cache
from typing import NamedTuple

from pydantic import TypeAdapter

from ledger.engine.state import load_state, save_state
from ledger.engine.view import first_day
from ledger.problems import refusal
from ledger.transaction import Transaction
from settlement.local.estonian_ties import Ties
from settlement.market import Market

_NAME = "vilnius"


class Failure(NamedTuple):
    # The day on which the counterparty makes good, if it ever does.
    until: date | None = None
    # Whether the Guarantee Fund has the means to take its place.
    fund: bool = False


@dataclass
class State:
    market: Market = field(default_factory=Market)
    # The book's operation behind each movement.
    operations: dict[str, int] = field(default_factory=dict)
    failures: dict[str, Failure] = field(default_factory=dict)
    # What the book has cited from paper and the Depository has taken over, by `isin activity-nature`.
    cited: dict[str, int] = field(default_factory=dict)
    estonia: Ties = field(default_factory=Ties)


@cache
def _adapter() -> TypeAdapter[State]:
    return TypeAdapter(State)


def load(transaction: Transaction) -> State:
    if not transaction.settings.has_local_depository:
        cause = "This book has an external Depository, and a simulated statement must never enter a real record."
        raise refusal(
            cause, "Use `tierbook settle forecast`, or practise in a book made with `init --depository local`."
        )
    return from_text(load_state(transaction, _NAME) or "")


def from_text(text: str) -> State:
    return _adapter().validate_json(text) if text else State()


def as_text(state: State) -> str:
    return _adapter().dump_json(state, exclude_defaults=True).decode()


def save(transaction: Transaction, state: State) -> None:
    save_state(transaction, _NAME, as_text(state))


def next_day(transaction: Transaction, state: State) -> date:
    """The first business day that has not been run, and is not closed."""
    settings = transaction.settings
    if done := max(filter(None, (state.market.day, settings.closed_through)), default=None):
        return settings.calendar.add(done, 1)
    return settings.calendar.on_or_after(first_day(transaction) or settings.today)
