"""Reading a SQLite book at length. A reader holds up every commit, so a long one gives way and goes on in a copy."""

import shutil
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from tempfile import TemporaryDirectory

from ledger.problems import Refusal
from ledger.storage.sqlite import SqliteFile

# How long a read may last before it gives way, and how often it then looks for a writer, in seconds.
PATIENCE, _LOOK_EVERY = 0.6, 0.05
_ABANDONED_AFTER = 24 * 3600


class GaveWay(Exception):
    """The read was given up, so that a writer can commit."""


class Courtesy:
    def __init__(self, path: Path) -> None:
        # SQLite makes this file when a writer first changes something.
        self._journal, self._next_look = Path(f"{path.resolve()}-journal"), time.monotonic() + PATIENCE
        self.gives_way = False

    def __call__(self) -> bool:
        if not self.gives_way and (now := time.monotonic()) >= self._next_look:
            self.gives_way, self._next_look = self._journal.exists(), now + _LOOK_EVERY
        return self.gives_way


def _sweep(folder: Path, prefix: str) -> None:
    """A reader that was killed has left its copy."""
    for left in (path for path in folder.iterdir() if path.name.startswith(prefix)):
        if time.time() - left.stat().st_mtime > _ABANDONED_AFTER:
            shutil.rmtree(left, ignore_errors=True)


@contextmanager
def private_copy(database: SqliteFile) -> Iterator[SqliteFile]:
    """Beside the book, whose disk is trusted with it, or else among the temporary files. With no room, the book."""
    prefix = f".{database.path.name[:100]}.reading-"
    for parent in (database.path.parent, None):
        with ExitStack() as stack:
            try:
                folder = Path(stack.enter_context(TemporaryDirectory(prefix=prefix, dir=parent)))
                with suppress(OSError):
                    _sweep(folder.parent, prefix)
                # The writer needs room on that disk too.
                if shutil.disk_usage(folder).free < 1.25 * database.path.stat().st_size:
                    continue
                database.copy_to(folder / "book.db")
            except (OSError, Refusal):
                continue
            yield SqliteFile(folder / "book.db", read_only=True)
            return
    yield database
