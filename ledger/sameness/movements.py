"""Whether a statement's line reports a movement that the book already knows, and which one a reversal takes back."""

from collections.abc import Callable, Iterable, Sequence
from typing import NamedTuple

from ledger.model.marks import OF_THE_DEAL, OF_THE_INSTRUCTION, PREVIOUS, Link
from ledger.model.movement import Movement
from ledger.problems import Problem

# How two lines are known to agree, best first.
ITSELF, BY_INSTRUCTION, BY_DEAL, BY_FIGURES = range(4)
# A table does not say what kind its two references are, and neither do the lines of the book's first format.
_OURS, _THEIRS = "ours", "theirs"


class Carrier(NamedTuple):
    """The message that a line came in."""

    kind: str
    number: str
    # The Depository's ID of the account, or empty if it is not known.
    account: str
    # A confirmation or a delta statement reports what is new, where a full statement repeats everything.
    is_news: bool
    is_duplicate: bool


class Sighting(NamedTuple):
    line: Movement
    carrier: Carrier


class Named(NamedTuple):
    """The operations that a line names."""

    numbers: frozenset[int]
    # How many of them are for its very quantity.
    like: int
    # Whether any of them is outside the central market, and so never part of a net position.
    settles_gross: bool


Deals = Callable[[Movement], Named]


def _by_kind(line: Movement) -> dict[str, set[str]]:
    found: dict[str, set[str]] = {}
    for kind, value in line.links or (Link(_OURS, line.reference), Link(_THEIRS, line.depository_reference)):
        if value and kind != PREVIOUS:
            found.setdefault(kind, set()).add(value)
    return found


def _values(kinds: dict[str, set[str]], wanted: Iterable[str]) -> set[str]:
    return {value for kind in wanted for value in kinds.get(kind, ())}


def _points_at(one: Sighting, other: Sighting) -> bool:
    return Link(PREVIOUS, other.carrier.number) in one.line.links


def _is_itself(one: Sighting, other: Sighting) -> bool:
    """The very message again, or the very line of a file."""
    places = {
        (seen.line.source and seen.line.source.sha256, seen.line.origin and seen.line.origin.line)
        for seen in (one, other)
    }
    is_resent = one.carrier.is_news and one.carrier.number != "" and one.carrier[:2] == other.carrier[:2]
    return is_resent or (len(places) == 1 and one.carrier.number == other.carrier.number and not other.line.links)


def _parts_differ(one: Movement, other: Movement) -> bool:
    pairs = zip(one.part or (), other.part or (), strict=False)
    return any(ours is not None and theirs is not None and ours != theirs for ours, theirs in pairs)


def _pay_otherwise(one: Movement, other: Movement) -> bool:
    """A table may name no currency."""
    is_comparable = bool(one.amount and other.amount) and len({one.currency, other.currency} - {""}) < 2
    return is_comparable and one.amount != other.amount


def agreement(one: Sighting, other: Sighting, deals: Deals, any_deal: bool = False) -> int | None:
    """Of two lines with the same figures. None if a reference of the same kind, the part or the account differs.

    A reversal is an instruction of its own to some senders, so with `any_deal` its deal is enough.
    """
    ours, theirs, instructions = _by_kind(one.line), _by_kind(other.line), (*OF_THE_INSTRUCTION, _THEIRS)
    unlike = {kind for kind in ours.keys() & theirs.keys() if not ours[kind] & theirs[kind]}
    common = _values(ours, ours) & _values(theirs, theirs)
    if unlike - {_OURS, *(instructions if any_deal else ())} or _parts_differ(one.line, other.line):
        return None
    if _points_at(one, other) or _points_at(other, one):
        return ITSELF
    are_apart = "" not in (accounts := {one.carrier.account, other.carrier.account}) and len(accounts) > 1
    # A servicer may number each account's instructions from one.
    unique = ("MITI",) if are_apart and one.carrier.kind == other.carrier.kind else instructions
    if _values(ours, unique) & _values(theirs, unique):
        return BY_INSTRUCTION
    if are_apart:
        return None
    if _pay_otherwise(one.line, other.line) and (not common or deals(one.line).like > 1):
        return None
    if common:
        return BY_DEAL
    both_name_deals = all(_values(kinds, (*OF_THE_DEAL, _OURS)) for kinds in (ours, theirs))
    is_untyped = _OURS in ours or _OURS in theirs
    named, others = deals(one.line), deals(other.line)
    if named.numbers & others.numbers:
        return BY_DEAL
    if (one.line.netted and others.settles_gross) or (other.line.netted and named.settles_gross):
        return None
    return None if unlike or (both_name_deals and is_untyped) or (named.numbers and others.numbers) else BY_FIGURES


def _best(new: Sighting, sightings: Sequence[Sighting], deals: Deals, any_deal: bool = False) -> int | None:
    """A movement is known by all its lines: one that differs rules it out, unless another is sure."""
    found = [agreement(new, old, deals, any_deal) for old in sightings]
    best = min((one for one in found if one is not None), default=None)
    return (
        best
        if None not in found
        or (best in (ITSELF, BY_INSTRUCTION) and not any(_parts_differ(new.line, old.line) for old in sightings))
        else None
    )


def _by_movement(sightings: Iterable[Sighting]) -> dict[int, list[Sighting]]:
    found: dict[int, list[Sighting]] = {}
    for sighting in sightings:
        found.setdefault(sighting.line.id, []).append(sighting)
    return found


