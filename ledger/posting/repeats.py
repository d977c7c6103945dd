"""Telling a step that is already booked from a new one, so that importing again changes nothing."""

from collections.abc import Iterator, Sequence
from operator import attrgetter

from ledger.posting.batch import Batch
from ledger.posting.progress import Progress
from ledger.posting.records import StepRecord
from ledger.posting.request import Request
from ledger.problems import refusal
from ledger.values import money, plain

_SHARED = ("settlement_date", "activity", "nature", "currency")
_FIGURES = (*_SHARED, "quantity", "counterparty", "running_number", "counterparty_running_number", "pledgee")
_given = attrgetter(*_FIGURES)


def differences(progress: Progress, request: Request, partial: bool) -> Iterator[tuple[str, object, object]]:
    """Field, booked value and requested value, wherever the request gives another figure than the operation has."""
    terms = progress.terms
    if request.isin and request.isin != terms.isin:
        yield "isin", terms.isin, request.isin
    if request.price is not None and plain(request.price) != terms.price:
        yield "price", terms.price, request.price
    if request.amount is not None and request.amount != money(terms.cents):
        yield "amount", money(terms.cents), request.amount
    for field, given in zip(_SHARED if partial else _FIGURES, _given(request), strict=False):
        if (given or given == 0) and given not in (
            getattr(terms, field),
            terms.pledgee if field == "counterparty" else None,
        ):
            yield field, getattr(terms, field), given


def _mismatch(progress: Progress, step: StepRecord, request: Request) -> tuple[str, object, object] | None:
    partial = step.name in progress.rules.partial_steps
    if step.day != request.date:
        return "date", step.day, request.date
    if partial and request.quantity not in (None, step.quantity):
        return "quantity", step.quantity, request.quantity
    if partial and step.client != request.client:
        return "client", step.client, request.client
    return next(differences(progress, request, partial), None)


def is_booked(batch: Batch, operations: Sequence[Progress], name: str, request: Request) -> bool:
    """Whether these operations, which share the request's key, already have the step. Other figures are refused."""
    for progress in operations:
        for step in progress.standing:
            if step.name != name:
                continue
            if name in progress.rules.partial_steps:
                if _is_booked_part(batch, progress, step, request):
                    return True
            elif mismatch := _mismatch(progress, step, request):
                field, booked, given = mismatch
                cause = f"{progress} already has its {name} step, with {field} {booked or 'empty'}, not {given}."
                raise refusal(cause, "Use another reference, or reverse the booked step first.", field)
            else:
                return True
    return batch.source is not None and _was_reversed(batch, operations, name, request)


def _is_booked_part(batch: Batch, progress: Progress, step: StepRecord, request: Request) -> bool:
    """A part has no key. One like it from another file is the same part only if there is no room for a second."""
    if batch.source is None or step.source_id == batch.source.id or _mismatch(progress, step, request):
        return False
    if step.quantity > progress.remaining:
        return True
    cause = f"{progress} already had a like {step.name} of {step.quantity:,} from elsewhere; this one was booked too."
    batch.warn(cause, "Reverse it if they are the same.", request.origin)
    return False


def _was_reversed(batch: Batch, operations: Sequence[Progress], name: str, request: Request) -> bool:
    """A file that still holds a row that was reversed as a mistake must not bring it back."""
    for progress in operations:
        if len(progress.steps) == len(progress.standing) or (progress.void and not all(o.void for o in operations)):
            continue
        for step in progress.steps:
            if step.name == name and step not in progress.standing and not _mismatch(progress, step, request):
                cause = f"The {name} step of {progress} was booked and then reversed, and was not booked again."
                batch.warn(cause, "If it is right after all, book it with `tierbook post` or the desk.", request.origin)
                return True
    return False
