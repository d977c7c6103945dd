"""Participants who do their part on time: the orders that the engine gives for them."""

from ledger.problems import Refusal
from settlement.estonia import notices
from settlement.estonia.forms import EXCHANGE
from settlement.estonia.orders import Order
from settlement.estonia.register import EXCHANGE_TRADE, FREE, PAYMENT, Folio, Register, Transfer
from settlement.market import Movement


def folio_for(register: Register, operator: str, name: str) -> Folio:
    """An account that the register takes over without its details, unless it has it already."""
    found = [one for one in register.named(name, operator) if one.operator == operator and not one.closed]
    return found[0] if found else register.open_folio(operator, {}, name)


def place(register: Register, movement: Movement) -> Transfer:
    """A transaction that is agreed already. It gets an order, by which others can name it."""
    kind, section = {EXCHANGE_TRADE: ("trade", "3.3.3"), PAYMENT: ("match", "3.2.3"), FREE: ("fop", "3.4.3")}[
        movement.kind
    ]
    values = {"reference": movement.id, "isin": movement.isin, "quantity": str(movement.quantity)}
    values |= {"member": movement.seller.member, "counter_party": movement.buyer.member}
    order = Order(kind, values, None, EXCHANGE if kind == "trade" else movement.seller.member, register.today)
    order.movements.append(movement.id)
    register.orders.setdefault(order.key, order)
    return register.add(movement, section)


def instruct(register: Register, movement: Movement, side: str, folio: Folio, capacity: str = "") -> None:
    """The order for what is left of a side. If the register refuses it, that is why the transfer waits."""
    transfer = register.transfers[movement.id]
    left = movement.quantity - sum(abs(one.change) for one in notices.allocated(register, movement, side))
    if not left or transfer.cleared:
        return
    values = {"side": side, "folio": folio.number, "quantity": str(left), "capacity": capacity}
    member = (movement.seller if side == "sell" else movement.buyer).member
    order = Order("allocate", values | {"reference": f"{movement.id} {side} {len(register.market.events)}"}, by=member)
    try:
        notices.add_allocation(register, order, movement)
        transfer.obstacle = "" if side == "sell" else transfer.obstacle
    except Refusal as refused:
        transfer.obstacle = refused.problems[0].cause.removesuffix(".")
