"""Running a scenario under the Estonian rules."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from datetime import date, time, timedelta
from functools import partial

from ledger.problems import Origin, Problem, Refusal, refusal, refuse_any
from ledger.transaction import OnProgress
from settlement.estonia import clearing, cover, cycle, notices, schedule
from settlement.estonia.forms import FORMS
from settlement.estonia.orders import REFUSED, Order, against
from settlement.estonia.participants import folio_for, instruct, place
from settlement.estonia.register import EXCHANGE_TRADE, FREE, LINKS, PAYMENT, Allocation, Folio, Register
from settlement.estonia.schedule import at
from settlement.estonia.transfers import ACCEPT
from settlement.market import Account, Movement, Side
from settlement.simulation.scenario import Scenario, Values

_KINDS = {"central": EXCHANGE_TRADE, "manual": PAYMENT, "otc": PAYMENT, "transfer": FREE}
# Participants give their orders at the last minute that the schedule allows.
_LAST_MINUTES = {EXCHANGE_TRADE: time(12, 44), FREE: time(12, 48), PAYMENT: time(12, 49)}


class _Run:
    def __init__(self, scenario: Scenario) -> None:
        self.scenario = scenario
        self.register = Register(calendar_name=scenario.calendar.name, agents=scenario.agents)
        # Trade and participant.
        self._withheld: set[tuple[str, str]] = set()
        for posting in scenario.market.postings:
            self._deposit(posting.day, posting.account, posting.change)

    def _folio(self, participant: str, name: str) -> Folio:
        link = next((link for link in LINKS if link.name == participant), None)
        return self.register.folios[link.folio] if link else folio_for(self.register, participant, name or participant)

    def _deposit(self, day: date, account: Account, change: int) -> None:
        own = account if account.is_cash else self._folio(*account[:2]).account(account.asset)
        self.register.market.deposit(day, own, change)

    def _folio_of(self, side: Side) -> Folio:
        return self._folio(side.securities_custodian, side.account)

    @contextmanager
    def _or_warning(self, origin: Origin | None, what: str) -> Iterator[None]:
        try:
            yield
        except Refusal as refused:
            warnings = (
                Problem(one.cause, f"The {what} had no effect. {one.remedy}", one.field, origin)
                for one in refused.problems
            )
            self.scenario.warnings += warnings

    def conclude(self, movement: Movement) -> None:
        movement.kind = _KINDS[movement.kind]
        if movement.kind == EXCHANGE_TRADE:
            # §3.1.8, §3.3.2.4: a member pays for its purchase. One that is no participant does so by its custodian.
            agents = self.register.agents
            agents.setdefault(movement.buyer.member, agents[movement.buyer.cash_custodian])
        transfer = place(self.register, movement)
        if movement.kind == FREE:
            sizes = (movement.seller, -movement.quantity), (movement.buyer, movement.quantity)
            transfer.allocations = [Allocation(movement.id, self._folio_of(side).number, size) for side, size in sizes]

    def instruct(self, kind: str) -> None:
        """A member's order on another operator's account gets that operator's A confirmation."""
        for movement, transfer in self.register.open_of(kind):
            if movement.due > self.register.today or movement.id not in self.scenario.trades:
                continue
            willing = [side for _, side in movement.sides if (movement.id, side.member) not in self._withheld]
            if kind == FREE:
                transfer.answer = ACCEPT * (len(willing) == 2)
                continue
            for name, side in (("sell", movement.seller), ("buy", movement.buyer)):
                if any(side is one for one in willing):
                    instruct(self.register, movement, name, self._folio_of(side), "own" * (side.category == "own"))
            for one in transfer.allocations:
                one.confirmed |= (movement.id, self.register.folios[one.folio].operator) not in self._withheld

    def take_effect(self, event: Values, origin: Origin) -> None:
        register, name, who = self.register, event["event"], event.get("participant", "")
        with self._or_warning(origin, "event"):
            if name.startswith("deposit"):
                is_cash = name == "deposit-cash"
                account = Account(who, "", "EUR") if is_cash else Account(who, event.get("account", ""), event["isin"])
                self._deposit(register.today, account, event["cents"] if is_cash else event["quantity"])
            elif name == "refuse":
                capacity = event.get("account", "") * (event.get("account") in ("own", "client"))
                values = {"member": who, "answer": "refuse", "capacity": capacity}
                if register.calendar.is_open(register.today):
                    clearing.position(register, Order("position", values, by=register.agents[who]))
            else:
                self._act_on(self.scenario.trades[event["trade"]], name, who, event.get("quantity") or 1)

    def _act_on(self, movement: Movement, name: str, who: str, days: int) -> None:
        register = self.register
        if name in ("withhold", "confirm"):
            if not movement.involves(who):
                raise refusal(f"{who} has no part in {movement.id}.", "Name its seller or its buyer.")
            (self._withheld.add if name == "withhold" else self._withheld.discard)((movement.id, who))
        elif name == "change":
            raise against("3.1.7", "In Estonia an order is withdrawn and given anew, not changed")
        elif movement.id not in register.market.movements:
            raise refusal(f"{movement.id} has not been concluded yet.", "Date the event on its trade day or later.")
        elif name == "cancel":
            cover.end(register, notices.changeable(register, movement.id), "3.1.4", "cancelled by the registrar")
        else:
            day = register.calendar.add(notices.changeable(register, movement.id).due, min(days, 1000))
            movement.postponed_to = day
            register.market.note(register.today, movement, "postponed", "3.1.4", f"postponed to {day}")

    def submit(self, order: Order) -> None:
        with self._or_warning(order.origin, "order"):
            if cycle.is_known(self.register, order):
                return
            try:
                cycle.submit(self.register, order)
            except Refusal as refused:
                order.status, order.reason, order.entered = REFUSED, refused.problems[0].cause, self.register.today
                self.register.orders[order.key] = order
                raise


