"""Erasing a former client's details. Every entry stays as it is, under the client's code."""

from sqlalchemy import select

from ledger.controls.users import SUPERVISOR, require
from ledger.evidence import trail
from ledger.master_data import clients, details
from ledger.master_data.bank_accounts import set_ibans
from ledger.problems import refusal
from ledger.storage.tables import client, detail, personal_account
from ledger.storage.tables import trail as lines
from ledger.transaction import Transaction
from ledger.values import folded

ERASE, ERASED = "erase", "Erased"


def erased(transaction: Transaction) -> set[str]:
    return set(
        transaction.execute(select(lines.c.key).where(lines.c.subject == "client", lines.c.action == ERASE)).scalars()
    )


def erase_client(transaction: Transaction, code: str) -> None:
    require(transaction, SUPERVISOR, "erasing a client")
    clients.find_client(transaction, code)
    own = personal_account.c.client == code, personal_account.c.closed.is_(None)
    if transaction.scalar(select(personal_account.c.running_number).where(*own).limit(1)):
        remedy = f"Close each first, with `tierbook accounts close {code}`."
        raise refusal(f"{code} still has an open personal account.", remedy, "client")
    if transaction.connection.dialect.name == "sqlite":
        transaction.connection.exec_driver_sql("PRAGMA secure_delete=ON")
    set_ibans(transaction, code, "none")
    theirs, name = (detail.c.subject == details.CLIENT, detail.c.key == code), f"{details.CLIENT} {code}"
    before, dated = clients.state_of(transaction, code), details.states(transaction, *theirs).get(name)
    transaction.execute(detail.delete().where(*theirs))
    blank = {"name": ERASED, "folded_name": folded(f"{code} {ERASED}"), "personal_code": "", "salt": ""}
    transaction.execute(client.update().where(client.c.client == code).values(blank))
    if dated:
        trail.record(transaction, details.SUBJECT, name, ERASE, dated, None)
    clients.record_change(transaction, code, ERASE, before)
