"""Approving or rejecting what waits for a second person."""

from collections.abc import Iterable
from typing import Any

from ledger.controls import held_back
from ledger.controls.four_eyes import Controlled
from ledger.controls.held_back import APPROVE, REJECT, HeldBack
from ledger.controls.reasons import FOR_SUPERVISORS, LOOSENING
from ledger.controls.users import CLERK, SUPERVISOR, has_role, require
from ledger.outcome import Outcome
from ledger.problems import listed, refusal
from ledger.storage.postgres import may_write_controls
from ledger.transaction import Transaction
from ledger.values import check_reason


def _find(transaction: Transaction, number: int) -> HeldBack:
    found = next((one for one in held_back.waiting(transaction) if one.id == number), None)
    if found is None:
        raise refusal(f"Nothing waits as number {number}.", "`tierbook approvals list` shows what does.")
    return found


def approve(transaction: Transaction, number: int, bookings: Iterable[Controlled[..., Any]]) -> Outcome:
    """Book it against the book as it now is, with every check. It is recorded as its maker's, approved by this user."""
    held, approver = _find(transaction, number), transaction.user
    if approver == held.maker:
        raise refusal(f"{approver} made number {number}, and cannot also approve it.", "Ask a colleague.")
    if not has_role(transaction, held.maker, CLERK):
        raise refusal(f"Its maker, {held.maker}, may no longer book.", "Reject it, and have it made anew.")
    if LOOSENING in held.reasons and not may_write_controls(transaction.connection):
        held_back.decide(transaction, number, APPROVE, steps=held_back.CONSENT)
        return Outcome(other_change=f"Your login cannot change the controls, so {held.maker} must now repeat it.")
    booking = {one.action: one for one in bookings}[held.action]
    transaction.user, transaction.approver, transaction.sensitive = held.maker, approver, {}
    try:
        outcome = booking.carry_out(transaction, held.arguments)
    finally:
        transaction.user, transaction.approver = approver, ""
    if not has_role(transaction, held.maker, SUPERVISOR):
        for reason in FOR_SUPERVISORS & transaction.sensitive.keys():
            require(transaction, SUPERVISOR, f"approving a clerk's {reason}")
    held_back.decide(transaction, number, APPROVE, steps=outcome.steps)
    # As it is now, which need not be as it was when it was asked for.
    outcome.understood = (
        listed((one for some in transaction.sensitive.values() for one in some), most=100) or held.summary
    )
    return outcome


def reject(transaction: Transaction, number: int, reason: str) -> None:
    """Its maker may withdraw it in the same way."""
    check_reason(reason)
    held_back.decide(transaction, _find(transaction, number).id, REJECT, reason)
