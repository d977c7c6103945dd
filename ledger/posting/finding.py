"""Finding the one operation that a person means by a reference."""

from ledger.posting.batch import Batch
from ledger.posting.progress import Progress
from ledger.problems import listed, refusal


def find_operation(batch: Batch, reference: str, name: str = "", client: str = "") -> Progress:
    """A reference that a stock event shares among many operations means the event as a whole."""
    named = [
        progress
        for progress in batch.directory.named(reference)
        if name in ("", progress.terms.name) and client in ("", progress.terms.client)
    ]
    found = [progress for progress in named if not progress.void] or named[-1:]
    if not found:
        raise refusal(f"There is no operation '{reference}'.", "`tierbook operations --all` lists them.", "reference")
    actions = {progress.standing[-1].bundle or -progress.terms.id for progress in found if progress.standing}
    if len(actions) > 1:
        kinds = listed(f"{progress.terms.name} of {progress.terms.client or 'no client'}" for progress in found)
        raise refusal(f"'{reference}' names {kinds}.", "Say which with --operation or --client.", "reference")
    return found[-1]
