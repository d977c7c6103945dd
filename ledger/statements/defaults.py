"""Deals that the Depository reports as not settled are suspended (§47), and terminated if it gives them up (§49)."""

from collections import Counter

from charts.rules import SUSPENDED
from ledger.posting.progress import Progress
from ledger.statements import model
from ledger.statements.admission import Movement, Statement
from ledger.statements.matching import Matcher, path_to, take

_GIVEN_UP = ("cancelled", "rejected")


class Unsettled:
    """The lines of one pending statement or status advice, each with the deals that it can only mean."""

    def __init__(self, matcher: Matcher, report: Statement) -> None:
        self._matcher, self._report = matcher, report
        self._named = {progress.terms.id for line in report.lines for progress in matcher.named(line)}
        self._likeness = {line.id: self._like(line) for line in report.lines}
        self._twins = Counter(self._likeness.values())

    def _like(self, line: Movement) -> object:
        name = line.reference if self._matcher.named(line) else ""
        return line.isin, line.quantity, line.day, name, line.status in _GIVEN_UP

    def _deals(self, line: Movement) -> list[Progress]:
        matcher, twins = self._matcher, self._twins[self._likeness[line.id]]
        named = matcher.named(line)
        if not line.isin:
            return named if len(named) == 1 else []
        if not named:
            fits = [fit for fit in matcher.by_figures(line) if not (fit.booked or fit.progress.terms.id in self._named)]
            return [fit.progress for fit in fits] if len(fits) <= twins else []
        fits = [fit for fit in matcher.by_reference(line, named) if not fit.booked]
        if not fits and all(progress.finished for progress in named):
            return named
        # As many like lines as deals report them all, so the pairing is no guess.
        if 0 < len(exact := [fit for fit in fits if fit.quantity == line.quantity]) <= twins:
            return [fit.progress for fit in exact]
        return [fit.progress for fit in fits] if sum(fit.quantity for fit in fits) == line.quantity else []

    def suspend(self, line: Movement) -> None:
        _suspend(self._matcher, self._report, line, self._deals(line))


def _give_up(matcher: Matcher, report: Statement, line: Movement, progress: Progress) -> None:
    """A real Depository's cancelling of an instruction need not end the deal, unless it was already in default."""
    batch = matcher.batch
    wanted = ("terminate", "cancel", "annul", "fail") if batch.settings.has_local_depository else ("terminate",)
    name = next((name for name in wanted if name in progress.next_steps), "")
    if name and line.status == "cancelled":
        request = matcher.request(line, progress.terms.name)
        request.date = max(report.day, progress.last_day)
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
        due, closed = progress.terms.settlement_date, batch.settings.closed_through
        # Before its settlement day a deal is pending by nature, and not in default.
        has_failed = due is not None and (line.status == "failing" or (report.head.day or due.min) >= due)
        if due and has_failed and (path := path_to(progress, (SUSPENDED,))):
            request = matcher.request(line, progress.terms.name)
            request.date = max(due, progress.last_day)
            if closed and request.date <= closed:
                request.date = max(request.date, report.day)
            take(batch, progress, path, request)
            batch.outcome.added += 1
