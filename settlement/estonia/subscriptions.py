"""Collecting subscription orders into a list (part 6), and allotting them."""

from collections.abc import Iterator

from ledger.values import value_in_cents
from settlement.estonia import cover, schedule
from settlement.estonia.orders import DONE, Order, against
from settlement.estonia.register import ISSUE, Allocation, Register
from settlement.estonia.transfers import free_movement


def circular(register: Register, order: Order) -> None:
    earliest = register.calendar.add(register.today, schedule.CIRCULAR_DAYS)
    if order.day("first_day") < earliest:
        cause = f"The circular must come {schedule.CIRCULAR_DAYS} business days before the period"
        raise against("6.1", cause, f"Begin on {earliest} or later.", "first_day")
    if order.day("last_day") < order.day("first_day"):
        raise against("6.1.2", "The period ends before it begins", "Check both dates.", "last_day")
    if order["maximum"] and order.whole("minimum") > order.whole("maximum"):
        raise against("6.1.3", "The minimum is above the maximum", "Check both.", "maximum")


def listed_for(register: Register, offer: Order) -> list[Order]:
    """§6.5."""
    orders = register.orders.values()
    return [one for one in orders if one.kind == "subscribe" and one.status == DONE and one.concerns[0] == offer.key]


def check_period(register: Register, offer: Order) -> None:
    if not offer.day("first_day") <= register.today <= offer.day("last_day"):
        raise against("6.3", f"{offer.reference} runs from {offer['first_day']} to {offer['last_day']}", "", "date")


def subscribe(register: Register, order: Order) -> None:
    offer, folio = register.earlier(order, ("circular",)), register.own_folio(order, "folio")
    check_period(register, offer)
    cover.check_can_receive(folio, "folio")
    total = order.whole() + sum(one.whole() for one in listed_for(register, offer) if one.concerns[1] == folio.number)
    if order.whole() < offer.whole("minimum"):
        raise against("6.3", f"The circular's minimum is {offer.whole('minimum'):,}", "Give more.", "quantity")
    if offer["maximum"] and total > offer.whole("maximum"):
        cause = f"That makes {total:,} for account {folio}, and the circular's maximum is {offer.whole('maximum'):,}"
        raise against("6.3", cause, "Give fewer.", "quantity")
    value_in_cents(order.whole(), offer.decimal("price"))
    order.concerns, order.reason = (offer.key, folio.number), f"§6.5: on the list of {offer.reference}"


def _is_allotted(register: Register, wish: Order) -> bool:
    return any(
        one.kind == "allot" and one.status == DONE and one.concerns[0] == wish.key for one in register.orders.values()
    )


def unallotted(register: Register) -> Iterator[tuple[Order, int]]:
    """The subscriptions that still wait, each with its cost in cents."""
    for wish in register.orders.values():
        if wish.kind == "subscribe" and wish.status == DONE and not _is_allotted(register, wish):
            yield wish, value_in_cents(wish.whole(), register.orders[wish.concerns[0]].decimal("price"))


def allot(register: Register, order: Order) -> None:
    """The issuer's decision on one subscription: all of it, a part, or with no quantity nothing."""
    wish = register.earlier(order, ("subscribe",))
    offer, size = register.orders[wish.concerns[0]], order.whole()
    if register.today <= offer.day("last_day"):
        raise against("6.5", f"{offer.reference} runs until {offer['last_day']}", "Allot it after that.", "date")
    if wish.status != DONE or _is_allotted(register, wish) or size > wish.whole():
        cause = f"{wish.reference} does not wait on the list for {size:,}"
        raise against("6.5", cause, "Allot each subscription once, and no more than it asks.", "quantity")
    cover.check_can_receive(register.folios[wish.concerns[1]], "order_reference")
    if size:
        movement = free_movement(
            register, order, ISSUE, "6.5", offer["isin"], Allocation(order.key, wish.concerns[1], size)
        )
        register.transfers[movement.id].price = offer.decimal("price")
        movement.quantity, movement.cents = size, value_in_cents(size, offer.decimal("price"))
        cover.effect(register, movement, "6.5", f"{size:,} of {wish.whole():,} are allotted")
    order.concerns, order.status = (wish.key, wish.concerns[1]), DONE
    wish.reason = f"§6.5: {size:,} were allotted"
