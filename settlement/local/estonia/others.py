"""The engine plays every other operator, agent and register. They do their part unless they are made to fail."""

from collections.abc import Collection
from contextlib import suppress

from ledger.problems import Refusal
from settlement.estonia import answers, cycle, notices
from settlement.estonia.forms import EXCHANGE, REGISTRAR
from settlement.estonia.orders import UNMATCHED, WAITING, Order
from settlement.estonia.participants import folio_for, instruct
from settlement.estonia.register import EXCHANGE_TRADE, LINKS, PAYMENT, Register
from settlement.estonia.transfers import ACCEPT
from settlement.local.estonian_ties import Ties
from settlement.market import net

_NOT_OPERATORS = ("", REGISTRAR, EXCHANGE, *(link.name for link in LINKS))


def introduce(register: Register, us: str, order: Order) -> None:
    """The operators and their accounts that an order names come to exist, with the securities that it needs."""
    is_issuer = order["account_category"] == "temporary" or any(
        one.operator == order.by and one["account_category"] == "temporary" for one in register.folios.values()
    )
    for name in (order.by * (not is_issuer), order["counter_party"], order["broker_in"], order["member"]):
        if name not in _NOT_OPERATORS:
            register.agents.setdefault(name, name)
    for column, operator in (
        ("folio_in", order["broker_in"] or order.by),
        ("folio_out", order.by),
        ("folio", order.by),
    ):
        if order[column] and operator not in (us, *_NOT_OPERATORS) and not register.named(order[column]):
            folio_for(register, operator, order[column])
    gives = order.kind in ("fop", "pledge") and not order["pledge"]
    for folio in register.named(order["folio_out"] or order["folio"], order.by)[: gives and order.by != us]:
        if folio.operator != us and not folio.closed:
            register.market.top_up(register.today, folio.account(order["isin"]), order.whole())
    if order.kind == "allocate" and order["side"] == "sell" and not order["pledge"]:
        for folio in (one for one in register.named(order["folio"], order.by)[:1] if one.operator != us):
            isin = register.earlier(order, ("match", "trade"))["isin"]
            register.market.top_up(register.today, folio.account(isin), order.whole())


def _send(register: Register, kind: str, by: str, **values: str) -> None:
    order = Order(kind, values | {"reference": f"{kind}-{len(register.orders) + 1}"}, by=by)
    # What the Rules no longer allow stays as it is, and its order says why.
    with suppress(Refusal):
        cycle.submit(register, order)


def _answer_orders(register: Register, us: str, failing: Collection[str]) -> None:
    for order in list(register.orders.values()):
        if order.status == UNMATCHED and order.by == us and not notices.candidates(register, order):
            terms = {name: value for name, value in order.values.items() if name not in ("broker", "date", "time")}
            mirrored = terms | {"side": "buy" if order["side"] == "sell" else "sell", "counter_party": us}
            _send(register, "match", order["counter_party"], **mirrored)
        elif order.status == WAITING and order["broker_in"] != us and order.key not in failing:
            target = folio_for(register, order["broker_in"], f"{order['broker_in']}-{order.reference}")
            _send(register, "accept", order["broker_in"], order_reference=order.key, folio_in=target.number)


def play(ties: Ties, us: str, failing: Collection[str]) -> None:
    """The firm too gives the orders for what it has booked. Other orders of its own are for its clerks to give."""
    register = ties.register
    _answer_orders(register, us, failing)
    for name in (*register.provisional, *register.market.open):
        movement, transfer = register.market.movements[name], register.transfers[name]
        is_booked, is_due = ties.is_from_book(name), movement.due <= register.today
        if movement.kind in (PAYMENT, EXCHANGE_TRADE):
            for word, side in (("sell", movement.seller), ("buy", movement.buyer)):
                if side.member == us:
                    if is_booked:
                        instruct(register, movement, word, register.folios[side.account])
                elif is_due and name not in failing:
                    folio = folio_for(register, side.member, side.member)
                    owed = _owed(register, side.member, movement.isin) if word == "sell" else 0
                    register.market.top_up(register.today, folio.account(movement.isin), owed)
                    instruct(register, movement, word, folio)
            for one in transfer.allocations:
                one.confirmed |= register.folios[one.folio].operator != us
        elif len(transfer.allocations) == 2 and not transfer.answer and name not in failing:
            if is_booked and is_due and movement.seller.member != us:
                source = register.folios[movement.seller.account]
                register.market.top_up(register.today, source.account(movement.isin), movement.quantity)
            if is_due if is_booked else answers.answerer(register, movement) != us:
                transfer.answer = ACCEPT


def _owed(register: Register, member: str, isin: str) -> int:
    return sum(one.quantity for one in register.market.open.values() if (one.seller.member, one.isin) == (member, isin))


def pay(register: Register) -> None:
    """Every credit institution funds what has been cleared."""
    cleared = [movement for movement, transfer in register.open_of(PAYMENT, EXCHANGE_TRADE) if transfer.cleared]
    for account, change in net(leg for movement in cleared for leg in movement.payment if leg[1] < 0).items():
        register.market.top_up(register.today, account, -change)
