"""Putting a file in place only when it is complete, and never over another unasked."""

import os
import re
import secrets
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import NamedTuple

from ledger.problems import Refusal, refusal
from ledger.storage import watch


def _taken(target: Path) -> Refusal:
    return refusal(f"{target} already exists.", "Choose another name, or ask to overwrite it (--overwrite).", "output")


def is_database(path: Path) -> bool:
    with path.open("rb") as file:
        return file.read(16) == b"SQLite format 3\0"


class Rights(NamedTuple):
    """Who may use a file. By default, its maker alone."""

    mode: int = 0o600
    group: int | None = None

    @classmethod
    def of(cls, path: Path) -> "Rights":
        status = path.stat()
        return cls(status.st_mode & 0o777, status.st_gid)

    def give(self, path: Path) -> None:
        """A group that cannot be kept gets no more than everyone has."""
        mode = self.mode | 0o600
        if sys.platform != "win32" and self.group not in (None, path.stat().st_gid):
            try:
                os.chown(path, -1, self.group or 0)
            except OSError:
                mode &= 0o707 | (mode & 7) << 3
        with suppress(OSError):  # Some shares have no rights of their own.
            path.chmod(mode)


def _rights_for(target: Path, most: Rights | None) -> Rights | None:
    if not target.exists():
        return most
    own = Rights.of(target)
    return own if most is None else Rights(own.mode & most.mode, most.group)


@contextmanager
def placed_when_complete(
    target: Path, overwrite: bool = False, over_a_book: bool = False, rights: Rights | None = None
) -> Iterator[Path]:
    """Yield a scratch file beside the target. It becomes the target if the block succeeds, and is removed if not.

    A file that is replaced passes on its rights, and a symbolic link to it stays. It gets no more than `rights`.
    """
    target = Path(os.path.realpath(target)) if target.is_symlink() else target
    scratch = target.parent / f".{target.name[:100]}.{secrets.token_hex(4)}.part"
    try:
        if target.is_dir():
            raise refusal(f"{target} is a folder.", "Give a file name.", "output")
        if (base := re.sub("-(journal|wal|shm)$", "", target.name)) != target.name and (target.parent / base).is_file():
            raise refusal(f"{target} is a name that SQLite keeps for itself.", "Choose another name.", "output")
        if target.exists() and not overwrite:
            raise _taken(target)
        if target.exists() and not target.is_file():
            raise refusal(f"{target} is not an ordinary file.", "Give a file name.", "output")
        if target.exists() and not over_a_book and is_database(target):
            raise refusal(
                f"{target} is a book, and is never overwritten by a report.", "Choose another name.", "output"
            )
        if target.exists() and any(path.exists() and target.samefile(path) for path in watch.current().inputs):
            raise refusal(f"{target} is what this command reads.", "Choose another name.", "output")
        rights = _rights_for(target, rights)
        scratch.touch(0o600 if rights else 0o666, exist_ok=False)
        yield scratch
        if rights:
            rights.give(scratch)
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
