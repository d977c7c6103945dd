"""The lines of a kept statement around the one that a step came from."""

import pytest

from imports.source_lines import source_lines
from tests.statements import Move, mt536, take


@pytest.mark.parametrize(
    ("end", "encoding"), [("\r\n", "ascii"), ("\r", "ascii"), ("\r\r\n", "utf-16"), ("\n", "utf-16-le")]
)
def test_the_movements_line_is_marked_however_the_file_was_saved(firm, end, encoding):
    lines = mt536(Move(100, "R1")).splitlines()
    take(firm, end.join(lines).encode(encoding))
    with firm.book.read() as transaction:
        marked = [(row["line"], row["text"]) for row in source_lines(transaction, 1) if row["progress"]]
    assert marked == [(lines.index(":16R:TRAN") + 1, ":16R:TRAN")]
