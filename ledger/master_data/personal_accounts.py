"""Opening and closing a client's personal accounts, which §10 tells apart by running numbers."""

from datetime import date

from sqlalchemy import func, or_, select

from ledger.master_data import clients
from ledger.master_data.owners import find_owner
from ledger.problems import listed, refusal
from ledger.storage.tables import FOREVER, account, operation, personal_account, span
from ledger.transaction import Transaction
from ledger.values import check_text


def open_account(transaction: Transaction, code: str, day: date, purpose: str = "") -> int:
    """Returns the new running number. A closed account's number is never used again."""
    number = max(find_owner(transaction, code).accounts) + 1
    transaction.settings.check_open(day)
    check_text(purpose, "purpose")
    before = clients.state_of(transaction, code)
    transaction.execute(
        personal_account.insert().values(client=code, running_number=number, opened=day, purpose=purpose)
    )
    clients.record_change(transaction, code, "open-account", before)
    return number


def close_account(transaction: Transaction, code: str, number: int | None, day: date) -> int:
    owner = find_owner(transaction, code)
    still_open = [running for running, (_, closed) in owner.accounts.items() if not closed]
    if number is None and len(still_open) > 1:
        cause = f"{code} has the personal accounts {listed(map(str, still_open))}."
        raise refusal(cause, "Say which one to close.", "running_number")
    number = number or owner.usual_number
    transaction.settings.check_open(day)
    owner.check_open(number, day)
    name = f"Personal account no. {number} of {code}"
    # A client's money belongs to no one account, so it holds up only the closing of the last.
    own = (account.c.client == code, account.c.running_number.in_((number, 0) if len(still_open) == 1 else (number,)))
    party = or_(
        (operation.c.client == code) & (operation.c.running_number == number),
        (operation.c.counterparty == code) & (operation.c.counterparty_running_number == number),
    )
    unfinished = select(operation.c.reference).where(
        operation.c.id.in_(select(span.c.operation_id).where(span.c.closed == FOREVER))
    )
    if references := transaction.execute(unfinished.where(party)).scalars().all():
        raise refusal(
            f"{name} has open operations: {listed(references)}.", "Finish or cancel them first.", "running_number"
        )
    if (
        assets := transaction.execute(select(account.c.asset).where(*own, account.c.balance != 0).distinct())
        .scalars()
        .all()
    ):
        raise refusal(
            f"{name} still has a balance in {listed(assets)}.", "Transfer or pay it out first.", "running_number"
        )
    if (last_day := transaction.scalar(select(func.max(account.c.last_day)).where(*own))) and last_day > day:
        raise refusal(f"{name} has entries until {last_day}.", "Close it on that day or later.", "date")
    before = clients.state_of(transaction, code)
    chosen = (personal_account.c.client == code, personal_account.c.running_number == number)
    transaction.execute(personal_account.update().where(*chosen).values(closed=day))
    clients.record_change(transaction, code, "close-account", before)
    return number
