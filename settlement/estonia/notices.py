"""Transaction notices, and the debit and credit orders on them (§3.2.3-3.2.5, §3.3.3-3.3.6)."""

from collections.abc import Iterator
from datetime import time
from decimal import Decimal
from fractions import Fraction

from ledger.problems import listed
from ledger.values import value_in_cents
from settlement.estonia import cover, schedule
from settlement.estonia.forms import BARGAINS, EXCHANGE
from settlement.estonia.orders import DONE, UNMATCHED, Order, against
from settlement.estonia.register import EXCHANGE_TRADE, PAYMENT, Allocation, Folio, Register
from settlement.estonia.transfers import check_value_date
from settlement.market import PENDING, Movement, Side

KROONS_TO_A_EURO = Decimal("15.64664")
CLEARED_AT = {PAYMENT: schedule.PAYMENTS_CLEARED, EXCHANGE_TRADE: schedule.EXCHANGE_CLEARED}
_MATERIAL = ("isin", "quantity", "price", "currency", "settlement_date", "settlement_time", "bargain_type")


def euro_cents(quantity: int, price: Decimal, currency: str) -> int:
    """§3.2.8, the other way round: the amounts are settled in euros. Half a cent rounds up."""
    cents = value_in_cents(quantity, price)
    return int(cents / Fraction(KROONS_TO_A_EURO) + Fraction(1, 2)) if currency == "EEK" else cents


def _check_day(register: Register, order: Order, kind: str) -> None:
    check_value_date(register, day := order.day("settlement_date"), "settlement_date")
    if day == register.today and register.now.time() >= CLEARED_AT[kind]:
        cause = f"Today's transfers were cleared at {CLEARED_AT[kind]:%H:%M}"
        raise against("Annex 1 §2.1", cause, "Give a later value date.", "settlement_date")
    euro_cents(order.whole(), order.decimal("price"), order["currency"])


def _notice(register: Register, order: Order, kind: str, seller: str, buyer: str) -> Movement:
    cents = euro_cents(order.whole(), order.decimal("price"), order["currency"])
    movement = Movement(
        register.movement_name(order), kind, register.today, order.day("settlement_date"), order["isin"], order.whole(),
        cents, Side.of(seller), Side.of(buyer),
    )  # fmt: skip
    register.add(movement, "3.2.3" if kind == PAYMENT else "3.3.3")
    order.movements.append(movement.id)
    return movement


def _differences(ours: Order, theirs: Order) -> Iterator[str]:
    usual = {"settlement_time": f"{schedule.EXCHANGE_CLEARED:%H:%M}"}
    for name in (*_MATERIAL, *["bargain_ref"] * bool(ours["bargain_ref"] and theirs["bargain_ref"])):
        here, there = (one[name] or usual.get(name) for one in (ours, theirs))
        if here != there:
            yield f"{name} is {here} here and {there} in {theirs.key}"
    if ours["side"] == theirs["side"]:
        yield f"side is {ours['side']} in both"


def candidates(register: Register, order: Order) -> list[Order]:
    """The other side's terms that have no match yet, the nearest first."""
    unmatched = (one for one in register.orders.values() if one.status == UNMATCHED and one is not order)
    found = [one for one in unmatched if (one.by, one["counter_party"]) == (order["counter_party"], order.by)]
    return sorted(found, key=lambda one: len(list(_differences(order, one))))


def why_unmatched(register: Register, order: Order) -> str:
    nearest = candidates(register, order)
    cause = listed(_differences(order, nearest[0])) if nearest else f"{order['counter_party']} has given no terms"
    return f"§3.2.3: {cause}"


def match(register: Register, order: Order) -> None:
    other = register.operator(order["counter_party"], "counter_party")
    if order["bargain_type"] not in BARGAINS:
        raise against(
            "Annex 2 §2.2", "That bargain type is not for a payment", f"Use {listed(BARGAINS, 'or')}.", "bargain_type"
        )
    if (order["side"] == "both") != (other == order.by):
        raise against("Annex 2 §2.2", "The side is `both` just when one operator has both accounts", "", "side")
    if order["settlement_time"] and time.fromisoformat(order["settlement_time"]) >= schedule.PAYMENTS_CLEARED:
        raise against("Annex 1 §2.1", "The latest settlement time is 12:49", "Give an earlier one.", "settlement_time")
    _check_day(register, order, PAYMENT)
    twin = next((one for one in candidates(register, order)[:1] if not list(_differences(order, one))), None)
    if twin is None and order["side"] != "both":
        order.status = UNMATCHED
        return
    seller, buyer = (other, order.by) if order["side"] == "buy" else (order.by, other)
    _notice(register, twin or order, PAYMENT, seller, buyer)
    if twin:
        twin.status, order.movements = DONE, list(twin.movements)


def trade(register: Register, order: Order) -> None:
    """The exchange's notice. `member` sells, and `counter_party` buys."""
    seller, buyer = (register.operator(order[name], name) for name in ("member", "counter_party"))
    _check_day(register, order, EXCHANGE_TRADE)
    _notice(register, order, EXCHANGE_TRADE, seller, buyer)


def changeable(register: Register, name: str) -> Movement:
    movement = register.market.movements[name]
    if movement.status != PENDING:
        raise against("3.1.7", f"{name} is already {movement.status}", "Nothing more can be done with it.")
    if register.transfers[name].cleared:
        raise against("3.1.7", f"{name} is cleared, and its orders can no longer be withdrawn or amended")
    return movement


