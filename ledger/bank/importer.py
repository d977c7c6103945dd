"""Booking the bank's statements: whole or not at all, and each entry once."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from datetime import timedelta
from hashlib import sha256

from sqlalchemy import select

from ledger.bank import archive, reissues
from ledger.bank.assigning import CLIENT, SWEEP, book_entry
from ledger.bank.balances import History
from ledger.bank.doubts import doubt_about
from ledger.bank.owners import Owners
from ledger.bank.pairing import keep_pairs, purse_of
from ledger.evidence import sources
from ledger.master_data.bank_accounts import linked
from ledger.model.bank import BankEntry, BankFile
from ledger.outcome import DRY_RUN, Outcome
from ledger.posting.batch import Batch
from ledger.problems import Origin, Problem, Refusal, counted, listed, refuse_any
from ledger.storage.tables import bank_entry, bank_statement
from ledger.transaction import Transaction
from ledger.values import check_currency, check_day

# A sweep takes what was due to the firm on one of so many days before it.
_SWEPT_WITHIN = 10


@dataclass
class BankOutcome:
    booked: Outcome = field(default_factory=Outcome)
    statements: int = 0
    matched: int = 0
    breaks: int = 0

    def summary(self, dry_run: bool = False) -> str:
        if self.booked.waits_as:
            return self.booked.summary("entry", dry_run)
        if not self.statements:
            return f"The book already has this. {self.booked.other_change or 'Nothing changed.'}"
        counts = (
            (self.matched, "matched with the book"), (self.booked.added, "booked"),
            (self.booked.already, "already in the book"),
            (self.breaks, "kept as a break" if self.breaks == 1 else "kept as breaks"),
        )  # fmt: skip
        said = ", ".join(f"{counted(count, 'entry', 'entries')} {what}" for count, what in counts if count)
        ending = DRY_RUN if dry_run else f" {self.booked.other_change}".rstrip()
        verb = "Would import" if dry_run else "Imported"
        return f"{verb} {counted(self.statements, 'bank statement')}: {said or 'no entries'}.{ending}"


def _faults(files: Sequence[BankFile], accounts: dict[str, str]) -> Iterator[Problem]:
    for file in files:
        yield from file.faults
        for one in file.statements:
            one.account = one.account or (next(iter(accounts)) if len(accounts) == 1 else "")
            if not one.account and accounts:
                yield Problem(
                    "The statement names no account.", "Say which with --set account=IBAN.", origin=one.origin
                )
            elif one.account not in accounts:
                remedy = f"Say whose money it holds: `tierbook cash link {one.account or 'IBAN'} --activity 02`."
                yield Problem(f"The bank account {one.account}".strip() + " is not linked.", remedy, origin=one.origin)
            try:
                check_currency(one.currency)
                check_day(one.first_day)
                check_day(one.day)
            except Refusal as refused:
                yield from (Problem(problem.cause, problem.remedy, origin=one.origin) for problem in refused.problems)


class _Booking:
    def __init__(self, batch: Batch, accounts: dict[str, str], restated: dict[int, BankEntry]) -> None:
        self._restated = restated
        self._batch, self._accounts, self._owners = batch, accounts, Owners(batch.transaction)
        self._own = batch.settings.codes.activity("own")

    def _is_sweep(self, entry: BankEntry) -> bool:
        """On the clients' account: it goes to or comes from the firm's, or names no account and takes what is due."""
        if self._accounts.get(entry.party_account) == self._own:
            return True
        if entry.party_account or self._never_reached_the_firm(entry):
            return False
        self._batch.save()
        purse = purse_of(self._accounts, entry.currency, self._accounts[entry.account])
        due = [
            purse.balance(self._batch.transaction, entry.day - timedelta(back), "due") for back in range(_SWEPT_WITHIN)
        ]
        return entry.cents in due and due[0] <= entry.cents < 0

    def _never_reached_the_firm(self, entry: BankEntry) -> bool:
        """A statement of the firm's own account covers that day, and none shows the sum coming in."""
        transaction, heads = self._batch.transaction, bank_statement.c
        ibans = purse_of(self._accounts, entry.currency, self._own).accounts
        own = heads.account.in_(ibans), heads.currency == entry.currency
        if not transaction.scalar(
            select(heads.id).where(*own, heads.first_day <= entry.day, heads.day >= entry.day).limit(1)
        ):
            return False
        return not archive.entries(transaction, *own, bank_entry.c.day >= entry.day, bank_entry.c.cents == -entry.cents)

    def book(self, entry: BankEntry, origin: Origin) -> int | None:
        """Its step, unless it stays a break."""
        activity, named = self._accounts[entry.account], self._owners.named_by(entry)
        is_theirs = len(named) == 1 and (self._owners.activities[named[0]] == self._own) == (activity == self._own)
        doubt = f"has the reference of the earlier {self._restated[entry.id]}" if entry.id in self._restated else ""
        if entry.cents > 0 and is_theirs and not entry.reversal:
            doubt = doubt or doubt_about(self._batch, self._owners, entry, named[0])
            if not doubt:
                return book_entry(self._batch, entry, activity, CLIENT, named[0])
        if not doubt and not named and activity != self._own and self._is_sweep(entry):
            return book_entry(self._batch, entry, activity, SWEEP)
        self._batch.warn(
            f"The {entry} {doubt or 'matches nothing'}, and names {listed(named) or 'no client'}. "
            f"It is break B{entry.id}.",
            f"Book what it pays, or use `tierbook cash assign B{entry.id}`.", origin,
        )  # fmt: skip
        return None


