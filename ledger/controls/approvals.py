"""Approving or rejecting what waits for a second person."""

import ledger.actions
import ledger.events.booking  # noqa: F401  Each registers the bookings that it can hold back.
from ledger import trail
from ledger.controls import four_eyes
from ledger.controls.four_eyes import SUBJECT, Proposal
from ledger.controls.users import CLERK, SUPERVISOR, has_role, require
from ledger.outcome import Outcome
from ledger.posting.sensitive import FOR_SUPERVISORS
from ledger.problems import refusal
from ledger.reports.report import Report, listing
from ledger.transaction import Transaction
from ledger.values import check_reason


def _find(transaction: Transaction, number: int) -> Proposal:
    found = next((one for one in four_eyes.waiting(transaction) if one.id == number), None)
    if found is None:
        raise refusal(f"Nothing waits as number {number}.", "`tierbook approvals list` shows what does.")
    return found


def approve(transaction: Transaction, number: int) -> Outcome:
    """Book it against the book as it now is, with every check. It is recorded as its maker's, approved by this user."""
    proposal, approver = _find(transaction, number), transaction.user
    if approver == proposal.maker:
        raise refusal(f"{approver} made number {number}, and cannot also approve it.", "Ask a colleague.")
    if not has_role(transaction, proposal.maker, CLERK):
        raise refusal(f"Its maker, {proposal.maker}, may no longer book.", "Reject it, and have it made anew.")
    arguments = {
        name: four_eyes.adapters(proposal.action)[name].validate_python(value)
        for name, value in proposal.arguments.items()
    }
    transaction.user, transaction.approver, transaction.sensitive = proposal.maker, approver, {}
    try:
        outcome = four_eyes.outcome_of(four_eyes.ACTIONS[proposal.action](transaction, **arguments))
    finally:
        transaction.user, transaction.approver = approver, ""
    if not has_role(transaction, proposal.maker, SUPERVISOR):
        for reason in FOR_SUPERVISORS & transaction.sensitive.keys():
            require(transaction, SUPERVISOR, f"approving a clerk's {reason}")
    trail.record(
        transaction, SUBJECT, str(number), "approve", None, {"steps": [outcome.steps.start, len(outcome.steps)]}
    )
    return outcome


def reject(transaction: Transaction, number: int, reason: str) -> None:
    """Its maker may withdraw it in the same way."""
    check_reason(reason)
    trail.record(transaction, SUBJECT, str(_find(transaction, number).id), "reject", None, {"reason": reason})


def approvals(transaction: Transaction) -> Report:
    rows = [
        one._asdict() | {"why": ", ".join(one.reasons), "what": one.summary} for one in four_eyes.waiting(transaction)
    ]
    return listing("Waiting for a second person", "id% maker why what made_at", rows, "Nothing waits for approval.")
