"""Telling apart the operations that share a reference: `ORD-7#2` is the second that was booked under ORD-7."""

import re
from collections.abc import Iterable, Sequence

from ledger.model.progress import Progress
from ledger.problems import listed
from ledger.values import money


def numbered(reference: str, place: int) -> str:
    return f"{reference}#{place}"


def split(name: str) -> tuple[str, int] | None:
    """The reference and the place, counted from one."""
    found = re.fullmatch("(.+)#([1-9][0-9]{0,8})", name)
    return (found[1], int(found[2])) if found else None


def name_among(progress: Progress, named: Sequence[Progress]) -> str:
    """`named` is all that has its reference. Reversed operations keep their places, so a name never changes."""
    reference = progress.terms.reference
    return numbered(reference, named.index(progress) + 1) if len(named) > 1 else reference


def described(operations: Iterable[Progress], named: Sequence[Progress]) -> str:
    """Each with its name and what sets it apart."""

    def one(progress: Progress) -> str:
        terms = progress.terms
        size = f"{terms.quantity:,} {terms.isin}" if terms.quantity else f"{money(terms.cents):,} {terms.currency}"
        details = (terms.name, size, terms.price and f"at {terms.price}", terms.client and f"for {terms.client}")
        to = terms.counterparty and f"with {terms.counterparty}"
        return f"{name_among(progress, named)} ({' '.join(filter(None, (*details, to, f'of {terms.day}')))})"

    return listed(map(one, operations))