def book_bank_files(transaction: Transaction, files: Sequence[BankFile]) -> BankOutcome:
    accounts, batch, result = linked(transaction), Batch(transaction), BankOutcome()
    refuse_any(dict.fromkeys(_faults(files, accounts)))
    fresh, restated, warnings = dict[int, Origin](), dict[int, BankEntry](), batch.outcome.warnings
    for file in files:
        source = sources.register(transaction, file.name, sha256(file.content).hexdigest(), file.content)
        warnings += file.warnings
        for one in file.statements:
            if stored := archive.store(transaction, one, source.id):
                fresh |= {entry.id: Origin(file.name, entry.line) for entry in stored[0]}
                result.statements, batch.outcome.already = result.statements + 1, batch.outcome.already + stored[1]
                warnings += stored[2]
                restated |= {
                    new.id: old for old in stored[3] for new in stored[0] if old.reference == new.reference != ""
                }
    if not result.statements:
        transaction.discard()
        return result
    dropped = reissues.dropped(transaction)
    gaps = (
        gap
        for file in files
        for one in file.statements
        for gap in History(transaction, one.account, one.currency, dropped).gaps(one.first_day)
    )
    warnings += (Problem(f"There is {gap}.", "Import the statement that is missing.") for gap in dict.fromkeys(gaps))
    loose, booking = (
        [entry for entry in keep_pairs(transaction) if entry.id in fresh],
        _Booking(batch, accounts, restated),
    )
    is_own = {entry.id: accounts[entry.account] == batch.settings.codes.activity("own") for entry in loose}
    booked, problems = dict[int, list[int]](), list[Problem]()
    # The clients' side books a sweep, and the firm's side then matches it.
    for own_side in (False, True):
        still = {entry.id for entry in keep_pairs(transaction)} if own_side else is_own.keys()
        steps: dict[int, list[int]] = {}
        for entry in sorted(
            (one for one in loose if is_own[one.id] == own_side and one.id in still), key=lambda one: one.day
        ):
            try:
                number = booking.book(entry, fresh[entry.id])
                steps |= {entry.id: [number]} if number else {}
                result.breaks += not number
            except Refusal as refused:
                problems += (one.at(fresh[entry.id]) for one in refused.problems)
        batch.save()
        archive.save_matches(transaction, steps, booked=True)
        booked |= steps
    result.booked = batch.finish(problems)
    result.booked.added, result.matched = len(booked), len(fresh.keys() - dropped) - len(booked) - result.breaks
    return result
