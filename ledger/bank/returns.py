"""The bank's entries that are nothing together, and so need no booking."""

from collections.abc import Sequence

from sqlalchemy import exists, select

from ledger.bank.items import NAMED_WITHIN, UNNAMED_WITHIN
from ledger.bank.owners import Owners, words_of
from ledger.model.bank import BankEntry
from ledger.storage.tables import cash_entry, match, security, statement_line
from ledger.transaction import Transaction
from ledger.values import money, plain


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


def _never_booked(
    transaction: Transaction, entry: BankEntry, other: BankEntry, owners: Owners, spent: set[int]
) -> bool:
    """They are the money of a movement and its reversal, which cancelled out, or only went through 243.

    Each such reversal answers for one pair, and joins `spent`.
    """
    if owners.named_by(entry) or owners.named_by(other):
        return False
    lines = statement_line.c
    near = lines.isin.in_(select(security.c.isin)), lines.day.between(entry.day - UNNAMED_WITHIN, entry.day)
    has_money = exists().where(match.c.movement_id == lines.movement_id, cash_entry.c.step_id == match.c.step_id)
    undone = select(*lines["movement_id", "reference"]).where(*near, lines.reversal == 1, ~has_money)
    for number, reference in transaction.execute(undone.where(lines.amount == plain(money(abs(entry.cents))))).all():
        is_quoted = all(reference in words_of(one) for one in (entry, other))
        if number not in spent and (is_quoted or _are_akin(entry, other)):
            spent.add(number)
            return True
    return False


def without_returned(transaction: Transaction, entries: Sequence[BankEntry], owners: Owners) -> list[BankEntry]:
    """An entry and the bank's reversal of it, or the two ends of a transfer within one purse, are nothing together."""
    gone, spent, by_size = set[int](), set[int](), dict[int, list[BankEntry]]()
    for entry in entries:
        by_size.setdefault(entry.cents, []).append(entry)
    for entry in entries:
        for other in by_size.get(-entry.cents, ()):
            is_free = not gone & {entry.id, other.id} and abs(other.day - entry.day) <= NAMED_WITHIN
            if is_free and (
                _is_other_end(entry, other)
                or _takes_back(entry, other, owners)
                or _never_booked(transaction, entry, other, owners, spent)
            ):
                gone |= {entry.id, other.id}
    return [entry for entry in entries if entry.id not in gone]
