"""How far an operation has come: the steps that stand, and those that may follow."""

from collections.abc import Iterable, Iterator, Mapping
from datetime import date
from types import MappingProxyType

from charts.correspondence import OPERATIONS
from charts.rules import START, SUSPENDED, Step
from ledger.model.cover import DELIVERY, PURCHASE, SALE, SHORT_SALE, STALLED_PURCHASE
from ledger.model.records import ALLOW_SHORT, CORRECT, Money, StepRecord, Terms
from ledger.problems import Refusal, listed, refusal

# The step that began an open span, and the claim and its quantity during it.
Span = tuple[int, str, int]
_NONE: Mapping[int, Money] = MappingProxyType({})


def _portions(terms: Terms, quantities: Iterable[int]) -> Iterator[Terms]:
    whole, sums = terms.quantity, (terms.cents, terms.commission)
    unsettled, left = whole, list(sums)
    for quantity in quantities:
        shares = [
            min((2 * size * quantity + whole) // (2 * whole), most) for size, most in zip(sums, left, strict=True)
        ]
        shares = left if quantity == unsettled else shares
        yield terms._replace(quantity=quantity, cents=shares[0], commission=shares[1])
        unsettled, left = unsettled - quantity, [most - share for most, share in zip(left, shares, strict=True)]


class Progress:
    __slots__ = (
        "corrections", "finished", "last_day", "parts", "prices", "remaining", "rules", "short", "span", "standing",
        "state", "steps", "terms",
    )  # fmt: skip

    def __init__(self, terms: Terms, steps: Iterable[StepRecord] = (), prices: Mapping[int, Money] = _NONE) -> None:
        """`prices` is the money that each correcting step has set. `terms` always has the money now in force."""
        self.terms, self.rules = terms, OPERATIONS[terms.name]
        self.steps: list[StepRecord] = []
        # The steps of the rules that have not been reversed, in booking order.
        self.standing: list[StepRecord] = []
        self.state, self.finished, self.short = START, False, False
        self.remaining, self.last_day = terms.quantity, date.min
        # The standing steps that have settled a part of a deal, and the corrections that stand.
        self.parts: tuple[StepRecord, ...] = ()
        self.corrections: tuple[StepRecord, ...] = ()
        self.prices: Mapping[int, Money] = {0: terms.money, **prices} if prices else _NONE
        self.span: Span | None = None
        for step in steps:
            self.take(step)

    def __str__(self) -> str:
        return f"{self.terms.name} {self.terms.reference}"

    @property
    def void(self) -> bool:
        return bool(self.steps) and not self.standing

    @property
    def latest(self) -> StepRecord:
        """The step or the correction that a reversal would take back."""
        return max((*self.standing[-1:], *self.corrections[-1:]))

    @property
    def next_steps(self) -> dict[str, Step]:
        return {} if self.finished else self.rules.after(self.state)

    def cannot(self, name: str) -> Refusal:
        """For a step that is not among the next ones."""
        if self.finished:
            remedy = "Reverse its last step first if that was a mistake."
            return refusal(f"{self} is finished, so it cannot {name}.", remedy, "step")
        remedy = f"Its next step is {listed(self.next_steps, 'or')}."
        return refusal(f"{self} cannot {name} after {self.state}.", remedy, "step")

    def outcome(self, rule: Step, quantity: int) -> tuple[str, bool]:
        """The state that this step would leave, and whether it would finish the operation."""
        if rule.partial:
            return self.state, quantity == self.remaining
        if quantity < self.remaining and rule.name in self.rules.divisible_steps:
            return self.state, False
        return rule.name, not self.rules.after(rule.name)

    def take(self, step: StepRecord) -> None:
        self.steps.append(step)
        if step.reverses is not None:
            self._undo(step.reverses)
        elif step.name == ALLOW_SHORT:
            self.short = True
        elif step.name == CORRECT:
            self._correct((*self.corrections, step))
        else:
            self.standing.append(step)
            if step.name in self.rules.partial_steps:
                self.remaining -= step.quantity
            elif step.quantity < self.remaining and step.name in self.rules.divisible_steps:
                self.parts, self.remaining = (*self.parts, step), self.remaining - step.quantity
            self.short = self.short or bool(step.reason and self.rules.market)
        self.state, self.finished = step.state, bool(step.finishes)
        if step.day > self.last_day:
            self.last_day = step.day
        if self.finished:
            self.span = None
            return
        claim, quantity = self._claim(), self.remaining if self.parts else self.terms.quantity
        if self.span is None or self.span[1:] != (claim, quantity):
            self.span = step.id, claim, quantity

    def _undo(self, number: int) -> None:
        if self.corrections and self.corrections[-1].id == number:
            self._correct(self.corrections[:-1])
            return
        undone = self.standing.pop()
        if undone.name in self.rules.partial_steps or undone in self.parts:
            self.parts, self.remaining = self.parts[:-1], self.remaining + undone.quantity

    def _correct(self, standing: tuple[StepRecord, ...]) -> None:
        self.corrections = standing
        self.terms = self.terms.priced(self.prices.get(standing[-1].id if standing else 0, self.terms.money))

    def earliest(self, rule: Step) -> date:
        """The first day that the step may have. Parts may be booked in any order, until a step is reversed."""
        if len(self.steps) != len(self.standing):
            return self.last_day
        if rule.partial:
            return self.terms.day
        if self.parts and rule.name in self.rules.divisible_steps:
            return max(step.day for step in self.standing if step not in self.parts)
        return self.last_day

    def portion(self, quantity: int) -> Terms:
        """The terms of so much of what is left. Money goes in proportion, and the last part takes the rounding."""
        if quantity == self.terms.quantity:
            return self.terms
        return list(_portions(self.terms, [*(part.quantity for part in self.parts), quantity]))[-1]

    @property
    def rest(self) -> Terms:
        return self.portion(self.remaining)

    def history(self, terms: Terms) -> Iterator[tuple[StepRecord, Step, Terms]]:
        """Each standing step of a deal, with its rule and with its portion of these terms."""
        state, sizes = START, list[int]()
        for step in self.standing:
            yield step, self.rules.after(state)[step.name], list(_portions(terms, [*sizes, step.quantity]))[-1]
            state, sizes = step.state, [*sizes, step.quantity] if step in self.parts else sizes

    def _claim(self) -> str:
        if self.rules.reserves:
            return SHORT_SALE if self.short else SALE if self.rules.market else DELIVERY
        if self.rules.buys_into:
            return STALLED_PURCHASE if self.state == SUSPENDED else PURCHASE
        return ""

    def late_span(self, step: StepRecord, before: Span | None) -> Span | None:
        """For a part dated before the latest step: what it takes off the claim from its own day until then."""
        is_late = before and step.day < self.last_day and step.name in self.rules.divisible_steps
        return (-step.id, before[1], -step.quantity) if before and is_late else None
