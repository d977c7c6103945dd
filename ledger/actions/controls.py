"""Changes that book nothing, and yet wait for a second person where there is one: to controls, breaks and clients."""

from collections.abc import Mapping
from dataclasses import asdict, replace
from datetime import date
from typing import Any

from ledger.controls import held_back
from ledger.controls.four_eyes import controlled
from ledger.controls.reasons import EXPLANATION, IDENTITY, LOOSENING
from ledger.controls.users import AUDITOR, ROLES, has_second_person, roles, set_role
from ledger.master_data import bank_accounts, clients, details, erasing, freezes, personal_codes, setting_changes
from ledger.outcome import Outcome
from ledger.problems import refusal
from ledger.reconciliation.breaks import annotate
from ledger.transaction import Transaction

_WHO = ("name", "ownership", "personal_code")


def _done(transaction: Transaction, what: str, reason: str, waits: object) -> Outcome:
    if waits:
        transaction.sensitive.setdefault(reason, []).append(what)
    return Outcome(other_change="Done.")


@controlled("setting", dict)
def change_setting(transaction: Transaction, name: str, value: str) -> Outcome:
    has_second, old = has_second_person(transaction), transaction.settings
    setting_changes.change_setting(transaction, name, value)
    loosens = transaction.settings.is_looser_than(old)
    return _done(transaction, f"{name} from '{old.values[name]}' to '{value}'", LOOSENING, has_second and loosens)


@controlled("role", dict)
def change_role(transaction: Transaction, name: str, role: str | None) -> Outcome:
    """More rights loosen the controls, and so does being left without a second person."""
    has_second, old = has_second_person(transaction), roles(transaction).get(name)
    set_role(transaction, name, role)
    loosens = ROLES.index(role or AUDITOR) > ROLES.index(old or AUDITOR) or not has_second_person(transaction)
    return _done(
        transaction, f"{name} from {old or 'no user'} to {role or 'no user'}", LOOSENING, has_second and loosens
    )


@controlled("unlink-bank", dict)
def unlink_bank_account(transaction: Transaction, iban: str) -> Outcome:
    bank_accounts.unlink_bank_account(transaction, iban)
    return _done(transaction, f"unlinking {iban}", LOOSENING, has_second_person(transaction))


@controlled("explain", dict)
def explain_break(transaction: Transaction, identifier: str, note: str, day: date | None, owner: str = "") -> Outcome:
    found, settings = annotate(transaction, identifier, owner, note, True, day), transaction.settings
    is_large = abs(found.difference) > (settings.largest_cents if found.currency else settings.largest_quantity)
    return _done(transaction, f"{found} Explained as: {note}", EXPLANATION, is_large and has_second_person(transaction))


@controlled("unfreeze", dict)
def unfreeze(transaction: Transaction, client: str, since: date) -> Outcome:
    freezes.unfreeze(transaction, client, since)
    return _done(transaction, f"lifting the freeze of {client} from {since}", IDENTITY, has_second_person(transaction))


@controlled("erase", dict)
def erase_client(transaction: Transaction, client: str) -> Outcome:
    for one in held_back.waiting(transaction):
        if (one.action, one.arguments.get("client")) == ("change-client", client):
            raise refusal(f"A change of {client} waits, as number {one.id}.", "Reject it first.", "client")
    erasing.erase_client(transaction, client)
    return _done(transaction, f"erasing the details of {client}", IDENTITY, has_second_person(transaction))


@controlled("change-client", dict)
def change_client_held(
    transaction: Transaction, client: str, changes: dict[str, str | int], since: date, iban: str | None, held_code: str
) -> Outcome:
    given: dict[str, Any] = changes | (
        {"personal_code": personal_codes.held(transaction, held_code)} if held_code else {}
    )
    old, accounts = clients.find_client(transaction, client, since), bank_accounts.clients_ibans(transaction, client)
    new, found = replace(old, **given), None if iban is None else bank_accounts.set_ibans(transaction, client, iban)
    warnings = (found or []) + (clients.change_client(transaction, new, since) if new != old or iban is None else [])
    differing = {
        name: (getattr(old, name), value) for name, value in asdict(new).items() if getattr(old, name) != value
    }
    said = [
        f"the {name.replace('_', ' ')}" if name in details.PRIVATE else f"{name} from '{before}' to '{after}'"
        for name, (before, after) in differing.items()
    ]
    said += [f"IBAN from '{', '.join(accounts.get(client, []))}' to '{iban}'"] * (found is not None)
    if not said:
        raise refusal(f"That is what the book already has for {client}.", "Give what should change.", "iban")
    waits = (found is not None or differing.keys() & _WHO) and has_second_person(transaction)
    outcome = _done(transaction, f"{client} from {since}: {', '.join(said)}", IDENTITY, waits)
    if "personal_code" in differing:
        outcome.remark = f"The personal code goes from '{old.personal_code}' to '{new.personal_code}'."
    outcome.warnings = warnings
    return outcome


def change_client(
    transaction: Transaction, client: str, changes: Mapping[str, Any], since: date, iban: str | None = None
) -> Outcome:
    """Only the given fields change, so that an approval never undoes what a colleague has changed meanwhile."""
    held = personal_codes.hold(transaction, changes["personal_code"]) if "personal_code" in changes else ""
    others = {name: value for name, value in changes.items() if name != "personal_code"}
    outcome = change_client_held(transaction, client, others, since, iban, held)
    held_back.drop_codes(transaction)
    return outcome
