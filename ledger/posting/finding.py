"""Finding the operations that a person means by a reference."""

from ledger.model.progress import Progress
from ledger.posting.directory import Directory
from ledger.problems import refusal
from ledger.sameness import names


def find_actions(directory: Directory, reference: str, name: str = "", client: str = "") -> list[Progress]:
    """One operation for each action under the reference, so that a stock event over many holders counts as one."""
    named = [
        progress
        for progress in directory.meant(reference)
        if name in ("", progress.terms.name) and client in ("", progress.terms.client)
    ]
    if not named:
        raise refusal(f"There is no operation '{reference}'.", "`tierbook operations --all` lists them.", "reference")
    # A deal that an event has replaced lives on in its successor.
    replaced = {one.steps[0].bundle for one in named if one.standing and one.steps[0].bundle}
    named = [one for one in named if one.void or one.steps[0].bundle or one.latest.bundle not in replaced]
    actions = {one.standing[-1].bundle or -one.terms.id: one for one in named if one.standing}
    return list(actions.values()) or named[-1:]


def find_operation(directory: Directory, reference: str, name: str = "", client: str = "") -> Progress:
    found = find_actions(directory, reference, name, client)
    if len(found) > 1:
        cause = f"'{reference}' names {names.described(found, directory.named(reference))}."
        raise refusal(cause, "Give one of those names, or say which with --operation or --client.", "reference")
    return found[0]
