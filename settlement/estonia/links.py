"""Transfers to and from the voucher register, Latvia and Finland (§3.6-3.8, Annex 1 §4-6)."""

import re
from datetime import datetime, time

from settlement.estonia import cover, schedule
from settlement.estonia.orders import Order, against
from settlement.estonia.register import FINLAND, LATVIA, LINKS, VOUCHERS, Allocation, Folio, Link, Register
from settlement.estonia.schedule import at
from settlement.estonia.transfers import ACCEPT, FORM, REJECT, credit_for, free_movement
from settlement.market import Movement

# Each link's sections: eligibility; an outgoing order, and its execution; an incoming order, and its execution.
_SECTIONS = {
    VOUCHERS: ("3.6.2", "3.6.5", "3.6.5", "3.6.4", "3.6.7"),
    LATVIA: ("3.7.2", "3.7.5", "3.7.6", "3.7.4", "3.7.7"),
    FINLAND: ("3.8.2", "3.8.5", "3.8.6", "3.8.4", "3.8.7"),
}
_ACCOUNTS = {
    VOUCHERS: (r"[0-9]{9,}", "the bank's eight digits and then the account's"),
    LATVIA: (r"[A-Z0-9]{5,}", "the member's code and then the account's number"),
    FINLAND: (r"[A-Z]{6}[A-Z0-9]{2}([A-Z0-9]{3})?[ /-]?[A-Z0-9]+", "the BIC and then the account's number"),
}


def link_of(folio: str) -> Link | None:
    return next((link for link in LINKS if link.folio == folio), None)


def _check_eligible(register: Register, link: Link, isin: str) -> None:
    security = register.security(isin)
    is_voucher = security["kind"] == "voucher"
    if not {VOUCHERS: is_voucher, LATVIA: not is_voucher, FINLAND: security["finnish_link"] == "yes"}[link.kind]:
        cause = f"{isin} cannot be transferred to or from the {link.title}"
        raise against(_SECTIONS[link.kind][0], cause, "Check the ISIN, and its `list-security` order.", "isin")


def _later(register: Register, days: int, hour: time) -> datetime:
    return at(register.calendar.add(register.today, days), hour)


def _next_session(register: Register) -> datetime:
    starts = [at(register.today, start) for start, _ in schedule.VOUCHER_SESSIONS if register.now.time() < start]
    return starts[0] if starts else _later(register, 1, schedule.VOUCHER_SESSIONS[0][0])


def _latvian_turn(register: Register) -> datetime:
    return register.now if register.now.time() <= schedule.LATVIA_CLOSES else _later(register, 1, schedule.LATVIA_OPENS)


def send(register: Register, order: Order, source: Folio, link: Link) -> None:
    isin, (eligibility, section, *_), (pattern, shape) = order["isin"], _SECTIONS[link.kind], _ACCOUNTS[link.kind]
    _check_eligible(register, link, isin)
    if order["bargain_type"] != "foreign-register":
        raise against(FORM, "This goes to another register", "Choose foreign-register.", "bargain_type")
    if not re.fullmatch(pattern, order["bargain_ref_in"]):
        raise against(
            FORM, "The account in the other register is missing or misshapen", f"Give {shape}.", "bargain_ref_in"
        )
    if not order["bargain_ref_out"]:
        raise against(FORM, "The acquirer's name is missing", "Fill it in.", "bargain_ref_out")
    if order.day("execution_date", register.today) != register.today:
        raise against("Annex 1 §1.1", "The schedule sets a link's day", "Leave it empty.", "execution_date")
    debit = cover.debit_order(register, order, source, isin, on_pledge=eligibility)
    movement = free_movement(
        register, order, link.kind, section, isin, debit, credit_for(order, register.folios[link.folio])
    )
    transfer = register.transfers[movement.id]
    if link.kind == VOUCHERS:
        transfer.ready = _next_session(register)
        register.provisional.append(movement.id)
        cover.effect(register, movement, section, "transferred provisionally, until the voucher register answers")
        return
    cover.hold(register, debit, isin)
    if link.kind == LATVIA:
        transfer.ready = _latvian_turn(register)
    else:
        late = register.now.time() > schedule.FINLAND_OUT_BY
        transfer.ready = _later(register, late, schedule.FINLAND_FORWARDED)
        transfer.expires = _later(register, 1 + late, schedule.FINLAND_EXECUTED)
    movement.settlement_date = (transfer.expires or transfer.ready).date()
    movement.reason = f"§{section}: frozen until the {link.title} answers"