class Known:
    """The movements of one security, size and general account that standing statements have reported."""

    def __init__(self, sightings: Iterable[Sighting], deals: Deals) -> None:
        self._movements, self._deals = _by_movement(sightings), deals
        self.warnings: list[Problem] = []

    def recognised(self, lines: Sequence[Sighting]) -> dict[int, int]:
        """The movement of each line that repeats one, by the line's place. The lines are of one statement."""
        pairs = [
            ((*rank, self._has_other_money(new, number)), place, number)
            for place, new in enumerate(lines)
            for number in self._movements
            if (rank := self._rank(new, number, lines[place + 1 :])) is not None
        ]
        found, taken = dict[int, int](), set[int]()
        for (_, is_resent, *_), place, number in sorted(pairs):
            if place not in found and number not in taken:
                found[place] = number
                taken.add(number)
                self.warnings += self._doubt(lines[place], number) if is_resent else []
        return found

    def _has_other_money(self, new: Sighting, number: int) -> bool:
        """Until the fills of an order are booked, nothing but this tells their lines apart."""
        return all(_pay_otherwise(new.line, old.line) for old in self._movements[number])

    def _rank(self, new: Sighting, number: int, following: Sequence[Sighting]) -> tuple[bool, bool, int] | None:
        """Lower is likelier: not the very message, already told by a like message, and how weakly it agrees."""
        sightings, line = self._movements[number], new.line
        first = sightings[0].line
        if first.reversal != line.reversal or not (
            line.reversal or (first.day, first.quantity) == (line.day, line.quantity)
        ):
            return None
        agrees = _best(new, sightings, self._deals)
        if agrees is None:
            return None
        # A confirmation dates a reversal by the day that it undoes, and a statement by the day on which it was made.
        is_redated = all(old.line.day != line.day for old in sightings)
        if is_redated and (agrees == BY_FIGURES or self._may_reverse_more(new, sightings, following)):
            return None
        if any(_is_itself(new, old) for old in sightings):
            return False, False, agrees
        told = [old for old in sightings if old.carrier.is_news and old.carrier.kind == new.carrier.kind]
        if not (new.carrier.is_news and told):
            return True, False, agrees
        return (True, True, agrees) if self._is_resent(new, told, agrees) else None

    def _may_reverse_more(self, new: Sighting, known: Sequence[Sighting], following: Sequence[Sighting]) -> bool:
        """Whether a reversal dated otherwise than the known one may be a second. It cannot undo what follows it."""
        like = [seen for seen in self._movements.values() if _best(new, seen, self._deals) is not None]
        stated_days = {old.line.day for seen in like for old in seen if not old.carrier.is_news}
        if not new.carrier.is_news and all(old.carrier.is_news and old.line.day in stated_days for old in known):
            return False  # The statement of the known one's day did not show it, so a later one must.
        days = [seen[0].line.day for seen in like if not seen[0].line.reversal]
        listed_after = sum(not one.line.reversal and one.line.day == new.line.day for one in following)
        later = sum(day > new.line.day for day in days) + min(days.count(new.line.day), listed_after)
        return self._standing(new) > later

    def _is_resent(self, new: Sighting, told: Sequence[Sighting], agrees: int) -> bool:
        """A second message of the same kind under another number is news, unless there is no room for it."""
        if new.carrier.is_duplicate or all(old.carrier.is_duplicate for old in told):
            marked = [new] if new.carrier.is_duplicate else told
            names_original = any(link.kind == PREVIOUS for one in marked for link in one.line.links)
            return agrees == ITSELF or not names_original or new.line.reversal
        if new.line.reversal:
            return self._standing(new) <= 0
        if agrees == BY_FIGURES or (new.line.part and not _is_numbered(new.line)):
            return False
        room = 1 if agrees < BY_DEAL else max(self._deals(new.line).like, 1)
        return self._standing(new) >= room

    def _standing(self, new: Sighting) -> int:
        """How many like movements there are, less those that were reversed."""
        count = 0
        for sightings in self._movements.values():
            line = sightings[0].line
            is_own_day = (
                line.reversal or new.line.reversal or (line.day, line.quantity) == (new.line.day, new.line.quantity)
            )
            is_since = not line.reversal or new.line.reversal or line.day >= new.line.day
            if is_own_day and is_since and _best(new, sightings, self._deals) is not None:
                count += -1 if line.reversal else 1
        return count

    def _doubt(self, new: Sighting, number: int) -> list[Problem]:
        first = self._movements[number][0]
        is_marked = new.carrier.is_duplicate or first.carrier.is_duplicate
        if is_marked and self._deals(new.line).like <= 1:
            return []
        cause = f"The {new.line} was taken for the one in {first.line.document}, and was not booked again."
        return [Problem(cause, "If it is one more, the day's full statement will book it.", origin=new.line.origin)]

    def reversed_by(self, reversal: Sighting) -> list[list[int]]:
        """The movements that a reversal may mean, the likeliest group first. It may be written in either direction."""
        ranks: dict[tuple[bool, int], list[int]] = {}
        for number, sightings in self._movements.items():
            if not sightings[0].line.reversal and sightings[0].line.day <= reversal.line.day:
                exact, loose = (_best(reversal, sightings, self._deals, any_deal) for any_deal in (False, True))
                # A number comes again for other deals, so without the instruction's own the money must be the same.
                if loose is not None and (loose < BY_DEAL or not self._has_other_money(reversal, number)):
                    ranks.setdefault((exact is None, loose), []).append(number)
        return [numbers for _, numbers in sorted(ranks.items())]


def _is_numbered(line: Movement) -> bool:
    """Whether its marks tell this part from a like one."""
    return line.part is not None and (bool(line.part.is_last) or line.part[1:] != (None, None))
