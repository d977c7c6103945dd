"""The firm's bank accounts with whose money each holds, and the accounts from which clients pay."""

import re

from sqlalchemy import select

from ledger.controls.users import SUPERVISOR, has_second_person, require
from ledger.evidence import trail
from ledger.master_data import details
from ledger.master_data.clients import find_client
from ledger.problems import Problem, listed, refusal
from ledger.storage.tables import bank_account, bank_entry, bank_match, bank_statement, client_iban
from ledger.transaction import Transaction
from ledger.values import account_number

SUBJECT, OF_CLIENT = "bank-account", "client-iban"


def linked(transaction: Transaction) -> dict[str, str]:
    """Each account's type of activity: the firm's own, or the usual one for all clients' money."""
    return {row.iban: row.activity for row in transaction.execute(select(bank_account).order_by(bank_account.c.iban))}


def _checked(text: str) -> tuple[str, list[Problem]]:
    from stdnum import iban

    number = account_number(text)
    if not re.fullmatch("[A-Z0-9./-]{1,34}", number):
        raise refusal(f"{text!r} is not an account's number.", "Give the IBAN as the bank writes it.", "iban")
    doubt = Problem(f"{number} is not a valid IBAN.", "Check it against the bank's papers.")
    return number, [] if iban.is_valid(number) else [doubt]


def link_bank_account(transaction: Transaction, iban: str, activity: str) -> list[Problem]:
    """Returns warnings."""
    require(transaction, SUPERVISOR, "linking a bank account")
    (number, warnings), settings = _checked(iban), transaction.settings
    settings.check_general_account(activity := activity or settings.usual_activity, settings.usual_nature)
    activity = activity if activity == settings.codes.activity("own") else settings.usual_activity
    if (before := linked(transaction).get(number)) == activity:
        return warnings
    matched = (
        select(bank_match.c.step_id)
        .select_from(bank_match.join(bank_entry).join(bank_statement))
        .where(bank_statement.c.account == number)
    )
    if before and transaction.scalar(matched.limit(1)):
        cause = f"Entries of {number} have been matched with the money of activity {before}."
        raise refusal(cause, "Keep the link, and put any wrong booking right by reversing it.", "activity")
    transaction.execute(bank_account.delete().where(bank_account.c.iban == number))
    transaction.execute(bank_account.insert().values(iban=number, activity=activity))
    trail.record(transaction, SUBJECT, number, "link", {"activity": before} if before else None, {"activity": activity})
    return warnings


def unlink_bank_account(transaction: Transaction, iban: str) -> None:
    """Its statements are kept, and count again if it is linked again."""
    require(transaction, SUPERVISOR, "unlinking a bank account")
    if (before := linked(transaction).get(number := account_number(iban))) is None:
        raise refusal(f"{number} is not linked.", "`tierbook cash links` shows those that are.", "iban")
    transaction.execute(bank_account.delete().where(bank_account.c.iban == number))
    trail.record(transaction, SUBJECT, number, "unlink", {"activity": before}, None)


def clients_ibans(transaction: Transaction, client: str = "") -> dict[str, list[str]]:
    found: dict[str, list[str]] = {}
    query = select(client_iban).order_by(client_iban.c.iban)
    for row in transaction.execute(query.where(client_iban.c.client == client) if client else query):
        found.setdefault(row.client, []).append(row.iban)
    return found


def set_ibans(transaction: Transaction, client: str, given: str, adds: bool = False) -> list[Problem] | None:
    """`given` has commas between them, or is `none`. Returns warnings, or None if nothing changes."""
    find_client(transaction, client)
    checked = [_checked(text) for text in re.split("[,;]", given) if text.strip().lower() not in ("", "none")]
    before = clients_ibans(transaction, client).get(client, [])
    if (after := sorted({*(number for number, _ in checked), *before * adds})) == before:
        return None
    transaction.execute(client_iban.delete().where(client_iban.c.client == client))
    others = select(client_iban.c.client).where(client_iban.c.iban.in_(after)).distinct()
    sharing = list(transaction.execute(others).scalars())
    transaction.direct.insert(client_iban, [(client, number) for number in after])
    details.note_change(transaction, details.CLIENT, client, "iban", ", ".join(before), ", ".join(after))
    states = ({"ibans": some} if some else None for some in (before, after))
    trail.record(transaction, OF_CLIENT, client, "set", *states)
    shared = Problem(f"{client} shares an IBAN with {listed(sharing)}, so money from it is assigned by hand.")
    return [*(one for _, warnings in checked for one in warnings), *[shared] * bool(sharing)]


def add_ibans(transaction: Transaction, client: str, given: str, is_new: bool) -> list[Problem] | None:
    """For a client whom the book had, that is a change, which may have to wait for a second person."""
    if is_new or not has_second_person(transaction):
        return set_ibans(transaction, client, given, adds=True)
    known = clients_ibans(transaction, client).get(client, [])
    if any(account_number(text) not in ("", "NONE", *known) for text in re.split("[,;]", given)):
        remedy = f"Leave it out here, and run `tierbook clients change {client} --iban …`."
        raise refusal(f"A new IBAN of {client} takes a second person.", remedy, "iban")
    return None
