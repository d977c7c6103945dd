"""Recomputing the trail's chain, and holding the master data, the other records and the closed days against it."""

import json
from collections.abc import Iterable, Iterator, Mapping, Sequence
from datetime import date
from typing import Any

from sqlalchemy import func, select

from ledger.bank import archive as bank
from ledger.controls import held_back
from ledger.controls.users import roles
from ledger.entitlements import register
from ledger.evidence import chain
from ledger.evidence.trail import Line, State, as_text
from ledger.master_data import (
    auctions,
    bank_accounts,
    clients,
    details,
    layouts,
    personal_codes,
    prices,
    securities,
    tariffs,
    tax_rates,
    tickers,
)
from ledger.master_data.code_lists import list_state
from ledger.problems import Problem
from ledger.reconciliation import remarks
from ledger.safekeeping.verification.hashes import RESTORE
from ledger.statements.archive import lines_state
from ledger.storage import tables
from ledger.transaction import Transaction
from ledger.values import folded

_REPORTED = ("client", "security", details.SUBJECT, "statement")


def _present_states(transaction: Transaction) -> dict[str, Mapping[str, State]]:
    codes = transaction.settings.codes
    statements = transaction.execute(select(tables.statement.c.id)).scalars().all()
    return {
        "client": clients.states(transaction),
        "security": securities.states(transaction),
        "setting": {row.name: {"value": row.value} for row in transaction.execute(select(tables.setting))},
        "codes": {name: list_state(codes.codes, name) for name in codes.loaded},
        "user": {name: {"role": role} for name, role in roles(transaction).items()},
        "statement": {str(number): lines_state(transaction, number) for number in statements},
        "withdrawal": {str(old): {"withdrawn_by": new} for old, new in transaction.execute(select(tables.withdrawal))},
        **{subject: auctions.states(transaction, subject) for subject in auctions.SUBJECTS},
        tickers.SUBJECT: {name: {"isin": isin} for name, isin in tickers.all_tickers(transaction).items()},
        layouts.SUBJECT: {name: layouts.state_of(one) for name, one in layouts.all_layouts(transaction).items()},
        prices.SUBJECT: prices.states(transaction),
        tariffs.SUBJECT: tariffs.states(transaction),
        bank_accounts.SUBJECT: {iban: {"activity": code} for iban, code in bank_accounts.linked(transaction).items()},
        bank_accounts.OF_CLIENT: {
            code: {"ibans": some} for code, some in bank_accounts.clients_ibans(transaction).items()
        },
        bank.STATEMENT: bank.statement_states(transaction),
        bank.MATCH: bank.match_states(transaction),
        details.SUBJECT: details.states(transaction),
        tax_rates.SUBJECT: tax_rates.states(transaction),
        register.SUBJECT: register.states(transaction),
        "general-account": {
            row.identifier: row._asdict() for row in transaction.execute(select(tables.general_account))
        },
    }


def trail_problems(transaction: Transaction) -> Iterator[Problem]:
    present = _present_states(transaction)
    recorded: dict[tuple[str, str], str] = {}
    previous = chain.GENESIS
    for row in transaction.execute(select(tables.trail).order_by(tables.trail.c.id).execution_options(yield_per=2000)):
        if chain.link(previous, chain.joined(row[:-1])) != row.hash:
            yield Problem(f"Line {row.id} of the audit trail does not match its hash.", RESTORE)
        previous = row.hash
        if row.subject in present:
            recorded[row.subject, row.key] = row.after
    for subject, states in present.items():
        for key, state in states.items():
            if recorded.pop((subject, key), "") != as_text(state):
                yield Problem(f"The {subject} '{key}' differs from its last change in the audit trail.", RESTORE)
    for (subject, key), after in recorded.items():
        if after:
            yield Problem(f"The {subject} '{key}' is in the audit trail but not in the book.", RESTORE)


def history_problems(transaction: Transaction) -> Iterator[Problem]:
    """Approvals and remarks have a line of the trail for each row, and bids were taken in the trail's order."""
    rows = tables.trail

    def lines(subject: str) -> list[Line]:
        query = select(*rows.c[Line._fields]).where(rows.c.subject == subject).order_by(rows.c.id)
        return list(map(Line._make, transaction.execute(query)))

    for subject, history in ((held_back.SUBJECT, held_back.history), (remarks.SUBJECT, remarks.history)):
        kept, recorded = _by_key(history(transaction)), _by_key(lines(subject))
        for key in sorted(kept.keys() | recorded.keys()):
            if kept.get(key) != recorded.get(key):
                yield Problem(f"The {subject} '{key}' differs from its lines in the audit trail.", RESTORE)
    for subject in auctions.SUBJECTS:
        present, first_seen = list(auctions.states(transaction, subject)), list(_by_key(lines(subject)))
        if present != first_seen and set(present) == set(first_seen):
            yield Problem(f"The order of the {subject} records differs from the audit trail.", RESTORE)


