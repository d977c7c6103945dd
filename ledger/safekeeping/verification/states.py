"""Holding master data and kept statements against their last lines in the trail."""

from collections.abc import Collection, Iterator, Mapping
from datetime import date
from functools import partial

from sqlalchemy import func, select

from ledger.bank import archive as bank
from ledger.controls import held_back
from ledger.controls.users import roles
from ledger.entitlements import register
from ledger.evidence.trail import State, as_text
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
from ledger.safekeeping.verification.hashes import RESTORE
from ledger.safekeeping.verification.scope import TOUCHED_ACCOUNTS, Scope, changed_keys, few
from ledger.statements.archive import statement_states
from ledger.storage import tables
from ledger.storage.tables.columns import among
from ledger.transaction import Transaction
from ledger.values import folded

States = Mapping[str, State]
# A subject, the keys that are looked at or None for all, and their present states.
_Held = tuple[str, Collection[str] | None, States]


def _rules(transaction: Transaction) -> dict[str, States]:
    """What is small and bears on every booking is checked whole, whatever the scope."""
    codes, run = transaction.settings.codes, transaction.execute
    return {
        "security": securities.states(transaction),
        "setting": {row.name: {"value": row.value} for row in run(select(tables.setting))},
        "codes": {name: list_state(codes.codes, name) for name in codes.loaded},
        "user": {name: {"role": role} for name, role in roles(transaction).items()},
        "withdrawal": {str(old): {"withdrawn_by": new} for old, new in run(select(tables.withdrawal))},
        tickers.SUBJECT: {name: {"isin": isin} for name, isin in tickers.all_tickers(transaction).items()},
        layouts.SUBJECT: {name: layouts.state_of(one) for name, one in layouts.all_layouts(transaction).items()},
        tariffs.SUBJECT: tariffs.states(transaction),
        bank_accounts.SUBJECT: {iban: {"activity": code} for iban, code in bank_accounts.linked(transaction).items()},
        tax_rates.SUBJECT: tax_rates.states(transaction),
        auctions.DEBT_TERMS: auctions.states(transaction, auctions.DEBT_TERMS),
        "general-account": {row.identifier: row._asdict() for row in run(select(tables.general_account))},
    }


def _clients_in(transaction: Transaction, scope: Scope) -> set[str] | None:
    """Those whose data has changed, and those whose accounts have moved."""
    changed = [changed_keys(transaction, scope, one) for one in ("client", bank_accounts.OF_CLIENT, details.SUBJECT)]
    own, banked, dated = changed
    if own is None or banked is None or dated is None:
        return None
    moved = select(tables.account.c.client).where(tables.account.c.id.in_(TOUCHED_ACCOUNTS)).params(day=scope.day)
    named = (code for subject, _, code in (key.partition(" ") for key in dated) if subject == details.CLIENT)
    return few({*own, *banked, *named, *transaction.execute(moved).scalars()} - {""})


def _of_clients(transaction: Transaction, scope: Scope) -> Iterator[_Held]:
    codes, detail = _clients_in(transaction, scope), tables.detail
    yield "client", codes, clients.states_among(transaction, codes)
    ibans = bank_accounts.clients_ibans(transaction).items()
    yield (
        bank_accounts.OF_CLIENT,
        codes,
        {code: {"ibans": some} for code, some in ibans if codes is None or code in codes},
    )
    if codes is None:
        yield details.SUBJECT, None, details.states(transaction)
        return
    dated = changed_keys(transaction, scope, details.SUBJECT) or ()
    isins = {isin for subject, _, isin in (key.partition(" ") for key in dated) if subject == details.SECURITY}
    for subject, keys in ((details.CLIENT, codes), (details.SECURITY, isins)):
        present = details.states(transaction, detail.c.subject == subject, detail.c.key.in_(keys))
        yield details.SUBJECT, [f"{subject} {key}" for key in keys], present


def _numbers(keys: Collection[str] | None) -> list[int] | None:
    """Of keys such as B12 and V7."""
    return None if keys is None else [int(key[1:]) for key in keys]


def _histories(transaction: Transaction, scope: Scope) -> Iterator[_Held]:
    """What grows day by day."""
    changed, since = partial(changed_keys, transaction, scope), scope.checkpoint
    for subject, states, first in (
        ("statement", statement_states, since.statement),
        (bank.STATEMENT, bank.statement_states, since.bank_statement),
    ):
        keys = changed(subject) if first else None
        present = states(transaction, 0 if keys is None else first)
        yield subject, keys, present
    keys = changed(bank.MATCH)
    yield bank.MATCH, keys, bank.match_states(transaction, *among(tables.bank_match.c.entry_id, _numbers(keys)))
    keys = changed(register.SUBJECT)
    yield register.SUBJECT, keys, register.states(transaction, *among(tables.entitlement.c.event_id, _numbers(keys)))
    keys = changed(prices.SUBJECT)
    present = prices.states(transaction, None if keys is None else {date.fromisoformat(key[-10:]) for key in keys})
    yield prices.SUBJECT, keys, present if keys is None else {key: present[key] for key in present.keys() & keys}
    for subject in (one for one in auctions.SUBJECTS if one != auctions.DEBT_TERMS and changed(one) != set()):
        yield subject, None, auctions.states(transaction, subject)


def _differences(
    transaction: Transaction, subject: str, keys: Collection[str] | None, present: States
) -> Iterator[Problem]:
    rows = tables.trail
    if keys is None:
        lines = select(rows.c.key, rows.c.after).where(rows.c.subject == subject).order_by(rows.c.id)
    else:
        last = select(func.max(rows.c.id)).where(rows.c.subject == subject, rows.c.key.in_(keys)).group_by(rows.c.key)
        lines = select(rows.c.key, rows.c.after).where(rows.c.id.in_(last))
    recorded = {row[0]: row[1] for row in transaction.execute(lines.execution_options(yield_per=2000))}
    for key, state in present.items():
        if recorded.pop(key, "") != as_text(state):
            yield Problem(f"The {subject} '{key}' differs from its last change in the audit trail.", RESTORE)
    for key in (key for key, after in recorded.items() if after):
        yield Problem(f"The {subject} '{key}' is in the audit trail but not in the book.", RESTORE)


def state_problems(transaction: Transaction, scope: Scope) -> Iterator[Problem]:
    for subject, present in _rules(transaction).items():
        yield from _differences(transaction, subject, None, present)
    for some in (_of_clients, _histories):
        for held in some(transaction, scope):
            yield from _differences(transaction, *held)


def search_problems(transaction: Transaction, scope: Scope) -> Iterator[Problem]:
    """What the trail's states leave out: the names that searches go by, and the codes that wait for approval."""
    codes = changed_keys(transaction, scope, "client")
    for row in transaction.execute(select(tables.client).where(*among(tables.client.c.client, codes))):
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