def receive(register: Register, order: Order, target: Folio, link: Link) -> None:
    isin, section = order["isin"], _SECTIONS[link.kind][3]
    if order.by != link.name:
        raise against(section, f"Only {link.name} gives orders for its interim account", "", "broker")
    _check_eligible(register, link, isin)
    debit = cover.debit_order(register, order, register.folios[link.folio], isin, on_pledge=_SECTIONS[link.kind][0])
    movement = free_movement(register, order, link.kind, section, isin, debit, credit_for(order, target))
    transfer, now = register.transfers[movement.id], register.now.time()
    cover.hold(register, debit, isin)
    if link.kind == VOUCHERS:
        in_session = any(start <= now < end for start, end in schedule.VOUCHER_SESSIONS)
        transfer.ready = register.now if in_session else _next_session(register)
        transfer.expires = at(register.calendar.add(transfer.ready.date(), schedule.VOUCHER_DAYS), schedule.CLOSES)
    elif link.kind == LATVIA:
        # §3.7.4 asks for no acceptance.
        transfer.ready, transfer.answer = _latvian_turn(register), ACCEPT
    else:
        late = now > schedule.FINLAND_IN_BY
        transfer.ready = _later(register, late, schedule.FINLAND_ENTERED)
        transfer.expires = _later(register, late, schedule.FINLAND_ACCEPT_BY)
    movement.settlement_date = transfer.ready.date()
    movement.reason = f"§{section}: entered at {transfer.ready:%H:%M on %Y-%m-%d}" + (
        f", and to be accepted by {transfer.expires:%H:%M on %Y-%m-%d}" if transfer.expires else ""
    )


def outgoing(register: Register, movement: Movement) -> Link | None:
    return link_of(register.transfers[movement.id].allocations[-1].folio)


def _answer_vouchers(register: Register, movement: Movement) -> None:
    """§3.6.5: the provisional transfer becomes final, or is made back."""
    transfer, market = register.transfers[movement.id], register.market
    register.provisional.remove(movement.id)
    if transfer.answer == ACCEPT:
        market.note(register.today, movement, "finalised", "3.6.5", "the voucher register has accepted it")
        return
    order = register.orders[transfer.allocations[0].order]
    back = (Allocation(one.order, one.folio, -one.change) for one in reversed(transfer.allocations))
    returned = free_movement(register, order, VOUCHERS, "3.6.5", movement.isin, *back, suffix="-BACK")
    market.note(register.today, movement, "returned", "3.6.5", f"transferred back by {returned.id}")
    cover.effect(register, returned, "3.6.5", "transferred back: the voucher register could not take them")


def attend(register: Register) -> None:
    """Do what the answers and the hour call for."""
    now = register.now
    for name in list(register.provisional):
        if register.transfers[name].answer and now >= (register.transfers[name].ready or now):
            _answer_vouchers(register, register.market.movements[name])
    for movement, transfer in register.open_of(VOUCHERS, LATVIA, FINLAND):
        is_outgoing = outgoing(register, movement) is not None
        _, frozen, sent, _, received = _SECTIONS[movement.kind]
        has_expired = transfer.expires is not None and now >= transfer.expires
        # Finland executes at one hour, however early it has confirmed.
        is_time = has_expired if is_outgoing and movement.kind == FINLAND else now >= (transfer.ready or now)
        if transfer.answer == REJECT and now >= (transfer.ready or now):
            cover.end(register, movement, frozen if is_outgoing else received, "the transfer cannot be made")
        elif transfer.answer == ACCEPT and is_time and cover.is_covered(register, movement):
            cover.effect(register, movement, sent if is_outgoing else received)
        elif has_expired:
            why = "the securities are not free" if transfer.answer else "it was not accepted in time"
            cover.end(register, movement, sent if is_outgoing else received, why)