def _faults(scenario: Scenario, orders: Sequence[Order]) -> Iterator[Problem]:
    for member, agent in scenario.agents.items():
        if scenario.agents[agent] != agent:
            cause = f"{agent} is the settlement agent of {member}, and is not a credit institution (§3.1.8)."
            yield Problem(cause, "Name an agent that has none itself.", "agent", Origin("participants"))
    for movement in scenario.trades.values():
        if movement.kind not in _KINDS:
            cause = f"{movement.id} is {movement.kind}, and the Estonian rules have no such batch."
            yield Problem(
                cause, "Make it central, manual or transfer, or use --market vilnius.", "kind", Origin("trades")
            )
    for order in orders:
        order.by = order["broker"] or FORMS[order.kind].sender
        for name in [name for name, value in (("date", order["date"]), ("broker", order.by)) if not value]:
            yield Problem(f"In a simulation the order needs its {name}.", "Fill it in.", name, order.origin)


def simulate(scenario: Scenario, orders: Sequence[Order], through: date, on_progress: OnProgress) -> Register:
    """An order or an event that the rules do not allow has no effect, and leaves a warning."""
    refuse_any(_faults(scenario, orders))
    run, agenda = _Run(scenario), defaultdict[date, list[tuple[time, Callable[[], None]]]](list)
    for movement in scenario.trades.values():
        agenda[movement.trade_date].append((time.min, partial(run.conclude, movement)))
    for event, origin in scenario.events:
        agenda[event["date"]].append((time.min, partial(run.take_effect, event, origin)))
    # An order with no time follows the one above it.
    latest: dict[date, time] = {}
    for order in orders:
        day = order.day("date")
        latest[day] = time.fromisoformat(order["time"]) if order["time"] else latest.get(day, schedule.OPENS)
        agenda[day].append((latest[day], partial(run.submit, order)))
    register, first = run.register, min(agenda, default=through)
    for number in range((through - first).days + 1):
        day = first + timedelta(number)
        if register.calendar.is_open(day):
            agenda[day] += ((hour, partial(run.instruct, kind)) for kind, hour in _LAST_MINUTES.items())
        for hour, act in sorted(agenda.pop(day, []), key=lambda pair: pair[0]):
            cycle.advance(register, at(day, hour))
            act()
        cycle.advance(register, at(day, time.max))
        on_progress(number, (through - first).days)
    for movement in scenario.trades.values():
        if movement.id not in register.market.movements:
            movement.reason = "not concluded yet"
    register.market.movements = scenario.trades | register.market.movements
    return register
