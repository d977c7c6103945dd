"""When a reference may come again. A number that someone else gave is unique only within its own source."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import timedelta

from charts.correspondence import UNIDENTIFIED
from charts.rules import Operation
from ledger.model.movement import Movement
from ledger.model.progress import Progress
from ledger.model.request import Request
from ledger.problems import refusal
from ledger.sameness.figures import differences, is_far_from

_CORRECTED_WITHIN = timedelta(31)


def _is_elsewhere(progress: Progress, request: Request) -> bool:
    """A correction may change the day or the security, but what has changed both is something else."""
    return request.date != progress.terms.day and request.isin not in ("", progress.terms.isin)


def reuse(progress: Progress, request: Request, by_hand: bool) -> str | None:
    """None if the request may be a correction of the operation. Otherwise it is another, perhaps with a warning."""
    terms = progress.terms
    if terms.name == "opening" and request.isin == terms.isin:
        return None  # An account opens once, whatever day a later copy of the file gives.
    if progress.finished and progress.last_day < request.date:
        unlike = list(differences(progress, replace(request, settlement_date=None)))
        is_near = request.date - terms.day <= _CORRECTED_WITHIN and not progress.rules.market
        if unlike and not (is_near and {one.field for one in unlike}.isdisjoint(("isin", "counterparty"))):
            return ""
        figures = unlike[0] if unlike else "the same figures"
        return f"{progress} was booked on {terms.day} with {figures}. This was booked as another."
    if _is_elsewhere(progress, request):
        return ""
    # One paper, such as a certificate of inheritance, may cover several securities and several heirs.
    parties = {one.field for one in differences(progress, request)} & {"isin", "counterparty"}
    if by_hand and parties and not progress.rules.market and not progress.rules.is_cash_only:
        return f"The book has {progress} with another {' and '.join(sorted(parties))}. This was booked beside it."
    return None


def is_resent_otherwise(progress: Progress, request: Request, rules: Operation) -> bool:
    """Whether a trade differs from the booked one only in its client or its market, as a corrected one would."""
    is_same_side = bool(rules.market and progress.rules.market) and bool(rules.reserves) == bool(
        progress.rules.reserves
    )
    figures = replace(request, activity="", running_number=None)
    return is_same_side and request.date == progress.terms.day and not any(differences(progress, figures))


def check_not_standing(request: Request, rules: Operation, named: Sequence[Progress]) -> None:
    """What was reversed on a later day still stands on the days between, where its replacement would double it."""
    for progress in named:
        if not progress.void or max(progress.terms.day, request.date) >= progress.last_day:
            continue
        if request.numbered_by_document and progress.steps[0].document != request.document:
            continue
        if progress.terms.name == UNIDENTIFIED and rules.market:
            # A trade brings nothing in before it settles, and must keep its own day.
            continue
        if (
            progress.rules is rules and not _is_elsewhere(progress, request)
        ) or request.isin == progress.terms.isin != "":
            cause = (
                f"{progress} stands until its reversal on {progress.last_day}, "
                f"so booking it anew on {request.date} would leave it in the book twice on the days between."
            )
            raise refusal(cause, f"Date it {progress.last_day} or later.", "date")


def check_not_received(request: Request, isin: str, quantity: int | None, named: Sequence[Progress]) -> None:
    """A receipt that a statement has already put in 243 must not reach 21 a second time from paper."""
    for other in named:
        terms = other.terms
        is_past = other.finished and other.last_day < request.date and terms.quantity != quantity
        if terms.name == UNIDENTIFIED and terms.isin == isin and not other.void and not is_past:
            cause = f"{terms.reference} has already been received, into account 243."
            remedy = (
                f"Match it with `tierbook breaks match`, or give it to its owner with the assign step of {terms.name}."
            )
            raise refusal(cause, f"{remedy} If this is one more, give --another.", "reference")


def is_past(progress: Progress, movement: Movement) -> bool:
    """Whether the operation merely had this reference before. One with the same figures may be it, misdated."""
    terms = progress.terms
    is_over = progress.finished and progress.last_day < movement.day and not movement.reversal
    is_unconfirmed = progress.standing[-1].source_id is None if progress.standing else False
    is_like = terms.isin == movement.isin and (
        abs(movement.quantity) in (terms.quantity, progress.remaining) or is_unconfirmed or bool(movement.part)
    )
    return is_over and bool(movement.isin) and not is_like


def is_coincidence(progress: Progress, movement: Movement) -> bool:
    """Whether a number of the Depository's own merely equals the operation's reference."""
    due = progress.terms.settlement_date
    is_early = due is not None and due > movement.day and not movement.status
    return is_early or is_far_from(movement, progress)
