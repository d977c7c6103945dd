"""Comparing a request's figures with an operation's, and operations with each other."""

from collections.abc import Iterator, Sequence
from datetime import date
from operator import attrgetter
from typing import NamedTuple

from charts.accounts import RESTRICTED
from ledger.model.movement import Movement
from ledger.model.progress import Progress
from ledger.model.records import Money, StepRecord
from ledger.model.request import Request
from ledger.problems import Refusal, refusal
from ledger.values import money, plain

_SHARED = ("settlement_date", "activity", "nature", "currency")
_FIGURES = (*_SHARED, "quantity", "counterparty", "running_number", "counterparty_running_number", "pledgee")
_FREE_OF_PAYMENT = ("fop-in", "fop-out")
MONEY = ("price", "price_percent", "accrued", "amount", "commission")
_given, _money = attrgetter(*_FIGURES), attrgetter(*MONEY, "rate")
_NO_FIGURES, _NO_MONEY = (some(Request(date.min, "")) for some in (_given, _money))


class Difference(NamedTuple):
    field: str
    booked: object
    given: object

    def __str__(self) -> str:
        return f"{self.field} {self.booked or 'empty'}, not {self.given or 'empty'}"


def _money_differences(booked: Money, request: Request, partial: bool, progress: Progress) -> Iterator[Difference]:
    for field, text, given in (
        ("price", booked.price, request.price),
        ("price_percent", booked.price_percent, request.price_percent),
        ("rate", booked.price, request.rate),
    ):
        if given is not None and plain(given) != text and not (field == "price" and request.price_percent is not None):
            yield Difference(field, text, given)
    if (
        request.amount is not None
        and not partial
        and request.amount not in (money(booked.cents), money(progress.rest.cents if progress.parts else booked.cents))
    ):
        yield Difference("amount", money(booked.cents), request.amount)
    for field, cents, given in (
        ("accrued", booked.accrued, request.accrued),
        ("commission", booked.commission, request.commission),
    ):
        if given is not None and given != money(cents):
            yield Difference(field, money(cents), given)


def differences(progress: Progress, request: Request, partial: bool = False) -> Iterator[Difference]:
    """Wherever the request gives another figure than the operation has. What it leaves empty agrees."""
    terms = progress.terms
    if request.isin and request.isin != terms.isin:
        yield Difference("isin", terms.isin, request.isin)
    # A row is still the one that was booked after its money has been corrected.
    if _money(request) != _NO_MONEY and all(
        any(_money_differences(one, request, partial, progress)) for one in progress.prices.values()
    ):
        yield from _money_differences(terms.money, request, partial, progress)
    if request.creditor and request.creditor != terms.creditor:
        yield Difference("creditor", terms.creditor, request.creditor)
    if request.to_currency and request.to_currency != terms.to_currency:
        yield Difference("to_currency", terms.to_currency, request.to_currency)
    if (figures := _given(request)) == _NO_FIGURES:
        return
    for field, given in zip(_SHARED if partial else _FIGURES, figures, strict=False):
        if given is None or given == "":
            continue
        is_of_rest = field == "quantity" and progress.parts and request.step not in ("", progress.rules.first.name)
        also = terms.pledgee if field == "counterparty" else progress.remaining if is_of_rest else None
        if given not in (getattr(terms, field), also):
            yield Difference(field, getattr(terms, field), given)


def mismatch(progress: Progress, step: StepRecord, request: Request) -> Difference | None:
    """The first thing in which the request is not this step."""
    partial = step.name in progress.rules.partial_steps or (
        step.name in progress.rules.divisible_steps and step.quantity < progress.terms.quantity
    )
    if step.day != request.date:
        return Difference("date", step.day, request.date)
    if partial and request.quantity not in (None, step.quantity):
        return Difference("quantity", step.quantity, request.quantity)
    if partial and request.client not in ("", step.client):
        return Difference("client", step.client, request.client)
    special = request.account if request.account in RESTRICTED else ""
    is_implied = not special and progress.terms.name.startswith("seize")
    if step.id == progress.steps[0].id and special != progress.terms.account and not is_implied:
        return Difference("account", progress.terms.account, special)
    return next(differences(progress, request, partial), None)


def are_interchangeable(operations: Sequence[Progress]) -> bool:
    """Whether it changes nobody's securities or money which of them is taken."""
    unlike = {"id": 0, "reference": "", "entry_code": "", "day": None, "settlement_date": None}
    unlike |= {"time": "", "order_type": ""}
    # The fills of one order share its commission, and which of them bears it is chance.
    unlike |= {"commission": 0} if len({one.terms.reference for one in operations}) == 1 else {}
    return len({(one.remaining, *(one.terms._asdict() | unlike).values()) for one in operations}) <= 1


def is_far_from(movement: Movement, progress: Progress) -> bool:
    """Whether the line's money is nothing like the operation's. A tenth leaves room for what the book does not know."""
    terms = progress.terms
    if (
        movement.amount is None
        or not (movement.quantity and terms.quantity)
        or movement.currency not in ("", terms.currency)
    ):
        return False
    if not terms.cents:
        return bool(movement.amount) and terms.name in _FREE_OF_PAYMENT
    expected = money(terms.cents) * min(abs(movement.quantity), terms.quantity) / terms.quantity
    return abs(movement.amount - expected) * 10 > expected


def other_figures(progress: Progress, difference: Difference) -> Refusal:
    remedy = "Leave it empty on a later step, or give what the first step had."
    return refusal(f"{progress} has {difference}.", remedy, difference.field)
