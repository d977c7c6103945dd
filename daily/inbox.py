"""Looking through the inbox, which is only ever read."""

import os
import stat
from hashlib import file_digest
from pathlib import Path
from typing import NamedTuple

from ledger.problems import refusal
from ledger.storage.watch import current

_HALF_WRITTEN = (".part", ".partial", ".filepart", ".crdownload", ".tmp")
_OF_THE_SYSTEM = ("thumbs.db", "desktop.ini")
_MEMOS = (".dbt", ".fpt")


class Entry(NamedTuple):
    path: Path
    # Why it is passed over, or why it cannot be read, or else its SHA-256.
    passed_over: str = ""
    fault: str = ""
    digest: str = ""
    modified: int = 0


def _why_passed_over(found: os.DirEntry[str], tables: set[str]) -> str:
    name = found.name.lower()
    if name.startswith(("~$", ".~lock.")):
        return "It is an office program's lock file."
    attributes = getattr(found.stat(follow_symlinks=False), "st_file_attributes", 0)
    if name.startswith(".") or name in _OF_THE_SYSTEM or attributes & stat.FILE_ATTRIBUTE_HIDDEN:
        return "It is hidden."
    if found.is_dir():
        return "It is a folder, and nothing in it was read."
    if name.endswith(_HALF_WRITTEN):
        return "Its name says that it is still being written."
    return "It is a DBF table's memo file, and is read with that." * (name.endswith(_MEMOS) and name[:-4] in tables)


def _entry(found: os.DirEntry[str], tables: set[str]) -> Entry:
    current().go_on()
    path = Path(found.path)
    try:
        if why := _why_passed_over(found, tables):
            return Entry(path, why)
        if not stat.S_ISREG((status := path.stat()).st_mode):
            return Entry(path, fault="It is not an ordinary file.")
        with path.open("rb") as file:
            return Entry(path, digest=file_digest(file, "sha256").hexdigest(), modified=status.st_mtime_ns)
    except OSError as error:
        return Entry(path, fault=f"It cannot be read: {error.strerror}.")


def _listing(inbox: Path) -> tuple[list[os.DirEntry[str]], set[str]]:
    """With the names of the DBF tables, less their endings."""
    try:
        with os.scandir(inbox) as listing:
            found = sorted(listing, key=lambda one: one.name)
    except OSError as error:
        raise refusal(f"The inbox {inbox} cannot be read: {error.strerror}.", "Check your rights.", "inbox") from None
    return found, {one.name.lower()[:-4] for one in found if one.name.lower().endswith(".dbf")}


def look_through(inbox: Path) -> list[Entry]:
    found, tables = _listing(inbox)
    return [_entry(one, tables) for one in found]


def come_since(inbox: Path, before: list[Entry]) -> list[Path]:
    """The files that have come, or have been written to, since that look."""
    (found, tables), seen = _listing(inbox), {entry.path: entry for entry in before}

    def is_new(one: os.DirEntry[str]) -> bool:
        if (old := seen.get(Path(one.path))) is None:
            return not _entry(one, tables).passed_over
        try:
            return bool(old.digest) and one.stat().st_mtime_ns != old.modified
        except OSError:
            return False

    return [Path(one.path) for one in found if is_new(one)]
