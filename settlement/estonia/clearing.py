"""Pre-settlement, the agents' answers and the settlement amounts (§3.2.6-3.2.12, §3.3.7-3.3.14)."""

from collections import Counter
from collections.abc import Sequence

from settlement.estonia import cover, schedule
from settlement.estonia.notices import allocated
from settlement.estonia.orders import Order, against
from settlement.estonia.register import EXCHANGE_TRADE, PAYMENT, TRANSFER, Freeze, Position, Register
from settlement.market import CASH, SECURITIES, Account, Effects, Movement, net
from settlement.netting import blame, choose

_NET = "net freeze "


def agreement(register: Register, order: Order) -> None:
    """§3.1.8. An operator that names itself is a credit institution."""
    member, agent = register.operator(order.by, "broker"), register.operator(order["counter_party"], "counter_party")
    if agent != member and (
        register.agents[agent] != agent
        or list(register.agents.values()).count(member) > (register.agents[member] == member)
    ):
        raise against(
            "3.1.8", "A settlement agent must be a credit institution, and has no agent itself", "", "counter_party"
        )
    if any(transfer.cleared for _, transfer in register.open_of(PAYMENT, EXCHANGE_TRADE)):
        raise against("3.1.7", "Today's settlement is under way", "Name the agent once it has ended.", "time")
    register.agents[member] = agent


def suspend(register: Register, order: Order) -> None:
    register.suspended[register.operator(order["member"], "member")] = order["ground"]
    if order["ground"] == "lifted":
        del register.suspended[order["member"]]


def position(register: Register, order: Order) -> None:
    """An agent confirms unless it refuses. Its answer holds for the day."""
    member = register.operator(order["member"], "member")
    if register.agents[member] == member or order.by != register.agents[member]:
        raise against("3.3.11", f"{order.by} is not the settlement agent of {member}", "", "member")
    if register.now.time() >= schedule.AGENTS_ANSWER:
        raise against("Annex 1 §2.1", f"Agents answer until {schedule.AGENTS_ANSWER:%H:%M}", "", "time")
    named = [
        (member, chapter, capacity)
        for chapter in ([order["chapter"]] if order["chapter"] else (EXCHANGE_TRADE, PAYMENT))
        for capacity in ([order["capacity"]] if order["capacity"] else ("own", "client"))
    ]
    register.refused = [one for one in register.refused if one not in named] + named * (order["answer"] == "refuse")


def _postpone(register: Register, movement: Movement, section: str, why: str, default: str = "") -> None:
    """§3.1.4 gives no last day."""
    movement.postponed_to, register.transfers[movement.id].cleared = register.calendar.add(register.today, 1), False
    if default:
        blame(movement, default)
    register.market.note(register.today, movement, "postponed", section, why)


def _obstacle(register: Register, movement: Movement) -> tuple[str, str] | None:
    transfer, is_trade = register.transfers[movement.id], movement.kind == EXCHANGE_TRADE
    for side, name, party in (("sell", "debit", movement.seller), ("buy", "credit", movement.buyer)):
        orders = allocated(register, movement, side)
        if sum(abs(one.change) for one in orders) < movement.quantity:
            return (
                "3.3.7.1" if is_trade else "3.2.6",
                transfer.obstacle or f"{party.member} has not given its {name} order",
            )
        if waiting := [register.folios[one.folio].operator for one in orders if not one.confirmed]:
            return "3.3.7.1", f"{waiting[0]} has not confirmed the {name} order"
    for one in transfer.allocations:
        for name in (one.payer, register.agents[one.payer], register.folios[one.folio].operator):
            if ground := register.suspended.get(name):
                number = ("bankruptcy", "proceedings", "moratorium").index(ground) + 1
                return f"3.1.6.{number}", f"{name} is stopped by {ground}"
        if one.change < 0 and cover.is_blocked(register, one.folio):
            return "3.1.5.1", f"account {register.folios[one.folio]} is frozen by a court"
    if movement.held_back:
        return "3.1.5.2", "its operator keeps it back, since the client lacks the securities"
    if not is_trade and not cover.is_covered(register, movement):
        return "3.1.5.1", "a court has frozen the securities"
    return None


def _unhindered(register: Register, movements: Sequence[Movement]) -> list[Movement]:
    ready = []
    for movement in movements:
        if obstacle := _obstacle(register, movement):
            _postpone(register, movement, *obstacle)
            continue
        cover.securities_legs(register, movement)
        orders = register.transfers[movement.id].allocations
        cash = net((Account(register.agents[one.payer], "", "EUR"), one.cents) for one in orders)
        movement.legs += [(account, cents) for account, cents in cash.items() if cents]
        ready.append(movement)
    return ready


