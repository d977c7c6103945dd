"""The register's clock, which runs Annex 1's acts as it passes them, and the one way in for an order."""

from collections.abc import Callable
from datetime import datetime, time
from functools import partial

from settlement.estonia import (
    accounts,
    answers,
    clearing,
    freezes,
    funds,
    links,
    notices,
    schedule,
    subscriptions,
    transfers,
)
from settlement.estonia.forms import EXCHANGE, FORMS, REGISTRAR
from settlement.estonia.orders import REFUSED, Order, against
from settlement.estonia.register import EXCHANGE_TRADE, PAYMENT, Register
from settlement.estonia.schedule import at


def _transfer(register: Register, order: Order) -> None:
    """Annex 2 §2.4.1: one form serves the register's own accounts and the interim ones."""
    source, target = register.folio(order, "folio_out"), register.folio(order, "folio_in", order["broker_in"])
    transfers.check_form(register, order, target)
    outward, inward = links.link_of(target.number), links.link_of(source.number)
    if inward and outward:
        raise against("3.4.1", "Both are interim accounts", "Name an account in this register.", "folio_in")
    if inward:
        links.receive(register, order, target, inward)
    elif outward:
        links.send(register, order, register.own_folio(order, "folio_out"), outward)
    else:
        transfers.debit(register, order, register.own_folio(order, "folio_out"), target)


_HANDLERS: dict[str, Callable[[Register, Order], None]] = {
    "open-account": accounts.open_account, "change-account": accounts.change_account,
    "close-account": accounts.close_account, "income": accounts.income, "move-account": accounts.move_account,
    "agreement": clearing.agreement, "position": clearing.position, "suspend": clearing.suspend,
    "match": notices.match, "trade": notices.trade, "allocate": notices.allocate, "fop": _transfer,
    "accept": answers.answer, "reject": answers.answer, "withdraw": answers.withdraw, "postpone": answers.postpone,
    "cancel": answers.cancel, "block": freezes.block, "pledge": freezes.pledge, "consent": freezes.consent,
    "voting-freeze": freezes.voting_freeze, "free": freezes.free, "list-security": funds.list_security,
    "fund-price": funds.fund_price, "contribute": funds.contribute, "redeem": funds.redeem,
    "circular": subscriptions.circular, "subscribe": subscriptions.subscribe, "allot": subscriptions.allot,
}  # fmt: skip


def _close(register: Register) -> None:
    funds.close_day(register)
    transfers.close_day(register)
    register.refused, register.market.day = [], register.today


_ACTS: dict[time, Callable[[Register], None]] = {
    schedule.EXCHANGE_CLEARED: partial(clearing.clear, chapter=EXCHANGE_TRADE),
    schedule.PAYMENTS_CLEARED: partial(clearing.clear, chapter=PAYMENT),
    schedule.EXCHANGE_PAID: partial(clearing.settle, chapter=EXCHANGE_TRADE),
    schedule.PAYMENTS_PAID: partial(clearing.settle, chapter=PAYMENT),
    schedule.CLOSES: _close,
}
_HOURS = sorted({act.at for act in schedule.SCHEDULE})


def _attend(register: Register) -> None:
    links.attend(register)
    transfers.attend(register)


def advance(register: Register, until: datetime) -> None:
    """An order that comes at an act's very hour comes after the act."""
    if register.now == datetime.min:
        register.now = at(until.date(), time.min)
    day = register.calendar.on_or_after(register.today)
    while day <= until.date():
        for hour in _HOURS:
            if register.now < at(day, hour) <= until:
                register.now = at(day, hour)
                if hour in _ACTS:
                    _ACTS[hour](register)
                _attend(register)
        day = register.calendar.add(day, 1)
    register.now = max(register.now, until)


def is_known(register: Register, order: Order) -> bool:
    """Whether the register has this very order. It refuses another under the same reference."""
    earlier = register.orders.get(order.key)
    if earlier is None or earlier.status == REFUSED:
        return False
    if (earlier.kind, earlier.values) != (order.kind, order.values):
        cause = f"{order.by} has already sent another order as {order.reference}"
        raise against("3.1.7", cause, "Withdraw that one, and give this one a reference of its own.", "reference")
    return True


def check_hour(register: Register, when: datetime) -> None:
    if not (register.calendar.is_open(when.date()) and schedule.OPENS <= when.time() < schedule.CLOSES):
        raise against(
            "Annex 1 §1.3",
            f"The register is closed at {when:%H:%M on %Y-%m-%d}",
            "It is open from 08:30 to 17:00 on business days.",
            "time",
        )


def submit(register: Register, order: Order) -> None:
    """Each handler makes all its checks before it changes anything, so a refused order leaves no trace."""
    form = FORMS[order.kind]
    check_hour(register, register.now)
    if form.sender and order.by not in (form.sender, EXCHANGE if order.kind in ("postpone", "cancel") else REGISTRAR):
        raise against(form.section, f"Only {form.sender} gives this order", "Leave the broker empty.", "broker")
    if order.kind == "match":
        register.operator(order.by, "broker")
    _HANDLERS[order.kind](register, order)
    order.entered, register.orders[order.key] = register.today, order
    _attend(register)
