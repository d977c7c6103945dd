"""Transfers without payment inside the register (§3.4, Annex 2 §2.4)."""

from datetime import date

from settlement.estonia import cover
from settlement.estonia.forms import BARGAINS
from settlement.estonia.orders import Order, against
from settlement.estonia.register import FREE, Allocation, Folio, Register
from settlement.market import Movement, Side

ACCEPT, REJECT = "accept", "reject"
FORM = "Annex 2 §2.4.1"


def free_movement(
    register: Register, order: Order, kind: str, section: str, isin: str, *allocations: Allocation, suffix: str = ""
) -> Movement:
    """With one allocation, the securities are issued or deleted."""
    sides = {one.change < 0: Side.of(register.folios[one.folio].operator, one.folio) for one in allocations}
    seller, buyer = (sides.get(gives) or Side.of("issuer") for gives in (True, False))
    due, quantity = order.day("execution_date", register.today), abs(allocations[0].change)
    movement = Movement(
        register.movement_name(order, suffix), kind, register.today, due, isin, quantity, 0, seller, buyer
    )
    register.add(movement, section, *allocations)
    order.movements.append(movement.id)
    return movement


def check_value_date(register: Register, day: date, column: str) -> None:
    if day < register.today or not register.calendar.is_open(day):
        raise against("3.1.3", f"{day} is past, or is not a business day", "Give a later business day.", column)


def check_form(register: Register, order: Order, target: Folio) -> None:
    if order["broker_in"] != target.operator:
        raise against(FORM, f"Account {target} is with {target.operator}", "Check the account.", "broker_in")
    if order["bargain_type"] in (*BARGAINS[:2], "within-operator") and not order["price"]:
        raise against(FORM, "This bargain type needs its price", "Fill it in.", "price")
    if order["price"] and not order["currency"]:
        raise against(FORM, "A price needs its currency", "Fill it in.", "currency")
    if order["bargain_type"] == "within-operator" and target.operator != order.by:
        raise against(FORM, "The accounts have two operators", "Choose another bargain type.", "bargain_type")
    check_value_date(register, order.day("execution_date", register.today), "execution_date")
    cover.check_can_receive(target, "folio_in")


def debit(register: Register, order: Order, source: Folio, target: Folio) -> None:
    """§3.4.3. The Rules freeze nothing here, so the securities are checked again on acceptance."""
    if source is target:
        raise against("3.4.1", f"Account {source} is on both sides", "Name another.", "folio_in")
    if order["bargain_type"] == "foreign-register":
        raise against(FORM, "That bargain type is for the interim accounts", "Choose another.", "bargain_type")
    taken = cover.debit_order(register, order, source, order["isin"])
    if taken.pledge:
        cover.hold(register, taken, order["isin"])
    movement = free_movement(register, order, FREE, "3.4.3", order["isin"], taken, credit_for(order, target))
    movement.reason = f"§3.4.2: it waits for {target.operator} to accept"


def credit_for(order: Order, target: Folio) -> Allocation:
    return Allocation(order.key, target.number, order.whole())


def attend(register: Register) -> None:
    """§3.4.5: promptly on acceptance. One transfer may bring what another lacks."""
    while ready := [
        movement
        for movement, transfer in register.open_of(FREE)
        if transfer.answer == ACCEPT and movement.due <= register.today
        if not movement.held_back and cover.is_covered(register, movement)
    ]:
        cover.effect(register, ready[0], "3.4.5")


def close_day(register: Register) -> None:
    for movement, transfer in register.open_of(FREE):
        if transfer.answer == ACCEPT and movement.due <= register.today:
            movement.postponed_to = register.calendar.add(register.today, 1)
            why = "its operator keeps it back, since the book cannot follow" * movement.held_back
            register.market.note(register.today, movement, "postponed", "3.1.5", why or "the securities are not free")
