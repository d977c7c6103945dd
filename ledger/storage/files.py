"""Putting a file in place only when it is complete, and never over another unasked."""

import os
import secrets
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from ledger.problems import Refusal, refusal


def _taken(target: Path) -> Refusal:
    return refusal(f"{target} already exists.", "Choose another name, or ask to overwrite it (--overwrite).", "output")


def _is_database(path: Path) -> bool:
    with path.open("rb") as file:
        return file.read(16) == b"SQLite format 3\0"


@contextmanager
def placed_when_complete(target: Path, overwrite: bool = False, over_a_book: bool = False) -> Iterator[Path]:
    """Yield a scratch file beside the target. It becomes the target if the block succeeds, and is removed if not."""
    scratch = target.parent / f".{target.name[:100]}.{secrets.token_hex(4)}.part"
    try:
        if target.is_dir():
            raise refusal(f"{target} is a folder.", "Give a file name.", "output")
        if target.exists() and not overwrite:
            raise _taken(target)
        if target.exists() and not target.is_file():
            raise refusal(f"{target} is not an ordinary file.", "Give a file name.", "output")
        if target.exists() and not over_a_book and _is_database(target):
            raise refusal(
                f"{target} is a book, and is never overwritten by a report.", "Choose another name.", "output"
            )
        scratch.touch(exist_ok=False)
        yield scratch
        with scratch.open("rb+") as file:
            os.fsync(file.fileno())
        _place(scratch, target, overwrite)
    except OSError as error:
        remedy = "Check that the folder exists, that you may write there, and that the disk has room."
        raise refusal(f"{target} cannot be written: {error.strerror or error}.", remedy, "output") from error
    finally:
        with suppress(OSError):
            scratch.unlink(missing_ok=True)


def _place(scratch: Path, target: Path, overwrite: bool) -> None:
    if overwrite:
        scratch.replace(target)
        return
    try:
        # Unlike a rename, a link fails if someone else has made the target meanwhile.
        os.link(scratch, target)
    except OSError:
        if target.exists():
            raise _taken(target) from None
        scratch.replace(target)  # The file system has no links.
