"""The most that a file may hold. Each limit is well above real use, and is checked before the work that it guards."""

import sys
from contextlib import suppress
from hashlib import sha256
from pathlib import Path

from ledger.problems import Origin, Problem, Refusal, refusal
from ledger.storage import watch

MEGABYTE = 2**20
TABLE_BYTES = 500 * MEGABYTE
STATEMENT_BYTES = 100 * MEGABYTE
UNPACKED_BYTES = 500 * MEGABYTE
ROWS = 5_000_000
COLUMNS = 1000
CELLS = 30_000_000
NESTING = 40
PROBLEMS = 100_000
# Memory, roughly: for the program and its database's cache, for a row that is booked, and for a workbook's cell.
_BASE_BYTES, _ROW_BYTES, _CELL_BYTES = 300 * MEGABYTE, 700, 120


def _memory_allowed() -> int | None:
    """What the system or the container lets this process have. Beyond that it may be killed without a word."""
    found = []
    if sys.platform != "win32":
        import resource

        found += [resource.getrlimit(kind)[0] for kind in (resource.RLIMIT_AS, resource.RLIMIT_DATA)]
    for name in ("memory.max", "memory/memory.limit_in_bytes"):
        with suppress(OSError, ValueError):
            found.append(int(Path("/sys/fs/cgroup", name).read_text()))
    return min((size for size in found if size > 0), default=None)


def check_memory(needed: int, name: str) -> None:
    if needed > 100 * MEGABYTE and (allowed := _memory_allowed()) and needed + _BASE_BYTES > allowed:
        cause = (
            f"The file needs about {(needed + _BASE_BYTES) // MEGABYTE:,} MB of memory, "
            f"over this computer's limit of {allowed // MEGABYTE:,} MB."
        )
        raise refusal(cause, "Split it, and import the parts in turn.", origin=Origin(name))


def too_large(name: str, what: str) -> Refusal:
    return refusal(
        f"The workbook {what}.", "Copy the table into a new workbook, or save it as CSV.", origin=Origin(name)
    )


def too_wide(origin: Origin) -> Refusal:
    return refusal(f"The table is over the limit of {COLUMNS:,} columns.", "Remove some.", origin=origin)


def check_area(rows: int, columns: int, name: str) -> None:
    if rows > ROWS or rows * columns > CELLS:
        raise too_large(name, f"spans {rows:,} rows by {columns:,} columns, over the limit of {CELLS:,} cells")
    check_memory(rows * columns * _CELL_BYTES, name)


def check_markup(size: int, name: str) -> None:
    if size > STATEMENT_BYTES:
        cause = f"An HTML or XML table is over the limit of {STATEMENT_BYTES // MEGABYTE} MB."
        raise refusal(cause, "Split it, or export it as CSV.", origin=Origin(name))
    check_memory(size * 25, name)


def check_rows(rows: int, size: int, name: str, stay_open: bool) -> None:
    """An operation that stays open is kept in memory, and takes three times as much."""
    if rows > ROWS:
        raise refusal(f"The table is over the limit of {ROWS:,} rows.", "Split it.", origin=Origin(name))
    check_memory(size + rows * _ROW_BYTES * (3 if stay_open else 1), name)


def check_problems(problems: list[Problem], name: str) -> None:
    if len(problems) > PROBLEMS:
        raise Refusal(
            [*problems[:100], Problem(f"Reading stopped at the limit of {PROBLEMS:,} faults.", origin=Origin(name))]
        )


def unreadable(path: Path, error: OSError) -> Refusal:
    cause = "It is a folder." if path.is_dir() else f"It cannot be read: {error.strerror}."
    return refusal(cause, "Check the file's name and your rights to it.", origin=Origin(str(path)))


def read_file(path: Path, most: int) -> bytes:
    origin = Origin(path.name or str(path))
    try:
        watch.current().inputs.append(path)
        too_large = (size := path.stat().st_size) > most
        check_memory(0 if too_large else size, origin.file)
        with path.open("rb") as file:
            # A pipe has no size, and asking for more than there is would take that much memory.
            content = b"" if too_large else file.read(size + 1 if size else most + 1)
    except OSError as error:
        raise unreadable(path, error) from error
    if too_large or len(content) > most:
        raise refusal(f"The file is over the limit of {most // MEGABYTE} MB.", "Split it.", origin=origin)
    if not content or content.isspace():
        raise refusal("The file is empty.", "Check that it was saved or received in full.", origin=origin)
    watch.current().digests.append(sha256(content).hexdigest())
    return content