def _by_key(lines: Iterable[Line]) -> dict[str, list[Line]]:
    found: dict[str, list[Line]] = {}
    for line in lines:
        found.setdefault(line.key, []).append(line)
    return found


def closed_day_problems(transaction: Transaction) -> Iterator[Problem]:
    """Each seal still stands on the step that it named, and no step entered a day while it was closed."""
    trail, step = tables.trail, tables.step
    rows = transaction.execute(select(trail.c.key, trail.c.after).where(trail.c.subject == "day").order_by(trail.c.id))
    seals = [(key, json.loads(after)) for key, after in rows]
    for (day, seal), following in zip(seals, [*seals[1:], None], strict=False):
        if seal["step"] and transaction.scalar(select(step.c.hash).where(step.c.id == seal["step"])) != seal["hash"]:
            yield Problem(f"The steps sealed with {day} have been rewritten or cut off.", RESTORE)
        number, newest = seal.get("witness", (0, ""))
        if number and transaction.scalar(select(tables.witness.c.hash).where(tables.witness.c.id == number)) != newest:
            yield Problem(f"The files and matches sealed with {day} have been rewritten or cut off.", RESTORE)
        later = select(func.min(step.c.day)).where(step.c.id > seal["step"])
        earliest = transaction.scalar(later.where(step.c.id <= following[1]["step"]) if following else later)
        if earliest and str(earliest) <= seal["closed_through"]:
            yield Problem(f"A step was booked on {earliest} after that day was closed.", RESTORE)


def _changed_since(transaction: Transaction, closing: Any, later: Sequence[Any]) -> Iterator[Problem]:
    """By a reopening that left the sealed day open, if anything was then booked on it or changed in the registers."""
    rows, sealed = tables.trail, json.loads(closing.after)
    day, is_open = (
        sealed["closed_through"],
        [json.loads(row.after)["closed_through"] < sealed["closed_through"] for row in later],
    )
    for place, row in enumerate(later):
        if not (row.action == "reopen" and is_open[place]):
            continue
        until = next(
            (one.id for one, still in zip(later[place:], is_open[place:], strict=True) if not still), 2**31 - 1
        )
        steps = select(tables.step.c.id).where(
            tables.step.c.id > sealed["step"], tables.step.c.day <= date.fromisoformat(day)
        )
        changes = select(rows.c.id).where(rows.c.id.between(row.id, until), rows.c.subject.in_(_REPORTED))
        if transaction.scalar(steps.limit(1)) or transaction.scalar(changes.limit(1)):
            cause = f"{day} was reopened by {row.recorded_by} at {row.recorded_at} and has changed since it was sealed."
            yield Problem(cause, "`tierbook exceptions` gives the reason. Keep the seal of its new closing.")
            return


def search_problems(transaction: Transaction) -> Iterator[Problem]:
    """What the trail's states leave out: the names that searches go by, and the codes that wait for approval."""
    for row in transaction.execute(select(tables.client)):
        if row.folded_name != folded(f"{row.client} {row.name}"):
            yield Problem(f"The client '{row.client}' is not found under their own name.", RESTORE)
    for row in transaction.execute(select(tables.security_term)):
        if row.folded_name != folded(f"{row.isin} {row.name}"):
            yield Problem(f"The security '{row.isin}' is not found under its own name.", RESTORE)
    unnamed = select(tables.security.c.isin).where(tables.security.c.isin.not_in(select(tables.security_term.c.isin)))
    for isin in transaction.execute(unnamed).scalars():
        yield Problem(f"The security '{isin}' was never added by Tierbook.", RESTORE)
    kept = {
        row.digest: personal_codes.digest(row.salt, row.code) for row in transaction.execute(select(tables.held_code))
    }
    if kept != {digest: digest for digest in held_back.awaited_codes(transaction)}:
        yield Problem("The personal codes that wait for approval are not those that were asked for.", RESTORE)


def seal_problems(transaction: Transaction, seals: Sequence[str]) -> Iterator[Problem]:
    """A seal is the hash of a closing in the trail, which covers the trail before it and the newest step's hash."""
    rows = transaction.execute(
        select(tables.trail).where(tables.trail.c.subject == "day").order_by(tables.trail.c.id)
    ).all()
    known = {row.hash: place for place, row in enumerate(rows)}
    for seal in seals:
        if not seal.strip():
            yield Problem("The seal that was given is empty.", "Give the hash that `tierbook day close` printed.")
        elif (place := known.get(seal.strip().lower())) is not None:
            yield from _changed_since(transaction, rows[place], rows[place + 1 :])
        else:
            cause = (
                f"The book does not have the seal {seal}: "
                f"its history was rewritten or cut off since that day was closed."
            )
            yield Problem(cause, "Check that the seal is whole and is this book's, then compare with a backup.")
