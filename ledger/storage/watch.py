"""What one command or one task of the desk has really done, from which its last word is derived."""

import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field
from pathlib import Path

from ledger.problems import refusal


@dataclass
class Watch:
    commits: int = 0
    inputs: list[Path] = field(default_factory=list)
    # Of the contents of those that were read whole.
    digests: list[str] = field(default_factory=list)
    # Set by a person who no longer wants the work.
    is_stopped: bool = False

    def go_on(self) -> None:
        if self.is_stopped:
            raise refusal("Stopped.")


_CURRENT: ContextVar[Watch | None] = ContextVar("watch", default=None)


def current() -> Watch:
    return _CURRENT.get() or Watch()


@contextmanager
def watching(watch: Watch | None = None) -> Iterator[Watch]:
    token = _CURRENT.set(watch := watch or Watch())
    try:
        yield watch
    finally:
        _CURRENT.reset(token)


@contextmanager
def committing() -> Iterator[None]:
    """Ctrl+C waits until the block has ended and been counted, so that it never falls between the two."""
    pressed: list[int] = []
    usual = signal.getsignal(signal.SIGINT)
    can_defer = threading.current_thread() is threading.main_thread() and usual is signal.default_int_handler
    if can_defer:
        signal.signal(signal.SIGINT, lambda number, _: pressed.append(number))
    try:
        yield
        current().commits += 1
    finally:
        if can_defer:
            signal.signal(signal.SIGINT, usual)
    if pressed:
        raise KeyboardInterrupt
