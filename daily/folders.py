"""Checking the two folders before anything is booked, and keeping the outbox to one run at a time."""

import errno
import os
import sys
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from tempfile import TemporaryFile
from time import monotonic, sleep

from ledger.book import Book
from ledger.problems import Refusal, refusal
from ledger.storage.sqlite import SqliteFile
from ledger.storage.watch import current

LOCK = ".day-run.lock"
_HELD = (errno.EACCES, errno.EAGAIN, errno.EDEADLK)


def _lies_in(path: Path, folder: Path) -> bool:
    real = Path(os.path.realpath(path))
    return any(one.exists() and one.samefile(folder) for one in (real, *real.parents))


def check_folders(book: Book, inbox: Path, outbox: Path) -> None:
    if not inbox.is_dir():
        raise refusal(f"The inbox {inbox} is not a folder.", "Check its name, and that its share is there.", "inbox")
    if _lies_in(outbox, inbox):
        cause = "The outbox is the inbox or lies in it, and the inbox is never changed."
        raise refusal(cause, "Give the outbox a folder of its own.", "outbox")
    if isinstance(book.database, SqliteFile) and _lies_in(book.database.path, inbox):
        cause = f"The book {book} lies in the inbox, and the inbox is never changed."
        raise refusal(cause, "Give the incoming files a folder of their own.", "inbox")


def _unwritable(outbox: Path, error: OSError) -> Refusal:
    remedy = "Check that it is a folder, that you may write there, and that the disk has room."
    return refusal(f"The outbox {outbox} cannot be written: {error.strerror or error}.", remedy, "outbox")


def check_writable(outbox: Path) -> None:
    try:
        with TemporaryFile(dir=outbox, prefix=".") as probe:
            probe.write(b"\0" * 4096)
            probe.flush()
    except OSError as error:
        raise _unwritable(outbox, error) from None


def _took_lock(descriptor: int) -> bool:
    """The system lets go of it when the process ends, however that is."""
    try:
        if sys.platform == "win32":
            import msvcrt

            msvcrt.locking(descriptor, msvcrt.LK_NBLCK, 1)
        else:
            import fcntl

            fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except OSError as error:
        # Some shares have no locks. The book's own then keeps two runs from booking anything twice.
        return error.errno not in _HELD
    return True


@contextmanager
def turn_at(outbox: Path, wait_seconds: float) -> Iterator[None]:
    """A second run waits for the first, and then finds the work done."""
    with ExitStack() as stack:
        try:
            outbox.mkdir(parents=True, exist_ok=True)
            try:
                descriptor = os.open(outbox / LOCK, os.O_RDWR | os.O_CREAT, 0o666)
            except PermissionError:
                # Another clerk made it.
                if not (outbox / LOCK).exists():
                    raise
                descriptor = os.open(outbox / LOCK, os.O_RDONLY)
        except OSError as error:
            raise _unwritable(outbox, error) from None
        stack.callback(os.close, descriptor)
        deadline = monotonic() + wait_seconds
        while not _took_lock(descriptor):
            if monotonic() > deadline:
                raise refusal(f"Another run of the day is at work on {outbox}.", "Try again when it has finished.")
            current().go_on()
            sleep(0.1)
        check_writable(outbox)
        yield
