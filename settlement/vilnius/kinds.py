"""The kinds of settlement movement in Vilnius."""

from collections.abc import Iterable

from settlement.market import Market, Movement

CENTRAL, MANUAL = "central", "manual"
IPO, PUBLIC_SALE, MANDATORY, VOLUNTARY = OFFERS = ("ipo", "public-sale", "tender-mandatory", "tender-voluntary")
# Concluded outside the Exchange, against payment or free of it. They share the queue of manual trades (§18).
OTC, TRANSFER = "otc", "transfer"
KINDS = (CENTRAL, MANUAL, *OFFERS, OTC, TRANSFER)
# The Latvian and the Estonian depository, as Annex 1 names them.
NEIGHBOURS = ("LCD", "ECSD")


def in_central_batch(market: Market, movement: Movement) -> bool:
    """§65: a manual trade with the Latvian or the Estonian depository settles with the central market."""
    if movement.kind != MANUAL:
        return movement.kind == CENTRAL
    return any(name in market.depositories for side in (movement.seller, movement.buyer) for name in side.custodians)


def offer_batches(movements: Iterable[Movement]) -> list[list[Movement]]:
    """The movements that belong to offers, each offer's together."""
    batches: dict[tuple[str, str], list[Movement]] = {}
    for movement in movements:
        if movement.kind in OFFERS:
            batches.setdefault((movement.kind, movement.batch), []).append(movement)
    return list(batches.values())
