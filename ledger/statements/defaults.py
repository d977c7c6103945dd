"""Deals that the Depository reports as not settled are suspended (§47), and terminated if it gives them up (§49)."""

from collections import Counter
from datetime import date

from charts.correspondence import UNIDENTIFIED
from charts.rules import SUSPENDED
from ledger.model.movement import Movement
from ledger.model.progress import Progress
from ledger.sameness.figures import are_interchangeable
from ledger.statements import model
from ledger.statements.admission import Statement
from ledger.statements.choosing import chosen
from ledger.statements.matching import Matcher, path_to, take

_GIVEN_UP = ("cancelled", "rejected")


class Unsettled:
    """The lines of one pending statement or status advice, each with the deals that it can only mean."""

    def __init__(self, matcher: Matcher, report: Statement) -> None:
        self._matcher, self._report = matcher, report
        self._named = {progress.terms.id for line in report.lines for progress in matcher.named(line)}
        self._likeness = {line.id: self._like(line) for line in report.lines}
        self._twins = Counter(self._likeness.values())
        # The fills that earlier lines have reported.
        self._taken: set[Progress] = set()

    def _like(self, line: Movement) -> object:
        name = line.reference if self._matcher.named(line) else ""
        return line.isin, line.quantity, line.day, name, line.status in _GIVEN_UP

    def _deals(self, line: Movement) -> list[Progress]:
        matcher, twins = self._matcher, self._twins[self._likeness[line.id]]
        named = [one for one in matcher.named(line) if one.terms.name != UNIDENTIFIED]
        if not line.isin:
            # An advice that gives only a reference is about all the fills of that order.
            unfinished = [one for one in named if not one.finished] or named[-1:]
            is_one_order = len({(one.terms.name, one.terms.isin, one.terms.day) for one in unfinished}) == 1
            return unfinished if is_one_order else []
        if not named:
            fits = [fit for fit in matcher.by_figures(line) if not (fit.booked or fit.progress.terms.id in self._named)]
            return [fit.progress for fit in fits] if len(fits) <= twins else []
        if all(one.finished for one in named):
            return named
        like = [one for one in named if (one.terms.isin, one.remaining) == (line.isin, abs(line.quantity))]
        # Cancellations are repeated from day to day, so a fill that has already ended answers for one.
        ended = [one for one in like if one.finished and one.state not in ("settle", "cure") and one not in self._taken]
        if line.status in _GIVEN_UP and ended:
            return ended[:1]
        fits = [fit for fit in matcher.by_reference(line, named) if not (fit.booked or fit.progress in self._taken)]
        found = chosen(line, fits, twins)
        # The part that has settled may not be in the book yet, and can be cured when it comes.
        if len(fits) == 1 and abs(fits[0].quantity) > abs(line.quantity) and line.status not in _GIVEN_UP:
            found = fits
        in_default = (fit for fit in fits if fit.progress.state == SUSPENDED and len(found) == 1)
        same = [fit for fit in in_default if are_interchangeable([fit.progress, found[0].progress])]
        return [fit.progress for fit in same[:1] or found] or [one for one in like if one.finished][:1]

    def suspend(self, line: Movement) -> None:
        deals = self._deals(line)
        self._taken.update(deals if self._matcher.named(line) else ())
        _suspend(self._matcher, self._report, line, deals)


def _has_failed(report: Statement, line: Movement, due: date) -> bool:
    """A deal that is merely pending can still settle until its day is over."""
    if line.status == "failing":
        return (report.head.day or due) >= due
    return (report.head.day or due) > max(due, line.intended or due)


def _give_up(matcher: Matcher, report: Statement, line: Movement, progress: Progress) -> None:
    """A real Depository's cancelling of an instruction need not end the deal, unless it was already in default."""
    batch = matcher.batch
    wanted = ("terminate", "cancel", "annul", "fail") if batch.settings.has_local_depository else ("terminate",)
    name = next((name for name in wanted if name in progress.next_steps), "")
    if name and line.status == "cancelled":
        request = matcher.request(line, progress.terms.name)
        request.date = batch.settings.open_day(max(report.day, progress.last_day))
        take(batch, progress, (progress.next_steps[name],), request)
        batch.outcome.added += 1
    elif not progress.finished:
        batch.warn(
            f"The Depository reports {progress} as {line.status}.",
            "If that is final, book its cancel step.",
            line.origin,
        )


def _suspend(matcher: Matcher, report: Statement, line: Movement, deals: list[Progress]) -> None:
    batch = matcher.batch
    if not deals:
        what = f"pending {line}" if line.isin else f"status of '{line.reference}'"
        batch.warn(f"The {what} fits no one open operation.", "Nothing was booked for it.", line.origin)
        return
    if line.status in _GIVEN_UP:
        for progress in deals:
            _give_up(matcher, report, line, progress)
        return
    if report.head.kind == model.STATUS and line.status not in ("pending", "failing"):
        return
    for progress in deals:
        due = progress.terms.settlement_date
        if due and _has_failed(report, line, due) and (path := path_to(progress, (SUSPENDED,))):
            request = matcher.request(line, progress.terms.name)
            request.date = max(due, progress.last_day)
            if batch.settings.is_closed(request.date):
                request.date = batch.settings.open_day(max(request.date, report.day))
            take(batch, progress, path, request)
            batch.outcome.added += 1
