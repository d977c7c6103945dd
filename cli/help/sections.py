"""The titles under which help lists commands, in the order of a clerk's work."""

from collections.abc import Iterable

OTHERS = "Other commands"

# By the group's name, which is empty at the top. A short group has one list and needs no line here.
SECTIONS = {
    "": {
        "The day's work": "day import reconcile breaks cash approvals export",
        "Booking by hand": "post reverse correct manual allow-short",
        "Looking things up": "holdings operations steps holders restrictions pledges statement",
        "Accounting and audit": "journal balances trial-balance register exceptions trail notice",
        "Clients and securities": "clients accounts tariffs securities event events",
        "Settlement and auctions": "settle estonia auction",
        "Keeping the book safe": "verify backup restore move users",
        "Setting up": "demo init settings layouts completion",
        "Rules, and anyone's VPJUD.DBF": "chart rules codes check vpjud",
    },
    "import": {
        "Each day": "trades operations statement bank prices estonian-orders",
        "Setting up": "securities clients balances tariffs tax-rates codes",
    },
    "cash": {
        "Against the bank": "reconcile bank assign",
        "Reports": "balances accounts journal blocks tax tax-rates",
        "Bank accounts": "link unlink links",
    },
    "clients": {
        "Their details": "list add change erase",
        "Their documents": "confirmations statements statement certificate",
        "Freezes and estates": "freeze unfreeze inherit",
    },
    "settle": {
        "Looking ahead": "forecast simulate",
        "With a local Depository": "run movements report charge",
        "Changing what it will settle": "confirm withhold change postpone fail receive",
    },
    "auction": {
        "Clients' bids": "list calendar add deadlines bid cancel bids orders",
        "After the auction": "results run forward terms payments pay",
        "With no book": "price yield schedule announce allot switch",
    },
}


def sections(group: str, names: Iterable[str]) -> dict[str, list[str]]:
    """Every name is in one, so that a command that has no place yet can still be found."""
    left = list(names)
    if group not in SECTIONS:
        return {"Commands": left}
    placed = {title: listed.split() for title, listed in SECTIONS[group].items()}
    others = [name for name in left if not any(name in listed for listed in placed.values())]
    return placed | ({OTHERS: others} if others else {})