def _positions(register: Register, movements: Sequence[Movement]) -> Counter[tuple[str, str]]:
    positions = Counter[tuple[str, str]]()
    for one in (one for movement in movements for one in register.transfers[movement.id].allocations):
        positions[one.payer, one.capacity] += one.cents
    return positions


def clear(register: Register, chapter: str) -> None:
    market = register.market
    ready = _unhindered(
        register, [movement for movement, _ in register.open_of(chapter) if movement.due <= register.today]
    )
    if chapter == EXCHANGE_TRADE:
        everything, ready = ready, choose(market, ready, lambda movement: movement.delivery)[0]
        included = {movement.id for movement in ready}
        for movement in (one for one in everything if one.id not in included):
            _postpone(
                register,
                movement,
                "3.3.7.2",
                f"the account of {movement.seller.member} lacks the securities",
                SECURITIES,
            )
        # §3.3.8: only the difference between an account's debits and credits.
        for account, change in net(leg for movement in ready for leg in movement.delivery).items():
            if change < 0:
                register.freeze(
                    f"{_NET}{account.name} {account.asset}", Freeze(TRANSFER, account.name, account.asset, -change)
                )
    for movement in ready:
        register.transfers[movement.id].cleared = True
        market.note(register.today, movement, "cleared", "3.3.8" if chapter == EXCHANGE_TRADE else "3.2.7")


def _refused(register: Register, chapter: str, movements: Sequence[Movement]) -> dict[str, str]:
    """The purchases behind the negative positions that agents refuse, with each one's member."""
    negative = {key for key, cents in _positions(register, movements).items() if cents < 0}
    refused = {(member, capacity) for member, which, capacity in register.refused if which == chapter} & negative
    return {
        movement.id: one.payer
        for movement in (movements if refused else ())
        for one in allocated(register, movement, "buy")
        if (one.payer, one.capacity) in refused
    }


def _record(register: Register, chapter: str, cleared: Sequence[Movement], chosen: Sequence[Movement]) -> None:
    for (member, capacity), cents in sorted(_positions(register, cleared).items()):
        if (agent := register.agents[member]) != member:
            answer = "" if cents >= 0 else "refused" if (member, chapter, capacity) in register.refused else "confirmed"
            register.positions.append(Position(register.today, chapter, agent, member, capacity, cents, answer))
    for account, cents in sorted(net(leg for movement in chosen for leg in movement.payment).items()):
        register.positions.append(Position(register.today, chapter, account.participant, "", "", cents))


def settle(register: Register, chapter: str) -> None:
    """Annex 1 §2.1: what cannot be paid for is excluded, and the rest is calculated again until it can."""
    market, is_trade = register.market, chapter == EXCHANGE_TRADE

    def legs(movement: Movement) -> Effects:
        """Outside the exchange the securities are frozen already, one transfer at a time."""
        return movement.effects if is_trade else movement.payment

    for name in [name for name in register.freezes if is_trade and name.startswith(_NET)]:
        register.thaw(name)
    cleared = [movement for movement, transfer in register.open_of(chapter) if transfer.cleared]
    chosen = candidates = _unhindered(register, cleared)
    is_chosen = False
    while (refused := _refused(register, chapter, chosen)) or not is_chosen:
        for name, member in refused.items():
            why = f"{register.agents[member]} has refused the negative net position of {member}"
            _postpone(register, market.open[name], "3.3.7.3" if is_trade else "3.2.10", why, CASH)
        candidates = [movement for movement in candidates if movement.id not in refused]
        chosen, is_chosen = (candidates, False) if refused else (choose(market, candidates, legs)[0], True)
    _record(register, chapter, cleared, chosen)
    for movement in chosen:
        cover.unfreeze(register, movement)
    market.execute(register.today, chosen, "3.3.14" if is_trade else "3.2.12")
    for movement in (one for one in candidates if one.id in market.open):
        if unpaid := market.short(movement.payment):
            _postpone(register, movement, "3.1.6.4", f"{next(iter(unpaid)).participant} lacks the cash", CASH)
        else:
            _postpone(
                register, movement, "3.3.7.2", "the securities were to come from an excluded transfer", SECURITIES
            )
