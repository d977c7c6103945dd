"""What stops securities from leaving an account (§3.1.5, §4.3), and the freeze that holds them for a transfer."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import replace

from ledger.problems import listed
from settlement.estonia.orders import Order, against
from settlement.estonia.register import BLOCK, PLEDGE, TRANSFER, VOTING, Allocation, Folio, Freeze, Register
from settlement.market import TERMINATED, Movement

_SECTIONS = {BLOCK: "3.1.5.1", PLEDGE: "4.3.1", VOTING: "7.1.2", TRANSFER: "3.1.5.2"}
_STATES = {BLOCK: "frozen by a court", PLEDGE: "pledged", VOTING: "frozen for voting", TRANSFER: "frozen for transfers"}


def is_blocked(register: Register, folio: str) -> bool:
    return any(one.folio == folio and not one.isin for one in register.freezes.values())


def check_free(register: Register, folio: Folio, isin: str, quantity: int, on_pledge: str = "") -> None:
    """`on_pledge` is the section that forbids it outright if a pledge or a voting freeze is in the way."""
    account = folio.account(isin)
    held, free = register.market.balances.get(account, 0), register.market.free(account)
    if is_blocked(register, folio.number):
        raise against(
            "3.1.5.1", f"Account {folio} is frozen by a court", "Wait until the freeze is deleted.", "quantity"
        )
    if free >= quantity:
        return
    frozen = {
        kind: sum(one.quantity for one in register.freezes_on(folio, isin) if one.kind == kind) for kind in _STATES
    }
    reasons = [f"{size:,} {_STATES[kind]}" for kind, size in frozen.items() if size]
    kind = next((kind for kind, size in frozen.items() if size and held >= quantity), TRANSFER)
    cause = (
        f"Account {folio} has {max(free, 0):,} {isin} free, not {quantity:,}: {listed([f'{held:,} held', *reasons])}"
    )
    if on_pledge and kind in (PLEDGE, VOTING):
        raise against(on_pledge, cause, "", "quantity")
    remedy = "Get the pledgee's consent, and name the pledge." if kind == PLEDGE else "Give fewer."
    raise against(_SECTIONS[kind], cause, remedy, "quantity")


def check_disposer(folio: Folio, order: Order) -> None:
    """§2.3.5. The holder may always dispose, and is meant if nobody is named."""
    allowed = [folio.holder, *filter(None, map(str.strip, folio["disposers"].split(";")))]
    if order["ordered_by"] not in ("", *allowed):
        cause = f"{order['ordered_by']} has no right to dispose of account {folio}"
        raise against("2.3.5", cause, f"The order must come from {listed(allowed, 'or')}.", "ordered_by")


def check_can_receive(folio: Folio, column: str) -> None:
    if folio["account_category"] == "pledgee":
        cause = f"{folio} only records a pledgee's details, and holds no securities"
        raise against("Annex 2 §2.1", cause, "Name another account.", column)


def debit_order(register: Register, order: Order, folio: Folio, isin: str, on_pledge: str = "") -> Allocation:
    """Check that the order's securities can go: free ones, or pledged ones with the pledgee's consent."""
    check_disposer(folio, order)
    quantity = order.whole()
    if not order["pledge"]:
        check_free(register, folio, isin, quantity, on_pledge)
        return Allocation(order.key, folio.number, -quantity)
    if on_pledge:
        raise against(on_pledge, "Pledged securities cannot go this way", "Have the pledge deleted first.", "pledge")
    name = f"{register.earlier(order, (PLEDGE,), 'pledge').key}@{folio.number}"
    pledge = register.freezes.get(name)
    if pledge is None or pledge.isin != isin or pledge.consented < quantity:
        cause = f"The pledgee has not consented to a transfer of {quantity:,} {isin} from account {folio}"
        raise against("4.3.1", cause, "Its operator must send a `consent` first.", "pledge")
    check_free(register, folio, isin, min(register.market.free(folio.account(isin)), 0))
    return Allocation(order.key, folio.number, -quantity, pledge=name)


def hold(register: Register, debit: Allocation, isin: str) -> None:
    if debit.pledge:
        register.freezes[debit.pledge].consented += debit.change
    else:
        register.freeze(debit.order, Freeze(TRANSFER, debit.folio, isin, -debit.change))


def release(register: Register, allocations: Iterable[Allocation]) -> None:
    """For orders that will not be executed."""
    for allocation in allocations:
        register.thaw(allocation.order)
        if pledge := register.freezes.get(allocation.pledge):
            pledge.consented = min(pledge.consented - allocation.change, pledge.quantity)


def is_covered(register: Register, movement: Movement) -> bool:
    """Whether each debit is there, counting what is frozen for it. A court may have come between."""
    left: dict[str, int] = {}
    for debit in (one for one in register.transfers[movement.id].allocations if one.change < 0):
        if debit.pledge and register.freezes[debit.pledge].quantity < -debit.change:
            return False
        free = left.get(debit.folio, register.market.free(register.folios[debit.folio].account(movement.isin)))
        left[debit.folio] = free + (0 if debit.order in register.freezes or debit.pledge else debit.change)
    return all(free >= 0 and not is_blocked(register, folio) for folio, free in left.items())


def securities_legs(register: Register, movement: Movement) -> None:
    allocations = register.transfers[movement.id].allocations
    movement.legs = [(register.folios[one.folio].account(movement.isin), one.change) for one in allocations]


def unfreeze(register: Register, movement: Movement) -> None:
    """As the transfer is made. A pledge goes with its securities (§4.3.1)."""
    allocations = register.transfers[movement.id].allocations
    room = Counter[str]()
    for allocation in allocations:
        room[allocation.folio] += max(allocation.change, 0)
        register.thaw(allocation.order)
    for debit in (one for one in allocations if one.pledge):
        left = -debit.change
        for folio, size in room.items():
            if part := min(left, size):
                pledge = replace(register.freezes[debit.pledge], folio=folio, quantity=part, consented=0)
                register.thaw(debit.pledge, part)
                register.freeze(f"{debit.pledge.rpartition('@')[0]}@{folio}", pledge)
                room[folio], left = size - part, left - part


def effect(register: Register, movement: Movement, section: str, detail: str = "") -> None:
    """Make a transfer that has no cash side."""
    securities_legs(register, movement)
    unfreeze(register, movement)
    register.market.execute(register.today, [movement], section, detail)


def end(register: Register, movement: Movement, section: str, detail: str) -> None:
    release(register, register.transfers[movement.id].allocations)
    register.market.finish(register.today, movement, TERMINATED, section, detail)
