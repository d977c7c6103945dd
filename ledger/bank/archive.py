"""Keeping the bank's statements, their entries, and the steps that each entry accounts for."""

from collections.abc import Sequence
from dataclasses import replace
from hashlib import sha256
from itertools import groupby
from typing import Any

from sqlalchemy import bindparam, exists, select

from ledger.bank import reissues
from ledger.evidence import chain, trail
from ledger.evidence.checkpoint import Checkpoint
from ledger.model.bank import BankEntry, BankStatement
from ledger.problems import Problem
from ledger.queries.building import built_once
from ledger.queries.paging import Condition, Query
from ledger.sameness.bank_entries import unknown
from ledger.storage.tables import bank_entry, bank_match, bank_statement, step
from ledger.transaction import Transaction

STATEMENT, MATCH = "bank-statement", "bank-match"
_STORED = ("line", "day", "cents", "reference", "party", "party_account", "text")
_UNDONE = step.alias()
# A match whose step was booked from the entry falls when that step is reversed. Any other stands.
MATCH_STANDS = (bank_match.c.booked == 0) | ~exists().where(_UNDONE.c.reverses == bank_match.c.step_id)
_UNMATCHED = ~exists().where(bank_match.c.entry_id == bank_entry.c.id, MATCH_STANDS)
_FREED = select(bank_match.c.entry_id).where(
    bank_match.c.step_id.in_(select(step.c.reverses).where(step.c.id >= bindparam("first")))
)
_EARLIER, _NEW = bank_entry.c.id.in_(bindparam("earlier")), bank_entry.c.id >= bindparam("first")


@built_once
def _entries(*wanted: Condition) -> Query:
    was_booked = exists().where(bank_match.c.entry_id == bank_entry.c.id).label("was_booked")
    query = select(bank_entry, *bank_statement.c["account", "currency", "format"], was_booked).select_from(
        bank_entry.join(bank_statement)
    )
    return query.where(*wanted).order_by(bank_entry.c.id)


def entries(transaction: Transaction, *wanted: Condition, **values: object) -> list[BankEntry]:
    return [
        BankEntry(
            row.line, row.day, row.cents, row.reference, row.party, row.party_account, row.text, bool(row.reversal), [],
            row.id, row.account, row.currency, row.format, bool(row.was_booked),
        )
        for row in transaction.execute(_entries(*wanted), **values)
    ]  # fmt: skip


def unmatched(transaction: Transaction, since: Checkpoint | None) -> list[BankEntry]:
    """Those that the checkpoint found so, and those that have come or lost their booking after it."""
    if since is None:
        return entries(transaction, _UNMATCHED)
    freed = transaction.execute(_FREED, first=since.step).scalars()
    earlier = [number for number in (*since.bank_entries, *freed) if number < since.bank_entry]
    found = entries(transaction, _EARLIER, _UNMATCHED, earlier=earlier)
    return found + entries(transaction, _NEW, _UNMATCHED, first=since.bank_entry)


def _fingerprint(new: BankStatement) -> str:
    lines = sorted(repr((one.day, one.cents, one.reference, one.text)) for one in new.entries)
    head = repr((new.account, new.currency, new.first_day, new.day, new.opening, new.closing))
    return sha256("\n".join([head, *lines]).encode(errors="replace")).hexdigest()


def _adjoining(transaction: Transaction, new: BankStatement, own: Sequence[Condition]) -> list[int]:
    """Statements of the same day that end where this begins, or begin where it ends, share no entry with it."""
    if new.opening == new.closing:
        return []
    before = (bank_statement.c.day == new.first_day) & (bank_statement.c.closing == new.opening)
    after = (bank_statement.c.first_day == new.day) & (bank_statement.c.opening == new.closing)
    apart = (bank_statement.c.opening != new.opening, bank_statement.c.closing != new.closing)
    return list(transaction.execute(select(bank_statement.c.id).where(*own, before | after, *apart)).scalars())


def store(
    transaction: Transaction, new: BankStatement, source_id: int
) -> tuple[list[BankEntry], int, list[Problem], list[BankEntry]] | None:
    """Its new entries, how many were known, warnings, and earlier entries that it lacks. None if it is no news."""
    fingerprint = _fingerprint(new)
    if transaction.scalar(select(bank_statement.c.id).where(bank_statement.c.fingerprint == fingerprint)):
        return None
    own = (bank_statement.c.account == new.account, bank_statement.c.currency == new.currency)
    elsewhere = bank_statement.c.id.not_in(_adjoining(transaction, new, own))
    known = entries(transaction, *own, bank_entry.c.day.between(new.first_day, new.day), elsewhere)
    marks: dict[str, Any] = {"account": new.account, "currency": new.currency, "format": new.format}
    given = [replace(part, **marks) for one in new.entries for part in one.details or [one] if part.cents]
    fresh, missing = unknown(given, known)
    number = transaction.add(
        bank_statement, source_id=source_id, number=new.number, first_day=new.first_day, day=new.day,
        opening=new.opening, closing=new.closing, fingerprint=fingerprint, **marks,
    )  # fmt: skip
    for entry_id, one in enumerate(fresh, transaction.next_id(bank_entry)):
        one.id = entry_id
    rows = [(one.id, number, *(getattr(one, name) for name in _STORED), int(one.reversal)) for one in fresh]
    transaction.direct.insert(bank_entry, rows)
    trail.record(
        transaction, STATEMENT, str(number), "import", None, statement_states(transaction, number)[str(number)]
    )
    warnings = []
    if missing and new.closing is not None:
        reissues.note(transaction, number, missing)
        cause = f"It lacks {len(missing):,} of an earlier statement's entries, such as the {missing[0]}."
        warnings.append(Problem(cause, "If the bank has taken that back, reverse what it booked.", origin=new.origin))
    return fresh, len(given) - len(fresh), warnings, missing


def statement_states(transaction: Transaction, first: int = 0) -> dict[str, trail.State]:
    """From that number on, as the trail records them."""
    heads, lines = select(bank_statement), select(bank_entry).order_by(bank_entry.c.statement_id, bank_entry.c.id)
    if first:
        heads, lines = heads.where(bank_statement.c.id >= first), lines.where(bank_entry.c.statement_id >= first)
    digests = {
        key: chain.link("", *map(chain.joined, rows))
        for key, rows in groupby(transaction.execute(lines), lambda row: row.statement_id)
    }
    return {
        str(head.id): {
            "account": head.account,
            "day": head.day,
            "digest": chain.link(chain.joined(head), digests.get(head.id, "")),
        }
        for head in transaction.execute(heads)
    }


def match_states(transaction: Transaction, *wanted: Condition) -> dict[str, trail.State]:
    rows = transaction.execute(select(bank_match).where(*wanted).order_by(bank_match.c.entry_id, bank_match.c.step_id))
    return {
        f"B{number}": {"steps": [[row.step_id, row.booked] for row in some]}
        for number, some in groupby(rows, lambda row: row.entry_id)
    }


def save_matches(transaction: Transaction, matches: dict[int, list[int]], booked: bool = False) -> None:
    """By entry, its steps."""
    if matches:
        rows = [(number, step_id, int(booked)) for number, steps in matches.items() for step_id in steps]
        before = match_states(transaction, near := bank_match.c.entry_id.between(min(matches), max(matches)))
        transaction.direct.insert(bank_match, rows)
        after, names = match_states(transaction, near), (f"B{number}" for number in matches)
        changes = (trail.Change(MATCH, name, "match", before.get(name), after[name]) for name in names)
        trail.record_all(transaction, changes)
