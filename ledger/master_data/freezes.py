"""Freezing all that a client has, as on a death."""

from datetime import date

from ledger.controls.users import SUPERVISOR, require
from ledger.master_data import details
from ledger.master_data.clients import find_client
from ledger.problems import refusal
from ledger.storage.tables import detail
from ledger.transaction import Transaction
from ledger.values import check_reason, check_text


def frozen_on(transaction: Transaction, day: date) -> dict[str, str]:
    """By client, why."""
    found = details.values_on(transaction, details.CLIENT, day, detail.c.field == "frozen")
    return {code: fields["frozen"] for code, fields in found.items() if fields["frozen"]}


def ever_frozen(transaction: Transaction) -> set[str]:
    return set(details.values_on(transaction, details.CLIENT, None, detail.c.field == "frozen"))


def _set(transaction: Transaction, code: str, reason: str, since: date) -> None:
    find_client(transaction, code)
    transaction.settings.check_open(since)
    if bool(old := frozen_on(transaction, since).get(code, "")) == bool(reason):
        raise refusal(
            f"{code} is {'already' if old else 'not'} frozen on {since}.", "Check the client and the date.", "client"
        )
    details.record(transaction, details.CLIENT, code, {"frozen": (old, reason)}, since)


def freeze(transaction: Transaction, code: str, reason: str, since: date) -> None:
    check_reason(reason)
    check_text(reason, "reason", 200)
    _set(transaction, code, reason, since)


def unfreeze(transaction: Transaction, code: str, since: date) -> None:
    require(transaction, SUPERVISOR, "lifting a freeze")
    _set(transaction, code, "", since)
