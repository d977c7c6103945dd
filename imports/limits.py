"""The most that a file may hold. Each limit is well above real use, and is checked before the work that it guards."""

from pathlib import Path

from ledger.problems import Origin, refusal

MEGABYTE = 2**20
TABLE_BYTES = 500 * MEGABYTE
STATEMENT_BYTES = 100 * MEGABYTE
UNPACKED_BYTES = 500 * MEGABYTE
ROWS = 5_000_000
COLUMNS = 1000
CELLS = 30_000_000
NESTING = 40


def read_file(path: Path, most: int) -> bytes:
    origin = Origin(path.name or str(path))
    try:
        too_large = path.stat().st_size > most
        with path.open("rb") as file:
            content = b"" if too_large else file.read(most + 1)
    except OSError as error:
        cause = "It is a folder." if path.is_dir() else f"It cannot be read: {error.strerror}."
        raise refusal(cause, "Check the file's name and your rights to it.", origin=Origin(str(path))) from error
    if too_large or len(content) > most:
        raise refusal(f"The file is over the limit of {most // MEGABYTE} MB.", "Split it.", origin=origin)
    if not content.strip():
        raise refusal("The file is empty.", "Check that it was saved or received in full.", origin=origin)
    return content
