"""The kinds of settlement movement in Vilnius."""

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