def allocated(register: Register, movement: Movement, side: str) -> list[Allocation]:
    return [one for one in register.transfers[movement.id].allocations if (one.change < 0) == (side == "sell")]


def _confirm(register: Register, allocation: Allocation, order: Order, folio: Folio) -> None:
    """§3.3.4, §3.3.6: who confirms a member's order, and so in whose position it counts (§3.1.1.4, §3.3.2.4)."""
    if order.by in (folio.operator, EXCHANGE):
        return
    may_confirm = allocation.change > 0 or folio["coacop"] == order.by
    if order["confirmation"] == "B" and not may_confirm:
        cause = f"Account {folio} does not authorise {order.by} to confirm its sales"
        raise against("3.3.4.2", cause, "Leave it to the account's operator.", "confirmation")
    allocation.confirmed = may_confirm and order["confirmation"] != "A"
    if allocation.confirmed and (allocation.change > 0 or folio.operator == register.agents[order.by]):
        allocation.payer = order.by
    if allocation.payer != folio.operator and not order["capacity"]:
        allocation.capacity = "client"


def _check_sender(register: Register, order: Order, movement: Movement) -> None:
    member = (movement.seller if order["side"] == "sell" else movement.buyer).member
    if order["side"] == "both":
        raise against("Annex 2 §2.3", "An order is for one side", "Give sell or buy.", "side")
    if order.by == EXCHANGE and movement.kind == EXCHANGE_TRADE:
        if movement.due != register.today or register.now.time() < schedule.SPECIAL_ORDERS:
            raise against("Annex 1 §3.1", "Special orders are given from 11:00 on the value date", "", "time")
    elif order.by != member:
        section = {PAYMENT: ("3.2.4", "3.2.5"), EXCHANGE_TRADE: ("3.3.3", "3.3.5")}[movement.kind][
            order["side"] == "buy"
        ]
        raise against(section, f"The order to {order['side']} in {movement.id} must come from {member}", "", "side")


def add_allocation(register: Register, order: Order, movement: Movement) -> None:
    """A special order of the exchange takes the place of the side's earlier ones (§3.3.7.4)."""
    _check_sender(register, order, movement)
    folio = register.own_folio(order, "folio") if movement.kind == PAYMENT else register.folio(order, "folio")
    register.operator(folio.operator, "folio")
    earlier, transfer = allocated(register, movement, order["side"]), register.transfers[movement.id]
    replaced = earlier if order.by == EXCHANGE else []
    if order.whole() > (left := movement.quantity - sum(abs(one.change) for one in earlier if one not in replaced)):
        raise against("3.2.4", f"{movement.id} has only {left:,} left on this side", "Give no more.", "quantity")
    cover.check_can_receive(folio, "folio")
    if order["side"] == "buy":
        allocation = Allocation(order.key, folio.number, order.whole())
    elif movement.kind == PAYMENT:
        allocation = cover.debit_order(register, order, folio, movement.isin)
    else:
        # §3.3.7.2: its securities are looked for at pre-settlement.
        cover.check_disposer(folio, order)
        allocation = Allocation(order.key, folio.number, -order.whole())
    if order["pledge"] and not allocation.pledge:
        raise against("4.3.1", "Only a debit order outside the exchange can name a pledge", "", "pledge")
    # Each order takes its part of what the side's earlier orders have left, so that the cents add up.
    unclaimed = movement.cents - sum(abs(one.cents) for one in earlier if one not in replaced)
    allocation.cents = -allocation.change // order.whole() * (unclaimed * order.whole() // left)
    allocation.payer, allocation.capacity = folio.operator, order["capacity"] or folio["capacity"] or "client"
    _confirm(register, allocation, order, folio)
    transfer.allocations = [one for one in transfer.allocations if one not in replaced] + [allocation]
    if movement.kind == PAYMENT and allocation.change < 0:
        cover.hold(register, allocation, movement.isin)
    order.movements.append(movement.id)
    what = f"{'debit' if allocation.change < 0 else 'credit'} order for account {folio}"
    register.market.note(register.today, movement, "ordered", "3.2.4" if movement.kind == PAYMENT else "3.3.3", what)


def allocate(register: Register, order: Order) -> None:
    terms = register.earlier(order, ("match", "trade"))
    if not terms.movements:
        raise against(
            "3.2.3", f"{terms.reference} is {terms.status}", "Both sides' terms must match first.", "order_reference"
        )
    add_allocation(register, order, changeable(register, terms.movements[0]))


def confirm_a(register: Register, acceptance: Order, order: Order) -> None:
    movement = changeable(register, order.movements[0])
    allocation = next((one for one in register.transfers[movement.id].allocations if one.order == order.key), None)
    if allocation is None or allocation.confirmed:
        raise against("3.3.4", f"{order.reference} waits for no confirmation", "", "order_reference")
    if acceptance.by != (operator := register.folios[allocation.folio].operator):
        raise against("3.3.4.1", f"Only {operator} can confirm {order.reference}", "", "broker")
    allocation.confirmed = True
    register.market.note(register.today, movement, "confirmed", "3.3.4.1", f"A confirmation by {operator}")
