"""Which of the cash book's payments each entry of the bank's is. Pairing books nothing and moves nobody's money."""

from collections.abc import Iterator, Sequence
from datetime import date, timedelta

from ledger.bank import archive, reissues
from ledger.bank.balances import histories
from ledger.bank.items import NAMED_WITHIN, OF_EVENTS, UNNAMED_WITHIN, Item, Purse, Shown, loose_items
from ledger.bank.owners import Owners, words_of
from ledger.bank.returns import without_returned
from ledger.evidence import checkpoint
from ledger.master_data.bank_accounts import linked
from ledger.model.bank import BankEntry
from ledger.transaction import Transaction


def purse_of(accounts: dict[str, str], currency: str, activity: str) -> Purse:
    return Purse(currency, activity, tuple(number for number, whose in accounts.items() if whose == activity))


def items_between(transaction: Transaction, purse: Purse, first: date, last: date, shown: Shown = ()) -> list[Item]:
    """What was booked before the first statement is in its opening balance, or if the two differ may be on its way."""
    starts = [one.start() for one in histories(transaction, list(purse.accounts)) if one.currency == purse.currency]
    start = min((day for day, _ in starts), default=first)
    opening = sum(cents for day, cents in starts if day == start)
    is_covered = start > first and purse.balance(transaction, start - timedelta(1)) == opening
    return loose_items(transaction, purse, start if is_covered else max(first, start - UNNAMED_WITHIN), last, shown)


def _groups(items: Sequence[Item]) -> Iterator[list[Item]]:
    """What a bank may show as one sum: a day's settlement or a share of it, an event's money, fees."""
    found: dict[object, list[Item]] = {}
    for item in items:
        keys: list[object] = [(item.rules.name, item.reference)]
        if item.is_deal:
            is_central = item.rules.market == "central"
            keys += [
                "deals",
                is_central,
                item.isin,
                (is_central, item.isin),
                ("sign", item.cents > 0),
                *filter(None, [item.line]),
            ]
        elif item.rules.name in OF_EVENTS:
            keys += ["income", ("income", item.isin), ("income", item.reference)]
            # The claims on the fills of one order are numbered, and paid together.
            keys += [("claims", item.reference.rpartition(".")[0])] * ("/" in item.reference and "." in item.reference)
        elif item.rules.name == "fee":
            keys += ["fee"]
        for key in dict.fromkeys(keys):
            found.setdefault((item.day, key), []).append(item)
    fees = [item for item in items if item.rules.name == "fee"]
    return (group for group in (*found.values(), fees) if len(group) > 1)


class _Pairing:
    def __init__(self, entries: Sequence[BankEntry], items: Sequence[Item]) -> None:
        self.entries, self.items = {entry.id: entry for entry in entries}, dict.fromkeys(items)
        self.matches: dict[int, list[int]] = {}
        self._single: dict[int, list[Item]] = {}
        self._sums: dict[int, list[list[Item]]] | None = None
        for item in items:
            self._single.setdefault(item.cents, []).append(item)

    def choices(self, entry: BankEntry, within: timedelta, summed: bool) -> list[list[Item]]:
        """The nearest in time first."""
        found = [[item] for item in self._single.get(entry.cents, ()) if item in self.items]
        if summed and not any(group[0].day == entry.day for group in found):
            if self._sums is None:
                self._sums = {}
                for group in _groups(list(self.items)):
                    self._sums.setdefault(sum(item.cents for item in group), []).append(group)
            found += self._sums.get(entry.cents, ())
        near = (group for group in found if abs(group[-1].day - entry.day) <= within)
        return sorted(near, key=lambda group: abs(group[-1].day - entry.day))

    def take(self, entry: BankEntry, choices: Sequence[list[Item]]) -> None:
        for group in choices[:1]:
            self.matches[self.entries.pop(entry.id).id] = [number for item in group for number in item.steps]
            for item in group:
                del self.items[item]
            if any(item.is_deal or item.rules.name in (*OF_EVENTS, "fee") for item in group):
                self._sums = None

    def run(self, owners: Owners, sums_first: bool = False) -> "_Pairing":
        named = {entry.id: [] if entry.was_booked else owners.named_by(entry) for entry in self.entries.values()}
        for entry in list(self.entries.values()):
            # A short reference may be any number in the text.
            words = {word for word in (*words_of(entry), entry.reference) if len(word) > 4 or not word.isdigit()}
            own = [group for group in self.choices(entry, NAMED_WITHIN, False) if group[0].reference in words]
            self.take(entry, [group for group in own if not named[entry.id] or group[0].client in named[entry.id]])
        for entry in [one for one in self.entries.values() if named[one.id]]:
            own = [group for group in self.choices(entry, NAMED_WITHIN, False) if group[0].client in named[entry.id]]
            self.take(entry, [group for group in own if not (group[0].is_deal and entry.cents > 0)])
        for entry in [one for one in self.entries.values() if sums_first and not named[one.id]]:
            if not self.choices(entry, timedelta(0), False):
                self.take(entry, self.choices(entry, timedelta(0), True))
        # Single payments of the entry's own day go first, so that no sum swallows two that offset each other.
        for within, summed in ((timedelta(0), False), (timedelta(0), True), (UNNAMED_WITHIN, True)):
            for entry in [one for one in self.entries.values() if not named[one.id]]:
                found = self.choices(entry, within, summed)
                depositors = {group[0].client for group in found if group[0].rules.name == "cash-deposit"}
                twins = len(depositors) > 1 and sum(
                    one.cents == entry.cents and not named[one.id] and abs(one.day - entry.day) <= within
                    for one in self.entries.values()
                )
                self.take(entry, found if len(depositors) < 2 or twins >= len(found) else [])
        return self


def _best_pairing(entries: Sequence[BankEntry], items: Sequence[Item], owners: Owners) -> _Pairing:
    """An entry may by chance be the size of one payment in a sum that the bank shows whole."""
    found = _Pairing(entries, items).run(owners)
    others = [_Pairing(entries, items).run(owners, sums_first=True)] if found.entries else []
    return min([found, *others], key=lambda one: (len(one.entries), len(one.items)))


def paired(transaction: Transaction) -> tuple[dict[int, list[int]], list[BankEntry]]:
    """Of the entries that have no match yet: the steps of those that now find one, and the others."""
    accounts, by_purse = linked(transaction), dict[Purse, list[BankEntry]]()
    unmatched = archive.unmatched(transaction, checkpoint.latest(transaction)) if accounts else []
    dropped = reissues.dropped(transaction) if unmatched else ()
    for entry in (one for one in unmatched if one.account in accounts and one.id not in dropped):
        by_purse.setdefault(purse_of(accounts, entry.currency, accounts[entry.account]), []).append(entry)
    matches, loose, owners = dict[int, list[int]](), list[BankEntry](), Owners(transaction) if by_purse else None
    for purse, entries in by_purse.items():
        assert owners is not None
        first = min(entry.day for entry in entries) - NAMED_WITHIN
        shown: set[str | int | tuple[date, int]] = {(entry.day, entry.cents) for entry in entries}
        shown |= {entry.cents for entry in entries}
        shown |= {word for entry in entries for word in (*words_of(entry), entry.reference)}
        pairing = _best_pairing(entries, items_between(transaction, purse, first, date.max, shown), owners)
        matches |= pairing.matches
        loose += without_returned(transaction, list(pairing.entries.values()), owners)
    return matches, loose


def keep_pairs(transaction: Transaction) -> list[BankEntry]:
    """Store the matches that there now are, and give the entries that have none."""
    matches, loose = paired(transaction)
    archive.save_matches(transaction, matches)
    return loose
