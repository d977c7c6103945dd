"""Running a scenario under the Vilnius rules."""

from collections import defaultdict
from datetime import date, datetime, timedelta

from ledger.problems import Origin, Problem, Refusal, refusal
from ledger.transaction import OnProgress
from settlement.market import Account
from settlement.simulation.scenario import Scenario, Values
from settlement.vilnius import conditions, cycle
from settlement.vilnius.penalties import Tariff


def _change(scenario: Scenario, now: datetime, event: Values) -> None:
    movement, by = scenario.trades[event["trade"]], event["participant"]
    new = {name: event[name] for name in ("securities_custodian", "account", "cash_custodian") if event.get(name)}
    sides = [event["side"]] if event.get("side") else [name for name, side in movement.sides if by in side.custodians]
    if len(sides) != 1 or not new:
        raise refusal("A change needs one side, and its new custodian or account.", "Fill in `side` and the new value.")
    conditions.change(scenario.market, scenario.calendar, now, movement, by, sides[0], **new)


def _take_effect(scenario: Scenario, day: date, event: Values) -> None:
    market, now, name = scenario.market, datetime.combine(day, datetime.min.time()), event["event"]
    who = event.get("participant", "")
    if name == "deposit-cash":
        market.deposit(day, Account(who, "", "EUR"), event["cents"])
    elif name == "deposit-securities":
        market.deposit(day, Account(who, event.get("account", ""), event["isin"]), event["quantity"])
    elif name == "refuse":
        raise refusal("In Vilnius no agent refuses a net position.", "Use `withhold` on each trade.")
    elif name == "withhold":
        conditions.withhold(scenario.trades[event["trade"]], who)
    elif event["trade"] not in market.movements:
        raise refusal(f"{event['trade']} has not been concluded yet.", "Date the event on its trade day or later.")
    elif name == "confirm":
        conditions.confirm(market, now, scenario.trades[event["trade"]], who)
    elif name == "change":
        _change(scenario, now, event)
    else:
        movement = scenario.trades[event["trade"]]
        to = scenario.calendar.add(movement.due, min(event.get("quantity") or 1, 3)) if name == "postpone" else None
        for member in [who] if who else dict.fromkeys(side.member for _, side in movement.sides):
            conditions.apply(market, scenario.calendar, now, movement, member, to)


def simulate(scenario: Scenario, through: date, tariff: Tariff, on_progress: OnProgress) -> None:
    """An event that the rules do not allow has no effect, and leaves a warning."""
    market, calendar = scenario.market, scenario.calendar
    trades, events = defaultdict(list), defaultdict[date, list[tuple[Values, Origin]]](list)
    for movement in scenario.trades.values():
        trades[movement.trade_date].append(movement)
    for event, origin in scenario.events:
        events[event["date"]].append((event, origin))
    first = min([*trades, *events], default=through)
    for number in range((through - first).days + 1):
        day = first + timedelta(number)
        for movement in trades.pop(day, ()):
            market.add(movement, day, "39")
        for event, origin in events.pop(day, ()):
            try:
                _take_effect(scenario, day, event)
            except Refusal as refused:
                scenario.warnings += (
                    Problem(one.cause, f"The event had no effect. {one.remedy}", origin=origin)
                    for one in refused.problems
                )
        if calendar.is_open(day):
            cycle.run_day(market, calendar, day, tariff)
        on_progress(number, (through - first).days)
    for movement in (movement for later in trades.values() for movement in later):
        market.movements[movement.id], movement.reason = movement, "not concluded yet"
    market.movements = {name: market.movements[name] for name in scenario.trades}
