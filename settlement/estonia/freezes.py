"""Pledges (part 4), the voting freeze (§7.1), and a court's freeze (§3.1.5.1)."""

from collections.abc import Iterable

from settlement.estonia import cover
from settlement.estonia.forms import REGISTRAR
from settlement.estonia.orders import Order, against
from settlement.estonia.register import BLOCK, LINKS, PLEDGE, TRANSFER, VOTING, Freeze, Register
from settlement.market import Movement

_LATVIA = LINKS[1]


def _register(register: Register, order: Order, freeze: Freeze) -> None:
    if order.day("record_date", register.today) > register.today:
        raise against(
            "Annex 2 §2.6", "A freeze takes effect when it is registered", "Submit it on that day.", "record_date"
        )
    register.freeze(f"{order.key}@{freeze.folio}", freeze)


def standing(register: Register, order: Order) -> dict[str, Freeze]:
    """What is left of the order's freeze. A pledge may have followed its securities to several accounts."""
    found = ((name, one) for name, one in register.freezes.items() if name.rpartition("@")[0] == order.key)
    return {name: one for name, one in found if one.quantity or not one.isin}


def _standing(register: Register, order: Order, earlier: Order) -> dict[str, Freeze]:
    """§4.2.1, §7.1.4: those for whom it stands have the say."""
    found = standing(register, earlier)
    if not found:
        raise against("4.2.1", f"{earlier.reference} has been deleted", "", "order_reference")
    freeze = next(iter(found.values()))
    by_issuer = freeze.kind == PLEDGE and earlier.by not in register.agents
    allowed, section = {
        PLEDGE: (earlier.by if by_issuer else register.folios[freeze.pledgee or freeze.folio].operator, "4.2.1"),
        VOTING: (_LATVIA.name, "7.1.4"),
        BLOCK: (REGISTRAR, "3.1.5.1"),
    }[freeze.kind]
    if order.by != allowed:
        section = "4.3.1" if order.kind == "consent" else section
        raise against(section, f"This order on {earlier.reference} must come from {allowed}", "", "broker")
    return found


def pledge(register: Register, order: Order) -> None:
    folio, pledgee, isin = register.own_folio(order, "folio"), register.folio(order, "requesting_folio"), order["isin"]
    if register.security(isin)["pledge_prohibited"] == "yes":
        raise against("4.1.2", f"The issuer's articles forbid a pledge of {isin}", "", "isin")
    if pledgee is folio:
        raise against("4.1.1", "The pledgee's account is the pledgor's", "Name the pledgee's.", "requesting_folio")
    cover.check_disposer(folio, order)
    cover.check_free(register, folio, isin, order.whole(), on_pledge="4.1.1")
    _register(register, order, Freeze(PLEDGE, folio.number, isin, order.whole(), pledgee.number))


def in_transfer(register: Register, name: str, movements: Iterable[Movement] | None = None) -> int:
    """How many of a pledge's securities are ordered out, by these movements or else by any open one."""
    transfers = (
        register.transfers[one.id] for one in (register.market.open.values() if movements is None else movements)
    )
    return -sum(one.change for transfer in transfers for one in transfer.allocations if one.pledge == name)


def consent(register: Register, order: Order) -> None:
    """§4.3.1: for that many securities of the pledge, or else for all."""
    found = _standing(register, order, register.earlier(order, (PLEDGE,)))
    room = {name: one.quantity - in_transfer(register, name) for name, one in found.items()}
    if order.whole() > (most := max(room.values())):
        raise against("4.3.1", f"Only {most:,} are pledged in one account", "Give no more.", "quantity")
    for name, one in found.items():
        one.consented = min(order.whole() or room[name], room[name])


def voting_freeze(register: Register, order: Order) -> None:
    folio, isin = register.own_folio(order, "folio"), order["isin"]
    if register.security(isin)["foreign_issuer"] != "yes":
        raise against("7.1.1", f"{isin} is not listed as a foreign issuer's, held through Latvia", "", "isin")
    cover.check_free(register, folio, isin, order.whole(), on_pledge="7.1.2")
    _register(register, order, Freeze(VOTING, folio.number, isin, order.whole()))


def block(register: Register, order: Order) -> None:
    """A court's freeze comes before a transfer's."""
    folio, isin = register.folio(order, "folio"), order["isin"]
    if bool(isin) != bool(order["quantity"]):
        raise against(
            "3.1.5.1", "A security needs its quantity", "Give both, or neither for the whole account.", "quantity"
        )
    lasting = sum(one.quantity for one in register.freezes_on(folio, isin) if one.kind != TRANSFER)
    if isin and order.whole() > (left := register.holdings(folio).get(isin, 0) - lasting):
        raise against("3.1.5.1", f"Account {folio} has {left:,} {isin} that can be frozen", "Give no more.", "quantity")
    _register(register, order, Freeze(BLOCK, folio.number, isin, order.whole()))


def free(register: Register, order: Order) -> None:
    earlier = register.earlier(order, (PLEDGE, VOTING, BLOCK))
    found = _standing(register, order, earlier)
    if any(in_transfer(register, name) for name in found):
        raise against("4.3.1", f"Securities of {earlier.reference} are being transferred", "Withdraw that order first.")
    for name, freeze in found.items():
        # One of securities stays on record, at nothing.
        register.thaw(name, freeze.quantity or None)
    earlier.reason = f"deleted on {register.today}"
