"""Which of the cash book's payments each entry of the bank's is. Pairing books nothing and moves nobody's money."""

from collections.abc import Iterator, Sequence
from datetime import date, timedelta

from ledger.bank import archive, reissues
from ledger.bank.balances import histories
from ledger.bank.items import OF_EVENTS, Item, Purse, Shown, loose_items
from ledger.bank.owners import Owners, words_of
from ledger.evidence import checkpoint
from ledger.master_data.bank_accounts import linked
from ledger.model.bank import BankEntry
from ledger.transaction import Transaction

# How far apart the two days may be, for an entry that names the payment or its client, and for one that does not.
NAMED_WITHIN, _UNNAMED_WITHIN = timedelta(31), timedelta(7)


def purse_of(accounts: dict[str, str], currency: str, activity: str) -> Purse:
    return Purse(currency, activity, tuple(number for number, whose in accounts.items() if whose == activity))


def items_between(transaction: Transaction, purse: Purse, first: date, last: date, shown: Shown = ()) -> list[Item]:
    """What was booked before the first statement is in its opening balance, or if the two differ may be on its way."""
    starts = [one.start() for one in histories(transaction, list(purse.accounts)) if one.currency == purse.currency]
    start = min((day for day, _ in starts), default=first)
    opening = sum(cents for day, cents in starts if day == start)
    is_covered = start > first and purse.balance(transaction, start - timedelta(1)) == opening
    return loose_items(transaction, purse, start if is_covered else max(first, start - _UNNAMED_WITHIN), last, shown)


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
        for within, summed in ((timedelta(0), False), (timedelta(0), True), (_UNNAMED_WITHIN, True)):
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


def _is_other_end(entry: BankEntry, other: BankEntry) -> bool:
    is_told = other.party_account == entry.account or (not other.party_account and _are_akin(entry, other))
    return entry.party_account == other.account != entry.account and is_told


def _are_akin(one: BankEntry, other: BankEntry) -> bool:
    if one.party_account and other.party_account:
        return one.party_account == other.party_account
    first, second = sorted((set(words_of(one)), set(words_of(other))), key=len)
    is_same = (one.reference and one.reference == other.reference) or (one.party and one.party == other.party)
    return bool(is_same or (first and first <= second))


def _takes_back(entry: BankEntry, other: BankEntry, owners: Owners) -> bool:
    """The bank says that it does, or a clerk has reversed the other's booking; and the two are of one payment."""
    is_one = _are_akin(entry, other) or set(owners.named_by(entry)) & set(owners.named_by(other))
    return entry.day >= other.day and (entry.reversal or other.was_booked) and bool(is_one)


def _without_returned(entries: Sequence[BankEntry], owners: Owners) -> list[BankEntry]:
    """An entry and the bank's reversal of it, or the two ends of a transfer within one purse, are nothing together."""
    gone, by_size = set[int](), dict[int, list[BankEntry]]()
    for entry in entries:
        by_size.setdefault(entry.cents, []).append(entry)
    for entry in entries:
        for other in by_size.get(-entry.cents, ()):
            is_free = not gone & {entry.id, other.id} and abs(other.day - entry.day) <= NAMED_WITHIN
            if is_free and (_is_other_end(entry, other) or _takes_back(entry, other, owners)):
                gone |= {entry.id, other.id}
    return [entry for entry in entries if entry.id not in gone]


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
        loose += _without_returned(list(pairing.entries.values()), owners)
    return matches, loose


def keep_pairs(transaction: Transaction) -> list[BankEntry]:
    """Store the matches that there now are, and give the entries that have none."""
    matches, loose = paired(transaction)
    archive.save_matches(transaction, matches)
    return loose
