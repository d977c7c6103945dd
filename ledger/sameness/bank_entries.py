"""Whether a bank's entry is one that an earlier statement has shown. Each known entry answers for one new one."""

from collections.abc import Sequence

from ledger.model.bank import BankEntry
from ledger.values import folded


def _words(entry: BankEntry) -> str:
    return "".join(filter(str.isalnum, folded(entry.text)))


def _likeness(new: BankEntry, old: BankEntry) -> int | None:
    """Of two with one day and amount; lower is likelier. Two formats need not give the same references and words."""
    if new.reference and new.reference == old.reference:
        return 0
    if new.party_account and old.party_account and new.party_account != old.party_account:
        return None
    ours, theirs = _words(new), _words(old)
    if new.format == old.format:
        return None if (new.reference and old.reference) or ours != theirs else 1
    return 1 if ours == theirs else 2 if ours in theirs or theirs in ours else 3


def unknown(entries: Sequence[BankEntry], known: Sequence[BankEntry]) -> tuple[list[BankEntry], list[BankEntry]]:
    """The statement's new entries, and the known ones of its days that it does not have."""
    by_figures: dict[object, list[BankEntry]] = {}
    for old in known:
        by_figures.setdefault((old.day, old.cents), []).append(old)
    pairs = [
        (rank, place, old.id)
        for place, new in enumerate(entries)
        for old in by_figures.get((new.day, new.cents), ())
        if (rank := _likeness(new, old)) is not None
    ]
    repeats, answered = set[int](), set[int]()
    for _, place, number in sorted(pairs):
        if place not in repeats and number not in answered:
            repeats.add(place)
            answered.add(number)
    return [new for place, new in enumerate(entries) if place not in repeats], [
        old for old in known if old.id not in answered
    ]
