"""Orders on earlier orders: acceptance, withdrawal (§3.1.7), postponement and cancellation (§3.1.4)."""

from settlement.estonia import accounts, cover, links, notices, subscriptions
from settlement.estonia.forms import EXCHANGE, REGISTRAR
from settlement.estonia.orders import DONE, UNMATCHED, WAITING, WITHDRAWN, Order, against
from settlement.estonia.register import EXCHANGE_TRADE, FINLAND, FREE, PAYMENT, Register
from settlement.estonia.transfers import REJECT, check_value_date
from settlement.market import PENDING, Movement

_TRANSFERS = ("match", "trade", "allocate", "fop", "contribute", "redeem")


def answerer(register: Register, movement: Movement) -> str:
    link = links.outgoing(register, movement)
    return link.name if link else movement.buyer.member


def _answer_transfer(register: Register, answer: Order, order: Order) -> None:
    movement = register.market.movements[order.movements[0]]
    transfer, section = register.transfers[movement.id], "3.4.4" if movement.kind == FREE else "Annex 2 §2.4.2"
    if transfer.answer or (movement.status != PENDING and movement.id not in register.provisional):
        raise against(section, f"{order.reference} waits for no answer: {movement.reason}", "", "order_reference")
    if answer.by != answerer(register, movement):
        raise against(section, f"Only {answerer(register, movement)} can answer {order.reference}", "", "broker")
    if answer["folio_in"] and register.folio(answer, "folio_in").number != transfer.allocations[-1].folio:
        raise against(section, f"{order.reference} is for another account", "Leave it empty.", "folio_in")
    if transfer.ready and register.now < transfer.ready and not links.outgoing(register, movement):
        cause = f"{order.reference} is not entered until {transfer.ready:%H:%M on %Y-%m-%d}"
        raise against("3.8.4" if movement.kind == FINLAND else "3.6.6", cause, "Answer it then.", "time")
    transfer.answer = answer.kind
    if answer.kind == REJECT and movement.kind == FREE:
        cover.end(register, movement, "3.4.2", f"{answer.by} does not accept it")


def answer(register: Register, order: Order) -> None:
    earlier = register.earlier(order, ("fop", "move-account", *["allocate"] * (order.kind != REJECT)))
    if earlier.kind == "fop":
        _answer_transfer(register, order, earlier)
    elif earlier.kind == "allocate":
        notices.confirm_a(register, order, earlier)
    elif earlier.status != WAITING:
        raise against("3.5.4", f"{earlier.reference} is {earlier.status}", "", "order_reference")
    elif order.kind != REJECT:
        accounts.accept_move(register, order, earlier)
    elif order.by != earlier["broker_in"]:
        raise against("3.5.4", f"Only {earlier['broker_in']} can answer {earlier.reference}", "", "broker")
    else:
        earlier.status, earlier.reason = WITHDRAWN, f"§3.5.2: {order.by} does not accept it"


def withdraw(register: Register, order: Order) -> None:
    earlier = register.earlier(order, ("match", "allocate", "fop", "move-account", "subscribe"))
    if order.by not in (earlier.by, EXCHANGE if earlier.kind == "allocate" else ""):
        raise against("3.1.7", f"Only {earlier.by} can withdraw {earlier.reference}", "", "broker")
    if earlier.status not in (UNMATCHED, WAITING) and (earlier.status != DONE or earlier.kind == "move-account"):
        raise against("3.1.7", f"{earlier.reference} is {earlier.status}", "", "order_reference")
    if earlier.kind == "subscribe":
        subscriptions.check_period(register, register.orders[earlier.concerns[0]])
    elif earlier.movements:
        movement = notices.changeable(register, earlier.movements[0])
        transfer = register.transfers[movement.id]
        if earlier.kind == "allocate":
            cover.release(register, [one for one in transfer.allocations if one.order == earlier.key])
            transfer.allocations = [one for one in transfer.allocations if one.order != earlier.key]
            register.market.note(register.today, movement, "withdrawn", "3.1.7", f"{order.by} withdrew its order")
        elif movement.kind in (FREE, PAYMENT):
            cover.end(register, movement, "3.1.7", f"withdrawn by {order.by}")
        else:
            section = "Annex 1 §6.1" if movement.kind == FINLAND else "3.7.5"
            raise against(section, f"{earlier.reference} is frozen for the other register, and cannot be withdrawn")
    earlier.status, earlier.reason = WITHDRAWN, f"§3.1.7: withdrawn on {register.today}"


def _for_registrar(register: Register, order: Order, earlier: Order) -> Movement:
    """§2.2.4.2: the exchange has the registrar's say over its own transactions."""
    if not earlier.movements:
        raise against("3.1.4", f"{earlier.reference} is {earlier.status}", "", "order_reference")
    movement = notices.changeable(register, earlier.movements[0])
    if order.by != REGISTRAR and movement.kind != EXCHANGE_TRADE:
        raise against("2.2.4.2", f"{movement.id} is not an exchange transaction", "", "broker")
    return movement


def postpone(register: Register, order: Order) -> None:
    movement = _for_registrar(register, order, register.earlier(order, _TRANSFERS[:4]))
    check_value_date(register, day := order.day("settlement_date"), "settlement_date")
    if day <= movement.due or movement.kind not in (FREE, PAYMENT, EXCHANGE_TRADE):
        raise against(
            "3.1.4", f"{movement.id} is due on {movement.due}, and cannot be put off to {day}", "", "settlement_date"
        )
    movement.postponed_to = day
    register.market.note(register.today, movement, "postponed", "3.1.4", f"postponed to {day} by {order.by}")


def cancel(register: Register, order: Order) -> None:
    earlier = register.earlier(order, _TRANSFERS)
    if earlier.status == UNMATCHED and order.by == REGISTRAR:
        earlier.status, earlier.reason = WITHDRAWN, "§3.1.4: cancelled by the registrar"
    else:
        cover.end(register, _for_registrar(register, order, earlier), "3.1.4", f"cancelled by {order.by}")
