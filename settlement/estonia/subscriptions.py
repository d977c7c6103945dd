"""Collecting subscription orders into a list (part 6)."""

from ledger.values import value_in_cents
from settlement.estonia import cover, schedule
from settlement.estonia.orders import DONE, Order, against
from settlement.estonia.register import Register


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
