"""Messages and progress, which go to stderr."""

import sys
import threading
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from typing import Any

import typer

from ledger.outcome import Outcome
from ledger.problems import Problem, shown

_MOST_WARNINGS = 30
# Work inside other work moves the outer one's bar.
_UNDER_WAY: list[Callable[[int, int], None]] = []


def has_terminal() -> bool:
    return sys.stdin.isatty() and sys.stdout.isatty()


def say(message: str) -> None:
    """Users' text may hold a terminal's control codes, which are shown and not obeyed."""
    with suppress(OSError):
        print(shown(message), file=sys.stderr)


def warn(warnings: Sequence[Problem]) -> None:
    for warning in warnings[:_MOST_WARNINGS]:
        say(f"Warning: {warning}")
    if len(warnings) > _MOST_WARNINGS:
        say(f"And {len(warnings) - _MOST_WARNINGS:,} more warnings.")


def tell(outcome: Outcome, noun: str, dry_run: bool = False, reference: str = "") -> None:
    """A booking's warnings, and then what it did."""
    warn(outcome.warnings)
    is_named = bool(reference and outcome.steps) and not dry_run
    say(outcome.summary(noun, dry_run) + f" Reference: {reference}." * is_named)


def found(message: str, problems: Sequence[Problem] = ()) -> typer.Exit:
    """End a check that found something."""
    for problem in problems:
        say(str(problem))
    say(message)
    return typer.Exit(1)


@contextmanager
def progress(title: str) -> Iterator[Callable[[int, int], None]]:
    """A bar on a terminal, once the work has lasted long enough to need one."""
    if _UNDER_WAY or not sys.stderr.isatty():
        yield _UNDER_WAY[0] if _UNDER_WAY else lambda done, total: None
        return
    bars: list[Any] = []

    def start() -> None:
        from rich.console import Console
        from rich.progress import Progress

        bar = Progress(console=Console(stderr=True), transient=True, redirect_stdout=False, redirect_stderr=False)
        bar.add_task(title, total=None)
        bar.start()
        bars.append(bar)

    def update(done: int, total: int) -> None:
        for bar in bars:
            bar.update(bar.task_ids[0], completed=done, total=max(total, done, 1))

    timer = threading.Timer(0.7, start)
    timer.start()
    _UNDER_WAY.append(update)
    try:
        yield update
    finally:
        _UNDER_WAY.clear()
        timer.cancel()
        timer.join()
        for bar in bars:
            bar.stop()
