"""What a person does to single operations, each as one whole booking. The command line and the desk share these."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from datetime import date

from ledger.controls.four_eyes import controlled
from ledger.events.adjusting import follow_owners
from ledger.events.reversing import event_undone_by, restore_nominal
from ledger.evidence import sources
from ledger.model.progress import Progress
from ledger.model.request import Request
from ledger.outcome import Outcome
from ledger.posting import restrictions, supervised
from ledger.posting.batch import Batch
from ledger.posting.correcting import Figures, correct, keep_minimum
from ledger.posting.directory import Directory
from ledger.posting.finding import find_operation
from ledger.posting.reversal import reverse_last
from ledger.posting.routine import post_all, take_from_paper
from ledger.posting.settled_money import square_around
from ledger.problems import Problem, Refusal, refusal
from ledger.reconciliation.claims import warn_of_claims, with_paid_claims
from ledger.sameness import waiting
from ledger.transaction import Transaction


def operation_number(transaction: Transaction, reference: str, name: str = "", client: str = "") -> int:
    return find_operation(Directory(transaction), reference, name, client).terms.id


def is_booked(transaction: Transaction, reference: str) -> bool:
    return any(not progress.void for progress in Directory(transaction).named(reference))


def numbered_in(transaction: Transaction, document: str, reference: str) -> Progress | None:
    """The latest operation that a document gave this number of its own."""
    named = Directory(transaction).named(reference)
    return next((one for one in reversed(named) if one.steps[0].document == document), None)


def progress_of(batch: Batch, number: int) -> Progress:
    progress = batch.directory.operation(number)
    if progress is None:
        raise refusal(f"There is no operation number {number}.", "`tierbook operations --all` lists them.")
    return progress


def _finish(batch: Batch, problems: Sequence[Problem] = ()) -> Outcome:
    if not problems:
        follow_owners(batch)
        batch.save()
        warn_of_claims(batch, with_paid_claims(batch, batch.writer.first_step))
    return batch.finish(problems)


@controlled("post", waiting.of_requests)
def book_requests(
    transaction: Transaction, requests: Iterable[Request], source_id: int | None = None, alike: str = ""
) -> Outcome:
    """Book in order, all or none. `source_id` is the file that the requests come from."""
    batch = Batch(transaction)
    batch.source = sources.find(transaction, source_id) if source_id else None
    return _finish(batch, post_all(batch, requests, alike))


@controlled("steps", waiting.of_steps)
def take_steps(transaction: Transaction, numbers: Sequence[int], request: Request) -> Outcome:
    """The same next step for several operations, all or none."""
    batch, problems = Batch(transaction), list[Problem]()
    for number in numbers:
        progress = progress_of(batch, number)
        try:
            take_from_paper(batch, progress, replace(request, operation=progress.terms.name))
            batch.outcome.added += 1
        except Refusal as refused:
            problems += refused.problems
    return _finish(batch, problems)


def reverse(
    transaction: Transaction, number: int, reason: str, day: date | None = None, whole: bool = False
) -> Outcome:
    """Reverse the operation's latest step, or with `whole` every step, latest first."""
    progress = progress_of(Batch(transaction), number)
    return reverse_seen(transaction, number, progress.latest.id if progress.standing else 0, reason, day, whole)


@controlled("reverse", waiting.of_reversal)
def reverse_seen(
    transaction: Transaction, number: int, step_id: int, reason: str, day: date | None, whole: bool
) -> Outcome:
    """It names the step that its maker saw, so that an approval can never undo a later one."""
    batch = Batch(transaction)
    progress = progress_of(batch, number)
    if progress.standing and progress.latest.id != step_id:
        raise refusal(f"{progress} has changed since this reversal was asked for.", "Reject it, and look again.")
    if progress.rules.arises and (whole or len(progress.standing) == 1):
        raise refusal(
            f"{progress} follows from a statement's amount.", "Correct or reverse its deal instead.", "reference"
        )
    steps = [step.id for step in progress.standing]
    undone = event_undone_by(batch, progress, progress.standing[-1:] if not whole else progress.standing)
    reverse_last(batch, progress, reason, day)
    while whole and progress.standing:
        reverse_last(batch, progress, reason, day)
    square_around(batch, steps, progress.last_day)
    if progress.void and progress.terms.commission:
        keep_minimum(batch, progress, reason)
    if undone:
        restore_nominal(transaction, undone, progress.last_day)
    outcome = _finish(batch)
    outcome.added, outcome.remark = len(outcome.steps), _dated(progress, is_chosen=day is None)
    return outcome


def _dated(progress: Progress, is_chosen: bool) -> str:
    reversal = progress.steps[-1]
    own_day = next(step.day for step in progress.steps if step.id == reversal.reverses)
    if reversal.day == own_day:
        return f"It is dated {reversal.day}, the step's own day."
    why = ", as the step's own day is closed or has later steps" * is_chosen
    return (
        f"It is dated {reversal.day}{why}. The step stands until then, so book what replaces it on that day or later."
    )


@controlled("correct", waiting.of_correction)
def correct_money(
    transaction: Transaction, number: int, figures: Figures, reason: str, day: date | None = None, document: str = ""
) -> Outcome:
    batch = Batch(transaction)
    correct(batch, progress_of(batch, number), figures, reason, day, document)
    return batch.finish()


@controlled("manual", waiting.of_manual)
def book_manual(transaction: Transaction, request: Request, debit: str, credit: str, reason: str) -> Outcome:
    batch = Batch(transaction)
    supervised.post_manual(batch, request, debit, credit, reason)
    return batch.finish()


@controlled("allow-short", waiting.of_allowance)
def allow_short(transaction: Transaction, number: int, reason: str, day: date | None = None) -> Outcome:
    batch = Batch(transaction)
    restrictions.allow_short(batch, progress_of(batch, number), reason, day)
    return batch.finish()
