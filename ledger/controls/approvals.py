"""Approving or rejecting what waits for a second person."""

from collections.abc import Iterable
from typing import Any

from ledger.controls import proposals
from ledger.controls.four_eyes import Controlled
from ledger.controls.proposals import APPROVE, REJECT, Proposal
from ledger.controls.reasons import FOR_SUPERVISORS
from ledger.controls.users import CLERK, SUPERVISOR, has_role, require
from ledger.outcome import Outcome
from ledger.problems import refusal
from ledger.transaction import Transaction
from ledger.values import check_reason


def _find(transaction: Transaction, number: int) -> Proposal:
    found = next((one for one in proposals.waiting(transaction) if one.id == number), None)
    if found is None:
        raise refusal(f"Nothing waits as number {number}.", "`tierbook approvals list` shows what does.")
    return found


def approve(transaction: Transaction, number: int, bookings: Iterable[Controlled[..., Any]]) -> Outcome:
    """Book it against the book as it now is, with every check. It is recorded as its maker's, approved by this user."""
    proposal, approver = _find(transaction, number), transaction.user
    if approver == proposal.maker:
        raise refusal(f"{approver} made number {number}, and cannot also approve it.", "Ask a colleague.")
    if not has_role(transaction, proposal.maker, CLERK):
        raise refusal(f"Its maker, {proposal.maker}, may no longer book.", "Reject it, and have it made anew.")
    booking = {one.action: one for one in bookings}[proposal.action]
    transaction.user, transaction.approver, transaction.sensitive = proposal.maker, approver, {}
    try:
        outcome = booking.carry_out(transaction, proposal.arguments)
    finally:
        transaction.user, transaction.approver = approver, ""
    if not has_role(transaction, proposal.maker, SUPERVISOR):
        for reason in FOR_SUPERVISORS & transaction.sensitive.keys():
            require(transaction, SUPERVISOR, f"approving a clerk's {reason}")
    proposals.decide(transaction, number, APPROVE, steps=outcome.steps)
    return outcome


def reject(transaction: Transaction, number: int, reason: str) -> None:
    """Its maker may withdraw it in the same way."""
    check_reason(reason)
    proposals.decide(transaction, _find(transaction, number).id, REJECT, reason)
