"""How far an operation has come: the steps that stand, and those that may follow."""

from collections.abc import Iterable
from datetime import date

from charts.correspondence import OPERATIONS
from charts.rules import START, SUSPENDED, Step
from ledger.model.cover import DELIVERY, PURCHASE, SALE, SHORT_SALE, STALLED_PURCHASE
from ledger.model.records import ALLOW_SHORT, StepRecord, Terms
from ledger.problems import Refusal, listed, refusal


class Progress:
    __slots__ = ("finished", "last_day", "remaining", "rules", "short", "span", "standing", "state", "steps", "terms")

    def __init__(self, terms: Terms, steps: Iterable[StepRecord] = ()) -> None:
        self.terms, self.rules = terms, OPERATIONS[terms.name]
        self.steps: list[StepRecord] = []
        # The steps of the rules that have not been reversed, in booking order.
        self.standing: list[StepRecord] = []
        self.state, self.finished, self.short = START, False, False
        self.remaining, self.last_day = terms.quantity, date.min
        # The step that began the present open span, and the claim during it.
        self.span: tuple[int, str] | None = None
        for step in steps:
            self.take(step)

    def __str__(self) -> str:
        return f"{self.terms.name} {self.terms.reference}"

    @property
    def void(self) -> bool:
        return bool(self.steps) and not self.standing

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
        return rule.name, not self.rules.after(rule.name)

    def take(self, step: StepRecord) -> None:
        self.steps.append(step)
        if step.reverses is not None:
            undone = self.standing.pop()
            self.remaining += undone.quantity if undone.name in self.rules.partial_steps else 0
        elif step.name == ALLOW_SHORT:
            self.short = True
        else:
            self.standing.append(step)
            self.remaining -= step.quantity if step.name in self.rules.partial_steps else 0
            self.short = self.short or bool(step.reason and self.rules.market)
        self.state, self.finished = step.state, bool(step.finishes)
        if step.day > self.last_day:
            self.last_day = step.day
        if self.finished:
            self.span = None
        elif self.span is None or self.span[1] != self._claim():
            self.span = step.id, self._claim()

    def _claim(self) -> str:
        if self.rules.reserves:
            return DELIVERY if not self.rules.market else SHORT_SALE if self.short else SALE
        if self.rules.buys_into:
            return STALLED_PURCHASE if self.state == SUSPENDED else PURCHASE
        return ""
