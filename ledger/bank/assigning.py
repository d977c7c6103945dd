"""Booking a bank's entry that the cash book does not have: for a client, for the firm, or between the two."""

from collections.abc import Sequence
from datetime import date

from sqlalchemy import select

from charts.correspondence import OPERATIONS
from ledger.bank import archive
from ledger.bank.items import loose_items
from ledger.bank.pairing import keep_pairs, purse_of
from ledger.controls.four_eyes import controlled
from ledger.evidence import sources
from ledger.master_data.bank_accounts import linked
from ledger.model.bank import BankEntry
from ledger.model.request import Request
from ledger.outcome import Outcome
from ledger.posting.batch import Batch
from ledger.posting.routine import start
from ledger.problems import Origin, choose_from, listed, refusal
from ledger.sameness import waiting
from ledger.storage.tables import bank_entry, bank_statement
from ledger.transaction import Transaction
from ledger.values import money

CLIENT, FIRM, SWEEP, TAX = "client", "firm", "sweep", "tax"
# The operation for a debit, and for a credit, on the clients' account.
_KINDS = {
    CLIENT: ("cash-withdrawal", "cash-deposit"),
    FIRM: ("firm-payment", "firm-receipt"),
    SWEEP: ("sweep", "top-up"),
    TAX: ("tax-payment", "tax-payment"),
}


def book_entry(batch: Batch, entry: BankEntry, activity: str, kind: str, client: str = "") -> int:
    """Returns the step. The bank's word is a fact, so it books even if it leaves a client short."""
    is_own, day = activity == batch.settings.codes.activity("own"), batch.settings.open_day(entry.day)
    head = batch.transaction.execute(select(bank_statement).join(bank_entry).where(bank_entry.c.id == entry.id)).one()
    batch.source = sources.find(batch.transaction, head.source_id)
    origin = Origin(batch.source.name, entry.line)
    if day != entry.day:
        batch.warn(f"The {entry} was booked on {day}, as its own day is closed.", origin=origin)
    name = _KINDS[kind][(entry.cents > 0) != (kind == SWEEP and is_own)]
    request = Request(
        day, name, "", f"BANK-{entry.id}", client=client, activity=activity * (kind in (FIRM, TAX)),
        document=f"{head.format} {head.number or origin.file}"[:200], amount=money(abs(entry.cents)),
        note=", ".join(filter(None, (entry.party, entry.text))), currency=entry.currency, origin=origin,
    )  # fmt: skip
    return start(batch, OPERATIONS[name], request, has_happened=True).steps[0].id


def _waiting(transaction: Transaction, identifier: str) -> BankEntry:
    found = next((one for one in keep_pairs(transaction) if f"B{one.id}" == identifier.upper()), None)
    if found is None:
        raise refusal(
            f"{identifier} is not an entry of the bank's that waits.", "`tierbook breaks list` shows those that do."
        )
    return found


@controlled("assign-money", waiting.of_assignment)
def assign(transaction: Transaction, identifier: str, kind: str, client: str = "") -> Outcome:
    if kind not in _KINDS:
        raise refusal(f"'{kind}' does not say whose money it is.", choose_from(kind, _KINDS), "kind")
    entry, batch = _waiting(transaction, identifier), Batch(transaction)
    activity, own = linked(transaction)[entry.account], batch.settings.codes.activity("own")
    if kind == CLIENT and (batch.directory.owner(client).activity == own) != (activity == own):
        whose = "the firm's" if activity == own else "clients'"
        remedy = "Assign it to the firm, and book the client's side when the money has been moved."
        raise refusal(f"{entry.account} holds {whose} money, and that of {client} is kept elsewhere.", remedy, "client")
    if kind == TAX and entry.cents > 0:
        raise refusal(f"The {entry} is no payment of tax.", "Assign it to a client or to the firm.", "kind")
    number = book_entry(batch, entry, activity, kind, client * (kind == CLIENT))
    outcome = batch.finish()
    archive.save_matches(transaction, {entry.id: [number]}, booked=True)
    outcome.added, outcome.remark = 1, f"Reference: BANK-{entry.id}."
    return outcome


def match_entry(transaction: Transaction, identifier: str, references: Sequence[str]) -> Outcome:
    """A person says which booked payments an entry is, whatever their days."""
    entry, directory, accounts = _waiting(transaction, identifier), Batch(transaction).directory, linked(transaction)
    if not references:
        raise refusal(
            f"The {entry} still has no match.", "Name its operations, or use `tierbook cash assign`.", "reference"
        )
    numbers = {one.terms.id for reference in references for one in directory.meant(reference)}
    items = loose_items(transaction, purse_of(accounts, entry.currency, accounts[entry.account]), date.min, date.max)
    items = [item for item in items if item.operation_id in numbers]
    items = [item for item in items if item.cents == entry.cents][:1] or items
    if sum(item.cents for item in items) != entry.cents:
        cause = (
            f"The {entry} is not the sum of {listed(map(str, items))}."
            if items
            else f"{listed(references)} has no payment left to match."
        )
        raise refusal(cause, "Name all that it pays, or book what is missing first.", "reference")
    archive.save_matches(transaction, {entry.id: [number for item in items for number in item.steps]})
    return Outcome(added=1)
