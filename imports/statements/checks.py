"""What the readers of both standards check alike."""

import re
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import replace
from datetime import date
from decimal import Decimal
from typing import Any, TypeVar

from ledger.model.marks import OF_THE_DEAL, Link, Part
from ledger.statements import model
from ledger.statements.model import Line, Message
from ledger.values import is_isin

# A duplicate, a copy, and a copy of a duplicate.
DUPLICATES = ("DUPL", "COPY", "CODU")
DIRECTIONS = {"RECE": model.RECEIVE, "DELI": model.DELIVER}
# The most telling first.
STATUSES = ("cancelled", "rejected", "failing", "pending", "unmatched", "matched", "accepted")
_NONE = ("NONREF", "NOTPROVIDED")
_Status = TypeVar("_Status")


def references(*given: str) -> tuple[str, ...]:
    return tuple(dict.fromkeys(text for text in given if text and text.upper() not in _NONE))


def with_links(line: Line, given: Iterable[tuple[str, str]], **details: Any) -> Line:
    """The line with its references, each given after its kind, and with any other details."""
    links = tuple(dict.fromkeys([Link(kind, value) for kind, value in given if value and value.upper() not in _NONE]))

    def of(*kinds: str) -> tuple[str, ...]:
        return tuple(dict.fromkeys([value for wanted in kinds for kind, value in links if kind == wanted]))

    theirs = of("MITI", "ASRF")
    return replace(
        line,
        links=links,
        references=of(*OF_THE_DEAL, "ASRF"),
        depository_reference=theirs[0] if theirs else "",
        **details,
    )


def part_of(mark: str, earlier: Decimal | None, rest: Decimal | None) -> Part | None:
    """Some senders give the quantities of a deal that settles whole, as zeros."""
    is_last = {"PAIN": False, "PARC": True}.get(mark, None if rest is None else not rest)
    return Part(is_last, earlier, rest) if mark in ("PAIN", "PARC") or earlier or rest else None


def day_of(text: str, message: Message, line: int) -> date | None:
    """The date with which a date or a time stamp begins."""
    if not text:
        return None
    found = re.match(r"([0-9]{4})(-?)([0-9]{2})\2([0-9]{2})(?:$|[0-9]{6}|[TZ+ -])", text)
    try:
        return date(int(found[1]), int(found[3]), int(found[4])) if found else date.fromisoformat("")
    except ValueError:
        message.fault(f"'{text[:40]}' is not a date.", line=line)
        return None


def once_each(groups: Iterable[tuple[Sequence[_Status], Iterable[Line]]]) -> Iterable[tuple[Line, list[_Status]]]:
    """A named deal that is listed under two statuses is one line with both. Twins under one status stay two."""
    found: dict[object, tuple[Line, list[_Status]]] = {}
    for statuses, lines in groups:
        seen = Counter[Line]()
        for line in lines:
            like = replace(line, line=0)
            seen[like] += 1
            found.setdefault((like, seen[like]) if line.references else len(found), (line, []))[1].extend(statuses)
    return found.values()


def check_turnover(message: Message, lines: Sequence[Line], opening: Decimal, closing: Decimal, place: int) -> None:
    """A security's movements must lead from its opening balance to its closing one, or some are missing."""
    signs = {model.RECEIVE: 1, model.DELIVER: -1}
    moved = sum((line.quantity or 0) * signs.get(line.direction, 0) for line in lines)
    if opening + moved != closing and not any(line.reversal for line in lines):
        message.fault(
            f"The movements add up to {moved:+f}, but the balance goes from {opening:f} to {closing:f}.", line=place
        )


def check_message(message: Message, claims_activity: bool | None) -> None:
    if claims_activity is False and message.lines:
        message.fault("The statement says that it has nothing to report, and yet has lines.")
    is_whole = message.page == 1 and message.is_last_page and message.cancels is None
    if claims_activity and is_whole and not message.lines:
        message.fault("The statement says that it has something to report, and has no lines: it may be truncated.")
    for line in message.lines:
        if line.isin and not is_isin(line.isin):
            message.warn(f"{line.isin[:40]} is not a valid ISIN.", line.line)
        period = list(filter(None, (message.first_day, line.day, message.day)))
        if message.kind == model.MOVEMENTS and sorted(period) != period:
            message.warn(f"A movement of {line.day} lies outside the statement's period.", line.line)
